"""`cdgp compare --again`, grids of options, and a study in a notebook."""

import json
import shlex
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from support import SMALL, made_up, made_up_run, restored

import cdgp
from cdgp.report.set_up import repeating_command
from cdgp.run.registry import grid_of

PATH = cdgp.read(FILE := SMALL / "path-5-3-5.col")
PLUG_IN = """import cdgp, helper
class Mine(cdgp.Solver):
    def solve(self, instance, run):
        run.report_coloring(helper.COLORS)
"""


def slots(comparison):
    return sorted(
        (r.instance, r.result.solver, r.result.span, r.memory_limit, repr(r.settings)) for r in comparison.runs
    )


def test_a_study_repeats_from_its_file_alone(cli):
    Path("work").mkdir()
    Path("work/mine.py").write_text(PLUG_IN)
    Path("work/helper.py").write_text("COLORS = [1, 6, 9, 14]")
    shutil.copy(FILE, "work/g.col")
    Path("work/known.csv").write_text("instance,optimum\ng,6\n")
    first = "--solvers", "work/mine.py:Mine,sat[label=lean,engine=glucose]", "--known", "work/known.csv"
    assert cli("compare", "work/g.col", *first, "--seeds", "1,2", "--time-limit", "30", "--out", "work/a").code == 0
    assert cli("compare", "work/g.col", "--solvers", "bpb-prev", "--memory-limit", "2G", "--out", "work/b").code == 0
    cdgp.merge_studies(["work/a", "work/b"], "work/all")
    shutil.copy("work/all/study.sqlite", "mailed.sqlite")
    shutil.rmtree("work")
    again = cli(*shlex.split(repeating_command(original := cdgp.load_study("mailed.sqlite")))[1:], "--trust-code")
    assert (
        again.code == 0 and "are those of the original" in again.err and "5 of 5 runs ended with the same" in again.err
    )
    assert slots(repeated := cdgp.load_study("repeated")) == slots(original) and repeated.known == {"g.col": 6}


@pytest.mark.parametrize("solver", ["mine.py:Mine", "command[run=sh mine.sh]"])
def test_stored_code_runs_only_when_it_is_trusted(cli, tmp_path, solver):
    trace = tmp_path / "trace"
    Path("mine.py").write_text(f"open({str(trace)!r}, 'w').close()\n{PLUG_IN}")
    Path("helper.py").write_text("COLORS = [1, 6, 9, 14]")
    Path("mine.sh").write_text(f"touch {trace}; echo v 1 6 9 14")
    assert cli("compare", FILE, "--solvers", f"{solver},dsatur", "--out", "s").code == 0
    trace.unlink()
    refused, shown = cli("compare", "--again", "s"), cli("compare", "--again", "s", "--show-code")
    assert refused.code == 2 and "--trust-code" in refused.err and "--show-code" in refused.err
    assert shown.code == 0 and ("COLORS = [1, 6, 9, 14]" in shown.out or "sh mine.sh" in shown.out)
    assert cli("compare", "--again", "s", "--solvers", "dsatur").code == cli("report", "s").code == 0
    assert not trace.exists()
    assert cli("compare", "--again", "s", "--trust-code").code == 0 and trace.exists()


def test_it_says_what_differs(cli):
    class Inline(cdgp.Solver):
        def solve(self, instance, run):
            run.report_coloring([1, 6, 1, 6])

    cdgp.compare([PATH], ["sat", Inline()], out="s")
    with closing(sqlite3.connect("s/study.sqlite")) as database, database:
        for number, content in database.execute("SELECT * FROM environments").fetchall():
            (old := json.loads(content))["machine"]["cpu"], old["versions"]["numpy"] = "Abacus", "0.1"
            database.execute("UPDATE environments SET content = ? WHERE id = ?", (json.dumps(old), number))
        database.execute("UPDATE backends SET fingerprint = 'other' WHERE pickled IS NULL")
    again = cli("compare", "--again", "s", "--jobs", "2", "--json", "--trust-code")
    assert [run["span"] for run in again.json["runs"]] == [6, 6]
    for words in ("the processor was Abacus", "numpy was 0.1", "code that sat depends on", "1 run at a time"):
        assert again.err.count(words) == 1
    assert "code that Inline" not in again.err
    for flags, cause in {("--time-limit", "1"): "leave out --time-limit", ("--out", "s"): "the study itself"}.items():
        assert cause in cli("compare", "--again", "s", *flags).err
    assert cli("compare").code == 2


def test_a_command_repeats_from_another_folder(cli, tmp_path, monkeypatch):
    Path("mine.py").write_text("print('v 1 6 1 6')")
    cdgp.compare([PATH], [cdgp.Backend("command", {"run": [sys.executable, "mine.py"]})], out="s")
    monkeypatch.chdir(tmp_path / "s")
    assert cli("compare", "--again", ".", "--json", "--trust-code").json["runs"][0]["span"] == 6


