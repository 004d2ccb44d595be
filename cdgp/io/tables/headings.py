"""The one table of headings. A heading has a role only if all of it is listed here, as docs/formats.md has it."""

import re
from collections.abc import Sequence
from enum import StrEnum, auto
from functools import lru_cache


class Role(StrEnum):
    """What a column holds. The roles up to IGNORE can be given by `--column`, under these names."""

    FROM = auto()
    TO = auto()
    NEIGHBORS = auto()
    DISTANCE = auto()
    RELATION = auto()
    PENALTY = auto()
    """The weight of a soft edge, or of each unserved color of a cell."""
    CELL = auto()
    DEMAND = auto()
    SEPARATION = auto()
    ALLOWED = auto()
    BLOCKED = auto()
    FIXED = auto()
    LOCK = auto()
    """Flags that say which cells keep the colors of another column."""
    COLOR = auto()
    IGNORE = auto()
    NAME = auto()
    """It names the cells if no column has the role CELL."""
    INDEX = auto()
    DETAIL = auto()
    """Such as a coordinate or a date, which is no constraint whatever it looks like."""
    REMARK = auto()
    MEASURE = auto()
    """Numbers that are no constraint, unless the distances are missing."""
    DOUBTFUL = auto()
    """It speaks of a constraint, as `peak demand` and `domain` do, but is no heading of one."""
    UNKNOWN = auto()


CHOOSABLE = {str(role): role for role in list(Role)[: list(Role).index(Role.IGNORE) + 1]}
LIST_ROLES = (Role.ALLOWED, Role.BLOCKED, Role.FIXED)
CELL_ROLES = (Role.DEMAND, Role.SEPARATION, Role.PENALTY, *LIST_ROLES, Role.LOCK)

_COLORS = "(channel|chan|ch|frequency|frequencie|freq|colou?r|arfcn|carrier)s?"
_NOUN = "(vertex|node|cell|site|station|transmitter|sector|ap|link)"
_ID = "(id|name|label|code|no|nr|number)"
_END = f"({_NOUN}|{_ID})*"
_COUNT = "(n|no|nr|num|number|total|required|needed|of)"
_DEMAND = "(demand|trx|transceiver|requirement)s?"
_DISTANCE = "(dist|distance|sep|separation|spacing|gap|weight)s?"
_OF_A_DISTANCE = f"(min|minimum|least|required|reuse|edge|in|exact|exactly|equal|duplex|{_COLORS})*"
_ALLOWED, _FIXED = "(allowed|permitted|available)", "(fixed|preassigned|precolou?red|pinned|locked)"
_BLOCKED = "(blocked|barred|forbidden|prohibited|excluded|banned|disallowed|unavailable|notallowed|notavailable)"
_NEIGHBOR = "(neighbou?r(ing)?|interferer|interfering|adjacent|adjacency|adj)s?"
# Each is matched against the whole heading, in lower case and without spaces, punctuation and a unit in hertz.
_HEADINGS = {
    Role.FROM: f"{_END}(from|source|src|origin){_END}|u|von|{_NOUN}[1aiu]{_ID}?",
    Role.TO: f"{_END}(to|target|dst|dest|destination|other){_END}|v|nach|{_NOUN}[2bjv]{_ID}?",
    Role.NEIGHBORS: f"{_NEIGHBOR}({_NOUN}s?|{_ID}|list)*[0-9]*|nachbarn?",
    Role.DISTANCE: f"{_OF_A_DISTANCE}{_DISTANCE}{_OF_A_DISTANCE}|d|w|dij|abstand",
    Role.SEPARATION: f"(min|minimum)?(cosite|cocell|own|self|intracell|trx)({_COLORS})?{_DISTANCE}",
    Role.PENALTY: "penalt(y|ies)|(interference|violation|blocking)(cost|penalty|weight)s?",
    Role.RELATION: "relations?|rel|op|comparison|comparator|sense",
    Role.DEMAND: f"({_COUNT}|{_COLORS})*{_DEMAND}(count|required|needed|percell|{_COLORS})*|carriers|bedarf"
    f"|{_COUNT}+{_COLORS}(required|needed)?|{_COLORS}(count|required|needed)",
    Role.ALLOWED: f"({_COLORS})?{_ALLOWED}({_COLORS}|list)*[0-9]?",
    Role.BLOCKED: f"({_COLORS})?{_BLOCKED}({_COLORS}|list)*[0-9]?",
    Role.FIXED: f"({_COLORS})?{_FIXED}({_COLORS}|list)*[0-9]?",
    Role.COLOR: f"(assigned)?{_COLORS}(no|nr|number|list)?[0-9]{{0,3}}|bcch|tch[0-9]*|kanal",
    Role.CELL: f"(vertex|node|cell){_ID}?|zelle",
    Role.INDEX: "(row|line|edge|link|s|lfd)?(no|nr|num|number|id)|index|idx|level0|(unnamed|column)0|e?key|[ug]*uid",
    Role.NAME: f"{_NOUN}{_ID}?|name|label|code",
    Role.DOUBTFUL: "(max|min)(imum)?|exact|upper|lower",
}
# One of these words anywhere in a heading that is not listed above decides what it is.
_CONSTRAINING = "|".join((_COLORS, _DEMAND, _DISTANCE, _ALLOWED, _BLOCKED, _FIXED, _NEIGHBOR))
_CONSTRAINING += "|domain|relation|restrict.*|constraints?|avoid|reserved|keep|lock|active|enabled|disabled|deleted"
_WORDS = {
    Role.DETAIL: "x|y|z|pos|lat|latitude|lon|lng|long|longitude|easting|northing|coords?|coordinates?|gps|address"
    "|street|zip|postcode|postal|phone|tel|ip|mac|serial|year|date|time|timestamp|timeset|since|built|installed|updated"
    "|lac|tac|bsic|pci|floor|id",
    Role.REMARK: "notes?|remarks?|comments?|description|type|kind|class|category|group|status|interaction|directed"
    "|direction|units?|region|area|zone|city|town|district|country|location|owner|operator|vendor|model|contact|name",
    Role.MEASURE: "height|altitude|elevation|azimuth|tilt|power|gain|radius|length|width|bandwidth|traffic|load"
    "|users|subscribers|population|cost|price",
}
_HERTZ = re.compile(r"(?<![0-9kmg])(?<![0-9] )(in )?([kmg]?hz)(?![a-z])", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"[%°]|[(\[](in )?(m|w|s)[)\]]|(?<![a-z])(km|mi|miles|ft|deg|db[mi]?|erl(angs?)?|[kmg]bps)\b")
_NO_LEAST_DISTANCE = re.compile(r"[<≤]|>(?!=)")
_EXACT = re.compile(r"(?<![a-z])(exact(ly)?|equals?|duplex)(?![a-z])|(?<![<>])=(?!>)", re.IGNORECASE)
# R and pandas give these to columns that have no name.
_POSITIONAL = re.compile(r"(?:[vx]|col|column|var|unnamed:|\[,)?[ _]?([0-9]{1,7})\]?")
_PAIRS = {("1", "2"), ("a", "b"), ("i", "j"), ("first", "second"), ("start", "end"), ("tail", "head")}
# No heading is as long, and a longer text could keep the patterns busy.
_LONGEST_HEADING = 60


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _HERTZ.sub(" ", heading)).replace("#", "no ").replace("№", "no ")
    return re.findall(r"[^\W\d_]+|[0-9]+", spaced.lower())


