"""The protocol that every backend follows."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, ClassVar, Self

from cdgp.errors import InputError, Refusal
from cdgp.problem.features import FEATURES, features_text
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import OBJECTIVES, SPAN
from cdgp.run.independence import engine_names
from cdgp.run.run import Run


class Solver(ABC):
    """The base class of every backend.

    A backend reports colorings and proofs to its `Run`. cdgp verifies the colorings and sets the status.

    Examples
    --------
    >>> class Spread(cdgp.Solver):
    ...     problems = ("mingeq",)
    ...     exact_for = ()
    ...
    ...     def solve(self, instance, run):
    ...         run.report_coloring([1 + v * instance.max_distance for v in range(instance.n)])
    >>> result = cdgp.solve(cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2)]), Spread())
    >>> print(result.status, result.span)
    feasible 7
    """

    name: str = ""
    """The backend's name in results and tables. If it is empty, the name of the class is used."""
    problems: ClassVar[Collection[str]] = tuple(Problem)
    """The problems that the backend takes. Any other is refused."""
    exact_for: ClassVar[Collection[str]] = tuple(Problem)
    """The problems that the backend settles if it is given enough time. A heuristic lists none."""
    objectives: ClassVar[Collection[str]] = ("span",)
    """The objectives that the backend minimizes, of "span", "order" and "cost". Any other is refused."""
    takes_demands: ClassVar[bool] = False
    """Whether the backend gets demands as they are. Otherwise a vertex that needs k colors reaches it as k vertices."""
    supports: ClassVar[Collection[str]] = ()
    """Those of `Instance.features` that the backend honors. An instance with any other is refused."""
    libraries: ClassVar[Collection[str]] = ()
    """The Python distributions that the backend needs. Their versions are recorded with each run."""
    depends_on: Collection[str | Path] = ()
    """The programs, data files and folders that the backend uses. A study repeats its runs when one has changed."""
    engines: Collection[str] = ()
    """The engines that its proofs rest on, such as ``"cpsat"``. Backends that share one do not confirm each other."""
    _may_write: Collection[Path] = ()
    """Those of `depends_on` that the backend's own runs may change."""

    @abstractmethod
    def solve(self, instance: Instance, run: Run) -> None:
        """Search until the work is done or `Run.should_stop` says so, and report to the run on the way.

        It runs in a thread of its own, and one object may serve many runs.

        Parameters
        ----------
        instance : Instance
            The instance, without its name.
        run : Run
            The limits, and the place to report to.

        Raises
        ------
        Refusal
            If the backend cannot take this instance.
        """

    def warm_up(self, instance: Instance) -> None:  # noqa: B027
        """Import and compile what `solve` will need. This time does not count against the time limit.

        Parameters
        ----------
        instance : Instance
            The instance that is about to be solved.
        """

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Check the user's options before any run. Override it to accept some; by default none is accepted.

        Parameters
        ----------
        options : mapping
            The options, which `solve` later finds in `Run.options`.

        Raises
        ------
        InputError
            If an option is unknown or has a bad value.
        """
        if options:
            raise InputError(f"{name_of(self)} takes no options, but got {', '.join(options)}")

    def _own_options(self, options: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return the options without those that a base class of cdgp handles for all its subclasses."""
        return options

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        """Return a copy that knows its options, if those change what the backend takes, needs or warms up."""
        return self

    def _takes_cells(self, instance: Instance) -> bool:
        """Return whether the backend gets this instance's demands as they are."""
        return takes_demands(self)

    def _missing(self) -> str | None:
        """Say what must be installed before this backend can run with its options, and how."""
        return None

    def export(self, instance: Instance, path: Path, max_color: int | None) -> None:
        """Write this backend's model to a file, for ``cdgp export``.

        Parameters
        ----------
        instance : Instance
            The instance to formulate.
        path : pathlib.Path
            The file to write. Its suffix names the format.
        max_color : int or None
            The largest color of the model. With None, the backend chooses one that admits an optimal coloring.

        Raises
        ------
        InputError
            If the backend has no model, or none in this format.
        """
        raise InputError(f"{name_of(self)} has no model to export; use one of the MILPs, cpsat, sat or minizinc")


def is_ours(solver: Solver) -> bool:
    return type(solver).__module__.startswith("cdgp.")


def name_of(solver: Solver) -> str:
    """Return the solver's name. A subclass of a built-in backend is another method, and does not inherit that one's."""
    owner = next(kind for kind in type(solver).__mro__ if "name" in vars(kind))
    is_borrowed = "name" not in vars(solver) and owner.__module__.startswith("cdgp.") and not is_ours(solver)
    return type(solver).__name__ if is_borrowed or not solver.name else solver.name


def engines_of(solver: Solver) -> list[str]:
    # The inherited name counts here, so that a subclass of a backend does not confirm that backend.
    return engine_names(solver.engines, solver.name or name_of(solver))


def is_vouched_for(solver: Solver, name: str) -> bool:
    """Return whether a declaration holds. It does not pass to a subclass that searches or formulates in its own way."""
    for members in (vars(solver), *map(vars, type(solver).__mro__)):
        if name in members or "solve" in members or "formulate" in members:
            return name in members
    return False


def takes_demands(solver: Solver) -> bool:
    return is_vouched_for(solver, "takes_demands") and solver.takes_demands is True


def supported_by(solver: Solver) -> tuple[str, ...]:
    declared = solver.supports if is_vouched_for(solver, "supports") else ()
    return tuple(feature for feature in FEATURES if isinstance(declared, Collection) and feature in declared)


def objectives_of(solver: Solver) -> tuple[str, ...]:
    declared = solver.objectives if is_vouched_for(solver, "objectives") else [SPAN]
    return tuple(name for name in map(str, OBJECTIVES) if isinstance(declared, Collection) and name in declared)


def check_support(solver: Solver, title: str, instance: Instance) -> None:
    if instance.objective not in objectives_of(solver):
        raise Refusal(f"{title} does not minimize the {instance.objective}; auto does")
    if (
        instance.demands is not None
        and (instance.keep or "demands" in instance.relax)
        and not solver._takes_cells(instance)
    ):
        raise Refusal(f"{title} does not take demands as they are, which --keep and --relax demands need; auto does")
    if lacking := [feature for feature in instance.features if feature not in supported_by(solver)]:
        raise Refusal(f"{title} does not support {features_text(lacking)}; auto does")


def library_versions(libraries: Collection[str]) -> dict[str, str | None]:
    """Return the installed version of each distribution, or None where it is missing."""
    versions: dict[str, str | None] = {}
    for library in libraries:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            versions[library] = None
    return versions
