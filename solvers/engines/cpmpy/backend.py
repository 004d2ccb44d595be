"""The base class for a constraint model in CPMpy, and the backend `cpmpy`."""

from __future__ import annotations

import copy
import tempfile
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from cdgp.errors import InputError, quoted
from cdgp.models.cp.objectives import add_to_cpmpy
from cdgp.problem.instance import Instance, Problem
from cdgp.run.independence import engine_names, engines_by_title
from cdgp.run.run import Run, report_plan
from cdgp.run.solver import name_of, takes_demands
from cdgp.solvers.engines.base import (
    ModelSolver,
    Question,
    check_option_names,
    missing_module,
    note_model_size,
    report_finished,
)
from cdgp.solvers.engines.cpmpy import search
from cdgp.workers import helpers

if TYPE_CHECKING:
    import cpmpy

_DEFAULT_ENGINE, _VALUE = "ortools", "cdgp_value"


class CpmpySolver(ModelSolver):
    """The base class for a constraint model in CPMpy, which only has to write `formulate`.

    It needs the extra ``cp``. The backend's option ``engine`` is ``ortools``, ``pumpkin``, ``choco``, ``exact``,
    ``z3``, or any other solver that CPMpy finds.
    """

    libraries = ("cpmpy",)
    engines = ("cpmpy",)
    largest_model = 500_000
    # Some engines have a Boolean for each color, and others a big-M with its tolerances.
    largest_color = 100_000
    export_suffixes = ()
    _engine = _DEFAULT_ENGINE

    @abstractmethod
    def formulate(self, model: cpmpy.Model, instance: Instance, max_color: int) -> Sequence[Any]:
        """Add the variables and constraints of a formulation to the model.

        The span is minimized for you, and an objective of your own is ignored.

        A class that lists more `objectives` gets only the hard constraints here, and the objective is added.

        If the class sets `takes_demands`, the instance has its demands, and this returns for each cell a dict from
        color to the Boolean that says the cell has it.

        Parameters
        ----------
        model : cpmpy.Model
            An empty model.
        instance : Instance
            The instance to formulate.
        max_color : int
            If there is any coloring, an optimal one has its colors between 1 and this.

        Returns
        -------
        sequence
            A variable or an expression for each vertex's color, by vertex number.
        """

    def warm_up(self, instance: Instance) -> None:
        import cpmpy  # noqa: F401

        helpers.prepare(search.Loader(self._engine))

    def _check_engine_options(self, options: Mapping[str, Any]) -> None:
        check_option_names(self, options, ["engine"])
        if (engine := _engine_in(options).partition(":")[0]) not in search.ENGINES and not _missing_cpmpy():
            import cpmpy

            if engine not in (names := [name for name, _ in cpmpy.SolverLookup.base_solvers()]):
                raise InputError(f"unknown engine {quoted(options['engine'])}; choose {', '.join(names)}")

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        configured, engine = copy.copy(self), _engine_in(options)
        library = search.ENGINES.get(engine.partition(":")[0], search.Engine()).library
        engines = [*engine_names(self.engines, name_of(self)), *engines_by_title(f"cpmpy[engine={engine}]")]
        vars(configured).update(_engine=engine, engines=engines, libraries=(*self.libraries, *filter(None, [library])))
        return configured

    def _missing(self) -> str | None:
        if missing := _missing_cpmpy():
            return missing
        name = self._engine.partition(":")[0]
        if (known := search.ENGINES.get(name)) is not None:
            return missing_module(f"the engine {name}", known.module or name, known.install or "")
        import cpmpy

        is_there = cpmpy.SolverLookup.lookup(name).supported()
        return None if is_there else f'the engine {name} is not installed; try `pip install "cpmpy[{name}]"`'

    def _build(self, instance: Instance, max_color: int, check: Callable[[], None]) -> tuple[cpmpy.Model, list[Any]]:
        """Return the model without an objective, and what was formulated as plain variables."""
        import cpmpy

        class WatchedModel(cpmpy.Model):  # type: ignore[misc]
            def add(self, constraint: Any) -> Any:
                check()
                return super().add(constraint)

            __add__ = add

        colors = self._formulated(given := WatchedModel(), instance, max_color)
        model, plain = cpmpy.Model(given.constraints), type(cpmpy.intvar(1, 2))

        def variable(expression: Any, name: str, low: int, high: int) -> Any:
            if type(expression) is plain:
                return expression
            model.add((own := cpmpy.intvar(low, high, name=f"cdgp_{name}")) == expression)
            return own

        if takes_demands(self):
            return model, [{c: variable(x, f"{v}_{c}", 0, 1) for c, x in own.items()} for v, own in enumerate(colors)]
        return model, [variable(color, f"color_{v}", 1, max_color) for v, color in enumerate(colors, 1)]

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        import cpmpy

        model, colors = self._build(instance, max_color, run.check)
        span, by_cell = cpmpy.intvar(1, max_color, name=_VALUE), takes_demands(self)
        for term in self._terms(colors):
            model.add(term <= span)
        variables = [own for cell in colors for own in cell.values()] if by_cell else colors

        def report(values: list[int]) -> None:
            by_name = {own.name: value for own, value in zip(variables, values, strict=True)}
            self._report(instance, colors, lambda own: by_name[own.name], run)

        self._minimize(model, variables, report, run, not by_cell, instance.problem is Problem.EQ)

    def _answer(self, question: Question, run: Run) -> None:
        import cpmpy

        hard, boolean = question.hard_part, question.boolean
        assert hard is not None
        model, colors = self._build(hard, question.max_color, run.check)
        highest = boolean.highest_value if run.value is None else run.value
        add_to_cpmpy(model, boolean, colors, cpmpy.intvar(0, max(1, highest), name=_VALUE))
        self._minimize(model, colors, lambda found: report_plan(run, boolean.by_cell(found)), run, False, False)

    def _minimize(
        self,
        model: cpmpy.Model,
        colors: list[Any],
        report: Callable[[list[int]], None],
        run: Run,
        is_span: bool,
        wants_one: bool,
    ) -> None:
        from cpmpy.transformations.get_variables import get_variables_model

        note_model_size(run, len(get_variables_model(model)), len(model.constraints))
        with tempfile.TemporaryDirectory(prefix="cdgp-") as folder:
            model.to_file(path := Path(folder, "model.pickle"))
            names, is_found = [color.name for color in colors], False
            task = search.Task(path, names, _VALUE, is_span, self._engine, run.seed, run.threads, wants_one)
            for news in helpers.stream(search.Loader(self._engine), partial(search.descend, task), run):
                if isinstance(news, list):
                    report(news)
                    is_found = True
                elif news is not None:
                    run.report_bound(news)
                elif is_found:
                    report_finished(run)
                else:
                    run.report_infeasible()


class Cpmpy(CpmpySolver):
    """The edges' directions in CPMpy, on OR-Tools, Pumpkin, Choco, Exact, Z3 or another of its engines."""

    name = "cpmpy"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        super().warm_up(instance)
        import cdgp.models.cp.cpmpy_directions  # noqa: F401

    def formulate(self, model: cpmpy.Model, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.cp.cpmpy_directions import cpmpy_directions

        # For an equation, CPMpy's engines on PySAT need PBLib, which has no wheels.
        on_pysat = self._engine.partition(":")[0] in ("pysat", "rc2")
        return cpmpy_directions(model, instance, max_color, has_equations=not on_pysat)


def _engine_in(options: Mapping[str, Any]) -> str:
    return str(options.get("engine", _DEFAULT_ENGINE)).lower()


def _missing_cpmpy() -> str | None:
    return missing_module("CPMpy", "cpmpy", search.CP_EXTRA)
