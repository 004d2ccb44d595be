"""DSATUR, after Brélaz: serve next the cell with the most colors barred, and give it its lowest free color."""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Bytes, Ints
from cdgp.native.jit import helper, kernel, stopped, unchecked
from cdgp.problem.instance import IntArray
from cdgp.run.run import Run
from cdgp.solvers.heuristics.network import Network, check_table, interference, plain_bound


class _State(NamedTuple):
    width: int
    barred: Bytes
    """A row of `width` colors for each cell."""
    lowest_free: Ints
    served: Ints
    first_request: Ints
    by_rank: Ints
    """The cells from the lightest to the heaviest, which breaks ties."""
    leaves: int
    tournament: Ints
    """A tree of maxima. The leaf of a cell with requests left is (its barred colors) * cells + (its rank), else -1."""
    colors: Ints


def dsatur(network: Network, run: Run) -> IntArray:
    """Return a color for each request. The table of barred colors is doubled until it holds them all."""
    cells, leaves = network.cells, 1 << (network.cells - 1).bit_length()
    by_rank = np.argsort(interference(network), kind="stable")
    width = 4 * plain_bound(network)
    while True:
        check_table(cells * width)
        tournament = np.full(2 * leaves, -1)
        tournament[leaves + by_rank] = np.where(network.demand[by_rank] > 0, np.arange(cells), -1)
        state = _State(
            width=width,
            barred=np.zeros(cells * width, np.uint8),
            lowest_free=np.ones(cells, np.int64),
            served=np.zeros(cells, np.int64),
            first_request=np.cumsum(network.demand) - network.demand,
            by_rank=by_rank,
            leaves=leaves,
            tournament=tournament,
            colors=np.zeros(network.requests, np.int64),
        )
        if _color(network, state, run.stop_flag):
            return state.colors
        run.check()
        width *= 2


@helper
def _set_leaf(s: _State, cell: int, key: int) -> None:
    node = s.leaves + cell
    s.tournament[node] = key
    while node > 1:
        node >>= 1
        s.tournament[node] = max(s.tournament[2 * node], s.tournament[2 * node + 1])


@kernel
def _color(network: Network, state: _State, stop: Bytes) -> bool:
    """Returns False if the table is too narrow, or the run has ended."""
    g, s = unchecked(network), unchecked(state)
    for node in range(s.leaves - 1, 0, -1):
        s.tournament[node] = max(s.tournament[2 * node], s.tournament[2 * node + 1])
    for _ in range(g.requests):
        cell = s.by_rank[s.tournament[1] % g.cells]
        color = s.lowest_free[cell]
        # Compared with 1, or LLVM would turn the loop into a call of strlen, which kernels cannot link to.
        while s.barred[cell * s.width + color] == 1:
            color += 1
        s.lowest_free[cell] = s.colors[s.first_request[cell] + s.served[cell]] = color
        s.served[cell] += 1
        if s.served[cell] == g.demand[cell]:
            _set_leaf(s, cell, -1)
        for slot in range(g.start[cell], g.start[cell + 1]):
            other, d, newly_barred = g.near[slot], g.distance[slot], 0
            # The last color of a row stays free, and so ends the scan above.
            if color + d >= s.width or stopped(stop):
                return False
            if s.served[other] < g.demand[other]:
                for place in range(other * s.width + max(1, color - d + 1), other * s.width + color + d):
                    newly_barred += 1 - s.barred[place]
                    s.barred[place] = 1
                _set_leaf(s, other, s.tournament[s.leaves + other] + newly_barred * g.cells)
    return True
