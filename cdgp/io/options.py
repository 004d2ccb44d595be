"""What a reader is asked: the problem to pose, and the user's answers to what a file leaves open."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from cdgp.errors import InputError, quoted
from cdgp.io.output import PathLike
from cdgp.io.tables.headings import CHOOSABLE, Role
from cdgp.problem.instance import Problem
from cdgp.problem.numerals import folded
from cdgp.problem.objectives import OBJECTIVES

Given = Mapping[Any, str] | Iterable[str]
"""An answer for each column or row, as a mapping or as texts of the form NAME=ANSWER."""
_LINES = re.compile(r"[0-9]{1,9}(-[0-9]{1,9})?|hidden|all")
_NO_COLUMN = "none"
_VALUES = {
    "minimize": tuple(OBJECTIVES),
    "layout": ("edges", "matrix", "adjacency"),
    "commas": ("list", "thousands"),
    "similar_names": ("same", "distinct"),
    "demands": (True, False, "auto"),
}


class Choices:
    """The user's roles for columns and verdicts on rows. It notes which turn up, so that a typo is not passed over.

    `TABLE!` before a heading, a column number or a range of lines confines it to the sheet or file of that name.
    Without that, a number refers to the main table.
    """

    def __init__(
        self,
        columns: Given | None = None,
        rows: Given | None = None,
        vertex_columns: Sequence[str | int] | None = None,
        distance_column: str | int | None = None,
        demand_column: str | int | None = None,
    ) -> None:
        self.has_distances, self.has_demands = distance_column != _NO_COLUMN, demand_column != _NO_COLUMN
        ends = vertex_columns.split(",") if isinstance(vertex_columns, str) else vertex_columns
        if ends is not None and len(ends) != 2:
            raise InputError("--vertex-columns takes two columns, such as from,to or 2,3")
        named = zip(("distance", "demand", "from", "to"), (distance_column, demand_column, *(ends or ())), strict=False)
        self.columns: dict[str, Role] = {}
        for column, role in (*_pairs(columns), *((_key(c), r) for r, c in named if c not in (None, _NO_COLUMN))):
            if not column or role not in CHOOSABLE:
                wrong = quoted(f"{column}={role}".lstrip("="))
                raise InputError(f"{wrong} must read HEADING=ROLE, with one of the roles {', '.join(CHOOSABLE)}")
            if self.columns.setdefault(column, CHOOSABLE[role]) is not CHOOSABLE[role]:
                raise InputError(f"the column {quoted(column)} is given two roles")
        self._rows = dict(_pairs(rows))
        for lines, verdict in self._rows.items():
            if not _LINES.fullmatch(lines.rpartition("!")[2]) or verdict not in ("read", "ignore"):
                raise InputError(f"{quoted(f'{lines}={verdict}')} must read LINES=read or LINES=ignore, as in 7-9=read")
        self._missing = dict.fromkeys(
            [*(("column", key) for key in self.columns), *(("row", key) for key in self._rows)]
        )

    def role(self, header: Sequence[str], column: int, table: str, is_main: bool) -> Role | None:
        """Return the role that the user gave this column. A heading such as pandas' 2 goes before that number."""
        heading, number = header[column], str(column + 1)
        keys = [f"{table}!{heading}", heading] if heading and self.columns else []
        keys += [] if not self.columns or number in header else [f"{table}!{number}", *[number] * is_main]
        return next((self.columns[key] for key in map(_key, keys) if key in self.columns), None)

    def note_header(self, header: Sequence[str], table: str, is_main: bool) -> None:
        names = [*header, *map(str, range(1, len(header) + 1))] if self.columns else []
        for key in (*(f"{table}!{name}" for name in names), *(names if is_main else header)):
            self._missing.pop(("column", _key(key)), None)

    def rows(self, table: str, is_main: bool) -> Iterator[tuple[str, bool]]:
        """Yield the lines of this table that the user named, each with whether they are to be read."""
        for key, verdict in self._rows.items():
            name, _, lines = key.rpartition("!")
            if name == _key(table) or (not name and (is_main or lines == "hidden")):
                self._missing.pop(("row", key), None)
                yield lines, verdict == "read"

    def check_found(self, file: str | None = None) -> None:
        for kind, key in self._missing:
            raise InputError(f"--{kind} names {quoted(key)}, but no table has such a {kind}", file)


def _key(text: object) -> str:
    return " ".join(folded(str(text)).split())


def _pairs(given: Given | None) -> list[tuple[str, str]]:
    texts = [given] if isinstance(given, str) else given or ()
    pairs = given.items() if isinstance(given, Mapping) else (str(text).rpartition("=")[::2] for text in texts)
    return [(_key(name), _key(answer)) for name, answer in pairs]


@dataclass(frozen=True)
class Options:
    """The arguments of `cdgp.read`, which documents them."""

    problem: Problem | str | None = None
    uniform: int | None = None
    demands: bool | Literal["auto"] | None = "auto"
    cells: PathLike | None = None
    blocked: Iterable[int] | str | None = None
    layout: str | None = None
    header: bool | None = None
    diagonal: bool | None = None
    commas: str | None = None
    similar_names: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | Sequence[str] | None = None
    choices: Choices = field(default_factory=Choices)
    minimize: str | None = None

    def __post_init__(self) -> None:
        Problem(self.problem or Problem.MINGEQ)
        for name, values in _VALUES.items():
            if (value := getattr(self, name)) not in (None, *values):
                raise InputError(f"`{name}` must be one of {', '.join(map(str, values))}, not {quoted(value)}")

    @property
    def reads_distances(self) -> bool:
        return self.uniform is None and self.choices.has_distances

    @property
    def reads_demands(self) -> bool:
        return self.demands is not False and self.choices.has_demands
