"""Which columns of an edge list hold its vertices, distances and demands. Every other column gets named."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cdgp.errors import InputError, quoted
from cdgp.headings import COLOR_HEADINGS, Role, are_positional, is_relation, named_ends, normal, restriction_of, role_of
from cdgp.numerals import are_row_numbers, folded, looks_numeric

NO_COLUMN = "none"
_OTHER_END = {"neighbor", "neighbour", "parent", "child", "other", "next", "peer", "partner", "interferer"}
_COORDINATES = ({"x", "y"}, {"lat", "lon"}, {"lat", "lng"}, {"lat", "long"}, {"latitude", "longitude"})
# A column of these may say which pairs are edges, so it cannot be passed over like other text.
_YES_OR_NO = {"true", "false", "yes", "no", "y", "n", "t", "f"}
_STARTS_AS_NUMBER = re.compile(r"[+\-\u2212]?[.,]?[0-9]")
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}\b.*")
# Fewer rows than this count up by chance too often.
_FEWEST_NUMBERED_ROWS = 4


@dataclass(frozen=True)
class Choice:
    """The columns that the user named, each by its heading or by its number from 1."""

    vertices: Sequence[str | int] | None = None
    distance: str | int | None = None
    demand: str | int | None = None


class Advice(NamedTuple):
    """How the user can overrule us."""

    vertices: str
    distance: str


FLAGS = Advice("--vertex-columns A,B chooses the vertices", "--distance-column chooses a column, or none")
RENAMING = Advice("name the vertex columns u and v", "name the right column `distance`, or drop the wrong one")


class Columns(NamedTuple):
    u: int
    v: int
    distance: int | None
    demand: int | None
    relation: int | None
    lists: dict[int, str]
    """The columns of allowed, blocked and fixed colors, with which of those each holds."""
    unused: tuple[int, ...]


def find_column(header: Sequence[str], wanted: str | int) -> int:
    """A heading goes before a number, so that `2` finds the column that pandas headed 2."""
    for spelling in (str, folded):
        matches = [i for i, heading in enumerate(header) if heading and spelling(heading) == spelling(str(wanted))]
        if matches and not isinstance(wanted, int):
            return matches[0]
    if str(wanted) in map(str, range(1, len(header) + 1)):
        return int(wanted) - 1
    named = f"{', '.join(map(quoted, filter(None, header[:12])))}, or " if any(header) else ""
    raise InputError(f"there is no column {quoted(wanted)}; choose {named}a number from 1 to {len(header)}")


def column_name(header: Sequence[str], column: int) -> str:
    return f"column {quoted(header[column])}" if header[column] else f"column {column + 1}"


def edge_columns(
    header: Sequence[str],
    sample: Sequence[Sequence[str]],
    choice: Choice,
    advice: Advice,
    notify: Callable[[str], None],
) -> Columns:
    """`header` has "" for a column without a name, and `sample` holds the first rows, padded to its length.

    Known names are found in any order. Where they say nothing, the values and the order decide.
    """
    return _Chooser(header, sample, advice, notify).choose(choice)


class _Chooser:
    def __init__(
        self, header: Sequence[str], sample: Sequence[Sequence[str]], advice: Advice, notify: Callable[[str], None]
    ) -> None:
        self._header, self._advice, self._notify = header, advice, notify
        self._values = [[row[column] for row in sample] for column in range(len(header))]
        self._is_named = any(header) and not are_positional(header) and not are_positional(header[1:])
        # Only a leading column without a name is the index that pandas and R write.
        self._roles = [
            role_of(heading) if heading or (column == 0 and any(header)) else Role.UNKNOWN
            for column, heading in enumerate(header)
        ]
        self._free = list(range(len(header)))
        self._row_numbers: int | None = None

    def choose(self, choice: Choice) -> Columns:
        ends = [column for column in map(self._take_chosen, choice.vertices or ()) if column is not None]
        if choice.vertices is not None and len(ends) != 2:
            raise InputError("--vertex-columns takes two columns, such as from,to or 2,3")
        distance, demand = (self._take_chosen(name) for name in (choice.distance, choice.demand))
        if not ends:
            self._refuse_other_tables()
        u, v = ends or self._ends()
        if choice.distance is None:
            distance = self._distance(u, v)
        if choice.demand is None:
            demand = self._take(next(iter(self._with_role(Role.DEMAND)), None))
        related = [
            column for column in self._free if self._roles[column] is Role.RELATION or self._holds_relations(column)
        ]
        relation = self._take(next(iter(related), None))
        lists = {column: kind for column in self._free if (kind := restriction_of(self._header[column]))}
        self._free = [column for column in self._free if column not in lists]
        self._name_the_unused(guessed_ends=not ends and named_ends(self._header) is None)
        return Columns(u, v, distance, demand, relation, lists, tuple(self._free))

    def _take(self, column: int | None) -> int | None:
        if column is not None:
            self._free.remove(column)
        return column

    def _take_chosen(self, name: str | int | None) -> int | None:
        if name is None or (name == NO_COLUMN and name not in self._header):
            return None
        if (column := find_column(self._header, name)) not in self._free:
            raise InputError(f"{self._name(column)} is chosen twice")
        return self._take(column)

    def _with_role(self, *roles: Role) -> list[int]:
        return [column for column in self._free if self._roles[column] in roles]

    def _name(self, column: int) -> str:
        return column_name(self._header, column)

    def _refuse_other_tables(self) -> None:
        if named_ends(self._header) or Role.DISTANCE in self._roles:
            return
        columns = [column for column in self._free if self._roles[column] is not Role.ROW_NUMBER]
        names = {normal(self._header[column]) for column in columns}
        if len(columns) == 2 and COLOR_HEADINGS & names:
            raise InputError("this is a coloring, not an instance")
        if len(columns) > 2 and any(pair <= names for pair in _COORDINATES):
            raise InputError(f"{quoted(list(self._header))} heads places and not edges; {self._advice.vertices}")

    def _ends(self) -> tuple[int, int]:
        ends = named_ends([heading if column in self._free else "" for column, heading in enumerate(self._header)])
        ends = ends or self._ends_by_position()
        self._free = [column for column in self._free if column not in ends]
        return ends

    def _ends_by_position(self) -> tuple[int, int]:
        aside = self._with_role(Role.DISTANCE, Role.DEMAND, Role.RELATION, Role.RESTRICTION, Role.REMARK)
        open_columns = [c for c in self._free if c not in aside and not self._holds_relations(c)]
        while len(open_columns) > 2 and self._identifies_rows(open_columns):
            if are_row_numbers(self._values[open_columns[0]]) or not self._header[open_columns[0]]:
                self._row_numbers = open_columns[0]
            del open_columns[0]
        if len(open_columns) > 2 and self._roles[open_columns[1]] is Role.NAME and not self._share(*open_columns[:2]):
            del open_columns[1]
        unknown = [c for c in open_columns[2:] if self._roles[c] is Role.UNKNOWN]
        is_crowded = len(unknown) + (Role.DISTANCE in self._roles) > 1
        if len(open_columns) < 2 or (is_crowded and not (self._is_named and self._share(*open_columns[:2]))):
            what = quoted(list(self._header)) if any(self._header) else f"a table {len(self._header)} wide"
            matrix = "; a matrix needs --layout matrix" if self._advice is FLAGS else ""
            raise InputError(f"cannot tell the columns of {what} apart; {self._advice.vertices}{matrix}")
        return open_columns[0], open_columns[1]

    def _identifies_rows(self, open_columns: list[int]) -> bool:
        """Whether the vertices are in the second and third of these columns, and not in the first two."""
        column, second, third = open_columns[:3]
        has_one_more = len(open_columns) > 3 or Role.DISTANCE in self._roles
        role, values = self._roles[column], self._values[column]
        if role is Role.ROW_NUMBER and not normal(self._header[column]):
            return True
        if self._is_numeric(second) != self._is_numeric(third):
            return False
        is_unique = len(set(values)) == len(values)
        if role is Role.ROW_NUMBER:
            return is_unique
        has_loop = any(a == b for a, b in zip(self._values[second], self._values[third], strict=True))
        stands_apart = self._share(second, third) and not (self._share(column, second) or self._share(column, third))
        if normal(self._header[second]) in _OTHER_END:
            return False
        if role is Role.NAME:
            if is_unique and has_one_more and not has_loop:
                return True
            is_other_kind = self._is_numeric(column) != self._is_numeric(second)
            if stands_apart or is_other_kind or (is_unique and normal(self._header[third]) in _OTHER_END):
                return True
        if not are_row_numbers(values) or has_loop:
            return False
        if not self._is_numeric(second):
            return True
        if len(values) < _FEWEST_NUMBERED_ROWS:
            return False
        if has_one_more or stands_apart or role is Role.NAME:
            return True
        # A tree listed by its children, or a path, has such a first column too.
        if self._share(second, third) and self._values[second][:-1] != values[1:]:
            self._notify(
                f"{self._name(column)} counts the rows, but was read as a vertex; if it is none, "
                f"{self._advice.vertices}"
            )
        return False

    def _share(self, first: int, second: int) -> bool:
        return bool(set(self._values[first]).intersection(self._values[second]) - {""})

    def _is_numeric(self, column: int) -> bool:
        return all(map(looks_numeric, filter(None, self._values[column])))

    def _holds_relations(self, column: int) -> bool:
        values = set(self._values[column]) - {""}
        return bool(values) and all(is_relation(value) and not value.isalpha() for value in values)

    def _distance(self, u: int, v: int) -> int | None:
        named = self._with_role(Role.DISTANCE)
        if len(named) > 1:
            raise InputError(
                f"{quoted(self._header[named[0]])} and {quoted(self._header[named[1]])} both name a distance; "
                f"{self._advice.distance}"
            )
        if named:
            return self._take(named[0])
        # Beside two different vertices, `channels` counts those between them.
        on_edges = [
            row for row, (a, b) in enumerate(zip(self._values[u], self._values[v], strict=True)) if b not in ("", a)
        ]
        candidates = [
            column
            for column in self._free
            if column != self._row_numbers
            and self._may_be_distance(column, [self._values[column][row] for row in on_edges])
        ]
        if len(candidates) > 1:
            listed = " or ".join(map(self._name, candidates[:4]))
            raise InputError(f"cannot tell whether {listed} is the distance; {self._advice.distance}")
        if candidates and self._is_named:
            self._notify(f"{self._name(candidates[0])} was read as the distance; {self._advice.distance}")
        return self._take(next(iter(candidates), None))

    def _may_be_distance(self, column: int, values: list[str]) -> bool:
        role = self._roles[column]
        if role is Role.DEMAND and "channels" not in normal(self._header[column]):
            return False
        if role not in (Role.UNKNOWN, Role.DEMAND, Role.FIRST, Role.SECOND) or self._holds_relations(column):
            return False
        return not self._is_named or any(map(may_be_distance, values))

    def _name_the_unused(self, guessed_ends: bool) -> None:
        # An index without a name needs no notice: nobody put it there to be used.
        unused = [c for c in self._free if self._header[c] or c > 0 or not any(self._header)]
        # A second column of relations is held against the problem, row by row.
        unused = [c for c in unused if self._roles[c] is not Role.RELATION]
        if unused:
            is_leading = guessed_ends and unused[0] == 0
            names = ", ".join(map(self._name, unused[:8])) + (f" and {len(unused) - 8} more" if len(unused) > 8 else "")
            self._notify(f"not used: {names}; {self._advice.vertices if is_leading else self._advice.distance}")


def may_be_distance(value: str) -> bool:
    """Other text can be passed over, with a notice. This is read as a distance, or refused as a bad one."""
    return bool(_STARTS_AS_NUMBER.match(value) and not _DATE.fullmatch(value)) or value.lower() in _YES_OR_NO
