from collections import Counter
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import instances, optimum

import cdgp
from cdgp import generate


def test_trees_are_uniform():
    counts = Counter(generate.random_graph(5, "tree", seed=seed).edges[:, :2].tobytes() for seed in range(6250))
    # Cayley: 125 trees. 178 is the 99.9th percentile of chi-squared with 124 degrees of freedom.
    assert len(counts) == 125 and sum((count - 50) ** 2 / 50 for count in counts.values()) < 178


@given(st.integers(4, 30), st.sampled_from(["tree", "even", "odd"]), st.integers(0, 10**6))
def test_each_class_comes_directly(n, kind, seed):
    instance = generate.random_graph(n, kind, seed=seed)
    graph = instance.to_networkx()
    assert nx.is_connected(graph) and (nx.is_tree(graph), nx.is_bipartite(graph)) == (
        kind == "tree",
        kind != "odd",
    )
    assert cdgp.info(instance).graph_class == kind and 1 <= instance.edges[:, 2].min() <= instance.max_distance <= 30
    assert instance == generate.random_graph(n, kind, seed=seed)


def test_the_census_and_the_generator_match_a_full_enumeration():
    pairs, expected = list(combinations(range(4), 2)), Counter()
    trees = [tree for tree in combinations(pairs, 3) if nx.is_tree(nx.Graph(tree)) and len(nx.Graph(tree)) == 4]
    for tree, more in product(trees, range(4)):
        extras = list(combinations(set(pairs) - set(tree), more))
        for extra in extras:
            kind = "tree" if not more else "even" if nx.is_bipartite(nx.Graph(tree + extra)) else "odd"
            expected[kind] += 1 / len(trees) / 4 / len(extras)
    drawn = Counter(cdgp.info(generate.random_graph(4, seed=seed)).graph_class for seed in range(2000))
    for counts, total in ((generate.census(4, 200_000), 200_000), (drawn, 2000)):
        for kind, share in expected.items():
            assert abs(counts[kind] - total * share) < 4 * (total * share) ** 0.5


@given(st.lists(st.integers(1, 12), min_size=1, max_size=8), st.sampled_from(["auto", "bpb-prev"]))
def test_partition_is_feasible_exactly_when_the_numbers_split(numbers, solver):
    splits = any(2 * sum(part) == sum(numbers) for size in range(9) for part in combinations(numbers, size))
    assert cdgp.solve(generate.partition(numbers), solver).status == ("feasible" if splits else "infeasible")


@given(st.integers(1, 9), st.integers(1, 30), st.integers(0, 1000))
def test_planted_instances_have_a_coloring(n, longest, seed):
    instance = generate.planted(n, max_distance=longest, seed=seed)
    assert optimum(instance) <= 2 * longest and instance.max_distance <= longest and instance.edges[:, 2].all()


@settings(max_examples=200)
@given(instances("eq", 7), st.none() | st.integers(0, 3))
def test_the_theorems_conclude_rightly_and_show_a_witness(instance, uniform):
    instance = instance if uniform is None else instance.with_uniform(uniform)
    facts, graph = cdgp.info(instance), instance.to_networkx()
    assert facts.components == nx.number_connected_components(graph)
    assert facts.feasible in (None, optimum(instance) is not None)
    assert (facts.feasible is None) == (not facts.uniform and not nx.is_forest(graph))
    assert not facts.feasible or cdgp.verify(instance, facts.colors) is None
    if cycle := facts.odd_cycle:
        assert len(set(cycle)) == len(cycle) and len(cycle) % 2 and nx.is_path(graph, [*cycle, cycle[0]])
    assert (cycle is None) == nx.is_bipartite(graph)


@pytest.mark.parametrize("call", [(3, "even"), (0,), (5, "cube"), (10**12,), (10**5,)])
def test_impossible_requests_are_refused(call):
    with pytest.raises(cdgp.InputError):
        generate.random_graph(*call)


def test_the_smallest_color_in_every_order_is_not_exact_under_equality():
    lengths = [8, 2, 4, 3, 8]

    def span(order):
        colors = {}
        for v in order:
            near = [(colors[u], lengths[min(u, v)]) for u in (v - 1, v + 1) if u in colors]
            colors[v] = next((c for c in range(1, 40) if all(abs(c - x) == d for x, d in near)), 99)
        return max(colors.values())

    path = cdgp.Instance.from_edges([(v, v + 1, d) for v, d in enumerate(lengths)], "mineq")
    assert (min(map(span, permutations(range(6)))), optimum(path)) == (11, 10)
