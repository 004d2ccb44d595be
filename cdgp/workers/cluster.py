"""Run jobs on a Dask cluster. Each Dask worker starts the same kind of worker process as a local study does."""

import atexit
import concurrent.futures
import math
import threading
import time
import uuid
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from functools import cache
from itertools import count, islice
from typing import Any, Generic, NamedTuple, TypeVar

from cdgp.errors import StudyError, notify
from cdgp.run.result import Stop
from cdgp.run.run import Findings
from cdgp.solving import conclude
from cdgp.workers.jobs import Job, Outcome, environment
from cdgp.workers.supervisor import Supervisor

Tag = TypeVar("Tag")
# Counting the workers costs a request to the scheduler.
_SECONDS_BETWEEN_COUNTS = 2
_SECONDS_BETWEEN_REMINDERS = 600
# As many as Dask allows by default. Fewer could be bad luck on machines that a batch system takes away.
_MOST_STARTS = 4
# A run that kills its worker before it can report its start must not circulate for ever.
_MOST_SUBMISSIONS = 10


def run_on_cluster(
    address: str, jobs: Iterable[tuple[Tag, Job]], interrupted: threading.Event, worker_timeout: float | None = None
) -> Generator[tuple[Tag, Outcome], None, None]:
    """Yield outcomes from a Dask cluster. Dask reruns the jobs of a lost worker, but each outcome arrives here once.

    Raises StudyError once the cluster has had no worker for `worker_timeout` seconds.
    """
    waiting = iter(jobs)
    threads, counted_at, vigil = 0, -math.inf, _Vigil(address, worker_timeout)
    with _connect(address) as client, client.as_current():
        submitted = _Submitted[Tag](client)
        while not interrupted.is_set():
            try:
                if time.monotonic() - counted_at > _SECONDS_BETWEEN_COUNTS:
                    threads, counted_at = int(sum(client.nthreads().values())), time.monotonic()
                # A backlog keeps the workers busy, and makes an adaptive cluster grow.
                for tag, job in islice(waiting, max(0, 2 * threads + 2 - len(submitted))):
                    submitted.add(tag, job)
                if not submitted:
                    return
                finished = list(submitted.take_finished())
            except Exception as error:
                raise StudyError(
                    f"the cluster failed ({type(error).__name__}: {error}); the same command resumes a stored study"
                ) from None
            yield from finished
            if submitted:
                vigil.note(threads > 0, counted_at)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise StudyError("--scheduler needs Dask; install cdgp with its `dask` extra") from None
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot reach the Dask scheduler at {address}: {error}") from None


class _Submission(NamedTuple, Generic[Tag]):
    tag: Tag
    job: Job
    number: int
    attempt: int = 1


class _Submitted(Generic[Tag]):
    """The jobs that the cluster has. Dask forgets a job once its future is dropped, and only then never repeats it."""

    def __init__(self, client: Any) -> None:
        # Not `distributed.wait`: after a timeout it leaves the futures in a reference cycle.
        self._executor = client.get_executor(pure=False)
        self._futures: dict[concurrent.futures.Future[Outcome], _Submission[Tag]] = {}
        self._numbers, self._topic = count(), f"cdgp-starts-{uuid.uuid4().hex}"
        self._starts = starts = Counter[int]()
        client.subscribe_topic(self._topic, lambda event: starts.update([event[1]["number"]]))

    def __len__(self) -> int:
        return len(self._futures)

    def add(self, tag: Tag, job: Job) -> None:
        self._submit(_Submission(tag, job, next(self._numbers)))

    def _submit(self, submission: _Submission[Tag]) -> None:
        future = self._executor.submit(_run_remotely, submission.job, self._topic, submission.number)
        self._futures[future] = submission

    def take_finished(self) -> Iterator[tuple[Tag, Outcome]]:
        """Wait briefly, and yield the outcomes that have arrived."""
        from distributed import KilledWorker

        for future in concurrent.futures.wait(self._futures, 0.5, concurrent.futures.FIRST_COMPLETED).done:
            tag, job, number, attempt = self._futures.pop(future)
            if not isinstance(future.exception(), KilledWorker):
                yield tag, future.result()
            elif self._starts[number] < _MOST_STARTS and attempt < _MOST_SUBMISSIONS:
                # Dask also holds a job responsible for the death of a worker in whose queue it only waited.
                self._submit(_Submission(tag, job, number, attempt + 1))
            else:
                findings = Findings(stop=Stop.CRASHED, message="every Dask worker that took this run died")
                yield tag, Outcome(conclude(job.instance, job.title, findings), None, environment())


class _Vigil:
    """Tells the user while a cluster has no workers. A batch system may still start some, so that is no error yet."""

    def __init__(self, address: str, timeout: float | None) -> None:
        self._address, self._timeout = address, timeout
        self._had_workers, self._reminders = False, 0
        self._empty_since: float | None = None

    def note(self, has_workers: bool, now: float) -> None:
        if has_workers:
            self._had_workers, self._empty_since, self._reminders = True, None, 0
            return
        self._empty_since = now if self._empty_since is None else self._empty_since
        waited, scheduler = now - self._empty_since, f"the scheduler at {self._address}"
        if self._timeout is not None and waited >= self._timeout:
            raise StudyError(
                f"{scheduler} has had no worker for {self._timeout:g} s; the same command resumes a stored study"
            )
        if waited >= self._reminders * _SECONDS_BETWEEN_REMINDERS:
            self._reminders += 1
            state = "has lost its last worker" if self._had_workers else "has no workers yet"
            limit = ", or --worker-timeout sets a limit" if self._timeout is None else ""
            # With the time in it, Python does not take a reminder for a repeated warning and hide it.
            notify(
                f"{time.strftime('%H:%M:%S')}: {scheduler} {state}; waiting for one. "
                f"Ctrl-C ends the study with the runs that are done{limit}"
            )


@cache
def _shared_supervisor() -> Supervisor:
    supervisor = Supervisor()
    atexit.register(supervisor.__exit__)
    return supervisor


def _run_remotely(job: Job, topic: str, number: int) -> Outcome:
    from distributed import get_worker

    get_worker().log_event(topic, {"number": number})
    return _shared_supervisor().run(job)
