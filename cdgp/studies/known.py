"""Known optima and bounds, from the user or the catalog of suites, to check claims against. No backend sees them."""

import math
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from cdgp.checks.crosscheck import Bounds
from cdgp.errors import InputError, counted, notify, quoted
from cdgp.io import files
from cdgp.io.output import PathLike
from cdgp.io.tables.delimited import text_grid
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.numerals import whole_number
from cdgp.problem.objectives import SPAN
from cdgp.run.result import Status
from cdgp.studies.table_keys import Key, key_of, matched, plain_name
from cdgp.suites.catalog import entry_of

Known = PathLike | Mapping[str, int | tuple[int | None, int | None]]
"""A table, or for each name an optimum or the pair of a lower and an upper bound."""
_Value = int | Status | Bounds
_COLUMNS = {
    "optimum": ("optimum",),
    "lower": ("lower", "lowerbound", "lb"),
    "upper": ("upper", "upperbound", "ub", "bestknown", "best", "bks"),
}

NO_VALUE = (None, "", "-", "na", "?")
_LARGEST_SPAN = 2**63 - 1
_NAMES_SHOWN = 5


class KnownValues(NamedTuple):
    """The known optima and bounds, by the names of the instances."""

    optima: dict[str, int | Status]
    bounds: dict[str, Bounds]
    sources: dict[str, str]
    """Who stands behind each value from the catalog. The user's own values have no entry."""
    has_table: bool = True
    """Whether the user gave values. If not, those that a study has stored from an earlier command stay."""

    def targets(self, instances: Sequence[Instance]) -> dict[str, int | None]:
        """Return the best known value of each instance, by name."""
        best = {item.name: self.optima.get(item.name, self.bounds.get(item.name, Bounds()).upper) for item in instances}
        lacking = [name for name, value in best.items() if not isinstance(value, int)]
        if len(lacking) == len(best):
            which = quoted(lacking[0]) if len(best) == 1 else "any of these instances"
            raise InputError(
                f"no value is known for {which}; give the target as a number, or values with `compare --known`"
            )
        if lacking:
            notify(
                f"no value is known for {counted(len(lacking), 'instance')}, such as {quoted(lacking[0])}, "
                "so no target holds there"
            )
        return {name: value if isinstance(value, int) else None for name, value in best.items()}

    def among(self, names: Collection[str]) -> "KnownValues":
        return self._replace(
            optima={name: value for name, value in self.optima.items() if name in names},
            bounds={name: value for name, value in self.bounds.items() if name in names},
            sources={name: value for name, value in self.sources.items() if name in names},
        )


def match_known(known: Known | None, instances: Sequence[Instance]) -> KnownValues:
    """Find each instance's values in the user's table by its name, and in the catalog by its content."""
    given = {} if known is None else _given(known, instances)
    values = KnownValues({}, {}, {}, has_table=known is not None)
    for item in instances:
        _enter(values, item, _as_posed(given.get(item.name), item))
    if known is not None:
        rest = [item.name for item in instances if item.name not in values.optima and item.name not in values.bounds]
        _name_the_rest(rest, len(instances))
    return values


def with_catalog(stored: KnownValues, instances: Iterable[Instance]) -> KnownValues:
    """Return a study's values, with the catalog's in place of those of a user's that are worse."""
    values = KnownValues(dict(stored.optima), dict(stored.bounds), dict(stored.sources))
    for item in (item for item in instances if item.name not in stored.sources):
        if (own := values.optima.pop(item.name, values.bounds.pop(item.name, None))) is not None:
            _enter(values, item, own)
    return values


def _enter(values: KnownValues, instance: Instance, given: _Value | None) -> None:
    """Enter the better of the user's value and the catalog's."""
    value = given
    if (entry := entry_of(instance)) is not None:
        best = entry.best
        optimum = Status.INFEASIBLE if best.infeasible else best.upper if best.is_settled else None
        if (listed := _as_posed(Bounds(best.lower, best.upper) if optimum is None else optimum, instance)) is not None:
            value = listed if given is None else _better(given, listed, instance.name)
            if value == listed != Bounds():
                values.sources[instance.name] = entry.source
    if isinstance(value, Bounds):
        values.bounds[instance.name] = value
    elif value is not None:
        values.optima[instance.name] = value


