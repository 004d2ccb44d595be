"""Encodings in CNF, with spans tried downward on one incremental solver."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self

from cdgp.errors import CdgpError, InputError, quoted
from cdgp.io import kinds, output
from cdgp.models.common.boolean_model import BooleanModel
from cdgp.models.common.color_range import clause_count
from cdgp.models.sat.block_encoding import BlockEncoding
from cdgp.models.sat.cell_encoding import cell_encoding
from cdgp.models.sat.direct_encoding import DirectEncoding
from cdgp.models.sat.encoding import Encoding
from cdgp.models.sat.hybrid_encoding import HybridEncoding
from cdgp.models.sat.log_encoding import LogEncoding
from cdgp.models.sat.objectives import add_encoding
from cdgp.models.sat.order_encoding import OrderEncoding
from cdgp.problem.expansion import by_label, numbered
from cdgp.problem.features import RESTRICTIONS
from cdgp.problem.instance import Instance, Problem
from cdgp.run.run import Run, report_plan
from cdgp.run.solver import supported_by
from cdgp.solvers.engines.base import (
    ModelSolver,
    Question,
    check_option_names,
    least_span,
    note_model_size,
    report_finished,
    wants_log,
)
from cdgp.solvers.engines.sat import maxsat, search
from cdgp.solvers.engines.sat.cnf import Cnf, GivenEncoding
from cdgp.workers import helpers

ENCODINGS: dict[str, type[Encoding]] = {
    "order": OrderEncoding,
    "hybrid": HybridEncoding,
    "direct": DirectEncoding,
    "block": BlockEncoding,
    "log": LogEncoding,
}
_NOT_WRITTEN = "not written: the run ended without refuting a span"


class _SpanDescent(ModelSolver):
    """The search over spans, the export and the DRAT proofs, for any encoding."""

    libraries = ("python-sat",)
    engines = ("sat", search.DEFAULT_ENGINE)
    largest_model = 10_000_000
    largest_color = 100_000
    export_suffixes = (".cnf", ".wcnf")
    _option_names: ClassVar[Sequence[str]] = ("engine", "cnf", "drat")

    @abstractmethod
    def _encoder(self, instance: Instance, max_color: int, check: Callable[[], None]) -> search.Encoder:
        """Return what encodes the instance, for this largest color and any smaller one."""

    def warm_up(self, instance: Instance) -> None:
        helpers.prepare(search.load_engines)

    def _check_engine_options(self, options: Mapping[str, Any]) -> None:
        parameters = _parameters_in(options)
        check_option_names(self, {key: options[key] for key in options.keys() - parameters.keys()}, self._option_names)
        search.check_parameters(search.engine_named(options.get("engine", search.DEFAULT_ENGINE)), parameters)
        if ("cnf" in options) != ("drat" in options):
            raise InputError("a DRAT proof is checked against its CNF, so give both `cnf` and `drat`")
        output.check_all(_proof_files(options))

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        if not options.keys() & {"engine", "encoding", "drat"}:
            return self
        configured, engine = copy.copy(self), search.engine_named(options.get("engine", search.DEFAULT_ENGINE))
        vars(configured).update(engines=("sat", engine))
        # The other questions need an engine that is incremental and takes budgets, and have a model of their own.
        if engine in (*search.ONE_SHOT, "lingeling") or options.keys() & {"encoding", "drat"}:
            vars(configured).update(objectives=("span",), supports=set(supported_by(self)) & set(RESTRICTIONS))
        return configured

    def _is_bound_by_size_alone(self, instance: Instance) -> bool:
        """Return whether only the model's size limits the span. Frequencies from lists may be as large as they like."""
        return instance.allowed is not None

    def solve(self, instance: Instance, run: Run) -> None:
        if "drat" in run.options:
            run.stats["drat"] = _NOT_WRITTEN
        try:
            super().solve(instance, run)
        finally:
            if run.stats.get("drat") == _NOT_WRITTEN:
                for path, kind in _proof_files(run.options):
                    output.set_aside(path, kind)

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        run.report_bound(least_span(instance))
        target = max_color if run.span is None else run.span - 1
        if target == 0:
            return
        engine = search.engine_named(run.options["engine"]) if "engine" in run.options else search.DEFAULT_ENGINE
        run.stats.update(dict.fromkeys(search.COUNTERS, 0))
        encode = self._encoder(instance, target, run.check)
        task = partial(search.descend, encode, target, engine, run.seed, _parameters_in(run.options))
        for news in helpers.stream(search.load_engines, task, run):
            if isinstance(news, search.ModelSize):
                note_model_size(run, *news)
                continue
            answer, counters = news
            run.stats.update(counters)
            if wants_log(run):
                found = f"span {max(answer)}" if isinstance(answer, list) else f"none below {answer}"
                run.log(
                    f"{run.elapsed:.3f} s: {found}; " + ", ".join(f"{own} {name}" for name, own in counters.items())
                )
            if isinstance(answer, list):
                run.report_coloring(answer if instance.demands is None else by_label(instance, answer).values())
                target = max(answer) - 1
            elif answer <= target:
                run.report_bound(answer)
        if instance.problem is Problem.EQ and run.span is not None:
            return
        if run.span is None:
            run.report_infeasible()
        else:
            run.report_bound(target + 1)
        if "drat" in run.options and target > 0:
            self._write_refutation(encode, target, run)

    def _boolean_model(self, question: Question, check: Callable[[], None]) -> BooleanModel:
        return question.boolean

    def _answer(self, question: Question, run: Run) -> None:
        engine = search.engine_named(run.options.get("engine", search.DEFAULT_ENGINE))
        boolean = self._boolean_model(question, run.check)
        task = partial(
            maxsat.minimize, boolean, question.objective, run.value, engine, run.seed, _parameters_in(run.options)
        )
        for news in helpers.stream(search.load_engines, task, run):
            if isinstance(news, search.ModelSize):
                note_model_size(run, *news)
            elif isinstance(news, list):
                report_plan(run, news)
            else:
                run.report_bound(news)
            if run.value is not None and run.value == run.lower_bound:
                return
        report_finished(run)

    def _write_question(self, question: Question, path: Path) -> None:
        if path.suffix.lower() != ".wcnf":
            raise InputError("this question is one of MaxSAT, so its file must end in .wcnf")
        maxsat.write_wcnf(self._boolean_model(question, lambda: None), path)

    def _write_refutation(self, encode: search.Encoder, span: int, run: Run) -> None:
        """Refute the last span again as one fixed formula, which is what a DRAT checker takes."""
        formula, proof = _proof_files(run.options)
        try:
            with output.atomic(*formula) as cnf, output.atomic(*proof) as drat:
                task = partial(search.write_refutation, encode, span, cnf, drat)
                list(helpers.stream(search.load_engines, task, run))
            run.stats["drat"] = f"refutes the span {span}"
        except CdgpError as error:
            run.stats["drat"] = f"not written: {error}"

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        if path.suffix.lower() != ".cnf":
            raise InputError("the span under = and >= is exported to .cnf")
        search.write_cnf(self._encoder(instance, max_color, lambda: None)(max_color), path)


