"""Run jobs in the workers of this machine."""

import concurrent.futures
import contextlib
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from cdgp.run.result import Progress
from cdgp.workers.jobs import Job, Outcome
from cdgp.workers.supervisor import Supervisor

Tag = TypeVar("Tag")


def run_one(supervisor: Supervisor, job: Job, on_progress: Callable[[Progress], object] | None = None) -> Outcome:
    """Run one job. Ctrl-C ends the run, and its outcome has what was found until then."""
    with catching_interrupt(supervisor.interrupted):
        return supervisor.run(job, on_progress)


def run_locally(
    supervisor: Supervisor, jobs: Iterable[tuple[Tag, Job]], shares: Sequence[frozenset[int] | None]
) -> Generator[tuple[Tag, Outcome], None, None]:
    """Run a job at a time on each share of the CPUs, and yield the outcomes as they finish.

    Once the supervisor is interrupted, no further job starts.
    """
    waiting, free = iter(jobs), list(shares)
    running: dict[concurrent.futures.Future[Outcome], tuple[Tag, frozenset[int] | None]] = {}
    with concurrent.futures.ThreadPoolExecutor(len(shares)) as threads:
        try:
            while True:
                if not supervisor.interrupted.is_set():
                    for tag, job in islice(waiting, len(free)):
                        cpus = free.pop()
                        running[threads.submit(supervisor.run, replace(job, cpus=cpus))] = tag, cpus
                if not running:
                    return
                for future in concurrent.futures.wait(running, 0.2, concurrent.futures.FIRST_COMPLETED).done:
                    tag, cpus = running.pop(future)
                    free.append(cpus)
                    yield tag, future.result()
        finally:
            if running:
                supervisor.interrupted.set()


@contextlib.contextmanager
def catching_interrupt(interrupted: threading.Event) -> Iterator[None]:
    """Let the first Ctrl-C or SIGTERM only set the event, so that no result is torn. The second one raises."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
