"""Reports to publish: one page, and its tables and plots as files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cdgp.formats.files import PathLike
    from cdgp.studies.comparison import Comparison


def write_report(
    comparison: Comparison,
    folder: PathLike,
    *,
    scatter: Sequence[str] | None = None,
    bounds: Sequence[str] | None = None,
) -> Path:
    """Write `report.html`, whose path is returned, and `report/` with CSV, LaTeX, PDF and SVG files.

    `scatter` names two backends, and `bounds` the instances whose bounds are plotted over time.
    """
    from cdgp.errors import StudyError
    from cdgp.formats.files import make_folder, write_bytes
    from cdgp.report import figures, page, plots, tables

    if not comparison.runs:
        raise StudyError("the study holds no finished run yet")
    drawn = plots.all_plots(comparison, scatter, bounds)
    parts = make_folder(Path(folder) / "report")
    all_tables = tables.all_tables(comparison)
    for name, table in all_tables.items():
        tables.write_table(table, parts / name)
    pictures = {name: figures.write_figure(figure, parts / name) for name, figure in drawn.items()}
    write_bytes(target := Path(folder) / "report.html", page.render(comparison, all_tables, pictures).encode())
    return target
