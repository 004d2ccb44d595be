"""Seeded instances of many shapes, sizes and ranges of distances."""

from collections.abc import Callable
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
from common import PROBLEMS
from scipy.spatial import Delaunay

import cdgp

Pairs = list[tuple[int, int]]
Rng = np.random.Generator
LONGEST_DISTANCES = [1, 3, 10, 30, 100, 1000, 10**6, 10**9]


def _size(rng: Rng, smallest: int, largest: int) -> int:
    return int(smallest * (largest / smallest) ** rng.random())


def _seed(rng: Rng) -> int:
    return int(rng.integers(2**31))


def _ring(vertices: list[int]) -> Pairs:
    return list(pairwise([*vertices, vertices[0]]))


def sparse(rng: Rng) -> Pairs:
    n = _size(rng, 15, 1500)
    return list(nx.gnm_random_graph(n, int(n * rng.uniform(1, 3)), _seed(rng)).edges)


def dense(rng: Rng) -> Pairs:
    return list(nx.gnp_random_graph(_size(rng, 8, 40), rng.uniform(0.3, 1), _seed(rng)).edges)


def planar(rng: Rng) -> Pairs:
    triangles = Delaunay(rng.random((_size(rng, 15, 1000), 2))).simplices.tolist()
    kept = rng.choice([0.5, 0.7, 1])
    return [pair for pair in sorted({(min(p), max(p)) for t in triangles for p in _ring(t)}) if rng.random() < kept]


def grid(rng: Rng) -> Pairs:
    lattice = nx.grid_2d_graph(_size(rng, 3, 12), _size(rng, 5, 60), periodic=rng.random() < 0.5)
    return list(nx.convert_node_labels_to_integers(lattice).edges)


def hubs(rng: Rng) -> Pairs:
    n = _size(rng, 15, 1500)
    if rng.random() < 0.7:
        return list(nx.barabasi_albert_graph(n, int(rng.integers(2, 4)), _seed(rng)).edges)
    return list(nx.wheel_graph(n).edges)


def cycles(rng: Rng) -> Pairs:
    """One long cycle, with up to a few chords."""
    n = _size(rng, 15, 3000)
    chords = [tuple(rng.choice(n, 2, replace=False).tolist()) for _ in range(rng.choice([0, 0, 1, 3, 8]))]
    return [*_ring(list(range(n))), *chords]


def blocks(rng: Rng) -> Pairs:
    """Cycles and cliques that hang from one hub, from each other at random, or in a chain."""
    pairs, n, largest, style = list[tuple[int, int]](), 1, int(rng.choice([3, 5, 9, 20])), rng.integers(3)
    for _ in range(_size(rng, 2, 300)):
        size = int(rng.integers(2, largest + 1))
        members = [(0, int(rng.integers(n)), n - 1)[style], *range(n, n + size - 1)]
        pairs += combinations(members, 2) if size < 7 and rng.random() < 0.3 else _ring(members)
        n += size - 1
    return pairs


def trees(rng: Rng) -> Pairs:
    """Deep or bushy, with up to a few more edges."""
    n, reach = _size(rng, 30, 5000), int(rng.choice([1, 3, 30, 5000]))
    more = [tuple(rng.choice(n, 2, replace=False).tolist()) for _ in range(rng.choice([0, 1, 5]))]
    return [*((int(rng.integers(max(0, v - reach), v)), v) for v in range(1, n)), *more]


FAMILIES: list[Callable[[Rng], Pairs]] = [sparse, dense, planar, grid, hubs, cycles, blocks, trees]


def drawn(seed: int) -> cdgp.Instance:
    """Most instances under equality hide a coloring, since nearly all others fail at a short cycle."""
    rng, family = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)]
    problem, longest = PROBLEMS[seed // len(FAMILIES) % len(PROBLEMS)], int(rng.choice(LONGEST_DISTANCES))
    u, v = np.unique(np.sort([(0, 1), *family(rng)]), axis=0).T
    spread = rng.choice(["even", "close", "scales"]) if problem == "mingeq" or rng.random() < 0.25 else "hidden"
    hidden = rng.integers(0, longest + 1, v.max() + 1)
    distances = {
        "even": rng.integers(1, longest + 1, len(u)),
        "close": rng.integers((longest + 1) // 2, longest + 1, len(u)),
        "scales": np.rint(longest ** rng.random(len(u))).astype(np.int64),
        "hidden": np.abs(hidden[u] - hidden[v]),
    }[spread]
    edges = zip(u.tolist(), v.tolist(), distances.tolist(), strict=True)
    return cdgp.Instance.from_edges(edges, problem, name=f"{family.__name__}-{spread}-{longest}-{seed}")
