"""The study files and scripts under `experiments/`, at a small size."""

import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT

import cdgp
from cdgp.studies.study_file import read_study_file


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


def test_the_search_for_cliffs(tmp_path):
    assert "cliffs in 24 instances" in run("cliffs.py", tmp_path, "--count", 24, "--cap", 0.6)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs.groupby([runs.instance.str.partition("-")[0], "problem"]).ngroups == 24


@pytest.mark.slow
def test_the_search_for_cliffs_under_restrictions(tmp_path):
    assert "cliffs in 21 instances" in run("cliffs.py", tmp_path, "--restricted", "--count", 21, "--cap", 0.6)
    assert pd.read_csv(tmp_path / "runs.csv").instance.str.rpartition("-")[0].nunique() == 21


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "arguments", "heading"),
    [
        ("bench_report.py", ["--runs", 1000], "page_mib"),
        ("bench_certificates.py", ["philadelphia/P6"], "times_solving"),
        ("bench_labeling.py", ["--paths", 7, "--cycles", 7], "percent_below"),
        ("bench_release.py", ["philadelphia/P6", "--repeats", 1], "proven"),
        ("bench_strategies.py", ["philadelphia/P6", "--without", "annealing"], "time_share"),
        ("bench_threads.py", ["philadelphia/P6", "--repeats", 1], "busiest_thread"),
    ],
)
def test_a_benchmark_runs_on_the_present_formats(tmp_path, script, arguments, heading):
    assert heading in run(script, tmp_path, *arguments)


@pytest.mark.slow
def test_the_survey_of_objectives_proves_that_a_wide_band_needs_no_change(tmp_path):
    run("bench_objectives.py", tmp_path, "keep", "--districts", "hex19-9-kilohertz", "--rivals", "tabu")
    assert pd.read_csv(tmp_path / "keep.csv").set_index("solver").proven["auto"] == 1
