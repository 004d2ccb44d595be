"""Instances to and from matrices."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from cdgp.errors import InputError, counted, quoted
from cdgp.io.builder import refuse_features
from cdgp.io.objects.edges import builder_for, with_demands
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, MAX_VERTICES, check_limit
from cdgp.problem.instance import Instance, IntArray, PerVertex, Problem
from cdgp.problem.numerals import NO_EDGE, UNIT_EDGE, whole_number

_LARGEST_MATRIX = 10_000


class SeparationMatrix(np.ndarray[Any, np.dtype[np.int64]]):
    """A matrix in which a 0 on the diagonal is a separation of 0. In any other, it is a separation left unstated."""


def from_matrix(
    matrix: Any,
    problem: Problem,
    labels: Sequence[Hashable] | None,
    name: str,
    demands: PerVertex | None,
    separations: PerVertex | None = None,
) -> Instance:
    if hasattr(matrix, "iloc") and matrix.index.is_unique and set(matrix.index) == set(matrix.columns):
        matrix = matrix.loc[:, matrix.index]
    size, rows, columns, values = _sparse_entries(matrix) if hasattr(matrix, "tocoo") else _dense_entries(matrix)
    names = list(range(size) if labels is None else labels)
    if len(names) != size or len(set(names)) != size:
        raise InputError(f"a matrix of {counted(size, 'row')} needs as many different labels")
    builder = builder_for(problem, demands)
    builder.name_vertices(names, size)
    builder.edge_place = "entry"
    builder.loops = (
        dict.fromkeys(range(size), 0) if isinstance(matrix, SeparationMatrix) and demands is not None else {}
    )
    for position, (u, v, value) in enumerate(zip(rows.tolist(), columns.tolist(), values, strict=True), 1):
        try:
            if distance := matrix_entry(value):
                builder.edge(u, v, distance, position)
        except InputError as error:
            raise InputError(f"row {quoted(names[u])}, column {quoted(names[v])}: {error.cause}") from None
    with_demands(builder, demands, separations)
    # A diagonal of zeros says nothing. A zero among true separations may be meant as one.
    unstated = [names[v] for v, count in builder.demands.items() if count > 1 and v not in builder.loops]
    if unstated and builder.loops and separations is None:
        raise InputError(f"the diagonal is 0 at {quoted(unstated[0])}, which may mean 0 or 1; pass `separations`")
    return builder.build(name)


def matrix_entry(value: Any) -> int:
    """Return the distance in an entry of a matrix, or 0 if there is no edge."""
    if isinstance(value, str | bytes):
        value = (value if isinstance(value, str) else value.decode(errors="replace")).strip()
        if value in NO_EDGE or value in UNIT_EDGE:
            return int(value in UNIT_EDGE)
    elif isinstance(value, bool | np.bool_):
        return int(value)
    elif value is None or (not isinstance(value, int) and str(value) in NO_EDGE):
        return 0
    return whole_number(value, "the distance", MAX_DISTANCE)


def _check_square(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix must be square, not of shape {shape}")
    check_limit("the number of vertices", shape[0], MAX_VERTICES)
    return shape[0]


def _dense_entries(matrix: Any) -> tuple[int, IntArray, IntArray, list[Any]]:
    try:
        cells = np.asarray(matrix)
    except ValueError:
        raise InputError("the matrix has rows of different lengths") from None
    size = _check_square(cells.shape)
    # NaN, the one value that differs from itself, is an empty cell.
    filled = (cells != 0) & (cells == cells) if cells.dtype.kind in "biuf" else np.ones(cells.shape, bool)
    if isinstance(matrix, np.ma.MaskedArray):
        filled &= ~np.ma.getmaskarray(matrix)
    rows, columns = np.nonzero(filled)
    return size, rows, columns, cells[rows, columns].tolist()


def _sparse_entries(matrix: Any) -> tuple[int, IntArray, IntArray, list[Any]]:
    size = _check_square(matrix.shape)
    entries = matrix.tocoo(copy=True)
    listed = entries.nnz
    entries.sum_duplicates()
    if entries.nnz < listed:
        repeats = counted(listed - entries.nnz, "repeated entry")
        raise InputError(
            f"the sparse matrix has {repeats}; call its sum_duplicates() if they add up, or use from_edges"
        )
    check_limit("the number of entries", entries.nnz, 2 * MAX_EDGES + size)
    return size, entries.row, entries.col, entries.data.tolist()


def to_matrix(instance: Instance) -> IntArray:
    check_limit("the number of vertices in a matrix", instance.n, _LARGEST_MATRIX)
    refuse_features(instance, "a matrix")
    u, v, distance = instance.edges.T
    if instance.problem.is_equality and (distance == 0).any():
        raise InputError("a matrix cannot tell an edge of distance 0 from no edge; use an edge list")
    matrix = np.zeros((instance.n, instance.n), np.int64)
    matrix[u, v] = matrix[v, u] = distance
    if instance.separations is not None:
        np.fill_diagonal(matrix, instance.separations)
    return matrix.view(SeparationMatrix) if 0 in (instance.separations or ()) else matrix
