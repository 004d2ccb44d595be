"""Start a worker process. This imports little, so that a command can start one before its own imports."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cdgp.system.processes import GuardedProcess


class Launched(NamedTuple):
    guarded: GuardedProcess
    process: subprocess.Popen[bytes]
    channel: socket.socket


# Imports make many objects and no garbage, so the collector waits until the worker is ready.
_PROGRAM = "import gc; gc.disable(); import cdgp.workers.worker as worker; worker.main()"
_spare: list[Launched] = []


def launch(*, for_default: bool = False) -> Launched:
    """Start a worker. One `for_default` imports what the default backend needs without waiting to be asked."""
    try:
        return _spare.pop()
    except IndexError:
        pass
    guarded, (ours, theirs) = GuardedProcess(), socket.socketpair()
    with theirs:
        process = guarded.start(
            [sys.executable, "-P", "-c", _PROGRAM, str(theirs.fileno()), *["default"] * for_default],
            own_group=True,
            pass_fds=[theirs.fileno()],
            # Whatever a backend prints must stay out of our standard output.
            stdout=2,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": str(guarded.scratch)},
        )
    return Launched(guarded, process, ours)


@contextmanager
def launched_early(*, for_default: bool) -> Iterator[None]:
    """Start the next worker now, before it is asked for."""
    _spare.append(launch(for_default=for_default))
    try:
        yield
    finally:
        while _spare:
            unused = _spare.pop()
            unused.guarded.close()
            unused.channel.close()
