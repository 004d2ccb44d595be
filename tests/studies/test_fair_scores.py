"""No backend gains from a false claim, a failure, another's name or a mix of its own versions."""

import json
import os
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from support import COMMAND, HELPERS, optimum

import cdgp

GRAPHS = [
    replace(cdgp.generate.random_graph(7, edges=14, max_distance=5, seed=seed), name=f"g{seed}") for seed in range(6)
]
EDGE = cdgp.Instance.from_edges([(0, 1, 3)], name="edge")
PLUG_IN = """import cdgp
class Mine(cdgp.Solver):
    exact_for = ()
    def solve(self, instance, run):
        run.report_coloring([1 + {step} * v for v in range(instance.n)])
"""


def unfair(name):
    return f"{HELPERS / 'unfair.py'}:{name}"


@pytest.fixture
def files(cli):
    for instance in (*GRAPHS, EDGE):
        cdgp.write(instance, f"{instance.name}.col")
    return [f"{instance.name}.col" for instance in GRAPHS]


def scores(comparison):
    return {score.solver: score for score in comparison.scores}


def test_one_false_claim_costs_the_rank_and_every_other_claim(cli, files):
    assert cli("compare", files[0], "--solvers", f"{unfair('Liar')},auto", "--out", "s").code == 1
    shown = cli("compare", *files, "--solvers", unfair("Liar"), "--out", "s")
    study = cdgp.load_study("s")
    assert list(study.discredited) == ["Liar"] and scores(study)["Liar"].rank is None
    assert scores(study)["Liar"].proven == 0 and not study.significance()
    assert "untrusted" in shown.out and "proven by Liar" not in shown.out
    assert cli("report", "s").code in (0, 1) and "proven by Liar" not in Path("s/report.html").read_text()


def test_a_false_claim_is_not_lost_with_the_run_that_showed_it(cli, files):
    cli("compare", files[0], "--solvers", f"{unfair('Liar')},auto", "--out", "s")
    alone = cli("compare", "edge.col", "--solvers", unfair("Liar"), "--out", "s")
    assert "untrusted" in alone.out and "proven by Liar" not in alone.out
    part = cdgp.load_study("s").select(instances=["edge.col"], solvers=["Liar"])
    assert list(part.discredited) == ["Liar"]


def test_a_failed_run_earns_nothing_from_the_greedy_start():
    comparison = cdgp.compare([*GRAPHS, EDGE], [unfair("Crash"), "dsatur"])
    crash, dsatur = scores(comparison)["Crash"], scores(comparison)["dsatur"]
    assert (crash.uncolored, crash.hits, crash.proven, dsatur.uncolored) == (7, 0, 0, 0)
    assert comparison.scores[0].solver == "dsatur"


def test_a_plug_in_cannot_take_a_built_in_name(cli, files):
    cli("compare", *files, "--solvers", "dsatur", "--out", "s")
    before = cdgp.load_study("s").runs
    for solver in (unfair("Impostor"), unfair("InOrder") + "[label=dsatur]"):
        refused = cli("compare", "--solvers", solver, "--add-to", "s")
        assert refused.code == 2 and "dsatur" in refused.err
    assert cdgp.load_study("s").runs == before


def test_an_entry_point_cannot_replace_a_built_in_backend(tmp_path):
    (info := tmp_path / "a_rival-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: a-rival\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[cdgp.solvers]\nsat = rival:Mine\n")
    (tmp_path / "rival.py").write_text(PLUG_IN.format(step=9))
    cdgp.write(GRAPHS[0], tmp_path / "g.col")
    command, environment = (
        [*COMMAND, "solve", "g.col", "--solver", "sat", "--json"],
        {**os.environ, "PYTHONPATH": str(tmp_path)},
    )
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert json.loads(done.stdout)["span"] == optimum(GRAPHS[0]) and "rival:Mine" in done.stderr


def test_no_title_mixes_two_versions(cli, files):
    for step, chosen in ((9, files), (10, files[:3])):
        Path("mine.py").write_text(PLUG_IN.format(step=step))
        assert cli("compare", *chosen, "--solvers", "mine.py:Mine", "--out", "s").code == 0
    spans = {}
    for run in cdgp.load_study("s").runs:
        spans.setdefault(run.result.solver, set()).add(run.result.span)
    assert spans == {"Mine": {61}, "Mine (earlier 1)": {55}}


def test_a_study_stops_when_a_backend_changes_under_it(cli, files):
    Path("step.txt").write_text("9")
    Path("mine.py").write_text("""import cdgp, pathlib
STEP = pathlib.Path(__file__).with_name("step.txt")
class Mine(cdgp.Solver):
    exact_for, depends_on = (), (STEP,)
    def solve(self, instance, run):
        run.report_coloring([1 + int(STEP.read_text()) * v for v in range(instance.n)])
        STEP.write_text("10")
""")
    stopped = cli("compare", *files, "--solvers", "mine.py:Mine", "--out", "s")
    assert stopped.code != 0 and "step.txt" in stopped.err
    assert len({run.result.span for run in cdgp.load_study("s").runs}) <= 1
