import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ALL, by_orders, instances, is_exact, network, optimum, solved_until

import cdgp
from cdgp.models.common.symmetry import symmetry_of
from cdgp.problem.expansion import expand
from cdgp.report.drawing import draw


@pytest.mark.parametrize("solver", ALL)
@settings(max_examples=12)
@given(instances("mingeq", 3, 4), st.lists(st.integers(0, 2), min_size=3, max_size=3), st.integers(0, 4))
def test_every_backend_meets_demands(solver, graph, counts, separation):
    counts = counts[: graph.n]
    instance = cdgp.Instance.from_edges(
        graph.edge_list(), vertices=range(graph.n), demands=counts, separations=separation
    )
    owner, matrix = [v for v in range(graph.n) for _ in range(counts[v])], instance.to_matrix()
    best = by_orders(
        len(owner), [(a, b, matrix[u, v]) for (a, u), (b, v) in product(enumerate(owner), repeat=2) if a < b]
    )
    result = cdgp.solve(instance, solver)
    assert [len(result.colors[v]) for v in range(graph.n)] == counts and cdgp.verify(instance, result.colors) is None
    assert result.span == best if is_exact(solver, "mingeq") else result.span >= best


def test_the_verifier_checks_counts_and_both_kinds_of_separation():
    instance = cdgp.Instance.from_matrix(np.array([[3, 2], [2, 1]]), labels="ab", demands={"a": 2})
    assert cdgp.verify(instance, {"a": [1, 5], "b": [3]}) is None
    assert "needs 2 colors" in cdgp.verify(instance, {"a": [1], "b": [3]})
    assert "at least 3" in cdgp.verify(instance, {"a": [1, 3], "b": [9]})
    assert "at least 2" in cdgp.verify(instance, {"a": [1, 5], "b": [4]})


def test_a_plan_goes_through_files(cli, tmp_path):
    (tmp_path / "m.csv").write_text(",a,b,demand\na,3,2,2\nb,2,1,1\n")
    assert cli("solve", "m.csv", "--solver", "sat", "--no-demands", "--json").json["span"] == 3
    for out in ("plan.csv", "plan.json"):
        assert cli("solve", "m.csv", "--solver", "sat", "--demands", "--out", out, "--json").json["span"] == 5
        assert cli("verify", "m.csv", out, "--demands").code == 0
    assert "pass --demands" in cli("verify", "m.csv", "plan.json", "--no-demands").err


def test_the_verifier_agrees_with_a_look_at_every_pair():
    """Dense plans and spread ones, since it pairs their colors up in different ways."""
    verdicts = Counter()
    for seed in range(1500):
        instance, rng = network(seed, 7, 3), random.Random(seed)
        top, gap = rng.choice([6, 25, 90, 2**63 - 1]), instance.to_matrix()
        plan = {v: [rng.randint(max(1, top - 90), top) for _ in range(k)] for v, k in enumerate(instance.demands)}
        placed = [(v, color) for v, own in plan.items() for color in own]
        is_valid = all(abs(a - b) >= gap[u, v] for (u, a), (v, b) in combinations(placed, 2))
        assert (cdgp.verify(instance, plan) is None) == is_valid, seed
        verdicts[is_valid] += 1
    assert min(verdicts.values()) > 300


def test_the_limit_on_copies_binds_only_backends_that_get_them(cli):
    instance = cdgp.Instance.from_edges([("a", "b", 1)], demands=40_000)
    assert cdgp.solve(instance).span == 80_000
    with pytest.raises(cdgp.InputError, match="limit"):
        cdgp.solve(instance, "sat")
    cdgp.write(instance, "large.json")
    for command in (["solve", "large.json", "--solver", "sat"], ["export", "large.json", "model.cnf"]):
        outcome = cli(*command, "--demands")
        assert outcome.code == 2 and "over the limit" in outcome.err and "large.json" in outcome.err
    assert [run.result.stop for run in cdgp.compare([instance], ["auto", "sat"]).runs] == ["proven", "refused"]


def test_demands_belong_to_mingeq():
    with pytest.raises(cdgp.InputError, match="mingeq"):
        cdgp.Instance.from_edges([("a", "b", 1)], "mineq", demands=2)


class OnCells(cdgp.Solver):
    takes_demands = True

    def __init__(self, plan):
        self.plan = plan

    def solve(self, instance, run):
        assert instance.demands == (0, 2, 1)
        run.report_bound(3, ("pair", [2, 1]))
        run.report_coloring(self.plan)


