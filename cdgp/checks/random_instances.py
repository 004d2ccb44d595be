"""The one generator of small random instances, for the backend contract and the hunter."""

import random
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from cdgp.errors import InputError
from cdgp.graphs import generate
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import COST, SPAN
from cdgp.problem.relations import t_set


def drawn(problem: Problem, n: int, longest: int, rng: random.Random, planted_share: float = 0.0) -> Instance:
    """Draw a graph of any density, which now and then has a distance of 0 or several components.

    Under equality, `planted_share` of the graphs are instead a few long cycles with a hidden exact coloring.
    """
    if problem.is_equality and planted_share and rng.random() < planted_share:
        # The hidden coloring may leave no room for the edges.
        with suppress(InputError):
            edges, seed = n + rng.randrange(3), rng.getrandbits(31)
            return generate.planted(n, edges=edges, max_distance=longest, problem=problem, seed=seed)
    most = n * (n - 1) // 2
    edges = min(most, n - 1 + rng.choice([0, 1, 1, 2, 3, n, 2 * n if n <= 12 else n // 2]))
    instance = generate.random_graph(n, edges=edges, max_distance=longest, problem=problem, seed=rng.getrandbits(31))
    rows = instance.edges.copy()
    # Random distances on a cycle almost never have an exact coloring.
    if rng.random() < (0.7 if problem.is_equality else 0.2):
        hidden = np.array([rng.randint(0, longest) for _ in range(n)])
        rows[:, 2] = np.abs(hidden[rows[:, 0]] - hidden[rows[:, 1]])
    elif rng.random() < 0.1:
        rows[rng.randrange(edges), 2] = 0
    return replace(instance, edges=rows[rng.random() < 0.1 :])


def with_features(instance: Instance, features: Collection[str], rng: random.Random) -> Instance:
    """Add each of these features with even odds. The lists reach a little past the span that the graph may need."""
    colors, fields = range(1, 2 * instance.max_distance + 4), dict[str, Any]()
    chosen = [feature for feature in features if rng.random() < 0.5]

    def some(share: float) -> tuple[int, ...]:
        return tuple(color for color in colors if rng.random() < share)

    if "relations" in chosen:
        is_flipped = np.array([rng.random() < 1.5 / instance.n for _ in range(instance.m)], bool)
        fields["exact_pairs"] = instance.edges[instance.is_exact ^ is_flipped, :2]
    allowed = [some(0.7) if "allowed" in chosen and rng.random() < 0.6 else None for _ in range(instance.n)]
    common = some(0.2)
    blocked = [rng.choice([common, some(0.3)]) if "blocked" in chosen else () for _ in range(instance.n)]
    fixed = []
    for own, barred, demand in zip(allowed, blocked, instance.demands or repeat(1), strict=False):
        free = sorted(set(colors if own is None else own) - set(barred))
        is_fixed = "fixed" in chosen and rng.random() < 1.2 / instance.n
        fixed.append(rng.sample(free, min(len(free), rng.randint(1, 2), demand)) if is_fixed else [])
    fields |= {"allowed": allowed, "blocked": blocked, "fixed": fixed}
    return replace(instance, max_color=rng.choice(colors[1:]) if "max_color" in chosen else None, **fields)


def with_question(
    instance: Instance, objective: str, features: Collection[str], takes_demands: bool, rng: random.Random
) -> Instance:
    """Pose the objective, with weights and colors to keep under `cost`, and with what `features` allows."""
    top, listings = instance.max_color or 2 * instance.max_distance + 2, []
    has_sets = "forbidden" in features and rng.random() < (0.4 if objective != SPAN else 1)
    for own in instance.constraints():
        if has_sets and rng.random() < 0.6:
            own = own._replace(relation=t_set([0, *rng.sample(range(1, 5), 2)]))
        listings += [own._replace(weight=rng.choice([None, 1, 2, 5]) if objective == COST else None)]
        listings += [listings[-1]] * (rng.random() < 0.1)
    fields: dict[str, Any] = {"objective": objective, "listings": tuple(listings)}
    if objective == COST:
        fields["max_color"] = rng.randint(2, top) if "max_color" in features and top > 1 else instance.max_color
        fields["relax"] = ("demands",) * ("unserved" in features and bool(instance.demands) and rng.random() < 0.5)
        if (takes_demands or instance.demands is None) and rng.random() < 0.5:
            fields["keep"] = tuple(((rng.randint(1, top), rng.randint(1, 3)),) for _ in instance.labels)
    return replace(instance, **fields)
