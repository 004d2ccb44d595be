"""Instances to and from pandas frames. A frame means what the same table means as a file."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from cdgp.errors import InputError, quoted
from cdgp.io.objects.edges import builder_for, with_demands
from cdgp.io.options import Choices, Given
from cdgp.io.tables.edge_list import read_edge_list
from cdgp.io.tables.grid import Grid, text_of
from cdgp.io.tables.matrix import read_matrix
from cdgp.io.tables.matrix_layout import Matrix
from cdgp.io.tables.names import Names
from cdgp.io.tables.writing import table_rows
from cdgp.problem.instance import Instance, PerVertex, Problem


def from_frame(
    frame: pd.DataFrame,
    problem: Problem,
    name: str,
    demands: PerVertex | None,
    separations: PerVertex | None,
    columns: Given | None,
) -> Instance:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"from_frame takes a pandas DataFrame, not a {type(frame).__name__}")
    choices = Choices(columns)
    builder = builder_for(problem, demands, choices=choices, similar_names="distinct")
    details = {"choices": choices, "place": "row"}
    header, index = ([text_of(label).strip() for label in labels] for labels in (frame.columns, frame.index))
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if (
        len(frame)
        and set(index) <= set(header)
        and (frame.shape[1] == len(frame) or not isinstance(frame.index, pd.RangeIndex))
    ):
        if len(frame) in (2, 3) and isinstance(frame.index, pd.RangeIndex):
            raise InputError("this frame could be an edge list or a matrix; name its columns, or use from_matrix")
        grid = Grid.of(([label, *map(text_of, row)] for label, row in zip(index, values, strict=True)), **details)
        extras = [c for c, heading in enumerate(header, 1) if heading not in index]
        builder.name_vertices(frame.index, len(frame))
        read_matrix(Matrix(grid, ["", *header], 1, extras), builder)
    else:
        read_edge_list(Grid.of([list(map(text_of, row)) for row in values], **details), header, builder)
        builder.numbers = _with_own_labels(builder.numbers, values)
    choices.check_found()
    names = Names(builder.numbers)
    demands, separations = (
        {names.label_for(text_of(v)) if text_of(v) in names else v: n for v, n in own.items()}
        if isinstance(own, Mapping)
        else own
        for own in (demands, separations)
    )
    return with_demands(builder, demands, separations).build(name)


def _with_own_labels(numbers: Mapping[Hashable, int], values: list[list[Any]]) -> dict[Hashable, int]:
    """Put the frame's objects in place of their texts. Several spellings, such as 1 and "1", keep the text's label."""
    spellings: dict[str, set[Hashable]] = {str(label): set() for label in numbers}
    for value in (value for row in values for value in row if isinstance(value, Hashable)):
        spellings.get(text_of(value).strip(), set()).add(value)
    for own in spellings.values():
        if len(others := [value for value in own if not isinstance(value, str)]) > 1:
            raise InputError(f"the labels {quoted(others[0])} and {quoted(others[1])} are the same as text")
    return {next(iter(own)) if len(own := spellings[str(label)]) == 1 else label: v for label, v in numbers.items()}


def to_frame(instance: Instance) -> pd.DataFrame:
    header, *rows = table_rows(instance)
    counts = dict.fromkeys({"distance", "demand"}.intersection(header), "Int64")
    return pd.DataFrame(rows, columns=header, dtype=object).astype(counts)
