"""Groups of backends, and adding a backend to a stored study."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from support import restored

import cdgp
from cdgp.run.registry import DEFAULT, GROUPS, KINDS
from cdgp.studies.lineup import Lineup

EDGE = cdgp.Instance.from_edges([(1, 2, 3)], name="edge")


def titles(solvers):
    return [backend.title("") for backend in Lineup(solvers).backends]


def test_a_group_adds_each_member_once():
    assert titles(["tabu", "heuristics", "own", "own"]) == ["tabu", "dsatur", "squeaky-wheel", "auto", "bpb-exact"]
    assert titles(["default"]) == list(DEFAULT) and titles(["all"]) == list(GROUPS["all"])


def test_the_default_group_has_one_method_of_each_kind():
    assert all(len(set(DEFAULT) & set(members)) == (kind != "cells") for kind, members in KINDS.items())


def test_a_member_that_is_not_installed_is_left_out_unless_it_is_named(monkeypatch, cli, tmp_path):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(GROUPS, "cp", ("dsatur", "minizinc"))
    (tmp_path / "s.toml").write_text('instances = ["suite:paper/mingeq-4-odd-1"]\nsolvers = ["cp"]')
    outcome = cli("compare", "s.toml")
    assert outcome.code == 0 and "minizinc is left out: MiniZinc is not installed" in outcome.err
    assert [run.result.solver for run in cdgp.compare([EDGE], ["cp", "minizinc"]).failures] == ["minizinc"]


def test_a_backend_is_added_to_a_copy_under_the_same_conditions(cli, tmp_path):
    cdgp.compare([EDGE, "suite:labeling/radio-path8"], ["auto"], time_limit=7, seeds=[3, 4], out="survey")
    shutil.copytree("survey", "copy")
    outcome = cli("compare", "--add-to", "copy", "--solvers", "dsatur")
    assert outcome.code == 0 and "4 new runs, 4 reused" in outcome.err and "warning" not in outcome.err + outcome.out
    study = cdgp.load_study("copy")
    assert set(study.solvers) == {"auto", "dsatur"} and study.known == {"radio-path8": 26}
    assert {(run.settings.time_limit, run.settings.seed) for run in study.runs} == {(7, 3), (7, 4)}
    assert [run for run in study.runs if run.result.solver == "auto"] == list(cdgp.load_study("survey").runs)
    assert "0 new runs" in cli("compare", "--add-to", "copy/study.sqlite", "--solvers", "dsatur").err


def test_another_machine_is_a_warning_before_the_runs_and_in_the_ranking(cli):
    cdgp.compare([EDGE], ["auto"], out="survey")
    with closing(sqlite3.connect("survey/study.sqlite")) as db, db:
        setting = json.loads(db.execute("SELECT content FROM environments").fetchone()[0])
        setting["machine"]["cpu"] = "Z80"
        db.execute("UPDATE environments SET content = ?", [json.dumps(setting)])
    outcome = cli("compare", "--add-to", "survey", "--solvers", "dsatur")
    assert "may not be comparable, since the processor was Z80" in outcome.err and "2 different machines" in outcome.out


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_adding_to_a_study_of_an_older_format_hides_none_of_its_runs(cli, tmp_path, version):
    before = cdgp.load_study(restored(version, tmp_path / "old"))
    cli("compare", "--add-to", "old", "--solvers", "bpb-select[label=new]")
    after = cdgp.load_study("old")
    assert [run for run in after.runs if run.result.solver != "new"] == list(before.runs) and "new" in after.solvers


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "--solvers"),
        (["--solvers", "sat", "--time-limit", 1], "leave out --time-limit"),
        (["--solvers", "sat"], "different limits"),
    ],
)
def test_what_would_be_unfair_is_refused(cli, flags, message):
    for solver, limit in (("auto", 1), ("dsatur", 2)):
        cdgp.compare([EDGE], [solver], time_limit=limit, out="survey")
    outcome = cli("compare", "--add-to", "survey", *flags)
    assert outcome.code == 2 and message in outcome.err


def test_an_old_study_is_not_repeated_with_our_backend_in_place_of_the_users(cli, tmp_path):
    restored("v2", tmp_path / "old")
    with closing(sqlite3.connect("old/study.sqlite")) as db, db:
        db.execute("UPDATE runs SET solver = 'tabu', result = json_set(result, '$.solver', 'tabu')")
    outcome = cli("compare", "--again", "old")
    assert outcome.code == 2 and "lacks the code of 'tabu'" in outcome.err
