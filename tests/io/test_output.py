"""No output replaces an input, a read-only file or a file of another kind, and each replaces its own earlier self."""

import gzip
import os
from pathlib import Path

import openpyxl
import pytest
from support import SMALL, hard_instance, needs_minizinc

import cdgp
from cdgp.io import kinds, output
from cdgp.workers.supervisor import Supervisor

PATH = cdgp.read(SMALL / "path-5-3-5.col")
LINKS = "from,to,distance,remark\na,b,3,measured in May\nb,c,2,\n"
CELLS = "cell,demand\na,2\nb,1\nc,1\n"
INSTANCE_SUFFIXES = [".col", ".col.gz", ".json", ".csv", ".tsv", ".txt", ".xlsx", ".xlsx.gz"]
WRITERS = [
    *(("convert", "g.col", f"out{suffix}") for suffix in INSTANCE_SUFFIXES),
    ("convert", "g.col", "--uniform", 1, "out.col.b"),
    *(("convert", "g.col", "--matrix", f"out{suffix}") for suffix in (".csv", ".tsv", ".xlsx")),
    ("convert", "links.csv", "--cells", "cells.csv", "--demands", "--blocked", 2, "out.xlsx"),
    ("convert", "links.csv", "--problem", "mineq", "--matrix", "out.csv"),
    ("generate", "tree", 5, "--out", "out.col"),
    *(("solve", "g.col", "--out", f"out{suffix}") for suffix in (".json", ".csv", ".txt", ".xlsx")),
    ("solve", "links.csv", "--cells", "cells.csv", "--demands", "--row-per-cell", "--out", "out.xlsx"),
    *(("solve", "g.col", "--plot", f"out.{kind}") for kind in ("png", "svg", "pdf")),
    ("solve", "g.col", "--certificate", "out.cert"),
    ("certify", "g.col", "result.json", "out.cert"),
    *(("export", "g.col", f"out.{kind}") for kind in ("lp", "mps", "cnf", "pb", "pbtxt", "mzn", "dzn")),
    ("hunt", "--solver", "bpb-prev", "--reference", "auto", "--out", "out.col"),
]


@pytest.fixture
def folder(cli, tmp_path):
    cdgp.write(PATH, "g.col")
    cdgp.write_solution(cdgp.solve(PATH), "result.json")
    Path("links.csv").write_text(LINKS)
    Path("cells.csv").write_text(CELLS)
    return tmp_path


@pytest.fixture
def refused(cli, folder, monkeypatch):
    """Assert that a command ends with code 2 before any run, and leaves every file as it was."""

    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    def run(*arguments):
        before = contents()
        with monkeypatch.context() as patch:
            patch.setattr(Supervisor, "run", lambda *_: pytest.fail("the work has started"))
            outcome = cli(*arguments)
        assert (outcome.code, contents()) == (2, before), outcome.err
        return outcome.err

    return run


@pytest.mark.parametrize("command", WRITERS, ids=lambda command: " ".join(map(str, command)))
def test_a_command_replaces_its_own_output_and_nothing_else(command, cli, refused):
    target = Path(command[-1])
    target.write_text("my notes\n")
    assert f"{target}: exists, and is not" in refused(*command)
    target.write_text("")
    assert cli(*command).code == 0 and target.stat().st_size
    first = target.stat().st_ino
    assert cli(*command).code == 0 and target.stat().st_ino != first
    target.chmod(0o444)
    assert "read-only" in refused(*command)


@pytest.mark.parametrize(
    "command",
    [
        ("solve", "links.csv", "--cells", "cells.csv", "--demands", "--out", "cells.csv"),
        ("solve", "links.csv", "--out", "./links.csv"),
        ("convert", "g.col", "g.col"),
        ("convert", "g.col", "link.col"),
        ("convert", "g.col", "hard-link.col"),
        ("certify", "g.col", "result.json", "result.json"),
        ("solve", "g.col", "--solver", "command[run=cat result.json]", "--out", "result.json"),
    ],
)
def test_an_input_is_never_replaced(command, refused):
    os.symlink("g.col", "link.col")
    os.link("g.col", "hard-link.col")
    assert "is an input file" in refused(*command)


@needs_minizinc
def test_a_model_is_not_replaced_by_its_export(cli, refused):
    cli("new", "mine", "--kind", "minizinc")
    assert "is an input file" in refused("export", "g.col", "mine.mzn", "--solver", "minizinc[model=mine.mzn]")
    assert "is not a model" in refused("export", "g.col", "mine.mzn")
    for name in ("whole.mzn", "whole.mzn", "data.dzn", "data.dzn"):
        assert cli("export", "g.col", name, "--solver", "minizinc[model=mine.mzn]").code == 0


