"""What a table means is never guessed: it is read completely, or stops with a flag that gives the right network."""

import csv
import json
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font
from support import TESTS, named_edges

import cdgp

TABLES = TESTS / "data" / "tables"
CASES = list(csv.DictReader((TABLES / "expected.csv").read_text().splitlines()))
# For the samples that stop: what the message says, which is followed if it is a flag, and the span after that.
STOPS = {
    "two-part-names.csv": (
        "--column 'From site=from' --column 'To site=to' --column 'From sector=from' --column 'To sector=to'",
        5,
    ),
    "foreign-number.csv": ("--column handovers=ignore", 3),
    "phantom-cell.xlsx": ("--row 'Cells!6=ignore'", 8),
    "footer.csv": ("--row 7=ignore", 4),
    "hidden-rows.xlsx": ("--row hidden=ignore", 4),
    "mixed-units.xlsx": ("differ in their unit", None),
    "metis.graph": ("METIS", None),
    "lgl.lgl": ("LGL", None),
}
LINKS = [["From", "To", "Separation"], ["Mill", "Quay", 2], ["Quay", "Ridge", 2], ["Mill", "Ridge", 1]]
CELLS = [["Cell", "TRX"], ["Mill", 2], ["Quay", 1], ["Ridge", 4]]
TEXT = "From,To,Separation\nMill,Quay,2\nQuay,Ridge,2\nMill,Ridge,1\n"
TRIANGLE = cdgp.Instance.from_edges(LINKS[1:])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_the_samples(cli, case):
    shutil.copytree(TABLES, ".", dirs_exist_ok=True)
    words, span = [*shlex.split(case["command"]), "--json"], case["span"]
    words += ["--solver", "sat"] if words[0] == "solve" else []
    if words[1] in STOPS:
        (advice, span), stopped = STOPS[words[1]], cli(*words)
        assert case["may_stop"] == "yes" and stopped.code == 2 and advice in stopped.err
        assert case["span"] in ("", str(span))
        words += shlex.split(advice)
    assert span is None or cli(*words).json["span"] == int(span)


