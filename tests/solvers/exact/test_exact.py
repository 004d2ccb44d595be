"""Each engine of `bpb-exact` alone: in the portfolio, a fast one would hide a wrong one."""

import random
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, by_orders, hard_instance, instances, optimum

import cdgp
from cdgp import generate
from cdgp.native import machine
from cdgp.native.jit import random_state
from cdgp.native.lowering.entry import optimized_module
from cdgp.native.vectors import compiled
from cdgp.solvers.exact.bandwidth import cliques, heuristics, learning, order_kernel, orders, tuning
from cdgp.solvers.exact.bandwidth.graph import graph_of
from cdgp.solvers.exact.bandwidth.nogoods import state
from cdgp.solvers.exact.equality import bitsets, cycles, intervals, shape
from cdgp.solvers.exact.equality.pieces import plan_of

GO = np.zeros(1, np.uint8)


def finish(search):
    while (outcome := search.advance()) == order_kernel.PAUSED:
        pass
    return outcome == order_kernel.COLORED


def assert_order_search_finds(instance, best):
    matrix = instance.to_matrix()
    assert best == 1 or not finish(orders.OrderSearch(matrix, best - 1, GO))
    assert finish(search := orders.OrderSearch(matrix, best, GO))
    assert cdgp.verify(instance, dict(zip(instance.labels, search.samples()[0].tolist(), strict=True))) is None


@settings(max_examples=150)
@given(st.sampled_from([1, 2, 9, 127, 254, 32767, 65534, 10**12]).flatmap(lambda d: instances("mingeq", 6, d)))
@pytest.mark.kernels
def test_order_search_in_every_lane_width(instance):
    assert_order_search_finds(instance, optimum(instance))


