"""`cdgp solve` forks the default backend's worker, which must behave as one that is started anew."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest
from support import COMMAND, SMALL, all_gone, wait_until

import cdgp

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
PATH = SMALL / "path-5-3-5.col"


@pytest.fixture
def solving(tmp_path):
    """A command in the middle of a run that it cannot finish, its worker, and the folder of its scratch files."""
    (scratch := tmp_path / "scratch").mkdir()
    cdgp.write(cdgp.generate.random_graph(200, edges=8000, max_distance=9, seed=1), tmp_path / "hard.col")
    command = [*COMMAND, "solve", tmp_path / "hard.col", "--json", "--time-limit", "600"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with psutil.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}, **pipes) as process:
        next(line for line in process.stderr if b"span" in line and b"span -" not in line)
        (worker,) = (child for child in process.children() if child.cmdline() == process.cmdline())
        yield process, worker, scratch
        if process.poll() is None:
            process.kill()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_forked_worker_does_not_outlive_the_command(solving, ending):
    process, worker, scratch = solving
    assert os.getsid(worker.pid) == worker.pid
    # A worker that stands still cannot notice that its pipe has closed, so it has to be killed.
    worker.suspend()
    family = process.children(recursive=True)
    process.send_signal(ending)
    out, _ = process.communicate(timeout=60)
    if ending == signal.SIGINT:
        assert process.returncode == 130 and json.loads(out)["status"] == "feasible"
    wait_until(lambda: all_gone(family) and not list(scratch.iterdir()))


def test_the_crash_of_a_forked_worker_is_reported(solving):
    process, worker, _ = solving
    worker.kill()
    result = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 1 and result["message"] == "the worker process was killed by SIGKILL"
    assert result["span"] is not None


def test_a_forked_worker_imports_nothing_from_the_current_folder(tmp_path):
    (tmp_path / "llvmlite.py").write_text("raise ImportError")
    done = subprocess.run([sys.executable, "-m", "cdgp", "solve", PATH, "--json"], cwd=tmp_path, capture_output=True)
    assert json.loads(done.stdout)["span"] == 6


@pytest.mark.parametrize(
    "before", ["import numpy", "threading.Thread(target=time.sleep, args=[99], daemon=True).start()"]
)
def test_a_program_that_is_under_way_is_not_forked(before):
    script = f"import os, sys, threading, time, cdgp.cli; del os.fork; {before}; sys.exit(cdgp.cli.main())"
    assert json.loads(subprocess.check_output([sys.executable, "-c", script, "solve", PATH, "--json"]))["span"] == 6
