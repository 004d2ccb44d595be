"""Instances to and from NetworkX graphs. The attributes of the edges, and those of the nodes, are read as a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.io.builder import Builder, refuse_features
from cdgp.io.objects.edges import builder_for, with_demands
from cdgp.io.options import Choices, Given
from cdgp.io.tables.cells import add_cells, settle_cell_roles
from cdgp.io.tables.columns import Table
from cdgp.io.tables.edge_list import add_edges
from cdgp.io.tables.grid import Grid, text_of
from cdgp.io.tables.headings import LIST_ROLES, Role
from cdgp.io.tables.names import Names
from cdgp.io.tables.strays import check_strays
from cdgp.problem.features import KINDS
from cdgp.problem.instance import Instance, PerVertex, Problem

if TYPE_CHECKING:
    import networkx as nx

# A program's graph may use the names for something else, as layouts use `fixed`. So it has to say whether it does.
_HAS_LISTS = "color_lists"


def from_networkx(
    graph: nx.Graph[Any],
    problem: Problem | str | None,
    weight: str | None,
    demands: PerVertex | None,
    separations: PerVertex | None,
    lists: bool | None,
    columns: Given | None,
) -> Instance:
    names = {name for *_, data in graph.edges(data=True) for name in data}
    if weight not in (*names, None, "weight") and graph.size():
        raise InputError(
            f"no edge has the attribute {quoted(weight)}; they have {', '.join(map(quoted, names)) or 'none'}"
        )
    # Naming the attribute settles it, since a program's graph carries all sorts of things.
    choices = Choices(
        columns, distance_column="none" if weight is None else f"edges!{weight}" if weight in names else None
    )
    builder = builder_for(Problem(problem or graph.graph.get("problem", "mingeq")), demands, choices=choices)
    add_graph(builder, graph, list(map(builder.vertex, graph)), graph.graph.get(_HAS_LISTS) if lists is None else lists)
    if graph.size():
        choices.check_found()
    return with_demands(builder, demands, separations).build(str(graph.name or "instance"))


def _table_of(items: Sequence[Mapping[Any, Any]], place: str, builder: Builder) -> Table:
    names = list(dict.fromkeys(name for data in items for name in data))
    # The first column keeps the row of an item that has no attributes.
    rows = (["1", *(text_of(data.get(name)) for name in names)] for data in items)
    details = {"name": f"{place}s", "is_main": False, "place": place, "file": builder.file}
    grid = Grid.of(rows, choices=builder.options.choices, is_ours=True, **details)
    return Table(grid, ["", *map(str, names)], range(1, len(names) + 1))


def add_attributed_edges(builder: Builder, edges: Sequence[tuple[int, int, Mapping[Any, Any]]]) -> None:
    table = _table_of([data for *_, data in edges], "edge", builder)
    u, v = np.array([edge[:2] for edge in edges], np.int64).reshape(-1, 2).T
    lacks_distances = add_edges(table, np.arange(len(u)), u, v, builder, None)
    if builder.file is None and not lacks_distances:
        table.take(table.with_role(Role.UNKNOWN, Role.DOUBTFUL, Role.COLOR, Role.DEMAND))
    check_strays(table, Names(()), (), of_edges=True, lacks_distances=lacks_distances)
    builder.account += table.account


def add_graph(builder: Builder, graph: nx.Graph[Any], numbers: Iterable[int], lists: bool | None = True) -> None:
    """Add a graph whose nodes have these numbers. `lists` is whether attributes such as `fixed` list colors."""
    number = dict(zip(graph, numbers, strict=True))
    add_attributed_edges(builder, [(number[u], number[v], data) for u, v, data in graph.edges(data=True)])
    table = _table_of([data for _, data in graph.nodes(data=True)], "node", builder)
    for column in table.free if builder.file is None else ():
        if column.role in LIST_ROLES and lists is None and column.values and not column.is_chosen:
            raise InputError(f"the {column} may list colors; pass color_lists=True or color_lists=False")
        is_read = column.role in (Role.DEMAND, Role.SEPARATION) or column.heading == "separation"
        if not (column.is_chosen or is_read or (lists and column.role in LIST_ROLES)):
            column.role = Role.IGNORE
        column.is_chosen |= column.role in LIST_ROLES
    settle_cell_roles(table, builder)
    add_cells(table, np.array(list(number.values()), np.int64), builder)
    check_strays(table, Names(()), (), of_edges=False, lacks_distances=False)
    builder.account += table.account


def to_networkx(instance: Instance, weight: str) -> nx.Graph[Any]:
    import networkx as nx

    refuse_features(instance, "a graph", held=("relations", *KINDS))
    graph: nx.Graph[Any] = nx.Graph(name=instance.name, problem=str(instance.problem))
    graph.add_nodes_from(instance.labels)
    for label, demand, separation in zip(
        instance.labels, instance.demands or (), instance.separations or (), strict=False
    ):
        graph.nodes[label].update(demand=demand, separation=separation)
    labels = instance.labels
    graph.add_weighted_edges_from([(labels[u], labels[v], d) for u, v, d in instance.edge_list()], weight=weight)
    if instance.restricts_colors:
        graph.graph[_HAS_LISTS] = True
    for kind in KINDS:
        for label, colors in zip(labels, getattr(instance, kind) or (), strict=False):
            if colors or (colors == () and kind == "allowed"):
                graph.nodes[label][kind] = list(colors)
    if instance.exact_pairs is not None:
        for (u, v, _), is_exact in zip(instance.edge_list(), instance.is_exact, strict=True):
            graph.edges[labels[u], labels[v]]["relation"] = "=" if is_exact else ">="
    return graph
