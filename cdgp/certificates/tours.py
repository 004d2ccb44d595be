"""Refutation by prices on a wide core, in a relaxation that remembers only the last one or two placements."""

from itertools import product

import numpy as np

from cdgp.certificates.file import Reader, require
from cdgp.certificates.subgraph import Subgraph, edges_among
from cdgp.limits import MAX_DISTANCE
from cdgp.problem.instance import Instance, IntArray

# A few sums of numbers up to this, and a scale times a gap, stay within 64 bits.
_LARGEST = 2**30
_TABLES_OF_PAIRS = 8
"""The arrays with an entry for each pair of cells that exist at one time."""


def check_tours(instance: Instance, cells: list[int], span: int, proof: Reader) -> None:
    unit, scale = proof.integer("unit", 1, MAX_DISTANCE), proof.integer("scale", 1, _LARGEST)
    n, memory, budget = len(cells), proof.integer("memory", 1, 2), proof.budget
    require(n == len(set(cells)), "`vertices` repeats a cell")
    budget.reserve("the moves", 8 * _TABLES_OF_PAIRS * n**2)
    gap = Subgraph(n, edges_among(instance, cells, budget), span, budget).matrix() // unit
    demand = np.ones(n, np.int64)
    if instance.demands is not None and instance.separations is not None:
        separation = np.array(instance.separations)[cells]
        demand = np.where(separation > 0, np.array(instance.demands)[cells], 1)
        np.fill_diagonal(gap, np.where(demand > 1, separation // unit, 0))
    # A cell that is placed once never follows itself.
    np.fill_diagonal(gap, np.where(demand > 1, gap.diagonal(), gap.max()))
    require(gap.max() <= _LARGEST, "`unit` is too small")
    shape = (n, n, int(gap.max()) + 1) if memory == 2 else (n,)
    budget.reserve("the potentials", 3 * 8 * int(np.prod(shape, dtype=object)))
    price, potential = proof.numbers(n), proof.numbers(int(np.prod(shape))).reshape(shape)
    for numbers in price, potential:
        require(numbers.min() >= -_LARGEST and numbers.max() <= _LARGEST, "a price or a potential is too large")
    if memory == 1:
        _check_moves(potential, price, scale * gap, potential)
    for earlier, lag in product(range(n), range(shape[-1])) if memory == 2 else ():
        budget.tick()
        last = np.flatnonzero(gap[earlier] <= lag)
        step = np.maximum(gap[last], gap[earlier] - lag)
        _check_moves(potential[earlier, last, lag], price, scale * step, potential[last[:, None], np.arange(n), step])
    length = int(price @ demand) - int(price.max()) - int(np.ptp(potential))
    require(length > scale * ((span - 1) // unit), "the prices leave room for a plan")


def _check_moves(before: IntArray, price: IntArray, step: IntArray, after: IntArray) -> None:
    """Check the moves from some states, with a row for each state and a column for each next cell."""
    require((before[:, None] + price <= step + after).all(), "a move costs less than its price")
