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
from cdgp.problem.instance import Instance, Problem
from cdgp.run.independence import engine_names, engines_by_title
from cdgp.run.run import Run
from cdgp.run.solver import name_of
from cdgp.solvers.engines.base import ModelSolver, check_option_names, missing_module, note_model_size
from cdgp.solvers.engines.cpmpy import search
from cdgp.workers import helpers

if TYPE_CHECKING:
    import cpmpy

_DEFAULT_ENGINE, _SPAN = "ortools", "cdgp_span"


class CpmpySolver(ModelSolver):
    """The base class for a constraint model in CPMpy, which only has to write `formulate`.

    It needs the extra ``cdgp[cp]``. The backend's option ``engine`` is ``ortools``, ``pumpkin``, ``choco``, ``exact``,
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

    def _build(self, instance: Instance, max_color: int, check: Callable[[], None]) -> tuple[cpmpy.Model, list[str]]:
        """Return the model with a variable for the span, and the names of the variables for the colors."""
        import cpmpy

        class WatchedModel(cpmpy.Model):  # type: ignore[misc]
            def add(self, constraint: Any) -> Any:
                check()
                return super().add(constraint)

            __add__ = add

        colors = self._checked_colors(self.formulate(given := WatchedModel(), instance, max_color), instance)
        model, span, names = cpmpy.Model(given.constraints), cpmpy.intvar(1, max_color, name=_SPAN), []
        for v, color in enumerate(colors, 1):
            if type(color) is not type(span):
                expression, color = color, cpmpy.intvar(1, max_color, name=f"cdgp_color_{v}")
                model.add(color == expression)
            model.add(color <= span)
            names.append(color.name)
        return model, names

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        from cpmpy.transformations.get_variables import get_variables_model

        model, names = self._build(instance, max_color, run.check)
        note_model_size(run, len(get_variables_model(model)), len(model.constraints))
        with tempfile.TemporaryDirectory(prefix="cdgp-") as folder:
            model.to_file(path := Path(folder, "model.pickle"))
            task = search.Task(path, names, _SPAN, self._engine, run.seed, run.threads, instance.problem is Problem.EQ)
            best = None
            for news in helpers.stream(search.Loader(self._engine), partial(search.descend, task), run):
                if isinstance(news, list):
                    run.report_coloring(news)
                    best = max(news)
                elif news is not None:
                    run.report_bound(news)
                elif best is None:
                    run.report_infeasible()
                else:
                    run.report_bound(best)


class Cpmpy(CpmpySolver):
    """The edges' directions in CPMpy, on OR-Tools, Pumpkin, Choco, Exact, Z3 or another of its engines."""

    name = "cpmpy"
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
