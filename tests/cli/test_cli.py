import json
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ALL, COMMAND, SMALL, faulty

import cdgp
from cdgp.cli import main

PATH = SMALL / "path-5-3-5.col"


def test_help_loads_no_library():
    script = "import sys, cdgp.cli; cdgp.cli.build_parser().format_help(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "ortools", "pulp", "pysat", "pandas"} & set(loaded)


def test_the_default_worker_loads_no_reader_and_no_pickler():
    script = "import sys, cdgp.workers.worker as worker; worker._import_default(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "cdgp.solvers.exact.mingeq" in loaded
    assert not {"cdgp.io.reading", "cloudpickle", "numba", "ortools"} & loaded


def test_solve(cli):
    outcome = cli("solve", PATH, "--json")
    assert outcome.code == 0 and "time limit 60 s (the default" in outcome.err
    assert {key: outcome.json[key] for key in ("status", "span", "lower_bound", "solver")} == {
        "status": "optimal",
        "span": 6,
        "lower_bound": 6,
        "solver": "auto",
    }
    assert cli("solve", PATH, "--solver", "sat", "--uniform", 0, "--json").json["span"] == 1
    assert "infeasible" in cli("solve", SMALL / "square.col", "--problem", "eq", "--solver", "sat").out


def test_the_result_is_written_when_the_reader_has_left(tmp_path):
    command = [*COMMAND, "solve", PATH, "--solver", "sat", "--out", tmp_path / "s.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"PYTHONUNBUFFERED": "1"}) as process:
        process.stdout.close()
    assert json.loads((tmp_path / "s.json").read_text())["span"] == 6


@pytest.mark.parametrize("solver", ["auto", faulty("Honest")])
@pytest.mark.parametrize("closing", ["<&- 2>&-", ">&-"])
def test_closed_streams_lose_and_mix_nothing(tmp_path, closing, solver):
    command = [*COMMAND, "solve", PATH, "--solver", solver, "--json", "--out", tmp_path / "s.json"]
    out = subprocess.check_output(["sh", "-c", f'"$@" {closing}', "sh", *command])
    span = json.loads((tmp_path / "s.json").read_text())["span"]
    assert span is not None and (closing == ">&-" or json.loads(out)["span"] == span)


def test_a_backends_prints_stay_out_of_the_json(cli):
    outcome = cli("solve", PATH, "--solver", faulty("Honest"), "--json")
    assert outcome.json["stop"] == "exhausted" and "chatter" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["solve", "missing.col"], 2, "missing.col: cannot be read"),
        (["solve", PATH, "--solver", "cpsta"], 2, "did you mean cpsat"),
        (["solve", PATH, "--solver", faulty("Nobody")], 2, "defines no class"),
        (["solve", PATH, "--solver", "sat[a=1]"], 2, "takes no options"),
        (["solve", PATH, "--time-limit", "nan"], 2, "positive number"),
        (["solve", PATH, "--uniform", "-1"], 2, "negative"),
        (["solve", PATH, "--out", "nowhere/x.json"], 2, "cannot be written"),
        (["solve", PATH, "--uniform", 10**7, "--solver", "sat"], 2, "use auto or cpsat"),
        (["solve", PATH, "--solver", faulty("Invalid")], 1, "must differ by at least 5"),
        (["compare", PATH, "--solvers", "sat,nope"], 2, "unknown solver"),
        (["compare", PATH, "--memory-limit", "lots"], 2, "memory limit"),
        (["compare", "."], 2, "holds no instance"),
        (["report", "."], 2, "no study"),
        (["export", PATH, "m.lp", "--solver", "sat"], 2, "exports to .cnf"),
        (["generate", "tree", 5, "--radius", 1], 2, "does not apply"),
    ],
)
def test_errors(cli, arguments, code, message):
    outcome = cli(*arguments)
    assert outcome.code == code and message in outcome.err


def test_compare(cli):
    outcome = cli("compare", SMALL, "--solvers", "bpb-prev,cpsat[symmetry_level=0,linearization_level=0]")
    assert outcome.code == 0 and "8 MISS" in outcome.out and "optimal span 20" in outcome.out and "PAR-2" in outcome.out
    assert "skipped" in outcome.err and "expected.csv" in outcome.err
    caught = cli("compare", PATH, "--solvers", f"sat,{faulty('FalseOptimum')}", "--json")
    assert caught.code == 1 and caught.json["contradictions"][0]["solver"] == "FalseOptimum"
    assert [run["instance"] for run in caught.json["runs"]] == [PATH.name] * 2


def test_a_dumb_terminal_gets_the_whole_table():
    ours, theirs = pty.openpty()
    labels = [f"a-backend-with-a-long-name-{i}.py" for i in range(4)]
    script = f"from cdgp.cli.display import show_table; show_table(['instance', *{labels}], [range(5)])"
    for columns in ("200", "60"):
        subprocess.run(
            [sys.executable, "-c", script], stdout=theirs, env=os.environ | {"TERM": "dumb", "COLUMNS": columns}
        )
        shown = os.read(ours, 10**5).decode()
        assert all(label in shown for label in labels) and max(map(len, shown.splitlines())) <= int(columns)


def test_solvers(cli):
    listed = cli("solvers", "--json").json["solvers"]
    assert {solver["name"] for solver in listed if not solver["failure"]} >= set(ALL)


