"""Worker processes under watch. A crash, a hang or too much memory costs one run and one worker."""

import contextlib
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, Self

import psutil

from cdgp.errors import InputError
from cdgp.problem.evaluate import span_of, value_of, verify
from cdgp.run.result import Progress, Result, Stop
from cdgp.run.run import Findings
from cdgp.solving import conclude, hang_message
from cdgp.system.memory import bytes_held
from cdgp.system.processes import ending_of
from cdgp.system.resource_usage import seconds_of
from cdgp.workers.jobs import Description, Job, Outcome, Package, environment
from cdgp.workers.launch import launch

_LOAD_SECONDS = 60
_SETUP_SECONDS = 600
_SECONDS_AFTER_INTERRUPT = 3
_POLL_SECONDS = 0.05
_SECONDS_BETWEEN_SAMPLES = 0.2
"""Of memory and CPU time, where no memory limit calls for every poll. A sample reads all of /proc."""
_SPARE_WORKERS = 28
"""A study takes its backends in turn, so with fewer than the group `all` has, every run would start a worker."""
# Several times what compiling all of our kernels takes.
_COMPILER_ALLOWANCE = 2**31


class _Lost(Exception):
    def __init__(self, stop: Stop, message: str) -> None:
        self.stop, self.message = stop, message


class _Worker:
    """A process for one backend alone, so that libraries cannot clash and its memory is its own."""

    def __init__(self, package: Package, key: str) -> None:
        self.key = key
        self.reusable = True
        self._guarded, self.process, channel = launch()
        self._connection = Connection(channel.detach())
        self.send(package)

    def send(self, message: object) -> None:
        # If the worker is gone, `receive` says why.
        with contextlib.suppress(OSError):
            self._connection.send(message)

    def receive(self) -> tuple[Any, ...] | None:
        try:
            if self._connection.poll(_POLL_SECONDS):
                return tuple(self._connection.recv())
            if self.process.poll() is None:
                return None
        except (EOFError, OSError, pickle.UnpicklingError):
            with contextlib.suppress(Exception):
                self.process.wait(1)
        raise _Lost(Stop.CRASHED, f"the worker process {ending_of(self.process.returncode or 0)}")

    def family(self) -> list[psutil.Process]:
        """Return the process and its descendants."""
        try:
            process = psutil.Process(self.process.pid)
            return [process, *process.children(recursive=True)]
        except psutil.Error:
            return []

    def close(self) -> None:
        self._guarded.close()
        self._connection.close()


class Supervisor:
    """Runs jobs in workers. Several threads may run jobs at once, and each borrows a worker."""

    def __init__(self, jobs: int = 1) -> None:
        self.interrupted = threading.Event()
        """Set it to have the running jobs return what they have."""
        self._capacity = jobs + _SPARE_WORKERS
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def _borrow(self, package: Package, options: Mapping[str, Any]) -> Iterator[_Worker]:
        # One engine's idle helper process would count towards the memory of another's run.
        key = f"{package.key} {options.get('engine', '')}"
        with self._lock:
            worker = next((w for w in self._idle if w.key == key and w.process.poll() is None), None)
            if worker is not None:
                self._idle.remove(worker)
        worker = worker or _Worker(package, key)
        surplus = [worker]
        try:
            yield worker
            if worker.reusable:
                with self._lock:
                    self._idle.append(worker)
                    surplus, self._idle = self._idle[: -self._capacity], self._idle[-self._capacity :]
        finally:
            for retired in surplus:
                retired.close()

    def describe(self, package: Package, options: Mapping[str, Any], with_fingerprint: bool = False) -> Description:
        """Load the backend in a worker. A wrong name or option raises; a failure to load is described."""
        failed = Description(package.name.rpartition(":")[2], package.key)
        deadline = time.monotonic() + _LOAD_SECONDS
        try:
            with self._borrow(package, options) as worker:
                worker.send(("describe", options, with_fingerprint))
                while (message := worker.receive()) is None:
                    if time.monotonic() > deadline or self.interrupted.is_set():
                        raise _Lost(Stop.HUNG, f"no answer within {_LOAD_SECONDS} s")
        except _Lost as lost:
            return replace(failed, failure=f"{package.name} failed to load: {lost.message}")
        if isinstance(message[1], InputError):
            raise message[1]
        return message[1] if message[0] == "done" else replace(failed, failure=str(message[1]))

    def run(self, job: Job, on_progress: Callable[[Progress], object] | None = None) -> Outcome:
        watch = _Watch(job, self.interrupted, on_progress)
        try:
            with self._borrow(job.package, job.settings.options) as worker:
                try:
                    outcome = watch.follow(worker)
                except _Lost:
                    watch.note_cpu(worker.family())
                    raise
                worker.reusable = worker.reusable and outcome.result.stop not in (Stop.HUNG, Stop.MEMORY_LIMIT)
        except _Lost as lost:
            outcome = watch.salvage(lost)
        return replace(outcome, result=_verified_again(job, outcome.result))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        while self._idle:
            self._idle.pop().close()


