"""Repeating runs, merging studies, and studies of earlier formats."""

import shutil
from dataclasses import replace

import pytest
from support import SMALL, faulty, restored

import cdgp

FILE = SMALL / "path-5-3-5.col"
PATH, HONEST = cdgp.read(FILE), faulty("Honest")


def every_run(folder):
    return sorted((run.result.seconds, run.settings.seed) for run in cdgp.load_study(folder, superseded=True).runs)


def test_failed_runs_and_chosen_ones_run_again(cli, tmp_path):
    def reused(*flags):
        solvers = f"{HONEST},{faulty('FailsUntilMended')}[mended={tmp_path / 'mended'}]"
        outcome = cli("compare", FILE, "--solvers", solvers, "--seeds", "0-2", "--out", "s", "--json", *flags)
        return outcome.json["reused"], len(cdgp.load_study("s").failures)

    assert reused() == (0, 2)
    (tmp_path / "mended").touch()
    assert [reused(), reused("--retry-failed"), reused(), reused("--rerun", "Honest")] == [
        (6, 2),
        (4, 0),
        (6, 0),
        (3, 0),
    ]
    assert (len(cdgp.load_study("s").runs), len(every_run("s"))) == (6, 11)
    assert (
        "no backend or instance matches" in cli("compare", FILE, "--solvers", HONEST, "--out", "s", "--rerun", "x").err
    )
    assert "--out" in cli("compare", FILE, "--retry-failed").err


def test_merging_doubles_and_loses_nothing(cli):
    cdgp.compare([PATH], [HONEST], seeds=[0, 1], out="a", known={PATH.name: (3, 20)})
    shutil.copytree("a", "b")
    cdgp.compare([PATH], [HONEST], seeds=[0, 1, 2], out="b")
    cdgp.compare([PATH, replace(PATH.with_uniform(2), name="other")], [HONEST], seeds=[1], out="c")
    originals = {name: every_run(name) for name in "abc"}
    for expected in ({"added": 5, "duplicates": 2, "superseded": 1}, {"added": 0, "duplicates": 7, "superseded": 1}):
        assert cli("merge", "a", "b/study.sqlite", "c", "--out", "all", "--json").json == expected | {"damaged": 0}
    merged = cdgp.load_study("all")
    assert every_run("all") == sorted({run for runs in originals.values() for run in runs})
    assert len(merged.runs) == 4 and merged.known_bounds[PATH.name] == (3, 20)
    assert {name: every_run(name) for name in "abc"} == originals
    assert cdgp.compare([PATH], [HONEST], seeds=[0, 1, 2], out="all").reused == 3
    assert cdgp.merge_studies(["a", "c"], "a").added == 2
    assert cli("merge", "a", "nowhere", "--out", "new").code == 2


def test_merging_keeps_two_instances_of_one_name_and_prefers_a_run_that_worked(tmp_path):
    backend = cdgp.Backend(faulty("FailsUntilMended"), {"mended": str(tmp_path / "mended")})
    cdgp.compare([PATH, replace(PATH, name="g")], [backend], seed=1, out=tmp_path / "failed")
    (tmp_path / "mended").touch()
    cdgp.compare([PATH, replace(PATH.with_uniform(2), name="g")], [backend], seed=1, out=tmp_path / "fine")
    with pytest.warns(cdgp.Notice, match="two different instances are named 'g'"):
        cdgp.merge_studies([tmp_path / "fine", tmp_path / "failed"], tmp_path / "all")
    spans = {run.instance: run.result.span for run in cdgp.load_study(tmp_path / "all").runs}
    assert spans == {PATH.name: 16, "g": 7, "g #2": None}


def test_a_study_of_format_1_is_read_as_it_is_and_migrated_by_a_writer(tmp_path):
    old = restored("v1", tmp_path / "old")
    content, before = (old / "study.sqlite").read_bytes(), cdgp.load_study(old)
    assert before.table().cpu_seconds.isna().all() and before.ranking()[0].cpu_seconds is None
    assert list(before.table().best) == [8, 6]
    cdgp.write_report(before, tmp_path)
    cdgp.merge_studies([old], tmp_path / "merged")
    assert (old / "study.sqlite").read_bytes() == content and cdgp.load_study(tmp_path / "merged").runs == before.runs
    cdgp.compare([replace(PATH, name="new")], [HONEST], out=old)
    assert cdgp.load_study(old).runs[1:] == before.runs


def test_a_study_of_format_2_opens(tmp_path):
    study = cdgp.load_study(restored("v2", tmp_path / "s"))
    assert [(run.result.span, run.result.cpu_seconds > 0) for run in study.runs] == [(8, True), (6, True)]
    assert list(study.assurances.values()) == ["certified"] and len(study.misses) == 1
