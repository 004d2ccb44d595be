"""The table that papers on formulations print: the bound at the root, the gap that is left, and the engine's effort."""

from collections.abc import Callable, Sequence

from cdgp.errors import printable
from cdgp.report.layout import Cell, Column, Layout, cell_text
from cdgp.report.proofs import count_text
from cdgp.report.results import by_solver
from cdgp.report.wording import MISSING
from cdgp.studies.comparison import Comparison
from cdgp.studies.quality import Tally

_LEGEND = (
    "LP is the bound of the linear relaxation, and root that at the end of the root node. The gap is (UB - LB) / UB at "
    "the end. Nodes and conflicts are as each engine counts them; k is a thousand and M a million. Over several seeds, "
    "the gap is that of the best bounds, and the rest are means."
)


def _gap_text(tally: Tally) -> str:
    upper = tally.greedy_span if tally.best is None else tally.best
    if upper is None or tally.lower_bound is None:
        return MISSING
    return f"{(upper - tally.lower_bound) / max(1, upper):.1%}"


def _effort_text(count: float | None) -> str:
    return count_text(None if count is None else round(count))


_MEASURES: dict[str, Callable[[Tally], str]] = {
    "LP": lambda tally: cell_text(tally.lp_bound, 1),
    "root": lambda tally: cell_text(tally.root_bound, 1),
    "gap": _gap_text,
    "nodes": lambda tally: _effort_text(tally.nodes),
    "conflicts": lambda tally: _effort_text(tally.conflicts),
}


def engines_layout(comparison: Comparison, names: Sequence[str]) -> Layout | None:
    """Return the table with a row for each of `names`, or None if no exact backend has such measures."""
    columns = [Column("instance", [Cell(printable(name)) for name in names], is_text=True)]
    for solver, own in by_solver(comparison).items():
        measures = {name: text for name, text in _MEASURES.items() if any(text(t) != MISSING for t in own.values())}
        if solver in comparison._provers and measures.keys() - {"gap"}:
            for heading, text in measures.items():
                cells = [Cell(text(own[name]) if name in own else "") for name in names]
                columns.append(Column(heading, cells, group=printable(solver)))
    return Layout(columns, notes=[_LEGEND]) if len(columns) > 1 else None
