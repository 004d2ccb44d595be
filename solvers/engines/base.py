"""The steps that every model-based backend takes before it builds its model."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

from cdgp.errors import InputError, PluginError, Refusal, counted, quoted
from cdgp.limits import MAX_COLOR
from cdgp.models.common.color_range import color_range
from cdgp.problem.instance import Instance, Problem
from cdgp.run.run import Run, report_start
from cdgp.run.solver import Solver, name_of


def greedy_coloring(instance: Instance, run: Run) -> list[int] | None:
    return color_range(instance, run.check).greedy


def note_model_size(run: Run, variables: int, constraints: int) -> None:
    """Record the size of the model as it was built, before the engine's presolve, and the time until then."""
    run.stats.update(model_variables=variables, model_constraints=constraints, model_seconds=round(run.elapsed, 6))


def check_option_names(solver: Solver, options: Mapping[str, Any], names: Sequence[str]) -> None:
    if others := options.keys() - set(names):
        taken = ", ".join(f"`{name}`" for name in names)
        raise InputError(
            f"{name_of(solver)} takes no options but {taken} and `greedy`, and got {', '.join(sorted(others))}"
        )


def missing_module(what: str, module: str, command: str) -> str | None:
    """Say how to install a module that is absent. Nothing is imported."""
    return None if find_spec(module) else f"{what} is not installed; install it with `{command}`"


def _has_colorless_vertex(instance: Instance, max_color: int) -> bool:
    return instance.restricts_colors and not all(instance.palette(v, max_color) for v in range(instance.n))


class ModelSolver(Solver):
    """A backend that builds a model over a range of colors and hands it to an engine."""

    largest_model: ClassVar[int]
    """In constraints, as `size` counts them."""
    largest_color: ClassVar[int]
    export_suffixes: ClassVar[Collection[str]]

    def size(self, instance: Instance, max_color: int) -> int:
        """Estimate the size of the model, so that one that is too large can be refused before it is built.

        Parameters
        ----------
        instance : Instance
            The instance to formulate.
        max_color : int
            The largest color of the model.

        Returns
        -------
        int
            About how many constraints the model will have.
        """
        return instance.n + 2 * instance.m

    @abstractmethod
    def _search(self, instance: Instance, max_color: int, run: Run) -> None: ...

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        """Write the model in the format of one of `export_suffixes`, if there are any."""
        super().export(instance, path, max_color)

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Check the user's options before any run.

        Parameters
        ----------
        options : mapping
            Every model-based backend takes ``greedy``. If that is false, the greedy coloring only limits the range of
            colors, and is not reported. An override of this method never gets that option.

        Raises
        ------
        InputError
            If an option is unknown or has a bad value.
        """
        if "greedy" in (own := self._own_options(options)):
            raise InputError(f"the option `greedy` must be true or false, not {quoted(own['greedy'])}")
        self._check_engine_options(own)

    def _own_options(self, options: Mapping[str, Any]) -> Mapping[str, Any]:
        return {key: value for key, value in options.items() if not (key == "greedy" and isinstance(value, bool))}

    @abstractmethod
    def _check_engine_options(self, options: Mapping[str, Any]) -> None: ...

    def solve(self, instance: Instance, run: Run) -> None:
        if instance.demands is not None:
            raise PluginError(f"{name_of(self)} returns one color for each vertex, so it cannot set `takes_demands`")
        self._refuse_if_large(instance, min(instance.max_distance + 1, instance.max_color or MAX_COLOR))
        max_color, greedy = color_range(instance, run.check)
        if _has_colorless_vertex(instance, max_color):
            run.report_infeasible()
            return
        self._refuse_if_large(instance, max_color)
        # Under eq any coloring is the whole answer, which the backend must find itself.
        if greedy is not None and run.options.get("greedy") is not False and instance.problem is not Problem.EQ:
            report_start(run, greedy)
        self._search(instance, max_color, run)

    def export(self, instance: Instance, path: Path, max_color: int | None) -> None:
        if self.export_suffixes and path.suffix.lower() not in self.export_suffixes:
            raise InputError(f"{name_of(self)} exports to {' or '.join(self.export_suffixes)}, not {path.suffix!r}")
        max_color = max_color or color_range(instance).max_color
        if _has_colorless_vertex(instance, max_color := min(max_color, instance.max_color or max_color)):
            raise InputError(f"there is no model: a vertex may take none of the colors up to {max_color}")
        self._refuse_if_large(instance, max_color)
        self._write(instance, max_color, path)

    def _checked_colors(self, colors: Any, instance: Instance) -> Sequence[Any]:
        """Check what `formulate` returned, and return it as a list by vertex number."""
        wanted = f"it must return {counted(instance.n, 'color')}, one for each vertex in order"
        if isinstance(colors, Mapping) and set(colors) == set(range(instance.n)):
            return [colors[v] for v in range(instance.n)]
        if not isinstance(colors, Iterable) or isinstance(colors, Mapping):
            given = "nothing" if colors is None else f"a {type(colors).__name__}"
            raise PluginError(f"{name_of(self)}.formulate returned {given}; {wanted}")
        if len(listed := list(colors)) != instance.n:
            raise PluginError(f"{name_of(self)}.formulate returned {counted(len(listed), 'color')}; {wanted}")
        return listed

    def _is_bound_by_size_alone(self, instance: Instance) -> bool:
        return False

    def _refuse_if_large(self, instance: Instance, max_color: int) -> None:
        if max_color > self.largest_color and not self._is_bound_by_size_alone(instance):
            cause = f"colors up to {max_color:,} are beyond its limit of {self.largest_color:,}"
        elif (size := self.size(instance, max_color)) > self.largest_model:
            cause = f"about {size:,} constraints are beyond its limit of {self.largest_model:,}"
        else:
            return
        others = "auto or bpb-exact" if "ortools" in self.libraries or instance.m > 10**5 else "auto or cpsat"
        raise Refusal(f"the model is too large for {name_of(self)}: {cause}; use {others}")
