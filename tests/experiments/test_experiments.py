"""Each of the paper's experiments, at a small size."""

import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT


def run(script, out, *arguments):
    command = [sys.executable, ROOT / "experiments" / script, "--out", out, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@pytest.mark.slow
def test_the_census_resumes(tmp_path):
    first = run("census.py", tmp_path, "--graphs", 2000)
    table = pd.read_csv(tmp_path / "census.csv")
    assert list(table.n) == list(range(50, 501, 50)) and (table.odd + table.even + table.tree == 2000).all()
    assert run("census.py", tmp_path, "--graphs", 2000) == first and (tmp_path / "bipartite.pdf").exists()


@pytest.mark.slow
def test_the_bpb_tables(tmp_path):
    assert "72 of 72" in run("bpb_tables.py", tmp_path, "--largest", 4, "--time-limit", 10)
    table = pd.read_csv(tmp_path / "mineq.csv")
    assert len(table) == 12
    assert pd.to_numeric(table.optimum, errors="coerce").equals(table["bpb-prev span"].astype(float))


@pytest.mark.slow
def test_the_optimality_study(tmp_path):
    run("optimality.py", tmp_path, "--count", 8, "--largest", 5, "--hunts", 0)
    misses = pd.read_csv(tmp_path / "by-variant.csv").set_index(["problem", "solver"]).miss_percent
    assert misses["mineq", "bpb-prev"] == 0 < misses["mingeq", "bpb-prev"]
    assert (tmp_path / "bpb-prev-mingeq.col").exists()


def test_the_search_for_cliffs(tmp_path):
    assert "cliffs in 24 instances" in run("cliffs.py", tmp_path, "--count", 24, "--cap", 0.6)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs.groupby([runs.instance.str.partition("-")[0], "problem"]).ngroups == 24