@pytest.fixture
def book(tmp_path):
    def read(edit=lambda book: None, options=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in ({"Links": LINKS} | sheets).items():
            book.create_sheet(title)
            for row in rows:
                book[title].append(row)
        edit(book)
        book.save(tmp_path / "w.xlsx")
        return cdgp.read(tmp_path / "w.xlsx", **dict(options))

    return read


@pytest.mark.parametrize(
    ("more", "lines"),
    [
        ("\nChecked by,A. Planner,2\n", "6"),
        ("\nPrinted,Mill,2026\nPage,one,1\n", "6-7"),
        ("Checked by,A. Planner,2026\n", "5"),
        ("Total,links,5\n", "5"),
        ("End of report\n", "5"),
    ],
)
def test_rows_that_differ_from_those_above(read, more, lines):
    with pytest.raises(cdgp.InputError, match=f"line {lines[0]}: .*--row {lines}=ignore.*--row {lines}=read"):
        read(TEXT + more)
    assert read(TEXT + more, rows={lines: "ignore"}) == TRIANGLE and read(TEXT + more, rows={lines: "read"}).n > 3


def test_a_gap_alone_is_no_reason_to_stop(read):
    assert read(TEXT + "\nRidge,Vale,2\n\nVale,Wharf,1\n").m == 5
    assert read("1 2 3\n2 3 1\n\n4 5 2\n").m == 3


def test_hidden_and_struck_rows(book):
    def hide(book):
        book["Links"].row_dimensions[4].hidden = True

    def strike(book):
        book["Links"]["A4"].font = Font(strike=True)

    for edit in (hide, strike):
        with pytest.raises(cdgp.InputError, match=r"line 4: sheet 'Links': .*--row 'Links!hidden=ignore'"):
            book(edit, Cells=CELLS)
        assert [book(edit, {"rows": [f"Links!hidden={own}"]}, Cells=CELLS).m for own in ("ignore", "read")] == [2, 3]


@pytest.mark.parametrize(
    ("row", "cause"),
    [(["Sum", 7], "may be a total"), (["Network", 7], "may be a total"), (["Rigde", 1], "may be 'Ridge'")],
)
def test_a_cell_that_the_graph_lacks(book, row, cause):
    with pytest.raises(cdgp.InputError, match=f"line 5: .*{cause}"):
        book(Cells=[*CELLS, row])
    assert book(options={"rows": ["Cells!5=ignore"]}, Cells=[*CELLS, row]) == book(Cells=CELLS)
    assert book(options={"rows": ["Cells!5=read"]}, Cells=[*CELLS, row]).n == book(Cells=[*CELLS, ["Isle", 1]]).n == 4


def test_a_vertex_that_the_cells_lack(book):
    links = [*LINKS, ["Mill", "Rigde", 3]]
    with pytest.raises(cdgp.InputError, match=r"'Rigde', which has no row here and may be 'Ridge'.*names distinct"):
        book(Links=links, Cells=CELLS)
    assert book(options={"similar_names": "distinct"}, Links=links, Cells=CELLS).demands == (2, 1, 4, 1)
    assert book(Cells=[CELLS[0], ["MILL\u200b", 2], ["quay", 1], ["Ri dge", 4]]) == book(Cells=CELLS)


def test_two_columns_that_could_name_the_cell(book):
    cells = [["Name", "Label", "TRX"], ["Mill", "Quay", 2], ["Quay", "Mill", 1]]
    with pytest.raises(cdgp.InputError, match="--column Name=cell or --column Label=cell"):
        book(Cells=cells)
    assert book(options={"columns": ["Label=cell"]}, Cells=cells).demands == (1, 2, 1)


@pytest.mark.parametrize(
    "rows", [[["Site", "Latitude", "Address"], ["Mill", 52.1, "1 Mill Lane"]], [["Ask the office"]], [["By", "Ann"]]]
)
def test_a_sheet_that_is_plainly_no_constraint(book, rows):
    assert book(Other=rows) == TRIANGLE


@pytest.mark.parametrize(
    ("rows", "flag"),
    [
        ([["Mill", "1-4"], ["Quay", "2-5"]], "--row 'Other!all=ignore'"),
        ([["Blocked channels: 3, 4"]], "--row 'Other!1=ignore'"),
        ([["Site", "Radar"], ["Mill", "1-4"]], "--column Radar=ignore"),
        ([["From", "To"], ["Mill", "Vale"]], "--sheet 'Links'"),
    ],
)
def test_a_sheet_that_may_be_a_constraint(book, cli, rows, flag):
    with pytest.raises(cdgp.InputError) as stop:
        book(Other=rows)
    assert flag in str(stop.value) and cli("info", "w.xlsx", "--json", *shlex.split(flag)).json["edges"] == 3


def test_the_edges_of_several_sheets(book):
    more = [["From", "To"], ["Mill", "Vale"]]
    assert book(options={"sheet": ["Links", "More"]}, More=more).m == 4


@pytest.mark.parametrize(
    ("heading", "values", "role"),
    [
        ("Also", ["Ridge", "", ""], "neighbors"),
        ("Active", ["yes", "no", "yes"], "ignore"),
        ("Status", ["ok", "deleted", "ok"], "ignore"),
        ("Kind", ["exact", "least", "least"], "ignore"),
        ("Unit", ["kHz", "MHz", "kHz"], "ignore"),
        ("max separation", ["5", "5", "5"], "distance"),
        ("TRX", ["2", "1", "2"], "demand"),
    ],
)
def test_columns_beside_edges_that_may_be_constraints(read, heading, values, role):
    text = "".join(f"{line},{value}\n" for line, value in zip(TEXT.splitlines(), [heading, *values], strict=True))
    with pytest.raises(cdgp.InputError, match=f"the column '{heading}'.*{heading}={role}"):
        read(text)
    assert read(text, columns={heading: "ignore"}) == TRIANGLE
    assert role == "ignore" or named_edges(read(text, columns={heading: role})).keys() == named_edges(TRIANGLE).keys()


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (TEXT + "Mill,Quay (planned),3", "--similar-names distinct"),
        (TEXT + "Mill & Quay,Vale,3", "--similar-names distinct"),
        (TEXT + "Mill,all,3", "--similar-names distinct"),
        (TEXT + "\nCell,TRX\nMill,2", "--row 6-7=ignore"),
        ("Exact distances\n" + TEXT, "--row 1=ignore"),
        ("km,a,b,c\na,0,9,7\nb,9,0,4\nc,7,4,0", "--column km=cell"),
        ("Cell,Neighbour id,Neighbour name\n1,2,Quay\n2,3,Mill", "--column 'Neighbour name=ignore'"),
        ("From,To,Separation,Max\na,b,2,5", "--column Max=ignore"),
    ],
)
def test_more_ways_to_mean_another_network(cli, text, advice):
    Path("g.csv").write_text(text)
    stopped = cli("info", "g.csv")
    assert stopped.code == 2 and advice in stopped.err and cli("info", "g.csv", *shlex.split(advice)).code == 0


