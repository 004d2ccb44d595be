"""The graph formats of other tools, known by their content."""

import json

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from support import TESTS, named_edges

import cdgp

FILES = TESTS / "data" / "files"
GRAPH = cdgp.read(FILES / "node-link.json")
GRAPHML, GML = (FILES / "graph.graphml").read_text(), (FILES / "graph.gml").read_text()
MARKET = "%%MatrixMarket matrix coordinate integer symmetric\n% note\n3 3 2\n2 1 4\n3 2 5\n"
WRITERS = {
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "edgelist": nx.write_edgelist,
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))),
}


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".col", ".dat"])
@pytest.mark.parametrize("attribute", ["weight", "distance", "Abstand"])
@pytest.mark.parametrize("writer", WRITERS)
def test_the_content_decides(tmp_path, writer, attribute, suffix):
    WRITERS[writer](GRAPH.to_networkx(weight=attribute), path := tmp_path / f"g{suffix}")
    assert named_edges(cdgp.read(path)) == named_edges(GRAPH)
    assert cdgp.read(path, distance_column="none").max_distance == 1
    with pytest.raises(cdgp.InputError, match="names 'cost', but no table has"):
        cdgp.read(path, distance_column="cost")


@pytest.mark.parametrize("writer", WRITERS)
def test_parallel_edges_and_constraints(tmp_path, writer):
    path, graph = tmp_path / "g.txt", nx.MultiGraph([("a", "b", {"weight": 5}), ("a", "b", {"weight": 2})])
    WRITERS[writer](graph, path)
    assert cdgp.read(path).max_distance == 5
    with pytest.raises(cdgp.InputError, match="one distance"):
        cdgp.read(path, "mineq")
    WRITERS[writer](nx.Graph([("a", "b", {"weight": 5, "relation": "="})]), path)
    assert cdgp.read(path).is_exact.tolist() == [True]


@pytest.mark.parametrize("writer", ["graphml", "gml", "json"])
def test_the_problem_and_demands_travel(tmp_path, writer):
    plan = cdgp.Instance.from_edges([("a", "b", 2)], vertices=["z"], demands={"a": 3}, separations={"a": 4})
    for instance in (plan, GRAPH.with_problem("mineq")):
        WRITERS[writer](graph := instance.to_networkx(), path := tmp_path / "g.txt")
        assert cdgp.read(path, demands=None) == instance
    graph.nodes["hill"]["fixed"] = 3
    WRITERS[writer](graph, path)
    assert (3,) in cdgp.read(path).fixed


@pytest.mark.parametrize(
    "content",
    [
        GRAPHML.replace("utf-8", "utf-16").encode("utf-16"),
        GRAPHML[GRAPHML.index("<graphml") :].replace(' xmlns="http://graphml.graphdrawing.org/xmlns"', ""),
        GRAPHML.replace('"long" />', '"long"><default>4</default></key>').replace('<data key="d0">4</data>', ""),
        GRAPHML.replace(' attr.name="weight"', "").replace("d0", "weight"),
        'Creator "igraph"\nVersion 1\n' + GML.replace("graph [", "graph\n["),
        " ".join(GML.split()),
        GML.replace("  edge [", "  edge [ source 1 target 0 weight 3 ]\n  edge [", 1),
        (FILES / "networkx.edgelist").read_text().replace(": 3", ": np.int64(3)"),
    ],
)
def test_dialects(read, content):
    assert named_edges(read(content, "g.txt")) == named_edges(GRAPH)


