"""The formula that a user's encoding fills, and that formula as the search over spans takes it."""

import copy
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any

from cdgp.errors import PluginError, quoted
from cdgp.models.sat.encoding import TRUE, Clauses, Encoding
from cdgp.problem.instance import Instance
from cdgp.solvers.engines.cells import plan_in

_LITERALS_BETWEEN_CHECKS = 4096
"""About a millisecond of adding clauses."""


class Cnf:
    """A formula in conjunctive normal form, which `SatSolver.formulate` fills.

    As in DIMACS, a variable is a positive integer, and its negation is the negative one.
    """

    def __init__(self, check: Callable[[], None] = lambda: None) -> None:
        self._check, self._next_check = check, 0
        self._variables, self._literals = TRUE, array("i", [TRUE, 0])

    @property
    def true(self) -> int:
        """A literal that always holds. Its negation never does."""
        return TRUE

    def new_variable(self) -> int:
        """Add a variable.

        Returns
        -------
        int
            Its positive literal.
        """
        self._variables += 1
        return self._variables

    def add_clause(self, literals: Iterable[int]) -> None:
        """Require that at least one of these literals holds.

        Parameters
        ----------
        literals : iterable of int
            Variables from `new_variable`, or their negations. An empty clause makes the formula unsatisfiable.

        Raises
        ------
        PluginError
            If a literal is 0, or belongs to no variable.
        """
        self._literals.extend(self._checked(literals) or [-TRUE])
        self._literals.append(0)
        if len(self._literals) > self._next_check:
            self._next_check += _LITERALS_BETWEEN_CHECKS
            self._check()

    def _checked(self, literals: Iterable[Any]) -> list[int]:
        listed, most = list(literals), self._variables
        for literal in listed:
            is_integer = type(literal) is int or (isinstance(literal, Integral) and not isinstance(literal, bool))
            if not (is_integer and literal and -most <= literal <= most):
                raise PluginError(f"{quoted(literal)} is no literal; use cnf.new_variable(), or negate one with -")
        return listed


class GivenEncoding(Encoding):
    """A filled formula, with the literals that together say that a vertex has a color."""

    def __init__(self, instance: Instance, max_color: int, cnf: Cnf, meanings: Sequence[Any]) -> None:
        super().__init__(instance, max_color)
        self.variables, self._literals = cnf._variables, cnf._literals
        self.meanings = [_conjunctions(cnf, own) for own in meanings]

    def up_to(self, max_color: int) -> "GivenEncoding":
        narrower = copy.copy(self)
        narrower.max_color = max_color
        return narrower

    def clause_batches(self) -> Iterator[Clauses]:
        batch, literals, start = [], self._literals.tolist(), 0
        while start < len(literals):
            batch.append(literals[start : (end := literals.index(0, start))])
            start = end + 1
        yield batch

    def span_at_most(self, span: int) -> Clauses:
        beyond = (literals for own in self.meanings for color, literals in own.items() if color > span)
        return [[-literal for literal in literals] for literals in beyond]

    def colors(self, model: Sequence[int]) -> list[int]:
        """With demands, each cell's colors follow in turn."""
        truth, instance = self.truth_of(model).tolist(), self.instance
        plan = plan_in(instance, self.meanings, lambda literals: all(truth[abs(x)] == (x > 0) for x in literals))
        for v, (own, demand) in enumerate(zip(plan, instance.demands or (1,) * instance.n, strict=True)):
            if len(own) < demand:
                lack = "too few" if own else "none"
                raise PluginError(f"the clauses allow a model in which the vertex {v} has {lack} of its colors")
        return [color for own in plan for color in own]

    def legend(self) -> str:
        lines = ["each line below has a vertex from 1, a color, and the literals that together give it that color"]
        for v, own in enumerate(self.meanings, 1):
            lines += [" ".join(map(str, (v, color, *literals))) for color, literals in own.items()]
        return "\n".join(lines)


def _conjunctions(cnf: Cnf, given: Any) -> dict[int, list[int]]:
    if not isinstance(given, Mapping) or not all(isinstance(color, Integral) and int(color) > 0 for color in given):
        raise PluginError(f"formulate must return a dict from colors to literals for each vertex, not {quoted(given)}")
    listed = {color: literals if isinstance(literals, Iterable) else [literals] for color, literals in given.items()}
    return {int(color): list(map(int, cnf._checked(literals))) or [TRUE] for color, literals in listed.items()}
