"""Reports to publish: one page, and its tables and plots as files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cdgp.io.output import PathLike
    from cdgp.studies.comparison import Comparison


def write_report(
    comparison: Comparison,
    folder: PathLike,
    *,
    scatter: Sequence[str] | None = None,
    bounds: Sequence[str] | None = None,
    families: Sequence[str] | None = None,
    published: PathLike | None = None,
) -> Path:
    """Write a report on a comparison: one HTML page, and its tables and plots as CSV, LaTeX, PDF and SVG files.

    Parameters
    ----------
    comparison : Comparison
        The runs to report on.
    folder : str or path-like
        The folder that gets ``report.html`` and ``report/``. Only the unchanged files of an earlier report are replaced
        or removed there.
    scatter : sequence of str, optional
        The two backends whose times are plotted against each other.
    bounds : sequence of str, optional
        The instances whose bounds are plotted over time.
    families : sequence of str, optional
        Groups of instances to sum up, each as PATTERN or NAME=PATTERN. By default they are grouped by folder.
    published : str or path-like, optional
        A table with the columns ``instance``, ``method``, ``value`` and ``source``. Each method gets a column beside
        the runs, which is marked as not run here and counts in no score.

    Returns
    -------
    pathlib.Path
        The path of ``report.html``.

    Raises
    ------
    InputError
        If a name or a pattern matches nothing, or a file cannot or may not be written.
    StudyError
        If the comparison has no runs.
    """
    from cdgp.report.writing import write

    return write(comparison, Path(folder), scatter, bounds, families, published)
