"""Relations and lists of colors in files and objects: read whole, or refused with the place and the cause."""

import json
import pickle
from dataclasses import replace

import openpyxl
import pytest
from support import TESTS, restricted

import cdgp
from cdgp.problem.color_lists import color_list, colors_text

LINKS = cdgp.Instance.from_edges(
    [("up", "down", 238, "="), ("down", "relay", 60)],
    allowed={"up": [16, 30, 254]},
    blocked={"relay": [1, 2]},
    fixed={"down": 268},
)
EDGES = "from,to,distance,relation\nup,down,238,=\ndown,relay,59,>\n"
CELLS = 'cell,allowed channels,Blocked,fixed\nup,"16, 30, 254",,\nrelay,,1-2,\ndown,,,268\n'
CALMA = {
    "DOM.TXT": "  1  3  16 30 254\n  2 2 268 300\n",
    "VAR.TXT": " 13 1\n 20 2 268 0\n 21   1 ",
    "CTR.TXT": " 13 20 D = 238\n 20 21 C > 59 0 \n\0",
}
VARIANT = {
    "dom11.txt": "2\n0 3 16 30 254\n1 1 268\n",
    "var11.txt": "3\n0 0\n1 1\n2 0\n",
    "ctr11.txt": "2\n0 1 = 238\n1 2 > 59\n",
}


def folder_of(path, files):
    path.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (path / name).write_text(text)
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("given", "colors"),
    [
        ("13,20-24", (13, 20, 21, 22, 23, 24)),
        (" 3; 1 |2 ", (1, 2, 3)),
        ("[100, 200]", (100, 200)),
        ("100 200", (100, 200)),
        ("4 \u2013 6", (4, 5, 6)),
        ("1..3", (1, 2, 3)),
        ("7.0", (7,)),
        ("None", ()),
        ("0-2", (1, 2)),
        ("1 to 3 and 7", (1, 2, 3, 7)),
        ("1/6/11", (1, 6, 11)),
        ({3, 1}, (1, 3)),
        (range(6, 0, -2), (2, 4, 6)),
        (5.0, (5,)),
    ],
)
def test_lists_as_people_write_them(given, colors):
    assert color_list(given, "blocked") == colors == color_list(colors_text(colors), "blocked")


@pytest.mark.parametrize(
    "given",
    ["5-3", "-4", "1,000", "5,0", "2.5", "yes", "2026-01-05", "1-999999999999", [True], [[1]], -1, range(10**30)],
)
def test_doubtful_lists_are_refused(given):
    with pytest.raises(cdgp.InputError, match="blocked"):
        color_list(given, "blocked")


def test_every_format_holds_everything_or_refuses(tmp_path):
    for instance in map(restricted, range(60)):
        assert pickle.loads(pickle.dumps(instance)) == instance == instance.subgraph(instance.labels)
        for name in ("g.json", "g.csv", "g.txt", "g.xlsx"):
            held = instance if name == "g.json" else replace(instance, max_color=None)
            cdgp.write(held, tmp_path / name)
            assert cdgp.read(tmp_path / name, demands=held.demands is not None) == held, (instance.name, name)
        assert cdgp.Instance.from_frame(held.to_frame(), held.problem).subgraph(held.labels).features == held.features
        assert cdgp.Instance.from_networkx(held.to_networkx()) == held
        for name, layout in [("g.col", "edges"), ("g.col.b", "edges"), ("m.csv", "matrix")]:
            with pytest.raises(cdgp.InputError, match="hold"):
                cdgp.write(instance, tmp_path / name, layout=layout)
    with pytest.raises(cdgp.InputError, match="cannot hold a largest color"):
        cdgp.write(replace(LINKS, max_color=300), tmp_path / "g.csv")
    assert cdgp.Instance.from_frame(LINKS.to_frame()) == LINKS


