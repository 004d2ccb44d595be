"""The solver for demands against brute force: as a whole, and each engine alone, which a faster one could hide."""

from dataclasses import replace
from itertools import combinations, cycle, islice

import numpy as np
import pytest
from exact_support import started
from support import network, optimum, solved_until

import cdgp
from cdgp.limits import MAX_DISTANCE
from cdgp.run.run import Run, Settings, findings_of
from cdgp.solvers.exact import mingeq
from cdgp.solvers.exact.demands.cores import copies, extend, refute
from cdgp.solvers.exact.demands.cores.choose import Bottlenecks
from cdgp.solvers.exact.demands.heuristics import annealing, cyclic_patterns, tabu
from cdgp.solvers.exact.demands.prices.priced_core import Relaxation, TooManyStates, priced, relaxations
from cdgp.solvers.exact.proving.task import finished
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED


def cases(count, **sizes):
    """With the optimum in the solver's units."""
    for instance in (network(seed, **sizes) for seed in range(count)):
        if any(instance.demands) and (bounds := started(instance)).cells.total > bounds.cells.n:
            yield bounds, (optimum(instance) - 1) // bounds.unit + 1


def core_of(bounds, relaxation=None):
    cells, stop = np.arange(bounds.cells.n), bounds.run.stop_flag
    return finished(priced(bounds.cells, cells, relaxation or Relaxation(), 10**5, stop), bounds.run)


def hexagons(radius, demand):
    cells = [(q, r) for q in range(-radius, radius + 1) for r in range(-radius, radius + 1) if abs(q + r) <= radius]
    apart = {(a, b): (q := a[0] - b[0]) ** 2 + q * (r := a[1] - b[1]) + r**2 for a, b in combinations(cells, 2)}
    edges = [(a, b, 2 if square == 1 else 1) for (a, b), square in apart.items() if square < 7]
    return cdgp.Instance.from_edges(edges, demands=demand, separations=5)


@pytest.fixture
def count(request):
    return request.cls.COUNT


