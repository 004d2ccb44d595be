"""The relations of edges as people write them."""

from cdgp.errors import OtherProblem, quoted

AS_POSED, EXACTLY, AT_LEAST, MORE_THAN = range(4)
SYMBOLS = frozenset({"=", "==", ">=", "≥", "⩾", "=>", ">", "<", "<=", "≤", "!=", "≠", "<>"})
_RELATIONS = {"": AS_POSED, ">": MORE_THAN}
_RELATIONS |= dict.fromkeys((">=", "≥", "⩾", "=>", "ge", "geq", "gte", "atleast"), AT_LEAST)
_RELATIONS |= dict.fromkeys(("=", "==", "eq", "equal", "equals", "exact", "exactly"), EXACTLY)


def symbol_of(value: str) -> str:
    """Strip spaces, and the apostrophe that keeps a spreadsheet from taking = for a formula."""
    return value.lower().replace(" ", "").lstrip("'")


def relation_of(value: object) -> int:
    if not isinstance(value, str) or symbol_of(value) not in _RELATIONS:
        raise OtherProblem(f"the relation {quoted(value)} is none of =, >= and >")
    return _RELATIONS[symbol_of(value)]
