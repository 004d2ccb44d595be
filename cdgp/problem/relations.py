"""The relation of an edge, which is a set of differences that its ends must not have."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, groupby
from typing import Any, NamedTuple

from cdgp.errors import InputError, quoted
from cdgp.limits import MAX_WEIGHT
from cdgp.problem.color_lists import color_list, intervals_of
from cdgp.problem.numerals import whole_number

UNBOUNDED = 2**61
"""The end of an interval that has none. It can be added to a color without an overflow."""


@dataclass(frozen=True)
class Relation:
    """The differences that the ends of an edge must not have.

    "At least d" forbids 0 to d - 1, "exactly d" forbids all else, and a T-coloring forbids the set T.

    Attributes
    ----------
    forbidden : tuple of (int, int)
        Ascending intervals with gaps between them, each as its first and its last difference.
    """

    forbidden: tuple[tuple[int, int], ...]

    def __contains__(self, difference: int) -> bool:
        return any(low <= min(difference, UNBOUNDED) <= high for low, high in self.forbidden)

    def __or__(self, other: "Relation") -> "Relation":
        merged: list[tuple[int, int]] = []
        for low, high in sorted((*self.forbidden, *other.forbidden)):
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = merged[-1][0], max(high, merged[-1][1])
            else:
                merged.append((low, high))
        return Relation(tuple(merged))

    def __str__(self) -> str:
        if (plain := plain_form(self)) is not None:
            return f"{'exactly' if plain[1] else 'at least'} {plain[0]}"
        ends = (
            (low, "" if high == low else " and more" if high == UNBOUNDED else f"-{high}")
            for low, high in self.forbidden
        )
        return "none of " + ", ".join(f"{low}{rest}" for low, rest in ends)


class Listing(NamedTuple):
    """One statement about a pair of vertices. A pair may have several.

    Attributes
    ----------
    u, v : int
        The vertices, by number.
    relation : Relation
        The differences that their colors must not have.
    weight : int or None
        Under the objective ``cost``, what each pair of colors that breaks it costs. With None it must hold.
    """

    u: int
    v: int
    relation: Relation
    weight: int | None = None


def plain_relation(distance: int, is_exact: bool = False) -> Relation:
    return Relation(((0, distance - 1),) * (distance > 0) + ((distance + 1, UNBOUNDED),) * is_exact)


def plain_form(relation: Relation) -> tuple[int, bool] | None:
    """Return the distance and whether it is exact, or None if the relation is neither "at least" nor "exactly"."""
    distance = least_distance(relation)
    return next(((distance, exact) for exact in (False, True) if relation == plain_relation(distance, exact)), None)


def least_distance(relation: Relation) -> int:
    """Return the smallest difference that is allowed, or 0 if none is."""
    low, high = relation.forbidden[0] if relation.forbidden else (1, 0)
    return high + 1 if low == 0 and high < UNBOUNDED else 0


def reach_of(relation: Relation) -> int:
    """Return a difference from which on all larger ones are alike."""
    return max((low if high == UNBOUNDED else high + 1 for low, high in relation.forbidden), default=0)


@lru_cache(maxsize=4096)
def signed_intervals(relation: Relation) -> tuple[tuple[int, int], ...]:
    """Return the forbidden values of x(v) - x(u), as intervals that do not overlap."""
    mirrored = (((-high, high),) if low == 0 else ((-high, -low), (low, high)) for low, high in relation.forbidden)
    return tuple(chain.from_iterable(mirrored))


def t_set(given: Any) -> Relation:
    """Read the forbidden differences of a T-coloring from a collection, or from text such as "0, 1, 4-5"."""
    if isinstance(given, Relation):
        return given
    differences = color_list(given.replace(",", ", ") if isinstance(given, str) else given, "forbidden")
    if differences[:1] != (0,):
        raise InputError(f"the forbidden differences {quoted(given)} must include 0")
    return Relation(tuple(intervals_of(differences)))


def weight_of(value: object) -> int:
    return whole_number(value, "the weight", MAX_WEIGHT)


def canonical_listings(given: Iterable[Listing], n: int) -> tuple[tuple[Listing, ...], list[Listing]]:
    """Return the listings that the edges alone cannot hold, in order, and for each pair the union of all its own.

    The listings of a pair without a weight unite. Those with one stay apart, since each is paid for.
    """
    listings = [Listing(min(u, v), max(u, v), own, None if w is None else weight_of(w)) for u, v, own, w in given]
    if any(not 0 <= own.u < own.v < n for own in listings):
        raise InputError("a listing is a loop, or has a vertex out of range")
    kept, unions = list[Listing](), []
    for (u, v), group in groupby(sorted(listings, key=lambda own: own[:2]), key=lambda own: own[:2]):
        members, hard, union = list(group), Relation(()), Relation(())
        for own in members:
            hard, union = hard | own.relation if own.weight is None else hard, union | own.relation
        soft = sorted(
            (own for own in members if own.weight is not None), key=lambda own: (own.relation.forbidden, own.weight)
        )
        kept += [Listing(u, v, hard)] if hard.forbidden and (soft or plain_form(hard) is None) else []
        kept += soft
        unions.append(Listing(u, v, union))
    return tuple(kept), unions
