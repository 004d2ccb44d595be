import fcntl
import os
import py_compile
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import pytest
from support import COMMAND, SMALL, TESTS, faulty, wait_until

import cdgp
from cdgp.studies.store import Store

PATH = cdgp.read(SMALL / "path-5-3-5.col")
HONEST = faulty("Honest")


def stored(folder):
    with suppress(cdgp.StudyError):
        return len(cdgp.load_study(folder).runs)
    return 0


def test_a_study_comes_back_whole(tmp_path):
    odd = cdgp.Instance.from_edges([("a'; DROP TABLE runs;--", (1, "b"), 2), (2.5, "é", 3)], name="x'); --")
    plan = cdgp.Instance.from_edges([("a", "b", 2)], demands={"a": 2}, separations=3, name="plan")
    first = cdgp.compare([PATH, odd, plan], ["sat", "cpsat[symmetry_level=0]"], seeds=[1, 2], out=tmp_path)
    loaded = cdgp.load_study(tmp_path)
    assert loaded.runs == first.runs and loaded.instances == first.instances and len(loaded.to_frame()) == 12
    run = loaded.runs[-1]
    assert run.peak_memory > 0 and run.result.history and run.settings.options == {"symmetry_level": 0}
    assert run.environment["versions"]["ortools"] and run.environment["machine"]["cores"]
    assert [path.name for path in tmp_path.iterdir()] == ["study.sqlite"]


def test_a_study_of_format_1_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as database:
        database.executescript((TESTS / "data" / "v1" / "study.sql").read_text())
    comparison = cdgp.load_study(tmp_path)
    assert [run.result.span for run in comparison.runs] == [8, 6] and len(comparison.misses) == 1


def test_only_an_identical_run_is_reused(tmp_path):
    def reused(instance=PATH, solver="cpsat", **options):
        return cdgp.compare([instance], [solver], out=tmp_path, **options).reused

    assert (reused(), reused()) == (0, 1)
    changes = [{"time_limit": 5}, {"threads": 2}, {"memory_limit": 4000}, {"instance": PATH.with_uniform(2)}]
    changes.append({"solver": cdgp.Backend("cpsat", {"symmetry_level": 0}, label="cpsat")})
    assert [reused(**change) for change in changes] == [0] * 5
    assert reused() == 1
    assert [run.settings.time_limit for run in cdgp.load_study(tmp_path).runs] == [60]
    assert len(cdgp.load_study(tmp_path, superseded=True).runs) == 6


def test_an_edit_to_a_plug_in_or_its_helper_is_seen(tmp_path):
    source = "import cdgp\nclass P(cdgp.Solver):\n def solve(self, i, run):\n"
    source += "  import gap\n  run.report_coloring(range(1, 4 * gap.G, gap.G))\n"
    (tmp_path / "p.py").write_text(source)

    def span_and_reuse():
        comparison = cdgp.compare([PATH], [f"{tmp_path}/p.py:P"], out=tmp_path / "study")
        return comparison.runs[0].result.span, comparison.reused

    (tmp_path / "gap.py").write_text("G = 5")
    assert [span_and_reuse(), span_and_reuse()] == [(16, 0), (16, 1)]
    py_compile.compile(tmp_path / "gap.py")
    written = (tmp_path / "gap.py").stat().st_mtime
    (tmp_path / "gap.py").write_text("G = 6")
    os.utime(tmp_path / "gap.py", (written, written))
    assert span_and_reuse() == (19, 0)
    (tmp_path / "p.py").write_text(source.replace("range(1,", "range(2,"))
    assert span_and_reuse() == (20, 0)


def test_a_notebooks_class_is_known_by_its_code_and_state(tmp_path):
    cell = (
        "import cdgp\ndef gap(): return {}\nclass P(cdgp.Solver):\n def __init__(self, first): self.first = first\n"
        " def solve(self, i, run): run.report_coloring([self.first + v * gap() for v in range(i.n)])\n"
        "c = cdgp.compare([cdgp.Instance.from_edges([(1, 2, 5)])], [P({})], out='s')\n"
        "print(c.runs[0].result.span, c.reused)"
    )
    outputs = [
        subprocess.check_output([sys.executable, "-c", cell.format(*values)], cwd=tmp_path, text=True).split()
        for values in [(5, 1), (5, 1), (6, 1), (6, 2)]
    ]
    assert outputs == [["6", "0"], ["6", "1"], ["7", "0"], ["8", "0"]]


