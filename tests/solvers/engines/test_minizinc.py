"""A user's own MiniZinc model."""

import json
import os
import subprocess
import sys

import pytest
from support import SMALL, needs_minizinc

import cdgp

pytestmark = needs_minizinc
TRIANGLE = cdgp.Instance.from_edges([(0, 1, 3), (1, 2, 2), (0, 2, 2)])
MODEL = """int: n; int: m;
array[1..m] of int: u; array[1..m] of int: v; array[1..m] of int: d;
array[1..n] of var 1..99: color;
constraint forall(e in 1..m)(abs(color[u[e]] - color[v[e]]) >= d[e]);
solve minimize max(color);
output ["anything"];
"""


@pytest.fixture
def solve(tmp_path):
    def with_model(text, instance=TRIANGLE, **settings):
        (path := tmp_path / "my model.mzn").write_text(text)
        return cdgp.solve(instance, "minizinc", options={"model": path}, **settings)

    return with_model


def test_a_model_gets_only_the_instances_that_its_parameters_can_describe(solve):
    assert (solve(MODEL).status, solve(MODEL).span) == ("optimal", 5)
    assert "does not take mineq" in solve(MODEL, TRIANGLE.with_problem("mineq")).message
    assert "a largest color" in solve(MODEL, max_color=4).message
    assert "blocked colors" in solve(MODEL, cdgp.Instance.from_edges([(0, 1, 3)], blocked=[1])).message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("int: n;", "int: n; int: k;", "no value for 'k'"),
        ("color", "x", "must declare"),
        ("minimize max(color)", "satisfy", "must minimize"),
        ("minimize max(color)", "maximize max(color)", "must minimize"),
        ("constraint forall", "constraint for all", "my model.mzn: line 4: syntax error"),
        (">= d[e]", ">= dd[e]", "my model.mzn: line 4: undefined identifier"),
    ],
)
def test_a_model_that_does_not_fit_is_named(solve, old, new, message):
    with pytest.raises(cdgp.InputError, match=message):
        solve(MODEL.replace(old, new))


def test_an_optimum_of_another_objective_proves_nothing(solve):
    result = solve(MODEL.replace("max(color)", "sum(color)"))
    assert (result.status, result.lower_bound) == ("error", None) and "must be the span" in result.message


def test_an_error_on_the_data_is_no_infeasibility(solve):
    result = solve(MODEL + 'constraint assert(n > 5, "too small");')
    assert result.status == "error" and "too small" in result.message


def test_an_unknown_engine_lists_those_that_are_there():
    with pytest.raises(cdgp.InputError, match=r"no engine 'nothing'; it has .*gecode"):
        cdgp.solve(TRIANGLE, "minizinc[engine=nothing]")


def test_a_study_finds_the_model_beside_its_file_and_notices_an_edit(cli, tmp_path):
    (folder := tmp_path / "elsewhere").mkdir()
    (folder / "m.mzn").write_text(MODEL)
    (folder / "s.toml").write_text('instances = ["suite:paper/mingeq-4-odd-1"]\nsolvers = ["minizinc[model=m.mzn]"]')
    assert "1 new run" in cli("compare", folder / "s.toml", "--out", "s").err
    assert "0 new runs" in cli("compare", folder / "s.toml", "--out", "s").err
    (folder / "m.mzn").write_text(MODEL + "% edited")
    assert "1 new run" in cli("compare", folder / "s.toml", "--out", "s").err
    assert cli("compare", "--again", "s", "--trust-code").code == 0


def test_a_study_notices_an_edit_of_an_included_file(cli, tmp_path):
    (tmp_path / "m.mzn").write_text('include "outer.mzn";\n' + MODEL)
    (tmp_path / "outer.mzn").write_text('include "inner.mzn";')
    command = "compare", SMALL / "square.col", "--solvers", "minizinc[model=m.mzn]", "--out", "s"
    for text, runs in (("", "1 new run"), ("", "0 new runs"), ("constraint n > 0;", "1 new run")):
        (tmp_path / "inner.mzn").write_text(text)
        assert runs in cli(*command).err


# Debian's MiniZinc has no MIP solver that works without a license, so this program answers for one.
STAND_IN = """#!{python}
import json, sys
if "--version" in sys.argv:
    print("MiniZinc to FlatZinc converter, version 2.8.7")
elif "--solvers-json" in sys.argv:
    print(json.dumps([dict(id=sys.argv[0].split("/")[-2], tags=["mip"])]))
else:
    json.dump(sys.argv, open(sys.argv[0] + ".json", "w"))
    print(json.dumps(dict(type="status", status="UNSAT_OR_UNBOUNDED")))
"""


def test_a_mip_solver_gets_no_gap_and_may_call_the_model_unsatisfiable_or_unbounded(tmp_path, monkeypatch):
    (folder := tmp_path / "org.minizinc.mip.coin-bc").mkdir()
    (folder / "minizinc").write_text(STAND_IN.format(python=sys.executable))
    (folder / "minizinc").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    assert cdgp.solve(TRIANGLE.with_problem("mineq"), "minizinc[engine=coin-bc]").status == "infeasible"
    assert "--relGap 0" in " ".join(json.loads((folder / "minizinc.json").read_text()))


def test_the_exported_files_run_in_minizinc(cli, tmp_path):
    (tmp_path / "mine.mzn").write_text(MODEL.replace('"anything"', '"\\(max(color))"'))
    assert cli("export", SMALL / "square.col", "whole.mzn").code == 0
    assert cli("export", SMALL / "square.col", "data.dzn", "--solver", "minizinc[model=mine.mzn]").code == 0
    whole, mine = (
        subprocess.run(
            ["minizinc", "--output-objective", "--output-mode", "dzn", *files], capture_output=True, text=True
        )
        for files in (["whole.mzn"], ["mine.mzn", "data.dzn"])
    )
    assert "_objective = 20;" in whole.stdout and "_objective = 20;" in mine.stdout
