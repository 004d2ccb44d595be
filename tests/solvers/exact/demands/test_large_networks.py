"""The strategies for large networks, each alone and at a small size."""

from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest
from certificate_files import check, pack, unpack
from exact_support import started
from support import network, optimum

import cdgp
from cdgp import generate
from cdgp.run.result import Evidence
from cdgp.run.run import findings_of
from cdgp.solvers.exact import mingeq
from cdgp.solvers.exact.demands.cores import regions, wide
from cdgp.solvers.exact.demands.cores.choose import Bottlenecks
from cdgp.solvers.exact.demands.heuristics import greedy, overlap_kernel, overlaps
from cdgp.solvers.exact.demands.prices import tours
from cdgp.solvers.exact.proving.prices import by_tour
from cdgp.solvers.exact.proving.task import finished
from cdgp.solvers.exact.shared.scheduler import within


def tour_of(bounds, memory, rounds=tours.ROUNDS):
    return finished(tours.priced_tour(bounds.cells, np.arange(bounds.cells.n), memory, rounds), bounds.run)


def proof_of(instance, memory, rounds=tours.ROUNDS):
    """The claim and the numbers of a tour's certificate."""
    tour = tour_of(bounds := started(instance), memory, rounds)
    vertices, claim, steps = by_tour(bounds, tour)[:3]
    claim |= {"lower_bound": (tour.bound - 1) * bounds.unit + 1, "vertices": list(map(str, vertices))}
    return claim, np.concatenate([own.ravel() for own in steps])


def small_networks(count):
    drawn = (network(seed, longest=(1, 2, 4, 9, 60, 1000)) for seed in range(count))
    return [instance for instance in drawn if any(instance.demands)]


def busy_networks(count):
    """With demands so large that what a tour loses at its ends hides no mistake."""
    return [replace(own, demands=[40 * k for k in own.demands]) for own in small_networks(count)]


