"""What papers report for methods that were not run here. It stands beside the runs, and counts in no score."""

import os
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from cdgp.errors import InputError, notify, quoted
from cdgp.io import files
from cdgp.io.labels import unguard_cell
from cdgp.io.output import PathLike
from cdgp.io.tables.delimited import text_grid
from cdgp.limits import MAX_COLOR
from cdgp.problem.instance import Instance
from cdgp.problem.numerals import whole_number
from cdgp.studies.known import NO_VALUE
from cdgp.studies.table_keys import Key, key_of, matched

_COLUMNS = ("instance", "method", "value", "source")
_SPELLINGS = {"span": "value", "best": "value"}


class Published(NamedTuple):
    method: str
    sources: tuple[str, ...]
    values: dict[str, int]
    """By the name of the instance."""


def read_published(path: PathLike, instances: Iterable[Instance]) -> list[Published]:
    """Return each method of the table that has a value for one of these instances."""
    file, found = os.fspath(path), []
    # Within a narrower band, the question is no longer the published one.
    as_published = [item for item in instances if item.max_color is None]
    for method, table in _tables(file).items():
        if entries := matched(table, as_published):
            sources = tuple(dict.fromkeys(source for _, source in entries.values()))
            found.append(Published(method, sources, {name: value for name, (value, _) in entries.items()}))
        else:
            notify(
                f"{file}: {quoted(method)} is left out, since its rows name none of these instances; "
                "a row is for mingeq on the file as it stands, "
                "unless a column `problem`, `objective`, `uniform` or `demands` says otherwise"
            )
    return found


def _tables(file: str) -> dict[str, dict[Key, tuple[int, str]]]:
    """Return the values with their sources, by method."""
    tables: dict[str, dict[Key, tuple[int, str]]] = defaultdict(dict)
    header: list[str] = []
    line = 1
    try:
        for line, cells in text_grid(files.read_text(file)).rows():  # noqa: B007
            if not header:
                header = _header(cells)
            elif (row := dict(zip(header, cells, strict=False))).get("value", "").lower() not in NO_VALUE:
                if lacking := next((name for name in _COLUMNS if not row.get(name)), None):
                    raise InputError(f"the {lacking} is missing")
                entry = whole_number(row["value"], "the value", MAX_COLOR), unguard_cell(row["source"])
                if tables[unguard_cell(row["method"])].setdefault(key_of(row), entry)[0] != entry[0]:
                    raise InputError(
                        f"a second, different value of {quoted(row['method'])} for {quoted(row['instance'])}"
                    )
    except InputError as error:
        raise error.locate(file, line) from None
    if not tables:
        raise InputError(f"needs the columns {', '.join(_COLUMNS)}, and a row with a value", file)
    return tables


def _header(cells: list[str]) -> list[str]:
    """Return the columns that this row names, or nothing if the row is a title."""
    names = [_SPELLINGS.get(cell.lower(), cell.lower()) for cell in cells]
    if "instance" not in names:
        return []
    if wrong := next((name for name in _COLUMNS if names.count(name) != 1), None):
        raise InputError(f"needs one column `{wrong}`; the columns are {', '.join(_COLUMNS)}")
    return names
