"""Turn what a user names into backends that are loaded, titled and ready to run."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.io.output import note_inputs
from cdgp.problem.instance import Instance
from cdgp.run.registry import Backend, SolverLike, check_title
from cdgp.run.run import Settings
from cdgp.system.cores import usable_cores
from cdgp.workers.jobs import Description, Job, Package, stamp_of
from cdgp.workers.supervisor import Supervisor


@dataclass(frozen=True)
class LoadedBackend:
    """A backend that is ready to run."""

    package: Package
    title: str
    options: dict[str, Any]
    description: Description

    @staticmethod
    def of(
        solver: SolverLike, supervisor: Supervisor, with_fingerprint: bool = False, package: Package | None = None
    ) -> "LoadedBackend":
        """Load the backend in a worker. `package` is its code, if that has been packed already."""
        backend = Backend.of(solver)
        try:
            options = json.loads(json.dumps(dict(backend.options), allow_nan=False))
        except (TypeError, ValueError):
            raise InputError(f"options must be text, numbers or lists, not {quoted(backend.options)}") from None
        is_new, package = package is None, package or Package.of(backend.solver)
        description = supervisor.describe(package, options, with_fingerprint)
        note_inputs([*package.files, *description.files])
        title = backend.title(description.name)
        if is_new:
            check_title(title, package.name, description.is_ours, description.name)
        return LoadedBackend(package, title, options, description)

    def changed_file(self) -> str | None:
        """Return a file that the backend declares and that has changed since it was loaded, if there is one."""
        return next((path for path, stamp in self.description.stamps.items() if stamp_of(path) != stamp), None)

    def job(self, instance: Instance, settings: Settings, memory_limit: int | None = None) -> Job:
        return Job(self.package, self.title, instance, replace(settings, options=self.options), memory_limit)


def load_backends(
    solvers: Sequence[SolverLike], supervisor: Supervisor, with_fingerprints: bool = False
) -> list[LoadedBackend]:
    """Load the backends side by side, and give each a title of its own.

    Only a stored study needs their fingerprints, which take a moment to compute.
    """
    with ThreadPoolExecutor(usable_cores()) as threads:
        loaded_backends = list(
            threads.map(lambda solver: LoadedBackend.of(solver, supervisor, with_fingerprints), solvers)
        )
    titles = numbered([loaded.title for loaded in loaded_backends])
    return [replace(loaded, title=title) for loaded, title in zip(loaded_backends, titles, strict=True)]


def memory_bytes(limit: int | float | str | None) -> int | None:
    if limit is None:
        return None
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]+)?) ?(?:([KMGT])(?:I?B)?)?", str(limit).strip().upper())
    if match is None or float(match[1]) == 0:
        raise InputError(f"the memory limit must be a number of MiB or a size such as 2G, not {quoted(limit)}")
    return min(2**62, int(float(match[1]) * 1024 ** (1 + "KMGT".index(match[2] or "M"))))


def numbered(names: list[str]) -> list[str]:
    """Make the names unique by turning repeats into "name #2", "name #3" and so on."""
    taken, count, unique = set(names), Counter[str](), []
    for name in names:
        count[name] += 1
        while count[name] > 1 and f"{name} #{count[name]}" in taken:
            count[name] += 1
        unique.append(f"{name} #{count[name]}" if count[name] > 1 else name)
    return unique
