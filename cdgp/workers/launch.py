"""Start a worker process. This imports little, so that a command can start one before its own imports."""

import gc
import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from cdgp.system import forking
from cdgp.system.processes import Child, GuardedProcess


class Launched(NamedTuple):
    guarded: GuardedProcess
    process: Child
    channel: socket.socket


# Imports make many objects and no garbage, so the collector waits until the worker is ready.
_PROGRAM = "import gc; gc.disable(); import cdgp.workers.worker as worker; worker.main({}, {})"
_spare: list[Launched] = []


def launch(*, for_default: bool = False) -> Launched:
    """Start a worker. One `for_default` imports what the default backend needs without waiting to be asked."""
    try:
        return _spare.pop()
    except IndexError:
        pass
    guarded, (ours, theirs) = GuardedProcess(), socket.socketpair()
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": str(guarded.scratch)}
    process: Child
    with theirs:
        channel = theirs.fileno()
        # Only a command that has just begun is forked. A larger program's memory would count as the backend's.
        if for_default and "numpy" not in sys.modules and forking.is_safe():
            process = guarded.fork(partial(_become_worker, channel, environment), channel)
        else:
            command = [sys.executable, "-P", "-c", _PROGRAM.format(channel, for_default)]
            # Whatever a backend prints must stay out of our standard output.
            process = guarded.start(command, own_group=True, pass_fds=[channel], stdout=2, env=environment)
    return Launched(guarded, process, ours)


def _become_worker(channel: int, environment: dict[str, str]) -> None:
    """Do in a forked process what `python -P` and `_PROGRAM` do in a new one."""
    gc.disable()
    os.environ.update(environment)
    tempfile.tempdir = None
    if not sys.flags.safe_path:
        del sys.path[0]
    from cdgp.workers import worker

    worker.main(channel, for_default=True)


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
