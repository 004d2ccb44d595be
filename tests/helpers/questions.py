"""Random small questions of every kind, and a brute force that shares nothing with the package."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, product
from typing import NamedTuple

import cdgp


class Question(NamedTuple):
    """Each edge is (u, v, d or a set, relation or None, weight or None)."""

    n: int
    edges: list
    demands: list | None
    separations: list | None
    lists: dict
    minimize: str
    relax: list
    keep: dict | None
    demand_weights: list | None
    max_color: int | None

    def instance(self):
        plain = cdgp.Instance.from_edges(
            self.edges,
            # Every edge names its relation, so the problem only changes which of them are the usual ones.
            "mineq" if self.demands is None and "demands" not in self.relax and len(self.edges) % 3 == 0 else "mingeq",
            vertices=range(self.n),
            demands=self.demands,
            separations=self.separations,
            demand_weights=self.demand_weights,
            **self.lists,
        )
        return plain.posed(self.minimize, relax=self.relax, keep=self.keep, max_color=self.max_color)


@cache
def question(seed, plain_relations=False):
    """With `plain_relations` there is no T-set and no unserved demand, which a formulation must state itself."""
    rng = random.Random(seed)
    minimize = rng.choice(["order", "cost", "cost"] + ["span"] * (not plain_relations))
    has_demands = rng.random() < 0.4
    n = rng.randint(2, 3 if has_demands else 4)
    demands = rng.sample([0, 1, 1, 2, 2], n) if has_demands else None
    edges = []
    for u, v in (pair for pair in combinations(range(n), 2) if rng.random() < 0.85):
        for copy in range(rng.choice([1, 1, 2])):
            weight = rng.choice([None, 0, 1, 2, 5] if minimize == "cost" else [None, None, 3])
            if not plain_relations and rng.random() < (0.7 if minimize == "span" else 0.25):
                edges.append((u, v, {0, *rng.sample([1, 2, 3], rng.randint(1, 2))}, None, weight))
            else:
                is_exact = rng.random() < 0.25 and not copy
                edges.append((u, v, rng.randint(1 - is_exact, 3), "=" if is_exact else ">=", weight or copy or weight))
    lists = {}
    for kind, share in (("allowed", 0.7), ("blocked", 0.25)):
        if rng.random() < 0.25:
            lists[kind] = {v: [c for c in range(1, 7) if rng.random() < share] or [3] for v in range(n) if v or n < 3}
    allowed, blocked = (lists.get(kind, {}).get(0) for kind in ("allowed", "blocked"))
    free = sorted(set(allowed or range(1, 6)) - set(blocked or ()))
    if rng.random() < 0.25 and free and (not demands or demands[0]):
        lists["fixed"] = {0: [rng.choice(free)]}
    relax, keep = [], None
    if minimize == "cost":
        relax = [own for own in ("edges", "demands")[: 2 - plain_relations] if rng.random() < 0.35]
        if rng.random() < 0.5:
            keep = {v: rng.choices(range(1, 8), k=rng.randint(1, 3) if demands else 1) for v in range(n) if v != 1}
    is_wide = keep is None and n < 4 and sum(demands or [1]) < 4 and rng.random() < 0.6
    return Question(
        n,
        edges,
        demands,
        demands and [rng.randint(0, 3) for _ in range(n)],
        lists,
        minimize,
        relax,
        keep,
        [rng.randint(0, 4) for _ in range(n)] if demands and rng.random() < 0.5 else None,
        None if is_wide else rng.randint(2, 7),
    )


def is_broken(edge, a, b):
    _, _, d, relation, _ = edge
    return abs(a - b) in d if isinstance(d, set) else abs(a - b) != d if relation == "=" else abs(a - b) < d


def value(asked, plan):
    """The plan's value, or None if it breaks a hard edge."""
    total = 0
    for edge in asked.edges:
        weight = None if asked.minimize != "cost" else 1 if edge[4] is None and "edges" in asked.relax else edge[4]
        if (count := sum(is_broken(edge, a, b) for a in plan[edge[0]] for b in plan[edge[1]])) and weight is None:
            return None
        total += count * (weight or 0)
    colors = {color for own in plan for color in own}
    if asked.minimize != "cost":
        return len(colors) if asked.minimize == "order" else max(colors, default=0)
    for v, demand in enumerate(asked.demands or [1] * asked.n):
        old = (asked.keep or {}).get(v, [])
        total += min(len(old), demand) - (Counter(old) & Counter(plan[v])).total()
        total += (demand - len(plan[v])) * (asked.demand_weights[v] if asked.demand_weights else 1)
    return total


@cache
def best_value(seed, plain_relations=False):
    """The least value of `question(seed)`, or None. Without a band it looks well past any range of the package."""
    asked = question(seed, plain_relations)
    top = asked.max_color or (22 if asked.lists else 14)

    def choices(v):
        allowed, blocked, fixed = (asked.lists.get(kind, {}).get(v) for kind in ("allowed", "blocked", "fixed"))
        colors = [c for c in range(1, top + 1) if c in (allowed or [c]) and c not in (blocked or ())]
        demand = asked.demands[v] if asked.demands else 1
        for count in range(0 if "demands" in asked.relax else demand, demand + 1):
            for own in combinations_with_replacement(colors, count):
                if all(b - a >= asked.separations[v] for a, b in pairwise(own)) and set(fixed or ()) <= set(own):
                    yield own

    values = (value(asked, plan) for plan in product(*map(choices, range(asked.n))))
    return min((own for own in values if own is not None), default=None)


def duplex(seed):
    """Radio links in pairs, with twins among them."""
    rng, pairs = random.Random(seed), 5
    edges = [(2 * i, 2 * i + 1, 10, "=") for i in range(pairs)]
    for i, j in combinations(range(pairs), 2):
        distance, ends = (
            rng.choice([1, 2, 2]),
            rng.choice([[], [(0, 0)], [(0, 1)], *[[(0, 0), (0, 1), (1, 0), (1, 1)]] * 3]),
        )
        edges += [(2 * i + a, 2 * j + b, distance, ">=") for a, b in ends]
    lows = [rng.choice([range(1, 8), range(1, 8), [1, 2], [2, 5, 7]]) for _ in range(pairs)]
    allowed = {v: [c + shift for c in lows[v // 2] for shift in (0, 10)] for v in range(2 * pairs)}
    return cdgp.Instance.from_edges(edges, allowed=allowed).posed("order")


def running(seed):
    """A small network, planned within a tight band, in which some demands have changed since."""
    rng = random.Random(seed)
    edges = [(u, v, rng.choice([1, 1, 2])) for u, v in combinations(range(6), 2) if rng.random() < 0.5]
    before = cdgp.Instance.from_edges(
        edges, vertices=range(6), demands=[rng.randint(1, 3) for _ in range(6)], separations=2
    )
    old = cdgp.solve(before, "dsatur")
    after = replace(before, demands=[demand + rng.choice([-1, 0, 0, 1]) for demand in before.demands])
    return after.posed(keep=old.colors, max_color=old.span + 1)


def t_colored(seed):
    rng = random.Random(seed)
    edges = [pair for pair in combinations(range(7), 2) if rng.random() < 0.7]
    return cdgp.Instance.from_edges(edges).posed(forbid={0, *rng.sample(range(1, 7), 2)})
