"""The study files and scripts under `experiments/`, at a small size."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import cdgp
from cdgp.studies.study_file import read_study_file

SMALL_DEMANDS = {"demands": (6,) * 19, "separations": (3,) * 19}
STAND_IN = """
from types import SimpleNamespace
def read(file, demands): pass
def solve(instance, **settings): return SimpleNamespace(proven=False, lower_bound=170, span=200, seconds=1)
"""


def run(script, out, *arguments):
    command = [sys.executable, ROOT / "experiments" / script, "--out", out, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize("file", sorted((ROOT / "experiments").rglob("*.toml")), ids=lambda file: file.name)
def test_each_study_file_is_valid(file):
    assert read_study_file(str(file))["instances"]


def test_the_catalog_is_filled_with_what_can_be_checked(tmp_path):
    command = [sys.executable, ROOT / "experiments" / "fill_catalog.py", "labeling/L21-petersen5", "--proofs", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    assert (tmp_path / "labeling" / "values.csv").read_text() == "instance,lower,upper\nL21-petersen5,10,10\n"
    [instance] = cdgp.suite("labeling/L21-petersen5")
    assert cdgp.check_certificate(instance, tmp_path / "labeling" / "L21-petersen5.cert").lower_bound == 10


@pytest.fixture
def script(monkeypatch):
    """Import a script of the experiments by its name."""
    monkeypatch.syspath_prepend(ROOT / "experiments")
    return __import__


OPEN = {"status": cdgp.Status.FEASIBLE, "stop": cdgp.Stop.TIME_LIMIT, "proof_seconds": None, "lower_bound": 2}


@pytest.mark.parametrize(
    ("auto", "sat", "cliff", "ahead"),
    [
        ({"proof_seconds": 2.0}, {"proof_seconds": 0.5}, "sat", None),
        ({"proof_seconds": 2.0}, {"proof_seconds": 0.7}, None, None),
        ({"proof_seconds": 0.4}, {"proof_seconds": 0.01}, None, None),
        (OPEN, {"proof_seconds": 0.9}, "sat", None),
        (OPEN | {"span": 9, "value": 9}, OPEN, None, "sat"),
        (OPEN | {"lower_bound": 5, "span": 9, "value": 9}, OPEN, SystemExit, None),
    ],
)
def test_a_cliff_is_a_rival_three_times_as_fast(script, monkeypatch, auto, sat, cliff, ahead):
    solved = cdgp.solve(edge := cdgp.Instance.from_edges([("a", "b", 3)]))
    answers = {"auto": auto, "sat": sat}
    behind = OPEN | {"span": 20, "value": 20}
    monkeypatch.setattr(
        cdgp, "solve", lambda _, name="auto", **__: replace(solved, solver=name, **answers.get(name, behind))
    )
    if cliff is SystemExit:
        with pytest.raises(SystemExit, match="contradiction"):
            script("cliffs").row_for(edge, 3)
    else:
        row = script("cliffs").row_for(edge, 3)
        assert (row["cliff"], row["ahead"]) == (cliff, ahead)


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "count"), [([], 24), (["--restricted"], 21)])
def test_the_search_for_cliffs_draws_each_kind_and_gives_true_bounds(script, tmp_path, flags, count):
    run("cliffs.py", tmp_path, *flags, "--count", count, "--cap", 0.6)
    runs, drawn = pd.read_csv(tmp_path / "runs.csv"), script("restrictions" if flags else "families").drawn
    assert runs.groupby([runs.instance.str.rpartition("-")[0], "problem"]).ngroups == count
    for seed, row in runs.dropna(subset="lower_bound").iterrows():
        assert row.lower_bound <= (cdgp.solve(drawn(seed), "cpsat", time_limit=0.1).value or np.inf), row.instance


def test_a_planted_network_keeps_its_optimum(script, monkeypatch):
    networks = script("networks")
    monkeypatch.setattr(networks, "drawn", lambda kind, seed: replace(networks.hexagonal(2), **SMALL_DEMANDS))
    planted = networks.planted("hexagonal", 1)
    assert cdgp.solve(planted).span == int(planted.name.rpartition("-")[2]) and 60 < sum(planted.demands) < 19 * 6


def table_of(script, out, name, *arguments):
    run(script, out, *arguments)
    return pd.read_csv(out / f"{name}.csv")


@pytest.mark.slow
class TestBenchmarks:
    """The figures that do not depend on the clock. P6 has the optimum 180."""

    def test_report(self, tmp_path):
        small, large = table_of("bench_report.py", tmp_path, "report", "--runs", 1000).itertuples()
        assert (small.runs, large.runs) == (100, 1000) and 0 < small.page_mib < large.page_mib

    def test_certificates(self, tmp_path):
        [row] = table_of("bench_certificates.py", tmp_path, "instances", "philadelphia/P6").itertuples()
        assert row.proven and row.on_time and 0 < row.core < 21 and row.kib > 0

    def test_labeling(self, tmp_path):
        runs = table_of("bench_labeling.py", tmp_path, "runs", "--paths", 7, "--cycles", 7)
        assert len(runs) == 8 and runs.eval("certified and lower_bound == formula and span == formula").all()

    def test_release_runs_the_baseline_that_it_is_given(self, tmp_path):
        (package := tmp_path / "other" / "cdgp").mkdir(parents=True)
        package.joinpath("__init__.py").write_text(STAND_IN)
        arguments = "philadelphia/P6", "--repeats", 1, "--baseline", package.parent
        runs = table_of("bench_release.py", tmp_path, "philadelphia-runs", *arguments)
        assert runs[["version", "span", "gap"]].to_numpy().tolist() == [["baseline", 200, 30], ["this", 180, 0]]

    def test_strategies(self, tmp_path):
        everything = "prices+counting+anchoring+copies+cdcl+tabu+replanning+annealing+patterns"
        arguments = "philadelphia/P6", "--cap", 1, "--without", "prices", everything
        table = table_of("bench_strategies.py", tmp_path, "philadelphia", *arguments).set_index("without")
        assert 0 < table.time_share["prices"] < table.time_share[everything] <= 1
        assert table.percent_gap[everything] > table.percent_gap["nothing"] and table.proven[everything] == 0

    def test_threads(self, tmp_path):
        runs = table_of("bench_threads.py", tmp_path, "runs", "philadelphia/P6", "--repeats", 1)
        assert runs.threads.tolist() == [1, 2] and runs.eval("proven and 0 <= busiest_thread <= seconds").all()


@pytest.mark.slow
def test_the_survey_of_objectives_proves_that_a_wide_band_needs_no_change(tmp_path):
    run("bench_objectives.py", tmp_path, "keep", "--districts", "hex19-9-kilohertz", "--rivals", "tabu")
    assert pd.read_csv(tmp_path / "keep.csv").set_index("solver").proven["auto"] == 1