class SatSolver(_SpanDescent):
    """The base class for an encoding in CNF, which only has to write `formulate`.

    The formula is built once. cdgp then bars the colors from the best span upward, until it is unsatisfiable. The
    backend takes the options ``engine``, ``cnf`` and ``drat`` of the backend ``sat``.

    Examples
    --------
    >>> from cdgp.solvers import SatSolver
    >>> class Direct(SatSolver):
    ...     problems = ("mingeq",)
    ...
    ...     def formulate(self, cnf, instance, max_color):
    ...         x = [{c: cnf.new_variable() for c in range(1, max_color + 1)} for v in range(instance.n)]
    ...         for own in x:
    ...             cnf.add_clause(own.values())
    ...         for u, v, d in instance.edge_list():
    ...             for c in x[u]:
    ...                 for e in range(max(1, c - d + 1), min(max_color + 1, c + d)):
    ...                     cnf.add_clause([-x[u][c], -x[v][e]])
    ...         return x
    >>> print(cdgp.solve(cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2), ("a", "c", 2)]), Direct).lower_bound)
    5
    """

    @abstractmethod
    def formulate(self, cnf: Cnf, instance: Instance, max_color: int) -> Sequence[Mapping[int, int | Sequence[int]]]:
        """Add the variables and clauses of an encoding to the formula.

        A class that lists more `objectives` gets only the hard constraints here, and the objective is added.

        If the class sets `takes_demands`, the instance has its demands, and this returns for each cell a dict from
        color to the literal that says the cell has it.

        Parameters
        ----------
        cnf : Cnf
            An empty formula.
        instance : Instance
            The instance to encode.
        max_color : int
            The largest color. It may be less than the optimum, and even less than a distance; the formula must then be
            unsatisfiable. Otherwise it must admit an optimal coloring.

        Returns
        -------
        sequence of mapping
            For each vertex by number, a mapping from each color to the literal that says the vertex has it, or to a
            list of literals that say so together. If several colors hold in a model, the smallest is taken.
        """

    def size(self, instance: Instance, max_color: int) -> int:
        return clause_count(instance, max_color)

    def _encoder(self, instance: Instance, max_color: int, check: Callable[[], None]) -> search.Encoder:
        meanings = self._formulated(cnf := Cnf(check), instance, max_color)
        return GivenEncoding(numbered(instance), max_color, cnf, meanings).up_to

    def _boolean_model(self, question: Question, check: Callable[[], None]) -> BooleanModel:
        hard = question.hard_part
        assert hard is not None
        meanings = self._checked_colors(self.formulate(cnf := Cnf(check), hard, question.max_color), hard)
        given = GivenEncoding(hard, question.max_color, cnf, meanings)
        add_encoding(question.boolean, given.variables, next(given.clause_batches()), given.meanings)
        return question.boolean


