import codecs
import gzip
import os
import resource
import subprocess
import warnings
from contextlib import suppress

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import COMMAND, PROBLEMS, TESTS, instances

import cdgp

EDGES = [("Zürich", "Bern", 5), ("Bern", "Genf", 3), ("Genf", "Chur", 5), ("Chur", "Bern", 2)]
CLEAN = cdgp.Instance.from_edges(EDGES)
ROWS = "".join(f"{u},{v},{d}\n" for u, v, d in EDGES)
TABLE = "from,to,distance\n" + ROWS
MATRIX = ",Zürich,Bern,Genf,Chur\nZürich,0,5,0,0\nBern,5,0,3,2\nGenf,0,3,0,5\nChur,0,2,5,0\n"
SUFFIXES = [".col", ".col.gz", ".json", ".csv", ".tsv", ".txt", ".xlsx"]


@pytest.mark.parametrize(
    "text",
    [
        "p edge 4 2\ne 1 2\ne 2 3\n",
        "c note\n\nP EDGES 4 4\r\nE 1 2\r\ne 2 1\r\ne 2 3\r\ne 3 2\r\n",
        "p col 4 4\ne 1 2\ne 3 2\n",
        "p band 4 3\ne 1 1 9\ne\t1\t2\t1.0\n  e 2 3 1\nn 1 4\n",
        gzip.compress(b"p edge 4 2\ne 1 2\ne 2 3\n", mtime=0),
        b"11\np edge 4 2\n\x00\x80\x40\x00",
    ],
)
def test_dimacs_as_it_circulates(read, text):
    assert read(text, "g.col") == cdgp.Instance.from_edges([(1, 2), (2, 3)], vertices=[1, 2, 3, 4])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p edge 2 1\ne 1 3\n", 2, "out of range"),
        ("p edge 2 1\ne 1 2 -4\n", 2, "negative"),
        ("p edge 2 1\ne 1 2 2.5\n", 2, "fractional"),
        ("p edge 2 1\ne 1 2 1_0\n", 2, "not a number"),
        ("p edge 2 1\ne 1\n", 2, "must read"),
        ("e 1 2\n", 1, "before the header"),
        ("p edge 2 1\ne 1 2\nf 1 0 2\n", 3, "out of range"),
        ("p edge 2 1\na 1 2\n", 2, "directed network"),
        ("p cnf 2 1\n", 1, "not a coloring problem"),
        ("p edge 5 5\ne 1 2\ne 1 3\n", 3, "cut short"),
        ("p edge 5 4\ne 1 2\ne 2 1\n", 3, "cut short"),
        ("p band 3 2\ne 1 2 5\ne 1 3", 3, "cut short"),
        ("p edge 1000000000000 0\n", 1, "limit"),
        ("p band 2 1\ne 1 2 1e13\n", 2, "limit"),
        ("c cdgp 2\np edge 1 0\n", 1, "newer"),
        ("c problem mineq\np band 2 2\ne 1 2 3\ne 2 1 4\n", 4, "3 at line 3 and 4 at line 4"),
    ],
)
def test_bad_dimacs_names_file_line_and_cause(read, text, line, cause):
    with pytest.raises(cdgp.InputError, match=f"g.col: line {line}: .*{cause}"):
        read(text, "g.col")


def test_notices(read):
    with pytest.warns(cdgp.Notice, match="kept the larger"):
        assert read("p band 2 2\ne 1 2 4\ne 2 1 3\n", "g.col").max_distance == 4
    with pytest.warns(cdgp.Notice, match="multicoloring") as notices:
        read("p band 2 3\ne 1 1 4\ne 2 2 4\ne 1 2 3\nn 1 2\nn 2 2\n", "g.col")
    assert len(notices) == 1


def test_no_cut_of_a_file_is_read_in_silence(read):
    whole = b"p band 12 4\ne 1 2 15\ne 2 3 15\ne 3 4 15\ne 4 12 15\n"
    for content in (whole, gzip.compress(whole), b"11\np edge 4 2\n\x00\x80\x40\x00"):
        for end in range(len(content)):
            with warnings.catch_warnings(action="error"), pytest.raises((cdgp.InputError, cdgp.Notice)):
                read(content[:end], "g.col")