class _Watch:
    """One run, seen from outside. It keeps what the worker has reported, in case the worker is lost."""

    def __init__(self, job: Job, interrupted: threading.Event, on_progress: Callable[[Progress], object] | None):
        self._job, self._interrupted, self._on_progress = job, interrupted, on_progress
        self._findings = Findings()
        self._started: float | None = None
        """When the run's own time began; None while it sets up, before or during the search."""
        self._seconds_so_far = 0.0
        self._peak = self._compiler_bytes = 0
        self._cpu_before = self._cpu_seen = 0.0

    def follow(self, worker: _Worker) -> Outcome:
        job = self._job
        worker.send(("run", job.title, job.instance, job.settings, job.cpus, job.is_scored))
        measured = time.monotonic()
        never_ready = _Lost(Stop.HUNG, f"not started after {_SETUP_SECONDS} s")
        deadline, overdue = measured + _SETUP_SECONDS, never_ready
        while True:
            kind, *content = worker.receive() or ("nothing",)
            now = time.monotonic()
            if kind == "done":
                outcome: Outcome = content[0]
                worker.reusable = content[1]
                self._note_memory(outcome.peak_memory or self._bytes_held(worker.family()))
                return replace(outcome, peak_memory=self._peak or None)
            if kind == "failed":
                raise _Lost(Stop.CRASHED, str(content[0]))
            if kind == "running":
                elapsed, allowed, self._compiler_bytes, self._cpu_before = content
                self._started = now - elapsed
                deadline, overdue = self._started + allowed + 0.5, _Lost(Stop.HUNG, hang_message(job.settings, allowed))
            elif kind == "paused":
                self._note_memory(content[1] or 0)
                self._started, self._seconds_so_far = None, content[0]
                deadline, overdue = now + _SETUP_SECONDS, never_ready
            elif kind == "progress":
                self._note_progress(*content)
            if self._interrupted.is_set() and overdue.stop is not Stop.INTERRUPTED:
                deadline = now + (0 if self._started is None else _SECONDS_AFTER_INTERRUPT)
                overdue = _Lost(Stop.INTERRUPTED, "")
                worker.process.send_signal(signal.SIGINT)
            if now >= deadline:
                raise overdue
            if now - measured > (_POLL_SECONDS if job.memory_limit else _SECONDS_BETWEEN_SAMPLES):
                measured = now
                self.note_cpu(family := worker.family())
                self._note_memory(self._bytes_held(family))

    def _bytes_held(self, family: list[psutil.Process]) -> int:
        return bytes_held([member.pid for member in family], self._peak + self._compiler_bytes)

    def note_cpu(self, family: list[psutil.Process]) -> None:
        self._cpu_seen = max(self._cpu_seen, seconds_of(family))

    def _note_progress(self, point: Progress, colors: list[int] | None, starts: dict[int, str]) -> None:
        self._findings.starts = starts
        self._findings.history.append(point)
        self._findings.lower_bound, self._findings.value = point.lower_bound, point.value
        self._findings.colors = colors or self._findings.colors
        if self._on_progress is not None:
            self._on_progress(point)

    def _note_memory(self, size: int) -> None:
        """What the compiler uses is not the run's. While the run sets up, that is only known roughly."""
        limit, allowance = self._job.memory_limit, _COMPILER_ALLOWANCE if self._started is None else 0
        size -= self._compiler_bytes
        self._peak = self._peak if allowance else max(self._peak, size)
        if limit is not None and size > limit + allowance:
            raise _Lost(Stop.MEMORY_LIMIT, f"used {size >> 20} MiB, over the memory limit of {limit >> 20} MiB")

    def salvage(self, lost: _Lost) -> Outcome:
        self._findings.stop, self._findings.message = lost.stop, lost.message
        result = conclude(self._job.instance, self._job.title, self._findings)
        seconds = self._seconds_so_far if self._started is None else time.monotonic() - self._started
        cpu_seconds = None if self._started is None or not self._cpu_seen else max(0, self._cpu_seen - self._cpu_before)
        return Outcome(replace(result, seconds=seconds, cpu_seconds=cpu_seconds), self._peak or None, environment())


def _verified_again(job: Job, result: Result) -> Result:
    """Verify the result against the user's instance, in this process, which no backend's code has touched."""
    if result.colors is None:
        return result
    fault = verify(job.instance, result.colors)
    if fault is None and (span_of(result.colors), value_of(job.instance, result.colors)) == (result.span, result.value):
        return result
    findings = Findings(
        stop=Stop.INVALID_COLORING, message=fault or f"the coloring's {result.objective} is not {result.value}"
    )
    failed = conclude(job.instance, job.title, findings)
    return replace(failed, rejected=result.colors, seconds=result.seconds, cpu_seconds=result.cpu_seconds)
