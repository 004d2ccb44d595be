"""Both bounds of a run, in units of the distances' greatest common divisor."""

import threading
from collections.abc import Iterable

import numpy as np

from cdgp.instance import Instance, IntArray
from cdgp.run import Run


class Scaled:
    """Some optimal coloring uses only colors 1 + a multiple of the divisor: under equality because all
    differences are multiples, and otherwise because colors can be rounded down to those."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.unit = max(1, int(np.gcd.reduce(instance.edges[:, 2])))
        self.edges = instance.edges // np.array([1, 1, self.unit])
        self.lower = 0
        self.upper = 2**63 - 1
        self.colors = np.ones(instance.n, np.int64)
        self._run = run
        self._lock = threading.Lock()
        if instance.m:
            u, v, longest = self.edges[self.edges[:, 2].argmax()].tolist()
            self.prove(longest + 1, "edge", (u, v))
        else:
            self.prove(1, "vertex", (0,))

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    def offer(self, colors: IntArray) -> None:
        with self._lock:
            if colors.max() < self.upper:
                self._run.report_coloring((colors - 1) * self.unit + 1)
                self.colors, self.upper = colors.copy(), int(colors.max())

    def prove(self, bound: int, kind: str, vertices: Iterable[int]) -> None:
        with self._lock:
            if bound > self.lower:
                self._run.report_bound((bound - 1) * self.unit + 1, (kind, vertices))
                self.lower = bound
