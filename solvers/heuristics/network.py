"""An instance as the heuristics take it: cells that interfere, and a request for each color that a cell needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.errors import Refusal
from cdgp.graphs.adjacency import graph_of
from cdgp.native.arrays import Ints
from cdgp.problem.instance import Instance

_LARGEST_TABLE = 2**26
"""In entries, of which a heuristic has one for each cell and color."""


class Network(NamedTuple):
    """The cells that v interferes with are near[start[v]:start[v + 1]]. They include v if it has several requests."""

    cells: int
    requests: int
    start: Ints
    near: Ints
    distance: Ints
    demand: Ints
    separation: Ints
    """It is 0 for a cell with a single request."""
    cell_of: Ints
    """For each request. Those of a cell are consecutive."""
    unit: int
    """The common divisor of the distances, by which they are divided here. Only every unit-th color is needed."""


def network_of(instance: Instance) -> Network:
    demand = np.array(instance.demands or (1,) * instance.n, np.int64)
    separation = np.array(instance.separations or (0,) * instance.n, np.int64) * (demand > 1)
    u, v, d = instance.edges.T
    graph = graph_of(instance.n, instance.edges[(d > 0) & (demand[u] > 0) & (demand[v] > 0)])
    crowded = np.flatnonzero(separation)
    near = np.insert(graph.neighbor, graph.start[crowded], crowded)
    distance = np.insert(graph.distance, graph.start[crowded], separation[crowded])
    start = graph.start + np.concatenate([[0], np.cumsum(separation > 0)])
    cell_of = np.repeat(np.arange(instance.n), demand)
    unit = max(1, int(np.gcd.reduce(distance)))
    return Network(instance.n, len(cell_of), start, near, distance // unit, demand, separation // unit, cell_of, unit)


def longest_distance(network: Network) -> int:
    return int(network.distance.max(initial=0))


def interference(network: Network) -> NDArray[np.number]:
    """Return for each cell the sum of the distances to all requests that it interferes with."""
    owner = np.repeat(np.arange(network.cells), np.diff(network.start))
    return np.bincount(owner, network.distance * network.demand[network.near], network.cells)


def plain_bound(network: Network) -> int:
    """Return the span that a single edge or a single cell needs, below which a search is in vain."""
    return 1 + max(longest_distance(network), int(((network.demand - 1) * network.separation).max()))


def check_table(entries: int) -> None:
    if entries > _LARGEST_TABLE:
        cause = f"its table of cells and colors would have {entries:,} entries, and the limit is {_LARGEST_TABLE:,}"
        raise Refusal(f"the instance is too large for this heuristic: {cause}; use auto")
