"""DSATUR, squeaky wheel and tabu search."""

from dataclasses import replace

import pytest
from support import network, optimum

import cdgp
from cdgp.native import vectors
from cdgp.run.registry import KINDS
from cdgp.solvers.heuristics.backends import SqueakyWheel, Tabu
from cdgp.solvers.heuristics.network import network_of

HEURISTICS = KINDS["heuristics"]


def until(solver, instance, span):
    """Run until this span is reached, so that no test depends on the machine's speed."""

    class Stopping(type(solver)):
        takes_demands = True

        def solve(self, instance, run):
            def listener(point, colors):
                if point.span <= span:
                    run.stop()

            super().solve(instance, inner := run.nested(instance, listener))
            run.stats["span"] = inner.span

    return cdgp.solve(instance, Stopping).stats["span"]


def plain_dsatur(instance):
    gap, left = instance.to_matrix().tolist(), list(instance.demands)
    unit = network_of(instance).unit
    for v, demand in enumerate(left):
        gap[v][v] *= demand > 1
        gap[v] = [d // unit for d in gap[v]]
    weight = [sum(d * demand for d, demand in zip(row, instance.demands, strict=True)) for row in gap]
    barred, plan = [set() for _ in left], [[] for _ in left]
    while any(left):
        v = max((v for v, k in enumerate(left) if k), key=lambda v: (len(barred[v]), weight[v], v))
        plan[v].append(color := min(set(range(1, len(barred[v]) + 2)) - barred[v]))
        left[v] -= 1
        for u, d in enumerate(gap[v]):
            barred[u].update(range(max(1, color - d + 1), color + d))
    return [[(color - 1) * unit + 1 for color in own] for own in plan]


@pytest.mark.kernels
def test_dsatur_follows_its_rule():
    for instance in (network(seed, 12, 6) for seed in range(80)):
        assert list(cdgp.solve(instance, "dsatur").colors.values()) == plain_dsatur(instance)


@pytest.mark.kernels
@pytest.mark.parametrize("solver", [SqueakyWheel(), Tabu()], ids=lambda solver: solver.name)
def test_a_search_reaches_the_optimum_of_small_networks(solver):
    for instance in (network(seed, 4, 3) for seed in range(60)):
        if best := optimum(instance):
            assert until(solver, instance, best) == best, instance.name


@pytest.mark.kernels
@pytest.mark.parametrize(("solver", "lanes"), [(SqueakyWheel(), None), (Tabu(), "uint16"), (Tabu(), "uint64")])
def test_a_search_improves_on_dsatur_where_a_distance_spans_several_words(solver, lanes, monkeypatch):
    monkeypatch.setattr(vectors, "lane_type", lambda value: lanes)
    instance = cdgp.generate.random_graph(12, edges=40, max_distance=150, seed=2)
    first = cdgp.solve(instance, "dsatur").span
    assert until(solver, instance, first - 1) < first


@pytest.mark.parametrize("solver", HEURISTICS)
def test_a_heuristic_claims_nothing_and_refuses_by_name(solver):
    triangle = cdgp.Instance.from_edges([(0, 1, 2), (1, 2, 2), (0, 2, 2)])
    result = cdgp.solve(triangle, solver, time_limit=0.05)
    assert (result.status, result.span, result.lower_bound) == ("feasible", 5, None)
    assert cdgp.solve(triangle, solver, time_limit=0.05, max_color=4).status == "unknown"
    assert f"{solver} does not take mineq" in cdgp.solve(triangle.with_problem("mineq"), solver).message
    listed = cdgp.solve(replace(triangle, blocked=((1,), (), ())), solver, time_limit=0.05)
    assert ("blocked colors" in listed.message) == (solver != "tabu")
    assert cdgp.solve(triangle.with_uniform(10**11), solver, time_limit=0.05).span == 2 * 10**11 + 1
    assert cdgp.solve(cdgp.Instance.from_edges([(0, 1, 10**11), (1, 2, 1)]), solver).stop == "refused"
