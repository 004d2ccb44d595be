"""The beam search for a core, and the large neighborhood search that uses it."""

from itertools import islice

import numpy as np
import pytest
from exact_support import plan_bounds
from support import by_colors, listed_network

import cdgp
from cdgp.run.run import Run, Settings, findings_of
from cdgp.solvers.exact.demands.cores.candidates import united
from cdgp.solvers.exact.demands.heuristics import greedy, tabu, tabu_kernel
from cdgp.solvers.exact.demands.heuristics.beam import BeamSearch
from cdgp.solvers.exact.demands.heuristics.replanning import RESERVED_DIVISOR, _Replanning, replan_cores
from cdgp.solvers.exact.demands.heuristics.tabu import TabuSearch
from cdgp.solvers.exact.demands.prices.priced_core import TooManyStates
from cdgp.solvers.exact.proving.task import finished
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.restricted.listed import listed_bounds

pytestmark = pytest.mark.kernels


def bounds_of(instance):
    return plan_bounds(instance, unit=1)


def listed_cases(count):
    for instance in map(listed_network, range(count)):
        outer = RestrictedBounds(instance, Run(instance, Settings(600)))
        if not outer.closed and (bounds := listed_bounds(outer)) and (best := by_colors(instance)):
            yield bounds, best


def planned(bounds, span, price, toll=None, width=2000):
    n = bounds.cells.n
    beam = BeamSearch(bounds.cells, np.arange(n), price, span, bounds.run.stop_flag)
    toll = np.zeros((n, span)) if toll is None else toll
    return finished(beam.plan(np.zeros((n, span), bool), toll, [width], np.random.default_rng(0)), bounds.run)


def test_a_wide_beam_reaches_the_optimum_under_any_prices():
    rng, count = np.random.default_rng(1), 0
    for bounds, best in listed_cases(120):
        plan = planned(bounds, best, rng.integers(1, 9, bounds.cells.n))
        assert plan.sum(axis=1).tolist() == bounds.cells.demand.tolist()
        bounds.offer(np.nonzero(plan)[1] + 1)
        assert (findings_of(bounds.run).rejected, bounds.run.span) == (None, best)
        count += 1
    assert count > 50


def test_a_beam_finds_no_plan_in_too_few_colors():
    bounds = bounds_of(cdgp.Instance.from_edges([("a", "b", 2)], demands=3, separations=2))
    assert planned(bounds, 11, np.ones(2, np.int64)) is not None
    assert planned(bounds, 10, np.ones(2, np.int64)) is None


def test_a_beam_avoids_tolls():
    bounds = bounds_of(cdgp.Instance.from_edges([], vertices=["a"], demands=3, separations=3))
    toll = np.full((1, 9), 100.0)
    toll[0, [0, 4, 8]] = 0
    assert np.flatnonzero(planned(bounds, 9, np.ones(1, np.int64), toll)).tolist() == [0, 4, 8]


def test_a_core_with_too_many_states_is_refused():
    bounds = bounds_of(cdgp.Instance.from_edges([], vertices=range(9), demands=2, separations=9))
    with pytest.raises(TooManyStates):
        planned(bounds, 20, np.ones(9, np.int64))


def test_a_core_with_too_many_sets_of_cells_is_refused():
    bounds = bounds_of(cdgp.Instance.from_edges([], vertices=range(14), demands=2, separations=1))
    with pytest.raises(TooManyStates):
        planned(bounds, 20, np.ones(14, np.int64))


def test_replanning_leaves_a_wide_span_alone():
    bounds = bounds_of(cdgp.Instance.from_edges([("a", "b", 2)], demands=2000, separations=2))
    bounds.prove(7000, "core", [0])
    assert list(replan_cores(bounds, lambda: [(np.arange(2), np.ones(2, np.int64))])) == []


def test_frozen_placements_stay_though_the_rest_cannot_fit():
    bounds = bounds_of(cdgp.Instance.from_edges([("a", "b", 2)], demands=2, separations=1))
    search = TabuSearch(bounds.cells, 6, bounds.run.stop_flag, np.random.default_rng(0))
    search.start_from(np.array([0, 0]), np.array([2, 4]))
    search.freeze()
    search.start_from(np.array([1, 1]), np.array([5, 6]))
    assert finished(search.search(0.01, lambda: True), bounds.run) is None
    assert [(1 + np.flatnonzero(own)).tolist() for own in search.plan()] == [[2, 4], [6]]


def test_a_reservation_outlasts_its_placement():
    bounds = bounds_of(cdgp.Instance.from_edges([("a", "b", 2)], demands=2, separations=1))
    weight = np.array([10, 10])

    def started(cells, colors):
        search = TabuSearch(bounds.cells, 4, bounds.run.stop_flag, np.random.default_rng(0), weight, gait=tabu.CAREFUL)
        search.start_from(cells, colors)
        return search

    search = started(np.array([0, 1]), np.array([2, 4]))
    search.reserve(np.array([3, 0]))
    assert any(not search.plan()[0, 1] for _ in islice(search.search(1.0, lambda: True), 50))
    cells, columns = np.nonzero(search.plan())
    assert (search.evictions() - started(cells, columns + 1).evictions()).tolist() == [[0, 3, 0, 0], [3, 3, 3, 0]]


def test_replanning_keeps_to_the_lists():
    reached = total = 0
    for bounds, best in listed_cases(120):
        greedy.first_plan(bounds)
        core = np.arange(cells := (bounds.cells.n + 1) // 2), np.arange(1, cells + 1)
        any(bounds.upper == best for _ in islice(replan_cores(bounds, lambda core=core: [core]), 200))
        assert findings_of(bounds.run).rejected is None
        reached, total = reached + (bounds.run.span == best), total + 1
    assert reached >= 0.95 * total > 0


@pytest.fixture
def replanning():
    """A search that cannot succeed, and starts with weights far too high."""
    bounds = bounds_of(cdgp.Instance.from_edges([("a", "b", 2)], demands=30, separations=2))
    greedy.first_plan(bounds)
    search = _Replanning(bounds, lambda: [(np.arange(2), np.ones(2, np.int64))])
    search._weight[:] = 5000
    return search


def test_the_weights_of_a_search_that_keeps_failing_level_off(replanning):
    list(islice(replanning.steps(), 400))
    assert replanning._weight.max() < 2500


def test_a_round_starts_with_the_present_weights_and_reserves_the_colors_of_heavy_cells(replanning, monkeypatch):
    fullest_plan, agreed = replanning._fullest_plan, []

    def checked(search):
        cells, colors = np.nonzero(search.plan())
        (anew := replanning._new_search()).start_from(cells, colors + 1)
        anew.reserve(toll := (replanning._weight - tabu_kernel.LEAST_WEIGHT) // RESERVED_DIVISOR)
        agreed.append(toll.all() and np.array_equal(anew.evictions(), search.evictions()))
        return fullest_plan(search)

    monkeypatch.setattr(replanning, "_fullest_plan", checked)
    list(islice(replanning.steps(), 100))
    # The first round starts from the best plan, and reserves nothing.
    assert len(agreed) > 2 and all(agreed[1:])


def test_a_core_is_united_only_with_cores_that_it_mostly_covers():
    rng, cells = np.random.default_rng(0), np.arange(7)
    others = [(cells, 0.0), (np.arange(3, 10), 2.0), (np.arange(20, 27), 0.0), (np.arange(-6, 1), 0.0)]
    assert {tuple(united(cells, others, rng)) for _ in range(20)} == {tuple(range(10))}
