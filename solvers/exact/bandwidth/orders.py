"""The Python side of the branch and bound over vertex orders, which sets up `order_kernel` and runs it in steps."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.native.arrays import LANES, Bytes
from cdgp.native.jit import random_state, repeated
from cdgp.native.vectors import compiled, lane_type, new_lanes, width_for
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth import order_kernel as kernel
from cdgp.solvers.exact.bandwidth import order_memo
from cdgp.solvers.exact.bandwidth.order_kernel import SAMPLES

GUIDED_CORE_MEMORY = 256 * 2**20
"""In bytes. Together the searches of a run on one thread stay under 1 GiB."""
LARGEST_CORE = 2048
"""Vertices. The rows of a search take the square of this."""
FIRST_TABLE = 13
"""Vertices in the first table of tails, which takes as long to fill as the search to set up."""
TABLE_LEAD = 2
"""The table has up to 2 to this power entries for each node so far; an entry costs a sixth of a node."""
NODES_PER_STEP = 50_000
"""A few milliseconds between two looks at the other strategies."""
NODE_SECONDS, TABLE_ENTRY_SECONDS, ORDER_STEP_SECONDS = 1.3e-7, 2e-8, 1e-5
"""Measured costs."""
MOST_BUCKETS, BYTES_PER_BUCKET = 2**20, 128
"""More buckets than this leave the processor's cache without shortening any."""
ROWS_PER_SUBSET = 64
"""The memo of a small core needs no more than this for each set of placed vertices."""

_VERTEX_KEYS = np.random.default_rng(0).integers(0, 2**62, LARGEST_CORE)


class Kernels(NamedTuple):
    fill_tails: Callable[..., None]
    advance: Callable[..., int]


def kernels(dtype: str) -> Kernels:
    return Kernels(compiled(kernel.fill_tails, dtype), repeated(compiled(kernel.advance, dtype)))


