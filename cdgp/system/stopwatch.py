"""The time of a run. It stands still while code is imported, loaded or compiled, whenever that is first needed."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

from cdgp.system import resource_usage
from cdgp.system.cores import WaitMeter, threads_of
from cdgp.system.outbox import Outbox


class Stopwatch:
    def __init__(self) -> None:
        self.on_switch: Callable[[bool], object] = lambda is_running: None
        self.check_interrupt: Callable[[], None] = lambda: None
        """Raises once the user has interrupted the run, which should then not wait for a compiler."""
        self.paused_seconds = 0.0
        self._pauses, self._lock, self._running = 0, threading.Lock(), threading.Event()
        self._running.set()
        self._outbox = Outbox()
        self._cpu_origin, self._cpu_standing = resource_usage.cpu_seconds(), 0.0
        self._waits = WaitMeter(resource_usage.family())
        self._waited_in_pauses = 0.0
        # One tuple, so that other threads see both or neither: the origin, and the time at which it stands.
        self._reading: tuple[float, float | None] = time.perf_counter(), None

    @property
    def seconds(self) -> float:
        origin, standing = self._reading
        return time.perf_counter() - origin if standing is None else standing

    @property
    def cpu_seconds(self) -> float:
        return max(0.0, resource_usage.cpu_seconds() - self._cpu_origin)

    @property
    def waiting_seconds(self) -> float | None:
        """How long the run's threads were ready to run but had no core, as of the last `sample_waits`."""
        waited = self._waits.seconds
        return None if waited is None else max(0.0, waited - self._waited_in_pauses)

    def restart(self) -> None:
        """Set the times back to 0, once the harness has done its own preparations."""
        self._cpu_origin = resource_usage.cpu_seconds()
        self._reading = time.perf_counter(), None

    def sample_waits(self) -> float:
        """Read the waiting time of every living thread of ours and of our descendants, and return the sum so far."""
        self._waits.sample(threads_of(resource_usage.family()))
        return self._waits.seconds or 0.0

    def wait_until_running(self) -> None:
        """Block while the stopwatch stands still, since this thread's search would otherwise go uncounted."""
        self._running.wait()

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            self._pauses += 1
            if self._pauses == 1:
                self._running.clear()
                self._reading, self._cpu_standing = (self._reading[0], self.seconds), self.cpu_seconds
                self._waited_in_pauses -= self.sample_waits()
                self._outbox.put(partial(self.on_switch, False))
        try:
            self._outbox.deliver()
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if self._pauses == 0:
                    self._waited_in_pauses += self.sample_waits()
                    self._cpu_origin = resource_usage.cpu_seconds() - self._cpu_standing
                    origin = time.perf_counter() - self.seconds
                    self.paused_seconds += origin - self._reading[0]
                    self._reading = origin, None
                    self._running.set()
                    self._outbox.put(partial(self.on_switch, True))
            self._outbox.deliver()


current: ContextVar[Stopwatch | None] = ContextVar("stopwatch", default=None)
"""Of the run that this thread works for."""


@contextmanager
def timed_by(stopwatch: Stopwatch) -> Iterator[None]:
    """Make this the stopwatch that stands still while this thread sets something up."""
    token = current.set(stopwatch)
    try:
        yield
    finally:
        current.reset(token)


@contextmanager
def setting_up() -> Iterator[None]:
    if (stopwatch := current.get()) is None:
        yield
    else:
        with stopwatch.paused():
            yield


def check_interrupt() -> None:
    if (stopwatch := current.get()) is not None:
        stopwatch.check_interrupt()


def wait_until_running() -> None:
    """Block while another thread of this run compiles, since a search would then go untimed."""
    if (stopwatch := current.get()) is not None:
        stopwatch.wait_until_running()
