"""Planners' tables of cells: each is read rightly, or refused with a flag that then gives the right reading."""

import csv
import re
import shlex
import shutil
import warnings
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from support import TESTS

import cdgp

CELLS = TESTS / "data" / "cells"
CASES = list(csv.DictReader((CELLS / "expected.csv").read_text().splitlines()))
# For the samples that are refused: what the message must say, and whether that is the flag to follow.
REFUSALS = {
    "thousands-commas.csv": "--commas thousands",
    "available-flag.csv": "--column available=ignore",
    "locked-flag.csv": "--column locked=lock",
    "exact-in-heading.csv": "--problem mineq",
    "two-bands.csv": "--column 'allowed (2.4 GHz)=ignore'",
    "range-made-a-date.csv": "a spreadsheet made a date",
    "cost259.scen": "COST 259",
    "students.stu": "Toronto",
}
LINKS = [["from", "to", "separation"], ["a", "b", 2], ["b", "c", 3]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_the_samples(cli, case):
    shutil.copytree(CELLS, ".", dirs_exist_ok=True)
    words = [*shlex.split(case["command"]), "--json"]
    words += ["--solver", "sat"] if words[0] == "solve" else []
    if advice := next((REFUSALS[word] for word in words if word in REFUSALS), None):
        refused = cli(*words)
        assert case["may_ask"] == "yes" and refused.code == 2 and advice in refused.err
        if not (advice.startswith("--") and case["right"]):
            return
        words += shlex.split(advice)
    answer = cli(*words).json
    assert str(answer["span"] or answer["status"]) == case["right"]


@pytest.fixture
def cells(tmp_path):
    """Read the links with this table of cells, and return what it says of each cell."""

    def read(text, name="cells.csv", **options):
        (tmp_path / "links.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in LINKS))
        (tmp_path / name).write_text(text.replace(" / ", "\n"))
        return facts_of(cdgp.read(tmp_path / "links.csv", cells=tmp_path / name, **{"demands": None} | options))

    return read


def facts_of(instance):
    """Of the vertex a, without the defaults."""
    names = {"demands": 1, "separations": 1, "allowed": None, "blocked": (), "fixed": ()}
    return {name: own[0] for name, usual in names.items() if (own := getattr(instance, name)) and own[0] != usual}


def workbook(path, formats=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in ({"links": LINKS} | sheets).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for place, number_format in dict(formats).items():
        sheet[place].number_format = number_format
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("cell,traffic demand (Erl),TRX / a,7,2", {"demands": 2}),
        ("cell,TRX vendor,TRX / a,Acme,2", {"demands": 2}),
        ("cell,demand,TRX / a,2,2", {"demands": 2}),
        ("cell,demand,length,distance (km),antenna separation (m) / a,2,5,5,5", {"demands": 2}),
        ("cell,demand,co-site spacing / a,2,3", {"demands": 2, "separations": 3}),
        ("cell,demand,TRX separation / a,2,3", {"demands": 2, "separations": 3}),
        ("cell,demand,separation / a,NA,-", {}),
        ("fixed link,demand / a,2", {"demands": 2}),
        ("cell,Channels (not allowed) / a,2", {"blocked": (2,)}),
        ("cell,Frequencies [fixed] / a,2", {"fixed": (2,)}),
        ("cell,blocked,notes,blocked (%) / a,2,yes,4", {"blocked": (2,)}),
        ("cell,blocked,blocked since / a,2,2026-01-05", {"blocked": (2,)}),
        ("cell,fixed 1,fixed 2,demand / a,2,5,2", {"fixed": (2, 5), "demands": 2}),
        ("cell,channel,locked / a,7,yes / b,4,no", {"fixed": (7,)}),
        ("cell,channel,locked / a,7, / b,4,x", {}),
        ("cell,fixed / a,1", {"fixed": (1,)}),
        ("cell,allowed,blocked,fixed / a,all,n/a,any / b,1-5,,", {}),
        ('cell,allowed / a,"1,6,11"', {"allowed": (1, 6, 11)}),
        ('cell,allowed / a,"36,100" / b,"36,40,44"', {"allowed": (36, 100)}),
    ],
)
def test_tables_that_have_one_reading(cells, text, facts):
    assert cells(text) == facts


@pytest.mark.parametrize(
    ("text", "flag", "facts"),
    [
        ("cell,demand,TRX / a,2,3", "TRX=demand", {"demands": 3}),
        ("cell,blocked / a,1 / b,0", "blocked=ignore", None),
        ("cell,demand,fixed / a,2,1 / b,1,1", "fixed=ignore", {"demands": 2}),
        ("cell,demand,available / a,2,TRUE", "available=ignore", {"demands": 2}),
        ("cell,demand,available channels / a,2,12 / b,1,8", "available channels=ignore", {"demands": 2}),
        ("cell,demand,allowed (count) / a,2,12", "allowed (count)=ignore", {"demands": 2}),
        ("cell,demand,blocked calls / a,2,12", "blocked calls=ignore", {"demands": 2}),
        ("cell,channels / a,1-3", "channels=allowed", {"allowed": (1, 2, 3)}),
        ("cell,blocked,blocked (2026) / a,2,3", "blocked (2026)=ignore", {"blocked": (2,)}),
        ("cell,blocked,blocked (radar) / a,2,5", "blocked (radar)=blocked", {"blocked": (2, 5)}),
        ("cell,channels,demand / a,7,2", "channels=fixed", {"demands": 2, "fixed": (7,)}),
        ("cell,channels / a,2", "channels=demand", {"demands": 2}),
        ("cell,peak demand / a,2", "peak demand=demand", {"demands": 2}),
        ("cell,demand (last year),demand / a,7,2", "demand (last year)=ignore", {"demands": 2}),
        ("cell,TRX,gap / a,2,3", "cells!gap=separation", {"demands": 2, "separations": 3}),
        ("cell,Radios / a,2", "Radios=demand", {"demands": 2}),
        ("cell,TRX,Avoid these / a,2,1-3", "Avoid these=blocked", {"demands": 2, "blocked": (1, 2, 3)}),
        ("cell,allowed / a,none", "allowed=allowed", {"allowed": ()}),
        ("cell,allowed,allowed / a,2,3", "cells!3=ignore", {"allowed": (2,)}),
    ],
)
def test_tables_that_have_two_readings(cells, text, flag, facts):
    with pytest.raises(cdgp.InputError, match=rf"cells\.csv: line .*--column '?{re.escape(flag)}"):
        cells(text)
    assert facts is None or cells(text, columns=[flag]) == facts


@pytest.mark.parametrize(
    ("entry", "as_thousands"),
    [("2,412", (2412,)), ("868,100; 868,300", (868100, 868300)), ("2 412; 2 437", (2412, 2437)), ("935,2", None)],
)
def test_a_comma_that_may_be_no_separator(cells, entry, as_thousands):
    text = f'cell,allowed / a,"{entry}"'
    with pytest.raises(cdgp.InputError, match=r"line 2: .*--commas thousands"):
        cells(text)
    assert as_thousands is None or cells(text, commas="thousands") == {"allowed": as_thousands}
    assert cells(text, commas="list") == {"allowed": tuple(sorted(set(map(int, re.findall(r"\d+", entry)))))}


@pytest.mark.parametrize("entry", ["8-Jan", "Jan-08", "1/6/2011", "01/06/11", "08.01.2026", "1.6", "1:05:00"])
def test_what_a_spreadsheet_has_made_of_a_list(cells, entry):
    with pytest.raises(cdgp.InputError, match=r"line 2: .*spreadsheet made"):
        cells(f"cell,blocked / a,{entry}")


def test_the_number_format_of_a_cell(tmp_path):
    def read(value, number_format, **options):
        path = workbook(tmp_path / "w.xlsx", {"B2": number_format}, cells=[["cell", "allowed"], ["a", value]])
        return cdgp.read(path, **options).allowed[0]

    assert read(100104, "General") == read(100104, "#,##0", commas="thousands") == (100104,)
    assert read(100104, "#,##0", commas="list") == (100, 104) and read(2412, "#,##0") == (2412,)
    assert read(935200, "#,##0") == (935200,)
    with pytest.raises(cdgp.InputError, match=r"'100,104' are ambiguous.*--commas"):
        read(100104, "#,##0")
    with pytest.raises(cdgp.InputError, match="made a date"):
        read(datetime(2026, 1, 8), "d-mmm")


def test_the_name_of_a_table_is_part_of_its_headings(cells, tmp_path):
    assert cells("cell,ARFCN / a,4", "Blocked channels 2026.csv") == {"blocked": (4,)}
    assert cells("cell,channels,fixed / a,2,4", "blocked.csv", demands=True) == {"demands": 2, "fixed": (4,)}
    with pytest.raises(cdgp.InputError, match="--column channels=fixed"):
        cells("cell,channels / a,4", "fixed-sites.csv")
    with pytest.raises(cdgp.InputError, match="'Exact' may hold exact distances"):
        cdgp.read(workbook(tmp_path / "w.xlsx", Exact=LINKS), sheet="Exact")


def test_exact_headings_need_no_notice(cells):
    with warnings.catch_warnings(action="error"):
        assert len(cells("cell,No. of TRX,min separation,Channels (allowed) / a,2,3,1-9 / b,1,, / c,1,,")) == 3


def test_headings_of_distances(read):
    assert read("from,to,distance (km),separation\na,b,12,2\n").max_distance == 2
    for heading in ("max distance", "distance (>)", "duplex spacing separation", "distance ="):
        with pytest.raises(cdgp.InputError, match="=distance'"):
            read(f"from,to,{heading}\na,b,2\n")
        assert read(f"from,to,{heading}\na,b,2\n", columns={heading: "distance"}).max_distance == 2
    assert read("from,to,distance >=\na,b,2\n").max_distance == 2


def test_any_column_of_any_table_can_be_settled(read, cells, tmp_path):
    roles = {"nach": "to", "von": "from", "Abstand": "distance", "Art": "relation", "locked": "ignore"}
    table = "Jahr,nach,von,Abstand,Art,locked\n2020,b,a,2,exact,1\n2021,c,b,3,,\n"
    expected = cdgp.Instance.from_edges([("a", "b", 2, "="), ("b", "c", 3)])
    assert read(table, columns=roles) == expected
    assert cdgp.Instance.from_frame(pd.read_csv(tmp_path / "g.csv"), columns=roles) == expected
    assert read("9 a b 2\n7 b c 3\n", layout="edges", columns={2: "from", 3: "to", 4: "distance"}).max_distance == 3
    matrix = read(",a,b,Gesperrt,Höhe\na,0,2,1-3,30\nb,2,0,,25\n", columns=["gesperrt=blocked", "Höhe=ignore"])
    assert matrix.blocked == ((1, 2, 3), ())
    assert cells("Zelle,Bedarf,Frei / a,2,1-3", columns=["Bedarf=demand", "cells!3=allowed"]) == {
        "demands": 2,
        "allowed": (1, 2, 3),
    }
    both = workbook(tmp_path / "w.xlsx", cells=[["cell", "demand", "separation"], ["a", 2, 7]])
    instance = cdgp.read(both, demands=True, columns=["cells!separation=ignore"])
    assert (instance.separations[0], instance.max_distance) == (1, 3)
    graph = "a b {'km': 7, 'gap': 2, 'hops': 4}\n"
    assert read(graph, "g.edgelist", columns=["hops=distance", "gap=ignore"]).max_distance == 4


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["demnd=demand"], "names 'demnd'"),
        (["demand"], "HEADING=ROLE"),
        (["a=b"], "roles from, to"),
        (["a=to", "A=from"], "two roles"),
    ],
)
def test_a_wrong_role_is_refused(cells, columns, message):
    with pytest.raises(cdgp.InputError, match=message):
        cells("cell,demand / a,2", columns=columns)


