"""A process for a library that cannot be interrupted, or must not be loaded beside another.

It is started during the warm-up, serves run after run, and is killed when a run must end.
"""

import atexit
import contextlib
import os
import socket
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from cdgp.errors import InputError, PluginError, Refusal
from cdgp.run.run import Run, RunStopped
from cdgp.system.processes import GuardedProcess, ending_of

Loader = Callable[[], None]
"""Imports what a kind of helper needs. Helpers are shared among the tasks with the same one."""
Task = Callable[[Callable[[Any], None]], None]
"""Gets a function by which to send its news. It travels by pickle."""

_POLL_SECONDS = 0.02


def _load(loader: Loader, send: object) -> None:
    loader()


class _Helper:
    def __init__(self, loader: Loader) -> None:
        self._guarded = GuardedProcess()
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = self._guarded.start(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                own_group=True,
                pass_fds=[theirs.fileno()],
                stdout=2,
                # It must find cdgp wherever we did.
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
        self._connection = Connection(ours.detach())
        try:
            list(self.news_of(partial(_load, loader), lambda: False))
        except BaseException:
            self.close()
            raise

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def news_of(self, task: Task, must_end: Callable[[], bool]) -> Iterator[Any]:
        try:
            self._connection.send(task)
            while True:
                if self._connection.poll(_POLL_SECONDS):
                    kind, content = self._connection.recv()
                    if kind == "done":
                        return
                    if kind == "failed":
                        raise content
                    yield content
                elif must_end():
                    raise RunStopped
        except (EOFError, ConnectionError):
            raise PluginError(f"the engine's process {ending_of(self._process.wait())}") from None

    def close(self) -> None:
        self._guarded.close()
        self._connection.close()


# By process too: after a fork, the parent's helpers are not the child's to use.
_idle: dict[tuple[int, Loader], list[_Helper]] = defaultdict(list)
_lock = threading.Lock()


@contextlib.contextmanager
def _borrowed(loader: Loader) -> Iterator[_Helper]:
    with _lock:
        idle = _idle[os.getpid(), loader]
        helper = idle.pop() if idle else None
    if helper is not None and not helper.is_alive:
        helper.close()
        helper = None
    helper = helper or _Helper(loader)
    try:
        yield helper
    except BaseException:
        helper.close()
        raise
    idle.append(helper)


def prepare(loader: Loader) -> None:
    with _borrowed(loader):
        pass


def stream(
    loader: Loader, task: Task, run: Run, grace: float = 0.0, on_poll: Callable[[], None] | None = None
) -> Iterator[Any]:
    """Yield what the task sends from the helper process. If the run ends first, this raises as `run.check` does.

    A task that keeps the time limit itself gets `grace` seconds more to send its last news. `on_poll` is called every
    few hundredths of a second while the task is at work.
    """

    def must_end() -> bool:
        if on_poll is not None:
            on_poll()
        return run.should_stop() and not run.time_limit <= run.elapsed < run.time_limit + grace

    with _borrowed(loader) as helper:
        for news in helper.news_of(task, must_end):
            yield news
            if must_end():
                raise RunStopped


@atexit.register
def _close_all() -> None:
    for (pid, _), idle in _idle.items():
        while idle and pid == os.getpid():
            idle.pop().close()


def _serve(connection: Connection) -> None:
    while True:
        task = connection.recv()
        try:
            task(lambda news: connection.send(("news", news)))
        except Exception as error:
            is_passed_on = type(error) in (MemoryError, InputError, PluginError, Refusal)
            failure = error if is_passed_on else PluginError(f"{type(error).__name__}: {error}")
            connection.send(("failed", failure))
        else:
            connection.send(("done", None))


if __name__ == "__main__":
    with contextlib.suppress(EOFError, ConnectionError):
        _serve(Connection(int(sys.argv[1])))
    os._exit(0)
