"""`--labeling`, and files of many graphs."""

import csv
import gzip
import subprocess
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from matplotlib.figure import Figure
from support import COMMAND, HELPERS

import cdgp
from cdgp.cli import graphs

GRAPHS = [graph for graph in nx.graph_atlas_g()[2:53] if nx.is_connected(graph)]
CODES = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in GRAPHS)


def rows_in(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.fixture
def sweeps(monkeypatch):
    monkeypatch.setattr(graphs, "MOST_IN_A_STUDY", 5)


@pytest.mark.parametrize(
    ("graph", "rule", "number"),
    [(nx.petersen_graph(), "2,1", 9), (nx.path_graph(6), "radio", 13), (nx.cycle_graph(7), "L(2, 1)", 4)],
)
def test_the_answer_has_the_number_of_the_literature(cli, graph, rule, number):
    nx.write_graph6(graph, "g.g6")
    outcome = cli("solve", "g.g6", "--labeling", rule, "--out", "r.json", "--certificate", "p.cert")
    assert f"span         {number + 1}" in outcome.out and f"number {number}," in outcome.out
    checked = cli("verify", "g.g6", "r.json", "--certificate", "p.cert")
    assert checked.code == 0 and "the labeling" in checked.out and "certified" in checked.out
    assert cli("verify", "g.g6", "r.json", "--labeling", "1,1").code == 2


def test_the_plot_and_a_json_file_keep_the_users_graph(cli):
    nx.write_graph6(nx.path_graph(6), "g.g6")
    assert cli("convert", "g.g6", "g.json", "--labeling", "radio").code == 0
    instance = cdgp.read("g.json")
    assert instance == cdgp.generate.radio_labeling(nx.path_graph(6))
    axes = cdgp.plots.graph(instance, cdgp.solve(instance), Figure().subplots())
    assert len(axes.collections[0].get_segments()) == 5
    for changed in instance.with_uniform(1), instance.subgraph([0, 1]), instance.posed(forbid=[0, 2]):
        cdgp.write(changed, "changed.json")
        assert changed.labeling is None and cdgp.read("changed.json") == changed
    for changed in replace(instance, edges=instance.edges[1:]), instance.posed(relax="demands", max_color=5):
        cdgp.write(changed, "changed.json")
        assert cdgp.read("changed.json") == changed


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("u,v,distance\na,b,3\n", ["2,1"], "--uniform 1"),
        ("u,v\na,b\nc,d\n", ["radio"], "not connected"),
        ("u,v\na,b\n", ["2;1"], "such as 2,1"),
        ("u,v\na,b\n", ["2,1", "--problem", "mineq"], "mingeq"),
        ("u,v\na,b\n", ["2,1", "--forbid", "0,2"], "one of them"),
    ],
)
def test_a_labeling_that_would_drop_something_is_refused(cli, text, flags, cause):
    Path("g.csv").write_text(text)
    outcome = cli("solve", "g.csv", "--labeling", *flags)
    assert outcome.code == 2 and cause in outcome.err


@pytest.mark.parametrize(
    "content",
    [
        CODES,
        gzip.compress(CODES),
        b">>graph6<<" + CODES.replace(b"\n", b"\r\n") + b"\r\n",
        CODES.decode().encode("utf-16"),
        b"".join(map(nx.to_sparse6_bytes, GRAPHS)),
    ],
    ids=["plain", "packed", "header", "utf-16", "sparse6"],
)
def test_each_line_is_a_graph(tmp_path, content):
    (tmp_path / "graphs.txt").write_bytes(content)
    assert list(cdgp.read_graphs(tmp_path / "graphs.txt")) == list(map(cdgp.Instance.from_networkx, GRAPHS))
    assert len(cdgp.compare(tmp_path / "graphs.txt", ["dsatur"]).instances) == len(GRAPHS)


def test_a_study_and_a_sweep_give_the_same_table(cli, monkeypatch):
    Path("all.g6").write_bytes(CODES)
    flags = "all.g6", "--labeling", "2,1", "--solvers", "auto,sat"
    assert cli("compare", *flags, "--out", "study").code == 0
    assert all(item.labeling for item in cdgp.load_study("study").instances.values())
    monkeypatch.setattr(graphs, "MOST_IN_A_STUDY", 5)
    tables = rows_in(Path("study/graphs.csv").read_text()), rows_in(cli("compare", *flags, "--jobs", 2).out)
    expected = [
        (max(dict(graph.degree).values()), cdgp.solve(cdgp.generate.distance_labeling(graph, (2, 1))).span - 1)
        for graph in GRAPHS
    ]
    for rows in tables:
        assert [(int(row["max_degree"]), int(row["labeling_number"])) for row in rows] == expected
        assert [row["graph6"] for row in rows] == CODES.decode().split()
    assert len(cli("compare", "all.g6", "--json").json["graphs"]) == len(GRAPHS)


def test_a_stream_comes_from_standard_input(tmp_path):
    command = [*COMMAND, "compare", "-", "--solvers", "auto", "--out", tmp_path]
    subprocess.run(command, input=CODES, check=True, capture_output=True)
    assert len(rows_in((tmp_path / "graphs.csv").read_text())) == len(GRAPHS)


def test_a_faulty_line_is_named_and_costs_no_earlier_row(cli, sweeps):
    Path("all.g6").write_bytes(CODES + b"D?\n")
    outcome = cli("compare", "all.g6", "--out", "out")
    assert outcome.code == 2 and f"line {len(GRAPHS) + 1}" in outcome.err
    assert len(rows_in(Path("out/graphs.csv").read_text())) == len(GRAPHS)


def test_a_late_false_claim_voids_the_earlier_ones_of_a_sweep(cli, sweeps):
    Path("all.g6").write_bytes(CODES)
    outcome = cli("compare", "all.g6", "--solvers", f"dsatur,{HELPERS / 'faulty.py'}:ClaimsAllDifferent")
    assert outcome.code == 1 and "CONTRADICTION" in outcome.err
    assert {row["verdict"] for row in rows_in(outcome.out)} == {"open", "contradiction"}
