"""The bounds and strategies for MinGEQ without demands, each alone."""

import numpy as np
import pytest
from exact_support import GO, assert_strategy_is_sound, dense
from hypothesis import given, settings
from hypothesis import strategies as st
from support import instances, optimum

from cdgp.graphs.adjacency import graph_of
from cdgp.solvers.exact.bandwidth import cliques, core_growth, first_fit, orders
from cdgp.solvers.exact.bandwidth.guided import Guided
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.shared.outcomes import UNDECIDED


@settings(max_examples=100)
@given(instances("mingeq", 6, 9), st.integers(1, 40))
@pytest.mark.kernels
def test_clique_bounds_and_peeling_are_valid(instance, span):
    graph = graph_of(instance.n, instance.edges[instance.edges[:, 2] > 0])
    bound, clique = cliques.best_clique(graph, np.arange(instance.n), 1 + span % 4, 10**6, GO)
    assert bound <= optimum(instance.subgraph(clique.tolist()))
    peeled = first_fit.peel(graph, span)[::-1].copy()
    colors = np.random.default_rng(span).integers(1, span + 1, instance.n)
    colors[peeled] = 0
    first_fit.first_fit(graph, peeled, colors)
    assert colors.max() <= span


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
def test_neither_an_unfinished_enumeration_nor_a_failed_box_refutes(monkeypatch, set_options, nodes):
    monkeypatch.setattr(driver.ColorSearch, "search", lambda self, conflicts: UNDECIDED)
    monkeypatch.setattr(driver.ColorSearch, "spent", lambda self: 0.01)
    monkeypatch.setattr(orders, "NODES_PER_STEP", nodes)
    monkeypatch.setattr(orders.OrderSearch, "spent", lambda self: 0.01)
    set_options(first_core=4)
    for seed in range(6):
        assert_strategy_is_sound(lambda p: Guided(p, np.arange(1)).steps(), dense(seed), 600, closes=False)


def test_an_inherited_enumeration_refutes_only_the_new_span(monkeypatch, set_options):
    """Without the free search, every coloring and every proof comes from a core that has grown at some span."""
    monkeypatch.setattr(Guided, "_free_search", lambda self, effort: iter([0.01]))
    set_options(first_core=4)
    for seed in range(12):
        assert_strategy_is_sound(lambda p: Guided(p, np.arange(1)).steps(), dense(seed), 10**4, closes=True)


@pytest.mark.kernels
@pytest.mark.parametrize("nodes", [3, 50_000])
def test_a_growing_core_alone(monkeypatch, nodes):
    monkeypatch.setattr(orders, "NODES_PER_STEP", nodes)
    for seed in range(8):
        assert_strategy_is_sound(
            lambda p: core_growth.grow_core(p, np.arange(3), 2**20), dense(seed), 10**6, closes=True
        )