def test_a_backend_may_ask_for_the_cells():
    instance = cdgp.Instance.from_edges([("b", "c", 2)], vertices="abc", demands=[0, 2, 1])
    result = cdgp.solve(instance, OnCells([[], np.array([2, 1]), (4,)]))
    assert (result.colors, result.span, result.evidence.vertices) == ({"a": [], "b": [1, 2], "c": [4]}, 4, ("c", "b"))
    wrong = cdgp.solve(instance, OnCells([[], [1, 2], [3]]))
    assert (wrong.stop, wrong.rejected) == ("invalid_coloring", {"a": [], "b": [1, 2], "c": [3]})
    assert "needs 0 colors" in cdgp.solve(instance, OnCells([1, 2, 4])).message


class Relaxing(cdgp.Solver):
    """It changes the copies that it gets, so that they can no longer trade colors, and hands them on."""

    def solve(self, instance, run):
        assert instance.demands is None and instance.labels == (("a", 0), ("a", 1), ("a", 2))
        run.stats["span"] = cdgp.solve(replace(instance, edges=instance.edges[[0, 2]]), "cpsat").span


def test_changed_copies_are_not_ordered():
    instance = cdgp.Instance.from_edges([], vertices="a", demands=3, separations=4)
    assert cdgp.solve(instance, Relaxing()).stats == {"span": 5}


@pytest.mark.parametrize(("solver", "count"), [("cpsat", 60), ("sat", 60), ("milp", 8), ("milp-order", 8)])
def test_ordered_copies_lose_no_optimum(solver, count):
    for instance in (network(seed, 3, 3, (1, 2, 4)) for seed in range(count)):
        result = cdgp.solve(instance, solver)
        assert (result.status, result.span) == ("optimal", optimum(instance)), instance.name


def test_the_copy_that_is_kept_low_is_not_above_the_middle():
    for demand in range(1, 6):
        copies = expand(cdgp.Instance.from_edges([(0, 1, 1)], vertices=[2, 0, 1], demands=[0, demand, 0]))
        symmetry = symmetry_of(copies)
        assert symmetry.ascending == [(i, i + 1, 1) for i in range(demand - 1)] and not symmetry.edges
        assert 1 + symmetry.lower_half == (demand + 1) // 2


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("labels", [["north", "=1+1", "a, b", "color"], [3, 1, 2, 4]])
def test_a_plan_with_a_row_for_each_cell_is_read_back(tmp_path, suffix, labels):
    for demands in ([2, 0, 3, 1], [0, 0, 2, 1], [0, 1, 1, 1], [1, 1, 1, 1], [0, 0, 0, 0], [3, 3, 3, 3]):
        instance = cdgp.Instance.from_edges([(*labels[2:], 2)], vertices=labels, demands=demands)
        result, file = cdgp.solve(instance), tmp_path / f"plan.{suffix}"
        cdgp.write_solution(result, file, row_per_cell=True)
        assert cdgp.read_solution(file, instance).colors == result.colors, demands


def test_a_planner_gets_rows_prices_and_a_chart(cli, tmp_path):
    (tmp_path / "m.csv").write_text(",a,b,demand\na,5,2,30\nb,2,5,20\n")
    solved = cli("solve", "m.csv", "--demands", "--out", "plan.csv", "--row-per-cell", "--plot", "plan.svg")
    assert "prices of 1 vertex: a=5" in solved.out and "needs 30, price 5" in (tmp_path / "plan.svg").read_text()
    assert [line[:8] for line in (tmp_path / "plan.csv").read_text().splitlines()[:2]] == ["vertex,c", "a,1,6,11"]
    assert cli("verify", "m.csv", "plan.csv", "--demands").code == 0
    assert cli("solve", "m.csv", "--demands", "--out", "plan.json").code == 0
    assert cdgp.read_solution("plan.json", cdgp.read("m.csv", demands=True)).evidence.prices == (5,)
    assert cli("solve", "m.csv", "--demands", "--row-per-cell").code == 2


@pytest.mark.parametrize(("n", "demand", "distance"), [(200, None, 3), (200, 40, 10**12), (3, 0, 1), (1, 1, 0)])
def test_a_chart_of_any_size_stays_small(tmp_path, n, demand, distance):
    instance = cdgp.Instance.from_edges([(v, v + 1, distance) for v in range(n - 1)], vertices=range(n), demands=demand)
    draw(instance, cdgp.solve(instance, time_limit=0.2), tmp_path / "chart.svg")
    assert f"all {n} " in (text := (tmp_path / "chart.svg").read_text()) and len(text) < 10**6


@pytest.mark.parametrize(("name", "total"), [("channel/c21_1_d1.col", 481), ("geom/GEOM120b.col", 235)])
def test_public_instances_get_a_plan_and_a_bound(public, name, total):
    instance = cdgp.read(public / name, demands=True)
    alone = max((k - 1) * d for k, d in zip(instance.demands, instance.separations, strict=True))
    result = solved_until(instance, lambda lower, span: lower > alone)
    assert sum(map(len, result.colors.values())) == total and cdgp.verify(instance, result.colors) is None
    assert alone < result.lower_bound <= result.span
