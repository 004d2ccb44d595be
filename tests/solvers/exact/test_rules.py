"""Each rule that prunes, proves or scales, on the cases where its obvious mistake shows. See `mutants.py`."""

import random
from itertools import combinations, islice, product

import numpy as np
import pytest
from mutants import MUTANTS
from support import ROOT, by_orders, by_signs, optimum
from test_exact import GO, assert_order_search_finds, finish

import cdgp
from cdgp import generate
from cdgp.models.color_range import color_range
from cdgp.run import Run, Settings
from cdgp.solvers.auto import wide
from cdgp.solvers.exact.bandwidth import cores, learning, order_kernel, orders, tuning
from cdgp.solvers.exact.bandwidth.graph import graph_of
from cdgp.solvers.exact.bandwidth.guided import Guided
from cdgp.solvers.exact.bandwidth.nogoods import state
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.equality import cycles, intervals, shape, spans
from cdgp.solvers.exact.equality.pieces import plan_of
from cdgp.solvers.exact.scaling import Scaled

# The heaviest vertex, 0, has the very middle color in every optimal coloring.
MIDDLE = [(0, 1, 3), (0, 2, 3), (1, 2, 6), (0, 3, 3), (0, 4, 3)]


def reduced(instance):
    """What the strategies start from: the bound of one edge, and a poor coloring."""
    run = Run(instance, Settings())
    bounds = Scaled(instance, run)
    bounds.offer(1 + np.arange(instance.n) * bounds.lower)
    return Reduced(graph_of(instance.n, bounds.edges), bounds.edges, bounds, run)


def assert_strategy_is_sound(strategy, instance, steps, closes):
    best, problem = cdgp.solve(instance, "sat").span, reduced(instance)
    for _ in islice(strategy(problem), steps):
        assert problem.run.lower_bound <= best
        if problem.bounds.closed:
            break
    assert problem.run.lower_bound <= best and (not closes or problem.run.lower_bound == problem.run.span)


def dense(seed, longest=6):
    return generate.random_graph(n := 8 + seed % 4, edges=3 * n, max_distance=longest, seed=seed)


@pytest.mark.kernels
def test_the_reflection_keeps_the_middle_color():
    assert_order_search_finds(cdgp.Instance.from_edges(MIDDLE), 7)


@pytest.mark.parametrize("problem", ["mineq", "mingeq"])
@pytest.mark.parametrize("solver", ["bpb-exact", "cpsat", "sat", "milp-order"])
def test_every_backend_keeps_the_middle_color(solver, problem):
    for edges in (MIDDLE, [*MIDDLE, (5, 6, 6), (6, 7, 1), (7, 8, 6)]):
        instance = cdgp.Instance.from_edges(edges, problem)
        best = by_signs(instance.n, instance.edge_list()) if problem == "mineq" else 7
        assert cdgp.solve(instance, solver).lower_bound == best


@pytest.mark.kernels
def test_twins_are_found_again_when_a_vertex_tells_them_apart():
    rng = random.Random(0)
    for _ in range(300):
        kind = [rng.randrange(3) for _ in range(5)]
        between = {frozenset(pair): rng.randint(1, 4) for pair in product(range(3), repeat=2)}
        edges = [(u, v, between[frozenset((kind[u], kind[v]))]) for u, v in combinations(range(5), 2)]
        edges += [(u, 5, rng.choice([0, 1, 9, 12])) for u in range(5)]
        best, matrix = by_orders(6, edges), cdgp.Instance.from_edges(edges, vertices=range(6)).to_matrix()
        search = orders.OrderSearch(matrix[:5, :5], best, GO, 2**16)
        while search.advance(2**62) == order_kernel.PAUSED:
            pass
        search.add_vertex(matrix)
        assert finish(search)


@pytest.mark.kernels
def test_vertices_with_the_same_distances_in_another_order_are_no_twins():
    rng = random.Random(1)
    for _ in range(300):
        edges = [(u, v, rng.choice([1, 4])) for u, v in combinations(range(5), 2)]
        assert_order_search_finds(cdgp.Instance.from_edges(edges), by_orders(5, edges))