def _better(given: _Value, listed: _Value, name: str) -> _Value:
    (given_low, given_high), (listed_low, listed_high) = _interval(given), _interval(listed)
    if given_low > listed_high:
        notify(f"the known value of {quoted(name)} is left aside, since the catalog has a value of {listed_high}")
        return listed
    if given_high < listed_low:
        return given
    if not isinstance(listed, Bounds):
        return listed
    if not isinstance(given, Bounds):
        return given
    uppers = [upper for upper in (given.upper, listed.upper) if upper is not None]
    return Bounds(max(given.lower or 0, listed.lower or 0) or None, min(uppers, default=None))


def _interval(value: _Value) -> tuple[float, float]:
    """Return the range in which a value puts the optimum. That of an infeasible instance is infinite."""
    if isinstance(value, Bounds):
        return value.lower or 0, math.inf if value.upper is None else value.upper
    return (value, value) if isinstance(value, int) else (math.inf, math.inf)


def _as_posed(value: _Value | None, instance: Instance) -> _Value | None:
    """Return what a published value says about the question that this instance poses."""
    if value is not None and instance.max_color is not None:
        # A narrower band can only raise another objective's value.
        is_span = instance.objective == SPAN or value is Status.INFEASIBLE
        value = _within(value, instance.max_color) if is_span else Bounds(int(_interval(value)[0]) or None)
    # Under eq a span is no claim.
    return None if instance.problem is Problem.EQ and value is not Status.INFEASIBLE else value


def _given(known: Known, instances: Sequence[Instance]) -> dict[str, _Value]:
    """Find the value of each instance that the table names, with or without its folder and suffix."""
    if isinstance(known, Mapping):
        values = {name: _given_value(value) for name, value in known.items()}
        table = {Key(plain_name(name), problem): value for name, value in values.items() for problem in Problem}
        # Whoever gives an instance's very name means that instance, in whatever form it is.
        named = {item.name: values[item.name] for item in instances if item.name in known}
    else:
        table, named = _read(known), {}
    return matched(table, (item for item in instances if item.name not in named)) | named


def _within(value: _Value, max_color: int) -> _Value:
    """Return what a published value says about the colorings within a largest color."""
    if isinstance(value, Bounds):
        return value if value.upper is None or value.upper <= max_color else Bounds(value.lower)
    return value if isinstance(value, int) and value <= max_color else Status.INFEASIBLE


def _given_value(value: object) -> _Value:
    if isinstance(value, tuple | list) and len(value) == 2:
        return _bounds(*value)
    return Status.INFEASIBLE if value == Status.INFEASIBLE else whole_number(value, "the optimum", _LARGEST_SPAN)


def _bounds(*given: object) -> Bounds:
    lower, upper = (None if value in NO_VALUE else whole_number(value, "the bound", _LARGEST_SPAN) for value in given)
    if lower is not None and upper is not None and lower > upper:
        raise InputError(f"the lower bound {lower} is above the upper bound {upper}")
    return Bounds(lower, upper)


def _name_the_rest(names: list[str], total: int) -> None:
    if names:
        which = (
            "name none of these instances"
            if len(names) == total
            else f"leave out {len(names)} of {counted(total, 'instance')}"
        )
        more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
        notify(
            f"the known values {which}: {', '.join(names[:_NAMES_SHOWN])}{more}; a value is a span for mingeq on the "
            "file as it stands, unless a column `problem`, `objective`, `uniform` or `demands` says otherwise"
        )


def _read(path: PathLike) -> dict[Key, _Value]:
    file, line = os.fspath(path), 1
    table: dict[Key, _Value] = {}
    header: list[str] = []
    try:
        grid = text_grid(files.read_text(file))
        for line, cells in grid.rows():  # noqa: B007
            if not header:
                header = _header(cells)
                continue
            row = dict(zip(header, cells, strict=False))
            optimum, *bounds = (row.get(column, "").lower() for column in _COLUMNS)
            value = _bounds(*bounds) if optimum in NO_VALUE else _given_value(optimum)
            if value != Bounds() and table.setdefault(key_of(row), value) != value:
                raise InputError(f"a second, different value for {row.get('instance')}")
    except InputError as error:
        raise error.locate(file, line) from None
    if not header:
        raise InputError("needs a header with the column `instance`, and `optimum`, `lower` or `upper`", file)
    return table


def _header(cells: list[str]) -> list[str]:
    """Return the columns that this row names, or nothing if the row is a title."""
    keys = {spelling: key for key, spellings in _COLUMNS.items() for spelling in spellings}
    names = [keys.get(re.sub(r"\(.*\)|[\W_]", "", cell.lower()), cell.lower()) for cell in cells]
    if "instance" not in names or not _COLUMNS.keys() & names:
        return []
    if twice := next((key for key in _COLUMNS if names.count(key) > 1), None):
        raise InputError(f"two columns give the {twice} value")
    return names