@pytest.mark.parametrize(
    "command",
    [
        ("certify", "links.csv", "plan.csv", "g.col"),
        ("solve", "links.csv", "--out", "cells.csv"),
        ("solve", "links.csv", "--out", "g.json"),
        ("convert", "g.col", "result.json"),
        ("convert", "g.col", "plan.csv"),
        ("convert", "g.col", "links.csv"),
        ("convert", "g.col", "frame.csv"),
        ("convert", "g.col", "annotated.xlsx"),
        ("solve", "g.col", "--plot", "thesis.pdf"),
        ("solve", "g.col", "--solver", "sat[cnf=links.csv,drat=new.drat]"),
        ("solve", "g.col", "--solver", "sat[cnf=new.cnf,drat=cells.csv]"),
    ],
)
def test_a_file_of_another_kind_stays(command, refused):
    cdgp.write(PATH, "g.json")
    cdgp.write_solution(cdgp.solve(cdgp.read("links.csv")), "plan.csv")
    Path("frame.csv").write_text(",a,b\n0,1,2\n")
    Path("thesis.pdf").write_bytes(b"%PDF-1.5\n%\xd0\xd4\xc5\xd8\n(Matplotlib)")
    cdgp.write(PATH, "annotated.xlsx")
    (book := openpyxl.load_workbook("annotated.xlsx")).create_sheet("notes").append(["ask the regulator"])
    book.save("annotated.xlsx")
    assert "as cdgp writes one" in refused(*command)


def test_two_outputs_cannot_share_a_file(refused):
    assert "for both" in refused("solve", "g.col", "--out", "x.json", "--certificate", "./x.json")
    assert "for both" in refused("solve", "g.col", "--solver", "sat[cnf=x,drat=x]")


def test_the_python_functions_keep_the_same_rules(folder):
    result, instance = cdgp.solve(PATH), cdgp.read("g.col")
    calls = {
        "input file": lambda: cdgp.write(instance.with_uniform(1), "g.col"),
        "not an instance": lambda: cdgp.write(instance, "links.csv"),
        "not a plan": lambda: cdgp.write_solution(result, "cells.csv"),
        "not a certificate": lambda: cdgp.certify(instance, result, "g.col"),
    }
    for cause, call in calls.items():
        with pytest.raises(cdgp.InputError, match=cause):
            call()
    assert cdgp.read("g.col") == PATH and Path("links.csv").read_text() == LINKS
    cdgp.write(PATH.with_uniform(1), "g.col")
    assert cdgp.read("g.col").max_distance == 1


def test_a_file_that_appears_during_the_work_stays(tmp_path):
    with pytest.raises(cdgp.InputError), output.atomic(target := tmp_path / "x", kinds.CERTIFICATE) as draft:
        draft.write_bytes(gzip.compress(b"cdgp-certificate 2\n"))
        target.write_text("saved meanwhile")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["saved meanwhile"]


def test_a_plug_in_exports_again_in_its_own_format(cli, refused):
    Path("own.py").write_text(
        "import cdgp\n"
        "class Own(cdgp.Solver):\n"
        "    def solve(self, instance, run): pass\n"
        "    def export(self, instance, path, max_color): path.write_text(f'own format, {instance.n} vertices')\n"
    )
    assert [cli("export", name, "m.own", "--solver", "own.py:Own").code for name in ("g.col", "links.csv")] == [0, 0]
    assert Path("m.own").read_text() == "own format, 3 vertices"
    assert "is not a model" in refused("export", "g.col", "cells.csv", "--solver", "own.py:Own")
    assert "is an input file" in refused("export", "g.col", "own.py", "--solver", "own.py:Own")


@pytest.mark.parametrize(("flags", "code"), [(("--max-color", 3), 4), (("--solver", "command[run=echo s UNKNOWN]"), 3)])
def test_without_a_plan_the_earlier_one_is_set_aside(flags, code, cli, folder):
    for aside in ("plan.earlier.csv", "plan.earlier-2.csv"):
        cli("solve", "g.col", "--out", "plan.csv")
        earlier = Path("plan.csv").read_text()
        outcome = cli("solve", "g.col", *flags, "--out", "plan.csv")
        assert outcome.code == code and aside in outcome.err
        assert not Path("plan.csv").exists() and Path(aside).read_text() == earlier
    assert cli("solve", "g.col", *flags, "--out", "result.json").code == 0


def test_without_a_proof_the_earlier_one_is_set_aside(cli, folder):
    proving = ("--solver", "sat[cnf=p.cnf,drat=p.drat]", "--certificate", "p.cert")
    assert [cli("solve", "g.col", *proving).code for _ in range(2)] == [0, 0]
    assert cli("solve", "g.col", "--solver", "dsatur", "--certificate", "p.cert").code == 3
    cdgp.write(hard_instance(), "hard.col")
    assert cli("solve", "hard.col", *proving[:2], "--time-limit", 0.3).code == 3
    assert {path.name for path in folder.glob("p.*")} == {"p.earlier.cert", "p.earlier.cnf", "p.earlier.drat"}


def test_fetching_keeps_an_edited_benchmark(public, refused):
    Path("mine/geom").mkdir(parents=True)
    Path("mine/geom/GEOM20a.col").write_text("c my edit\n")
    assert "GEOM20a.col: exists" in refused("suites", "geom/GEOM20*", "--fetch", "--to", "mine")


def test_a_study_keeps_to_the_rules(cli, refused):
    study = ("compare", "g.col", "--solvers", "auto", "--out", "s")
    assert cli(*study).code == 0
    Path("s/certificates").mkdir()
    Path("s/certificates/g.col.cert").write_text("my own proof")
    assert "is not a certificate" in refused(*study, "--seed", 1, "--certify")
    Path("s/study.sqlite").chmod(0o444)
    assert "read-only" in refused(*study, "--seed", 1)
