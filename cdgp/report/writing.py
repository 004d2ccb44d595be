"""The files of a report."""

from collections.abc import Sequence
from pathlib import Path

from cdgp.errors import StudyError, notify
from cdgp.formats import sheets
from cdgp.formats.files import make_folder, write_bytes
from cdgp.report import figures, latex, page, plots, tables
from cdgp.report.results import results_layout
from cdgp.studies.comparison import Comparison
from cdgp.studies.names import families_of

_TITLES = {
    "summary": "Backends",
    "results": "Results",
    "families": "Families",
    "significance": "Significance",
    "findings": "Findings",
    "instances": "Instances",
    "runs": "Runs",
}
# Beyond this, `tables.tex` would run to dozens of pages.
_MOST_ROWS_SHOWN_TOGETHER = 1000


def write(
    comparison: Comparison,
    folder: Path,
    scatter: Sequence[str] | None,
    bounds: Sequence[str] | None,
    families: Sequence[str] | None,
) -> Path:
    if not comparison.runs:
        raise StudyError("the study holds no finished run yet")
    drawn = plots.all_plots(comparison, scatter, bounds)
    all_tables = tables.all_tables(comparison, families_of(comparison.instances, families))
    parts = make_folder(folder / "report")
    names = [row[0] for row in all_tables["instances"].rows]
    for name, table in all_tables.items():
        layout = results_layout(comparison, names) if name == "results" else table.layout()
        write_bytes(parts / f"{name}.csv", sheets.write([table.header, *table.rows], ".csv"))
        write_bytes(parts / f"{name}.tex", latex.latex(layout).encode())
    sizes = {name: len(names if name == "results" else table.rows) for name, table in all_tables.items()}
    shown = {name: title for name, title in _TITLES.items() if 0 < sizes[name] <= _MOST_ROWS_SHOWN_TOGETHER}
    write_bytes(parts / "tables.tex", latex.document(shown).encode())
    pictures, reasons = {}, {}
    for name, figure in drawn.items():
        if isinstance(figure, str):
            reasons[name] = figure
            figures.remove_figure(parts / name)
        else:
            pictures[name] = figures.write_figure(figure, parts / name)
    write_bytes(target := folder / "report.html", page.render(comparison, all_tables, pictures, reasons).encode())
    for warning in comparison.warnings:
        notify(warning)
    return target