def test_every_public_file(public):
    for path in public.glob("*/*.col*"):
        if path.suffix == ".b":
            assert cdgp.read(path) == cdgp.read(path.with_suffix(""))
        else:
            pairs = {frozenset(line.split()[1:3]) for line in path.read_text().splitlines() if line.startswith("e")}
            assert cdgp.read(path).m == sum(len(pair) == 2 for pair in pairs)


@pytest.mark.parametrize("table", [TABLE, ROWS, MATRIX], ids=["header", "bare", "matrix"])
@pytest.mark.parametrize(
    "save",
    [
        lambda t: codecs.BOM_UTF8 + t.encode(),
        lambda t: t.encode("utf-16"),
        lambda t: t.encode("utf-16-le"),
        lambda t: t.encode("cp1252"),
        lambda t: t.replace(",", ";"),
        lambda t: t.replace(",", "\t").replace("\n", "\r\n"),
        lambda t: t.replace(",", "  "),
        lambda t: t.replace(",", " , ").replace("\n", "\r"),
        lambda t: t.replace("from,to,distance", "FROM,To,Distance (kHz)"),
        lambda t: "Network plan\n\n" + t,
        lambda t: "Network plan,,\n,,\n" + t + ",,\n",
        lambda t: "Plan of 3 May, second draft\n" + t,
        lambda t: "Plan,May,2026\n" + t if t.startswith("from") else t,
        lambda t: t.replace("\n", "\n\n"),
        lambda t: t.replace("5", "5.0"),
        lambda t: t.replace(",", ";").replace("5", "5,0"),
        lambda t: "sep=;\n" + t.replace(",", ";"),
        lambda t: "".join(f",{line},\n" for line in t.splitlines()),
    ],
)
def test_tables_as_people_save_them(read, table, save):
    assert read(save(table)) == CLEAN


@pytest.mark.parametrize("table", [TABLE, MATRIX], ids=["edges", "matrix"])
def test_a_workbook(tmp_path, table):
    book = openpyxl.Workbook()
    for row in [
        ["Plan"],
        [],
        *([float(c) if c.isdigit() else c for c in line.split(",")] for line in table.splitlines()),
    ]:
        book.active.append(row)
    book.save(path := tmp_path / "g.xlsx")
    assert cdgp.read(path) == CLEAN
    book.create_sheet("notes", 0).append(["hello"])
    book.save(path)
    assert cdgp.read(path) == CLEAN
    book.create_sheet("more").append([1, 2, 3])
    book.save(path)
    with pytest.raises(cdgp.InputError, match="--sheet"):
        cdgp.read(path)
    assert cdgp.read(path, sheet="Sheet") == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "0 5 0 0\n5 0 3 2\n0 3 0 5\n0 2 5 0\n",
        "4\n0 5 0 0\n5 0 3 2\n0 3 0 5\n0 2 5 0\n",
        "0\n5,0\n0,3,0\n0,2,5,0\n",
        "0,5,,\n,0,3,2\n,,0,5\n,,,0\n",
        ",1,2,3,4\n1,,5,,\n2,,,3,2\n3,,,,5\n4,,,,\n",
        "1,2,3,4\n0,5,0,0\n5,0,3,2\n0,3,0,5\n0,2,5,0\n",
        "weight,target,source\n5,2,1\n3,3,2\n5,4,3\n2,2,4\n",
        ",u,v,d\n0,1,2,5\n1,2,3,3\n2,3,4,5\n3,4,2,2\n",
        "1 2 5\n2.0 3 3\n3 4 5\n4 2 2\n",
    ],
)
def test_numbered_tables(read, text):
    assert read(text) == cdgp.Instance.from_edges([(1, 2, 5), (2, 3, 3), (3, 4, 5), (4, 2, 2)])


