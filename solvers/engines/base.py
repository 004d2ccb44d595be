"""The steps that every model-based backend takes before it builds its model."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from cdgp.errors import InputError, PluginError, Refusal, counted, quoted
from cdgp.graphs.first_plan import first_plan
from cdgp.limits import MAX_COLOR
from cdgp.models.common.assignment_model import assignment_model, assignment_size
from cdgp.models.common.boolean_model import BooleanModel
from cdgp.models.common.color_range import ColorRange, color_range
from cdgp.problem.evaluate import plan_of
from cdgp.problem.expansion import by_label, expand
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import Objective, highest_color
from cdgp.run.run import Run, keep_whole_log, report_plan, report_start
from cdgp.run.solver import Solver, is_vouched_for, name_of, takes_demands
from cdgp.solvers.engines.cells import as_cells, checked_cells, colors_in_use, plan_in

_SWITCHES = {"greedy", "log"}


def greedy_coloring(instance: Instance, run: Run) -> list[int] | None:
    return color_range(instance, run.check).greedy


def least_span(instance: Instance) -> int:
    """Return the bound that the longest edge gives, among the cells that need a color."""
    is_needed = np.array(instance.demands or (1,) * instance.n, np.int64)[instance.edges[:, :2]].all(axis=1)
    return 1 + int(instance.edges[is_needed, 2].max(initial=0))


def wants_log(run: Run) -> bool:
    return run.options.get("log") is True


def note_model_size(run: Run, variables: int, constraints: int) -> None:
    """Record the size of the model as it was built, before the engine's presolve, and the time until then."""
    run.stats.update(model_variables=variables, model_constraints=constraints, model_seconds=round(run.elapsed, 6))


def check_option_names(solver: Solver, options: Mapping[str, Any], names: Sequence[str]) -> None:
    if others := options.keys() - set(names):
        taken = ", ".join(f"`{name}`" for name in names)
        raise InputError(
            f"{name_of(solver)} takes no options but {taken}, `log` and `greedy`, and got {', '.join(sorted(others))}"
        )


def missing_module(what: str, module: str, command: str) -> str | None:
    """Say how to install a module that is absent. Nothing is imported."""
    return None if find_spec(module) else f"{what} is not installed; install it with `{command}`"


def _has_colorless_vertex(instance: Instance, max_color: int) -> bool:
    for v, own in enumerate(instance.fixed or ()):
        if not all(any(low <= color <= high for low, high in instance.palette(v, max_color)) for color in own):
            return True
    if not instance.restricts_colors or "demands" in instance.relax:
        return False
    return not all(instance.palette(v, max_color) for v in range(instance.n) if (instance.demands or {v: 1})[v])


def report_finished(run: Run) -> None:
    """Claim that no plan is better than the run's best, or that there is none."""
    if run.value is None:
        run.report_infeasible()
    else:
        run.report_bound(run.value)


class Question(NamedTuple):
    """Anything but the plain span, as an engine gets it."""

    objective: Objective
    max_color: int
    boolean: BooleanModel
    hard_part: Instance | None
    """What `formulate` must state. With None, the Boolean model is whole."""


