"""One formulation on several engines."""

import multiprocessing
import os
import subprocess

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import SolverNames
from support import COMMAND, PROBLEMS, ROOT, SMALL, assert_agrees, instances

import cdgp
from cdgp.checks.contract import run_contract
from cdgp.solvers.engines import base
from cdgp.solvers.engines.milp import highs_scip
from cdgp.solvers.engines.sat import search
from cdgp.solvers.engines.sat.search import is_finished

MILPS = [f"{model}[engine={engine}]" for model in ("milp", "milp-order") for engine in ("highs", "scip")]
COMMERCIAL = ["milp[engine=gurobi]", "milp[engine=cplex]"]
SATS = [f"sat[engine={name}]" for name in (*search.INCREMENTAL, *search.ONE_SHOT) if hasattr(SolverNames, name)]
SQUARE = cdgp.read(SMALL / "square.col")


@pytest.mark.parametrize("solver", [*MILPS, *COMMERCIAL, *SATS])
@settings(max_examples=25)
@given(st.sampled_from(PROBLEMS).flatmap(lambda problem: instances(problem, most=5)))
def test_agrees_with_brute_force(solver, instance):
    assert_agrees(instance, cdgp.solve(instance, solver))


@pytest.mark.parametrize("solver", [MILPS[0], MILPS[3], "sat[engine=lingeling]"])
@pytest.mark.slow
def test_the_contract_holds(solver):
    assert [check for check in run_contract(solver, effort=0.02) if check.failure] == []


@pytest.mark.parametrize("solver", MILPS[:2] + COMMERCIAL)
def test_a_gap_of_a_hundredth_of_a_percent_is_no_proof(solver):
    edges = [(0, 1, 30_000), (1, 2, 30_001), (0, 2, 30_002), (2, 3, 3), (0, 3, 29_999), (1, 3, 1)]
    assert_agrees(instance := cdgp.Instance.from_edges(edges), cdgp.solve(instance, solver))
    result = cdgp.solve(cdgp.generate.random_graph(30, edges=400), solver, time_limit=0.5)
    assert (result.status, result.stop) == ("feasible", "time_limit")


def test_only_a_clean_end_proves_anything():
    assert (
        highs_scip.outcome_of("OPTIMAL", 13.0000004).bound == 13
        and not highs_scip.outcome_of("FEASIBLE", 12.5).finished
    )
    assert highs_scip.outcome_of("NO_SOLUTION_FOUND", float("inf")).bound is None
    with pytest.raises(RuntimeError, match="IMPRECISE"):
        highs_scip.outcome_of("IMPRECISE", 13)


def test_a_plug_in_takes_an_engine_and_records_its_library():
    [run] = cdgp.compare([SQUARE], [f"{ROOT / 'experiments' / 'assignment.py'}:Assignment[engine=scip]"]).runs
    assert run.result.lower_bound == 20 and {"pulp", "ortools"} <= run.environment["versions"].keys()
    assert run.result.cpu_seconds > 0


@pytest.mark.parametrize("solver", ["milp[engine=mosek]", "milp[a=0]", "sat[engine=z3]", "sat[a=1]"])
def test_unknown_engines_and_options(solver):
    with pytest.raises(cdgp.InputError, match="engine"):
        cdgp.solve(SQUARE, solver)


def test_a_helper_that_has_died_or_belongs_to_a_parent_is_not_used():
    assert cdgp.solve(SQUARE, "sat").proven
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert [result.span for result in pool.starmap(cdgp.solve, [(SQUARE, "sat")] * 4)] == [20] * 4
    for child in psutil.Process().children():
        if "cdgp.workers.helpers" in child.cmdline():
            child.kill()
            os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
    assert cdgp.solve(SQUARE, "sat").proven


def test_scip_prints_no_false_alarm():
    command = [*COMMAND, "solve", ROOT / "experiments" / "instances" / "towers.col", "--solver", "milp[engine=scip]"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "optimal" in done.stdout and "ERROR" not in done.stderr


def test_a_drat_proof_that_is_cut_short_is_not_finished():
    formula = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert is_finished(["1 0", "0"], formula) and is_finished(["1 0", "d 1 2 0"], formula)
    assert is_finished([], [[-1, 2], [-1, -2], [1]])
    assert not is_finished([], formula) and not is_finished(["d 1 0", "1"], formula)


@pytest.mark.parametrize("solver", [*COMMERCIAL, "cpmpy[engine=gurobi]"])
def test_the_limit_of_a_free_license_is_a_refusal(solver):
    result = cdgp.solve(cdgp.generate.random_graph(60, edges=1200), solver, time_limit=20)
    if result.stop == "time_limit":
        pytest.skip("the engine has a full license here")
    assert (result.status, result.stop, result.span) == ("unknown", "refused", None) and "license" in result.message


@pytest.mark.parametrize(
    ("solver", "module", "command"),
    [
        ("milp-hybrid[engine=gurobi]", "gurobipy", "pip install gurobipy"),
        ("milp[engine=cplex]", "cplex", "pip install cplex"),
        ("cpmpy", "cpmpy", 'pip install ".[cp]"'),
        ("cpmpy[engine=choco]", "pychoco", 'pip install ".[cp]"'),
        ("cpmpy[engine=hexaly]", None, 'pip install "cpmpy[hexaly]"'),
        ("minizinc", None, "apt-get install minizinc"),
    ],
)
def test_a_missing_engine_is_named_with_the_command_that_installs_it(solver, module, command, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(base, "find_spec", lambda name: name != module)
    assert command in cdgp.solve(SQUARE, solver).message
