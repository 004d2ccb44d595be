"""The incumbent and the lower bound that all strategies of a run share, scaled by the distances' greatest common
divisor.
"""

import threading
from collections import Counter
from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np

from cdgp.problem.instance import Instance, IntArray
from cdgp.run.run import Run


class Bounds:
    """Both bounds of a run, in units of the divisor.

    Some optimal coloring uses only colors of the form 1 + a multiple of the divisor. Under equality that is because all
    differences are multiples, and otherwise because colors can be rounded down to those.
    """

    def __init__(self, n: int, unit: int, run: Run) -> None:
        self.unit = unit
        self.lower = 0
        self.upper = 2**63 - 1
        self.colors = np.ones(n, np.int64)
        self.witness: Any = np.zeros(0, np.int64)
        """What forces the lower bound."""
        self._run = run
        self._lock = threading.Lock()
        self._improvements: Counter[int] = Counter()
        self._streams = count()

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    def gap(self) -> int:
        return self.upper - self.lower

    def is_open(self, span: int) -> bool:
        """Return whether a coloring within this span is still possible, and would be the best so far."""
        return self.lower <= span < self.upper

    def improvements(self) -> int:
        """The number of times that this thread has improved a bound."""
        return self._improvements[threading.get_ident()]

    def new_random(self) -> np.random.Generator:
        """Return random numbers that follow from the run's seed, and differ from those of every other search."""
        return np.random.default_rng([self._run.seed, next(self._streams)])

    def offer(self, colors: IntArray) -> None:
        with self._lock:
            if colors.max() >= self.upper:
                return
            self.colors, self.upper = colors.copy(), int(colors.max())
            self._improvements[threading.get_ident()] += 1
        self._report_coloring((colors - 1) * self.unit + 1)

    def prove(self, bound: int, kind: str, vertices: Iterable[int]) -> None:
        if bound > self.lower and self._raise_lower(bound, witness := np.array(list(vertices), np.int64)):
            self._report_bound((bound - 1) * self.unit + 1, kind, witness)

    def _raise_lower(self, bound: int, witness: object) -> bool:
        """Return whether the bound is an improvement. The caller then reports it, outside the lock."""
        with self._lock:
            if bound <= self.lower:
                return False
            self.lower, self.witness = bound, witness
            self._improvements[threading.get_ident()] += 1
            return True

    def _report_coloring(self, colors: IntArray) -> None:
        self._run.report_coloring(colors)

    def _report_bound(self, bound: int, kind: str, vertices: IntArray) -> None:
        self._run.report_bound(bound, (kind, vertices))


class Scaled(Bounds):
    """The bounds of an instance without demands, with its scaled edges."""

    def __init__(self, instance: Instance, run: Run) -> None:
        super().__init__(instance.n, max(1, int(np.gcd.reduce(instance.edges[:, 2]))), run)
        self.edges = instance.edges // np.array([1, 1, self.unit])
        if instance.m:
            u, v, longest = self.edges[self.edges[:, 2].argmax()].tolist()
            self.prove(longest + 1, "edge", (u, v))
        else:
            self.prove(1, "vertex", (0,))
