"""The backends of a study, with its grids and groups spelled out."""

from collections.abc import Iterable

from cdgp.errors import InputError, notify
from cdgp.run.groups import GROUPS, is_group
from cdgp.run.registry import Backend, SolverLike, grid_of
from cdgp.workers.entrant import Entrant, enter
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

    def enter(self, supervisor: Supervisor, with_fingerprints: bool) -> list[Entrant]:
        entrants = []
        for backend, entrant in zip(self.backends, enter(self.backends, supervisor, with_fingerprints), strict=True):
            if entrant.description.failure is not None and backend in self._optional:
                notify(f"{entrant.title} is left out: {entrant.description.failure}")
            else:
                entrants.append(entrant)
        if not entrants:
            raise InputError("none of these backends is installed")
        return entrants
