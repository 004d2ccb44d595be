"""Networks of about 1,000 cells with a total demand of 50,000, and such networks with a planted optimum."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

import cdgp

RADII = {"sparse": 0.07, "dense": 0.3, "complete": 1.4}
"""Of the geometric kinds, in the unit square. The last is nearly complete."""
KINDS = ["hexagonal", *RADII]
CORE_CELLS, CORE_SECONDS = 6, 20
"""So small a core is proven within moments."""


def hexagonal(radius: int) -> cdgp.Instance:
    """Neighbors keep two channels apart, and a channel is reused as in clusters of seven cells."""
    cells = [(q, r) for q, r in product(range(-radius, radius + 1), repeat=2) if abs(q + r) <= radius]
    steps = ((u, v, a[0] - b[0], a[1] - b[1]) for (u, a), (v, b) in combinations(enumerate(cells), 2))
    return cdgp.Instance.from_edges(
        [(u, v, 1 + (square == 1)) for u, v, q, r in steps if (square := q * q + q * r + r * r) < 7]
    )


def drawn(kind: str, seed: int) -> cdgp.Instance:
    graph = hexagonal(18) if kind == "hexagonal" else cdgp.generate.geometric(1000, radius=RADII[kind], seed=seed)
    rng, separation = np.random.default_rng(seed), 5 if kind == "hexagonal" else 10
    demands = rng.multinomial(50_000, rng.dirichlet([3] * graph.n)).tolist()
    return replace(graph, demands=tuple(demands), separations=(separation,) * graph.n, name=f"{kind}-{seed}")


def planted(kind: str, seed: int) -> cdgp.Instance:
    """Return a network whose name ends in its optimum.

    A few heavy cells are solved to optimality. Each other cell keeps as much of its demand as then fits in their span.
    """
    network, rng = drawn(kind, seed), np.random.default_rng(seed)
    gaps, demand = np.diag(network.separations), np.array(network.demands)
    u, v, distance = network.edges.T
    gaps[u, v] = gaps[v, u] = distance
    core = [int((gaps @ demand * demand).argmax())]
    while len(core) < CORE_CELLS:
        pull = gaps[:, core] @ demand[core] * demand
        pull[core] = -1
        core.append(int(pull.argmax()))
    result = cdgp.solve(network.subgraph(network.labels[v] for v in core), time_limit=CORE_SECONDS)
    if not result.proven:
        raise SystemExit(f"the core of {network.name} stays open, so its optimum is unknown")
    is_free, kept, colors = np.ones((network.n, result.span), bool), np.zeros(network.n, int), np.arange(result.span)

    def place(v: int, color: int) -> None:
        near, kept[v] = np.flatnonzero(gaps[v]), kept[v] + 1
        is_free[near] &= abs(colors - color) >= gaps[v, near, None]

    for v in core:
        for color in result.colors[network.labels[v]]:
            place(v, color - 1)
    for v in rng.permutation(np.repeat(np.arange(network.n), demand - kept)).tolist():
        if is_free[v].any():
            place(v, int(is_free[v].argmax()))
    return replace(network, demands=tuple(kept.tolist()), name=f"planted-{network.name}-{result.span}")
