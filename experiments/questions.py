"""Seeded instances for the order, the cost and T-colorings: small ones of every kind, and radio links as CALMA has."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, product

import numpy as np
from families import Rng
from restrictions import SHAPES, scattered

import cdgp

Question = Callable[[cdgp.Instance, cdgp.Result, Rng], cdgp.Instance]
"""It is given a quick coloring of the plain instance, whose span says which colors matter."""
LOWER_FREQUENCIES, DUPLEX_DISTANCE = (*range(16, 157, 14), *range(414, 555, 14)), 238
"""CELAR's two bands."""


def order_in_a_band(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return plain.posed("order", max_color=int(quick.span * rng.uniform(1, 1.5)))


def order_under_lists(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return scattered(plain, quick, rng).posed("order")


def relaxed_edges(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return plain.posed(relax="edges", max_color=max(1, int(quick.span * rng.uniform(0.6, 0.9))))


def relaxed_demands(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return plain.with_problem("mingeq").posed(
        relax="demands", max_color=max(1, int(quick.span * rng.uniform(0.6, 0.9)))
    )


def weighted(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    """Weights over three powers of ten, and a tenth of the edges hard."""
    listings = (
        own._replace(weight=None if rng.random() < 0.1 else 10 ** int(rng.integers(4))) for own in plain.constraints()
    )
    return replace(plain, listings=tuple(listings)).posed("cost", max_color=max(1, int(quick.span * 0.75)))


def changed(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    """Two colors of the running plan are taken away."""
    lost = tuple(sorted(set(rng.integers(1, quick.span + 1, 2).tolist())))
    return replace(plain, blocked=(lost,) * plain.n).posed(keep=quick.colors, max_color=quick.span + 2)


def forbidden(plain: cdgp.Instance, quick: cdgp.Result, rng: Rng) -> cdgp.Instance:
    return plain.posed(forbid={0, *rng.integers(1, 16, rng.integers(1, 5)).tolist()})


QUESTIONS: list[Question] = [
    order_in_a_band,
    order_under_lists,
    relaxed_edges,
    relaxed_demands,
    weighted,
    changed,
    forbidden,
]


def drawn(seed: int) -> cdgp.Instance:
    rng, ask = np.random.default_rng(seed), QUESTIONS[seed % len(QUESTIONS)]
    plain = (shape := SHAPES[seed // len(QUESTIONS) % len(SHAPES)])(rng)
    quick = cdgp.solve(plain, "dsatur" if plain.problem == "mingeq" else "auto")
    return replace(ask(plain, quick, rng), name=f"{shape.__name__}-{ask.__name__}-{seed}")


def radio_links(pairs: int, objective: str, seed: int) -> cdgp.Instance:
    """Duplex links between sites in a square. Links at one site keep far apart, and those at near sites a little.

    Under `cost` the distances are longer and have priorities. Under `order` they are cut to fit a hidden plan.
    """
    rng = np.random.default_rng(seed)
    sites = rng.random((pairs // 2, 2))
    apart = np.linalg.norm(sites[:, None] - sites, axis=2) * np.sqrt(len(sites))
    first = rng.integers(len(sites), size=pairs)
    site = np.column_stack([first, np.argsort(apart)[first, rng.integers(1, 4, pairs)]]).ravel()
    lows = rng.choice(LOWER_FREQUENCIES, pairs)
    hidden = rng.permuted(np.column_stack([lows, lows + DUPLEX_DISTANCE]), axis=1).ravel()
    edges = [(2 * pair, 2 * pair + 1, DUPLEX_DISTANCE, "=", None) for pair in range(pairs)]
    for u, v in ((u, v) for u, v in combinations(range(2 * pairs), 2) if u // 2 != v // 2):
        if site[u] == site[v] or (apart[site[u], site[v]] < 0.9 and rng.random() < 0.5):
            distance = int(rng.choice([57, 60, 85]) if site[u] == site[v] else rng.integers(2, 30))
            if objective == "cost":
                edges.append((u, v, 2 * distance, ">=", 10 ** int(rng.integers(4))))
            elif hidden[u] != hidden[v]:
                edges.append((u, v, min(distance, abs(int(hidden[u] - hidden[v]))), ">=", None))
    bands = [{low, *(LOWER_FREQUENCIES[:: rng.choice([1, 1, 1, 2])])} for low in lows.tolist()]
    allowed = {v: [sum(own) for own in product(bands[v // 2], (0, DUPLEX_DISTANCE))] for v in range(2 * pairs)}
    instance = cdgp.Instance.from_edges(edges, vertices=range(2 * pairs), allowed=allowed)
    return replace(instance.posed(objective), name=f"links{2 * pairs}-{objective}-{seed}")
