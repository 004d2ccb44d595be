"""What travels to a worker, on this machine or another, and what comes back."""

import hashlib
import inspect
import os
import platform
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import psutil

from cdgp.errors import InputError, PluginError, quoted
from cdgp.problem.instance import Instance
from cdgp.run import registry
from cdgp.run.result import Result
from cdgp.run.run import Settings
from cdgp.run.solver import Solver, library_versions
from cdgp.system.cores import usable_cores
from cdgp.version import __version__
from cdgp.workers import old_pickles
from cdgp.workers.source_files import local_imports


@dataclass(frozen=True)
class Package:
    """A backend, packed so that a worker needs none of our files."""

    name: str
    """An entry point, `/path/file.py:Name`, or the class name of a pickled object."""
    pickled: bytes | None = None
    files: Mapping[str, bytes] = field(default_factory=dict)
    """The user's source files that it needs, by path."""
    import_path: tuple[str, ...] = ()

    @staticmethod
    def of(source: registry.SolverSource) -> "Package":
        if isinstance(source, str):
            registry.check_exists(source)
            registry.check_namesakes(source)
            if (located := registry.split_file_name(source)) is None:
                return Package(source)
            file = located[0].resolve()
            return Package(f"{file}:{located[1]}", None, _sources(file), (str(file.parent),))
        kind = source if isinstance(source, type) else type(source)
        if not issubclass(kind, Solver):
            raise InputError(f"{quoted(source)} is not a cdgp.Solver")
        import cloudpickle

        try:
            pickled = cloudpickle.dumps(source)
        except Exception as error:
            raise InputError(f"{kind.__name__} cannot be sent to a worker process: {error}") from None
        module = sys.modules.get(kind.__module__)
        is_local = not kind.__module__.startswith(("cdgp.", "__main__")) and hasattr(module, "__file__")
        files = _sources(Path(inspect.getfile(kind))) if is_local else {}
        return Package(kind.__name__, pickled, files, tuple(map(os.path.realpath, sys.path)))

    @cached_property
    def key(self) -> str:
        parts = [self.name.encode(errors="replace"), self.pickled or b"", *self.files.values()]
        return hashlib.sha256(b"\0".join(parts)).hexdigest()

    def load(self, scratch: Path) -> Solver:
        """Unpack the backend.

        Where its files are missing or differ on this machine, they are laid out under `scratch`.
        """
        root = ""
        if not all(Path(path).is_file() and Path(path).read_bytes() == text for path, text in self.files.items()):
            root = str(scratch / "plugin")
            for path, text in self.files.items():
                Path(root + path).parent.mkdir(parents=True, exist_ok=True)
                Path(root + path).write_bytes(text)
        for path in self.files:
            # Python takes its bytecode for current if the source kept its size and changed within the same second.
            with suppress(OSError):
                os.unlink(cache_from_source(root + path))
        sys.path += [root + folder for folder in self.import_path if root + folder not in sys.path]
        if self.pickled is None:
            return registry.load(root + self.name)
        try:
            source = old_pickles.loads(self.pickled)
        except Exception as error:
            raise PluginError(f"{self.name} failed to load: {type(error).__name__}: {error}") from error
        return registry.load(source)


def _sources(file: Path) -> dict[str, bytes]:
    try:
        return {str(path): path.read_bytes() for path in local_imports(file)}
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(error.filename)) from None


@dataclass(frozen=True)
class Description:
    name: str
    fingerprint: str = ""
    summary: str = ""
    problems: tuple[str, ...] = ()
    exact_for: tuple[str, ...] = ()
    libraries: Mapping[str, str | None] = field(default_factory=dict)
    failure: str | None = None
    """Why the backend cannot run."""
    supports: tuple[str, ...] = ()
    takes_demands: bool = False
    engines: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    """The programs and the data that it declares."""
    stamps: Mapping[str, tuple[int, int] | None] = field(default_factory=dict)
    """The `stamp_of` each of those files that must stay as it is during a study."""
    is_ours: bool = False
    objectives: tuple[str, ...] = ("span",)


def stamp_of(path: str) -> tuple[int, int] | None:
    """Return what an edit of this file changes, without reading it."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@dataclass(frozen=True)
class Job:
    package: Package
    title: str
    instance: Instance
    settings: Settings
    memory_limit: int | None = None
    """In bytes."""
    cpus: frozenset[int] | None = None
    """The CPUs that are set aside for this run, if it runs beside others."""
    is_scored: bool = False
    """Whether the run is part of a study."""


@dataclass(frozen=True)
class Outcome:
    result: Result
    peak_memory: int | None
    environment: Mapping[str, Any]
    waiting_seconds: float | None = None
    """How long the run's threads were ready to run but had no core."""


@cache
def machine() -> dict[str, Any]:
    """Describe this machine. A worker calls this before it is pinned to a part of the cores."""
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    cpu = next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), None)
    return {
        "host": platform.node(),
        "cpu": cpu or platform.machine(),
        "cores": usable_cores(),
        "memory": psutil.virtual_memory().total,
        "system": f"{platform.system()} {platform.release()}",
    }


@cache
def environment(libraries: tuple[str, ...] = ()) -> dict[str, Any]:
    """Describe this machine, and the versions of the libraries behind a run."""
    versions = {"python": platform.python_version(), "cdgp": __version__, **library_versions(["numpy", *libraries])}
    return {"machine": machine(), "versions": versions}