@pytest.mark.parametrize("version", ["v1", "v2", "v3"])
def test_the_studies_of_every_format_repeat(cli, tmp_path, version):
    original = cdgp.load_study(restored(version, tmp_path / "old"))
    assert cli("report", "old").code == 0 and cli("compare", "--again", "old", "--out", "new").code == 0
    assert slots(cdgp.load_study("new")) == slots(original)
    assert {(run.jobs, run.result.incumbents is None) for run in original.runs} == {
        (1, False) if version == "v3" else (None, True)
    }


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a pickle holds the bytecode of one version of Python")
def test_the_pickled_backends_of_an_earlier_release_repeat(cli, tmp_path):
    original = cdgp.load_study(restored("pickled-v3", tmp_path / "old"))
    assert cli("compare", "--again", "old", "--trust-code", "--out", "new").code == 0
    assert slots(cdgp.load_study("new")) == slots(original) and len(original.runs) == 2


def test_a_grid_is_one_line(cli):
    grid = "cpsat[linearization_level=[0, 2],greedy=false,symmetry_level=[0,1]],sat[label=s,engine=[glucose,minisat]]"
    Path("s.toml").write_text(
        f"instances = [{str(FILE)!r}]\nsolvers = [{grid.partition(',sat')[0]!r}, "
        '{ name = "sat", label = "s", grid = { engine = ["glucose", "minisat"] } }]'
    )
    assert cli("compare", FILE, "--solvers", grid, "--out", "s").code == 0
    assert "0 new runs, 6 reused" in cli("compare", "s.toml", "--out", "s").err
    frame = cdgp.load_study("s").to_frame()
    assert list(frame.linearization_level[:4]) == [0, 0, 2, 2] and list(frame.symmetry_level[:4]) == [0, 1, 0, 1]
    assert list(frame.solver[4:]) == ["s[engine=glucose]", "s[engine=minisat]"] and frame.engine[5] == "minisat"


def test_backends_as_text():
    assert cdgp.Backend.of("a[1]/b.py:C[label=7,x=1.5,run=sh -c 'a | b']") == cdgp.Backend(
        "a[1]/b.py:C", {"x": 1.5, "run": "sh -c 'a | b'"}, "7"
    )
    huge = "a[" + ",".join(f"x{i}=[0,1]" for i in range(40)) + "]"
    for text, cause in {"a[x=[]]": "has no values", "a[x=0,1]": "for a grid", huge: "the limit is 1,000"}.items():
        with pytest.raises(cdgp.InputError, match=cause):
            grid_of(text)
    with pytest.raises(cdgp.InputError, match="only `compare` takes"):
        cdgp.solve(PATH, "sat[engine=[glucose,minisat]]")


def test_compare_takes_paths_and_gives_advice():
    assert (
        cdgp.compare(FILE, "bpb-prev").instances == cdgp.compare([str(FILE)], "bpb-prev").instances == {PATH.name: PATH}
    )
    with pytest.raises(cdgp.InputError, match=r"seeds=range\(3\)"):
        cdgp.compare(PATH, seeds=3)
    with pytest.raises(cdgp.InputError, match="is a folder; list its files"):
        cdgp.compare(SMALL)


def proofs():
    runs = [made_up_run(f"g{i}", s, [(0.1, 5)], proof_at=t + i) for i in range(7) for s, t in (("<a>", 1), ("$b_$", 2))]
    return made_up(runs)


def test_objects_show_themselves_as_tables():
    instance = cdgp.Instance.from_edges([("<i>", v, 2) for v in range(30)], name="<b>&")
    for shown in (instance, cdgp.solve(instance, "bpb-select", time_limit=0.1), proofs()):
        html = shown._repr_html_()
        assert "<table>" in html and "&lt;" in html and "<i>" not in html and "<a>" not in html
    assert "and 20 more" in instance._repr_html_()


def test_rankings_and_tests_are_data_frames():
    ranking, tests = proofs().ranking_frame(), proofs().significance_frame()
    assert list(ranking.par2) == [4, 5] and tests[["better", "significant"]].values.tolist() == [["<a>", True]]
    assert "p_value" in made_up([]).significance_frame()


@pytest.mark.parametrize("name", cdgp.plots.__all__)
def test_every_plot_takes_and_returns_axes(name, tmp_path):
    from matplotlib import pyplot

    of_a_plan = name in ("graph", "embedding", "channels")
    arguments = (PATH, cdgp.solve(PATH, "bpb-prev")) if of_a_plan else (proofs(), *["g1"] * (name == "bounds"))
    untouched, given = (figure := Figure()).subplots(1, 2)
    assert getattr(cdgp.plots, name)(*arguments, ax=given) is given and given.has_data() and not untouched.has_data()
    figure.savefig(tmp_path / "plot.svg")
    assert (own := getattr(cdgp.plots, name)(*arguments)).has_data() and own.figure is pyplot.gcf()
    pyplot.close("all")
