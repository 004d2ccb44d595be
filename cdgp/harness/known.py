"""Published optima, to check claims against. No backend ever sees them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from cdgp.errors import InputError, notify
from cdgp.formats import files, sheets
from cdgp.formats.files import PathLike
from cdgp.formats.labels import unguard_cell
from cdgp.instance import Instance, Problem
from cdgp.numerals import whole_number
from cdgp.result import Status

Known = PathLike | Mapping[str, int]
_Table = dict[tuple[str, Problem | None], int | Status]


def match_known(known: Known | None, instances: Iterable[Instance]) -> dict[str, int | Status]:
    """The optimum of each instance that the table names, with or without its suffix."""
    if known is None:
        return {}
    table: _Table = (
        {(name, None): value for name, value in known.items()} if isinstance(known, Mapping) else _read(known)
    )
    matched: dict[str, int | Status] = {}
    for instance in instances:
        # A file's values are for one color a vertex.
        if instance.demands is not None and not isinstance(known, Mapping):
            continue
        base = Path(instance.name).name
        for name in (instance.name, base, base.removesuffix(".gz"), Path(base).stem):
            value = table.get((name, instance.problem), table.get((name, None)))
            if value is not None and (instance.problem is not Problem.EQ or value is Status.INFEASIBLE):
                matched.setdefault(instance.name, value)
    if not matched:
        notify("the known optima name none of these instances under their problem")
    return matched


def _read(path: PathLike) -> _Table:
    file, line = os.fspath(path), 1
    data = files.read_bytes(file)
    table: _Table = {}
    header: list[str] = []
    try:
        for line, cells in sheets.text_grid(data, files.detect_encoding(data, file, None), file, None).rows():  # noqa: B007
            if not {"instance", "optimum"} <= set(header):
                header = [cell.lower() for cell in cells]
                continue
            row = dict(zip(header, cells, strict=False))
            if text := row.get("optimum", "").lower():
                value = Status.INFEASIBLE if text == "infeasible" else whole_number(text, "the optimum", 2**63)
                key = unguard_cell(row.get("instance", "")), Problem(row.get("problem") or "mingeq")
                if table.setdefault(key, value) != value:
                    raise InputError(f"a second, different optimum for {key[0]}")
    except InputError as error:
        raise error.locate(file, line) from None
    if not {"instance", "optimum"} <= set(header):
        raise InputError("needs a header with the columns `instance` and `optimum`", file)
    return table
