"""The protocol that every backend follows."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, ClassVar, Self

from cdgp.errors import InputError, Refusal
from cdgp.features import FEATURES, features_text
from cdgp.instance import Instance, Problem
from cdgp.run import Run


class Solver(ABC):
    """A backend. It reports colorings and proofs to the run; cdgp verifies them and sets the status."""

    name: str = ""
    """Shown in tables; the class name when empty."""
    problems: ClassVar[Collection[str]] = tuple(Problem)
    """The problems it takes; others are refused."""
    exact_for: ClassVar[Collection[str]] = tuple(Problem)
    """The problems that it settles when given enough time."""
    takes_demands: ClassVar[bool] = False
    """Whether it gets demands as they are. Otherwise a vertex that needs k colors reaches it as k vertices."""
    supports: ClassVar[Collection[str]] = ()
    """Those of `Instance.features` that it honors. An instance with any other is refused."""
    libraries: ClassVar[Collection[str]] = ()
    """The distributions it needs; their versions are recorded with each run."""
    depends_on: Collection[str | Path] = ()
    """Programs, data files and folders that it uses. A study runs it again when one of them has changed."""

    _lineage: Collection[str] = ()
    """The searches that its proofs rest on. Backends that share one do not confirm each other."""

    @abstractmethod
    def solve(self, instance: Instance, run: Run) -> None:
        """Search until done or `run.should_stop()`, reporting to `run` on the way."""

    def warm_up(self, instance: Instance) -> None:  # noqa: B027
        """Import and compile what `solve` will need. This time is reported apart."""

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Raise InputError for options that this backend does not take."""
        if options:
            raise InputError(f"{name_of(self)} takes no options, but got {', '.join(options)}")

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        """For a backend whose options change what it takes, needs or warms up: a copy that knows them."""
        return self

    def export(self, instance: Instance, path: Path, max_color: int | None) -> None:
        """Write this backend's model in the format that the suffix of `path` names."""
        raise InputError(f"{name_of(self)} has no model to export; use milp, milp-order, cpsat or sat")


def name_of(solver: Solver) -> str:
    return solver.name or type(solver).__name__


def _is_vouched_for(solver: Solver, name: str) -> bool:
    """What a class declares does not pass to a subclass that searches or formulates in its own way."""
    for members in (vars(solver), *map(vars, type(solver).__mro__)):
        if name in members or "solve" in members or "formulate" in members:
            return name in members
    return False


def takes_demands(solver: Solver) -> bool:
    return _is_vouched_for(solver, "takes_demands") and solver.takes_demands is True


def supported_by(solver: Solver) -> tuple[str, ...]:
    declared = solver.supports if _is_vouched_for(solver, "supports") else ()
    return tuple(feature for feature in FEATURES if isinstance(declared, Collection) and feature in declared)


def check_support(solver: Solver, title: str, instance: Instance) -> None:
    if lacking := [feature for feature in instance.features if feature not in supported_by(solver)]:
        raise Refusal(f"{title} does not support {features_text(lacking)}; auto does")


def library_versions(libraries: Collection[str]) -> dict[str, str | None]:
    """The installed version of each distribution; None where it is missing."""
    versions: dict[str, str | None] = {}
    for library in libraries:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            versions[library] = None
    return versions
