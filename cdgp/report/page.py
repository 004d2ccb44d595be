"""The report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping, Sequence
from itertools import groupby

import jinja2

from cdgp.errors import counted, printable
from cdgp.report.engines import engines_layout
from cdgp.report.layout import Column, Layout
from cdgp.report.proofs import exact_backends, proofs_layout
from cdgp.report.results import results_layout
from cdgp.report.set_up import repeating_command, set_up
from cdgp.report.summary import deciding_measure, finding, too_few_instances
from cdgp.report.tables import Table, occurring, rank_columns, success_columns, value_columns
from cdgp.report.wording import coloring_text
from cdgp.studies.comparison import Comparison
from cdgp.studies.fairness import machines_of
from cdgp.studies.published import Published
from cdgp.studies.scores import SHIFT_SECONDS
from cdgp.studies.significance import LEVEL

_RUN_COLUMNS = ["instance", "solver", "seed", "status", "stop", "finding"]
_COLUMNS_AFTER_VALUE = ["lower_bound", "seconds", "cpu_seconds", "peak_memory", "message"]
_COUNTS = ["finished_unproven", "time_outs", "refused", "errors", "contradictions", "misses", "uncolored"]
_COUNTS += ["greedy_only", "late_colorings"]
_MEASURES = ["hits", "mean_gap", "primal_integral"]
_PROOF_MEASURES = ["par2", "shifted_mean"]
_PAGE_PIXELS, _PIXELS_PER_CHARACTER, _PADDING_PIXELS, _PADDING_IN_PROOFS = 1200, 9, 24, 14
"""The width of the page in `page.css`, and what a digit and a cell's padding take there in a wide system font."""
_WITNESS_VERTICES = 2000
# What keeps the page quick to open. The files beside it hold everything.
_MOST_FINDINGS, _MOST_CELLS, _MOST_PAGED_ROWS, _MOST_STATIC_ROWS = 100, 20_000, 20_000, 500


def render(
    comparison: Comparison,
    tables: Mapping[str, Table],
    pictures: Mapping[str, bytes],
    reasons: Mapping[str, str],
    published: Sequence[Published],
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cdgp.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=counted, printable=printable, groups=_groups, blocks=_blocks)
    environment.filters["coloring"] = lambda colors: printable(coloring_text(colors, _WITNESS_VERTICES))
    runs = tables["runs"].select([*_RUN_COLUMNS, *value_columns(comparison), *_COLUMNS_AFTER_VALUE])
    paged = {"instances": tables["instances"], "runs": runs}
    names = [row[0] for row in tables["instances"].rows]
    shown = min(_MOST_STATIC_ROWS, max(1, _MOST_CELLS // (5 * len(comparison.solvers))))
    counts = ["runs", "proven", *occurring(comparison, _COUNTS)]
    measures = [*success_columns(comparison), *_MEASURES, *_PROOF_MEASURES * bool(comparison._provers), "cpu_seconds"]
    return environment.get_template("page.html").render(
        comparison=comparison,
        finding=finding(comparison),
        set_up=set_up(comparison),
        command=repeating_command(comparison),
        proofs=proofs_layout(comparison, names[:shown]) if exact_backends(comparison) else None,
        summary=tables["summary"].layout(["solver", *rank_columns(comparison), *counts, *measures]),
        results=results_layout(comparison, names[:shown], published),
        engines=engines_layout(comparison, names[:shown]),
        results_left_out=max(0, len(names) - shown),
        families=_cut(tables["families"]).layout(),
        known=_cut(tables["known"]).layout(),
        significance=_cut(tables["significance"]).layout(),
        too_few=too_few_instances(comparison, deciding_measure(comparison)),
        level=LEVEL,
        most_findings=_MOST_FINDINGS,
        reasons=reasons,
        shift=SHIFT_SECONDS,
        machines=machines_of(comparison.runs),
        pictures={name: base64.b64encode(svg).decode() for name, svg in pictures.items()},
        left_out={name: max(0, len(table.rows) - _MOST_PAGED_ROWS) for name, table in paged.items()},
        data={
            name: {"header": table.header, "rows": [list(map(_cell, row)) for row in _most_telling(table)]}
            for name, table in paged.items()
        },
    )


def _groups(columns: Sequence[Column]) -> list[tuple[str, int]]:
    return [(title, len(list(group))) for title, group in groupby(column.group for column in columns)]


def _blocks(layout: Layout, name: str) -> list[list[Column]]:
    """Split a wide table between its groups of columns. Each part repeats the key columns."""
    keys, blocks = list(layout.columns[: layout.keys]), list[list[Column]]()
    padding = _PADDING_IN_PROOFS if name == "proofs" else _PADDING_PIXELS
    for _, group in groupby(layout.columns[layout.keys :], lambda column: column.group):
        columns = list(group)
        if not blocks or sum(padding + _pixels(own) for own in blocks[-1] + columns) > _PAGE_PIXELS:
            blocks.append(list(keys))
        blocks[-1] += columns
    return blocks


def _pixels(column: Column) -> int:
    texts = [*column.heading.split(), *(cell.text for cell in (*column.cells, column.footer))]
    return _PIXELS_PER_CHARACTER * max(map(len, texts))


def _cut(table: Table) -> Table:
    if len(table.rows) <= _MOST_STATIC_ROWS:
        return table
    note = f"These are the first {_MOST_STATIC_ROWS} rows; the CSV file has all."
    return table._replace(rows=table.rows[:_MOST_STATIC_ROWS], notes=[*table.notes, note])


def _most_telling(table: Table) -> Sequence[Sequence[object]]:
    """Choose the rows to show. If there are too many, those with an error or a contradiction come first."""
    if len(table.rows) <= _MOST_PAGED_ROWS:
        return table.rows
    flags = [place for place, name in enumerate(table.header) if name in ("status", "finding", "verdict")]
    return sorted(table.rows, key=lambda row: not any(row[i] in ("error", "contradiction") for i in flags))[
        :_MOST_PAGED_ROWS
    ]


def _cell(value: object) -> object:
    """Return a value for JavaScript. An integer past 53 bits goes as text, since it would be rounded."""
    return str(value) if isinstance(value, int) and abs(value) > 2**53 else value
