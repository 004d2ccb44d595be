"""The prover for the rule `orders`, which logs a breadth-first branch and bound over vertex orders."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cdgp.certificates.orders import NEW
from cdgp.native.arrays import LANES
from cdgp.native.vectors import compiled, lane_type
from cdgp.solvers.exact.bandwidth.order_kernel import Search
from cdgp.solvers.exact.bandwidth.orders import LARGEST_CORE, OrderSearch
from cdgp.solvers.exact.proving import orders_kernel
from cdgp.solvers.exact.proving.task import Colorable, Prover, Refutation, Task

FIRST_TABLE, TABLE_STEP, LARGEST_TABLE = 10, 3, 22
"""Vertices in the table of tails. The checker builds it too, so it grows only when the proof does."""
CHILDREN_PER_ENTRY = 4
"""A proof with more rows than this for each entry of the table starts again with a larger one."""
TABLE_MEMORY, LAYER_MEMORY = 256 * 2**20, 384 * 2**20
"""Within what the checker allows."""
PAIRS_PER_STEP = 2**18
"""Rows times vertices between two looks at the other provers."""

Array = NDArray[Any]
_BYTES_BESIDE_A_ROW = 32


def kernels(dtype: str) -> tuple[Callable[..., tuple[int, int]], Callable[..., None]]:
    return compiled(orders_kernel.expand, dtype), compiled(orders_kernel.find_covers, dtype)


def prove_by_layers(task: Task) -> Prover:
    if len(task.vertices) > LARGEST_CORE:
        return None
    task = task.on(np.argsort(-(task.graph().matrix().astype(float) ** 2).sum(axis=1), kind="stable"))
    graph = task.graph()
    entry_bytes = LANES * np.dtype(lane_type(graph.span)).itemsize
    largest = min(graph.n, LARGEST_TABLE, (TABLE_MEMORY // entry_bytes).bit_length() - 1)
    for tabled in [*range(FIRST_TABLE, largest, TABLE_STEP), largest]:
        state = OrderSearch(graph.matrix(), graph.span, task.run.stop_flag, memory=0).state_with_table(tabled)
        most_rows = CHILDREN_PER_ENTRY << tabled if tabled < largest else 2**62
        if (steps := (yield from _layers(state, most_rows, task))) is not None:
            return Refutation(task.vertices, {"rule": "orders", "tabled": tabled}, steps)
    return None


def _layers(state: Search, most_rows: int, task: Task) -> Generator[None, None, list[Array] | None]:
    """Return the reasons of each layer, or None if the rows outgrow their limits."""
    expand, find_covers = kernels(state.rows.dtype.name)
    n, width = state.n, state.width
    rows, steps = state.rows[None, :width].copy(), []
    shift, batch = max(0, (n * state.span).bit_length() - orders_kernel.SUM_BITS), max(1, PAIRS_PER_STEP // n)
    reasons, born, keys = (
        np.empty(batch * n, np.int32),
        np.empty((batch * n, width), rows.dtype),
        np.empty(batch * n, np.int64),
    )
    for _ in range(n):
        parts, count = [], 0
        for start in range(0, len(rows), batch):
            pairs, children = expand(state, rows[start : start + batch].ravel(), shift, reasons, born.ravel(), keys)
            parts.append((reasons[:pairs].copy(), born[:children].copy(), keys[:children].copy()))
            count += children
            if count > most_rows or count * (born[0].nbytes + _BYTES_BESIDE_A_ROW) > LAYER_MEMORY:
                return None
            yield
        most_rows -= count
        own, rows, own_keys = map(np.concatenate, zip(*parts, strict=True))
        del parts
        cover = np.empty(count, np.int64)
        find_covers(
            rows.ravel(), width, own_keys, np.argsort(own_keys), np.empty_like(rows).ravel(), cover, task.run.stop_flag
        )
        task.run.check()
        is_kept = cover == np.arange(count)
        own[own == NEW] = np.where(is_kept, NEW, (np.cumsum(is_kept) - 1)[cover])
        steps.append(own)
        if not len(rows := rows[is_kept]):
            return steps
    raise Colorable
