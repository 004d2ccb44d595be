"""Instances from Python objects: the right one, or a message that names the cause."""

import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from support import named_edges

import cdgp
from cdgp import Instance

EDGES = [("a", "b", 4), ("b", "c", 2)]
PATH = Instance.from_edges(EDGES)
MATRIX = PATH.to_matrix()


def test_networkx_edges_that_carry_another_attribute():
    graph = PATH.to_networkx(weight="distance")
    with warnings.catch_warnings(action="error"):
        assert Instance.from_networkx(graph, weight="distance") == Instance.from_networkx(graph) == PATH
        assert Instance.from_networkx(graph, weight=None) == PATH.with_uniform(1)
        assert Instance.from_networkx(nx.empty_graph(2), weight="d").n == 2
    with pytest.raises(cdgp.InputError, match="no edge has the attribute 'dist'; they have 'distance'"):
        Instance.from_networkx(graph, weight="dist")
    with pytest.raises(cdgp.InputError, match=r"columns=\{'cost': 'distance'"):
        Instance.from_networkx(costly := PATH.to_networkx(weight="cost"))
    assert Instance.from_networkx(costly, columns={"cost": "distance"}) == PATH
    graph.add_edge("a", "c")
    with pytest.raises(cdgp.InputError, match="edge 2: the edge has no distance in the attribute 'distance'"):
        Instance.from_networkx(graph, weight="distance")


def test_networkx_attributes_that_would_change_the_problem():
    graph = PATH.to_networkx()
    graph.nodes["a"]["fixed"] = 3
    with pytest.raises(cdgp.InputError, match="color_lists=True or color_lists=False"):
        Instance.from_networkx(graph)
    graph.edges["a", "b"]["relation"] = "="
    instance = Instance.from_networkx(graph, color_lists=True)
    assert instance.features == ("relations", "fixed")
    assert Instance.from_networkx(graph, color_lists=False).fixed is None


def test_mappings_and_views_of_edges():
    mapping, multigraph = {(u, v): d for u, v, d in EDGES}, nx.MultiGraph(PATH.to_networkx())
    views = [
        multigraph.edges(data=True),
        multigraph.edges(data="weight", keys=True),
        multigraph.edges(keys=True, data=True),
    ]
    for edges in (mapping, mapping.items(), {pair: {"weight": d} for pair, d in mapping.items()}, *views):
        assert Instance.from_edges(edges) == PATH
    for edges in (dict.fromkeys(mapping), nx.MultiGraph(list(mapping)).edges):
        assert Instance.from_edges(edges) == PATH.with_uniform(1)
    for edges, cause in ((multigraph.edges, "leaves out 'weight'"), (list(mapping.items()), "as a dict")):
        with pytest.raises(cdgp.InputError, match=cause):
            Instance.from_edges(edges)
    for other in (nx.grid_2d_graph(2, 2), PATH.to_frame(), {"a": ["b"]}, {(0, 0): [(0, 1)]}):
        with pytest.raises(cdgp.InputError):
            Instance.from_edges(other)


@pytest.mark.parametrize(
    "rows", [[(1, 2, 3), ("1", 3, 1), (2.0, "3", 1)], [("a", "b", 3), (" b", "c", 1), ("c ", "a", 1)]]
)
def test_a_frame_reads_as_its_file_does(tmp_path, rows):
    frame = pd.DataFrame(rows, columns=["u", "v", "distance"])
    frame.to_csv(tmp_path / "g.csv")
    assert Instance.from_frame(frame) == cdgp.read(tmp_path / "g.csv")


