"""Each verdict names its question and the fate of the claim, and exit code 0 means that the check was made."""

import json
from pathlib import Path

import pytest
from support import SMALL, hard_instance

import cdgp

PATH, SQUARE = SMALL / "path-5-3-5.col", SMALL / "square.col"


def test_a_certificate_of_another_problem_is_named_as_such(cli):
    Path("triangle.csv").write_text("from,to\na,b\nb,c\na,c\n")
    assert cli("solve", "triangle.csv", "--problem", "mineq", "--out", "r.json", "--certificate", "c").code == 0
    check = ("verify", "triangle.csv", "r.json", "--certificate", "c", "--recheck", "sat")
    outcome = cli(*check)
    assert outcome.code == 0 and "alone reads as mingeq" in outcome.err
    assert ["under mineq" in line for line in outcome.out.splitlines()] == [True] * 3
    document = cli(*check, "--json").json
    assert (document["question"], document["claim"]["verdict"]) == ("mineq", "certified")
    certified = cli("certify", "triangle.csv", "r.json", "c", "--json")
    assert certified.json["question"] == "mineq" and "under mineq" in certified.err


def test_the_question_includes_what_the_flags_and_the_result_add(cli):
    flags = ("--uniform", 2, "--blocked", 1)
    cli("solve", PATH, *flags, "--max-color", 9, "--out", "r.json")
    question = "mingeq with the distance 2 on every edge, blocked colors and the largest color 9"
    assert f"valid under {question}: span 4" in cli("verify", PATH, "r.json", *flags).out
    assert cli("verify", PATH, "r.json", *flags, "--json").json["question"] == question


def test_a_false_optimum_is_valid_but_unchecked(cli):
    Path("r.json").write_text(json.dumps({"status": "optimal", "colors": {"1": 1, "2": 6, "3": 9, "4": 14}}))
    assert "unchecked: the claim that this span is optimal" in cli("verify", PATH, "r.json").out
    claim = {"kind": "optimal", "lower_bound": 14, "verdict": "unchecked"}
    assert cli("verify", PATH, "r.json", "--json").json["claim"] == claim
    refuted = cli("verify", PATH, "r.json", "--recheck", "sat", "--json")
    assert (refuted.code, refuted.json["claim"]["verdict"]) == (1, "refuted")


@pytest.mark.parametrize("flags", [(), ("--recheck", "dsatur"), ("--recheck", "bpb-select")])
def test_an_infeasibility_that_nothing_has_confirmed_is_undecided(flags, cli):
    cli("solve", SQUARE, "--problem", "mineq", "--out", "no.json")
    outcome = cli("verify", SQUARE, "no.json", *flags, "--json")
    assert (outcome.code, outcome.json["claim"]["verdict"]) == (3, "undecided" if flags else "unchecked")


def test_a_certificate_that_outlasts_the_time_limit_is_undecided(cli):
    cli("solve", PATH, "--out", "r.json", "--certificate", "c")
    outcome = cli("verify", PATH, "r.json", "--certificate", "c", "--time-limit", 1e-9, "--json")
    assert (outcome.code, outcome.json["certificate"]["accepted"]) == (3, False)
    assert outcome.json["claim"]["verdict"] == "undecided"


def test_checking_has_a_time_limit_by_default(cli, monkeypatch):
    cli("solve", PATH, "--out", "r.json", "--certificate", "c")
    monkeypatch.setattr("cdgp.system.stopwatch.Stopwatch.seconds", 601)
    assert cli("verify", PATH, "r.json", "--certificate", "c").code == 3
    with pytest.raises(cdgp.InputError, match="time ran out"):
        cdgp.check_certificate(cdgp.read(PATH), "c")


def test_a_certificate_that_is_not_made_in_time_is_undecided(cli):
    cdgp.write(hard_instance(), "hard.col")
    cli("solve", "hard.col", "--time-limit", 1, "--out", "r.json")
    result = json.loads(Path("r.json").read_text())
    Path("r.json").write_text(json.dumps(result | {"lower_bound": result["lower_bound"] + 4, "evidence": None}))
    assert cli("certify", "hard.col", "r.json", "c", "--time-limit", 0.01).code == 3
    assert cli("solve", PATH, "--certificate", "c", "--certificate-time-limit", 1e-9).code == 3
    assert not Path("c").exists()


def test_a_study_whose_optimum_stays_uncertified_is_undecided(cli, monkeypatch):
    study = ("compare", PATH, "--solvers", "auto", "--certify")
    assert cli(*study).code == 0
    monkeypatch.setattr("cdgp.studies.running.CERTIFYING_FACTOR", 1e-12)
    assert cli(*study).code == 3
