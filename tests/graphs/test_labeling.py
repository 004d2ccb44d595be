"""Radio and L(h, k) labelings, and the random numbers of the suites."""

from collections import Counter

import networkx as nx
import pytest

import cdgp
from cdgp.generate import distance_labeling, radio_labeling
from cdgp.graphs.portable_random import PortableGenerator
from cdgp.problem import labeling


def radio_number(family, n):
    """OEIS A340528 and A340448."""
    if family == "path":
        return n * (n - 2) // 2 + 1 if n % 2 == 0 else (n - 3) * (n + 1) // 2 + 4
    if n % 2 == 0:
        return (n - 2) // 2 * (n // 4) + n - 1
    return (n + 3) * (n - 1) // 8 if n % 4 == 1 else (n - 1) // 2 * (n // 4 + 2)


@pytest.mark.parametrize("family", ["path", "cycle"])
def test_radio_numbers_follow_the_published_formulas(family, cli):
    for n in range(5, 11):
        graph = getattr(nx, f"{family}_graph")(n)
        assert cdgp.solve(radio_labeling(graph)).span - 1 == radio_number(family, n)
    for item in cli("suites", f"labeling/radio-{family}*", "--json").json["suites"][0]["instances"]:
        assert item["published"]["lower"] == item["published"]["upper"] == radio_number(family, item["vertices"]) + 1


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("seed", range(4))
def test_the_distances_follow_the_hops_in_any_graph(kind, seed, monkeypatch):
    monkeypatch.setattr(labeling, "_HOPS_AT_A_TIME", 40)
    plain = nx.relabel_nodes(nx.gnp_random_graph(12, 0.15, seed), lambda v: ("v", -v))
    graph = nx.create_empty_copy(kind(plain))
    graph.add_edges_from([*plain.edges, *plain.edges, (("v", 0), ("v", 0))], weight=7)
    instance, distances = distance_labeling(graph, [3, 0, 1]), {1: 3, 3: 1}
    hops = {frozenset((u, v)): h for u, own in nx.shortest_path_length(plain) for v, h in own.items()}
    edges = {frozenset((instance.labels[u], instance.labels[v])): d for u, v, d in instance.edge_list()}
    assert instance.labels == tuple(plain) and edges == {
        pair: distances[h] for pair, h in hops.items() if h in distances
    }


def test_the_smallest_graphs():
    assert [radio_labeling(nx.path_graph(n)).edge_list() for n in range(3)] == [[], [], [(0, 1, 1)]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: radio_labeling(nx.empty_graph(2)), "not connected"),
        (lambda: radio_labeling(nx.path_graph(10_000)), "the number of edges"),
        (lambda: radio_labeling([(1, 2)]), "needs a NetworkX graph"),
        (lambda: distance_labeling(nx.path_graph(3), 2), r"such as \(2, 1\)"),
        (lambda: distance_labeling(nx.path_graph(3), (2, -1)), "a distance"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(cdgp.InputError, match=message):
        call()


def test_portable_samples_are_uniform():
    rng = PortableGenerator([1])
    counts = Counter(tuple(rng.sample(4, 2)) for _ in range(12_000))
    assert len(counts) == 12 and all(850 < count < 1150 for count in counts.values())