def test_only_what_needs_it_is_written_as_version_2(tmp_path):
    plain = cdgp.Instance.from_edges([("a", "b", 2, ">=")])
    for instance, version in ((plain, 1), (LINKS, 2)):
        cdgp.write(instance, tmp_path / "g.json")
        cdgp.write(instance, tmp_path / "g.csv")
        assert json.loads((tmp_path / "g.json").read_text())["version"] == version
        assert (tmp_path / "g.csv").read_text().startswith("# cdgp 2") == (version == 2)
    for max_color, version in ((None, 1), (2, 2)):
        cdgp.write_solution(cdgp.solve(plain, "sat", max_color=max_color), tmp_path / "r.json")
        assert json.loads((tmp_path / "r.json").read_text())["version"] == version


def test_stored_files_of_version_2_open_whole():
    folder = TESTS / "data" / "restrictions-v2"
    assert cdgp.read(folder / "links.csv") == LINKS == replace(cdgp.read(folder / "links.json"), max_color=None)
    solution = cdgp.read_solution(folder / "result.json", LINKS)
    assert (solution.status, solution.max_color, len(solution.evidence.constraints)) == ("infeasible", 260, 2)
    assert cdgp.check_certificate(LINKS, folder / "lists.cert").lower_bound == 261


def test_a_file_of_cells_beside_any_format(tmp_path):
    folder_of(tmp_path, {"edges.csv": EDGES, "cells.csv": CELLS, "g.col": "p edge 3 1\ne 1 2\n"})
    assert cdgp.read(tmp_path / "edges.csv", cells=tmp_path / "cells.csv") == LINKS
    folder_of(tmp_path, {"long.csv": "Site;TRX;Fixed\n2.0;2;4\n2;2;9\n1;1;\n"})
    instance = cdgp.read(tmp_path / "g.col", demands=True, cells=tmp_path / "long.csv", blocked="1-2")
    assert (instance.demands, instance.fixed, instance.blocked) == ((1, 2, 1), ((), (4, 9), ()), ((1, 2),) * 3)


def test_a_planners_workbook(tmp_path):
    edges = [["from", "to", "op", "distance"], ["up", "down", "'=", 238], ["down", "relay", "≥", 60]]
    cells = [["Plan 2026"], ["cell", "allowed", "blocked", "fixed"], ["up", "16 30 254"], ["down", None, None, 268]]
    path = workbook(
        tmp_path / "w.xlsx", links=edges, cells=cells, Blocked=[["cell", "channel"], ["relay", 1], ["relay", 2]]
    )
    assert cdgp.read(path) == LINKS == cdgp.read(path, sheet="links")
    workbook(path, links=edges, Blocked=[[13], ["20-21"]])
    assert cdgp.read(path).blocked == ((13, 20, 21),) * 3
    workbook(path, matrix=[["", "a", "b", "fixed"], ["a", 0, 2, 5], ["b", 2, 0]])
    assert cdgp.read(path).fixed == ((5,), ())


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (
            "cell,allowed,fixed\nup,1-3,\nup,,4\n",
            "cells.csv: line 3: the fixed color 4 of 'up' is not among its allowed",
        ),
        ("cell,blocked,fixed\nup,,4\n*,4,\n", "cells.csv: line 2: the fixed color 4 of 'up' is blocked"),
        ("cell,fixed\nup,4\nside,5\n", "cells.csv: line 3: 'side' is not a vertex"),
        ("cell,fixed\nup,4 5\n", "line 2: 'up' has 2 fixed colors, but needs 1"),
        ("cell,blocked\nup,some\n", "line 2: the blocked colors 'some' are no list"),
        ("cell,allowed power\nup,3\n", "line 2: the column 'allowed power' has no role"),
        ("cell,height\nup,3\n", "cells.csv: no list of cells"),
        ("", "cells.csv"),
    ],
)
def test_a_wrong_list_of_cells_names_its_line(tmp_path, cells, message):
    folder_of(tmp_path, {"edges.csv": EDGES, "cells.csv": cells})
    with pytest.raises(cdgp.InputError, match=message):
        cdgp.read(tmp_path / "edges.csv", cells=tmp_path / "cells.csv")


