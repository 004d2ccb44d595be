"""Each score credits what a backend itself found, when it found it, and only within the time limit."""

import sys
import threading
import time
from dataclasses import replace

import pytest
from support import SMALL, made_up, made_up_run, optimum, wait_until

import cdgp
from cdgp.run.run import Run, Settings, backdate, findings_of, report_start
from cdgp.solvers import CpSatSolver
from cdgp.solvers.engines.milp import cbc, highs_scip
from cdgp.solvers.engines.milp.formulations import BigM

PATH = cdgp.read(SMALL / "path-5-3-5.col")
# The greedy coloring of a star is optimal, and that of this graph is not.
STAR = cdgp.Instance.from_edges([(0, leaf, 3) for leaf in range(1, 4)], name="star")
TANGLE = cdgp.generate.random_graph(7, edges=15, max_distance=6, seed=2)
MODELS = ["cpsat", "milp", "milp[engine=highs]", "milp[engine=scip]", "milp-order", "sat"]


class Oversleeps(cdgp.Solver):
    def solve(self, instance, run):
        while run.elapsed < 1.3 * run.time_limit:
            time.sleep(0.01)
        run.report_coloring([1, 6, 1, 6])


class ClaimsEight(cdgp.Solver):
    def solve(self, instance, run):
        run.report_coloring([1, 6, 3, 8])
        run.report_bound(8)


def test_a_late_coloring_earns_nothing_but_still_settles_the_cross_check():
    comparison = cdgp.compare([PATH], [Oversleeps(), ClaimsEight()], time_limit=1)
    late = comparison.scores[0]
    assert (late.solver, late.uncolored, late.hits, late.late_colorings, late.mean_gap) == ("Oversleeps", 1, 0, 1, None)
    assert comparison.runs[0].result.span == 6 and comparison.to_frame().span_in_time.isna()[0]
    assert [(c.solver, c.witness_solver) for c in comparison.contradictions] == [("ClaimsEight", "Oversleeps")]


@pytest.mark.parametrize(("limit", "seconds", "counts"), [(1, 1.09, True), (1, 1.11, False), (600, 600.3, False)])
def test_colorings_and_proofs_get_the_same_allowance(limit, seconds, counts):
    run = made_up_run("g", "a", [(0.5, 9), (seconds, 5)], limit=limit, proof_at=seconds)
    [tally] = made_up([run]).tallies
    assert (tally.best, tally.proven, tally.lower_bound) == ((5, 1, 5) if counts else (9, 0, None))


def test_late_colorings_win_no_test():
    runs = [made_up_run(f"g{i}", "late", [(1, 12), (11, 5)]) for i in range(8)]
    [test] = made_up([*runs, *(made_up_run(f"g{i}", "prompt", [(1, 9)]) for i in range(8))]).significance()
    assert (test.better, test.wins, test.significant) == ("prompt", 8, True)


@pytest.mark.parametrize("lines", ["v 1 6 1 6\\nb 6", "s INFEASIBLE"])
def test_a_proof_is_timed_when_it_is_printed(lines, tmp_path):
    class Lingers(cdgp.solvers.CommandSolver):
        command = (sys.executable, "-S", "-c", f"import sys, time; print('{lines}\\nend'); time.sleep(600)")

        def solve(self, instance, run):
            self.run = run
            super().solve(instance, run)

        def parse_line(self, line):
            if line == "end":
                threading.Timer(0.5, self.run.stop).start()
            return line

    [run] = (comparison := cdgp.compare([PATH], [Lingers()], out=tmp_path)).runs
    assert comparison.scores[0].par2 == run.result.proof_seconds < run.result.seconds - 0.2
    assert cdgp.load_study(tmp_path).scores == comparison.scores


@pytest.mark.parametrize("solver", MODELS)
def test_the_greedy_start_is_no_merit_of_a_formulation(solver):
    unstarted = replace(backend := cdgp.Backend.of(solver), options={**backend.options, "greedy": False})
    started, alone, improved = cdgp.solve(STAR, solver), cdgp.solve(STAR, unstarted), cdgp.solve(TANGLE, solver)
    assert (started.span, started.found_by, alone.span, alone.found_by) == (4, "greedy", 4, "backend")
    assert [own.found_by for own in improved.incumbents][:2] == ["greedy", "backend"] and improved.proven
    assert all(own.is_timed for own in improved.incumbents) and improved.stats["model_constraints"] > TANGLE.m
    for problem in ("eq", "mineq", "mingeq"):
        for instance in (PATH.with_problem(problem), TANGLE.with_problem(problem)):
            result, best = cdgp.solve(instance, unstarted), optimum(instance)
            assert (
                result.proven and result.found_by == (best and "backend") and (problem == "eq" or result.span == best)
            )


