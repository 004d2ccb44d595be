"""Make the runs of a study, apart from those that its store already holds."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from cdgp.checks.certify import supervised
from cdgp.checks.crosscheck import Finding, RunRecord
from cdgp.errors import InputError, counted, notify
from cdgp.io.output import PathLike
from cdgp.limits import CERTIFYING_FACTOR
from cdgp.problem.instance import Instance
from cdgp.run.result import Status, Stop
from cdgp.run.run import Findings, Settings, integer_in, seconds_in
from cdgp.solving import conclude
from cdgp.studies.assurance import certify_all, check_certificate_paths
from cdgp.studies.comparison import Comparison
from cdgp.studies.known import KnownValues
from cdgp.studies.names import chosen
from cdgp.studies.store import Store
from cdgp.studies.titles import Version
from cdgp.system import cores
from cdgp.workers import cluster, executors
from cdgp.workers.backends import LoadedBackend
from cdgp.workers.jobs import Job, Outcome, environment
from cdgp.workers.supervisor import Supervisor


class Slot(NamedTuple):
    """One run that a study asks for."""

    instance: Instance
    loaded: LoadedBackend
    settings: Settings
    memory_limit: int | None

    def key(self, instance_key: str) -> str:
        """Return a digest of everything that could change the run's answer."""
        described, settings = self.loaded.description, self.settings
        backend = self.loaded.title, self.loaded.options, described.fingerprint, described.libraries
        parts: tuple[object, ...] = (
            instance_key,
            backend,
            settings.time_limit,
            settings.threads,
            settings.seed,
            self.memory_limit,
        )
        parts += () if settings.target is None else (settings.target,)
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Execution:
    """Where and how the runs are made and stored. `compare` documents each member."""

    jobs: int = 1
    out: PathLike | None = None
    scheduler: str | None = None
    worker_timeout: float | None = None
    retry_failed: bool = False
    rerun: Sequence[str] = ()
    certify: bool = False
    on_progress: Callable[[int, int], object] | None = None
    stored_keys: dict[str, str] | None = None
    """The keys of the instances by name, if they come from the study. Written again, one of an older format would get
    a new key, and so hide its runs.
    """

    def __post_init__(self) -> None:
        integer_in("jobs", self.jobs, 1, 4096)
        if self.worker_timeout is not None:
            seconds_in("the worker timeout", self.worker_timeout)
        if self.out is None and (self.retry_failed or self.rerun):
            raise InputError("only a stored study has runs to repeat; give its folder with --out")


def run_study(
    instances: Sequence[Instance],
    plan: Callable[[Supervisor], list[Slot]],
    known: KnownValues,
    execution: Execution,
) -> Comparison:
    """Make the runs that `plan` returns once it has loaded its backends."""
    with ExitStack() as stack:
        supervisor = stack.enter_context(Supervisor(execution.jobs))
        stack.enter_context(executors.catching_interrupt(supervisor.interrupted))
        slots = plan(supervisor)
        names = [*dict.fromkeys(slot.loaded.title for slot in slots), *(item.name for item in instances)]
        repeated = chosen(execution.rerun, names, "backend or instance")
        if execution.certify and execution.out is not None:
            check_certificate_paths(instances, Path(execution.out))
        store = None if execution.out is None else stack.enter_context(Store(execution.out))
        study = _Study(instances, slots, known, execution, supervisor, store)
        reused = study.reuse(repeated)
        study.run_missing()
        comparison = study.comparison(reused)
        if execution.certify and not supervisor.interrupted.is_set():
            comparison = study.certified(comparison)
    return replace(comparison, interrupted=supervisor.interrupted.is_set())


