"""Matrix Market. SciPy's reader passes over what is left of a line and names no line in an error, so it is not used."""

import re
from collections.abc import Iterator

from cdgp.errors import InputError, counted, quoted
from cdgp.io import files
from cdgp.io.builder import Builder
from cdgp.limits import MAX_EDGES, MAX_VERTICES
from cdgp.problem.numerals import NotWhole, whole_number

_BANNER = re.compile(r"%%?matrixmarket matrix (coordinate|array) (integer|real|double|pattern) (general|symmetric)")
_VALUE = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?"
_INDEXES = "[0-9]{1,9} [0-9]{1,9}"


def read(text: str, builder: Builder) -> None:
    rows = ((number, " ".join(line.split())) for number, line in enumerate(files.lines_of(text), 1) if line.strip())
    line, banner = next(rows)
    content, listed = (row for row in rows if not row[1].startswith("%")), 0
    try:
        if (kind := _BANNER.fullmatch(banner.lower())) is None:
            raise InputError(f"only a general or symmetric matrix of real numbers is an instance, not {quoted(banner)}")
        is_sparse, is_pattern, is_symmetric = kind[1] == "coordinate", kind[2] == "pattern", kind[3] == "symmetric"
        line, size_line = next(content, (line, ""))
        n, promised = _sizes(size_line.split(), is_sparse, is_symmetric)
        entry = re.compile(f"{_INDEXES}{'' if is_pattern else ' ' + _VALUE}" if is_sparse else _VALUE)
        places = _array_places(n, is_symmetric)
        for line, row in content:
            if not entry.fullmatch(row) or (listed := listed + 1) > promised:
                raise InputError(f"{quoted(row)} is not one of the {promised} {kind[2]} entries that the header gives")
            u, v = map(int, row.split()[:2]) if is_sparse else next(places)
            if not 1 <= min(u, v) <= max(u, v) <= n:
                raise InputError(f"{quoted(row)} lies outside the matrix, whose indexes run from 1 to {n}")
            if value := 1.0 if is_pattern else float(row.rpartition(" ")[2]):
                builder.edge(u - 1, v - 1, value if builder.options.reads_distances else 1, line)
            elif is_sparse and u != v and builder.posed.is_equality:
                raise InputError("a stored 0 may be no edge or a distance of 0; remove it, or use an edge list")
        if listed < promised:
            raise InputError(f"the file is cut short: {counted(listed, 'entry')} of {promised}")
    except NotWhole as error:
        raise InputError(f"{error.cause}; --distance-column none reads only the edges", line=line) from None
    except InputError as error:
        raise error.locate(line=line) from None
    builder.name_vertices(range(1, n + 1), n)
    has_distances = builder.options.reads_distances and not is_pattern
    builder.account += [
        f"Matrix Market, {n} by {n}",
        "its entries are the distances" if has_distances else "edges only",
    ]


def _sizes(fields: list[str], is_sparse: bool, is_symmetric: bool) -> tuple[int, int]:
    """Return the number of vertices, and the number of entries that must follow."""
    if len(fields) != 2 + is_sparse or not all(field.isascii() and field.isdigit() for field in fields):
        raise InputError(f"the size line must read ROWS COLUMNS{' ENTRIES' * is_sparse}")
    n, columns = (whole_number(field, "the number of vertices", MAX_VERTICES) for field in fields[:2])
    if n != columns:
        raise InputError(f"the matrix must be square, not {n} by {columns}")
    entries = fields[2] if is_sparse else n * (n + 1) // 2 if is_symmetric else n * n
    return n, whole_number(entries, "the number of entries", 2 * MAX_EDGES + n)


def _array_places(n: int, is_symmetric: bool) -> Iterator[tuple[int, int]]:
    """An array is listed column by column, from the diagonal down if it is symmetric."""
    return ((u, v) for v in range(1, n + 1) for u in range(v if is_symmetric else 1, n + 1))
