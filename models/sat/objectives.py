"""Any objective, added to a formula in CNF, whose weighted literals are then its soft clauses."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from cdgp.models.common.boolean_model import BooleanModel
from cdgp.models.sat.encoding import TRUE, Clauses

_MOST_PAIRWISE = 6
"""Up to here, a clause for each pair is no larger than a counter."""


def add_encoding(
    boolean: BooleanModel, variables: int, clauses: Clauses, meanings: Sequence[Mapping[int, Sequence[int]]]
) -> None:
    """Add a user's encoding, in which a vertex has the smallest color whose literals all hold."""
    number = [0, TRUE, *boolean.new_variables(variables - TRUE)]
    number += [-own for own in reversed(number[1:])]
    boolean.clauses += [[number[own] for own in clause] for clause in clauses]
    for slot, meaning in zip(boolean.slots, meanings, strict=True):
        assert slot.within is not None
        for color, has in zip(slot.colors, slot.has, strict=True):
            for own in meaning.get(color, [-TRUE]):
                boolean.add_clause([-has, number[own]])
        for color, literals in meaning.items():
            boolean.add_clause([*(-number[own] for own in literals), slot.within[slot.places(0, color).stop]])


def hard_clauses(boolean: BooleanModel) -> Iterator[list[int]]:
    """Yield the clauses, and those that encode the counts. The variables that these need are added to the model."""
    from pysat.card import CardEnc

    yield [TRUE]
    yield from boolean.clauses
    for members, fewest, most in boolean.counts:
        if fewest == 1:
            yield members
        if most == 1 and len(members) <= _MOST_PAIRWISE:
            yield from ([-a, -b] for a, b in combinations(members, 2))
            most = len(members)
        for encode, bound in [(CardEnc.atleast, fewest)] * (fewest > 1) + [(CardEnc.atmost, most)] * (
            most < len(members)
        ):
            counter = encode(members, bound, top_id=boolean.variables)
            boolean.variables = max(boolean.variables, counter.nv)
            yield from counter.clauses
