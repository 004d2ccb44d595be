"""Refutation by prices on cells, whose cost does not grow with their demands unless a search must follow.

A state has the earliest color of each cell, less the smallest of them, which is its *zero*. Every plan can
be made a walk from state to state that places each cell at least as often as it demands.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.certificates.budget import Budget, TooLarge
from cdgp.certificates.file import Reader, require
from cdgp.certificates.subgraph import Subgraph, edges_among
from cdgp.limits import MAX_DISTANCE
from cdgp.problem.instance import Instance, IntArray

# Any three numbers up to this add up within 64 bits.
_LARGEST = 2**61
_ENTRIES_AT_ONCE = 2**22
_LONGEST_OWN_GAP = 100
"""Times the longest distance. The states count a gap down, so a far longer one only makes a long chain of them."""
_BYTES_PER_STATE, _BYTES_PER_MOVE, _BYTES_PER_BATCH = 200, 80, 1000
"""A state's key; the tables of a move with their copies; and the arrays of a batch, however short."""


class _Moves(NamedTuple):
    """The arcs, as tables by state and cell. Where `first` is another cell, this cell waits for it and has no arc."""

    first: IntArray
    color: IntArray
    shift: IntArray
    target: IntArray


class _Prices(NamedTuple):
    price: IntArray
    potential: IntArray
    scale: int


