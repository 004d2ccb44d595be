"""The files of a report."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from cdgp.errors import StudyError, notify
from cdgp.io.output import PathLike
from cdgp.io.output_folder import OutputFolder
from cdgp.io.tables.writing import table_bytes
from cdgp.report import figures, latex, page, plots, proofs, tables
from cdgp.report.engines import engines_layout
from cdgp.report.results import results_layout
from cdgp.report.set_up import set_up
from cdgp.studies.comparison import Comparison
from cdgp.studies.names import families_of
from cdgp.studies.published import Published, read_published

_TITLES = {
    "summary": "Backends",
    "proofs": "Bounds and proofs",
    "engines": "Engines",
    "results": "Colorings",
    "families": "Families",
    "significance": "Significance",
    "findings": "Findings",
    "known": "Known values",
    "instances": "Instances",
    "runs": "Runs",
}
# Beyond this, `tables.tex` would run to dozens of pages.
_MOST_ROWS_SHOWN_TOGETHER = 1000
_PAGE, _PARTS = "report.html", "report"
_OPTIONAL_PARTS = "proofs.tex", "engines.tex", "published.csv"
_PAGE_TITLE = b"<title>cdgp study</title>"


def write(
    comparison: Comparison,
    folder: Path,
    scatter: Sequence[str] | None,
    bounds: Sequence[str] | None,
    families: Sequence[str] | None,
    published_file: PathLike | None,
) -> Path:
    if not comparison.runs:
        raise StudyError("the study holds no finished run yet")
    published = [] if published_file is None else read_published(published_file, comparison.instances.values())
    grouped, drawn = families_of(comparison.instances, families), plots.all_plots(comparison, scatter, bounds)
    all_tables = tables.all_tables(comparison, grouped)
    parts = _table_files(comparison, all_tables, published)
    parts["set-up.txt"] = f"{set_up(comparison)}\n".encode(errors="backslashreplace")
    is_written = {f"{name}.{kind}": not isinstance(own, str) for name, own in drawn.items() for kind in ("pdf", "svg")}
    target = _open_folder(folder, is_written | dict.fromkeys(_OPTIONAL_PARTS, False) | dict.fromkeys(parts, True))
    pictures, reasons = {}, {}
    for name, figure in drawn.items():
        if isinstance(figure, str):
            reasons[name] = figure
        else:
            parts[f"{name}.pdf"] = figures.render(figure, "pdf")
            parts[f"{name}.svg"] = pictures[name] = figures.render(figure, "svg")
    html = page.render(comparison, all_tables, pictures, reasons, published).encode()
    target.write({f"{_PARTS}/{name}": content for name, content in parts.items()} | {_PAGE: html})
    target.remove_obsolete()
    for warning in comparison.warnings:
        notify(warning)
    return folder / _PAGE


def _open_folder(folder: Path, is_written: Mapping[str, bool]) -> OutputFolder:
    """Open the folder of a report. `is_written` says of each part that a report can have whether this one has it."""
    names = [f"{_PARTS}/{name}" for name in is_written if is_written[name]]
    obsolete = [f"{_PARTS}/{name}" for name in is_written if not is_written[name]]
    return OutputFolder(folder, [_PAGE, *names], obsolete, was_written=_is_our_page(folder / _PAGE))


def _is_our_page(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file() and _PAGE_TITLE in path.read_bytes()
    return False


def _table_files(
    comparison: Comparison, all_tables: Mapping[str, tables.Table], published: Sequence[Published]
) -> dict[str, bytes]:
    """Return the CSV and LaTeX files, by name."""
    files, names = {}, [row[0] for row in all_tables["instances"].rows]
    for name, table in all_tables.items():
        layout = results_layout(comparison, names, published) if name == "results" else table.layout()
        files[f"{name}.csv"] = table_bytes([table.header, *table.rows], ".csv")
        files[f"{name}.tex"] = latex.latex(layout).encode()
    sizes = {name: len(names if name == "results" else table.rows) for name, table in all_tables.items()}
    if proofs.exact_backends(comparison):
        files["proofs.tex"] = _proofs_latex(comparison, names).encode()
        sizes["proofs"] = len(names)
    if (engines := engines_layout(comparison, names)) is not None:
        files["engines.tex"], sizes["engines"] = latex.latex(engines).encode(), len(names)
    if published:
        rows = [
            [name, own.method, value, "; ".join(own.sources)] for own in published for name, value in own.values.items()
        ]
        files["published.csv"] = table_bytes([["instance", "method", "value", "source"], *rows], ".csv")
    shown = {name: title for name, title in _TITLES.items() if 0 < sizes.get(name, 0) <= _MOST_ROWS_SHOWN_TOGETHER}
    return files | {"tables.tex": latex.document(shown).encode()}


def _proofs_latex(comparison: Comparison, names: Sequence[str]) -> str:
    """Return the table of proofs. If the models' sizes would split it, they follow in a table of their own."""
    whole, sizes = proofs.proofs_layout(comparison, names), proofs.sizes_layout(comparison, names)
    if sizes is None or latex.fits_side_by_side(whole):
        return latex.latex(whole)
    return latex.latex(proofs.proofs_layout(comparison, names, with_sizes=False)) + "\\bigskip\n" + latex.latex(sizes)