class ModelSolver(Solver):
    """A backend that builds a model over a range of colors and hands it to an engine."""

    largest_model: ClassVar[int]
    """In constraints, as `size` counts them."""
    largest_color: ClassVar[int]
    export_suffixes: ClassVar[Collection[str]]
    _uses_assignment_model: ClassVar[bool] = False
    """Whether that model takes the place of `formulate` for all but the plain span."""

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

    @abstractmethod
    def _answer(self, question: Question, run: Run) -> None: ...

    def _write_question(self, question: Question, path: Path) -> None:
        raise InputError(f"{name_of(self)} has no model to export; use one of the MILPs, cpsat, sat or minizinc")

    def _takes_cells(self, instance: Instance) -> bool:
        return not instance.asks_plain_span or super()._takes_cells(instance)

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        """Write the model in the format of one of `export_suffixes`, if there are any."""
        super().export(instance, path, max_color)

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Check the user's options before any run.

        Parameters
        ----------
        options : mapping
            Every model-based backend takes ``greedy``. If that is false, the greedy coloring only limits the range of
            colors, and is not reported. With ``log`` true, the result keeps the engine's log. An override of this
            method never gets these two.

        Raises
        ------
        InputError
            If an option is unknown or has a bad value.
        """
        for name in (own := self._own_options(options)).keys() & _SWITCHES:
            raise InputError(f"the option `{name}` must be true or false, not {quoted(own[name])}")
        self._check_engine_options(own)

    def _own_options(self, options: Mapping[str, Any]) -> Mapping[str, Any]:
        return {key: value for key, value in options.items() if not (key in _SWITCHES and isinstance(value, bool))}

    @abstractmethod
    def _check_engine_options(self, options: Mapping[str, Any]) -> None: ...

    def solve(self, instance: Instance, run: Run) -> None:
        if wants_log(run):
            keep_whole_log(run)
        if not instance.asks_plain_span:
            self._solve_any(instance, run)
            return
        self._refuse_if_large(instance, min(least_span(instance), instance.max_color or MAX_COLOR))
        max_color, greedy = self._color_range(instance, run.check)
        if _has_colorless_vertex(instance, max_color):
            run.report_infeasible()
            return
        self._refuse_if_large(instance, max_color)
        # Under eq any coloring is the whole answer, which the backend must find itself.
        if greedy is not None and run.options.get("greedy") is not False and instance.problem is not Problem.EQ:
            report_start(run, plan_of(instance, by_label(instance, greedy)))
        self._search(instance, max_color, run)

    def _color_range(self, instance: Instance, check: Callable[[], None]) -> ColorRange:
        """With demands, it is that of the copies, so that a model on cells starts no better than any other."""
        try:
            return color_range(expand(instance), check)
        except InputError as error:
            raise Refusal(f"the demands are too large for {name_of(self)}: {error}; use auto") from None

    def _formulated(self, model: Any, instance: Instance, max_color: int) -> Sequence[Any]:
        """Call `formulate`. Returns each vertex's color, or if it takes demands each cell's variables by color."""
        formulate = getattr(self, "formulate")  # noqa: B009
        if not takes_demands(self):
            return self._checked_colors(formulate(model, instance, max_color), instance)
        cells = self._checked_colors(formulate(model, as_cells(instance), max_color), instance)
        return checked_cells(name_of(self), cells)

    def _terms(self, formulated: Sequence[Any]) -> Sequence[Any]:
        """Return expressions whose largest is the span."""
        return list(colors_in_use(formulated)) if takes_demands(self) else formulated

    def _report(self, instance: Instance, formulated: Sequence[Any], value: Callable[[Any], int], run: Run) -> None:
        if takes_demands(self):
            report_plan(run, plan_in(instance, formulated, value))
        else:
            run.report_coloring(list(map(value, formulated)))

    def _solve_any(self, instance: Instance, run: Run) -> None:
        greedy = first_plan(instance, run.check)
        max_color = highest_color(instance, greedy, run.plan)
        if greedy is not None and run.options.get("greedy") is not False and instance.problem is not Problem.EQ:
            report_start(run, greedy)
        if _has_colorless_vertex(instance, max_color):
            run.report_infeasible()
        elif run.value != 0:
            self._answer_within(instance, max_color, run)

    def _answer_within(self, instance: Instance, max_color: int, run: Run) -> None:
        self._answer(self._question(instance, max_color, run.check), run)

    def _question(self, instance: Instance, max_color: int, check: Callable[[], None]) -> Question:
        hard_part = None
        if takes_demands(self):
            raise Refusal(f"{name_of(self)} takes demands as they are, so only the span can be added to its model")
        if not (self._uses_assignment_model and is_vouched_for(self, "_uses_assignment_model")):
            if "demands" in instance.relax:
                raise Refusal(f"{name_of(self)} gives each vertex a color, so it cannot leave demands unserved")
            try:
                hard_part = expand(instance._hard_part)
                size = assignment_size(expand(replace(instance, keep=None)), max_color)
            except InputError as error:
                raise Refusal(f"the demands are too large for {name_of(self)}: {error}; use auto") from None
            self._refuse_if_large(hard_part, max_color)
        else:
            size = assignment_size(instance, max_color)
        self._refuse_size(size)
        boolean = assignment_model(instance, max_color, check, is_whole=hard_part is None)
        return Question(instance.objective, max_color, boolean, hard_part)

    def _refuse_size(self, size: int) -> None:
        if size > self.largest_model:
            cause = f"about {size:,} constraints are beyond its limit of {self.largest_model:,}"
            raise Refusal(f"the model is too large for {name_of(self)}: {cause}; give --max-color, or use auto")

    def export(self, instance: Instance, path: Path, max_color: int | None) -> None:
        if self.export_suffixes and path.suffix.lower() not in self.export_suffixes:
            raise InputError(f"{name_of(self)} exports to {' or '.join(self.export_suffixes)}, not {path.suffix!r}")
        if instance.asks_plain_span:
            max_color = max_color or self._color_range(instance, lambda: None).max_color
        else:
            max_color = max_color or highest_color(instance, first_plan(instance, lambda: None))
        if _has_colorless_vertex(instance, max_color := min(max_color, instance.max_color or max_color)):
            raise InputError(f"there is no model: a vertex may take none of the colors up to {max_color}")
        if instance.asks_plain_span:
            self._refuse_if_large(instance, max_color)
            self._write(instance, max_color, path)
        else:
            self._write_question(self._question(instance, max_color, lambda: None), path)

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

    def _size(self, instance: Instance, max_color: int) -> int:
        if not takes_demands(self):
            return self.size(instance, max_color)
        # Whatever `size` says, such a model has a variable for each cell and color.
        return max(self.size(as_cells(instance), max_color), instance.n * max_color)

    def _refuse_if_large(self, instance: Instance, max_color: int) -> None:
        if max_color > self.largest_color and not self._is_bound_by_size_alone(instance):
            cause = f"colors up to {max_color:,} are beyond its limit of {self.largest_color:,}"
        elif (size := self._size(instance, max_color)) > self.largest_model:
            cause = f"about {size:,} constraints are beyond its limit of {self.largest_model:,}"
        else:
            return
        others = "auto or bpb-exact" if "ortools" in self.libraries or instance.m > 10**5 else "auto or cpsat"
        raise Refusal(f"the model is too large for {name_of(self)}: {cause}; use {others}")
