"""Instances to and from NetworkX graphs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from cdgp.attributes import AttributeReader, check_attribute
from cdgp.builder import Builder
from cdgp.headings import role_of
from cdgp.instance import Instance, PerVertex, Problem
from cdgp.objects import add_edges, builder_for, with_demands

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(
    graph: nx.Graph[Any],
    problem: Problem | str | None,
    weight: str | None,
    demands: PerVertex | None,
    separations: PerVertex | None,
) -> Instance:
    if demands is None:
        demands = {v: data["demand"] for v, data in graph.nodes(data=True) if "demand" in data} or None
    if separations is None and demands is not None:
        separations = {v: data["separation"] for v, data in graph.nodes(data=True) if "separation" in data}
    builder = builder_for(Problem(problem or graph.graph.get("problem", "mingeq")), None, demands, separations)
    add_graph(builder, graph, weight)
    return with_demands(builder, demands, separations).build(str(graph.name or "instance"))


def add_graph(builder: Builder, graph: nx.Graph[Any], weight: Hashable) -> AttributeReader:
    roles = {name: role_of(str(name)) for name in {name for _, data in graph.nodes(data=True) for name in data}}
    for label, data in graph.nodes(data=True):
        builder.vertex(label)
        for name, value in data.items():
            check_attribute(builder, name, roles[name], value)
    reader = AttributeReader(builder, (data for _, _, data in graph.edges(data=True)), weight)
    add_edges(builder, (reader.edge(*edge) for edge in graph.edges(data=True)))
    return reader


def to_networkx(instance: Instance, weight: str) -> nx.Graph[Any]:
    import networkx as nx

    graph: nx.Graph[Any] = nx.Graph(name=instance.name, problem=str(instance.problem))
    graph.add_nodes_from(instance.labels)
    for label, demand, separation in zip(
        instance.labels, instance.demands or (), instance.separations or (), strict=False
    ):
        graph.nodes[label].update(demand=demand, separation=separation)
    labels = instance.labels
    graph.add_weighted_edges_from([(labels[u], labels[v], d) for u, v, d in instance.edge_list()], weight=weight)
    return graph
