"""Simulated annealing over colors, for dense networks that are too large to anneal over their order.

There each cell has many that are much like it, so a plan is like a packing of spheres in space and color. The
placements are squeezed into less than the best span, and annealing removes most of the overlaps. Their order is then
packed into a valid plan.
"""

from typing import NamedTuple

import numpy as np

from cdgp.graphs.adjacency import Graph
from cdgp.native.arrays import LANES, Floats, Int32s
from cdgp.native.jit import random_state
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.heuristics import overlap_kernel as kernel
from cdgp.solvers.exact.demands.heuristics.annealing import can_anneal
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps

LARGEST_TABLE, FEWEST_NEIGHBORS = 128_000_000, 30
"""Cells times colors, at a byte each; and the mean degree below which few cells are alike."""
MOST_PATHS, PATH_SECONDS = 300_000_000, 3e-9
"""Of two edges, which are all looked at to find the similar cells; and the measured cost of one."""
SIMILAR_CELLS = 24
"""To which a placement may pass. More cost more than they gain."""
FIRST_SWEEPS, SWEEP_GROWTH = 100, 1.5
"""Of the coolings, each of which goes on from the last. A shorter one does not beat a greedy plan."""
SMALL_MISS, LARGE_MISS = 0.1, 0.4
"""Parts of the squeeze that the remaining overlaps undo, past which the next squeeze doubles or halves."""
HOT, COLD = 0.35, 0.1
"""In colors of overlap. Any hotter is a fluid, and any colder hardly moves."""
PENALTY, LAST_PENALTY, STIFFENING_PART, MULTIPLIER_RATE = 0.025, 2.0, 0.35, 0.2
"""For each placement too many or too few. It rises to the second in that last part of a cooling, and the multipliers
follow it at that rate. A low penalty lets the placements go where they fit best."""
SETTLING_SWEEPS, SWEEPS_BETWEEN_SORTS = 5, 8
"""Once the demands are met exactly; and before the placements are sorted by color again, which keeps them in cache."""
CHOICE_SECONDS, EDGE_SECONDS, ENTRY_SECONDS = 8e-9, 2e-9, 3e-10
"""Measured costs: of looking at a similar cell, of an edge in a move, and of clearing an entry of the table."""
_CACHE_LINE = 64


class _Coarse(NamedTuple):
    """A network whose gaps are counted in units, rounded up, so that none is too long for the kernel."""

    graph: Graph
    separation: IntArray
    similar: Int32s
    similar_gap: Int32s


def suits_overlaps(network: Cells) -> bool:
    degree = np.diff(network.graph.start)
    is_dense = degree.mean() >= FEWEST_NEIGHBORS and degree @ degree <= MOST_PATHS
    return bool(is_dense) and not can_anneal(network.n, network.total)


