"""The interface that a backend sees, and which backends count as independent."""

from types import SimpleNamespace

import pytest
from support import SMALL

import cdgp
from cdgp.run.independence import engine_names
from cdgp.run.result import Constraint, Evidence
from cdgp.run.run import Run, Settings
from cdgp.solving import execute

PATH = cdgp.read(SMALL / "path-5-3-5.col")
FRONT = """
from types import SimpleNamespace

import cdgp
from cdgp.solving import execute

class Front(cdgp.Solver):
    engines = {engines}

    def solve(self, instance, run):
        run.report_coloring([1, 6, 1, 6])
        run.report_bound(6)
"""


def test_a_nested_run_keeps_its_claims_to_itself_and_stops_with_its_parent():
    outer, heard = Run(PATH, Settings()), []
    inner = outer.nested(PATH.subgraph([1, 2]), lambda point, colors: heard.append(colors), time_limit=30)
    inner.report_coloring([1, 6])
    inner.report_bound(6, ("edge", [0, 1]), prices=[2.5, 2.5])
    assert inner.claims == (6, False, ("edge", [0, 1]), (2.5, 2.5)) and heard == [[1, 6], None]
    assert outer.claims == (0, False, None, None) and outer.span is None and inner.time_limit == 30
    outer.stop()
    assert inner.should_stop()


def test_a_conflict_reaches_the_result():
    conflict = Evidence("conflict", (1, 2), None, (Constraint(">=", (1, 2), (5,)), Constraint("max_color", (), (5,))))

    class Explains(cdgp.Solver):
        supports = ("max_color",)

        def solve(self, instance, run):
            run.report_conflict(conflict)

    result = cdgp.solve(PATH, Explains, max_color=5)
    assert (result.status, result.evidence) == ("infeasible", conflict)


@pytest.mark.parametrize(
    ("engines", "other", "assurance"),
    [
        (["CP-SAT"], "cpsat", "claimed"),
        (["CP-SAT"], "sat", "agreed"),
        ("'kissat'", "sat[engine=kissat404]", "claimed"),
        (["highs"], "milp[engine=highs]", "claimed"),
        (["highs"], "milp", "agreed"),
        ([], "cpsat", "agreed"),
    ],
)
def test_backends_on_one_engine_do_not_confirm_each_other(cli, tmp_path, engines, other, assurance):
    (tmp_path / "front.py").write_text(FRONT.format(engines=engines))
    outcome = cli("compare", SMALL / "path-5-3-5.col", "--solvers", f"front.py:Front,{other}", "--json")
    assert outcome.json["verdicts"][0]["assurance"] == assurance


def test_a_program_declares_its_engine_and_a_recheck_says_that_it_is_shared(cli, tmp_path):
    (tmp_path / "mine.sh").write_text("echo v 1 6 1 6; echo b 6")
    cli("solve", SMALL / "path-5-3-5.col", "--solver", "cpsat", "--out", "r.json")
    for option, is_shared in ((",engines=cpsat", True), ("", False)):
        outcome = cli("verify", SMALL / "path-5-3-5.col", "r.json", "--recheck", f"command[run=sh mine.sh{option}]")
        assert outcome.code == 0 and ("not independent" in outcome.err) == is_shared


@pytest.mark.parametrize("declared", [None, 3, [object()], {}])
def test_an_attribute_that_only_shares_the_name_is_passed_over(declared):
    assert engine_names(declared, "mine") == ["mine"]


def test_the_preparations_of_the_harness_are_not_charged_to_the_run(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("cdgp.system.stopwatch.time", SimpleNamespace(perf_counter=lambda: now[0]))

    class Quick(cdgp.Solver):
        def solve(self, instance, run):
            run.report_coloring([1, 4])

    def prepare(run, hang_limit):
        now[0] += 5

    result = execute(cdgp.Instance.from_edges([(1, 2, 3)]), Quick(), "quick", cdgp.Settings(), on_start=prepare)
    assert (result.span, result.seconds) == (4, 0)