def test_not_allowed_means_blocked(read):
    assert read("u,v,distance,Not allowed\na,b,2,\na,,,3\n").blocked == ((3,), ())


def test_a_pair_with_two_relations(read):
    assert read("u,v,d,rel\na,b,2,>=\nb,a,3,=\n").is_exact.tolist() == [True]
    assert read("u,v,d,rel\na,b,2,>=\nb,c,1,\n", problem="mineq").is_exact.tolist() == [False, True]
    for rows, message in [("a,b,3,>\nb,a,3,=", "line 3.*with = a pair has one"), ("a,b,3,<", "line 2.*none of")]:
        with pytest.raises(cdgp.InputError, match=message):
            read(f"u,v,d,rel\n{rows}\n")


def test_objects_name_what_is_wrong():
    for arguments, message in [
        ({"fixed": {"c": 1}}, "'c', which is not a vertex"),
        ({"fixed": {"a": 1}, "allowed": [2, 3]}, "not among its allowed"),
        ({"fixed": [1]}, "belongs to one vertex"),
        ({"allowed": {"a": [0]}}, "vertex 'a'.*out of range"),
    ]:
        with pytest.raises(cdgp.InputError, match=message):
            cdgp.Instance.from_edges([("a", "b")], **arguments)
    with pytest.raises(cdgp.InputError, match="no edge"):
        replace(LINKS, edges=LINKS.edges[1:])
    assert LINKS.with_problem("eq").is_exact.tolist() == LINKS.with_uniform(1).is_exact.tolist() == [True, False]


def test_calma_folders_and_their_variant(tmp_path):
    instance = cdgp.read(folder := folder_of(tmp_path / "scen", CALMA))
    assert (instance.name, instance.labels, instance.edge_list()) == ("scen", (13, 20, 21), [(0, 1, 238), (1, 2, 60)])
    assert (instance.is_exact.tolist(), instance.fixed) == ([True, False], ((), (268,), ()))
    assert cdgp.read(folder / "CTR.TXT") == instance
    variant = cdgp.read(folder_of(tmp_path / "other", VARIANT))
    assert variant.labels == (0, 1, 2) and variant.allowed[0] == instance.allowed[0] == (16, 30, 254)
    with pytest.raises(cdgp.InputError, match=r"cst\.txt: is missing; pass --minimize"):
        cdgp.read(folder_of(folder, {"CTR.TXT": "13 20 D = 238 0\n20 21 C > 59 3\n"}))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"VAR.TXT": "13 1\n20 2 30\n21 1\n"}, r"VAR\.TXT: line 2: the fixed color 30 of 20 is not among"),
        ({"VAR.TXT": "13 1\n20 7\n"}, r"VAR\.TXT: line 2: there is no domain 7"),
        ({"VAR.TXT": "13 1\n13 1\n"}, "line 2: the link 13 is listed twice"),
        ({"CTR.TXT": "13 20 D = 238\n13 99 C > 1\n"}, r"CTR\.TXT: line 2: the link 99 is not in VAR\.TXT"),
        ({"CTR.TXT": "13 20 D = 238\n13 20 C > 238\n"}, r"CTR\.TXT: line 2: the pair 13-20"),
        ({"CTR.TXT": "13 20 D = 238\n13 21 C >"}, "line 2: a constraint must read"),
        ({"CTR.TXT": "3\n13 20 D = 238\n"}, "cut short"),
        ({"DOM.TXT": "1 3 16 30\n"}, r"DOM\.TXT: line 1: a domain must read"),
        (VARIANT, "holds 2 CALMA instances"),
    ],
)
def test_a_wrong_calma_file_names_its_line(tmp_path, files, message):
    with pytest.raises(cdgp.InputError, match=message):
        cdgp.read(folder_of(tmp_path, CALMA | files))


