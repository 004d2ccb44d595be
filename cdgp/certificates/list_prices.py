"""Refutation by prices that respect the lists of colors.

Hand out the colors from the highest down. A state says for how many more colors each cell must wait, so a plan is a
walk with one arc for each color. If each placement earns its cell's price and no walk earns what the demands cost,
there is no plan.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.certificates.budget import Budget
from cdgp.certificates.file import Reader, require
from cdgp.certificates.raster import highest_color, own_lists
from cdgp.certificates.subgraph import Subgraph, edges_among, palette
from cdgp.limits import MAX_DISTANCE, MAX_WALK_CELLS
from cdgp.problem.instance import Instance, IntArray

_LARGEST = 2**62
_STATES_AT_ONCE = 256
_BYTES_PER_STATE, _BYTES_PER_ARC, _BYTES_PER_BATCH, _BYTES_PER_ROW = 200, 80, 1000, 32


class _Arcs(NamedTuple):
    """The arcs of state s are those from start[s] on. Each places a set of cells, which may be empty."""

    start: IntArray
    placed: IntArray
    target: IntArray


def check_list_prices(instance: Instance, vertices: list[int], span: int | None, proof: Reader) -> None:
    """Check the prices of the first `priced` vertices. The others count only by their fixed colors."""
    require(len(vertices) == len(set(vertices)), "`vertices` repeats a cell")
    n, unit = proof.integer("priced", 1, min(len(vertices), MAX_WALK_CELLS)), proof.integer("unit", 1, MAX_DISTANCE)
    cells, budget = vertices[:n], proof.budget
    limits = [limit for limit in (span, highest_color(instance, cells, budget)) if limit is not None]
    require(limits, "the cells have colors without end")
    last, separation = min(limits), np.array(instance.separations or (0,) * instance.n)[cells]
    allowed = Subgraph(n, edges_among(instance, cells, budget), last, budget).matrix() // unit
    gap, price = proof.numbers(n * n).reshape(n, n), proof.numbers(n)
    np.fill_diagonal(allowed, MAX_DISTANCE)
    require(((np.eye(n, dtype=np.int64) <= gap) & (gap <= allowed)).all(), "a gap is negative or beyond its distance")
    left = np.array([(instance.demands[v] if instance.demands else 1) - len(own_lists(instance, v)[2]) for v in cells])
    # A cell that is given more than its separation counts only once.
    demand = np.where(gap.diagonal() <= separation // unit, left, np.minimum(left, 1))
    permitted = _permitted(instance, vertices, n, last, unit, budget)
    most_placements = n * len(permitted) + int(demand.sum()) + 1
    require(((price >= 0) & (price <= _LARGEST // most_placements)).all(), "a price is negative or too large")
    require(
        _richest(_explore(gap, budget), permitted, price, budget) < price @ demand, "the prices leave room for a plan"
    )


def _permitted(instance: Instance, vertices: list[int], n: int, last: int, unit: int, budget: Budget) -> IntArray:
    """Return, for each unit of colors up to the last, the set of the first n cells that may take one of them."""
    budget.reserve("the permitted colors", _BYTES_PER_ROW * last)
    edges = instance.edges[np.isin(instance.edges[:, :2], vertices).all(axis=1)]
    sets = np.zeros(-(-last // unit), np.int64)
    for bit, v in enumerate(vertices[:n]):
        is_free = np.zeros(last, bool)
        for low, high in palette(*own_lists(instance, v)[:2], last):
            budget.work(1)
            is_free[low - 1 : high] = True
        own = edges[(edges[:, :2] == v).any(axis=1)].tolist()
        for a, b, distance in [*own, (v, v, instance.separations[v] if instance.separations else 0)]:
            budget.tick()
            for color in instance.fixed[a + b - v] if instance.fixed else ():
                budget.work(1 + min(distance, last) // 1000)
                is_free[max(0, color - distance) : color + distance - 1] = False
        sets[np.flatnonzero(is_free) // unit] |= 1 << bit
    return sets


def _explore(gap: IntArray, budget: Budget) -> _Arcs:
    """Build the graph of the states. State 0 is the one in which no cell waits."""
    kind = np.min_scalar_type(int(gap.max()))
    states, parts, done, arcs = [np.zeros(len(gap), kind).tobytes()], list[tuple[IntArray, ...]](), 0, 0
    number = {states[0]: 0}
    while batch := states[done : done + _STATES_AT_ONCE]:
        rows = np.frombuffer(b"".join(batch), kind).reshape(len(batch), -1)
        source, placed, rows = _placements(rows, gap.astype(kind), budget)
        targets = []
        for after in map(np.ndarray.tobytes, rows - (rows > 0)):
            budget.work(1)
            targets.append(number.setdefault(after, len(states)))
            states += [after] if targets[-1] == len(states) else []
        parts.append((done + source, placed, np.array(targets)))
        done, arcs = done + len(batch), arcs + len(source)
        size = len(states) * (_BYTES_PER_STATE + len(states[0])) + arcs * _BYTES_PER_ARC
        budget.reserve("the state graph", size + len(parts) * _BYTES_PER_BATCH)
    source, placed, target = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(source, kind="stable")
    return _Arcs(np.searchsorted(source[order], np.arange(len(states))), placed[order], target[order])


def _placements(
    rows: NDArray[np.generic], gap: NDArray[np.generic], budget: Budget
) -> tuple[IntArray, IntArray, IntArray]:
    """List all sets of cells that can share a color after each row. Returns their rows, them, and the waits then."""
    source, placed, waits = np.arange(len(rows)), np.zeros(len(rows), np.int64), np.asarray(rows)
    for v in range(len(gap)):
        budget.reserve("the moves of some states", 2 * (3 * waits.nbytes + _BYTES_PER_STATE * len(waits)))
        is_ready = waits[:, v] == 0
        source, placed = np.append(source, source[is_ready]), np.append(placed, placed[is_ready] | 1 << v)
        waits = np.vstack([waits, np.maximum(waits[is_ready], gap[v])])
    return source, placed, waits


def _richest(arcs: _Arcs, permitted: IntArray, price: IntArray, budget: Budget) -> int:
    """Return the most that a walk from state 0 earns. Each round adds one higher color to the start of all walks."""
    earned, best = np.zeros(len(arcs.placed), np.int64), np.zeros(len(arcs.start), np.int64)
    for v, own in enumerate(price.tolist()):
        earned += own * (arcs.placed >> v & 1)
    for cells in permitted:
        budget.tick()
        best = np.maximum.reduceat(np.where(arcs.placed & ~cells, 0, earned + best[arcs.target]), arcs.start)
    return int(best[0])
