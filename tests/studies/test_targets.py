"""Targets, the two contests, and published values."""

from dataclasses import replace
from pathlib import Path

import pytest
from support import hard_instance, made_up, made_up_run

import cdgp
from cdgp.report.summary import finding

CUBE = "suite:labeling/L21-cube4"


def aimed(run, target):
    return replace(run, settings=replace(run.settings, target=target))


@pytest.mark.parametrize("solver", ["tabu", "squeaky-wheel", "auto", "cpsat", "sat", "milp", "bpb-prev"])
def test_a_run_ends_at_its_target(solver):
    result = cdgp.solve(hard_instance(), solver, target=10**5, time_limit=600)
    assert (result.status, result.stop, result.target) == ("feasible", "target", 10**5)


def test_in_a_study_only_the_backends_own_coloring_ends_a_run():
    (run,) = cdgp.compare([hard_instance()], ["cpsat"], target=10**5, time_limit=600).runs
    assert (run.result.stop, run.result.found_by) == ("target", "backend")


def test_known_targets_are_stored_and_tell_runs_apart(cli):
    flags = CUBE, "--solvers", "tabu", "--seeds", "0-2", "--time-limit", 300, "--out", "study", "--json"
    first = cli("compare", *flags, "--target", "known").json
    assert {(run["stop"], run["target"], run["span"]) for run in first["runs"]} == {("target", 8, 8)}
    assert cli("compare", *flags, "--target", "known").json["reused"] == 3
    assert cli("compare", *flags, "--target", 30).json["reused"] == 0
    added = cli("compare", "--add-to", "study", "--solvers", "squeaky-wheel", "--json").json
    assert {run["target"] for run in added["runs"]} == {30} and len(added["runs"]) == 6
    assert cli("solve", CUBE, "--solver", "tabu", "--target", "known", "--json").json["stop"] == "target"


def test_a_target_that_is_not_known_is_an_error(cli):
    Path("g.csv").write_text("u,v,distance\na,b,3\n")
    for command in "solve", "compare":
        outcome = cli(command, "g.csv", "--target", "known")
        assert outcome.code == 2 and "no value is known" in outcome.err
    assert cli("solve", "g.csv", "--target", "-1").code == 2


def test_success_and_time_to_target():
    points = {"quick": [[(1, 12), (2, 9)], [(4, 10)]], "deep": [[(5, 7)], [(1, 11), (11, 8)]]}
    runs = [
        aimed(made_up_run("g", name, own, seed=seed), 10) for name in points for seed, own in enumerate(points[name])
    ]
    comparison = made_up(runs)
    assert [(t.successes, t.time_to_target) for t in comparison.tallies] == [(2, 3), (1, 5)]
    assert [(s.solver, s.success_rate, s.target_par2) for s in comparison.scores] == [
        ("quick", 1, 3),
        ("deep", 0.5, 12.5),
    ]
    assert "100.00% of its runs" in finding(comparison)[0]


def test_a_mixed_study_ranks_by_finding_and_shows_proving():
    runs = [made_up_run(name, "heuristic", [(1, 10)]) for name in "ab"]
    exact = [made_up_run("a", "milp", [(2, 10)], proof_at=3), made_up_run("b", "milp", [(2, 12)])]
    comparison = made_up(runs + exact)
    assert comparison.contest == "finding" and "In proving, milp leads" in finding(comparison)[0]
    places = [(s.solver, s.rank, s.finding_rank, s.proving_rank) for s in comparison.scores]
    assert places == [("heuristic", 1, 1, None), ("milp", 2, 2, 1)]
    assert made_up(exact).contest == "proving"


def test_heuristics_alone_get_every_plot_and_the_published_values(tmp_path):
    runs = [made_up_run(name, solver, [(time, 10)]) for name in "ab" for solver, time in (("x", 1), ("y", 2))]
    (table := tmp_path / "p.csv").write_text(
        "Instance;Method;Span;Source\na;<M&>;9;Some 50% paper\nb;<M&>;-;\nc;N;3;Other\n"
    )
    with pytest.warns(cdgp.Notice, match="'N' is left out"):
        page = cdgp.write_report(comparison := made_up(runs), tmp_path, published=table).read_text()
    assert all(
        (tmp_path / f"report/{name}.pdf").exists() for name in ("cactus", "profile", "scatter", "time-to-target")
    )
    assert "&lt;M&amp;&gt; was not run here. Its values are from Some 50% paper." in page
    assert r"Some 50\% paper" in (tmp_path / "report/results.tex").read_text()
    assert comparison.best_known["a"] == 10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,method,value\na,M,9\n", "line 1.*`source`"),
        ("instance,method,value,source\na,M,9,\n", "line 2.*source is missing"),
        ("instance,method,value,source\na,M,9,S\na,M,8,S\n", "line 3.*second"),
        ("instance,method,value,source\na,M,nine,S\n", "line 2.*value"),
    ],
)
def test_a_faulty_table_of_published_values_is_named(tmp_path, text, cause):
    (table := tmp_path / "p.csv").write_text(text)
    with pytest.raises(cdgp.InputError, match=cause):
        cdgp.write_report(made_up([made_up_run("a", "x", [(1, 10)])]), tmp_path, published=table)
