"""The engines' parameters, counters and logs, and the heuristics' options."""

import pytest

import cdgp

GRAPH = cdgp.generate.geometric(9, radius=0.7, seed=2)
MILPS = {"cbc": "cuts=off", "highs": "presolve=off", "scip": "separating/maxroundsroot=0"}
MILPS |= {"gurobi": "Cuts=0", "cplex": "mip.strategy.variableselect=3"}


@pytest.mark.parametrize("engine", MILPS)
def test_a_milp_reports_its_root_its_nodes_and_its_log(engine):
    if engine in ("gurobi", "cplex"):
        pytest.importorskip({"gurobi": "gurobipy"}.get(engine, engine))
    result = cdgp.solve(GRAPH, f"milp[engine={engine},log=true,{MILPS[engine]}]")
    assert result.status == "optimal" and result.span == cdgp.solve(GRAPH).span
    assert 1 <= result.stats["root_bound"] <= result.span + 1e-6 and result.stats["nodes"] >= 1
    assert len(result.log) > 300 and not cdgp.solve(GRAPH, f"milp[engine={engine}]").log


def test_a_parameter_reaches_the_engine():
    for backend, option, counter in (("milp", "cuts=off", "nodes"), ("sat", "phase=0", "decisions")):
        assert len({cdgp.solve(GRAPH, name).stats[counter] for name in (backend, f"{backend}[{option}]")}) == 2


@pytest.mark.parametrize(
    "backend",
    [
        "milp[ratioGap=0.5]", "milp[cutoff=3]", "milp[nonsense=1]", "milp[cuts=sideways]", "milp[log=3]",
        "milp[engine=highs,mip_rel_gap=0.5]", "milp[engine=highs,presolve=sideways]",
        "milp[engine=scip,limits/gap=0.5]", "milp[engine=scip,heuristics/nonsense=1]",
        "sat[nonsense=1]", "sat[engine=glucose,phase=0]", "cpsat[relative_gap_limit=0.5]",
        "tabu[tenure=0]", "tabu[nonsense=1]", "squeaky-wheel[moved=x]", "dsatur[tenure=1]",
    ],
)  # fmt: skip
def test_an_unknown_or_unsound_parameter_is_an_error(backend):
    with pytest.raises(cdgp.InputError):
        cdgp.solve(GRAPH, backend, time_limit=5)


def test_the_report_shows_the_measures(tmp_path):
    comparison = cdgp.compare([GRAPH], ["milp", "sat", "cpsat[log=true]"])
    assert "CP-SAT" in comparison.runs[2].result.log
    page = cdgp.write_report(comparison, tmp_path).read_text()
    for text in page, (tmp_path / "report/engines.tex").read_text():
        assert all(word in text for word in ("root", "nodes", "conflicts", f"{comparison.tallies[0].root_bound:.1f}"))


@pytest.mark.parametrize(
    ("solver", "option"), [("tabu", "tenure=20"), ("tabu", "stall=2"), ("squeaky-wheel", "moved=1")]
)
def test_an_option_changes_the_search_of_a_heuristic(solver, option):
    instance = cdgp.generate.geometric(40, radius=0.4, seed=1)
    target = cdgp.solve(instance).span + 3
    results = [cdgp.solve(instance, name, target=target, time_limit=120) for name in (solver, f"{solver}[{option}]")]
    assert all(own.stop == "target" for own in results) and results[0].colors != results[1].colors