@pytest.mark.parametrize("out", ["s.json", "s.csv", "s.xlsx"])
def test_verify_reads_what_solve_writes(cli, out):
    cli("solve", PATH, "--solver", "sat", "--out", out)
    assert cli("verify", PATH, out, "--json").json["span"] == 6
    assert cli("verify", PATH, out, "--problem", "mineq").code == 1


@pytest.mark.parametrize(
    "change",
    [
        {"span": 5},
        {"lower_bound": 7},
        {"lower_bound": 5},
        {"status": "infeasible"},
        {"colors": {"1": 1}},
        {"colors": None},
    ],
)
def test_verify_catches_a_doctored_result(cli, tmp_path, change):
    result = {"status": "optimal", "span": 6, "lower_bound": 6, "colors": {"1": 1, "2": 6, "3": 1, "4": 6}}
    (tmp_path / "s.json").write_text(json.dumps(result | change))
    assert cli("verify", PATH, "s.json").code == 1


@pytest.mark.parametrize("color", [0, -1, 1.5, True, "2", None, 2**64 + 6, [6]])
def test_only_positive_integers_are_colors(color):
    assert "not a positive integer" in cdgp.verify(cdgp.Instance.from_edges([], vertices="a"), {"a": color})


def test_recheck(cli, tmp_path):
    cli("generate", "geometric", 30, "--out", "g.col")
    result = cli("solve", "g.col", "--out", "s.json", "--json").json
    assert "confirmed: sat proves" in cli("verify", "g.col", "s.json", "--recheck", "sat").out
    result["evidence"]["vertices"] = result["evidence"]["vertices"][:2]
    (tmp_path / "s.json").write_text(json.dumps(result))
    outcome = cli("verify", "g.col", "s.json", "--recheck", "sat")
    assert outcome.code == 1 and "refuted" in outcome.out
    cli("solve", SMALL / "square.col", "--problem", "eq", "--out", "no.json")
    assert "proves infeasibility" in cli("verify", SMALL / "square.col", "no.json", "--recheck", "sat").out
    assert "undecided" in cli("verify", SMALL / "square.col", "no.json", "--recheck", "bpb-select").out


def test_an_error_of_the_recheck_names_the_file_at_fault(cli, tmp_path):
    colors = {"1": 1, "2": 6, "3": 1, "4": 6}
    evidence = {"kind": "core", "vertices": ["solver"]}
    (tmp_path / "s.json").write_text(json.dumps({"status": "optimal", "colors": colors, "evidence": evidence}))
    assert "s.json: in the evidence, 'solver' is not" in cli("verify", PATH, "s.json", "--recheck", "sat").err
    (tmp_path / "s.json").write_text(json.dumps({"status": "optimal", "colors": colors}))
    for arguments in (["sat[a=1]"], ["sat", "--time-limit", -1]):
        outcome = cli("verify", PATH, "s.json", "--recheck", *arguments)
        assert outcome.code == 2 and "s.json" not in outcome.err


def test_generate_info_and_convert(cli, tmp_path):
    (tmp_path / "g.col").write_text(cli("generate", "odd", 7, "--uniform", 3, "--seed", 2).out)
    assert cli("convert", "g.col", "g.xlsx", "--matrix").code == 0
    assert cdgp.read("g.xlsx") == cdgp.generate.random_graph(7, "odd", seed=2).with_uniform(3)
    assert "infeasible" in cli("info", "g.xlsx").out and cli("info", "g.col", "--json").json["odd_cycle"]


def test_convert_keeps_demands_unasked(cli, tmp_path):
    (tmp_path / "g.col").write_text("p band 2 2\ne 1 1 4\ne 1 2 3\nn 1 2\nn 2 5\n")
    cli("convert", "g.col", "g.csv")
    assert cdgp.read("g.csv", demands=True) == cdgp.read("g.col", demands=True)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["sovle", "a.col"], "did you mean solve?"),
        (["check_solver", "sat"], "did you mean check-solver?"),
        (["xyzzy"], "choose from solve, compare"),
        (["solve", "a.col", "--timelimit", "5"], "did you mean --time-limit?"),
        (["solve", "a.col", "--time=5"], "did you mean --time-limit?"),
        (["solve", "a.col", "-solver", "sat"], "did you mean --solver?"),
        (["compare", "a.col", "--solver", "sat"], "did you mean --solvers?"),
        (["hunt", "--solvr", "sat"], "did you mean --solver?"),
        (["solve", "a.col", "--problem", "MinGEQ"], "did you mean mingeq?"),
        (["--verison"], "did you mean --version?"),
    ],
)
def test_a_mistyped_command_or_flag_gets_a_suggestion(words, advice, capsys):
    with pytest.raises(SystemExit) as ending:
        main(words)
    assert ending.value.code == 2 and advice in capsys.readouterr().err


def test_a_count_of_one_takes_the_singular(cli):
    Path("one.col").write_text("p edge 1 0\n")
    outcomes = [
        cli("solve", "one.col"),
        cli("compare", "one.col", "--solvers", "auto", "--out", "s"),
        cli("report", "s"),
    ]
    text = "".join(outcome.out + outcome.err for outcome in outcomes) + Path("s/report.html").read_text()
    assert "1 instance;" in text and "1 vertex," in text
    assert not re.findall(r"(?<![\d.,-])1 (?:instances|vertices|edges|runs|backends|misses|seeds)", text)
