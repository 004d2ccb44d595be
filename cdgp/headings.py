"""What the heading of a column, or the name of an attribute, says about its values."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from cdgp.errors import OtherProblem, quoted
from cdgp.instance import Problem


class Role(Enum):
    FIRST = auto()
    SECOND = auto()
    DISTANCE = auto()
    DEMAND = auto()
    RELATION = auto()
    RESTRICTION = auto()
    """Fixed, blocked or allowed colors."""
    ROW_NUMBER = auto()
    NAME = auto()
    """Of the edge, as a rule, but in the first columns it may be that of a vertex."""
    REMARK = auto()
    UNKNOWN = auto()


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


VERTEX_NOUNS = _set("vertex node cell site station transmitter sector label name id end")
COLOR_HEADINGS = _set("color colour colors colours channel channels frequency")
_FIRST_WORDS = _set("from source src start tail first origin")
_SECOND_WORDS = _set("to target dst dest destination end head second")
_FIRST = _FIRST_WORDS | {"u"} | {noun + mark for noun in VERTEX_NOUNS for mark in "1aiu"}
_SECOND = _SECOND_WORDS | {"v"} | {noun + mark for noun in VERTEX_NOUNS for mark in "2bjv"}
_DISTANCE = _set("d w dist sep length gap value bandwidth dij spacing")
_DISTANCE_STEMS = ("distance", "separation", "weight")
_DEMAND_WORDS = _set("demand demands trx trxs transceivers carriers requirement requirements")
_COUNTED_CHANNELS = re.compile(
    r"(n|no|nr|num|number|noof|numberof|required|needed)?(channels|frequencies|colou?rs)(required|needed)?"
    r"|(channel|frequency|colou?r)count"
)
_RELATION_WORDS = _set("relation relations rel operator op comparison comparator sense")
_RESTRICTIONS = {
    "allowed": _set("allowed permitted available"),
    "blocked": _set("blocked forbidden prohibited excluded banned disallowed unavailable notallowed notavailable"),
    "fixed": _set("fixed preassigned precolored precoloured pinned locked"),
}
# A domain may be a list of colors or the number of one, so it is never read.
_RESTRICTION_WORDS = frozenset({"domain"}).union(*_RESTRICTIONS.values())
_LIST_WORDS = COLOR_HEADINGS | _set("frequencies freq freqs ch arfcn arfcns carriers list set")
_ROW_NUMBER = re.compile(r"(row|line|edge|link|s|lfd)?(no|nr|num|number)?|index|idx|level0|(unnamed|column)0")
_NAME_WORDS = _set("id ids uid uuid guid eid key label name code index")
_REMARK_WORDS = _set(
    "type kind class category group interaction directed direction status unit units comment comments note notes "
    "remark remarks description year date timestamp timeset"
)
# R and pandas give these to columns that have no name.
_POSITIONAL = re.compile(r"(?:[vx]|col|column|var|unnamed:|\[,)?[ _]?([0-9]{1,7})\]?")
_AT_LEAST = _set(">= ≥ ⩾ => ge geq gte atleast")
_EXACTLY = _set("= == eq equal equals exact exactly")
RELATIONS = _AT_LEAST | _EXACTLY | _set("> < <= ≤ != ≠ <>")


def normal(heading: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", heading.lower())


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\(.*\)", " ", heading))
    return re.findall(r"[^\W\d_]+|[0-9]+", spaced.lower())


def role_of(heading: str) -> Role:
    name, words = normal(heading), words_of(heading)
    if name in _FIRST or name in _SECOND:
        return Role.FIRST if name in _FIRST else Role.SECOND
    if name in _DISTANCE or any(stem in name for stem in _DISTANCE_STEMS):
        return Role.REMARK if words[-1] in _REMARK_WORDS else Role.DISTANCE
    if _RESTRICTION_WORDS.intersection(words) or name in _RESTRICTION_WORDS:
        return Role.RESTRICTION
    if _RELATION_WORDS.intersection(words):
        return Role.RELATION
    if _COUNTED_CHANNELS.fullmatch(name):
        return Role.DEMAND
    if _ROW_NUMBER.fullmatch(name) or heading in ("№", "...1"):
        return Role.ROW_NUMBER
    if words and words[-1] in _NAME_WORDS:
        return Role.NAME
    if words and words[-1] in _REMARK_WORDS:
        return Role.REMARK
    return Role.DEMAND if _DEMAND_WORDS.intersection(words) else Role.UNKNOWN


def restriction_of(heading: str) -> str | None:
    """Whether it heads "allowed", "blocked" or "fixed" colors, and nothing else, as `allowed power` would."""
    rest = "".join(word for word in words_of(heading) if word not in _LIST_WORDS and not word.isdigit())
    return next((kind for kind, names in _RESTRICTIONS.items() if rest in names), None)


def relation_of(value: object) -> str:
    """One of "=", ">=" and ">"."""
    symbol = _symbol(value) if isinstance(value, str) else None
    if symbol not in (*_EXACTLY, *_AT_LEAST, ">"):
        raise OtherProblem(f"the relation {quoted(value)} is none of =, >= and >")
    return "=" if symbol in _EXACTLY else ">" if symbol == ">" else ">="


def is_relation(value: str) -> bool:
    return _symbol(value) in RELATIONS


def _symbol(value: str) -> str:
    """An apostrophe keeps a spreadsheet from taking = for a formula."""
    return value.lower().replace(" ", "").lstrip("'")


def is_demand(heading: str) -> bool:
    return role_of(heading) is Role.DEMAND


def is_distance(heading: str) -> bool:
    return role_of(heading) is Role.DISTANCE


def names_both_ends(headings: Sequence[str]) -> bool:
    return {Role.FIRST, Role.SECOND} <= set(map(role_of, headings))


def named_ends(headings: Sequence[str]) -> tuple[int, int] | None:
    """The columns headed like `from` and `to`, or else like `from_site` and `to_site`."""
    roles = list(map(role_of, headings))
    if Role.FIRST in roles and Role.SECOND in roles:
        return roles.index(Role.FIRST), roles.index(Role.SECOND)
    firsts: dict[tuple[str, ...], int] = {}
    seconds: dict[tuple[str, ...], int] = {}
    for column, heading in enumerate(headings):
        words = words_of(heading)
        for marks, found in ((_FIRST_WORDS, firsts), (_SECOND_WORDS, seconds)):
            if roles[column] in (Role.NAME, Role.UNKNOWN) and marks.intersection(words):
                found.setdefault(tuple(word for word in words if word not in marks), column)
    return next(((column, seconds[rest]) for rest, column in firsts.items() if rest in seconds), None)


def are_positional(headings: Sequence[str]) -> bool:
    """0, 1, 2 or V1, V2, V3: headings that only number their columns."""
    numbers = [int(match[1]) for heading in headings if (match := _POSITIONAL.fullmatch(heading.lower()))]
    return numbers in (list(range(len(headings))), list(range(1, len(headings) + 1)))


def check_droppable(heading: str, role: Role, value: str, problem: Problem, kind: str = "column") -> None:
    """Refuse to pass over a value that would change the problem."""
    symbol = _symbol(value)
    if not symbol or (role not in (Role.RELATION, Role.RESTRICTION) and symbol not in RELATIONS):
        return
    if role is Role.RESTRICTION:
        raise OtherProblem(
            f"the {kind} {quoted(heading)} restricts the colors ({quoted(value)}), but cannot be read here; "
            "give allowed, blocked and fixed colors under those headings, in a row for each vertex"
        )
    if symbol not in (_EXACTLY if problem.is_equality else _AT_LEAST):
        raise OtherProblem(
            f"the {kind} {quoted(heading)} gives the relation {quoted(value)}, but under {problem} every edge has "
            f"{'=' if problem.is_equality else '>='}; only one column of an edge list can say otherwise"
        )
