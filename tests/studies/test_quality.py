"""Judging spans as well as proofs."""

import warnings
from dataclasses import replace

import pytest
from scipy import stats
from support import SMALL, faulty, made_up, made_up_run

import cdgp
from cdgp.checks.crosscheck import Bounds
from cdgp.studies.significance import holm

PATH = cdgp.read(SMALL / "path-5-3-5.col")


def order(runs):
    return [score.solver for score in made_up(runs).ranking()]


def test_the_table():
    runs = [
        made_up_run("G100", "a", [(1, 20), (2, 10)]),
        made_up_run("G100", "a", [(4, 10)], seed=1),
        made_up_run("G100", "a", [(5, 16)], seed=2),
        made_up_run("G20", "a", [(1, 11)]),
        made_up_run("G20", "b", []),
    ]
    small, nothing, large = made_up(runs, known_bounds={"G20": Bounds(upper=10)}).table().to_dict("records")
    assert (small["instance"], small["best_known"], small["hits"], small["gap"]) == ("G20", 10, 0, pytest.approx(0.1))
    assert (nothing["best"], nothing["hits"], nothing["primal_integral"]) == (None, 0, 10)
    expected = {"best": 10, "mean": 12, "std": 12**0.5, "hits": 2, "runs": 3, "gap": 0, "time_to_best": 3}
    assert {key: large[key] for key in expected} == pytest.approx(expected)
    assert large["primal_integral"] == pytest.approx((1.5 + 4 + (5 + 5 * 6 / 16)) / 3)


def test_quality_decides_wherever_proofs_do_not():
    assert order([made_up_run("g", "poor", [(0.1, 12)], limit=1), made_up_run("g", "good", [(9, 10)])]) == [
        "good",
        "poor",
    ]
    easy = [made_up_run("e", "poor", [(0.1, 5)], proof_at=0.1), made_up_run("e", "good", [(1, 5)], proof_at=2)]
    assert order([*easy, made_up_run("g", "poor", [(1, 12)]), made_up_run("g", "good", [(1, 10)])]) == ["good", "poor"]
    assert order(easy) == ["poor", "good"]
    assert order([made_up_run("g", "slow", [(5, 10)]), made_up_run("g", "fast", [(1, 10)])]) == ["fast", "slow"]
    gives_up = [made_up_run("e", "picky", [(1, 5)]), made_up_run("g", "picky", [])]
    assert order([*gives_up, made_up_run("e", "any", [(1, 6)]), made_up_run("g", "any", [(1, 9)])]) == ["any", "picky"]


def test_a_late_proof_is_not_solved_in_time():
    comparison = made_up([made_up_run("g", "late", [(1, 5)], proof_at=10.5)])
    [score] = comparison.ranking()
    assert (score.proven, score.late, score.time_outs, score.par2) == (0, 1, 1, 20)
    assert comparison.verdicts["g"].state == "optimal" and not comparison.to_frame().proven[0]


def test_known_bounds(cli, tmp_path):
    def compared(row, solver="sat"):
        (tmp_path / "known.csv").write_text(f"Instance,Lower bound,Best known\npath-5-3-5,{row}\n")
        return cli("compare", SMALL / "path-5-3-5.col", "--solvers", solver, "--known", "known.csv", "--out", "s")

    for row, news in (("5,9", "beats the best known span 9"), ("7,", "known lower bound 7 is wrong")):
        outcome = compared(row)
        assert outcome.code == 0 and "IMPROVEMENT" in outcome.out and news in outcome.out
        assert news in cdgp.load_study("s").improvements[0].message
    assert "IMPROVEMENT" not in compared("6,6").out
    assert compared(",7", faulty("FalseOptimum")).code == 1
    assert "line 2: the lower bound 9 is above" in compared("9,7").err
    assert cdgp.compare([PATH], ["sat"], known={PATH.name: (None, 5)}).best_known == {PATH.name: 5}


def test_significance_is_over_instances():
    def runs(instances, seeds, excess=(0, 2, 0)):
        return [
            made_up_run(
                f"g{i}",
                solver,
                [(1, 20 + i + more + (solver == "c") * (i % 2) + (solver == "a") * (i % 3 == 0))],
                seed=seed,
            )
            for i in range(instances)
            for solver, more in zip("abc", excess, strict=True)
            for seed in range(seeds)
        ]

    assert made_up(runs(5, 30)).significance() == []
    comparison = made_up(runs(12, 1))
    found = {(d.better, d.worse): d for d in comparison.significance()}
    assert {pair for pair, d in found.items() if d.significant} == {("a", "b"), ("c", "b")}
    assert found["a", "b"].p_value == pytest.approx(3 * stats.wilcoxon(range(1, 13)).pvalue)
    assert (found["a", "b"].wins, found["a", "b"].instances) == (12, 12)
    assert made_up(runs(12, 5)).significance() == comparison.significance()
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        (made_up_run("g", "b", [], limit=5), "different time limits"),
        (made_up_run("g", "b", [], memory_limit=2**30), "different memory limits"),
        (made_up_run("h", "b", []), "different instances"),
        (
            replace(run := made_up_run("g", "b", []), settings=replace(run.settings, threads=2)),
            "different thread counts",
        ),
    ],
)
def test_unequal_runs_get_a_warning_with_each_ranking(other, warning, tmp_path, capsys):
    from cdgp.cli.standings import show_ranking

    comparison = made_up([made_up_run("g", "a", [(1, 5)]), other])
    with pytest.warns(cdgp.Notice, match=warning):
        comparison.ranking()
    show_ranking(comparison)
    assert warning in capsys.readouterr().out and warning in comparison.to_json()["warnings"][0]
    if other.instance == "h":
        page = cdgp.write_report(comparison, tmp_path)
        assert all(
            warning in f.read_text() for f in (page, tmp_path / "report/summary.tex", tmp_path / "report/summary.csv")
        )


def test_equal_runs_get_none():
    with warnings.catch_warnings(action="error"):
        made_up([made_up_run("g", "a", []), made_up_run("g", "b", [])]).ranking()


def test_a_selection_keeps_the_cross_check():
    runs = [made_up_run(name, "liar", [(1, 9)], proof_at=1) for name in ("G20", "G30", "c5")]
    part = made_up([*runs, made_up_run("G20", "honest", [(1, 7)])]).select(["liar"], ["G*"])
    assert (part.solvers, list(part.instances), part.best_known["G20"]) == (("liar",), ["G20", "G30"], 7)
    assert [finding.witness_solver for finding in part.contradictions] == ["honest"]
    with pytest.raises(cdgp.InputError, match="no backend matches 'x'"):
        part.select(["x"])
