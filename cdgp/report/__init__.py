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
    families: Sequence[str] | None = None,
) -> Path:
    """Write `report.html`, whose path is returned, and `report/` with CSV, LaTeX, PDF and SVG files.

    `scatter` names two backends, and `bounds` the instances whose bounds are plotted over time. Each of
    `families` is PATTERN or NAME=PATTERN; by default the instances are grouped by folder.
    """
    from cdgp.report.writing import write

    return write(comparison, Path(folder), scatter, bounds, families)
