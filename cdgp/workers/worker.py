"""The program of a worker process: load one backend, then serve its runs until the pipe closes."""

import contextlib
import gc
import inspect
import os
import signal
import threading
from collections.abc import Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from cdgp.errors import InputError, PluginError
from cdgp.problem.instance import Instance
from cdgp.run import registry
from cdgp.run.result import Progress, Stop
from cdgp.run.run import Run, Settings, findings_of, stopwatch_of
from cdgp.run.solver import (
    Solver,
    engines_of,
    is_ours,
    library_versions,
    name_of,
    objectives_of,
    supported_by,
    takes_demands,
)
from cdgp.solving import execute
from cdgp.system import cores, memory, resource_usage
from cdgp.system.processes import adopt_orphans
from cdgp.workers.fingerprint import declared_files, digest_dependencies, fingerprint
from cdgp.workers.jobs import Description, Outcome, Package, environment, machine, stamp_of

# A worker that has kept more than this from its runs is replaced. Allocators and lazy imports keep a few MiB.
_MOST_RESIDUE = 16 * 2**20


def describe(solver: Solver, options: Mapping[str, Any], with_fingerprint: bool) -> Description:
    if None not in library_versions(solver.libraries).values():
        solver.check_options(solver._own_options(options))
        solver = solver._for_options(options)
    libraries = library_versions(solver.libraries)
    missing = [name for name, version in libraries.items() if version is None]
    lack = (
        f"{name_of(solver)} needs {', '.join(missing)}, which is not installed; try `pip install {' '.join(missing)}`"
    )
    files = tuple(map(os.path.abspath, declared_files(solver)))
    stamps = {file: stamp_of(file) for file in files if file not in map(os.path.abspath, solver._may_write)}
    return Description(
        name_of(solver),
        (fingerprint(solver) if with_fingerprint else "") + digest_dependencies(solver),
        inspect.cleandoc(type(solver).__doc__ or "").partition("\n")[0],
        tuple(map(str, solver.problems)),
        tuple(str(problem) for problem in solver.exact_for if problem in solver.problems),
        libraries,
        solver._missing() or (lack if missing else None),
        supported_by(solver),
        takes_demands(solver),
        tuple(engines_of(solver)),
        files,
        stamps,
        is_ours(solver),
        objectives_of(solver),
    )


class _Server:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._lock = connection, threading.Lock()
        self._run: Run | None = None
        self._meter: memory.PeakMeter | None = None
        self._residue: memory.Residue | None = None
        self._cpus = self._all_cpus = frozenset(cores.allowed_cpus())

    def serve(self) -> None:
        signal.signal(signal.SIGINT, self._interrupt)
        adopt_orphans()
        machine()
        package: Package = self._connection.recv()
        solver: Solver | None = None
        while True:
            kind, *request = self._connection.recv()
            try:
                solver = solver or package.load(Path(os.environ["TMPDIR"]))
                if kind == "describe":
                    self._send("done", describe(solver, *request))
                    continue
            except (InputError, PluginError) as error:
                self._send("failed", error)
                continue
            self._execute(solver, *request)

    def _execute(
        self,
        solver: Solver,
        title: str,
        instance: Instance,
        settings: Settings,
        cpus: frozenset[int] | None,
        is_scored: bool,
    ) -> None:
        if (cpus or self._all_cpus) != self._cpus:
            self._cpus = cpus or self._all_cpus
            cores.pin(resource_usage.family(), self._cpus)
        result = execute(instance, solver, title, settings, self._on_progress, self._on_start, is_scored=is_scored)
        peak = None if self._meter is None else self._meter.peak()
        waited = None if self._run is None else stopwatch_of(self._run).waiting_seconds
        self._run = self._meter = None
        configured = solver._for_options(settings.options)
        # Stored studies hold the engines under the key "lineage".
        setting = environment(tuple(configured.libraries)) | {"lineage": engines_of(configured)}
        is_reusable = self._residue is None or not self._residue.exceeds(_MOST_RESIDUE)
        self._send("done", Outcome(result, peak, setting, waited), is_reusable)

    def _on_start(self, run: Run, hang_limit: float) -> None:
        def switched(is_running: bool) -> None:
            if is_running:
                self._meter = memory.PeakMeter()
                cpu_origin = resource_usage.cpu_seconds() - stopwatch_of(run).cpu_seconds
                self._send("running", run.elapsed, hang_limit, memory.compiler_bytes(), cpu_origin)
            elif self._meter is not None:
                self._send("paused", run.elapsed, self._meter.peak())

        self._residue = self._residue or memory.Residue()
        self._run, stopwatch_of(run).on_switch = run, switched
        switched(True)

    def _on_progress(self, point: Progress, colors: list[int] | None) -> None:
        if (run := self._run) is not None:
            self._send("progress", point, colors, findings_of(run).starts)

    def _interrupt(self, *_: object) -> None:
        if (run := self._run) is not None:
            run.stop(Stop.INTERRUPTED)

    def _send(self, *message: object) -> None:
        with self._lock:
            self._connection.send(message)


def _import_default() -> None:
    # A failure comes again when the backend is asked for, and is reported then.
    with contextlib.suppress(Exception):
        registry.load("auto").warm_up(Instance((0,), np.zeros((0, 3), np.int64)))


def main(channel: int, for_default: bool) -> None:
    """Serve the socket with this file descriptor. `launch` has disabled the garbage collector."""
    if for_default:
        _import_default()
    gc.freeze()
    gc.enable()
    with contextlib.suppress(EOFError, ConnectionError):
        _Server(Connection(channel)).serve()
    os._exit(0)
