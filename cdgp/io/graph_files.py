"""The formats that NetworkX reads. Sizes are checked before it parses, and what it drops or merges afterward."""

from __future__ import annotations

import ast
import io
import re
from collections.abc import Callable
from typing import Any

import networkx as nx

from cdgp.errors import InputError, counted, quoted
from cdgp.io import files
from cdgp.io.builder import Builder
from cdgp.io.detection import Format, graph6_size, unread
from cdgp.io.labels import label_from_json
from cdgp.io.objects.graphs import add_graph
from cdgp.io.tables.names import add_vertices
from cdgp.limits import MAX_EDGES, MAX_VERTICES, check_limit
from cdgp.problem.instance import Problem

_MOST_LISTED = {"node": MAX_VERTICES, "edge": 2 * MAX_EDGES}
_GRAPH6_BITS = bytes((byte - 63).bit_count() for byte in range(256))
# numpy 2 prints its scalars as calls, which NetworkX writes out but cannot read back.
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def read(kind: Format, content: Any, builder: Builder) -> None:
    """Read the text of a graph file, or for JSON the parsed document."""
    name, parse = {
        Format.XML: ("GraphML", _graphml),
        Format.GML: ("GML", _gml),
        Format.GRAPH6: ("graph6 or sparse6", _graph6),
        Format.JSON: ("node-link JSON", _node_link),
        Format.EDGE_LIST: ("a NetworkX edge list", _edge_list),
    }[kind]
    with files.explained(name):
        graph = parse(content)
    if graph.graph.get("problem") in tuple(Problem):
        builder.problem = Problem(graph.graph["problem"])
    builder.account.append(name)
    if kind in (Format.JSON, Format.GRAPH6):
        numbers = list(map(builder.vertex, graph))
    else:
        numbers = add_vertices(builder, list(map(str, graph)), keeps_order=True, is_declared=kind != Format.EDGE_LIST)
    add_graph(builder, graph, numbers)


def _check_listed(element: str, count: int) -> int:
    check_limit(f"the number of {element}s listed", count, _MOST_LISTED[element])
    return count


def _count(pattern: str, text: str) -> int:
    return sum(1 for _ in re.finditer(pattern, text))


def _graphml(text: str) -> nx.Graph[Any]:
    files.refuse_xml_entities(text)
    tags = re.sub(r"(?s)<!--.*?(-->|\Z)|<!\[CDATA\[.*?(\]\]>|\Z)", "", text)
    if (root := re.search(r"<(?:\w+:)?(\w+)", tags)) and root[1] != "graphml":
        raise unread(f"XML of the kind {quoted(root[1])}")
    nodes, edges = (_check_listed(element, _count(rf"<(\w+:)?{element}[\s/>]", tags)) for element in _MOST_LISTED)
    if (graphs := _count(r"<(\w+:)?graph[\s/>]", tags)) != 1:
        raise InputError(f"holds {graphs} graphs, side by side or nested; an instance is one")
    # The text is decoded already, and NetworkX finds nothing without the namespace.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    text = re.sub(
        r"<graphml(?![^>]*\bxmlns\s*=)", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', text, count=1
    )
    # It also applies a default only under `for="edge"` or `for="node"`, and knows a key only by `attr.name`.
    text = re.sub(
        r"""<key\b(?![^>]*\b(?:attr\.name|yfiles\.type)\b)(?=[^>]*\bid=("[^"]*"))""", r"<key attr.name=\1", text
    )
    text = re.sub(r"""(<key\b[^>]*\bfor=)["']all["']""", r'\1"edge"', text)
    graph: nx.Graph[Any] = nx.read_graphml(io.BytesIO(text.encode()), force_multigraph=True)
    _check_complete(graph, nodes, edges)
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        for *_, data in items:
            data.update(graph.graph[f"{kind}_default"] | data)
    return graph


