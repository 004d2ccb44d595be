"""What the Python sides of the two CDCL solvers share: reading a coloring, the proof log and the work done."""

from typing import Any, ClassVar

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.cdcl.bookkeeping import CONFLICTS, LOGGED, WORK

WORK_SECONDS, CONFLICT_WORK, LEARNING_STEP_SECONDS = 5e-9, 1000, 5e-5
"""Measured costs: of an edge or watch visited, of a conflict in such visits, and of a call."""


class Driver:
    """Holds a kernel's state, which has the fields `low`, `counters`, `log` and `log_size`."""

    _state: Any
    _conflict_work: ClassVar[int]
    """What a conflict costs, counted in visits of an edge."""
    _charged = 0

    def colors(self) -> IntArray:
        """Return the coloring that the last step found."""
        return np.array(self._state.low[::2], np.int64)

    def take_log(self) -> IntArray | None:
        """Return the steps of the proof since the last call, or None if the log overflowed."""
        end, self._state.counters[LOGGED] = self._state.counters[LOGGED], 0
        return self._state.log[:end].copy() if end <= self._state.log_size else None

    def spent(self) -> float:
        """Return the work since the last call, in nominal seconds."""
        counters = self._state.counters
        work = int(counters[WORK] + self._conflict_work * counters[CONFLICTS])
        seconds, self._charged = (work - self._charged) * WORK_SECONDS + LEARNING_STEP_SECONDS, work
        return seconds
