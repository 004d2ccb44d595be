"""The backends of a study, with its grids and groups spelled out."""

from collections.abc import Iterable

from cdgp.errors import InputError, notify
from cdgp.run.registry import GROUPS, Backend, SolverLike, grid_of, is_group
from cdgp.workers.backends import LoadedBackend, load_backends
from cdgp.workers.supervisor import Supervisor


class Lineup:
    """A group adds those of its members that are installed, and that are not listed already."""

    def __init__(self, solvers: Iterable[SolverLike]) -> None:
        given = [own if is_group(own) else grid_of(own) for own in solvers]
        named = [backend for own in given if isinstance(own, list) for backend in own]
        self.backends: list[Backend] = []
        self._optional: list[Backend] = []
        for own in given:
            if isinstance(own, list):
                self.backends += own
            else:
                members = [m for m in map(Backend.of, GROUPS[str(own)]) if m not in (*named, *self.backends)]
                self.backends += members
                self._optional += members

    def load(self, supervisor: Supervisor, with_fingerprints: bool) -> list[LoadedBackend]:
        loaded_backends = []
        for backend, loaded in zip(
            self.backends, load_backends(self.backends, supervisor, with_fingerprints), strict=True
        ):
            if loaded.description.failure is not None and backend in self._optional:
                notify(f"{loaded.title} is left out: {loaded.description.failure}")
            else:
                loaded_backends.append(loaded)
        if not loaded_backends:
            raise InputError("none of these backends is installed")
        return loaded_backends
