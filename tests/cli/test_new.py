"""`cdgp new`, and `cdgp solvers`."""

import shlex

import pytest
from support import needs_minizinc

from cdgp.checks.contract import run_contract
from cdgp.run.registry import DEFAULT

KINDS = ["sat", "milp", "cpsat", "cpmpy", pytest.param("minizinc", marks=needs_minizinc), "heuristic"]


def commands_for(cli, kind):
    outcome = cli("new", "my-idea", "--kind", kind)
    assert outcome.code == 0
    return [shlex.split(line)[1:] for line in outcome.out.splitlines()[1:]]


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plug_in_runs_in_the_command_that_is_suggested(cli, kind):
    _, compare = commands_for(cli, kind)
    outcome = cli(*compare, "--json")
    own = [run for run in outcome.json["runs"] if run["solver"] == "my-idea"]
    assert outcome.code == 0 and len(own) == 8
    assert {run["status"] for run in own} == {"feasible" if kind == "heuristic" else "optimal"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plug_in_passes_the_contract(cli, kind):
    (_, backend), _ = commands_for(cli, kind)
    assert [check for check in run_contract(backend, effort=0.02) if check.failure] == []


@pytest.mark.parametrize("name", ["tabu", "all", "1st", "a b", "a[b]", "", "mine", "no/folder"])
def test_a_name_that_cannot_work_is_refused_and_nothing_is_lost(cli, tmp_path, name):
    (tmp_path / "mine.py").write_text("my work")
    assert cli("new", name, "--kind", "sat").code == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["my work"]


def test_the_listing_groups_the_backends_and_says_what_is_missing(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    listed = cli("solvers", "--json").json
    by_name = {item["name"]: item for item in listed["solvers"]}
    assert (by_name["tabu"]["group"], by_name["tabu"]["problems"]) == ("heuristics", ["mingeq"])
    assert "apt-get install" in by_name["minizinc"]["failure"] and listed["groups"]["default"] == list(DEFAULT)


def test_a_new_model_says_what_must_be_installed(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "apt-get install minizinc" in cli("new", "mine", "--kind", "minizinc").err