def geometric(n, radius, demand, seed=1, longest=9):
    graph = generate.geometric(n, radius=radius, max_distance=longest, seed=seed)
    demands = np.random.default_rng(seed).integers(demand // 2, 3 * demand // 2 + 1, n).tolist()
    return replace(graph, demands=demands, separations=(longest + 1,) * n)


@pytest.mark.kernels
@pytest.mark.parametrize("memory", [1, 2])
def test_no_tour_proves_too_much(memory):
    for instance in small_networks(60):
        for rounds in (1, 60):
            assert proof_of(instance, memory, rounds)[0]["lower_bound"] <= optimum(instance), instance.name
    near = 0
    for instance in busy_networks(40):
        list(islice(greedy.dispatch_repeatedly(bounds := started(instance)), 30))
        bound = tour_of(bounds, memory).bound
        assert bound <= bounds.upper, instance.name
        near += bound > 0.9 * bounds.upper
    assert near >= 8


@pytest.mark.parametrize("memory", [1, 2])
def test_the_checker_accepts_a_tour_and_nothing_stronger(memory):
    proofs = [(instance, *proof_of(instance, memory, 40)) for instance in busy_networks(40)]
    proofs = [(instance, claim, numbers) for instance, claim, numbers in proofs if claim["lower_bound"] > 1]
    assert len(proofs) >= 15
    for instance, claim, numbers in proofs:
        assert check(instance, pack(claim, numbers)).lower_bound == claim["lower_bound"], instance.name
        assert "leave room" in check(instance, pack(claim | {"lower_bound": claim["lower_bound"] + 1}, numbers)).flaw
        for cell in range(len(claim["vertices"])):
            dearer = numbers + (np.arange(len(numbers)) == cell)
            assert "less than its price" in check(instance, pack(claim, dearer)).flaw, instance.name


@pytest.mark.parametrize(
    ("change", "numbers", "flaw"),
    [
        ({}, [2**31, 0], "too large"),
        ({}, [2, -(2**63)], "too large"),
        ({"vertices": ["a", "a"]}, [2, 2, 0, 0], "repeats"),
        ({"memory": 3}, [2, 0], "memory"),
        ({"memory": 2}, [2, 0], "ends before"),
    ],
)
def test_a_malformed_tour_is_a_flaw(change, numbers, flaw):
    cell = cdgp.Instance.from_edges([], vertices=["a"], demands=3, separations=2)
    claim = {"rule": "tours", "vertices": ["a"], "lower_bound": 5, "unit": 1, "scale": 1, "memory": 1}
    assert check(cell, pack(claim, [2, 0])).lower_bound == 5
    assert flaw in check(cell, pack(claim | change, numbers)).flaw


def test_a_tour_with_too_many_lags_is_refused():
    pair = cdgp.Instance.from_edges([("a", "b", 10**9)])
    claim = {"rule": "tours", "vertices": ["a", "b"], "lower_bound": 5, "unit": 1, "scale": 1, "memory": 2}
    with pytest.raises(cdgp.InputError, match="the potentials would take"):
        check(pair, pack(claim, [0, 0]))


def test_the_longer_memory_bounds_cells_that_are_no_clique():
    """Of a ring of five, at most two cells share a color."""
    ring = cdgp.Instance.from_edges([(v, (v + 1) % 5, 1) for v in range(5)], demands=200, separations=1)
    assert tour_of(started(ring), 1).bound <= 1 and 490 <= tour_of(started(ring), 2).bound <= 500


def test_a_wide_core_beats_the_state_graphs_and_is_certified(tmp_path):
    instance = geometric(300, 0.45, 20)
    list(within(0.5, Bottlenecks(narrow := started(instance)).steps()))
    list(within(0.5, wide.price_tours(bounds := started(instance))))
    assert narrow.lower < bounds.lower <= bounds.upper
    kind, vertices = bounds.run.claims.evidence
    evidence = Evidence(kind, tuple(instance.labels[v] for v in vertices))
    claim = replace(cdgp.solve(instance, time_limit=0.01), lower_bound=bounds.lower, evidence=evidence)
    assert cdgp.certify(instance, claim, file := tmp_path / "proof.cert").certified
    assert unpack(file.read_bytes())[0]["rule"] == "tours" and min(bounds.run.claims.prices) >= 0


@pytest.mark.kernels
@pytest.mark.parametrize("longest", [9, 150])
def test_annealing_over_colors_beats_greedy_plans(longest):
    instance = geometric(250, 0.45, 12, longest=longest)
    list(islice(greedy.dispatch_repeatedly(bounds := started(instance)), 20))
    by_greedy = bounds.upper
    any(bounds.upper < 0.99 * by_greedy for _ in islice(overlaps.anneal_overlaps(bounds), 1500))
    assert bounds.upper < 0.99 * by_greedy and findings_of(bounds.run).rejected is None


@pytest.mark.kernels
def test_the_table_of_overlaps_follows_the_moves_and_each_demand_ends_up_met():
    cells, rng = started(geometric(40, 0.5, 6)).cells, np.random.default_rng(0)
    annealing = overlaps._Annealing(overlaps._coarsened(cells, 1), cells.owner, rng.random(cells.total), 300, rng)
    packing = annealing._packing
    for _ in range(3):
        annealing._sweep(packing.width, 0.5, 0.0)
    assert packing.excess.any()
    list(annealing.meet_demands())
    assert np.array_equal(np.bincount(packing.cell), cells.demand)
    gaps = cells.matrix(np.arange(cells.n))[:, packing.cell, None]
    expected = (gaps - abs(packing.color[:, None] - np.arange(300))).clip(0).sum(axis=1)
    assert np.array_equal(packing.overlap.reshape(cells.n, -1)[:, overlap_kernel.LONGEST_GAP :][:, :300], expected)


def with_hot_cells(hot):
    """A strip of hexagons, in which these cells need every fifth color."""
    cells = [(q, r) for q in range(40) for r in range(5)]
    apart = {(a, b): (q := a[0] - b[0]) ** 2 + q * (r := a[1] - b[1]) + r**2 for a, b in combinations(cells, 2)}
    edges = [(a, b, 2 if square == 1 else 1) for (a, b), square in apart.items() if square < 7]
    demands = [60 if cell in hot else 14 for cell in cells]
    return cdgp.Instance.from_edges(edges, vertices=cells, demands=demands, separations=5)


@pytest.mark.parametrize("hot", [[(5, 2)], [(5, 2), (30, 2)], [(5, 2), (9, 2)]])
def test_regions_reach_the_optimum_around_each_hot_cell(hot):
    bounds = started(with_hot_cells(hot))
    list(within(0.02, Bottlenecks(bounds).steps()))
    list(within(30, regions.plan_by_regions(bounds, mingeq._steps)))
    assert bounds.lower == bounds.upper == 296 and findings_of(bounds.run).rejected is None


def test_a_region_that_misses_its_span_proves_only_what_its_prices_show():
    for instance in busy_networks(25):
        if (bounds := started(instance)).cells.total > bounds.cells.n and not bounds.closed:
            search, span = regions._Regions(bounds, mingeq._steps), (bounds.lower + bounds.upper) // 2
            list(within(0.03, search._plan(np.arange(bounds.cells.n)[bounds.cells.n > 2 :], span, 1)))
            list(islice(greedy.dispatch_repeatedly(bounds), 30))
            assert bounds.lower <= bounds.upper, instance.name
            for core in bounds.cores:
                assert np.array_equal(core.relaxation.apply(bounds.cells, core.cells)[0], core.gap)
