"""The exact backends that the other tests leave out, on their real engines."""

import os
import signal
import threading

import pytest
from support import ALL, PAPER, PROBLEMS, assert_agrees, hard_instance, needs_minizinc, optimum, restricted

import cdgp
from cdgp.checks.contract import run_contract
from cdgp.checks.contract_cases import edge_cases, small_cases
from cdgp.run.independence import engines_by_title
from cdgp.run.registry import GROUPS, KINDS

NAMES = [name for name in GROUPS["all"] if name not in (*ALL, *PAPER, *KINDS["cells"], *KINDS["heuristics"])]
NAMES += ["cpmpy", "milp-assignment[engine=gurobi]", "milp-hybrid[engine=cplex]", "sat[encoding=block,engine=kissat]"]


def marked(names):
    return [pytest.param(name, marks=[needs_minizinc] if name == "minizinc" else []) for name in names]


@pytest.mark.parametrize("solver", marked(NAMES))
def test_agrees_with_brute_force(solver):
    for problem in PROBLEMS:
        small = small_cases(cdgp.Problem(problem))
        for instance in (*edge_cases(cdgp.Problem(problem)), next(small), next(small)):
            assert_agrees(instance, cdgp.solve(instance, solver))


@pytest.mark.parametrize("count", [20, pytest.param(70, marks=pytest.mark.slow)])
@pytest.mark.parametrize("solver", marked(NAMES))
def test_demands_and_restrictions_agree_with_brute_force(solver, count):
    for instance in map(restricted, range(100 + count, 100 + 2 * count)):
        result, best = cdgp.solve(instance, solver), optimum(instance)
        assert result.proven, (instance.name, result.message)
        assert result.span == best or (instance.problem == "eq" and best and result.span), instance.name


@pytest.mark.slow
@pytest.mark.parametrize("solver", marked([*NAMES[:-4], *KINDS["cells"], *KINDS["heuristics"]]))
def test_the_contract_holds(solver):
    assert [check for check in run_contract(solver, effort=0.02) if check.failure] == []


STREAMING = ["cpmpy[engine=pumpkin]", "cpmpy[engine=choco]", "cpmpy[engine=exact]", "cpmpy[engine=z3]", "minizinc"]
STREAMING += ["milp[engine=gurobi]", "milp[engine=cplex]"]


@pytest.mark.parametrize("solver", marked(STREAMING))
def test_a_coloring_arrives_while_the_engine_works_and_ctrl_c_keeps_it(solver):
    first = threading.Lock()

    def interrupt(point):
        if point.span is not None and first.acquire(blocking=False):
            os.kill(os.getpid(), signal.SIGINT)

    # Each engine must color the clique at once, and must not soon prove its optimum. With equal distances CPLEX
    # proves it within milliseconds, and with mixed ones Choco needs over a minute for its first coloring.
    mixed = cdgp.generate.random_graph(24, edges=276, max_distance=9)
    instance = mixed if solver.startswith("milp") else mixed.with_uniform(2)
    result = cdgp.solve(instance, solver, options={"greedy": False}, time_limit=90, on_progress=interrupt)
    assert (result.status, result.stop, result.found_by) == ("feasible", "interrupted", "backend")


@pytest.mark.parametrize(
    "solver", marked(["cpmpy[engine=choco]", "minizinc", "sat[encoding=direct]", "milp-assignment"])
)
def test_a_time_out_proves_nothing(solver):
    result = cdgp.solve(hard_instance(), solver, time_limit=0.4)
    assert (result.status, result.stop) == ("feasible", "time_limit") and (result.lower_bound or 0) < result.span


def test_every_built_in_backend_is_in_a_group():
    assert {name.partition("[")[0] for name in GROUPS["all"]} == set(cdgp.solver_names())


@pytest.mark.parametrize(
    ("title", "other", "are_independent"),
    [
        ("cpmpy", "cpsat", False),
        ("cpmpy[greedy=False,engine=ortools]", "cpsat-cliques", False),
        ("cpmpy[engine=pysat:cadical195]", "sat[encoding=log]", False),
        ("cpmpy[engine=gurobi]", "milp-hybrid[engine=gurobi]", False),
        ("milp-assignment", "milp", False),
        ("minizinc[engine=coin-bc]", "milp", False),
        ("minizinc[engine=org.minizinc.mip.coin-bc]", "milp-order", False),
        ("minizinc[engine=com.google.ortools.sat]", "cpsat", False),
        ("minizinc[engine=cp-sat]", "cpmpy", False),
        ("cpmpy[engine=minizinc:coin-bc]", "milp", False),
        ("cpmpy[engine=rc2]", "sat", False),
        ("minizinc[engine=com.google.ortools.sat]", "sat", True),
        ("cpmpy[engine=z3]", "cpsat", True),
    ],
)
def test_backends_on_one_engine_do_not_confirm_each_other(title, other, are_independent):
    assert set(engines_by_title(title)).isdisjoint(engines_by_title(other)) == are_independent
