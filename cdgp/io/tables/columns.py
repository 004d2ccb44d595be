"""The columns of a table, each with the role that its heading or the user gives it."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.headings import Role, role_of
from cdgp.problem.instance import IntArray
from cdgp.problem.numerals import whole_label

_BLANKS = frozenset({"", "-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null"})


def is_blank(entry: str) -> bool:
    """Return whether an entry is missing. `None` is Python's missing value, whereas `none` is the empty list."""
    return entry == "None" or entry.lower() in _BLANKS


@dataclass(eq=False)
class Column:
    grid: Grid
    number: int
    heading: str
    key: str
    """What the flag `--column` calls it."""
    role: Role
    is_chosen: bool

    def __str__(self) -> str:
        noun = "column" if self.grid.place in ("line", "row") else "attribute"
        return f"{noun} {quoted(self.heading) if self.heading else self.number + 1}"

    @cached_property
    def codes(self) -> IntArray:
        return self.grid.column(self.number)

    @cached_property
    def first_rows(self) -> dict[str, int]:
        """The first row of each distinct entry but "", in the order of the rows."""
        first = np.full(len(self.grid.texts), len(self.codes))
        np.minimum.at(first, self.codes, np.arange(len(self.codes)))
        rows = np.sort(first[1:][first[1:] < len(self.codes)])
        return dict(zip(map(self.grid.texts.__getitem__, self.codes[rows].tolist()), rows.tolist(), strict=True))

    @cached_property
    def values(self) -> list[str]:
        """The distinct entries that are not blank."""
        return [text for text in self.first_rows if not is_blank(text)]

    @property
    def entries(self) -> list[str]:
        return list(map(self.grid.texts.__getitem__, self.codes.tolist()))

    @property
    def holds_counts(self) -> bool:
        return all(whole_label(value) is not None for value in self.values)

    def equals(self, other: "Column") -> bool:
        return np.array_equal(self.codes, other.codes)

    def parsed(self, parse: Callable[[str], int], missing: int) -> IntArray:
        """Return a number for each row. An error names the first row with that entry."""
        numbers = np.full(len(self.grid.texts), missing)
        for text, row in self.first_rows.items():
            try:
                numbers[self.codes[row]] = parse(text)
            except InputError as error:
                advice = "" if self.heading else f"; if {self} holds something else, pass {self.flags()}"
                raise self.grid.fault(error.cause + advice, row) from None
        return numbers[self.codes]

    def flag(self, role: str) -> str:
        """Return what gives the column this role, ready to be pasted."""
        if self.grid.file is None:
            return f"columns={{{self.key!r}: {str(role)!r}}}"
        return f"--column {shlex.quote(f'{self.key}={role}')}"

    def flags(self, *roles: str) -> str:
        return " or ".join(map(self.flag, (*roles, Role.IGNORE)))

    def doubted(self, cause: str, *roles: str, value: str | None = None) -> InputError:
        """Return the error for a column that may have one of these roles, or none."""
        row = self.first_rows.get(value or next(iter(self.values), ""), 0)
        return self.grid.fault(f"the {self} {cause}; pass {self.flags(*roles)}", row)


class Table:
    """Hands out the columns of a grid. Those that nobody takes stay `free`."""

    def __init__(self, grid: Grid, header: Sequence[str], numbers: Iterable[int] | None = None) -> None:
        self.grid, self.free = grid, list[Column]()
        self.account: list[str] = []
        grid.choices.note_header(header, grid.name, grid.is_main)
        for number in range(len(header)) if numbers is None else numbers:
            heading, chosen = header[number], grid.choices.role(header, number, grid.name, grid.is_main)
            key = heading if heading and header.count(heading) == 1 else str(number + 1)
            # A bare flag holds in every table, and the links may have a `separation` too.
            is_shared = key != heading or role_of(heading) is Role.DISTANCE
            key = f"{grid.name}!{key}" if is_shared and not grid.is_main and grid.place == "line" else key
            # pandas and R write their index without a heading.
            usual = Role.INDEX if number == 0 and not heading and any(header) else role_of(heading)
            self.free.append(Column(grid, number, heading, key, chosen or usual, chosen is not None))

    def with_role(self, *roles: Role) -> list[Column]:
        """Return the free columns with these roles. If the user chose some of them, it returns only those."""
        columns = [column for column in self.free if column.role in roles]
        return [column for column in columns if column.is_chosen] or columns

    def take(self, columns: Iterable[Column], what: str | None = None) -> list[Column]:
        taken = list(columns)
        self.free = [column for column in self.free if column not in taken]
        if taken and what:
            self.account.append(f"{what} in {' and '.join(map(str, taken))}")
        return taken

    def take_one(self, role: Role) -> Column | None:
        """Take the column for a role that only one can have. One that the user chose replaces the others."""
        columns = self.with_role(role)
        columns = [column for column in columns if column.values] or columns
        if rival := next((column for column in columns if not column.equals(columns[0])), None):
            both = f"the {columns[0]} and the {rival} both give the {role}"
            raise self.grid.fault(f"{both}; pass {columns[0].flag(role)} or {rival.flag(role)}")
        self.take(column for column in self.free if column.role is role)
        return next(iter(self.take(columns[:1], "penalties" if role is Role.PENALTY else f"{role}s")), None)