class _Study:
    def __init__(
        self,
        instances: Sequence[Instance],
        slots: list[Slot],
        known: KnownValues,
        execution: Execution,
        supervisor: Supervisor,
        store: Store | None,
    ) -> None:
        self._instances, self._slots, self._known = instances, slots, known
        self._execution, self._supervisor, self._store = execution, supervisor, store
        self._records: dict[int, RunRecord] = {}
        self._environments: dict[str, Any] = {}
        self._instance_keys: dict[str, str] = {}
        self._backend_keys: dict[str, str] = {}
        self._loaded_backends = {slot.loaded.title: slot.loaded for slot in slots}
        if store is not None:
            store.check_titles(self._loaded_backends.values())
            if execution.stored_keys is None:
                keys = store.begin_request(instances, known)
                self._instance_keys = dict(zip((item.name for item in instances), keys, strict=True))
            else:
                store.begin_addition()
                self._instance_keys = execution.stored_keys
            self._backend_keys = {title: store.add_backend(loaded) for title, loaded in self._loaded_backends.items()}

    def reuse(self, repeated: set[str]) -> int:
        """Take over the stored runs, except those of the backends and instances in `repeated`. Returns their number."""

        def may_reuse(run: RunRecord) -> bool:
            has_failed = self._execution.retry_failed and run.result.status is Status.ERROR
            return not has_failed and repeated.isdisjoint((run.instance, run.result.solver))

        if self._store is not None:
            wanted = ((slot.key(self._instance_keys[slot.instance.name]), slot.instance) for slot in self._slots)
            self._records = self._store.reuse(wanted, may_reuse)
        self._show_progress()
        return len(self._records)

    def run_missing(self) -> None:
        execution, supervisor = self._execution, self._supervisor
        if execution.scheduler is None:
            threads = max(slot.settings.threads for slot in self._slots)
            _warn_of_crowding(execution.jobs, threads)
            outcomes = executors.run_locally(supervisor, self._missing(), cores.shares(execution.jobs, threads))
        else:
            outcomes = cluster.run_on_cluster(
                execution.scheduler, self._missing(), supervisor.interrupted, execution.worker_timeout
            )
        with closing(outcomes):
            for position, outcome in outcomes:
                self._keep(position, outcome)

    def _missing(self) -> Iterator[tuple[int, Job]]:
        for position, (instance, loaded, settings, memory_limit) in enumerate(self._slots):
            if position in self._records:
                continue
            if (failure := loaded.description.failure) is None:
                yield position, replace(loaded.job(instance, settings, memory_limit), is_scored=True)
            else:
                result = conclude(instance, loaded.title, Findings(stop=Stop.CRASHED, message=failure))
                self._keep(position, Outcome(result, None, environment()))

    def _keep(self, position: int, outcome: Outcome) -> None:
        slot = self._slots[position]
        if (changed := slot.loaded.changed_file()) is not None:
            notify(f"{changed} has changed, so the study stops before it mixes two versions of {slot.loaded.title}")
            self._supervisor.interrupted.set()
            return
        self._records[position] = run = RunRecord(
            slot.instance.name,
            replace(outcome.result, target=slot.settings.target),
            replace(slot.settings, options=slot.loaded.options),
            outcome.peak_memory,
            self._environments.setdefault(repr(outcome.environment), outcome.environment),
            slot.memory_limit,
            self._execution.jobs if self._execution.scheduler is None else None,
            outcome.waiting_seconds,
        )
        if self._store is not None and outcome.result.stop is not Stop.INTERRUPTED:
            instance_key = self._instance_keys[run.instance]
            backend_key = self._backend_keys[slot.loaded.title]
            self._store.add_run(slot.key(instance_key), instance_key, position, run, backend_key)
        self._show_progress()

    def _show_progress(self) -> None:
        if self._execution.on_progress is not None:
            self._execution.on_progress(len(self._records), len(self._slots))

    def comparison(self, reused: int) -> Comparison:
        return Comparison(
            {item.name: item for item in self._instances},
            tuple(self._records[position] for position in sorted(self._records)),
            self._known.optima,
            reused,
            known_bounds=self._known.bounds,
            known_sources=self._known.sources,
            certified={} if self._store is None else self._store.certified(self._instance_keys),
            study=None if self._store is None else self._store.path,
            false_claims_elsewhere=tuple(self._false_claims_elsewhere()),
        )

    def _false_claims_elsewhere(self) -> Iterator[Finding]:
        if self._store is not None and self._store.count_runs() > len(self._records):
            claims = self._store.false_claims()
            for title, loaded in self._loaded_backends.items():
                if claim := claims.get(Version.of(title, loaded.description.fingerprint, loaded.options)):
                    yield replace(claim, solver=title)

    def certified(self, comparison: Comparison) -> Comparison:
        """Certify the comparison's claims. A coloring that turns up below a claimed optimum joins the runs."""
        certified, runs, store = dict(comparison.certified), list(comparison.runs), self._store
        _, _, settings, memory_limit = self._slots[0]
        settings = Settings(min(CERTIFYING_FACTOR * settings.time_limit, 1e9), settings.threads, settings.seed)
        runner, folder = supervised(self._supervisor, memory_limit), None if store is None else store.path.parent
        with suppress(KeyboardInterrupt):
            for instance, value, outcome in certify_all(comparison._uncertified_claims(), runner, settings, folder):
                key = self._instance_keys.get(instance.name, "")
                if outcome.certified:
                    certified[instance.name] = value
                    if store is not None:
                        store.note_certified(key, value)
                    continue
                notify(f"{instance.name}: {outcome.message}")
                if outcome.counterexample is not None:
                    own = replace(comparison.runs[0].settings, target=None)
                    runs.append(RunRecord(instance.name, outcome.counterexample, own))
                    if store is not None:
                        store.add_run(f"certifier {key}", key, len(runs), runs[-1], None)
        return replace(comparison, runs=tuple(runs), certified=certified)


def _warn_of_crowding(jobs: int, threads: int) -> None:
    demand = f"{counted(jobs, 'job')} of {counted(threads, 'thread')}"
    if jobs * threads > (usable := cores.usable_cores()):
        notify(f"{demand} would exceed the {counted(usable, 'core')}, so run times will be inflated")
    elif jobs > (physical := len(cores.physical_cores())):
        notify(f"{demand} will share {counted(physical, 'physical core')} by hyper-threading, which slows each run")