def test_a_study_file_settles_columns(cli, tmp_path):
    (tmp_path / "one.csv").write_text("from,to,km,Abstand\na,b,7,2\n")
    (tmp_path / "two.csv").write_text("from,to,distance\na,b,4\n")
    (tmp_path / "s.toml").write_text('instances = ["*.csv"]\nsolvers = ["sat"]\ncolumns = { Abstand = "distance" }\n')
    assert [run["span"] for run in cli("compare", "s.toml", "--json").json["runs"]] == [3, 5]


def test_lists_of_neighbors_beside_other_columns(read):
    instance = read('cell,area,Nachbarn,blocked\nA,x,"B, C",1\nB,x,A,\nC,y,-,\n', columns={"Nachbarn": "neighbors"})
    assert (instance.labels, instance.m, instance.blocked[0]) == (("A", "B", "C"), 2, (1,))
    assert read("cell,demand,Nachbarn\nA,2,B C\nB,1,A C\nC,1,A B\n", demands=True).m == 3
    with pytest.raises(cdgp.InputError, match="own separation"):
        read("cell,demand,separation,neighbors\nA,2,3,B C\nB,1,3,A\nC,1,3,A\n", demands=True)


def test_a_lone_first_line_above_adjacency_lists(read):
    lists = "A B C\nB A C E\nC A B\nE B\n"
    assert read("Isle\nRock\n" + lists).n == 6
    assert read("Isle\n" + lists, header=True).n == read("Neighbors\n" + lists).n == 4