def test_after_kill_9_only_the_missing_runs_run(cli, tmp_path):
    arguments = [
        "compare",
        SMALL / "square.col",
        "--solvers",
        faulty("Slow"),
        "--seeds",
        "0-14",
        "--out",
        "s",
        "--json",
    ]
    with subprocess.Popen([*COMMAND, *arguments]) as process:
        wait_until(lambda: stored("s") >= 2)
        second = cli(*arguments)
        process.kill()
    assert second.code == 2 and "another cdgp is writing" in second.err
    # Opening it rolls back a write that the kill may have cut short.
    before = stored("s")
    shutil.copy("s/study.sqlite", "mailed.sqlite")
    assert stored("mailed.sqlite") == before
    assert cli(*arguments).json["reused"] == before < 15 == stored("s")


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_study_opens_in_a_read_only_folder(journal):
    """WAL is how the first release left a study when it was killed."""
    crash = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1])\n"
        f"db.executescript('PRAGMA journal_mode = {journal}; UPDATE runs SET seed = 7;'); os._exit(0)"
    )
    # Permissions do not bind root, so the reader gives root up once it has loaded its modules.
    read = (
        "import cdgp, os, sys; load = cdgp.load_study\n"
        "if os.geteuid() == 0: os.setuid(65534)\n"
        "print([run.settings.seed for run in load(sys.argv[1]).runs])"
    )
    with tempfile.TemporaryDirectory() as name:
        cdgp.compare([PATH], [HONEST], out=(folder := Path(name)))
        subprocess.run([sys.executable, "-c", crash, folder / "study.sqlite"], check=True)
        (folder / "study.sqlite-shm").unlink(missing_ok=True)
        for path in [*folder.iterdir(), folder]:
            path.chmod(0o555)
        assert subprocess.check_output([sys.executable, "-c", read, folder], text=True) == "[7]\n"


def test_a_full_disk_loses_nothing(cli):
    arguments = [
        "compare",
        SMALL / "square.col",
        "--solvers",
        HONEST,
        "--seeds",
        "0-99",
        "--out",
        "s",
        "--json",
    ]
    limited = subprocess.run(
        [*COMMAND, *arguments],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (80_000, 80_000)),
        capture_output=True,
        text=True,
    )
    assert limited.returncode == 2 and "disk may be full" in limited.stderr and "Traceback" not in limited.stderr
    assert 0 < cli(*arguments).json["reused"] < 100 == stored("s")


def test_newer_and_foreign_files_are_left_alone(tmp_path):
    with Store(tmp_path):
        pass
    with closing(sqlite3.connect(file := tmp_path / "study.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    for content, message in ((file.read_bytes(), "newer cdgp"), (b"my notes" * 50, "cannot be used")):
        file.write_bytes(content)
        for action in (cdgp.load_study, lambda out: cdgp.compare([PATH], [HONEST], out=out)):
            with pytest.raises(cdgp.StudyError, match=message):
                action(tmp_path)
        assert file.read_bytes() == content


def test_one_name_under_two_problems_stays_apart(tmp_path):
    for problem in ("mineq", "mingeq"):
        cdgp.compare([replace(PATH.with_problem(problem), name="p")], ["sat"], out=tmp_path)
    assert {name: v.span for name, v in cdgp.load_study(tmp_path).verdicts.items()} == {
        "p (mineq)": 8,
        "p (mingeq)": 6,
    }


def test_a_study_file(cli, tmp_path):
    shutil.copytree(SMALL, tmp_path / "work" / "small")
    (file := tmp_path / "work" / "study.toml").write_text(
        'instances = ["small/select-*.col"]\nproblem = "mineq"\nseeds = [3, 4]\nout = "out"\n'
        'known = "small/expected.csv"\n'
        '[[solvers]]\nname = "cpsat"\nlabel = "lean"\noptions = { linearization_level = 0 }\n'
    )
    runs = cli("compare", file, "--time-limit", 7, "--json").json["runs"]
    assert {(run["solver"], run["span"], run["time_limit"]) for run in runs} == {("lean", 9, 7)}
    assert stored(tmp_path / "work" / "out") == 4
    file.write_text('instances = ["small"]\ntime_limt = 3\n')
    assert "study.toml: line 2: unknown key 'time_limt'" in cli("compare", file).err


def test_the_lock_of_a_study_is_on_a_file_that_is_open_for_writing(tmp_path):
    with Store(tmp_path), (tmp_path / ".study.lock").open("w") as file, pytest.raises(BlockingIOError):
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
