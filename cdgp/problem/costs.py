"""What a plan pays under the objective `cost`: broken edges, colors that it gives up, and unserved demands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cdgp.problem.relations import Listing

if TYPE_CHECKING:
    from cdgp.problem.instance import Instance

Plan = Sequence[Sequence[int]]
"""The colors of each vertex, by number."""


class Payment(NamedTuple):
    """One term of a plan's cost.

    Attributes
    ----------
    kind : str
        "broken" for a pair of colors that breaks an edge, "moved" for a color to keep that is gone, or "unserved" for
        one color of a demand.
    vertices : tuple
        The labels of the edge's ends, or that of the one vertex.
    colors : tuple of int
        The two colors; the old color and, if there is one, a new color that takes its place; or nothing.
    weight : int
        What it costs.
    """

    kind: str
    vertices: tuple[Hashable, ...]
    colors: tuple[int, ...]
    weight: int

    def __str__(self) -> str:
        first, colors = self.vertices[0], self.colors
        if self.kind == "broken":
            return f"{first} on {colors[0]} and {self.vertices[1]} on {colors[1]} break their edge"
        if self.kind == "moved":
            return f"{first} moves from {colors[0]} to {colors[1]}" if colors[1:] else f"{first} loses {colors[0]}"
        return f"{first} lacks one color of its demand"


def payments_of(instance: Instance, plan: Plan) -> Iterator[Payment]:
    labels = instance.labels
    for listing in instance._soft_listings:
        for colors in _breaking(listing, plan):
            yield Payment("broken", (labels[listing.u], labels[listing.v]), colors, listing.weight or 0)
    demands = instance.demands or (1,) * instance.n
    for v, kept in enumerate(instance.keep or ()):
        yield from _moves(labels[v], kept, plan[v], demands[v])
    for v in range(instance.n) if "demands" in instance.relax else ():
        weight = instance.demand_weights[v] if instance.demand_weights else 1
        yield from [Payment("unserved", (labels[v],), (), weight)] * (demands[v] - len(plan[v]))


def _breaking(listing: Listing, plan: Plan) -> Iterator[tuple[int, int]]:
    theirs = plan[listing.v]
    for low, high in listing.relation.forbidden:
        yield from [(a, b) for a in plan[listing.u] for b in theirs if low <= abs(a - b) <= high]


def _moves(label: Hashable, kept: Sequence[tuple[int, int]], colors: Sequence[int], demand: int) -> Iterator[Payment]:
    """A vertex that has more colors to keep than it needs pays nothing for its cheapest ones, which it must give up."""
    unclaimed, lost = Counter(colors), []
    by_weight = sorted(kept, key=lambda own: -own[1])
    for color, weight in by_weight:
        if unclaimed[color]:
            unclaimed[color] -= 1
        else:
            lost.append((color, weight))
    forgiven, new = sum(weight for _, weight in by_weight[demand:]), sorted(unclaimed.elements(), reverse=True)
    paid = []
    for color, weight in reversed(lost):
        forgiven -= (waived := min(weight, forgiven))
        paid += [(color, weight - waived)] if waived < weight else []
    for color, weight in sorted(paid):
        yield Payment("moved", (label,), (color, new.pop()) if new else (color,), weight)