def stem_of(heading: str) -> str:
    """Return the heading without its numbers, so that `TCH 1` and `TCH2` are equal."""
    return "".join(filter(str.isalpha, words_of(heading)))


@lru_cache(maxsize=2**12)
def role_of(heading: str) -> Role:
    words = words_of(heading)
    if has_other_unit(heading):
        is_place = any(re.fullmatch(_WORDS[Role.DETAIL], word) for word in words)
        return Role.DETAIL if is_place else Role.MEASURE
    if len(bare := "".join(words)) <= _LONGEST_HEADING and not _NO_LEAST_DISTANCE.search(heading):
        for role, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, bare):
                return role
    found = [role for word in words for role, pattern in _WORDS.items() if re.fullmatch(pattern, word)]
    if any(re.fullmatch(_CONSTRAINING, word) for word in words):
        # `blocked since` and `TRX vendor` comment on a constraint, unless their values say otherwise.
        return Role.UNKNOWN if re.fullmatch("|".join(_WORDS.values()), words[-1]) else Role.DOUBTFUL
    ends = {"from": Role.FROM, "source": Role.FROM, "to": Role.TO, "target": Role.TO}
    return found[-1] if found else ends.get("".join(words[:1]), Role.UNKNOWN)


def role_of_title(title: str) -> Role:
    """Return the role that the name of a sheet or file, such as "Blocked channels 2026", gives to the colors in it."""
    return role_of(re.sub("[0-9]", "", title))


def unit_of(heading: str) -> str:
    """Return the multiple of hertz that the heading names, or "" for channels."""
    return match[2].lower() if (match := _HERTZ.search(heading)) else ""


def says_exact(heading: str) -> bool:
    return _EXACT.search(heading) is not None


def has_other_unit(heading: str) -> bool:
    """Return whether the heading names a unit in which colors are never counted, such as km or dBm."""
    return _OTHER_UNIT.search(heading.lower()) is not None


def are_a_pair(first: str, second: str) -> bool:
    """Return whether two headings differ only as the ends of an edge do, such as `exam 1` and `exam 2`."""
    one, other = words_of(first), words_of(second)
    differences = {pair for pair in zip(one, other, strict=False) if pair[0] != pair[1]}
    return len(one) == len(other) and len(differences) == 1 and differences <= _PAIRS


def heads_edges(cells: Sequence[str]) -> bool:
    """Return whether the cells could be the header of an edge list."""
    roles = list(map(role_of, cells))
    return {Role.FROM, Role.TO} <= set(roles) or Role.NEIGHBORS in roles[1:] or Role.DISTANCE in roles[2:]


def are_positional(headings: Sequence[str]) -> bool:
    """Return whether the headings only number their columns, as 0, 1, 2 and V1, V2, V3 do."""
    numbers = [int(match[1]) for heading in headings if (match := _POSITIONAL.fullmatch(heading.lower()))]
    return numbers in (list(range(len(headings))), list(range(1, len(headings) + 1)))