class Sat(_SpanDescent):
    """The order, hybrid, direct, block or log encoding, on CaDiCaL or another of PySAT's solvers."""

    name = "sat"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color", "forbidden", "unserved")
    _uses_assignment_model = True
    _option_names = ("encoding", *_SpanDescent._option_names)
    _encoding = "order"

    def _check_engine_options(self, options: Mapping[str, Any]) -> None:
        super()._check_engine_options(options)
        if str(options.get("encoding", self._encoding)).lower() not in ENCODINGS:
            raise InputError(f"unknown encoding {quoted(options['encoding'])}; choose {', '.join(ENCODINGS)}")

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        configured = super()._for_options(options)
        if "encoding" in options:
            configured = copy.copy(configured)
            configured._encoding = str(options["encoding"]).lower()
        return configured

    def size(self, instance: Instance, max_color: int) -> int:
        return ENCODINGS[self._encoding].size(instance, max_color)

    def _encoder(self, instance: Instance, max_color: int, check: Callable[[], None]) -> search.Encoder:
        return partial(ENCODINGS[self._encoding], numbered(instance))


class SatCells(SatSolver):
    """CaDiCaL, with a variable for each cell and color, and a counter for each demand that knows the separation."""

    name = "sat-cells"
    problems = exact_for = (Problem.MINGEQ,)
    takes_demands = True
    supports = ("allowed", "blocked", "fixed", "max_color")

    def size(self, instance: Instance, max_color: int) -> int:
        return max_color * (
            instance.m + 2 * sum(instance.demands or ()) + 2 * instance.n * max(1, instance.max_distance)
        )

    def formulate(self, cnf: Cnf, instance: Instance, max_color: int) -> Sequence[Mapping[int, int]]:
        return cell_encoding(cnf, instance, max_color)


def _parameters_in(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in search.PARAMETERS}


def _proof_files(options: Mapping[str, Any]) -> list[tuple[str, kinds.Kind]]:
    return [(str(options[name]), kind) for name, kind in (("cnf", kinds.CNF), ("drat", kinds.DRAT)) if name in options]