def test_a_run_with_only_the_start_is_shown_as_such(cli, tmp_path):
    cdgp.write(STAR, "star.col")
    shown = cli("compare", "star.col", "--solvers", "cpsat[greedy=[true,false]]", "--out", "s").out
    started, alone = cdgp.load_study("s").tallies
    assert (started.greedy_only, started.time_to_best, alone.greedy_only) == (1, None, 0) and alone.time_to_best > 0
    assert "greedy start" in shown and cli("report", "s").code == 0
    assert (
        "†" in (tmp_path / "s/report.html").read_text() and "dagger" in (tmp_path / "s/report/proofs.tex").read_text()
    )


def test_a_plug_in_with_options_of_its_own_takes_greedy_too():
    class Own(CpSatSolver):
        def check_options(self, options):
            assert not options

        def formulate(self, model, instance, max_color):
            return [model.new_constant(color) for color in (4, 1, 1, 1)]

    assert cdgp.solve(STAR, Own(), options={"greedy": False}).found_by == "backend"
    with pytest.raises(cdgp.InputError, match="true or false"):
        cdgp.solve(STAR, "sat[greedy=no]")


def test_cbc_is_timed_by_its_log(monkeypatch):
    def slow_to_hand_over(*arguments):
        time.sleep(0.5)
        return read_solution(*arguments)

    read_solution = cbc.read_solution
    monkeypatch.setattr(cbc, "read_solution", slow_to_hand_over)
    result = cdgp.solve(TANGLE, "milp")
    assert result.incumbents[-1].seconds < result.proof_seconds - 0.4 and result.incumbents[-1].span == result.span


def test_a_log_counts_only_as_far_as_the_answer_bears_it_out():
    def timeline(spans, bounds):
        report_start(run := Run(PATH, Settings()), [[1], [6], [9], [14]])
        wait_until(lambda: run.elapsed > findings_of(run).history[0].seconds + 0.1)
        run.report_coloring([1, 6, 1, 6])
        run.report_bound(6)
        start = findings_of(run).history[0].seconds
        backdate(run, [(start + t, span) for t, span in spans], [(start + t, bound) for t, bound in bounds])
        return findings_of(run), [(round(p.seconds - start, 2), *p[1:]) for p in findings_of(run).history]

    _, points = timeline([(0.01, 20), (0.02, 9), (0.03, 7)], [(0.04, 99)])
    assert points[:-1] == [(0, None, 14), (0.02, None, 9), (0.03, None, 6), (0.04, 5, 6)] and points[-1][0] >= 0.1
    assert not timeline([], [])[0].is_timed


def test_highs_hands_over_each_coloring_while_it_searches():
    class Interrupted(BigM):
        def solve(self, instance, run):
            threading.Thread(target=lambda: wait_until(lambda: run.span) and run.stop(cdgp.Stop.INTERRUPTED)).start()
            super().solve(instance, run)

    hard = cdgp.generate.geometric(60, seed=1)
    result = cdgp.solve(hard, Interrupted(), options={"engine": "highs", "greedy": False}, time_limit=600)
    assert (result.stop, result.found_by) == ("interrupted", "backend")


def test_a_half_written_solution_of_highs_waits_for_its_end(tmp_path):
    incumbents = highs_scip._IncumbentFile(tmp_path / "file")
    whole = "Objective 7\n# Columns -2\nX0000000 1 0\nX0000003 17 3\n"
    for end in range(len(whole)):
        incumbents.path.write_text(whole[:end])
        assert not list(incumbents.new_solutions())
    incumbents.path.write_text(whole)
    assert list(incumbents.new_solutions()) == [{0: 1, 3: 17}] and not list(incumbents.new_solutions())


def test_what_an_older_study_did_not_record_is_missing():
    runs = [made_up_run("g", "milp", [(0.001, 9), (10.1, 7)]), made_up_run("g", "cpsat", [(0.001, 9)])]
    untimed, maybe_greedy = made_up(runs).tallies
    assert (untimed.best, untimed.time_to_best, untimed.primal_integral) == (7, None, None)
    assert (maybe_greedy.greedy_only, maybe_greedy.time_to_best) == (None, None)


def test_the_virtual_best_takes_the_best_run_on_each_instance():
    runs = [made_up_run("g", "a", [(1, 5)], proof_at=1), made_up_run("g", "b", [(1, 6)])]
    runs += [made_up_run("h", "a", [(1, 6)]), made_up_run("h", "b", [(1, 5)], proof_at=3)]
    runs += [made_up_run("i", "a", [(1, 9)]), made_up_run("i", "b", [(1, 8)])]
    best = made_up(runs).virtual_best
    assert (best.runs, best.proven, best.par2, best.mean_gap) == (3, 2, 8, 0)