@pytest.mark.parametrize("n", [2, 7, 70])
def test_graph6_sparse6_and_matrix_market(tmp_path, n):
    instance, path = cdgp.generate.random_graph(n), tmp_path / "g.mtx"
    for write in (nx.write_graph6, nx.write_sparse6):
        for header in (True, False):
            write(instance.to_networkx(), tmp_path / "g.txt", header=header)
            assert cdgp.read(tmp_path / "g.txt").edge_list() == instance.with_uniform(1).edge_list()
    matrix = instance.to_matrix()
    for stored in (matrix, np.triu(matrix), scipy.sparse.coo_array(matrix * 1.0), scipy.sparse.triu(matrix)):
        scipy.io.mmwrite(path, stored)
        assert cdgp.read(path) == instance
    scipy.io.mmwrite(path, scipy.sparse.coo_array(matrix), field="pattern")
    assert cdgp.read(path) == instance.with_uniform(1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("% data\nn = 5;\nedges = [| 1, 2 | 2, 3 |];\n", "MiniZinc"),
        ("E = [|1,2\n|2,3|];\n", "MiniZinc"),
        ("strict graph {\n a -- b\n}\n", "DOT"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        ("param n := 3;\n", "AMPL"),
        ('<?xml version="1.0"?>\n<gexf><graph/></gexf>', "XML of the kind 'gexf'"),
        ("<html>\n<body>1 2</body></html>", "XML of the kind 'html'"),
        ("[[1, 2], [2, 3]]", "not an instance"),
        ("e 1 2\ne 2 3\n", "before the header"),
        ("Dxc\nDxc\n", "holds 2 graphs"),
        (GML[:-3], "line .*not readable as GML"),
        (GRAPHML[:-30], "line .*not readable as GraphML"),
        (GRAPHML.replace('target="hill"', 'target="hil"'), "'hil', which is not among the nodes"),
        (GRAPHML.replace("</graphml>", "<graph/></graphml>"), "holds 2 graphs"),
        (GRAPHML.replace(">4<", ">-4<"), "negative"),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}', "not among the nodes"),
        ("a b {'weight': 1}\nc {}\n", "line 2: an edge must read"),
        (MARKET.replace("3 2 5", "3 2 5.5"), "line 5: .*fractional"),
        (MARKET.replace("3 2 5", "3 2 5 1"), "line 5: "),
        (MARKET.replace("3 2 5", "4 2 5"), "line 5: .*outside"),
        (MARKET.replace("3 2 5\n", ""), "cut short"),
        (MARKET.replace("3 3 2", "3 4 2"), "line 3: .*square"),
        (MARKET.replace("integer", "complex"), "line 1: .*real numbers"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, cause):
    with pytest.raises(cdgp.InputError, match=cause):
        read(text, "g.txt")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GRAPHML.replace("<graphml", '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml'), "entities"),
        (GRAPHML.replace("<graphml", '<!DOCTYPE g [<!ENTITY a SYSTEM "other.xml">]><graphml'), "entities"),
        (":~~~~~~~~", "over the limit"),
        (">>graph6<<~~~~~~~~", "over the limit"),
        ("~@??" + "~" * (4096 * 4095 // 12), "number of edges.*over the limit"),
        (MARKET.replace("3 3 2", "9000000 9000000 2"), "over the limit"),
        (MARKET.replace("3 3 2", "3 3 900000000000"), "over the limit"),
        ("%%MatrixMarket matrix array real general\n1000000 1000000\n1\n", "over the limit"),
        ("graph [" + "node [ ]" * 2_000_001 + "]", "over the limit"),
        ("9000000 2\n1 2 1\n2 3 1\n", "over the limit"),
    ],
    ids=range(10),
)
def test_the_limits_hold(read, text, cause):
    with pytest.raises(cdgp.InputError, match=cause):
        read(text, "g.txt")


SAMPLES = [MARKET.encode(), *(path.read_bytes() for path in sorted(FILES.iterdir()) if path.suffix != ".xlsx")]


@settings(max_examples=1500)
@given(data=st.data())
def test_damaged_samples_never_end_in_a_traceback(tmp_path, data):
    content = bytearray(data.draw(st.sampled_from(SAMPLES)))
    pieces = st.sampled_from([b"", b"\n", b'"', b",", b" ", b":", b"[", b"{}", b"#", b"0", b"9" * 5000, "²".encode()])
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, 1000)) % (len(content) + 1)
        content[start : start + data.draw(st.sampled_from([0, 1, 2, 9, 999]))] = data.draw(pieces)
    (path := tmp_path / "g.txt").write_bytes(content)
    options = {"demands": [None, True], "header": [None, True, False], "layout": [None, "edges", "matrix", "adjacency"]}
    try:
        cdgp.read(path, **{name: data.draw(st.sampled_from(values)) for name, values in options.items()})
    except cdgp.InputError as error:
        assert error.file == str(path)