def test_a_plan_with_two_kinds_of_channels(cli, tmp_path):
    shutil.copytree(CELLS, ".", dirs_exist_ok=True)
    (tmp_path / "plan.csv").write_text("Cell,BCCH,TCH,BSIC\nQuay,1,4,7\nPark,6,9,7\nMill,2,,7\n")
    command = ["verify", "links.csv", "plan.csv", "--cells", "plan-cells.csv", "--demands"]
    assert "span 9" in cli(*command).out
    (tmp_path / "plan.csv").write_text("Cell,BCCH,Second\nQuay,1,4\nPark,6,9\nMill,2,\n")
    assert "--column Second=color" in cli(*command).err
    assert "span 9" in cli(*command, "--column", "Second=color").out


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("tiny.txt", "FORMAT {\n TYPE SCENARIO;\n}\n", "COST 259"),
        ("fapp01.in", "DM 0 2000\nDM 0 2010\nTR 1 0 0\nTR 2 0 -1\nCI 1 2 F E 10\n", "ROADEF"),
        ("long.in", "".join(f"DM 0 {f}\n" for f in range(999)), "ROADEF"),
        ("celar.wcsp", "celar 2 2 1 10\n2 2\n2 0 1 0 1\n0 0 5\n", "weighted constraint"),
    ],
)
def test_formats_that_pose_another_problem(read, name, text, words):
    with pytest.raises(cdgp.InputError, match=f"{words}.*cannot pose: .*it minimizes"):
        read(text, name)


def test_info_shows_the_first_cells(cli):
    outcome = cli("info", CELLS / "bandwidth-column.xlsx", "--demands", "--blocked", "2-4")
    assert "Quay: demand 2; separation 3; blocked 2-4; neighbors Park (2), Mill (1)" in outcome.out
    assert "cells in column 'cell', demands in column 'TRX', separations in column 'separation'" in outcome.err


def test_the_template_is_solved_as_it_comes_and_replaces_nothing(cli):
    assert cli("template", "plan.xlsx").code == 0
    solved = cli("solve", "plan.xlsx", "--json", "--solver", "sat")
    assert solved.json["status"] == "optimal" and "notice" not in solved.err
    sheet = openpyxl.load_workbook("plan.xlsx")["cells"]
    assert {sheet[place].number_format for place in ("D2", "E50", "F199")} == {"@"}
    assert sheet.column_dimensions["D"].number_format == "@"
    assert cli("template", "plan.xlsx").code == cli("template", "plan.csv").code == 2