def test_names_in_two_parts_beside_their_neighbors(read):
    text = "Site,Sector,Neighbour site,Neighbour sector\na,1,a,2\na,2,b,1\na,1,b,1\n"
    with pytest.raises(cdgp.InputError, match="--column Site=cell --column Sector=cell"):
        read(text)
    with pytest.raises(cdgp.InputError, match="--column 'Neighbour sector=neighbors'"):
        read(text, columns=["Site=cell", "Sector=cell"])
    assert read(text, columns=["Site=cell", "Sector=cell", "Neighbour sector=neighbors"]).labels == (
        "a 1",
        "a 2",
        "b 1",
    )


def test_units_must_agree_unless_the_user_vouches(book):
    links, cells = [["From", "To", "Spacing (kHz)"], *LINKS[1:]], [["Cell", "Blocked"], ["Mill", "1-2"]]
    with pytest.raises(cdgp.InputError, match=r"--column Blocked=blocked.*differ in their unit"):
        book(Links=links, Cells=cells)
    vouched = book(options={"columns": ["Blocked=blocked"]}, Links=links, Cells=cells)
    assert vouched == book(Links=links, Cells=[["Cell", "Blocked (kHz)"], cells[1]])


@pytest.mark.parametrize("text", ["from,to,weight\na,b,0.25\nb,c,-3.5\n", ",a,b,c\na,0,.25,0\nb,.25,0,3.5\nc,0,3.5,0"])
def test_real_weights_are_read_when_they_do_not_count(read, text):
    with pytest.raises(cdgp.InputError, match="fractional"):
        read(text)
    assert read(text, uniform=2).edge_list() == [(0, 1, 2), (1, 2, 2)]
    assert read(text, distance_column="none").edge_list() == [(0, 1, 1), (1, 2, 1)]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("4 4 1\n2 3 4 1\n1 3 3 2\n2 2 4 1\n1 1 3 1\n", "METIS"),
        ("% a star and a lone vertex\n5 3\n2 3 4\n1\n1\n1\n\n", "METIS"),
        ("# 1\n2\n3\n# 2\n3\n", "LGL"),
    ],
)
def test_formats_that_look_like_tables_are_named(read, text, name):
    with pytest.raises(cdgp.InputError, match=f"this is {name}"):
        read(text, "g.txt")


@pytest.mark.parametrize("name", ["g.csv", "g.xlsx", "g.json"])
def test_the_demands_of_a_file_are_part_of_its_question(cli, name):
    cdgp.write(cdgp.Instance.from_edges([("a", "b", 2)], demands={"a": 3}), name)
    for flags, words, span in (([], "with demands", 5), (["--no-demands"], "without demands", 3)):
        solved = cli("solve", name, "--solver", "sat", "--out", "r.json", *flags)
        stored = json.loads(Path("r.json").read_text())
        assert words in solved.out.splitlines()[0] and (stored["demands"], stored["span"]) == (not flags, span)
        assert cli("compare", name, "--solvers", "sat", "--json", *flags).json["runs"][0]["span"] == span
    assert cli("verify", name, "r.json").code == 1 and cli("verify", name, "r.json", "--no-demands").code == 0
    assert "--no-demands" in cli("solve", name, "--problem", "mineq").err


def test_dimacs_poses_its_demands_only_on_request(read, tmp_path):
    text = "p edge 2 1\ne 1 2\nn 1 3\n"
    assert read(text, "g.col").demands is None and read(text, "g.col", demands=None).demands == (3, 1)
    (tmp_path / "cells.csv").write_text("cell,demand\n2,4\n")
    assert read("p edge 2 1\ne 1 2\n", "g.col", cells=tmp_path / "cells.csv").demands == (1, 4)


@pytest.mark.parametrize(
    ("rows", "cause"), [(["7"], "LINES=read"), (["x=read"], "LINES=read"), (["No!2=read"], "no!2")]
)
def test_a_wrong_verdict_on_rows_is_refused(read, rows, cause):
    with pytest.raises(cdgp.InputError, match=cause):
        read(TEXT, rows=rows)