@pytest.mark.kernels
def test_a_distance_beyond_the_span_refutes_it():
    instance = cdgp.Instance.from_edges([(0, 1, 300)])
    assert not finish(orders.OrderSearch(instance.to_matrix(), 7, GO))
    assert learning.LearningSearch(graph_of(2, instance.edges), 7, GO).search(100) == state.REFUTED


@pytest.mark.kernels
def test_nogoods_stay_true_when_they_are_cleaned_up():
    for seed in range(30):
        instance = dense(seed)
        everyone, best = np.arange(instance.n), cdgp.solve(instance, "sat")
        search = learning.LearningSearch(graph_of(instance.n, instance.edges), best.span, GO)
        assert search.search_box(everyone, everyone * 0 + 1, everyone * 0 + best.span - 1, 10**6) != state.COLORED
        known = np.array(list(best.colors.values()))[:2]
        search.restrict(everyone[:2], known, known)
        search._state.counters[state.NEXT_REDUCE] = 0
        assert search.search(10**6) == state.COLORED


@pytest.mark.kernels
@pytest.mark.parametrize("longest", [1, 6])
def test_the_guided_search_alone(longest):
    for seed in range(12):
        assert_strategy_is_sound(lambda p: Guided(p, np.arange(1)).steps(), dense(seed, longest), 10**5, closes=True)


def test_a_clique_takes_the_first_colors_only_where_colors_are_interchangeable():
    def with_an_edge_as_its_clique(problem):
        return Guided(problem, problem.edges[0, :2]).steps()

    for seed in range(6):
        assert_strategy_is_sound(with_an_edge_as_its_clique, dense(seed), 10**5, closes=True)


@pytest.mark.kernels
@pytest.mark.parametrize("nodes", [1, 50_000])
def test_neither_an_unfinished_enumeration_nor_a_failed_box_refutes(monkeypatch, nodes):
    monkeypatch.setattr(learning.LearningSearch, "search", lambda self, conflicts: state.UNDECIDED)
    monkeypatch.setattr(learning.LearningSearch, "spent", lambda self: 0.01)
    monkeypatch.setattr(tuning, "NODES_PER_STEP", nodes)
    monkeypatch.setattr(orders.OrderSearch, "spent", lambda self: 0.01)
    monkeypatch.setattr(tuning, "FIRST_CORE", 4)
    for seed in range(6):
        assert_strategy_is_sound(lambda p: Guided(p, np.arange(1)).steps(), dense(seed), 600, closes=False)


@pytest.mark.kernels
@pytest.mark.parametrize("nodes", [3, 50_000])
def test_a_growing_core_alone(monkeypatch, nodes):
    monkeypatch.setattr(tuning, "NODES_PER_STEP", nodes)
    for seed in range(8):
        assert_strategy_is_sound(lambda p: cores.grow_core(p, np.arange(3), 2**20), dense(seed), 10**6, closes=True)


def test_cpsat_as_a_strategy_proves_only_what_it_finishes(monkeypatch):
    for seed in range(4):
        assert_strategy_is_sound(wide.beat_with_cpsat, dense(seed), 10, closes=True)
    monkeypatch.setattr(wide, "count", lambda: iter([-5, -4]))
    assert_strategy_is_sound(wide.beat_with_cpsat, generate.geometric(40, seed=3), 3, closes=False)


@pytest.mark.parametrize("problem", ["mineq", "mingeq"])
def test_a_common_divisor_scales_both_bounds(problem):
    for seed in range(20):
        small = generate.planted(5, edges=4 + seed % 3, max_distance=4, span=5, problem=problem, seed=seed)
        instance = cdgp.Instance(small.labels, small.edges * [1, 1, 7], problem)
        result = cdgp.solve(instance, "bpb-exact")
        assert (result.lower_bound, result.span) == (optimum(instance),) * 2