def test_frames_with_further_columns_or_odd_labels():
    frame = pd.DataFrame({"source": [" a", "b"], "target": ["b", "c"], "key": [0, 0]})
    instance = Instance.from_frame(frame)
    assert instance.labels == (" a", "b", "c") and instance.max_distance == 1
    numbered = pd.read_csv(io.StringIO(",1,2,3,TRX\n1,0,4,0,2\n2,4,0,2,1\n3,0,2,0,1\n"), index_col=0)
    numbered.index = pd.Index([1, 2, 3], dtype=object)
    instance = Instance.from_frame(numbered)
    assert (instance.edge_list(), instance.demands) == (PATH.edge_list(), (2, 1, 1))


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX.astype(str),
        MATRIX.astype(float).astype(str),
        [["0", "4", ""], [None, "-", 2], ["NA", " 2 ", pd.NA]],
        np.ma.masked_equal(np.where(MATRIX, MATRIX, 99), 99),
        pd.DataFrame(MATRIX, list("abc"), list("abc"))[["c", "a", "b"]],
        scipy.sparse.csr_matrix(MATRIX),
        scipy.sparse.coo_array(([4, 2, 0], ([0, 1, 0], [1, 2, 2])), shape=(3, 3)),
    ],
    ids=range(7),
)
def test_matrices(matrix):
    assert Instance.from_matrix(matrix, "mineq", labels="abc") == PATH.with_problem("mineq")


@pytest.mark.parametrize("dtype", [bool, "boolean", object])
def test_boolean_frames(dtype):
    frame = pd.DataFrame(MATRIX > 0, list("abc"), list("abc")).astype(dtype)
    assert Instance.from_frame(frame) == Instance.from_matrix(frame, labels="abc") == PATH.with_uniform(1)


def test_a_large_sparse_matrix_is_never_made_dense():
    instance = Instance.from_matrix(scipy.sparse.coo_array(([7], ([0], [199_999])), shape=(200_000, 200_000)))
    assert named_edges(instance) == {frozenset(("0", "199999")): 7}
    with pytest.raises(cdgp.InputError, match="limit"):
        Instance.from_matrix(scipy.sparse.coo_array((10**9, 10**9)))


def test_the_generators_are_a_module():
    from cdgp.generate import planted

    assert planted is cdgp.generate.planted


def test_verify_takes_arrays_and_series():
    cells = cdgp.Instance.from_edges([("a", "b", 2)], demands=2, separations=4)
    for form in (np.array, pd.Series, tuple, set, lambda own: np.array(own, np.uint8)):
        assert cdgp.verify(cells, {"a": form([1, 5]), "b": form([3, 7])}) is None
        assert "at least 2" in cdgp.verify(cells, {"a": form([1, 5]), "b": form([4, 8])})
    assert cdgp.verify(cells, np.array([[1, 5], [3, 7]])) is None
    edge = cdgp.Instance.from_edges([(2, 1, 2)], allowed={2: [5]})
    for colors in (pd.Series({1: 3, 2: 5}), np.array([5, 3]), [5, 3], {1: np.array(3), 2: np.int8(5)}):
        assert cdgp.verify(edge, colors) is None
    assert "not among" in cdgp.verify(edge, np.array([3, 5]))
    with pytest.raises(cdgp.InputError, match="lists 2 colors"):
        cdgp.verify(edge, [1])


@pytest.mark.parametrize("separations", [[0, 3], [0, 0]])
def test_a_separation_of_0_is_not_lost_in_a_matrix(separations):
    cells = cdgp.Instance.from_edges([(0, 1, 1)], demands=2, separations=separations)
    assert cdgp.Instance.from_matrix(cells.to_matrix(), demands=2) == cells


def test_a_0_on_the_diagonal_of_another_matrix():
    assert cdgp.Instance.from_matrix([[0, 2], [2, 0]], demands=2).separations == (1, 1)
    with pytest.raises(cdgp.InputError, match="the diagonal is 0 at 0"):
        cdgp.Instance.from_matrix([[0, 2], [2, 3]], demands=2)


def test_repeated_entries_of_a_sparse_matrix_are_not_added_up():
    with pytest.raises(cdgp.InputError, match="1 repeated entry"):
        Instance.from_matrix(scipy.sparse.coo_array(([2, 2], ([0, 0], [1, 1])), shape=(2, 2)))
