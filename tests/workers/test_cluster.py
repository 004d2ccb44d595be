"""Studies on a Dask cluster of this machine."""

import gc
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import distributed
import psutil
import pytest
from support import HELPERS, SMALL, faulty, wait_until

import cdgp

PATH = cdgp.read(SMALL / "path-5-3-5.col")


@contextmanager
def cluster(folder, workers):
    """Yields the address of a Dask scheduler on loopback, and the processes of its workers."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    worker = ["worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-dashboard", "--no-nanny"]
    scheduler = [
        "scheduler",
        "--host",
        "127.0.0.1",
        "--port",
        str(port),
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    with ExitStack() as stack:
        processes = []
        for arguments in (scheduler, *[worker] * workers):
            processes.append(
                stack.enter_context(psutil.Popen([*dask, *arguments], cwd=folder, stderr=subprocess.DEVNULL))
            )
            stack.callback(subprocess.Popen.kill, processes[-1])
        yield address, processes[1:]


def test_a_cluster_that_loses_its_last_worker(tmp_path):
    with cluster(tmp_path, 1) as (address, workers):

        def disturb(done, total):
            if done == 1:
                workers[0].kill()

        options = {"seeds": range(99), "out": tmp_path / "s", "scheduler": address, "on_progress": disturb}
        with distributed.Client(address, timeout=90) as client:
            client.wait_for_workers(1)
        with (
            pytest.warns(cdgp.Notice, match="has lost its last worker"),
            pytest.raises(cdgp.StudyError, match=r"no worker for 0\.1 s; the same command resumes"),
        ):
            cdgp.compare([PATH], [faulty("Slow")], worker_timeout=0.1, **options)
    assert cdgp.load_study(tmp_path / "s").runs


def test_a_cluster_that_loses_a_worker(tmp_path, monkeypatch):
    # Dask then gives up on every run that the lost worker had, also on those that only waited there.
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    plugin = shutil.copy(HELPERS / "faulty.py", tmp_path / "mine.py")
    with cluster(tmp_path, 2) as (address, workers):

        def disturb(done, total):
            # The workers must not need our files.
            plugin.unlink(missing_ok=True)
            if done == 8:
                workers[0].kill()

        options = {"seeds": range(24), "out": tmp_path / "s", "scheduler": address, "on_progress": disturb}
        comparison = cdgp.compare([PATH], [f"{plugin}:Slow"], **options)
    assert not comparison.failures
    assert sorted(run.settings.seed for run in cdgp.load_study(tmp_path / "s", superseded=True).runs) == list(range(24))


def test_the_cluster_forgets_a_finished_run_and_so_never_repeats_it(tmp_path):
    class OutlastsOneWait(cdgp.Solver):
        def solve(self, instance, run):
            time.sleep(0.6)

    with cluster(tmp_path, 1) as (address, _), distributed.Client(address, timeout=90) as client, ExitStack() as stack:

        def finished_tasks(dask_scheduler):
            return sum(task.state == "memory" for task in dask_scheduler.tasks.values())

        def check(done, total):
            if done == total:
                wait_until(lambda: client.run_on_scheduler(finished_tasks) == 0)

        gc.disable()
        stack.callback(gc.enable)
        comparison = cdgp.compare([PATH], [OutlastsOneWait()], seeds=range(3), scheduler=address, on_progress=check)
    assert len(comparison.runs) == 3


@pytest.mark.slow
def test_a_run_that_kills_its_workers_fails_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    with cluster(tmp_path, 6) as (address, workers):
        pids = {worker.pid for worker in workers}

        class Kills(cdgp.Solver):
            def solve(self, instance, run):
                if run.seed == 0:
                    time.sleep(0.5)
                    next(own for own in psutil.Process().parents() if own.pid in pids).kill()

        comparison = cdgp.compare([PATH], [Kills()], seeds=range(8), scheduler=address, worker_timeout=60)
    assert [run.settings.seed for run in comparison.runs if run.result.status == "error"] == [0]
