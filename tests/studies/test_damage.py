"""A stored study is verified when it is loaded, and a damaged row costs only what it held."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from support import SMALL

import cdgp

COMMAND = "compare", SMALL / "path-5-3-5.col", SMALL / "square.col", "--solvers", "auto,dsatur", "--out"
SMALLER_SPAN = "result = json_set(result, '$.span', 2, '$.lower_bound', 2)"
ONE_RUN = "rowid = (SELECT min(rowid) FROM runs WHERE solver = 'auto')"


def damage(statement, study="s"):
    with closing(sqlite3.connect(Path(study, "study.sqlite"))) as database, database:
        assert database.execute(statement).rowcount > 0


def spans(study):
    return sorted((run.instance, run.result.solver, run.result.span) for run in cdgp.load_study(study).runs)


@pytest.mark.parametrize(
    "change",
    [
        SMALLER_SPAN,
        "result = replace(result, '\"span\": ', '\"span\": 1')",
        "result = substr(result, 1, 40)",
        "options = '['",
        "time_limit = 'soon'",
    ],
)
def test_a_damaged_run_is_made_again(cli, change):
    cli(*COMMAND, "s")
    sound = spans("s")
    damage(f"UPDATE runs SET {change} WHERE {ONE_RUN}")
    with pytest.warns(cdgp.Notice, match="the run of 'auto' on .* is damaged"):
        assert len(spans("s")) == 3
    assert "1 new run, 3 reused" in cli(*COMMAND, "s").err and spans("s") == sound


def test_a_merge_leaves_a_damaged_run_behind(cli):
    cli(*COMMAND, "s")
    damage(f"UPDATE runs SET {SMALLER_SPAN} WHERE {ONE_RUN}")
    merged = cli("merge", "s", "--out", "all")
    assert "damaged" in merged.err and "damaged" not in cli("report", "all").err and len(spans("all")) == 3


@pytest.mark.parametrize(
    ("statement", "runs_left"),
    [
        ("UPDATE environments SET content = '{' || id", 4),
        ("UPDATE environments SET content = json_set(content, '$.machine', 3)", 4),
        ("DELETE FROM environments", 4),
        ("UPDATE backends SET files = 'x'", 4),
        ("UPDATE instances SET known = 'many'", 4),
        ("UPDATE instances SET content = content || ' ' WHERE name LIKE 'square%'", 2),
        ("DELETE FROM instances WHERE name LIKE 'square%'", 2),
    ],
)
def test_other_rows_cost_only_what_they_held(cli, statement, runs_left):
    cli(*COMMAND, "s")
    damage(statement)
    reported = cli("report", "s")
    assert reported.code == 0 and "is damaged" in reported.err
    with pytest.warns(cdgp.Notice):
        assert len(spans("s")) == runs_left
    assert cli(*COMMAND, "s").code == 0
