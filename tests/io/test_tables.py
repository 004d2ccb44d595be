"""Tables as people's tools save them: each is read rightly, or gets a message whose flag settles it."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import replace

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from support import TESTS, named_edges

import cdgp

FILES = TESTS / "data" / "files"
CASES = {row["file"]: row for row in csv.DictReader((FILES / "expected.csv").read_text().splitlines())}
SETTLED_BY = {"first-edge-short.txt": ["--layout", "edges"], "lower-triangle.txt": ["--no-diagonal"]}
REFUSED = {"uncalculated.xlsx": "never calculated.*save it"}

PAIRS = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (1, 5)]
DISTANCES = [3, 1, 2, 4, 2, 1]
NAMES = {1: "north", 2: "east", 3: "south", 4: "west", 5: "hill"}
DEMANDS = [2, 1, 2, 1, 1]
MATRIX = ["3,3,1,0,1", "3,3,2,0,0", "1,2,3,4,0", "0,0,4,3,2", "1,0,0,2,3"]


def lines(template, label=lambda v: v):
    rows = enumerate(zip(PAIRS, DISTANCES, strict=True), 1)
    return "".join(template.format(i=i, j=i - 1, u=label(u), v=label(v), d=d) + "\n" for i, ((u, v), d) in rows)


def expected(weighted, label=lambda v: v):
    rows = zip(PAIRS, DISTANCES, strict=True)
    return {frozenset((str(label(u)), str(label(v)))): d if weighted else 1 for (u, v), d in rows}


@pytest.mark.parametrize("name", sorted(CASES.keys() - REFUSED.keys()))
def test_the_sample_files(cli, name):
    case, flags = CASES[name], SETTLED_BY.get(name, [])
    if flags:
        assert case["may_ask"] == "yes" and " ".join(flags) in cli("info", FILES / name).err
    flags += case["flags"].split()
    assert cli("solve", FILES / name, "--solver", "sat", "--json", *flags).json["span"] == int(case["span"])
    assert cli("info", FILES / name, "--json", *flags).json["vertices"] == int(case["vertices"])


@pytest.mark.parametrize("name", REFUSED)
def test_the_sample_files_that_are_refused(cli, name):
    outcome = cli("solve", FILES / name)
    assert outcome.code == 2 and re.search(REFUSED[name], outcome.err)


def test_compare_takes_every_kind_in_a_folder(cli):
    outcome = cli("compare", FILES, "--solvers", "sat", "--json")
    spans = {run["instance"]: run["span"] for run in outcome.json["runs"]}
    plain = {name for name, case in CASES.items() if not case["flags"]} - REFUSED.keys() - SETTLED_BY.keys()
    assert {name: spans[name] for name in plain} == {name: int(CASES[name]["span"]) for name in plain}
    assert all(name in outcome.err for name in [*REFUSED, *SETTLED_BY])


@pytest.mark.parametrize("command", [["solve", "--solver", "sat"], ["info"], ["convert", "out.col"]])
def test_the_commands_say_how_they_read_a_table(cli, command):
    assert (
        "read as an edge list; header on line 1; vertices in column 'Source' and column 'Target'; "
        "every distance 1; not used: column 'Id'\n"
    ) in cli(command[0], FILES / "id-column.csv", *command[1:]).err


@pytest.mark.parametrize("label", [lambda v: v, lambda v: v - 1, lambda v: v + 100, NAMES.get], ids=range(4))
@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("5 6", "{u} {v}"),
        ("5,6", "{u},{v},{d}"),
        ("5\n6", "{u} {v}"),
        ("5", "{u} {v} {d}"),
        ("6 5", "{u} {v} {d}"),
        ("5 5 6", "{u} {v} {d}"),
        ("5 6 20", "{u} {v}"),
        ("5 12", "{u} {v} {d}\n{v} {u} {d}"),
        ("5 6\nu v weight", "{u} {v} {d}"),
        ("vertices 5\nedges 6", "{u} {v}"),
        ("n = 5\nm = 6", "{u} {v} {d}"),
        ("% a comment\n%another\n%", "{u} {v} {d}"),
        ('#made by "me\n# on 3 May, at noon', "{u} {v}"),
        ("# Directed graph\n# FromNodeId\tToNodeId", "{u}\t{v}"),
        ("# source target id", "{u} {v} {i}"),
        ("#source,target,key", "{u},{v},0"),
        ("id,source,target", "{i},{u},{v}"),
        ("id,site,neighbour", "{i},{u},{v}"),
        ("edge,site,neighbour", "e{i},{u},{v}"),
        ("No.,site,neighbour,distance", "{i},{u},{v},{d}"),
        ("Nr;von;nach;Abstand", "{i};{u};{v};{d}"),
        ("Links of May\n#,site,neighbour", "{i},{u},{v}"),
        ("#,from,to", "{i},{u},{v}"),
        ("#\tsite\tneighbour\tgap", "{i}\t{u}\t{v}\t{d}"),
        ("Unnamed: 0,a,b", "{j},{u},{v}"),
        (",Unnamed: 0,from,to", "{j},{j},{u},{v}"),
        ("index,u,v", "{j},{u},{v}"),
        ("link_id,from_node,to_node,Link Type", "{i},{u},{v},2"),
        ("Source,Target,Type,Id,Label,timeset,Weight", "{u},{v},Undirected,{j},,,{d}.0"),
        ("source,target,key,weight", "{u},{v},0,{d}"),
        ("source,target,Label", "{u},{v},{i}"),
        ("from,to,Bemerkung", "{u},{v},checked"),
        ("from,to,built", "{u},{v},2020-01-0{i}"),
        ("from,to,distance,unit,fixed", "{u},{v},{d},kHz,"),
        ("u,relation,v,distance", "{u},>=,{v},{d}"),
        ("site,neighbour,distance,cost", "{u},{v},{d},7"),
        ("type,site,neighbour", "fibre,{u},{v}"),
        ("id,neighbour,Abstand", "{u},{v},{d}"),
        (",0,1", "{j},{u},{v}"),
        (",0,1,2", "{j},{u},{v},{d}"),
        ('"","V1","V2","V3"', '"{i}",{u},{v},{d}'),
        ('"from" "to"', '"{i}" {u} {v}'),
        ('"V1" "V2"', '"{i}" {u} {v}'),
        ("from to weight", "{i} {u} {v} {d}"),
        ("", "{j},{u},{v},{d}"),
    ],
)
def test_what_is_no_edge_is_set_aside(read, top, row, label):
    instance = read(top + "\n" + lines(row, label), "g.txt")
    assert (instance.n, named_edges(instance)) == (5, expected("{d}" in row, label))


def test_counts_add_isolated_vertices_and_can_be_overruled(read):
    assert read("7 6\n" + lines("{u} {v}")).labels == (1, 2, 3, 4, 5, 6, 7)
    with pytest.warns(cdgp.Notice, match="--no-header"):
        assert read("5 6\n" + lines("{u} {v}")).m == 6
    assert read("5 6\n" + lines("{u} {v}"), header=False).m == 7
    assert read("2 4\n" + lines("{u} {v}")).m == 7


def test_counts_that_are_wrong_get_a_message(read):
    with pytest.raises(cdgp.InputError, match=r"line 1: .*cut short.*--header"):
        read("5 9\n" + lines("{u} {v} {d}"))
    with pytest.raises(cdgp.InputError, match=r"seems to count.*--header"):
        read("5 9\n" + lines("{u} {v}"))
    for row in ("{u} {v}", "{u} {v} {d}"):
        assert named_edges(read("5 9\n" + lines(row), header=True)) == expected("{d}" in row)


@pytest.mark.parametrize(("heading", "key"), [("Lücke", "Lücke"), ("channels", "channels"), ("km", "km"), ("", "3")])
def test_numbers_beside_edges_without_distances_need_a_flag(read, heading, key):
    table = f"from,to,{heading}\n" + lines("{u},{v},{d}")
    with pytest.raises(cdgp.InputError, match=f"--column '?{key}=distance'? or .*{key}=ignore"):
        read(table)
    assert named_edges(read(table, columns={key: "distance"})) == expected(True)
    assert named_edges(read(table, columns={key: "ignore"})) == expected(False)


def test_the_flags_that_choose_one_column(read):
    table = "from,to,handovers\n" + lines("{u},{v},{d}0")
    assert named_edges(read(table, distance_column="none")) == expected(False)
    wide = "from,to,Kosten,Abstand\n" + lines("{u},{v},9,{d}")
    for column in ("abstand", "4", 4):
        assert named_edges(read(wide, distance_column=column)) == expected(True)
    assert named_edges(read(lines("{u} {v} {d} 1500000"), vertex_columns="1,2", distance_column=3)) == expected(True)
    with pytest.raises(cdgp.InputError, match="names 'x', but no table"):
        read(wide, distance_column="x")


def test_row_numbers_without_a_heading(read):
    with pytest.raises(cdgp.InputError, match=r"counts the rows.*--column 1=from or --column 1=ignore"):
        read(lines("{i} {u} {v}"))
    assert named_edges(read(lines("{i} {u} {v}"), columns={1: "ignore"})) == expected(False)
    assert named_edges(read(lines("{i} {u} {v}"), vertex_columns=[2, 3], distance_column="none")) == expected(False)
    with warnings.catch_warnings(action="error"):
        assert read("1 2 5\n2 3 4\n3 4 2\n4 1 3\n").max_distance == 5


@pytest.mark.parametrize(
    ("heading", "value"),
    [("fixed", "3"), ("Blocked channels", "1 2"), ("allowed_v", "5")],
)
def test_a_column_that_changes_the_problem_is_refused_by_name(read, heading, value):
    rows = "".join(f"{v},{v + 1},2,\n" for v in range(100))
    for options in ({}, {"distance_column": "distance"}, {"uniform": 1}):
        with pytest.raises(cdgp.InputError, match=f"line 102: the column '{heading}'"):
            read(f"u,v,distance,{heading}\n{rows}0,2,2,{value}\n", **options)
    with pytest.raises(cdgp.InputError, match=heading):
        cdgp.Instance.from_frame(pd.DataFrame([[1, 2, 3, value]], columns=["u", "v", "distance", heading]))


@pytest.mark.parametrize(("heading", "value", "edge"), [("relation", "=", (2, True)), ("Op", ">", (3, False))])
def test_a_column_of_relations_is_read(read, heading, value, edge):
    instance = read(f"u,v,distance,{heading}\n" + "".join(f"{v},{v + 1},2,\n" for v in range(2, 99)) + f"0,1,2,{value}")
    assert (instance.edges[0, 2], instance.is_exact[0]) == edge and not instance.is_exact[1:].any()


def test_a_relation_in_a_column_that_seemed_to_hold_none_is_refused(read):
    with pytest.raises(cdgp.InputError, match="line 102: the column 'type'"):
        read("u,v,distance,type\n" + "".join(f"{v},{v + 1},2,\n" for v in range(100)) + "0,2,2,=\n")


def test_it_is_refused_beside_a_matrix_too(read):
    with pytest.raises(cdgp.InputError, match="line 3: the column 'domain'"):
        read(",a,b,domain\na,0,2,\nb,2,0,7\n")


@pytest.mark.parametrize(
    "text",
    [
        "1 -- 2\n2 -- 3\n",
        "(1, 2)\n(2, 3)\n",
        "1-2\n2-3\n",
        "17\n23\n",
        "a-b: 3\nb-c: 2\n",
        "a: b(3) c(1)\nb: c(2)\n",
        "1 2 3\n2 3\n3 4\n",
        "1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n",
        "5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n",
        "% bip unweighted\n1 1\n1 2\n",
        "name,x,y\na,1,2\nb,3,4\n",
        "cell,TRX\na,2\nb,1\n",
        ",vertex,color\n0,a,1\n1,b,2\n",
        "from,to,adjacent\na,b,yes\nb,c,no\n",
        "1 north\n2 east\n#\n1 2\n",
        "0,1,2,5\n1,1,3,1\n2,2,3,2\n3,3,4,4\n",
    ],
)
def test_what_only_looks_like_an_edge_list_is_refused(read, text):
    with pytest.raises(cdgp.InputError):
        read(text, "g.txt")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.txt", "1: 2 3 5\n2: 1 3\n3: 1 2 4\n4: 3 5\n5: 1 4\n"),
        ("g.txt", "# lists\n5 6\n1 : [2, 3, 5]\n2 : [3]\n3 : [4]\n4 : [5]\n5 : []\n"),
        ("g.csv", "1:2,3,5\n2:3\n3:4\n4:5\n"),
        ("g.txt", "1 2 3 5\n2 3\n3 4\n4 5\n5\n"),
        ("g.csv", 'node,neighbors\n1,"2,3,5"\n2,3\n3,4\n4,5\n'),
        ("g.adjlist", "2 1 3\n3 1 4\n5 1 4\n"),
    ],
)
def test_adjacency_lists(read, name, text):
    assert named_edges(read(text, name)) == expected(False)


def test_adjacency_lists_that_need_the_flag(read):
    with pytest.raises(cdgp.InputError, match="--layout adjacency"):
        read(text := "2 1 3\n3 1 4\n5 1\n4 5\n")
    assert named_edges(read(text, layout="adjacency")) == expected(False)


@st.composite
def graphs(draw):
    """Connected, with more edges than vertices, so that no list of them is square."""
    n = draw(st.sampled_from([5, 6, 9, 45]))
    instance = cdgp.generate.random_graph(n, edges=n + draw(st.integers(1, 4)), seed=draw(st.integers(0, 999)))
    label = draw(st.sampled_from([lambda v: v, lambda v: v + 1, lambda v: 100_000 * (v + 1), "site{}".format]))
    return cdgp.Instance(tuple(map(label, range(n))), instance.edges)


def as_frame(instance, **options):
    return pd.DataFrame(instance.to_matrix(), **options)


WRITERS = {
    "pandas edges": lambda g, path: g.to_frame().dropna().to_csv(path),
    "pandas edges, no names": lambda g, path: pd.DataFrame(g.to_frame().dropna().to_numpy()).to_csv(path),
    "pandas matrix": lambda g, path: as_frame(g, index=g.labels, columns=g.labels).to_csv(path),
    "pandas matrix, gaps": lambda g, path: (
        as_frame(g, index=g.labels, columns=g.labels).replace(0, np.nan).to_csv(path, na_rep="NaN")
    ),
    "pandas matrix, named columns": lambda g, path: as_frame(g, columns=g.labels).to_csv(path),
    "pandas matrix, printed": lambda g, path: path.write_text(
        as_frame(g, index=g.labels, columns=g.labels).rename(columns=str, index=str).to_string()
    ),
    "networkx frame": lambda g, path: nx.to_pandas_edgelist(nx.MultiGraph(g.to_networkx()), edge_key="key").to_csv(
        path
    ),
    "networkx weighted": lambda g, path: nx.write_weighted_edgelist(g.to_networkx(), path),
    "networkx attributes": lambda g, path: nx.write_edgelist(g.to_networkx(), path, delimiter=","),
}


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=25)
@given(graphs())
def test_what_libraries_write(tmp_path, writer, instance):
    WRITERS[writer](instance, path := tmp_path / "g.txt")
    assert named_edges(cdgp.read(path)) == named_edges(instance)


@settings(max_examples=25)
@given(graphs())
def test_what_libraries_write_without_labels_or_distances(tmp_path, instance):
    path, matrix = tmp_path / "g.txt", instance.to_matrix()
    np.savetxt(path, matrix)
    assert cdgp.read(path).edge_list() == instance.edge_list()
    np.savetxt(path, instance.edges, header="u v weight")
    assert cdgp.read(path).edge_list() == instance.edge_list()
    pd.DataFrame(matrix > 0).to_csv(path)
    assert cdgp.read(path).edge_list() == instance.with_uniform(1).edge_list()
    nx.write_adjlist(instance.to_networkx(), path)
    assert named_edges(cdgp.read(path)) == named_edges(instance.with_uniform(1))


@pytest.mark.parametrize(
    "text",
    [
        '"V1" "V2" "V3" "V4" "V5"\n"1" 0 3 1 0 1\n"2" 3 0 2 0 0\n"3" 1 2 0 4 0\n"4" 0 0 4 0 2\n"5" 1 0 0 2 0\n',
        "V1,V2,V3,V4,V5\n0,3,1,0,1\n3,0,2,0,0\n1,2,0,4,0\n0,0,4,0,2\n1,0,0,2,0\n",
        ",X1,X2,X3,X4,X5\n1,0,3,1,0,1\n2,3,0,2,0,0\n3,1,2,0,4,0\n4,0,0,4,0,2\n5,1,0,0,2,0\n",
        ",a.b,c,d,e,f\na b,x,3,1,,1\nc,,x,2,,\nd,,,x,4,\ne,,,,x,2\nf,,,,,x\n",
        "id,cell,a,b,c,d,e,notes\n1,a,0,3,1,0,1,new\n2,b,3,0,2,0,0,\n3,c,1,2,0,4,0,\n4,d,0,0,4,0,2,\n5,e,1,0,0,2,0,\n",
        ",a,b,c,d,e,Total\na,0,3,1,0,1,5\nb,3,0,2,0,0,5\nc,1,2,0,4,0,7\nd,0,0,4,0,2,6\ne,1,0,0,2,0,3\nTotal,5,5,7,6,3,26",
        "1 0 3 1 0 1\n2 3 0 2 0 0\n3 1 2 0 4 0\n4 0 0 4 0 2\n5 1 0 0 2 0\n",
        "5 5\n0 3 1 0 1\n3 0 2 0 0\n1 2 0 4 0\n0 0 4 0 2\n1 0 0 2 0\n",
        "NA 3 1 NA 1\n3 NA 2 NA NA\n1 2 NA 4 NA\nNA NA 4 NA 2\n1 NA NA 2 NA\n",
        "5\n3\n1 2\n0 0 4\n1 0 0 2\n",
        "5\n7\n3 7\n1 2 7\n0 0 4 7\n1 0 0 2 7\n",
        "0 3 1 0 1\n0 2 0 0\n0 4 0\n0 2\n0\n",
        "5\n3 1 0 1\n2 0 0\n4 0\n2\n",
    ],
)
def test_matrices(read, text):
    instance = read(text, "g.txt")
    assert instance.n == 5
    assert instance.edge_list() == sorted((u - 1, v - 1, d) for (u, v), d in zip(PAIRS, DISTANCES, strict=True))


def test_an_upper_triangle_needs_the_flag(read):
    with pytest.raises(cdgp.InputError, match="--no-diagonal"):
        read(text := "3 1 0 1\n2 0 0\n4 0\n2\n")
    assert named_edges(read(text, diagonal=False)) == expected(True) and read(text, diagonal=True).n == 4


def labelled(heading, first=False):
    rows = [[name, *([k, row] if first else [row, k])] for name, row, k in zip("abcde", MATRIX, "21211", strict=True)]
    return "\n".join(map(",".join, [["cell", *([heading, "a,b,c,d,e"] if first else ["a,b,c,d,e", heading])], *rows]))


@pytest.mark.parametrize(
    "text",
    [
        labelled("TRX"),
        labelled("Demand", first=True),
        labelled("No. of TRX"),
        labelled("required channels"),
        "\n".join(["2,1,2,1,1", *MATRIX]),
        "\n".join(["5", "2,1,2,1,1", "", *MATRIX]).replace(",", " "),
        "\n".join(["Demand: 2,1,2,1,1", *MATRIX]),
        "\n".join(["Cells: 5", "Demand vector:", "2,1,2", "1,1", "Compatibility matrix:", *MATRIX]).replace(",", " "),
        "\n".join(["Separations", *MATRIX, "Demands", "2,1,2,1,1"]),
        "\n".join([",a,b,c,d,e", *map(",".join, zip("abcde", MATRIX, strict=True)), "TRX,2,1,2,1,1"]),
        "\n".join(["TRX,2,1,2,1,1", ",a,b,c,d,e", *map(",".join, zip("abcde", MATRIX, strict=True))]),
        "\n".join(["a,b,c,d,e,TRX", *map(",".join, zip(MATRIX, "21211", strict=True))]),
    ],
)
def test_demands_as_planners_keep_them(read, text):
    instance = read(text, "g.txt", demands=True)
    assert (instance.demands, instance.separations) == (tuple(DEMANDS), (3,) * 5)
    assert read(text, "g.txt") == instance and instance.edge_list() == read("\n".join(MATRIX)).edge_list()
    assert read(text, "g.txt", demands=False) == replace(instance, demands=None, separations=None)


def test_demands_under_another_heading_or_on_the_edges(read):
    with pytest.raises(cdgp.InputError, match=r"'Radios' has no row.*--column Radios=demand"):
        read(labelled("Radios"), demands=True)
    assert read(labelled("Radios"), demands=True, demand_column="Radios").demands == tuple(DEMANDS)
    assert read("cell,neighbour,separation,TRX\na,b,2,3\na,c,1,3\nb,c,1,2\n", demands=True).demands == (3, 2, 1)
    with pytest.raises(cdgp.InputError, match="line 3: this vertex already has the demand 3"):
        read("cell,neighbour,separation,TRX\na,b,2,3\na,c,1,4\n", demands=True)


@pytest.mark.parametrize("label", ["TRX", "fixed", "id", "channels", "Total", "%", "% x", "NA", "a:", "graph [", "1e3"])
@pytest.mark.parametrize("layout", ["edges", "matrix"])
@pytest.mark.parametrize("n", [2, 3, 5, 50])
def test_a_vertex_may_have_a_telling_name(tmp_path, label, layout, n):
    edges = cdgp.generate.random_graph(n, "tree").edges
    for labels in ([label, *map("v{}".format, range(1, n))], [*map("v{}".format, range(1, n)), label]):
        cdgp.write(instance := cdgp.Instance(labels, edges), tmp_path / "g.csv", layout=layout)
        assert cdgp.read(tmp_path / "g.csv") == instance


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in line.split(",")])
    book.save(content := io.BytesIO())
    return content.getvalue()


EDGE_SHEET = "from,to,distance\n" + lines("{u},{v},{d}", NAMES.get)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Cells": "site,TRX\nhill,4\nNorth,2"},
        {"Cells": "Plan of May\n\n#,region,name,TRX,separation\n1,x,hill,4,1\n2,y,north,2,1"},
        {"Demands": "hill,4\nnorth,2"},
        {"Notes": "ask the office", "Cells": "TRX,cell\n4,hill\n2,north"},
    ],
)
def test_demands_on_a_second_sheet(read, sheets):
    for content in (workbook(Links=EDGE_SHEET, **sheets), workbook(**sheets, Links=EDGE_SHEET)):
        for options in ({}, {"sheet": "Links"}):
            assert read(content, "g.xlsx", **options).demands == (2, 1, 1, 1, 4)
            assert read(content, "g.xlsx", demands=False, **options).demands is None


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Cells": "cell,TRX,domain\na,1,\nb,2,7"}, "line 3: sheet 'Cells': the column 'domain'"),
        ({"Blocked": "13,14,15\n16,17,18"}, "'Blocked'"),
        ({"Cells": "cell,TRX\na,1\nz,2"}, "line 3: sheet 'Cells': 'z' is not a vertex"),
        ({"Cells": "cell,TRX\na,1\na,2"}, "already has the demand"),
    ],
)
def test_a_second_sheet_that_cannot_be_used(read, sheets, cause):
    with pytest.raises(cdgp.InputError, match=cause):
        read(workbook(Matrix=",a,b\na,1,2\nb,2,1", **sheets), "g.xlsx", demands=True)


def with_formulas(*values):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["", "a", "b", "c"], ["a", 0, 2, 0], ["b", 2, 0, 3], ["c", 0, 3, 0]]):
            sheet.write_row(row, 0, cells)
        for place, value in zip(["C2", "D2"], values, strict=True):
            sheet.write_formula(place, "=B3", None, value)
    return content.getvalue()


def edited(content, name, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result := io.BytesIO(), "w") as target:
        assert old in source.read(name)
        for member in source.namelist():
            target.writestr(member, source.read(member).replace(old, new) if member == name else source.read(member))
    return result.getvalue()


def test_formulas(read):
    for content in (with_formulas(0, 0), with_formulas(0, 2), workbook(S=",a,b\na,0,=1+1\nb,2,0")):
        with pytest.raises(cdgp.InputError, match=r"line 2: the formula in \w+!C2 was never calculated"):
            read(content, "g.xlsx")
    saved = edited(with_formulas(0, 0), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    blank = edited(with_formulas(2, "gone"), "xl/worksheets/sheet1.xml", b"<v>gone</v>", b"<v></v>")
    with warnings.catch_warnings(action="error"):
        assert read(saved, "g.xlsx").m == read(blank, "g.xlsx").m == 2
    with pytest.raises(cdgp.InputError, match="D2 holds the error #REF!"):
        read(with_formulas(2, "#REF!"), "g.xlsx")


def test_a_workbook_with_entities_is_refused(read):
    doctype = b'<!DOCTYPE sst [<!ENTITY a "aaaa">]><sst'
    with pytest.raises(cdgp.InputError, match="entities"):
        read(edited(with_formulas(2, 0), "xl/sharedStrings.xml", b"<sst", doctype), "g.xlsx")


@pytest.mark.parametrize("label", [lambda v: v, lambda v: 4 - v, "c{}".format])
@pytest.mark.parametrize(
    ("top", "row"),
    [
        (",vertex,color", "{j},{v},{c}"),
        (",0", "{v},{c}"),
        (",0,1", "{j},{v},{c}"),
        ('"vertex" "color"', '"{i}" "{v}" {c}'),
        ("id,cell,region,channel,power", "{j},{v},west,{c},40"),
        ("Plan of May\nChannel;Site;Note", "{c};{v};ok"),
        ("Nr,Zelle,Kanal", "{i},{v},{c}"),
        ("vertex,color,checked", "{v},{c}.0,yes"),
        ("", "{i},{v},{c}"),
    ],
)
def test_plans_with_further_columns(tmp_path, top, row, label):
    instance = cdgp.Instance.from_edges([], vertices=map(label, range(5)))
    colors = dict(zip(instance.labels, [3, 1, 4, 1, 5], strict=True))
    rows = [row.format(i=j + 1, j=j, v=v, c=c) for j, (v, c) in enumerate(colors.items())]
    (tmp_path / "plan.csv").write_text("\n".join([top, *rows]))
    assert cdgp.read_solution(tmp_path / "plan.csv", instance).colors == colors


@pytest.mark.parametrize(
    "text",
    [
        "cell,channel 1,channel 2,site\na,1,5,x\nb,3,,y\n",
        'cell,TRX,channels\na,2,"[1, 5]"\nb,1,[3]\n',
        "cell;channels\na;1 5\nb;3\n",
        "a 1 5\nb 3\n",
    ],
)
def test_plans_with_a_cells_channels_side_by_side(tmp_path, text):
    (tmp_path / "plan.csv").write_text(text)
    instance = cdgp.Instance.from_edges([("a", "b", 2)], demands={"a": 2})
    assert cdgp.read_solution(tmp_path / "plan.csv", instance).colors == {"a": [1, 5], "b": [3]}


def test_a_plan_with_two_possible_colors_is_refused(tmp_path):
    (tmp_path / "plan.csv").write_text("cell,old channel,new channel\na,1,3\nb,3,1\n")
    with pytest.raises(cdgp.InputError, match="old channel=color"):
        cdgp.read_solution(tmp_path / "plan.csv", cdgp.Instance.from_edges([("a", "b", 2)]))
