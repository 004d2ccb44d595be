"""Any objective, added to a model of CP-SAT, CPMpy or MiniZinc."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from cdgp.models.common.boolean_model import BooleanModel

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel


def _signed(variables: list[Any]) -> list[Any]:
    """Return a list that gives each literal at its number, a negative one from the end."""
    return [None, *variables, *(~variable for variable in reversed(variables))]


def add_to_cpsat(
    model: CpModel, boolean: BooleanModel, colors: Sequence[Any], check: Callable[[], None]
) -> tuple[list[Any], Any]:
    """Add the Boolean model, tied to a formulation's colors if there are any. Returns its literals and its value."""
    from ortools.sat.python.cp_model import LinearExpr

    literal = _signed([model.new_bool_var("") for _ in range(boolean.variables)])
    model.add_bool_or([literal[1]])
    for clause in boolean.clauses:
        check()
        model.add_bool_or([literal[own] for own in clause])
    for members, fewest, most in boolean.counts:
        check()
        listed = [literal[own] for own in members]
        if most == 1:
            (model.add_exactly_one if fewest else model.add_at_most_one)(listed)
        else:
            model.add_linear_constraint(LinearExpr.sum(listed), fewest, most)
    for slot, color in zip(boolean.slots, colors, strict=False):
        for value, own in zip(slot.colors, slot.has, strict=True):
            model.add(color == value).only_enforce_if(literal[own])
            model.add(color != value).only_enforce_if(literal[-own])
    paid, weights = [literal[own] for own, _ in boolean.costs], [weight for _, weight in boolean.costs]
    return literal, LinearExpr.weighted_sum(paid, weights) + boolean.offset


def add_to_cpmpy(model: Any, boolean: BooleanModel, colors: Sequence[Any], value: Any) -> None:
    """Add the Boolean model, tied to a formulation's colors, and keep `value` at or above its value."""
    import cpmpy

    literal = _signed([cpmpy.boolvar(name=f"cdgp_b{number}") for number in range(1, boolean.variables + 1)])
    model.add(literal[1])
    model.add([cpmpy.any([literal[own] for own in clause]) for clause in boolean.clauses])
    for members, fewest, most in boolean.counts:
        total = cpmpy.sum([literal[own] for own in members])
        model.add([total >= fewest, total <= most])
    for slot, color in zip(boolean.slots, colors, strict=True):
        for c, own in zip(slot.colors, slot.has, strict=True):
            model.add([literal[own].implies(color >= c), literal[own].implies(color <= c)])
    model.add(value >= sum(weight * literal[own] for own, weight in boolean.costs) + boolean.offset)


def minizinc_items(boolean: BooleanModel) -> Iterator[str]:
    """Yield the items that tie the Boolean model to the array `color`, and define `cdgp_value`."""

    def listed(literals: Iterable[int]) -> str:
        return "[" + ", ".join(f"{'not ' * (own < 0)}cdgp_b[{abs(own)}]" for own in literals) + "]"

    yield f"array[1..{boolean.variables}] of var bool: cdgp_b;\nconstraint cdgp_b[1];"
    yield from (f"constraint exists({listed(clause)});" for clause in boolean.clauses)
    yield from (f"constraint sum({listed(own)}) in {fewest}..{most};" for own, fewest, most in boolean.counts)
    for v, slot in enumerate(boolean.slots, 1):
        pairs = zip(slot.colors, slot.has, strict=True)
        yield from (f"constraint cdgp_b[{own}] <-> color[{v}] = {color};" for color, own in pairs)
    terms = "".join(f" + {weight} * cdgp_b[{own}]" for own, weight in boolean.costs)
    yield f"var int: cdgp_value = {boolean.offset}{terms};"