@pytest.mark.parametrize("span", [253, 254, 255, 256, 65534, 65535, 65536])
@pytest.mark.kernels
def test_order_search_at_the_edge_of_a_lane(span):
    edges = [(0, 1, span // 2), (1, 2, span - 1 - span // 2), (0, 2, span - 2), (2, 3, span - 1)]
    assert_order_search_finds(cdgp.Instance.from_edges(edges), by_orders(4, edges))


@pytest.mark.parametrize("n", [31, 32, 33, 64, 65, 100])
@pytest.mark.kernels
def test_order_search_over_several_vectors(n):
    for seed in range(8):
        hard = generate.random_graph(6, max_distance=9, seed=seed)
        places = random.Random(seed).sample(range(n), 5) if seed else range(n - 6, n - 1)
        place = [*(v - (v == n - 1) * (n - 1 - min(set(range(n)) - set(places))) for v in places), n - 1]
        edges = [(place[u], place[v], d) for u, v, d in hard.edge_list()]
        assert_order_search_finds(cdgp.Instance.from_edges(edges, vertices=range(n)), optimum(hard))


@pytest.mark.parametrize("memory", [2**12, 2**24])
@pytest.mark.kernels
def test_order_search_against_cpsat_while_it_grows_and_its_memo_overflows(memory):
    for seed in range(25):
        instance = generate.random_graph(9 + seed % 3, max_distance=[2, 9, 30][seed % 3], seed=seed)
        best, matrix = cdgp.solve(instance, "cpsat").span, instance.to_matrix()
        for span in (best - 1, best):
            search = orders.OrderSearch(matrix[:6, :6], span, GO, memory)
            for size in range(7, instance.n + 1):
                while search.advance(2**62) == order_kernel.PAUSED:
                    pass
                search.add_vertex(matrix[:size, :size])
            assert finish(search) == (span == best)


def test_the_state_update_is_vectorized():
    advance = compiled(order_kernel.advance, "uint8")
    module = optimized_module(advance.function, advance.signature)
    assert "llvm.umax.v32i8" in str(module)
    assembly = machine.target().emit_assembly(module)
    assert "pmaxub" in assembly or "umax" in assembly


@pytest.mark.parametrize("arena", [2**11, tuning.ARENA])
@pytest.mark.kernels
def test_clause_learning_against_sat(monkeypatch, arena):
    monkeypatch.setattr(tuning, "ARENA", arena)
    for seed in range(40):
        instance = generate.random_graph(n := 8 + seed % 12, edges=3 * n, max_distance=1 + seed % 8, seed=seed)
        best, everyone = cdgp.solve(instance, "sat").span, np.arange(n)
        search = learning.LearningSearch(graph_of(n, instance.edges), best + seed % 3, GO)
        search.restrict(everyone, 1, best)
        assert search.search(10**7) == state.COLORED
        colors = search.colors()
        assert colors.max() == best and cdgp.verify(instance, dict(enumerate(colors.tolist(), 1))) is None
        assert search.search_box(everyone, colors * 0 + 1, colors * 0 + best - 1, 10**7) == state.ASSUMPTIONS_FAILED
        low, high = search.failed_box(everyone)
        assert ((colors < low) | (colors > high)).any()
        search.restrict(everyone, 1, best - 1)
        assert search.search(10**7) == state.REFUTED


@settings(max_examples=100)
@given(instances("mingeq", 6, 9), st.integers(1, 40))
@pytest.mark.kernels
def test_clique_bounds_and_peeling_are_valid(instance, span):
    graph = graph_of(instance.n, instance.edges[instance.edges[:, 2] > 0])
    bound, clique = cliques.best_clique(graph, np.arange(instance.n), 1 + span % 4, 10**6, GO)
    assert bound <= optimum(instance.subgraph(clique.tolist()))
    peeled = heuristics.peel(graph, span)[::-1].copy()
    colors = np.random.default_rng(span).integers(1, span + 1, instance.n)
    colors[peeled] = 0
    heuristics.first_fit(graph, peeled, colors)
    assert colors.max() <= span


@settings(max_examples=300)
@given(st.sampled_from([3, 9, 63, 64, 65, 200]).flatmap(lambda d: instances("mineq", 8, d)))
@pytest.mark.kernels
def test_both_equality_searches(instance):
    best, parts = optimum(instance), shape.shape_of(instance.n, instance.edges)
    plan, colors = plan_of(parts, lambda: None), np.zeros(instance.n, np.int64)
    for span in [1 + instance.n * instance.max_distance] if best is None else range(max(1, best - 1), best + 2):
        for decide in (
            lambda k: bitsets.decide(parts, k, 2**50, np.ones_like(colors), random_state(0), colors, GO),
            lambda k: intervals.decide(plan, k, 2**50, np.empty(10**5, np.int64), colors, GO),
        ):
            fits = best is not None and span >= best
            assert decide(span)[0] == (shape.COLORED if fits else shape.REFUTED)
            assert not fits or (
                colors.max() <= span and cdgp.verify(instance, dict(enumerate(colors.tolist()))) is None
            )


@pytest.mark.parametrize(
    ("count", "largest"), [(5, 9), (12, 10**9), (26, 10**5), (30, 10**11), (300, 10**6), (20_000, 30)]
)
def test_cycles_of_every_size_balance(count, largest):
    rng = random.Random(count)
    lengths = [rng.randint(1, largest) for _ in range(count)]
    lengths.append(abs(sum(length * (-1) ** place for place, length in enumerate(lengths))))
    signed = cycles.balance(lengths)
    assert sum(signed) == 0 and list(map(abs, signed)) == lengths


@pytest.mark.parametrize("problem", ["eq", "mineq"])
def test_large_trees_and_uniform_graphs(problem):
    tree = generate.random_graph(30_000, "tree", problem=problem)
    assert cdgp.solve(tree).proven
    even, odd = (
        generate.random_graph(20_000, kind, edges=30_000, problem=problem).with_uniform(7) for kind in ("even", "odd")
    )
    assert cdgp.solve(even).span == 8
    result = cdgp.solve(odd)
    assert (result.status, result.evidence.kind, len(result.evidence.vertices) % 2) == (
        "infeasible",
        "odd cycle",
        1,
    )


@pytest.mark.kernels
def test_planted_instances_are_proven():
    for longest in (30, 10**6):
        assert cdgp.solve(generate.planted(300, max_distance=longest)).status == "optimal"


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.kernels
def test_a_geometric_instance_is_proven_by_a_small_core(threads):
    instance = generate.geometric(60, seed=3)
    result = cdgp.solve(instance, threads=threads)
    assert result.status == "optimal" and len(result.evidence.vertices) < instance.n
    assert cdgp.solve(instance.subgraph(result.evidence.vertices), "sat").lower_bound == result.span


def test_one_seed_gives_one_coloring():
    instance = generate.geometric(70, seed=4)
    assert cdgp.solve(instance, seed=5).colors == cdgp.solve(instance, seed=5).colors


def test_bounds_close_monotonically():
    seen = []
    result = cdgp.solve(hard_instance(), time_limit=0.5, on_progress=seen.append)
    lower, upper = ([point[i] for point in seen if point[i]] for i in (1, 2))
    assert lower == sorted(lower) and upper == sorted(upper, reverse=True)
    assert (lower[-1], upper[-1]) == (result.lower_bound, result.span)


def test_a_slice_of_the_soundness_run(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [str(ROOT / "experiments"), *sys.path])
    import soundness

    counts, faults = soundness.run(range(200), 0.5, tmp_path / "proof.cert")
    assert faults == [] and sum(count for (_, kind), count in counts.items() if kind == "instances") == 200
    assert not any(kind == "not certified in time" for _, kind in counts)