@pytest.mark.parametrize(
    ("text", "flag", "option", "edges"),
    [
        ("1,2,3\n2,1,4\n3,4,1\n", "--layout", {"layout": "matrix"}, 3),
        ("cat,dog\nant,bee\nbee,elk\n", "--header", {"header": True}, 2),
    ],
)
def test_ambiguity_names_its_flag(read, text, flag, option, edges):
    with pytest.raises(cdgp.InputError, match=flag):
        read(text)
    assert read(text, **option).m == edges


@pytest.mark.parametrize("bad", ["2.5", "-1", "", "x", "1.000", "5,6"])
@pytest.mark.parametrize("line", [2, 4])
def test_a_bad_distance_names_its_line(read, bad, line):
    lines = TABLE.splitlines()
    lines[line - 1] = lines[line - 1][:-1] + bad
    with pytest.raises(cdgp.InputError, match=f"line {line}:"):
        read("\n".join(lines))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MATRIX.replace("3,2", "3,n/a"), "line 3: the distance 'n/a'"),
        (MATRIX.replace("Bern,5,0,3,2", "Bern,5,3,2"), "line 3: 3 entries"),
        (MATRIX.replace("\nGenf", "\nGent"), "line 4: the row that starts with 'Gent'"),
        (MATRIX[: MATRIX.rindex("Chur")], "cut short"),
        ("from,to,distance\n", "no rows"),
        ("vertex,color\na,1\n", "a coloring"),
    ],
)
def test_broken_tables(read, text, cause):
    with pytest.raises(cdgp.InputError, match=cause):
        read(text)


def test_a_row_is_not_taken_for_a_header_in_silence(read):
    with pytest.raises(cdgp.InputError, match="'five' has no role"):
        read("a,b,five\nc,d,3\n")


def test_slips_in_labels_stop_the_reading(read):
    assert read(MATRIX.splitlines()[0].upper() + MATRIX[MATRIX.index("\n") :]) == CLEAN
    with pytest.raises(cdgp.InputError, match=r"line 6: .*'BERN' may be one vertex.*--similar-names"):
        read(text := TABLE + "BERN,Zürich,1\n")
    assert read(text, similar_names="same") == CLEAN and read(text, similar_names="distinct").n == 5
    with pytest.raises(cdgp.InputError, match=r"line 4: most vertices are numbers.*--row 4=ignore"):
        read("1,2,1\n2,3,1\n4,5,1\nNaN,1,1\n")


@pytest.mark.parametrize("spelling", ["Red\u00a0Oak", "Red  Oak", "Red Oak\u200b", "\u200eRed Oak"])
def test_names_that_look_the_same_are_the_same(read, spelling):
    assert read(f"from,to\nRed Oak,Elm\nAsh,{spelling}\n").labels == ("Red Oak", "Elm", "Ash")


LABELS = st.sampled_from(
    [
        "007",
        "1e3",
        "NA",
        "=1+1",
        "'=x",
        "@a",
        "-b",
        "a,b",
        "a;b",
        'say "x"',
        "a b",
        "ü",
        "#",
        "# c",
        "u",
        "v",
        "distance",
    ]
)


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=60)
@given(data=st.data())
def test_round_trips(tmp_path, suffix, data):
    graph = data.draw(instances(problem := data.draw(st.sampled_from(PROBLEMS)), 5, 10**12))
    kind = data.draw(st.sampled_from([LABELS, st.integers(-9, 10**17)]))
    labels = data.draw(st.lists(kind, min_size=graph.n, max_size=graph.n, unique=True))
    counts = st.lists(st.integers(1, 5), min_size=graph.n, max_size=graph.n)
    extras = (data.draw(counts), data.draw(counts)) if problem == "mingeq" and data.draw(st.booleans()) else ()
    instance = cdgp.Instance(labels, graph.edges, problem, "g", *extras)
    layout = data.draw(st.sampled_from(["edges", "matrix"])) if graph.edges[:, 2].all() else "edges"
    cdgp.write(instance, path := tmp_path / f"g{suffix}", layout=layout)
    assert cdgp.read(path, demands=None) == instance


