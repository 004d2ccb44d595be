"""The strategies on cells under lists of colors, each alone against brute force."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations, islice

import numpy as np
import pytest
from support import by_colors, listed_network

import cdgp
from cdgp.io.solutions import read_solution
from cdgp.run.run import Run, Settings, findings_of
from cdgp.solvers.exact.demands.cores.extend import anchor
from cdgp.solvers.exact.demands.heuristics import annealing, cyclic_patterns, greedy, tabu
from cdgp.solvers.exact.demands.prices.priced_core import Relaxation
from cdgp.solvers.exact.proving.task import finished
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.restricted.listed import listed_bounds
from cdgp.solvers.exact.restricted.prices.bottlenecks import ListBottlenecks
from cdgp.solvers.exact.restricted.prices.column_generation import Gaps, priced_within
from cdgp.solvers.exact.restricted.relaxation import relax

RELAXATIONS = [Relaxation(), Relaxation(2), Relaxation(1, 1), Relaxation(is_level=True)]
TRIANGLE = cdgp.Instance.from_edges(combinations("abc", 2), demands=20, blocked=[13])


@cache
def case(seed):
    return (instance := listed_network(seed)), by_colors(instance)


def view_of(instance):
    outer = RestrictedBounds(instance, Run(instance, Settings(600)))
    return None if outer.closed else listed_bounds(outer)


def views(count):
    return [(bounds, best) for instance, best in map(case, range(count)) if (bounds := view_of(instance))]


def assert_sound(bounds, best):
    found = findings_of(bounds.run)
    assert found.rejected is None, (bounds.outer.instance.name, found.message)
    assert best is None or (not found.infeasible and bounds.lower <= best <= bounds.upper), bounds.outer.instance.name


@pytest.fixture(params=[pytest.param(120, marks=pytest.mark.kernels), pytest.param(600, marks=pytest.mark.slow)])
def count(request):
    return request.param


def test_no_list_prices_refute_a_span_that_fits(count):
    refuted = total = 0
    for bounds, best in views(count):
        for span in range(bounds.lower, (best or 0) + 1):
            bounds.outer.prove(span, "core", ())
            for relaxation in RELAXATIONS:
                gaps = Gaps(relaxation.unit, *relaxation.apply(bounds.cells, cells := np.arange(bounds.cells.n)))
                core = finished(priced_within(bounds, cells, gaps, 10**5, 9, None), bounds.run)
                assert core is None or core.refuted < best, bounds.outer.instance.name
                if span == best - 1 and relaxation == Relaxation():
                    refuted, total = refuted + bool(core and core.refuted), total + 1
    assert refuted > 0.7 * total > 0


def test_no_list_prices_in_coarse_units_refute_a_span_that_fits():
    """Few colors far apart, so that the units and the horizon end at many different places."""
    refuted = 0
    for seed in range(150):
        rng, n = random.Random(seed), 1 + seed % 2
        instance = cdgp.Instance.from_edges(
            [(0, 1, rng.randint(3, 9))][: n - 1],
            vertices=range(n),
            demands=2,
            separations=rng.randint(3, 9),
            allowed={v: rng.sample(range(1, 40), 5) for v in range(n)},
        )
        if (best := by_colors(instance)) is None:
            continue
        for unit in (2, 3, 5):
            bounds = view_of(instance)
            gaps = Gaps(unit, *Relaxation(unit).apply(bounds.cells, cells := np.arange(n)))
            core = finished(priced_within(bounds, cells, gaps, 10**5, 9, None), bounds.run)
            assert core is None or core.refuted < best, seed
            refuted += bool(core and core.refuted)
    assert refuted > 100


def test_a_unit_that_the_horizon_cuts_counts_with_all_its_colors():
    bounds = view_of(cdgp.Instance.from_edges([], vertices=["a"], demands=2, separations=3, allowed=[1, 9]))
    gaps = Gaps(3, *Relaxation(3).apply(bounds.cells, cells := np.arange(1)))
    assert finished(priced_within(bounds, cells, gaps, 99, 9, None), bounds.run).refuted == 6


def test_the_search_for_bottlenecks_is_sound_and_so_is_its_evidence(count):
    infeasible = 0
    for bounds, best in views(count):
        list(islice(ListBottlenecks(bounds).steps(), 80))
        assert_sound(bounds, best)
        claims, instance = bounds.run.claims, bounds.outer.instance
        alone = by_colors(instance.subgraph(instance.labels[v] for v in claims.evidence[1]))
        assert alone is None or (not claims.infeasible and claims.lower_bound <= alone), instance.name
        infeasible += claims.infeasible
    assert infeasible > 0


@pytest.mark.parametrize(
    ("strategy", "share"),
    [
        (greedy.dispatch_repeatedly, 0.6),
        (annealing.anneal_all, 0.85),
        (tabu.tabu_downward, 0.95),
        (anchor, 0.95),
        (lambda bounds: relax(bounds.outer, bounds), 0.6),
    ],
)
def test_each_search_for_plans_keeps_to_the_lists(count, strategy, share):
    reached = total = 0
    for bounds, best in views(count):
        greedy.first_plan(bounds)
        any(bounds.closed or bounds.upper == best for _ in islice(strategy(bounds), 0 if bounds.closed else 200))
        assert_sound(bounds, best)
        reached, total = reached + (best is not None and bounds.run.span == best), total + (best is not None)
    assert reached >= share * total


def test_a_repeating_plan_is_packed_around_the_holes():
    [plain] = cdgp.suite("districts/hex19-9-plain")
    bounds = view_of(replace(plain, demands=(40,) * 19, blocked=((13, *range(100, 110)),) * 19))
    greedy.first_plan(bounds)
    first = bounds.upper
    any(bounds.upper <= 375 for _ in islice(cyclic_patterns.repeat_patterns(bounds), 20_000))
    assert bounds.run.span <= 375 < first


def test_one_blocked_channel_costs_one_color(tmp_path):
    result = cdgp.solve(TRIANGLE)
    assert (result.status, result.span, result.evidence.kind) == ("optimal", 61, "prices")
    assert cdgp.certify(TRIANGLE, result, tmp_path / "proof.cert").certified


def test_the_evidence_names_the_cells_and_the_band(cli, tmp_path):
    edges = [*combinations("abc", 2), ("c", "d"), ("d", "e")]
    lists = {"blocked": dict.fromkeys("abc", (*range(1, 11), 30)), "fixed": {"d": [20]}}
    cdgp.write(instance := cdgp.Instance.from_edges(edges, demands=20, **lists), tmp_path / "border.json")
    shown = cli("solve", "border.json", "--demands", "--out", "result.json").out
    assert "bottleneck   the colors 11 to 71, for the 3 vertices with a price" in shown
    evidence = read_solution(tmp_path / "result.json", instance).evidence
    assert evidence.band == (11, 71) and sorted(evidence.vertices[:3]) == list("abc") and evidence.prices[3:] == (0,)


@pytest.mark.parametrize("form", ["blocked", "border", "fixed"])
def test_a_district_is_proven_and_certified(form, tmp_path):
    [instance] = cdgp.suite(f"districts/hex19-9-{form}")
    result = cdgp.solve(instance, time_limit=300)
    assert result.status == "optimal" and cdgp.certify(instance, result, tmp_path / "proof.cert").certified


def test_only_the_bottleneck_is_capped(tmp_path):
    [plain] = cdgp.suite("districts/hex19-9-plain")
    best = cdgp.solve(plain)
    capped = replace(
        plain, allowed=[range(1, best.span) if v in best.evidence.vertices else None for v in plain.labels]
    )
    result = cdgp.solve(capped)
    assert result.status == "infeasible" and cdgp.certify(capped, result, tmp_path / "proof.cert").certified
