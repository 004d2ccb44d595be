"""Child processes and scratch folders that cannot outlive us, even after `kill -9`."""

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from cdgp.system.forking import Forked

# psutil is imported only where a process ends, since it would delay the start of a command's first worker.
if TYPE_CHECKING:
    import psutil

Child = subprocess.Popen[bytes] | Forked

# The guard's input closes when we die, however that happens. It needs no GIL, unlike a watchdog thread.
_GUARD = """
while read -r line; do target=$line; done
if [ -n "$target" ]; then kill -9 "$target"; sleep 0.1; fi
rm -rf -- "$1"
"""
_PR_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """On Linux, become the parent of every descendant whose own parent ends, so that it stays within our limits."""
    if prctl := getattr(ctypes.CDLL(None), "prctl", None):
        prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def ending_of(code: int) -> str:
    return f"was killed by {signal.Signals(-code).name}" if -32 < code < 0 else f"exited with code {code}"


class GuardedProcess:
    """A scratch folder and at most one process. `close` removes both; so does our own death."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="cdgp-"))
        self._process: Child | None = None
        self._target = 0
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "cdgp-guard", self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={"PATH": os.defpath + os.pathsep + os.environ.get("PATH", "")},
            bufsize=0,
            start_new_session=True,
        )

    def start(self, command: Sequence[str], *, own_group: bool, **options: Any) -> subprocess.Popen[bytes]:
        """Start the process. In a group of its own it misses the terminal's Ctrl-C, and its children die with it."""
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=own_group, **options)
        self._take_charge_of(process, own_group)
        return process

    def fork(self, program: Callable[[], object], kept: int) -> Forked:
        """Run a function in a copy of this process, which has its own group and keeps one file descriptor."""
        self._take_charge_of(process := Forked(program, kept), own_group=True)
        return process

    def _take_charge_of(self, process: Child, own_group: bool) -> None:
        self._process, self._target = process, -process.pid if own_group else process.pid
        assert self._guard.stdin is not None
        self._guard.stdin.write(f"{self._target}\n".encode())

    def send_signal(self, number: int) -> None:
        """Send a signal to the process, and to its group if it has one."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.kill(self._target, number)

    def _offspring(self, process: Child) -> list["psutil.Process"]:
        """Return all that the process started, including what has left its group or has lost its parent."""
        import psutil

        from cdgp.system import resource_usage

        found: set[psutil.Process] = set()
        with contextlib.suppress(psutil.Error):
            found.update(psutil.Process(process.pid).children(recursive=True) if process.returncode is None else ())
        for other in resource_usage.descendants():
            with contextlib.suppress(psutil.Error, OSError):
                if os.getpgid(other.pid) == process.pid or other.environ().get("TMPDIR") == str(self.scratch):
                    found.add(other)
        return [other for other in found if other.pid != process.pid]

    def close(self) -> None:
        import psutil

        from cdgp.system import resource_usage

        if self._process is not None:
            offspring = self._offspring(self._process) if self._target < 0 else []
            seconds = {other.pid: resource_usage.seconds_of([other]) for other in offspring}
            if self._target < 0:
                self.send_signal(signal.SIGKILL)
            for other in offspring:
                with contextlib.suppress(psutil.Error):
                    other.kill()
            self._process.kill()
            self._process.wait()
            self._process = None
            for pid, used in seconds.items():
                try:
                    os.waitpid(pid, 0)
                except ChildProcessError:
                    resource_usage.charge(used)
        shutil.rmtree(self.scratch, ignore_errors=True)
        with self._guard:
            self._guard.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
