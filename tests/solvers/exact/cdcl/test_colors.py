"""CDCL over the colors."""

import numpy as np
import pytest
from exact_support import GO, dense

import cdgp
from cdgp import generate
from cdgp.graphs.adjacency import graph_of
from cdgp.solvers.exact.cdcl.bookkeeping import NEXT_REDUCE
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.cdcl.colors.boxes import boxes_around
from cdgp.solvers.exact.shared.outcomes import ASSUMPTIONS_FAILED, COLORED, EXHAUSTED


@pytest.mark.parametrize("arena", [2**12, driver.ARENA_WORDS])
@pytest.mark.kernels
def test_clause_learning_against_sat(monkeypatch, arena):
    monkeypatch.setattr(driver, "ARENA_WORDS", arena)
    for seed in range(40):
        instance = generate.random_graph(n := 8 + seed % 12, edges=3 * n, max_distance=1 + seed % 8, seed=seed)
        best, everyone = cdgp.solve(instance, "sat").span, np.arange(n)
        search = driver.ColorSearch(graph_of(n, instance.edges), best + seed % 3, GO)
        search.restrict(everyone, 1, best)
        assert search.search(10**7) == COLORED
        colors = search.colors()
        assert colors.max() == best and cdgp.verify(instance, dict(enumerate(colors.tolist(), 1))) is None
        assert search.search_box(everyone, colors * 0 + 1, colors * 0 + best - 1, 10**7) == ASSUMPTIONS_FAILED
        low, high = search.failed_box(everyone)
        assert ((colors < low) | (colors > high)).any()
        search.restrict(everyone, 1, best - 1)
        assert search.search(10**7) == EXHAUSTED


@pytest.mark.kernels
def test_a_queue_of_boxes_drops_all_bad_centers_and_no_good_one():
    for seed in range(20):
        instance, rng = dense(seed), np.random.default_rng(seed)
        best, everyone = cdgp.solve(instance, "sat"), np.arange(instance.n)
        centers = np.vstack([rng.integers(1, best.span + 1, (200, instance.n)), list(best.colors.values())])
        good = [own for own in centers.tolist() if cdgp.verify(instance, dict(enumerate(own, 1))) is None]
        search = driver.ColorSearch(graph_of(instance.n, instance.edges), best.span, GO)
        boxes, failures = boxes_around(everyone, centers, reach=0), 0
        for _ in centers:
            failures += search.search_next_box(boxes, 10**6) == ASSUMPTIONS_FAILED
        assert sorted(boxes.centers.reshape(-1, instance.n)[: boxes.left[0]].tolist()) == sorted(good)
        assert failures < 200


@pytest.mark.kernels
def test_nogoods_stay_true_when_they_are_cleaned_up():
    for seed in range(30):
        instance = dense(seed)
        everyone, best = np.arange(instance.n), cdgp.solve(instance, "sat")
        search = driver.ColorSearch(graph_of(instance.n, instance.edges), best.span, GO)
        assert search.search_box(everyone, everyone * 0 + 1, everyone * 0 + best.span - 1, 10**6) != COLORED
        known = np.array(list(best.colors.values()))[:2]
        search.restrict(everyone[:2], known, known)
        search._state.counters[NEXT_REDUCE] = 0
        assert search.search(10**6) == COLORED