class OrderSearch:
    """Enumerates the colorings within a span of the graph with this distance matrix. List the heavy vertices first."""

    def __init__(self, matrix: IntArray, span: int, stop: Bytes, memory: int = GUIDED_CORE_MEMORY) -> None:
        """Set up the search. The memo and the table of tails may each take half of `memory`."""
        self._n = n = len(matrix)
        self._stop, self._dtype = stop, lane_type(span)
        self._kernels = kernels(self._dtype)
        width = width_for(n)
        distance = self._lanes(width * width, 0)
        distance.reshape(width, width)[:n, :n] = np.minimum(matrix, span)
        rows = self._lanes((width + 1) * width, 0)
        rows[:n] = 1
        self._memo = self._empty_memo(width, memory)
        self._state = kernel.Search(
            n=n,
            width=width,
            span=span,
            distance=distance,
            deadline=self._lanes(width, 0),
            twin=_twins(matrix),
            tails=self._lanes(LANES, 0),
            tabled=0,
            rows=rows,
            choices=np.zeros(width * width, np.int32),
            cursor=np.zeros(width + 1, np.int64),
            choice_end=np.zeros(width + 1, np.int64),
            color=self._lanes(width, 0),
            samples=self._lanes(SAMPLES * width),
            vertex_key=_VERTEX_KEYS[:width] * (np.arange(width) < n),
            set_key=np.zeros(width + 1, np.int64),
            counters=np.zeros(kernel.COUNTERS, np.int64),
            random=random_state(0),
        )
        self._affordable_table = max(1, (memory // 2 // (LANES * rows.itemsize)).bit_length() - 1)
        self._charged_nodes, self._nodes_before_growing, self._table_seconds = 0, 0, 0.0
        self._build_table(min(self._largest_table, FIRST_TABLE))
        self.narrow(span)

    @property
    def _largest_table(self) -> int:
        return min(self._n, self._affordable_table)

    def _empty_memo(self, width: int, memory: int) -> order_memo.Memo:
        subsets, affordable = 1 << self._n, max(1, memory // BYTES_PER_BUCKET)
        buckets = min(subsets, MOST_BUCKETS, 1 << affordable.bit_length() - 1)
        row_bytes = width * np.dtype(self._dtype).itemsize
        capacity = min(memory // 2 // row_bytes, ROWS_PER_SUBSET * subsets, order_memo.MOST_ROWS)
        return order_memo.Memo(
            width=width,
            buckets=buckets,
            capacity=capacity,
            bucket=np.zeros(order_memo.BUCKET_FIELDS * buckets, np.int32),
            rows=self._lanes(capacity * width),
            spare=np.zeros(order_memo.SIZE_CLASSES, np.int32),
            next_spare=np.empty(capacity // order_memo.SMALLEST_ROOM + 1, np.int32),
            first_unused=np.array([order_memo.SMALLEST_ROOM]),
        )

    def _lanes(self, size: int, value: int | None = None) -> NDArray[Any]:
        return new_lanes(self._dtype, size, value)

    def _build_table(self, size: int) -> None:
        self._state = self._state._replace(tails=self._lanes(LANES << size), tabled=size)
        self._kernels.fill_tails(self._state.tails, self._state.distance, self._state.width, size)
        self._table_seconds += (1 << size) * TABLE_ENTRY_SECONDS

    def state_with_table(self, size: int) -> kernel.Search:
        """Return the kernel's state with a table of this size, so that a prover can search by the same rules."""
        self._build_table(size)
        return self._state

    def narrow(self, span: int) -> None:
        """Start again under a span that is no larger. What failed before still fails, so the memo is kept."""
        self._state = state = self._state._replace(span=span)
        state.deadline[:] = span
        # A coloring can be reflected, so vertex 0 may stay in the lower half. No twin goes before it.
        state.deadline[0] = (span + 1) // 2
        state.counters[[kernel.DEPTH, kernel.FRUITFUL_DEPTHS, kernel.COLORINGS]] = state.cursor[0] = 0
        firsts = np.flatnonzero(state.twin < 0)
        state.choices[: len(firsts)], state.choice_end[0] = firsts, len(firsts)

    def add_vertex(self, matrix: IntArray) -> None:
        """Start again on a matrix that has one more vertex, as its last. The rows must have a free lane for it.

        A state that failed without the vertex fails with it. The vertex has no part in the hash, so the memo finds
        those states, and the search only revisits the few that led to colorings. If that takes long, the table of tails
        grows to cover the vertex.
        """
        self._n = n = len(matrix)
        self._state = state = self._state._replace(n=n, twin=_twins(matrix))
        state.distance.reshape(state.width, state.width)[:n, :n] = np.minimum(matrix, state.span)
        state.rows[:n], self._nodes_before_growing = 1, int(state.counters[kernel.NODES])
        self.narrow(state.span)

    def shuffle(self, depth: int, rng: np.random.Generator) -> None:
        """Branch in random order down to this depth. Call this before the search starts."""
        state = self._state
        state.counters[kernel.SHUFFLED_DEPTH], state.random[0] = depth, rng.integers(2**63)
        rng.shuffle(state.choices[: state.choice_end[0]])

    def advance(self, colorings: int = 1) -> int:
        """Search for one step, or until this many colorings are known.

        The table of tails grows whenever the search has cost as much as a larger table would.
        """
        state = self._state
        searched = int(state.counters[kernel.NODES]) - self._nodes_before_growing
        larger = min(self._largest_table, searched.bit_length() + TABLE_LEAD)
        if larger > state.tabled + 1 or state.tabled < larger == self._largest_table:
            self._build_table(larger)
        nodes = min(NODES_PER_STEP, 1 << self._state.tabled)
        return self._kernels.advance(self._state, self._memo, nodes, colorings, self._stop)

    @property
    def colorings(self) -> int:
        """The number of colorings that were found since the last start."""
        return int(self._state.counters[kernel.COLORINGS])

    def samples(self) -> IntArray:
        """A uniform sample of the colorings that were found, with one in each row."""
        rows = self._state.samples.reshape(SAMPLES, -1)
        return rows[: self.colorings, : self._n].astype(np.int64)

    def spent(self) -> float:
        """Return the work since the last call in nominal seconds, which are counted and do not depend on the clock."""
        nodes = int(self._state.counters[kernel.NODES])
        seconds = (nodes - self._charged_nodes) * NODE_SECONDS + self._table_seconds + ORDER_STEP_SECONDS
        self._charged_nodes, self._table_seconds = nodes, 0.0
        return seconds


def _twins(matrix: IntArray) -> IntArray:
    """Return, for each vertex, the nearest earlier one that it can trade colors with, or -1."""
    twin, last_alike = np.full(len(matrix), -1), dict[bytes, int]()
    for v, row in enumerate(np.sort(matrix, axis=1)):
        u = last_alike.get(row.tobytes(), -1)
        if u >= 0 and np.count_nonzero(matrix[u] != matrix[v]) == (2 if matrix[u, v] else 0):
            twin[v] = u
        last_alike[row.tobytes()] = v
    return twin
