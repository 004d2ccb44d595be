"""The Python side of the search over runs, which sets up its kernel and runs it in steps."""

from collections.abc import Generator

import numpy as np

from cdgp.native.arrays import Bytes
from cdgp.native.jit import repeated
from cdgp.native.vectors import compiled, new_lanes, width_for
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth.dolls import kernel
from cdgp.solvers.exact.shared.outcomes import COLORED, UNDECIDED

NODES_PER_STEP = 300_000
"""A few milliseconds between two looks at the other strategies."""
NODE_SECONDS, ROW_BYTE_SECONDS, CALL_SECONDS = 2e-8, 5e-11, 1.5e-5
"""Measured costs."""


class RunSearch:
    """Finds the runs in which each vertex keeps to a limit on its color, less the credit of those before it."""

    def __init__(self, distance: IntArray, price: IntArray, stop: Bytes) -> None:
        """Set up the search. The distances are scaled like the prices."""
        self._n, self._stop, width = len(price), stop, width_for(len(price))
        # Colors and needs each get half of a lane. A need is cut to fit, but never that of a run's last position.
        reach = self._n * int(distance.max()) + 2 * int(np.ptp(price))
        dtype = "uint16" if 2 * reach < np.iinfo("uint16").max else "uint64"
        never = min(int(np.iinfo(dtype).max), 2**62)
        lanes, rows, need = (new_lanes(dtype, self._n * width, never) for _ in range(3))
        self._distance, self._rows, self._need = (table.reshape(self._n, width) for table in (lanes, rows, need))
        self._distance[:, : self._n] = distance
        np.fill_diagonal(self._distance, never)
        room, credit, order, uses = np.zeros((4, self._n), np.int64)
        counters = np.zeros(kernel.COUNTERS, np.int64)
        self._state = kernel.Runs(width, never - 1, lanes, price, rows, need, room, credit, order, uses, counters)
        self._advance = repeated(compiled(kernel.advance, dtype))
        self._node_seconds = NODE_SECONDS + ROW_BYTE_SECONDS * self._rows[0].nbytes

    def limit(self, limits: IntArray) -> None:
        """Set the limits by position and vertex, and with them the length of a run. Those of position 0 are ignored."""
        state, length = self._state, len(limits)
        state.counters[kernel.LENGTH], state.room[:length] = length, limits.max(axis=1)
        self._need[:length, : self._n] = np.minimum(state.room[:length, None] - limits, state.ceiling // 2)

    def start(self, first: int, credit: int) -> None:
        state = self._state
        state.order[:2], state.credit[1], state.counters[kernel.PLACED] = (first, kernel.NONE), credit, 1
        self._rows[1] = self._distance[first]

    def withdraw(self, credit: int) -> None:
        """Take this much from the credit of the search that is under way."""
        self._state.credit[:] -= credit

    def step(self, wanted: int = 1) -> tuple[int, float]:
        """Go on for one step, or until so many runs are found in it. Returns the outcome and the nominal seconds."""
        counters = self._state.counters
        counters[kernel.RUNS_WANTED], counters[kernel.NODES] = wanted, 0
        outcome = self._advance(self._state, NODES_PER_STEP, self._stop)
        return outcome, CALL_SECONDS + self._node_seconds * int(counters[kernel.NODES])

    def find(self, wanted: int = 1) -> Generator[float, None, bool]:
        """Go on until so many runs are found in one step, or none is left. Returns whether it was the former."""
        outcome = UNDECIDED
        while outcome == UNDECIDED:
            outcome, seconds = self.step(wanted)
            yield seconds
        return outcome == COLORED

    def found(self) -> tuple[IntArray, IntArray]:
        """Return the vertices of the last run, and their scaled colors from 0."""
        order = self._state.order[: self._state.counters[kernel.LENGTH]].copy()
        return order, np.append(0, self._rows[np.arange(1, len(order)), order[1:]].astype(np.int64))

    def take_uses(self) -> IntArray:
        """Return how many steps of the runs since the last call began or ended at each vertex."""
        uses = self._state.uses.copy()
        self._state.uses[:] = 0
        return uses