def anneal_overlaps(bounds: PlanBounds) -> Steps:
    """Anneal with ever longer coolings. The network must have no holes."""
    network, rng, sweeps, squeeze = bounds.cells, bounds.new_random(), float(FIRST_SWEEPS), options().squeeze
    unit = -(-network.longest // kernel.LONGEST_GAP)
    if network.n * (bounds.upper // unit) > LARGEST_TABLE:
        return
    coarse = _coarsened(network, unit)
    # Placements only drift along the span. A greedy plan leaves some cells to the end, so they start evenly spread.
    rank = np.arange(network.total) - network.first[network.owner]
    positions = (rank + rng.random(network.n)[network.owner]) / network.demand[network.owner]
    yield PATH_SECONDS * float(np.square(np.diff(network.graph.start)).sum())
    while True:
        best = bounds.upper
        span = max(bounds.lower, int(best * (1 - squeeze)))
        annealing = _Annealing(coarse, network.owner, positions, -(-span // unit), rng)
        yield from annealing.cool(int(sweeps))
        yield from annealing.meet_demands()
        miss = (bounds.offer_order(annealing.order).max() - span) / max(1, best - span)
        squeeze *= 2 if miss < SMALL_MISS else 0.5 if miss > LARGE_MISS else 1
        positions, sweeps = annealing.positions, sweeps * SWEEP_GROWTH
        yield network.packing_seconds


def _coarsened(network: Cells, unit: int) -> _Coarse:
    """Two cells are alike if their distances to all others are, by the sum of the squared differences."""
    from scipy.sparse import csr_array

    graph = network.graph._replace(distance=-(-network.graph.distance // unit))
    separation, owner = -(-network.separation // unit), np.repeat(np.arange(graph.n), np.diff(graph.start))
    gaps = csr_array((graph.distance, graph.neighbor, graph.start), (graph.n, graph.n), np.int32, copy=True)
    products = (gaps @ gaps).sorted_indices()
    # The matrix has no diagonal, where a cell is as far from itself as from the nearest.
    shared = products[owner, graph.neighbor] + 2 * graph.distance.max() * graph.distance
    slots = np.lexsort((products.diagonal()[graph.neighbor] - 2 * shared, owner))
    column = 1 + np.arange(len(owner)) - graph.start[owner]
    similar, gap = (np.repeat(own[:, None], SIMILAR_CELLS, axis=1) for own in (np.arange(graph.n), separation))
    slots, owner, column = (own[column < SIMILAR_CELLS] for own in (slots, owner, column))
    similar[owner, column], gap[owner, column] = graph.neighbor[slots], graph.distance[slots]
    return _Coarse(graph, separation, similar.astype(np.int32).ravel(), gap.astype(np.int32).ravel())


class _Annealing:
    def __init__(
        self, coarse: _Coarse, owner: IntArray, positions: Floats, span: int, rng: np.random.Generator
    ) -> None:
        """Start with each placement at its position, which is a part of the span."""
        self._graph, n = coarse.graph, coarse.graph.n
        # Rows that are an even number of cache lines long would compete for the same places in the cache.
        row = _CACHE_LINE * ((span + LANES) // _CACHE_LINE + 1 | 1)
        tent = np.arange(kernel.LONGEST_GAP + 1)[:, None] - abs(np.arange(LANES) - kernel.LONGEST_GAP)
        self._packing = kernel.Packing(
            span=span,
            row=row,
            width=SIMILAR_CELLS,
            separation=coarse.separation,
            overlap=np.zeros(n * row, np.uint8),
            tent=tent.clip(0).astype(np.uint8).ravel(),
            similar=coarse.similar,
            similar_gap=coarse.similar_gap,
            cell=owner.astype(np.int32),
            color=np.minimum(positions * span, span - 1).astype(np.int32),
            excess=np.zeros(n, np.int64),
            multiplier=np.zeros(n),
            noise=-rng.gumbel(size=kernel.DRAWS),
            random=random_state(int(rng.integers(2**31))),
        )
        self._sort()
        kernel.lay_out(self._graph, self._packing, 0, len(owner), True)

    @property
    def order(self) -> IntArray:
        self._sort()
        return self._packing.cell.astype(np.int64)

    @property
    def positions(self) -> Floats:
        """Return the positions of each cell's placements in turn."""
        p = self._packing
        return np.asarray((p.color[np.argsort(p.cell, kind="stable")] + 0.5) / p.span)

    def _sort(self) -> None:
        p = self._packing
        by_color = np.argsort(p.color, kind="stable")
        p.cell[:], p.color[:] = p.cell[by_color], p.color[by_color]

    def _sweep(self, choices: int, temperature: float, penalty: float) -> float:
        visited = kernel.sweep(self._graph, self._packing, choices, temperature, penalty)
        return CHOICE_SECONDS * choices * len(self._packing.cell) + EDGE_SECONDS * visited

    def cool(self, sweeps: int) -> Steps:
        p = self._packing
        yield ENTRY_SECONDS * len(p.overlap)
        for done, part in enumerate(np.linspace(0, 1, sweeps).tolist()):
            stiffness = max(0.0, 1 - (1 - part) / STIFFENING_PART)
            penalty = PENALTY * (LAST_PENALTY / PENALTY) ** stiffness
            yield self._sweep(p.width, HOT * (COLD / HOT) ** part, penalty)
            p.multiplier[:] += MULTIPLIER_RATE * penalty * p.excess
            if done % SWEEPS_BETWEEN_SORTS == 0:
                self._sort()

    def meet_demands(self) -> Steps:
        """Hand each placement that is too many to a cell that lacks one, at the color where that overlaps least."""
        p = self._packing
        rows = p.overlap.reshape(-1, p.row)[:, kernel.LONGEST_GAP :][:, : p.span]
        lacking = np.repeat(np.arange(len(rows)), (-p.excess).clip(0)).tolist()
        by_cell = np.lexsort((-rows[p.cell, p.color].astype(np.int64), p.cell))
        rank = np.arange(len(by_cell)) - np.searchsorted(p.cell[by_cell], p.cell[by_cell])
        spare = by_cell[rank < p.excess[p.cell[by_cell]]].tolist()
        for place in spare:
            kernel.lay_out(self._graph, p, place, place + 1, False)
        for place, v in zip(spare, lacking, strict=True):
            p.cell[place], p.color[place] = v, rows[v].argmin()
            kernel.lay_out(self._graph, p, place, place + 1, True)
        p.excess[:] = 0
        for _ in range(SETTLING_SWEEPS):
            yield self._sweep(1, COLD, 0.0)
