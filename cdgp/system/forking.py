"""Start a child by forking, which spares it the start of Python and the imports that we have already made."""

import os
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress

_POLL_SECONDS = 0.005


def is_safe() -> bool:
    """Return whether this process may fork. A child would inherit the locks of other threads, but not the threads."""
    with suppress(OSError):
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    return False


class Forked:
    """A child that runs a function in a session of its own, with the methods of `subprocess.Popen` that we use.

    It reads nothing, prints to our standard error, and keeps no other file descriptor than `kept`.
    """

    def __init__(self, program: Callable[[], object], kept: int) -> None:
        self.returncode: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            # The child must never return into its copy of our stack.
            try:
                _detach(kept)
                program()
                os._exit(0)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(1)

    def _reap(self, options: int) -> int | None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self.pid, options)
            except ChildProcessError:
                # Where SIGCHLD is ignored, the system reaps the child and keeps no status.
                pid, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if pid else None
        return self.returncode

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self, timeout: float | None = None) -> int:
        began = time.monotonic()
        while (code := self._reap(0 if timeout is None else os.WNOHANG)) is None:
            if timeout is not None and time.monotonic() - began > timeout:
                raise subprocess.TimeoutExpired(str(self.pid), timeout)
            time.sleep(_POLL_SECONDS)
        return code

    def send_signal(self, number: int) -> None:
        # Once it is reaped, its id may be another process's.
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


def _detach(kept: int) -> None:
    os.setsid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # A guard notices our death by the closing of its pipe, so the child must not hold that open.
    os.closerange(3, kept)
    os.closerange(kept + 1, os.sysconf("SC_OPEN_MAX"))