def test_cycles_against_all_signs():
    rng = random.Random(2)
    for count, largest in product(range(3, 9), [3, 9, 10**7] * 8):
        lengths = [rng.randint(1, largest) for _ in range(count - 1)]
        lengths.append(rng.choice([sum(lengths), abs(sum(lengths[1:]) - lengths[0]), rng.randint(1, largest)]))
        exists = any(np.dot(signs, lengths) == 0 for signs in product((1, -1), repeat=count))
        assert (cycles.balance(lengths) is not None) == exists


def test_a_cycle_that_no_method_covers_is_not_called_infeasible():
    rng = random.Random(3)
    lengths = [rng.randrange(10**11, 10**12) for _ in range(29)]
    lengths.append(abs(sum(length * rng.choice([1, -1]) for length in lengths)))
    assert sum(cycles.balance(lengths)) == 0


@pytest.mark.kernels
def test_blocks_that_need_their_whole_length_or_have_their_own_divisor():
    stretched = [(0, 1, 1), (1, 2, 1), (0, 2, 2), (2, 3, 1), (1, 3, 2), (0, 3, 3)]
    for unit in (1, 2, 6):
        edges = [(u, v, d * unit) for u, v, d in stretched] + [(4, 0, 5)]
        for order in ([4, 1, 0, 2, 3], [1, 4, 2, 3, 0], [2, 0, 1, 3, 4]):
            assert cdgp.solve(cdgp.Instance.from_edges(edges, "eq", vertices=order), "bpb-exact").status == "feasible"
    path = np.array([(0, 1, 3), (1, 2, 4)])
    run = Run(cdgp.Instance((0, 1, 2), path), Settings())
    assert spans.SpanSearch(3, path, run)._widest == 8


@pytest.mark.kernels
def test_a_search_that_runs_out_refutes_nothing(monkeypatch):
    instance = generate.planted(40, max_distance=20, seed=1)
    best, parts = cdgp.solve(instance, "sat").span, shape.shape_of(instance.n, instance.edges)
    plan, colors = plan_of(parts, lambda: None), np.zeros(instance.n, np.int64)
    for budget, room in [(1, 10**5), *((2**50, room) for room in range(4, 400, 4))]:
        outcome, _ = intervals.decide(plan, best, budget, np.empty(room, np.int64), colors, GO)
        assert outcome != shape.REFUTED
    decide = spans.SpanSearch._decide
    monkeypatch.setattr(spans.SpanSearch, "_decide", lambda self, span, budget: decide(self, span, budget >> 12))
    assert cdgp.solve(instance, "bpb-exact").lower_bound == best


@pytest.mark.parametrize("problem", ["mineq", "mingeq"])
def test_the_color_range_holds_an_optimal_coloring(problem):
    for seed in range(150):
        instance = generate.planted(3 + seed % 4, max_distance=5, span=20, problem=problem, seed=seed)
        assert color_range(instance).max_color >= optimum(instance)
    wheel = [(0, 1, 2), (1, 2, 2), (0, 2, 4), (1, 3, 2), (0, 3, 4), (1, 4, 1), (1, 5, 1)]
    assert color_range(cdgp.Instance.from_edges(wheel, "mineq")).max_color >= 5


@pytest.mark.kernels
def test_the_memo_looks_at_every_vector():
    """The first vector holds vertices without edges, so only the second tells two states apart."""
    for seed in range(10):
        hard = generate.random_graph(7, edges=18, max_distance=9, seed=seed)
        edges = [(u + 32, v + 32, d) for u, v, d in hard.edge_list()]
        assert_order_search_finds(cdgp.Instance.from_edges(edges, vertices=range(39)), optimum(hard))


@pytest.mark.parametrize("name", MUTANTS)
def test_each_planted_mistake_still_has_its_place(name):
    assert MUTANTS[name]["rule"] in (ROOT / MUTANTS[name]["file"]).read_text()
