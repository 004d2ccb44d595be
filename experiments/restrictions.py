"""Seeded instances under the restrictions that planners have: networks with demands, and the graphs of families.py."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np
from families import FAMILIES, Rng

import cdgp

LONGEST_DISTANCES = [1, 3, 10, 30]
"""A list names each of its colors, so longer distances come only with a raster."""
Restriction = Callable[[cdgp.Instance, cdgp.Result, Rng], cdgp.Instance]
"""It is given a quick coloring of the plain instance, whose span says which colors matter."""


def hexagons(rng: Rng) -> cdgp.Instance:
    rings, most = int(rng.integers(1, 4)), int(rng.choice([2, 4, 9, 20]))
    cells = [(q, r, -q - r) for q in range(-rings, rings + 1) for r in range(-rings, rings + 1) if abs(q + r) <= rings]
    hops = {(u, v): int(np.abs(np.subtract(a, b)).max()) for (u, a), (v, b) in combinations(enumerate(cells), 2)}
    edges, demands = [(*pair, 3 - k) for pair, k in hops.items() if k < 3], rng.integers(1, most + 1, len(cells))
    return cdgp.Instance.from_edges(edges, vertices=range(len(cells)), demands=demands, separations=rng.integers(2, 6))


def towers(rng: Rng) -> cdgp.Instance:
    graph = cdgp.generate.geometric(int(rng.integers(8, 60)), seed=int(rng.integers(2**31)))
    if (most := int(rng.choice([1, 1, 3, 6]))) == 1:
        return graph
    return replace(graph, demands=rng.integers(1, most + 1, graph.n).tolist(), separations=(10,) * graph.n)


def graph(rng: Rng) -> cdgp.Instance:
    """A quarter of them are posed under equality, and hide a coloring."""
    u, v = np.unique(np.sort([(0, 1), *FAMILIES[rng.integers(len(FAMILIES))](rng)]), axis=0).T
    longest, problem = int(rng.choice(LONGEST_DISTANCES)), "mineq" if rng.random() < 0.25 else "mingeq"
    hidden = rng.integers(0, longest + 1, v.max() + 1)
    distances = np.abs(hidden[u] - hidden[v]) if problem == "mineq" else rng.integers(1, longest + 1, len(u))
    return cdgp.Instance.from_edges(zip(u.tolist(), v.tolist(), distances.tolist(), strict=True), problem)


def _some(colors: range, share: float, rng: Rng) -> tuple[int, ...]:
    return tuple(color for color in colors if rng.random() < share)


def _for_some(n: int, share: float, colors: range, rng: Rng) -> list[range | None]:
    return [colors if rng.random() < share else None for _ in range(n)]


def blocked(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    start = int(rng.integers(1, quick.span + 1))
    colors = {*range(start, start + 1 + quick.span // 12), *_some(range(1, quick.span), 0.08, rng)}
    return replace(plain, blocked=(tuple(sorted(colors)),) * plain.n)


def border(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return replace(plain, blocked=_for_some(plain.n, 0.4, range(1, 2 + quick.span // 4), rng))


def fixed(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    plan = (np.atleast_1d(own).tolist() for own in quick.colors.values())
    return replace(plain, fixed=[[c for c in own if 4 * c <= 3 * quick.span and rng.random() < 0.15] for own in plan])


def shifted(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return replace(plain, blocked=(range(1, int(rng.choice([2, 6, 128, 1000]))),) * plain.n)


def raster(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    """Frequencies, of which a few may be missing."""
    first, step = int(rng.choice([1, 935_200, 935_200_000])), int(rng.choice([2, 25, 200, 200_000]))
    colors = _some(range(first, first + 2 * step * quick.span, step), rng.choice([0.9, 1]), rng)
    separations = plain.separations and [step * own for own in plain.separations]
    return replace(plain, edges=plain.edges * (1, 1, step), separations=separations, allowed=(colors,) * plain.n)


def capped(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    """Does it fit? All vertices, or only some, must stay within a band."""
    band = range(1, 1 + max(1, int(quick.span * rng.uniform(0.7, 1))))
    return replace(plain, allowed=_for_some(plain.n, rng.choice([0.5, 1]), band, rng))


def scattered(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return replace(plain, allowed=[_some(range(1, 2 * quick.span), 0.7, rng) for _ in range(plain.n)])


RESTRICTIONS: list[Restriction] = [blocked, border, fixed, shifted, raster, capped, scattered]
SHAPES = [hexagons, towers, graph]


def drawn(seed: int) -> cdgp.Instance:
    rng, restrict = np.random.default_rng(seed), RESTRICTIONS[seed % len(RESTRICTIONS)]
    plain = (shape := SHAPES[seed // len(RESTRICTIONS) % len(SHAPES)])(rng)
    quick = cdgp.solve(plain, "dsatur" if plain.problem == "mingeq" else "auto")
    return replace(restrict(plain, quick, rng), name=f"{shape.__name__}-{restrict.__name__}-{seed}")