def test_a_preassignment_that_may_move_out_of_its_domain_is_infeasible_when_hard(cli, tmp_path):
    folder_of(tmp_path / "scen", CALMA | {"VAR.TXT": "13 1\n20 2 30 2\n21 1\n"})
    outcome = cli("compare", "scen", "--minimize", "span", "--solvers", "auto,sat", "--out", "study", "--json")
    assert outcome.code == 0 and "frequency 30 of link 20 lies outside its domain" in outcome.err
    assert {run.result.status for run in cdgp.load_study("study").runs} == {"infeasible"}


def test_every_public_calma_folder_is_read(public):
    folders = [folder for folder in (public / "calma").iterdir() if folder.is_dir()]
    assert len([cdgp.read(folder, minimize="span") for folder in folders]) == 35


def test_the_commands_on_radio_links(cli, tmp_path):
    folder_of(tmp_path / "all" / "scen", CALMA | {"cst.txt": "Minimize the largest frequency"})
    folder_of(tmp_path / "all" / "many", VARIANT | {name.replace("11", "12"): text for name, text in VARIANT.items()})
    assert cli("solve", "all/scen", "--json", "--plot", "links.svg").json["span"] == 268
    assert "in black, fixed; in gray" in (tmp_path / "links.svg").read_text()
    verdicts = cli("compare", "all", "--solvers", "sat", "--json", "--blocked", "16").json["verdicts"]
    assert [verdict["instance"] for verdict in verdicts] == [
        f"{n} (blocked 16)" for n in ("var11.txt", "var12.txt", "scen")
    ]
    for model in ("m.lp", "m.cnf", "m.pbtxt"):
        assert cli("export", "all/scen", model).code == 0
    refused = cli("solve", "all/scen", "--solver", "bpb-prev")
    assert refused.code == 2 and "bpb-prev does not support" in refused.err
    assert "no CALMA instance" in cli("solve", "all").err and "no conclusion" in cli("info", "all/scen").out


def test_does_it_fit(cli, tmp_path):
    cdgp.write(LINKS, "links.json")
    solved = cli("solve", "links.json", "--max-color", 260, "--out", "r.json", "--certificate", "c", "--plot", "c.svg")
    assert solved.code == 0 and "nothing fits within the largest color 260" in solved.out
    assert "down must have 268" in solved.out and "no color exceeds 260" in (tmp_path / "c.svg").read_text()
    assert "certified: nothing fits within 260" in cli("verify", "links.json", "r.json", "--certificate", "c").out
    assert "confirmed" in cli("verify", "links.json", "r.json", "--recheck", "sat").out
    assert cli("verify", "links.json", "r.json", "--certificate", "c", "--max-color", 300).code == 2
    document = json.loads((tmp_path / "r.json").read_text()) | {"max_color": None}
    (tmp_path / "r.json").write_text(json.dumps(document))
    assert cli("verify", "links.json", "r.json", "--certificate", "c").code == 1
    assert cli("solve", "links.json", "--max-color", 0).code == 2


def test_verify_lists_every_violation(cli, tmp_path):
    cdgp.write(LINKS, "links.json")
    (tmp_path / "plan.json").write_text('{"up": 400, "down": 3, "relay": 2, "side": 1}')
    outcome = cli("verify", "links.json", "plan.json", "--max-color", 300, "--json")
    expected = [
        "not a vertex",
        "above the largest",
        "not among",
        "lacks its fixed",
        "is blocked",
        "exactly 238",
        "least 60",
    ]
    assert outcome.code == 1 and all(
        part in fault for part, fault in zip(expected, outcome.json["faults"], strict=True)
    )
    assert len(cli("verify", "links.json", "plan.json").out.splitlines()) == 6
    cells = cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 1)], demands=2, separations=2)
    assert len(list(cdgp.violations(cells, {"a": [1, 2], "b": [3, 4]}))) == 1 + 2 + 3
