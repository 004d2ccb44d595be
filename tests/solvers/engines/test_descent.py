"""The search over spans of the engines that only decide, and what a seed does to them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_agrees, optimum

import cdgp
from cdgp.solvers.engines.descent import Descent

WIDE = cdgp.generate.random_graph(7, edges=21, max_distance=30_000, seed=1)
TANGLE = cdgp.generate.random_graph(7, edges=15, max_distance=6, seed=2)


@given(st.integers(1, 10**6), st.integers(1, 10**6))
def test_the_descent_ends_at_the_optimum_of_the_least_helpful_engine(best, upper):
    descent, found, steps = Descent(1, upper), None, 0
    while not descent.is_over:
        assert descent.lower <= descent.target <= descent.upper
        if descent.target >= best:
            descent.found(found := descent.target)
        else:
            descent.refuted()
        assert descent.lower <= best
        steps += 1
    assert found == (best if best <= upper else None) and steps < 1200


@pytest.mark.parametrize("solver", ["cpmpy[engine=z3]", "cpmpy[engine=pumpkin]", "sat[encoding=log]"])
def test_a_large_span_takes_few_steps(solver):
    result = cdgp.solve(WIDE, solver, time_limit=300)
    assert (result.status, result.span) == ("optimal", optimum(WIDE)) and len(result.history) < 100


@pytest.mark.parametrize("problem", ["eq", "mineq", "mingeq"])
def test_the_maxsat_engine_of_cpmpy_agrees_with_brute_force(problem):
    for instance in (TANGLE, cdgp.Instance.from_edges([(0, 1, 5), (1, 2, 3), (2, 3, 5)])):
        instance = instance.with_problem(problem)
        assert_agrees(instance, cdgp.solve(instance, "cpmpy[engine=rc2,greedy=false]"))


@pytest.mark.parametrize("solver", ["milp[engine=scip]", "milp[engine=highs]", "milp", "sat", "cpsat", "cpmpy"])
def test_the_largest_seed_works(solver):
    assert_agrees(TANGLE, cdgp.solve(TANGLE, solver, seed=2**31 - 1))


@pytest.mark.parametrize("engine", ["cadical195", "glucose42", "minisat22"])
def test_each_seed_gives_a_sat_engine_a_search_of_its_own(engine):
    instance = cdgp.generate.random_graph(16, edges=80, max_distance=5, seed=1)
    runs = [cdgp.solve(instance, f"sat[engine={engine}]", seed=seed) for seed in (0, 1, 2, 3, 3)]
    conflicts = [run.stats["conflicts"] for run in runs]
    assert len(set(conflicts)) == 4 and conflicts[3] == conflicts[4]
    assert len({(run.status, run.span) for run in runs}) == 1
