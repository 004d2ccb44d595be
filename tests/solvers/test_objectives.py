"""Every backend that takes the other questions, against a brute force that shares nothing with the package."""

from itertools import combinations

import pytest
from questions import best_value, question, value
from support import needs_minizinc

import cdgp
from cdgp.problem.evaluate import plan_of

WHOLE = {"cpsat": 300, "sat": 300, "toulbar2": 300, "auto": 500, "milp": 60, "milp[engine=highs]": 40}
ADDED = ["cpsat-cliques", "milp-order", "milp-hybrid", "milp-assignment", "cpmpy", "cpmpy[engine=choco]"]


def check(solver, seed, plain_relations=False):
    asked, best = question(seed, plain_relations), best_value(seed, plain_relations)
    options = {} if solver in ("auto", "toulbar2") else {"greedy": seed % 2 == 0}
    result = cdgp.solve(instance := asked.instance(), solver, options=options, time_limit=600)
    # Two listings that contradict each other forbid every difference.
    if (plain_relations and "forbidden" in instance.features) or "separation is 0" in result.message:
        return
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), (asked, result.message)
    if best is not None:
        assert value(asked, plan_of(instance, result.colors)) == best, asked
        assert sum(own.weight for own in result.payments) == (best if asked.minimize == "cost" else 0)


@pytest.mark.parametrize("solver", WHOLE)
def test_every_question_agrees_with_brute_force(solver):
    for seed in range(WHOLE[solver]):
        check(solver, seed)


@pytest.mark.parametrize("solver", [*ADDED, pytest.param("minizinc", marks=needs_minizinc)])
def test_the_objective_is_added_to_a_formulation(solver):
    for seed in range(100 if solver == "cpsat-cliques" else 25):
        check(solver, seed, plain_relations=True)


@pytest.mark.kernels
def test_tabu_search_reaches_the_optimum():
    from cdgp.run.run import Run, Settings, findings_of
    from cdgp.solvers.heuristics.weighted_tabu import weighted_tabu

    for seed in range(150):
        run, best = Run(question(seed).instance(), Settings(600)), best_value(seed)
        if any(question(seed).demands or [1]):
            for _ in zip(range(3 if best is None else 300), weighted_tabu(run._instance, run), strict=False):
                if run.value == best is not None:
                    break
            assert findings_of(run).rejected is None and run.value == best, question(seed)


@pytest.mark.parametrize(
    ("forbidden", "widths"),
    [
        ([0, 1, 4, 5], [0, 2, 6, 9, 12, 15]),
        ([0, 7, 14, 15], [0, 1, 2, 3, 4, 5, 6]),
        ([0, 1, 2, 5, 7], [0, 3, 6, 9, 12]),
        ([0, 2, 3, 4], [0, 1, 6, 7, 12]),
    ],
)
def test_t_spans_of_complete_graphs(forbidden, widths):
    for n, width in enumerate(widths, 1):
        result = cdgp.solve(
            cdgp.Instance.from_edges(combinations(range(n), 2), vertices=range(n)), forbid=forbidden, time_limit=600
        )
        assert (result.status, result.span) == ("optimal", width + 1)


@pytest.mark.parametrize("solver", ["cpsat", "sat", "toulbar2", "milp-order", "cpsat-cliques"])
def test_fewer_colors_may_need_a_wider_range_than_the_least_span(solver):
    path = cdgp.Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 3), (4, 0, 3)], blocked={3: [1], 4: [1]})
    bipartite = cdgp.Instance.from_edges([(0, 1, 2), (1, 2, 1)], allowed={0: [1, 9], 2: [2, 9]})
    assert cdgp.solve(path, solver, minimize="order").value == 3
    result = cdgp.solve(bipartite, solver, minimize="order")
    assert (result.status, result.value, result.colors[0]) == ("optimal", 2, 9)


@pytest.mark.parametrize("solver", ["bpb-exact", "bpb-prev", "dsatur", "squeaky-wheel"])
@pytest.mark.parametrize("asked", [{"minimize": "order"}, {"relax": "edges"}, {"keep": {0: 1}}, {"forbid": [0, 2]}])
def test_a_backend_for_the_span_is_refused_any_other_question(solver, asked):
    result = cdgp.solve(cdgp.Instance.from_edges([(0, 1, 2)]), solver, **asked)
    assert (result.stop, result.colors) == ("refused", None)


def test_a_subclass_with_a_formulation_of_its_own_does_not_inherit_the_objectives():
    from cdgp.solvers.engines.cpsat.backend import CpSat

    class Mine(CpSat):
        def formulate(self, model, instance, max_color):
            return super().formulate(model, instance, max_color)

    assert cdgp.solve(cdgp.Instance.from_edges([(0, 1, 2)]), Mine, minimize="order").stop == "refused"


@pytest.mark.parametrize("option", ["encoding=log", "engine=kissat"])
def test_sat_refuses_an_option_that_it_would_not_use(option):
    assert cdgp.solve(cdgp.Instance.from_edges([(0, 1, 2)]), f"sat[{option}]", minimize="order").stop == "refused"


def test_a_first_plan_is_no_find_of_the_backend():
    path = cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2)])
    result = cdgp.solve(path, "sat", start={"a": 1, "b": 4, "c": 1})
    assert (result.status, result.span, result.found_by) == ("optimal", 4, "start")
    with pytest.warns(cdgp.Notice, match="passed over"):
        assert cdgp.solve(path, start={"a": 1, "b": 1, "c": 1}).span == 4


@pytest.mark.parametrize("solver", ["auto", "tabu", "cpsat"])
def test_a_cost_of_0_is_proven_when_it_is_found(solver):
    result = cdgp.solve(cdgp.Instance.from_edges([(0, 1, 2)]), solver, relax="edges", max_color=3)
    assert result.proven and result.proof_seconds == result.incumbents[-1].seconds
