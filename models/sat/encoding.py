"""What the search over spans needs from an encoding in CNF."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cdgp.problem.instance import Instance, IntArray

TRUE = 1
"""Variable 1 is the constant true, so that a statement which always or never holds is a literal like any other."""
Clauses = list[list[int]]


class Encoding(ABC):
    """A formula that is satisfiable, together with `span_at_most(k)`, exactly when a coloring of span k exists."""

    def __init__(self, instance: Instance, max_color: int) -> None:
        self.instance, self.max_color, self.variables = instance, max_color, TRUE

    def new_variables(self, count: int) -> IntArray:
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1)

    @staticmethod
    def size(instance: Instance, max_color: int) -> int:
        """Estimate the number of clauses."""
        return instance.n + instance.m

    @abstractmethod
    def clause_batches(self) -> Iterator[Clauses]:
        """Yield all clauses, the same ones each time."""

    @abstractmethod
    def span_at_most(self, span: int) -> Clauses: ...

    @abstractmethod
    def colors(self, model: Sequence[int]) -> list[int]:
        """Read the coloring from a model, which has a literal for each variable in turn, up to the last in use."""

    @abstractmethod
    def legend(self) -> str:
        """Say how to read a model, for the comments of an exported file."""

    def truth_of(self, model: Sequence[int]) -> NDArray[np.bool_]:
        """Return each variable's value at its number."""
        truth = np.zeros(self.variables + 1, bool)
        truth[1 : len(model) + 1] = np.array(model[: self.variables]) > 0
        return truth


def clauses_of(*columns: IntArray) -> Clauses:
    """Return a clause for each row of the columns, except those that the constant satisfies."""
    rows = np.column_stack(columns)
    clauses: Clauses = rows[(rows != TRUE).all(axis=1)].tolist()
    return clauses
