"""CaDiCaL under a clock. It cannot be interrupted, so it runs in budgets of conflicts."""

import time
from collections.abc import Iterable
from typing import Self

from cdgp.run import Run

_LONGEST_SLICE_SECONDS = 8.0


class Cadical:
    def __init__(self, run: Run) -> None:
        from pysat.solvers import Cadical195

        self._solver = Cadical195()
        self._solver.configure({"seed": run.seed % 2_000_000_000})
        self._run = run
        self._conflicts_per_second = 1000.0

    def add(self, clauses: Iterable[list[int]]) -> None:
        self._run.check()
        for clause in clauses:
            self._solver.add_clause(clause)

    def solve_slice(self) -> bool | None:
        """Search for about one slice of time; None when that decided nothing."""
        self._run.check()
        # Each pause costs CaDiCaL some of its stride, so slices lengthen; Ctrl-C has to wait for one.
        seconds = min(max(1.0, self._run.elapsed / 2), _LONGEST_SLICE_SECONDS, self._run.remaining / 2)
        budget = max(50, int(self._conflicts_per_second * seconds))
        self._solver.conf_budget(budget)
        began = time.perf_counter()
        answer: bool | None = self._solver.solve_limited()
        if answer is None:
            measured = budget / (time.perf_counter() - began)
            self._conflicts_per_second = min(measured, 4 * self._conflicts_per_second)
        return answer

    def model(self) -> list[int]:
        return list(self._solver.get_model())

    @property
    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._solver.delete()
