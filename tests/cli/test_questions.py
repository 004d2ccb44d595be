"""The other questions through the commands, as a planner and a researcher meet them."""

import csv
import json
import sys
from pathlib import Path

import pytest

import cdgp

TRIANGLE = "from,to,distance,penalty\na,b,2,10\nb,c,2,3\na,c,2,\n"
CELLS = {"vertices": ["a", "b"], "edges": [["a", "b", 1]], "demands": [2, 2], "separations": [2, 2]}


@pytest.fixture
def files(cli):
    Path("soft.csv").write_text(TRIANGLE)
    Path("cells.json").write_text(json.dumps(CELLS))


def notes(file):
    return [row["note"] for row in csv.DictReader(Path(file).read_text().splitlines()) if row["note"]]


def test_infeasible_names_the_flags_that_give_a_plan(cli, files):
    answer = cli("solve", "cells.json", "--max-color", 3)
    assert "--relax edges or --relax demands" in answer.out


@pytest.mark.parametrize(("relaxed", "value", "kind"), [("edges", 2, "broken"), ("demands", 1, "unserved")])
def test_a_relaxed_plan_is_marked_and_verified_only_under_its_question(cli, files, relaxed, value, kind):
    question = "--max-color", 3, "--relax", relaxed
    answer = cli("solve", "cells.json", *question, "--out", "plan.csv", "--plot", "plan.png")
    assert answer.code == 0 and f"{kind:12} {value}," in answer.out and notes("plan.csv")
    verdict = cli("verify", "cells.json", "plan.csv", *question, "--json")
    assert (verdict.code, verdict.json["value"], len(verdict.json["payments"])) == (0, value, value)
    assert cli("verify", "cells.json", "plan.csv").code == 1


def test_a_result_brings_its_question_to_verify(cli, files):
    cli("solve", "soft.csv", "--minimize", "cost", "--max-color", 3, "--out", "result.json")
    verdict = cli("verify", "soft.csv", "result.json", "--recheck", "milp")
    assert verdict.code == 0 and "cost 3" in verdict.out and "confirmed" in verdict.out
    stored = json.loads(Path("result.json").read_text())
    Path("result.json").write_text(json.dumps(stored | {"value": 2, "lower_bound": 2}))
    assert cli("verify", "soft.csv", "result.json").code == 1


def test_a_false_optimal_cost_is_refuted(cli, files):
    cli("solve", "soft.csv", "--minimize", "cost", "--max-color", 3, "--out", "result.json")
    worse = {"colors": {"a": 1, "b": 1, "c": 3}, "value": 10, "lower_bound": 10, "evidence": None}
    Path("result.json").write_text(json.dumps(json.loads(Path("result.json").read_text()) | worse))
    verdict = cli("verify", "soft.csv", "result.json", "--recheck", "milp")
    assert verdict.code == 1 and "refuted" in verdict.out


def test_a_running_plan_may_be_broken_incomplete_and_out_of_date(cli, files):
    Path("old.csv").write_text("vertex,color\na,1\nb,1\ngone,5\n")
    answer = cli("solve", "soft.csv", "--keep", "old.csv", "--out", "new.csv")
    assert answer.code == 0 and "moves from 1 to" in answer.out and "'gone'" in answer.err
    assert len(notes("new.csv")) == 1
    assert cli("verify", "soft.csv", "new.csv", "--keep", "old.csv", "--json").json["value"] == 1
    assert cli("solve", "soft.csv", "--keep", "old.csv", "--out", "old.csv").code == 2


def test_a_first_plan_does_not_change_the_question(cli, files):
    Path("old.csv").write_text("vertex,color\na,1\nb,11\nc,21\n")
    answer = cli("solve", "soft.csv", "--start", "old.csv", "--json").json
    assert (answer["objective"], answer["span"], answer["status"]) == ("span", 5, "optimal")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--forbid", "1,2"], "must include 0"),
        (["--minimize", "order", "--relax", "edges"], "ask for the least cost"),
        (["--problem", "eq", "--minimize", "order"], "pose mineq"),
        (["--keep", "absent.csv"], "absent.csv"),
    ],
)
def test_a_question_that_makes_no_sense_is_an_error(cli, files, flags, cause):
    answer = cli("solve", "soft.csv", *flags)
    assert answer.code == 2 and cause in answer.err


def test_a_study_of_costs_is_stored_cross_checked_and_reported(cli, files):
    Path("known.csv").write_text("instance,objective,optimum\nsoft,cost,0\nsoft,span,5\n")
    solvers = "--solvers", "cpsat,toulbar2,dsatur"
    assert cli("compare", "soft.csv", "--minimize", "cost", "--max-color", 3, *solvers, "--out", "study").code == 0
    frame = cdgp.load_study("study").to_frame().set_index("solver")
    assert frame.value.dropna().to_dict() == {"cpsat": 3, "toulbar2": 3} and frame.stop["dsatur"] == "refused"
    assert cli("report", "study").code == 0 and "cost" in Path("study/report.html").read_text()
    assert cli("compare", "soft.csv", "--minimize", "cost", *solvers, "--known", "known.csv").code == 0


@pytest.mark.parametrize("suffix", ["lp", "wcnf", "pbtxt", "mzn"])
def test_a_cost_is_exported(cli, files, suffix):
    assert cli("export", "soft.csv", f"model.{suffix}", "--minimize", "cost", "--max-color", 3).code == 0
    if suffix == "wcnf":
        from pysat.examples.rc2 import RC2
        from pysat.formula import WCNF

        with RC2(WCNF(from_file="model.wcnf")) as solver:
            assert solver.compute() and solver.cost == 3


def test_a_program_gets_the_objective_only_if_it_declares_it():
    script = "import json, sys; assert json.load(open(sys.argv[1]))['objective'] == sys.argv[2]; print('v 1 9')"
    options, edge = {"run": [sys.executable, "-c", script, "{instance}", "{objective}"]}, [("a", "b", 2)]
    instance = cdgp.Instance.from_edges(edge).posed("order")
    assert cdgp.solve(instance, "command", options=options).stop == "refused"
    assert cdgp.solve(instance, "command", options=options | {"objectives": ["order"]}).value == 2


def test_the_hunt_catches_a_backend_that_takes_the_least_span_for_the_fewest_colors(cli):
    Path("narrow.py").write_text(
        "import cdgp\n"
        "class Narrow(cdgp.Solver):\n"
        "    objectives = ('order',)\n"
        "    def solve(self, instance, run):\n"
        "        run.report_coloring(list(cdgp.solve(instance.posed('span'), 'cpsat').colors.values()))\n"
        "        run.report_bound(run.value)\n"
    )
    answer = cli("hunt", "--solver", "narrow.py:Narrow", "--minimize", "order", "--reference", "cpsat")
    assert answer.code == 1, answer.out


@pytest.mark.parametrize("kind", ["sat", "milp", "cpsat", "cpmpy"])
def test_a_new_formulation_takes_the_other_objectives(cli, files, kind):
    cli("new", "mine", "--kind", kind)
    Path("old.csv").write_text("vertex,color\na,1\nb,1\nc,5\n")
    for flags, value in (["--minimize", "order"], 3), (["--keep", "old.csv"], 1):
        answer = cli("solve", "soft.csv", "--solver", "mine.py:Mine[greedy=false]", *flags, "--json").json
        assert (answer["status"], answer["value"]) == ("optimal", value)