def check_prices(instance: Instance, cells: list[int], span: int, proof: Reader) -> None:
    n, unit, scale = len(cells), proof.integer("unit", 1, MAX_DISTANCE), proof.integer("scale", 1, _LARGEST)
    require(n == len(set(cells)), "`vertices` repeats a cell")
    budget = proof.budget
    budget.reserve("the moves of a state", 16 * n**3)
    allowed = Subgraph(n, edges_among(instance, cells, budget), span, budget).matrix() // unit
    gap, price, last = proof.numbers(n * n).reshape(n, n), proof.numbers(n), (span - 1) // unit
    np.fill_diagonal(allowed, MAX_DISTANCE)
    require(((np.eye(n, dtype=np.int64) <= gap) & (gap <= allowed)).all(), "a gap is negative or beyond its distance")
    if gap.max() > _LONGEST_OWN_GAP * max(1, instance.max_distance, *(instance.separations or ())):
        raise TooLarge(f"a cell's own gap is over {_LONGEST_OWN_GAP} times the longest distance, the checker's limit")
    # A cell that is given more than its separation counts only once.
    demand = np.ones(n, np.int64)
    if instance.demands is not None and instance.separations is not None:
        is_kept = gap.diagonal() <= np.array(instance.separations)[cells] // unit
        demand = np.where(is_kept, np.array(instance.demands)[cells], 1)
    require(((price >= 0) & (price <= _LARGEST // demand.sum())).all(), "a price is negative or too large")
    require((last + 2 * int(gap.max())) * scale <= _LARGEST, "`scale` is too large")
    moves, potential = _explore(gap.astype(np.min_scalar_type(2 * int(gap.max()))), proof.numbers, budget)
    require(((potential >= -_LARGEST) & (potential <= _LARGEST)).all(), "a potential is too large")
    cheapest = np.minimum(moves.color * scale, moves.shift * scale + potential[moves.target]) - price
    require((potential[:, None] <= cheapest)[moves.first == np.arange(n)].all(), "a potential is above a walk's cost")
    if price @ demand + potential[0] <= last * scale:
        require(len(potential) * math.prod((demand + 1).tolist()) <= 2 * _LARGEST, "the prices leave room for a plan")
        _search(moves, demand, last, _Prices(price, potential, scale), budget)


def _first_cells(rows: NDArray[Any], children: NDArray[Any], gap: NDArray[Any]) -> IntArray:
    """Return, for each row and v, the earliest of v and the cells that could precede it and delay only themselves."""
    rank, pushed = rows.argsort(axis=1, kind="stable").argsort(axis=1), rows[:, :, None] + gap
    row, u, v = np.nonzero((rank[:, :, None] < rank[:, None, :]) & (pushed <= rows[:, None, :]))
    is_harmless = pushed[row, u] <= children[row, v]
    is_harmless[np.arange(len(u)), u] = True
    row, u, v = (column[is_harmless.all(axis=1)] for column in (row, u, v))
    earliest = rank.copy()
    np.minimum.at(earliest, (row, v), rank[row, u])
    return np.take_along_axis(rank.argsort(axis=1), earliest, axis=1)


def _explore(gap: NDArray[Any], read: Callable[[int], IntArray], budget: Budget) -> tuple[_Moves, IntArray]:
    """Build the state graph and read its potentials. States are numbered in the order of a breadth-first search.

    A state's potential is read before the state is explored, so a short file cannot cause a long search.
    """
    n, parts, done = len(gap), list[tuple[NDArray[Any], ...]](), 0
    states = [np.zeros(n, gap.dtype).tobytes()]
    number = {states[0]: 0}
    while batch := states[done : done + 1 + _ENTRIES_AT_ONCE // n**3]:
        potential, most = read(len(batch)), len(states) + len(batch) * n
        size = most * (_BYTES_PER_STATE + n * gap.itemsize) + (done + len(batch)) * n * _BYTES_PER_MOVE
        budget.reserve("the state graph", size + len(parts) * _BYTES_PER_BATCH)
        rows, done = np.frombuffer(b"".join(batch), gap.dtype).reshape(-1, n), done + len(batch)
        children = np.maximum(rows[:, None, :], rows[:, :, None] + gap)
        first, shift = _first_cells(rows, children, gap), children.min(axis=2)
        target, is_arc, found = np.zeros(rows.shape, np.int64), first == np.arange(n), []
        require(np.take_along_axis(is_arc, first, axis=1).all(), "a cell waits for one that waits")
        for child in map(np.ndarray.tobytes, (children - shift[:, :, None])[is_arc]):
            found.append(number.setdefault(child, len(states)))
            states += [child] if found[-1] == len(states) else []
        target[is_arc] = found
        parts.append((first, rows, shift, target, potential))
    *tables, potential = (np.concatenate(column).astype(np.int64) for column in zip(*parts, strict=True))
    return _Moves(*tables), potential


def _search(moves: _Moves, demand: IntArray, last: int, prices: _Prices, budget: Budget) -> None:
    """Search breadth first for a plan, with a layer for each placement, and raise Flaw if there may be one.

    A node is a key, of a state and the demands left, with the lowest color of its zero. The last color must lie above
    the zero by the price of those demands, plus the state's potential.
    """
    radix = len(moves.first) * np.cumprod([1, *(demand[:-1] + 1)])
    keys, zeros = np.array([radix @ demand]), np.zeros(1, np.int64)
    for waiting in reversed(range(int(demand.sum()))):
        found, size = [np.zeros((2, 0), np.int64)], 0
        for part in np.array_split(np.arange(len(keys)), 1 + len(keys) * len(demand) ** 2 // _ENTRIES_AT_ONCE):
            left = keys[part, None] // radix % (demand + 1)
            (node, v), worth, rest = np.nonzero(left), left @ prices.price, left @ radix
            state, zero = keys[part][node] % radix[0], zeros[part][node]
            while len(node):
                u = moves.first[state, v]
                is_placed = (u == v) & (zero + moves.color[state, u] <= last)
                require(waiting or not is_placed.any(), "the cells have a plan within the span")
                state, zero = moves.target[state, u], zero + moves.shift[state, u]
                ahead = worth[node] - prices.price[v] + prices.potential[state]
                is_kept = is_placed & (ahead <= (last - zero) * prices.scale)
                found.append(np.array([rest[node[is_kept]] - radix[v[is_kept]] + state[is_kept], zero[is_kept]]))
                # Sorting a layer takes two more copies of it.
                budget.reserve("a layer of the search", size := size + 3 * found[-1].nbytes + _BYTES_PER_BATCH)
                # A cell with demand left has its own branch. One without is placed again, and v is tried anew.
                goes_on = (u != v) & (left[node, u] == 0) & (zero <= last)
                node, v, state, zero = node[goes_on], v[goes_on], state[goes_on], zero[goes_on]
        keys, zeros = np.concatenate(found, axis=1)
        order = np.lexsort((zeros, keys))
        order = order[np.diff(keys[order], prepend=-1) != 0]
        keys, zeros = keys[order], zeros[order]
        if not len(keys):
            return
