"""The search over vertex orders, and each of its pruning rules on the cases where a mistake in it shows."""

import random
from itertools import combinations, product

import pytest
from exact_support import GO, MIDDLE, assert_order_search_finds, finish
from hypothesis import given, settings
from hypothesis import strategies as st
from support import by_orders, instances, optimum

import cdgp
from cdgp import generate
from cdgp.graphs.adjacency import graph_of
from cdgp.native import machine
from cdgp.native.lowering.entry import optimized_module
from cdgp.native.vectors import compiled
from cdgp.solvers.exact.bandwidth import order_kernel, orders
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.shared.outcomes import EXHAUSTED, UNDECIDED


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
                while search.advance(2**62) == UNDECIDED:
                    pass
                search.add_vertex(matrix[:size, :size])
            assert finish(search) == (span == best)


@pytest.mark.kernels
def test_an_enumeration_may_grow_and_narrow_before_it_is_complete():
    rng = random.Random(2)
    for seed in range(60):
        instance = generate.random_graph(7, edges=17, max_distance=[2, 9, 30][seed % 3], seed=seed)
        best, matrix = by_orders(7, instance.edge_list()), instance.to_matrix()
        for last in (best - 1, best):
            search = orders.OrderSearch(matrix[:4, :4], last + 3, GO, 2**16)
            for size in (5, 6, 7):
                search.advance(rng.choice([1, 3, 2**62]))
                search.add_vertex(matrix[:size, :size])
                search.advance(rng.choice([1, 3, 2**62]))
                search.narrow(last + 7 - size)
            assert finish(search) == (last == best)


@pytest.mark.kernels
def test_the_table_of_tails_grows_over_added_vertices():
    tabled = []
    for seed in range(5):
        matrix = (instance := generate.random_graph(8, edges=28, max_distance=9, seed=seed)).to_matrix()
        best = by_orders(8, instance.edge_list())
        for span in (best - 1, best):
            search = orders.OrderSearch(matrix[:4, :4], span, GO, 2**16)
            for size in range(5, 9):
                search.add_vertex(matrix[:size, :size])
            while search.advance(2**62) == UNDECIDED:
                pass
            assert (search.colorings > 0) == (span == best)
            tabled.append(search._state.tabled)
    assert max(tabled) == 8


def test_the_state_update_is_vectorized():
    advance = compiled(order_kernel.advance, "uint8")
    module = optimized_module(advance.function, advance.signature)
    assert "llvm.umax.v32i8" in str(module)
    assembly = machine.target().emit_assembly(module)
    assert "pmaxub" in assembly or "umax" in assembly


@pytest.mark.kernels
def test_the_reflection_keeps_the_middle_color():
    assert_order_search_finds(cdgp.Instance.from_edges(MIDDLE), 7)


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
        while search.advance(2**62) == UNDECIDED:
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
    assert driver.ColorSearch(graph_of(2, instance.edges), 7, GO).search(100) == EXHAUSTED


@pytest.mark.kernels
def test_the_memo_looks_at_every_vector():
    """The first vector holds vertices without edges, so only the second tells two states apart."""
    for seed in range(10):
        hard = generate.random_graph(7, edges=18, max_distance=9, seed=seed)
        edges = [(u + 32, v + 32, d) for u, v, d in hard.edge_list()]
        assert_order_search_finds(cdgp.Instance.from_edges(edges, vertices=range(39)), optimum(hard))