class EachEngine:
    def test_no_prices_prove_too_much(self, count):
        tight = total = 0
        for bounds, best in cases(count, longest=(1, 2, 4, 9, 60, 1000)):
            for relaxation in islice(relaxations(bounds.cells, np.arange(bounds.cells.n)), 6):
                try:
                    assert core_of(bounds, relaxation).bound <= best
                except TooManyStates:
                    continue
            assert core_of(bounds, Relaxation(is_level=True)).bound <= best
        for bounds, best in cases(count):
            tight, total = tight + (core_of(bounds).bound == best), total + 1
        assert tight > total / 2

    def test_counting_decides_every_span(self, count, monkeypatch):
        """Also with a table that overflows, and with no prices at all, which leaves all the work to the search."""
        for (bounds, best), slot_bits in zip(cases(count), cycle((2, 20, 6))):
            core = core_of(bounds)
            free = core.prices._replace(price=0 * core.prices.price, potential=0 * core.prices.potential)
            for prices, bits in ((core.prices, slot_bits), (free, 20)):
                monkeypatch.setattr(refute, "MOST_SLOT_BITS", bits)
                for span, expected in ((best - 1, EXHAUSTED), (best, COLORED)):
                    search = refute.CountingSearch(core._replace(prices=prices), span, 10**6, bounds.run.stop_flag)
                    assert finished(search.search(), bounds.run) == expected
                assert bounds.offer_order(search.order).max() == best

    def test_ordered_clause_learning_decides_every_span(self, count):
        for bounds, best in cases(count, most_demand=3):
            for span in range(min(bounds.upper - 1, best), max(bounds.lower, best - 1) - 1, -1):
                attempt = extend.Attempt(bounds, span, np.random.default_rng(0))
                assert attempt._search.search(10**7) == (extend.COLORED if span == best else extend.EXHAUSTED)

    @pytest.mark.parametrize(
        "strategy", [annealing.anneal_all, tabu.tabu_downward, extend.anchor, mingeq.on_copies, copies.learn]
    )
    def test_each_search_for_plans_reaches_the_optimum(self, count, strategy):
        reached = total = 0
        for bounds, best in cases(count // 2, most_demand=3):
            any(bounds.upper == best for _ in islice(strategy(bounds), 200))
            assert bounds.lower <= best <= bounds.upper and findings_of(bounds.run).rejected is None
            reached, total = reached + (bounds.upper == best), total + 1
        assert reached >= 0.97 * total

    def test_growing_cores_close_the_bound(self, count):
        for bounds, best in cases(count // 2):
            list(islice(Bottlenecks(bounds).steps(), 60))
            any(bounds.lower == best for _ in islice(refute.close_last_colors(bounds), 300))
            assert bounds.lower <= best <= bounds.upper


@pytest.mark.kernels
class TestEachEngineAlone(EachEngine):
    COUNT = 60


@pytest.mark.slow
class TestEachEngineAtLength(EachEngine):
    COUNT = 1500


@pytest.mark.parametrize("seed", [159, 251, 278])
def test_counting_decides_a_node_again_that_returns_with_one_more_color(seed):
    core = core_of(bounds := started(instance := network(seed)))
    free = core._replace(prices=core.prices._replace(price=0 * core.prices.price, potential=0 * core.prices.potential))
    search = refute.CountingSearch(free, (optimum(instance) - 1) // bounds.unit + 1, 10**6, bounds.run.stop_flag)
    assert finished(search.search(), bounds.run) == COLORED


@pytest.mark.parametrize("threads", [1, 2])
def test_the_portfolio_proves_small_networks_and_its_evidence_holds(threads):
    for instance in (network(seed, longest=(1, 2, 4, 9, 300, 10**6)) for seed in range(80)):
        result = cdgp.solve(instance, "bpb-exact", threads=threads)
        assert (result.status, result.span) == ("optimal", optimum(instance)), instance.name
        assert not result.span or optimum(instance.subgraph(result.evidence.vertices)) == result.span


@pytest.mark.kernels
def test_even_demands_get_a_repeating_plan():
    bounds = started(hexagons(2, 40))
    any(bounds.upper <= 360 for _ in islice(cyclic_patterns.repeat_patterns(bounds), 20_000))
    assert bounds.upper <= 360


@pytest.mark.kernels
def test_rows_wider_than_a_vector():
    edges = [(u, v, 1 + (u == 0)) for u, v in combinations(range(40), 2)]
    bounds = started(cdgp.Instance.from_edges(edges, demands=3))
    assert core_of(bounds).bound == 120
    search = annealing.Annealing(bounds, np.arange(40), np.arange(120) * 7 % 120, np.random.default_rng(0), 0)
    list(search.cool(50, annealing.CORE_SCHEDULE, goal=0))
    assert search.best_span == bounds.offer_order(search.best_order).max() <= 122


def test_no_prices_prove_more_once_a_separation_is_rounded_away():
    bounds = started(instance := cdgp.Instance.from_edges([(0, 1, 1000)], demands=[5, 1], separations=3))
    assert 1000 < core_of(bounds, Relaxation(unit=100)).bound <= optimum(instance)


def test_a_core_with_too_many_states_is_relaxed():
    """A clique with long separations: its states are the sequences of the last eleven cells."""
    clique = cdgp.Instance.from_edges([(u, v, 1) for u, v in combinations(range(30), 2)], demands=50, separations=12)
    with pytest.raises(TooManyStates):
        core_of(started(clique))
    result = cdgp.solve(clique)
    assert (result.status, result.span, result.evidence.prices) == ("optimal", 1500, (1,) * 30)


@pytest.mark.parametrize(
    ("edges", "demands", "separations", "span"),
    [
        ([], [100_000], [MAX_DISTANCE], 99_999 * MAX_DISTANCE + 1),
        ([(0, 1, 1)], [50_000, 50_000], [MAX_DISTANCE, 0], 49_999 * MAX_DISTANCE + 1),
        ([(0, 1, MAX_DISTANCE)], [3, 2], [1, 7], MAX_DISTANCE + 10),
        ([(0, 1, 5)], [100_000, 0], [0, 3], 1),
        ([(0, 1, 5), (1, 2, 0)], [9, 9, 9], [0, 0, 0], 6),
        ([(0, 1, 5)], [0, 0], [2, 2], 0),
    ],
)
def test_demands_and_separations_at_their_limits(tmp_path, edges, demands, separations, span):
    instance = cdgp.Instance.from_edges(edges, vertices=range(len(demands)), demands=demands, separations=separations)
    result = cdgp.solve(instance)
    assert (result.status, result.span) == ("optimal", span)
    assert cdgp.certify(instance, result, tmp_path / "proof.cert").certified


def test_one_seed_gives_one_run():
    graph = cdgp.generate.geometric(30, seed=4)
    instance = replace(graph, demands=tuple(1 + v % 4 for v in range(30)), separations=(10,) * 30)
    first, second = (cdgp.solve(instance, seed=5) for _ in range(2))
    assert first.proven and first.colors == second.colors


def test_a_large_network_needs_no_copies(monkeypatch):
    for module in (mingeq, extend):
        monkeypatch.setattr(module, "MOST_EXPANDED_EDGES", 0)
    result = solved_until(hexagons(8, 200), lambda lower, span: lower > 1600 and span < 2800)
    assert result.lower_bound > 1600 and result.span < 2800


def test_the_first_bound_does_not_wait_for_greedy_plans():
    run = Run(instance := hexagons(8, 200), Settings(600))
    next(mingeq.mingeq_steps(instance, run))
    assert run.lower_bound > 199 * instance.separations[0]


@pytest.mark.parametrize(
    ("name", "span"), [("philadelphia/P1", 427), ("philadelphia/P5", 240), ("geom-demands/GEOM50b", 83)]
)
def test_public_instances_are_proven_and_certified(public, tmp_path, name, span):
    [instance] = cdgp.suite(name)
    result = cdgp.solve(instance)
    assert (result.status, result.span) == ("optimal", span)
    assert cdgp.certify(instance, result, tmp_path / "proof.cert").certified


def test_annealing_untangles_a_tour_by_reversals():
    """Round a circle the shortest path has no crossing, and only a reversal removes one in a single move."""
    points = 40 * np.exp(2j * np.pi * np.arange(60) / 60)
    matrix = np.ceil(np.abs(points[:, None] - points)).astype(int)
    bounds = started(cdgp.Instance.from_edges([(u, v, int(matrix[u, v])) for u, v in combinations(range(60), 2)]))
    for seed in range(5):
        rng = np.random.default_rng(seed)
        chain = annealing.Annealing(bounds, np.arange(60), rng.permutation(60), rng, bounds.upper)
        list(chain.cool(60, annealing.CORE_SCHEDULE, goal=0))
        assert chain.best_span <= 1.1 * (1 + 59 * matrix[0, 1])


def test_a_core_of_cells_without_load_takes_no_cell_twice():
    network = started(cdgp.Instance.from_edges([(0, 1, 0), (1, 2, 0)])).cells
    assert sorted(extend._grown(network, np.array([0]), np.zeros(3), 2)) == [0, 1, 2]
