"""The Philadelphia instances P1 to P9: 21 hexagonal cells with demands."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cdgp.problem.instance import Instance

_ROWS = ((3, 5), (0, 7), (-1, 6), (4, 3))
"""Each row of cells: where its first cell lies, in half widths of a cell, and the number of its cells."""
_SEPARATION = 5
_FIRST_DEMANDS = (8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8)
_SECOND_DEMANDS = (5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25)
_EVEN_DEMANDS = (20,) * 21


class _Network(NamedTuple):
    """The reuse distances are squared, in widths of a cell, which makes them whole numbers."""

    demands: tuple[int, ...]
    same_channel_from: int
    adjacent_channel_from: int = 3


_NETWORKS = {
    "P1": _Network(_FIRST_DEMANDS, 12),
    "P2": _Network(_FIRST_DEMANDS, 7),
    "P3": _Network(_SECOND_DEMANDS, 12),
    "P4": _Network(_SECOND_DEMANDS, 7),
    "P5": _Network(_EVEN_DEMANDS, 12),
    "P6": _Network(_EVEN_DEMANDS, 7),
    "P7": _Network(tuple(2 * demand for demand in _FIRST_DEMANDS), 12),
    "P8": _Network(_FIRST_DEMANDS, 12, adjacent_channel_from=4),
    "P9": _Network(tuple(4 * demand for demand in _FIRST_DEMANDS), 12),
}


def members() -> dict[str, Callable[[], Instance]]:
    return {name: partial(_instance, network) for name, network in _NETWORKS.items()}


def _instance(network: _Network) -> Instance:
    cells = [(first + 2 * place, row) for row, (first, count) in enumerate(_ROWS) for place in range(count)]
    edges = []
    for (u, a), (v, b) in combinations(enumerate(cells), 2):
        # Rows lie half the root of 3 apart.
        square = ((a[0] - b[0]) ** 2 + 3 * (a[1] - b[1]) ** 2) // 4
        if square < network.same_channel_from:
            edges.append((u, v, 2 if square < network.adjacent_channel_from else 1))
    labels = tuple(range(1, len(cells) + 1))
    return Instance(labels, np.array(edges), demands=network.demands, separations=(_SEPARATION,) * len(cells))
