from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ALL, by_orders, instances, is_exact

import cdgp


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
    assert cli("solve", "m.csv", "--solver", "sat", "--json").json["span"] == 3
    for out in ("plan.csv", "plan.json"):
        assert cli("solve", "m.csv", "--solver", "sat", "--demands", "--out", out, "--json").json["span"] == 5
        assert cli("verify", "m.csv", out, "--demands").code == 0
    assert "pass --demands" in cli("verify", "m.csv", "plan.json").err


def test_too_much_demand_is_refused():
    with pytest.raises(cdgp.InputError, match="limit"):
        cdgp.solve(cdgp.Instance.from_edges([("a", "b", 1)], demands=40_000))
    with pytest.raises(cdgp.InputError, match="mingeq"):
        cdgp.Instance.from_edges([("a", "b", 1)], "mineq", demands=2)


@pytest.mark.parametrize(("name", "total"), [("channel/c21_1_d1.col", 481), ("geom/GEOM120b.col", 235)])
def test_public_instances_get_a_plan_and_a_bound(public, name, total):
    instance = cdgp.read(public / name, demands=True)
    result = cdgp.solve(instance, time_limit=1)
    assert sum(map(len, result.colors.values())) == total and cdgp.verify(instance, result.colors) is None
    assert (
        max((k - 1) * d for k, d in zip(instance.demands, instance.separations, strict=True))
        < result.lower_bound
        <= result.span
    )