@pytest.mark.parametrize("suffix", [".col", ".json", ".col.b"])
def test_any_label_survives(tmp_path, suffix):
    instance = cdgp.Instance.from_edges([(1, "1"), (("a", 2), " x\ny "), (None, 2.5)])
    cdgp.write(instance, path := tmp_path / f"g{suffix}")
    assert cdgp.read(path) == instance


@pytest.mark.parametrize("name", ["g.col", "g.json", "g.csv"])
def test_files_of_format_1_open(name):
    instance = cdgp.read(TESTS / "data" / "v1" / name)
    assert instance == cdgp.Instance.from_edges([("a", "=b", 3), ("=b", "c", 2)], "mineq", vertices=["z"])
    for solution in ("result.json", "coloring.csv"):
        assert cdgp.verify(instance, cdgp.read_solution(TESTS / "data" / "v1" / solution, instance).colors) is None


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".col.b", ".solution.json", ".solution.csv"])
@settings(max_examples=120)
@given(data=st.data())
def test_mutated_files_never_end_in_a_traceback(tmp_path, suffix, data):
    (path := tmp_path / f"g{suffix}").unlink(missing_ok=True)
    if "solution" in suffix:
        cdgp.write_solution(cdgp.solve(CLEAN, "sat"), path)
    else:
        cdgp.write(CLEAN.with_uniform(1), path, layout=data.draw(st.sampled_from(["edges", "matrix"])))
    content = bytearray(path.read_bytes())
    pieces = st.sampled_from(
        [b"", b"\n", b'"', b",", b"[", b"{}", b"null", b"-", b"9" * 5000, "²".encode(), b"1e999", b"\xff"]
    )
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, 1000)) % (len(content) + 1)
        content[start : start + data.draw(st.integers(0, 12))] = data.draw(pieces | st.binary(max_size=3))
    path.write_bytes(content)
    try:
        cdgp.verify(CLEAN, cdgp.read_solution(path, CLEAN).colors or {}) if "solution" in suffix else cdgp.read(path)
    except cdgp.InputError as error:
        assert error.file == str(path)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "g.col").write_text("old")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with suppress(cdgp.InputError):
        cdgp.write(CLEAN, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_limits_hold_under_a_memory_cap(tmp_path):
    (tmp_path / "huge.col").write_text("p edge 1000000000000 1\ne 1 2\n")
    (tmp_path / "bomb.col.gz").write_bytes(gzip.compress(b"c" * 2**24) * 200)
    (tmp_path / "demand.col").write_text("p edge 1 0\nn 1 1000000000\n")
    for path in list(tmp_path.iterdir()):
        done = subprocess.run(
            [*COMMAND, "solve", path, "--demands"],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
            capture_output=True,
            text=True,
        )
        assert done.returncode == 2 and "over the limit" in done.stderr


def test_python_objects():
    plan = cdgp.Instance.from_edges(EDGES, vertices=["lone"], demands={"Bern": 3}, separations={"Bern": 4})
    for instance in (CLEAN, plan):
        assert cdgp.Instance.from_networkx(instance.to_networkx()) == instance
        assert cdgp.Instance.from_frame(instance.to_frame()) == instance
        assert (
            cdgp.Instance.from_matrix(instance.to_matrix() * 1.0, labels=instance.labels, demands=instance.demands)
            == instance
        )
    assert cdgp.Instance.from_frame(pd.DataFrame(CLEAN.to_matrix(), CLEAN.labels, CLEAN.labels).iloc[:, ::-1]) == CLEAN
    assert cdgp.Instance.from_networkx(nx.path_graph(3)).edge_list() == [(0, 1, 1), (1, 2, 1)]
    assert cdgp.Instance.from_edges(np.array([[7, 8, 2]])).labels == (7, 8)


@pytest.mark.parametrize(
    "edge",
    [("a", "b", -1), ("a", "b", 1.5), ("a", "b", float("nan")), ("a", "b", True), ("a",), "ab", ([], 1, 1)],
)
def test_bad_edges_in_python(edge):
    with pytest.raises(cdgp.InputError, match="edge 1"):
        cdgp.Instance.from_edges([edge])