def _gml(text: str) -> nx.Graph[Any]:
    for element in _MOST_LISTED:
        _check_listed(element, _count(rf"\b{element}\s*\[", text))
    # Only in a multigraph may a pair be listed twice.
    text = re.sub(r"\bmultigraph[ \t]+[01]\b", "", text)
    text = re.sub(r"^([^#\n]*?\bgraph\s*\[)", r"\1 multigraph 1 ", text, count=1, flags=re.MULTILINE)
    graph: nx.Graph[Any] = nx.parse_gml(text.splitlines(), label="id")
    labels = {v: data.pop("label") for v, data in graph.nodes(data=True) if isinstance(data.get("label"), str | int)}
    return nx.relabel_nodes(graph, labels) if len(set(map(str, labels.values()))) == len(graph) else graph


def _graph6(text: str) -> nx.Graph[Any]:
    lines = text.split()
    if len(lines) != 1:
        raise InputError(
            f"holds {len(lines):,} graphs, one a line; an instance is one, so name the file to `cdgp compare`"
        )
    line = re.sub(r"^>>\w+<<", "", lines[0])
    if not re.fullmatch(r":?[?-~]+", line):
        raise InputError("not graph6 or sparse6: the characters must lie between ? and ~", line=1)
    is_sparse = line.startswith(":")
    n, used = graph6_size(line[is_sparse:])
    check_limit("the number of vertices", n, MAX_VERTICES)
    if is_sparse:
        _check_listed("edge", 6 * len(line) // (1 + max(1, (n - 1).bit_length())))
    else:
        bits = line[used:].encode().translate(_GRAPH6_BITS)
        check_limit("the number of edges", sum(count * bits.count(count) for count in range(1, 7)), MAX_EDGES)
    decode: Callable[..., nx.Graph[Any]] = nx.from_sparse6_bytes if is_sparse else nx.from_graph6_bytes
    return decode(line.encode())


def _node_link(document: Any) -> nx.Graph[Any]:
    key = "links" if "links" in document else "edges"
    nodes, links = document["nodes"], document[key]
    for items, element in ((nodes, "node"), (links, "edge")):
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise InputError(f"in node-link JSON, `nodes` and `{key}` are lists of objects")
        _check_listed(element, len(items))
    if others := sorted(document.keys() - {"nodes", key, "directed", "multigraph", "graph"}):
        raise InputError(f"unknown key {quoted(others[0])} in node-link JSON; it may matter, so remove it if not")
    # Without its key, no edge replaces another.
    links = [{field: value for field, value in link.items() if field != "key"} for link in links]
    for item in (*nodes, *links):
        item.update({end: label_from_json(item[end]) for end in ("id", "source", "target") if end in item})
    settings = document.get("graph") if isinstance(document.get("graph"), dict) else {}
    content = {"graph": settings, "nodes": nodes, "edges": links}
    graph: nx.Graph[Any] = nx.node_link_graph(content, multigraph=True, edges="edges")
    _check_complete(graph, len(nodes), len(links))
    return graph


def _edge_list(text: str) -> nx.Graph[Any]:
    graph: nx.Graph[Any] = nx.MultiGraph()
    for number, line in enumerate(map(str.strip, files.lines_of(text)), 1):
        if line and not line.startswith(("#", "%")):
            ends, brace, rest = line.partition("{")
            mark = next((mark for mark in "\t,;" if ends.rstrip(" ").endswith(mark)), None)
            try:
                u, v = filter(None, map(str.strip, ends.split(mark)))
                graph.add_edges_from([(u, v, dict(ast.literal_eval(brace + _NUMPY_SCALAR.sub(r"\1", rest))))])
            except (ValueError, SyntaxError, TypeError, RecursionError):
                raise InputError(f"an edge must read `U V {{attributes}}`, not {quoted(line)}", line=number) from None
            _check_listed("edge", number)
    return graph


def _check_complete(graph: nx.Graph[Any], nodes: int, edges: int) -> None:
    if len(graph) > nodes > 0:
        raise InputError(f"an edge ends at {quoted(list(graph)[nodes])}, which is not among the nodes")
    if len(graph) < nodes or graph.number_of_edges() != edges:
        listed = f"lists {counted(nodes, 'node')} and {counted(edges, 'edge')}"
        raise InputError(f"{listed}, but only {len(graph)} and {graph.size()} are distinct; an id is given twice")
