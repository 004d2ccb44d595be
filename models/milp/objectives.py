"""Any objective, added to a MILP."""

from collections.abc import Iterable, Sequence
from typing import Any

import pulp

from cdgp.models.common.boolean_model import BooleanModel
from cdgp.models.milp.rows import add_at_most, add_equal


def add_to_milp(model: pulp.LpProblem, boolean: BooleanModel, colors: Sequence[Any]) -> list[Any]:
    """Add the Boolean model, tied to a formulation's colors if there are any, and minimize its value.

    Returns its variables, each at its number.
    """
    x = [0, 1, *(model.add_variable(f"cdgp_b{i}", 0, 1, "Integer") for i in range(2, boolean.variables + 1))]

    def terms(weighted: Iterable[tuple[int, int]]) -> list[tuple[Any, int]]:
        listed = list(weighted)
        negated = sum(weight for own, weight in listed if own < 0)
        return [(1, negated), *((x[abs(own)], weight if own > 0 else -weight) for own, weight in listed)]

    # The value is a variable, since an MPS file drops a constant term.
    value = model.add_variable("cdgp_value", 0, None, "Integer")
    for clause in boolean.clauses:
        # PuLP writes no row without a variable.
        add_at_most(model, terms((own, -1) for own in clause) if clause != [-1] else [(value, 1)], -1)
    for members, fewest, most in boolean.counts:
        if fewest == most:
            add_equal(model, terms((own, 1) for own in members), most)
            continue
        if fewest:
            add_at_most(model, terms((own, -1) for own in members), -fewest)
        if most < len(members):
            add_at_most(model, terms((own, 1) for own in members), most)
    for slot, color in zip(boolean.slots, colors, strict=False):
        model.addConstraint(pulp.lpSum(c * x[own] for c, own in zip(slot.colors, slot.has, strict=True)) - color == 0)
    add_at_most(model, [*terms(boolean.costs), (value, -1)], -boolean.offset)
    model.setObjective(value + 0)
    return x
