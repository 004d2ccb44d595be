"""Where jobs run: in local workers, or in the same kind of worker started by each Dask worker."""

import atexit
import concurrent.futures
import contextlib
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from cdgp.errors import StudyError, notify
from cdgp.result import Progress, Stop
from cdgp.run import Findings
from cdgp.solving import conclude
from cdgp.workers.jobs import Job, Outcome, environment
from cdgp.workers.supervisor import Supervisor

Tag = TypeVar("Tag")


def run_one(supervisor: Supervisor, job: Job, on_progress: Callable[[Progress], object] | None = None) -> Outcome:
    """Ctrl-C ends the run with what it has."""
    with catching_interrupt(supervisor.interrupted):
        return supervisor.run(job, on_progress)


def run_locally(
    supervisor: Supervisor, jobs: Iterable[tuple[Tag, Job]], at_once: int
) -> Generator[tuple[Tag, Outcome], None, None]:
    """Yield outcomes as they finish. Once the supervisor is interrupted, no further job starts."""
    waiting = iter(jobs)
    running: dict[concurrent.futures.Future[Outcome], Tag] = {}
    with concurrent.futures.ThreadPoolExecutor(at_once) as threads:
        try:
            while True:
                if not supervisor.interrupted.is_set():
                    for tag, job in islice(waiting, at_once - len(running)):
                        running[threads.submit(supervisor.run, job)] = tag
                if not running:
                    return
                for future in concurrent.futures.wait(running, 0.2, concurrent.futures.FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            if running:
                supervisor.interrupted.set()


def run_on_cluster(
    address: str, jobs: Iterable[tuple[Tag, Job]], interrupted: threading.Event
) -> Generator[tuple[Tag, Outcome], None, None]:
    """Dask reruns the jobs of a lost worker; each outcome still arrives here once."""
    try:
        import distributed
    except ImportError:
        raise StudyError("--scheduler needs Dask; install cdgp with its `dask` extra") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    waiting = iter(jobs)
    running: dict[Any, tuple[Tag, Job]] = {}
    window, counted_at = 0, 0.0
    with client, client.as_current():
        if _cluster_threads(client) == 0:
            notify(f"the scheduler at {address} has no workers yet; waiting for one")
        while not interrupted.is_set():
            try:
                if time.monotonic() - counted_at > 2:
                    window, counted_at = 2 * _cluster_threads(client) + 2, time.monotonic()
                for tag, job in islice(waiting, max(0, window - len(running))):
                    running[client.submit(_run_remotely, job, pure=False)] = tag, job
                if not running:
                    return
                with contextlib.suppress(TimeoutError):
                    distributed.wait(list(running), 0.5, "FIRST_COMPLETED")
                finished = [(future, _outcome(future, running[future][1])) for future in running if future.done()]
            except Exception as error:
                raise StudyError(
                    f"the cluster failed ({type(error).__name__}: {error}); the same command resumes a stored study"
                ) from None
            for future, outcome in finished:
                if outcome is not None:
                    yield running.pop(future)[0], outcome


def _cluster_threads(client: Any) -> int:
    return int(sum(client.nthreads().values()))


def _outcome(future: Any, job: Job) -> Outcome | None:
    """None if the result was lost with its worker just now; Dask then computes it again."""
    from distributed import KilledWorker

    try:
        outcome: Outcome = future.result(timeout=30)
    except TimeoutError:
        return None
    except KilledWorker:
        findings = Findings(stop=Stop.CRASHED, message="every Dask worker that took this run died")
        return Outcome(conclude(job.instance, job.title, findings), None, environment())
    return outcome


@cache
def _shared_supervisor() -> Supervisor:
    supervisor = Supervisor()
    atexit.register(supervisor.__exit__)
    return supervisor


def _run_remotely(job: Job) -> Outcome:
    return _shared_supervisor().run(job)


@contextlib.contextmanager
def catching_interrupt(interrupted: threading.Event) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM only sets the event, so that no result is torn; the second raises."""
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
