"""The complete searches on the whole graph, each alone: over the directions of the edges, and by color."""

import random
from itertools import islice, product

import numpy as np
import pytest
from certificate_files import check, pack, proof_by
from exact_support import GO
from hypothesis import given, settings
from hypothesis import strategies as st
from support import instances, optimum

import cdgp
from cdgp import generate
from cdgp.graphs.adjacency import graph_of
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.bandwidth import cdcl_strategies
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.cdcl.directions import driver
from cdgp.solvers.exact.cdcl.directions.driver import DirectionSearch
from cdgp.solvers.exact.proving.nogoods import prove_by_directions
from cdgp.solvers.exact.shared.bounds import Scaled
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, OUT_OF_ROOM, UNDECIDED


def finish(search):
    while (outcome := search.step()) == UNDECIDED:
        pass
    return outcome


def assert_directions_find(instance, best):
    edges = instance.edges[instance.edges[:, 2] > 0]
    assert best == 1 or finish(DirectionSearch(instance.n, edges, best - 1, GO)) == EXHAUSTED
    search = DirectionSearch(instance.n, edges, 2 * best, GO)
    for span in (2 * best, best + 1, best):
        search.narrow(span)
        assert finish(search) == COLORED and search.colors().max() <= span
        assert cdgp.verify(instance, dict(zip(instance.labels, search.colors().tolist(), strict=True))) is None
    search.narrow(best - 1)
    assert best == 1 or finish(search) == EXHAUSTED


@settings(max_examples=200)
@given(st.sampled_from([1, 3, 30, 10**12]).flatmap(lambda d: instances("mingeq", 6, d)))
@pytest.mark.kernels
def test_directions_against_brute_force(instance):
    assert_directions_find(instance, optimum(instance))


@pytest.mark.parametrize("arena", [2**9, driver.DIRECTION_ARENA])
@pytest.mark.kernels
def test_directions_against_cpsat(monkeypatch, arena):
    monkeypatch.setattr(driver, "DIRECTION_ARENA", arena)
    for seed in range(40):
        n, longest = 9 + seed % 10, [2, 9, 100, 10**6][seed % 4]
        instance = generate.random_graph(n, edges=3 * n, max_distance=longest, seed=seed)
        assert_directions_find(instance, cdgp.solve(instance, "cpsat").span)


def short_and_long(seed):
    """Cycles of short edges could push their bounds through the whole span, one color at a time."""
    rng, shape = random.Random(seed), generate.random_graph(14, edges=45, seed=seed)
    return cdgp.Instance.from_edges(
        [(u, v, rng.choice([1, 2, rng.randint(10**11, 10**12)])) for u, v, _ in shape.edge_list()]
    )


@pytest.mark.kernels
def test_cycles_of_short_edges_are_seen_at_once_and_certified(tmp_path):
    for instance in map(short_and_long, range(20)):
        result = cdgp.solve(instance, "bpb-exact")
        assert_directions_find(instance, result.span)
        assert cdgp.certify(instance, result, tmp_path / "proof.cert").certified


@pytest.mark.parametrize("n", [3, 4, 9])
def test_the_nogood_of_a_cycle_is_the_whole_cycle(n):
    ring = np.array([(v, (v + 1) % n, 1 + v % 3) for v in range(n)])
    search = DirectionSearch(n, ring, 10**12, GO, log_size=100)
    assert finish(search) == COLORED
    size, *facts = search.take_log()
    assert (size, sorted(facts[::2])) == (n, list(range(2 * n, 4 * n, 2)))


def test_each_nogood_follows_by_the_checkers_propagation(monkeypatch):
    monkeypatch.setattr(driver, "DIRECTION_ARENA", 2**9)
    narrow = [generate.random_graph(12, edges=45, max_distance=2 + seed % 4, seed=seed) for seed in range(20)]
    for instance in [*narrow, *map(short_and_long, range(20))]:
        proof = proof_by(prove_by_directions, instance, cdgp.solve(instance).span)
        assert check(instance, pack(*proof)).flaw is None


@pytest.mark.kernels
def test_a_search_without_room_for_events_claims_nothing(monkeypatch):
    monkeypatch.setattr(driver, "MOST_EVENTS", 3)
    instance = generate.random_graph(12, edges=30)
    assert finish(DirectionSearch(12, instance.edges, 1000, GO)) == OUT_OF_ROOM


@pytest.mark.parametrize(
    "strategy",
    [cdcl_strategies.bisect_by_directions, cdcl_strategies.descend_by_directions, cdcl_strategies.descend_by_colors],
)
def test_each_strategy_alone_finds_the_optimum(strategy):
    for seed in range(150):
        instance = generate.random_graph(6, edges=9 + seed % 7, max_distance=2 + seed % 9, seed=seed)
        bounds = Scaled(instance, run := Run(instance, Settings()))
        bounds.offer(1 + 10 * np.arange(instance.n))
        problem = Reduced(graph_of(instance.n, bounds.edges), bounds.edges, bounds, run)
        assert problem.n == 0 or any(bounds.closed for _ in islice(strategy(problem), 1000))
        assert problem.n == 0 or run.span == run.lower_bound == optimum(instance), seed


def test_a_probe_lies_between_the_bounds_however_they_have_moved():
    for lower, below, above, upper in product(range(1, 8), repeat=4):
        assert lower >= upper or lower <= cdcl_strategies._widest_untried(lower, below, above, upper) < upper


@pytest.mark.parametrize("n", [39, 301, 2001])
def test_a_long_odd_cycle_with_long_distances(n, tmp_path):
    """Some vertex lies between its two neighbors, and one is enough."""
    lengths = np.random.default_rng(n).integers(500_000, 10**6, n)
    instance = generate.partition(lengths.tolist(), problem="mingeq")
    result = cdgp.solve(instance, "bpb-exact", time_limit=20)
    assert (result.status, result.span) == ("optimal", 1 + (lengths + np.roll(lengths, 1)).min())
    assert cdgp.certify(instance, result, tmp_path / "proof.cert").certified
