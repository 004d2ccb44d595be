"""The table that papers on heuristics print: for each backend its values, and its time to the best one."""

from collections.abc import Mapping, Sequence

from cdgp.checks.crosscheck import State
from cdgp.errors import printable
from cdgp.report.layout import Cell, Column, Layout, cell_text, decimals_for
from cdgp.report.wording import percent_text
from cdgp.studies.comparison import Comparison
from cdgp.studies.quality import Tally, mean_of, mean_of_all

_NO_COLORING = "inf."
_LEGEND = "Bold is the best value of the row, and * marks a proof, or a known optimum."
_LEGEND += " The time is the mean, in seconds, at which the backend found its best value."
GREEDY_LEGEND = "A dagger marks a value that is only cdgp's greedy start, which counts only with a proof."
_SEEDS_LEGEND = " Hits are the runs that reach the best known value."
_ASSURANCE_LEGEND = " An optimum is certified, agreed by independent backends, or claimed by one."
_FOOTER_LEGEND = " The last row has the gaps to the best known value and the mean time if every row has one."


def by_solver(comparison: Comparison) -> dict[str, dict[str, Tally]]:
    """Return the tallies by backend, the best first, and then by instance."""
    tallies: dict[str, dict[str, Tally]] = {score.solver: {} for score in comparison.scores}
    for tally in comparison.tallies:
        tallies[tally.solver][tally.instance] = tally
    return tallies


def span_cell(tally: Tally | None) -> Cell:
    if tally is None:
        return Cell("")
    if tally.best is None and tally.proven:
        return Cell(_NO_COLORING)
    span = tally.greedy_span if tally.best is None else tally.best
    return Cell(cell_text(span), is_greedy=span is not None and span == tally.greedy_span)


def results_layout(comparison: Comparison, names: Sequence[str]) -> Layout:
    """Return the table with a row for each of `names`, and a last row that sums up all instances."""
    best: dict[str, int] = {}
    for tally in comparison.tallies:
        if tally.best is not None and tally.best_known is not None:
            best[tally.instance] = min(tally.best, best.get(tally.instance, tally.best))
    has_seeds = any(tally.runs > 1 for tally in comparison.tallies)
    decimals = decimals_for(tally.time_to_best for tally in comparison.tallies)
    columns = [
        Column("instance", [Cell(printable(name)) for name in names], is_text=True, footer=Cell("all")),
        Column("best known", [_best_known(comparison, name) for name in names]),
    ]
    if is_assured := any(comparison.assurances.values()):
        columns.append(Column("optimum is", [Cell(str(comparison.assurances[name] or "")) for name in names], True))
    for solver, tallies in by_solver(comparison).items():
        group = _group(tallies, names, best, has_seeds, decimals)
        columns += [column._replace(group=printable(solver)) for column in group]
    legend = _LEGEND + _SEEDS_LEGEND * has_seeds + _ASSURANCE_LEGEND * is_assured + _FOOTER_LEGEND
    if any(cell.is_greedy for column in columns for cell in column.cells):
        legend += f" {GREEDY_LEGEND}"
    return Layout(columns, keys=2, notes=[legend])


def _best_known(comparison: Comparison, name: str) -> Cell:
    state = comparison.verdicts[name].state
    if state is State.INFEASIBLE:
        return Cell(_NO_COLORING, is_proven=True)
    return Cell(cell_text(comparison.best_known[name]), is_proven=state is State.OPTIMAL or name in comparison.known)


def _group(
    tallies: Mapping[str, Tally], names: Sequence[str], best: Mapping[str, int], has_seeds: bool, decimals: int
) -> list[Column]:
    shown, every = [tallies.get(name) for name in names], list(tallies.values())

    def column(heading: str, field: str, digits: int, footer: str) -> Column:
        cells = [Cell("" if tally is None else cell_text(getattr(tally, field), digits)) for tally in shown]
        return Column(heading, cells, footer=Cell(footer))

    spans = [Cell("") if tally is None else _best_span(tally, best.get(tally.instance)) for tally in shown]
    columns = [Column("best", spans, footer=Cell(percent_text(mean_of([tally.gap for tally in every]))))]
    if has_seeds:
        hits = [Cell("" if t is None or t.hits is None else f"{t.hits}/{t.runs}") for t in shown]
        scored = [tally for tally in every if tally.hits is not None]
        columns += [
            column("mean", "mean", 1, percent_text(mean_of([tally.mean_gap for tally in every]))),
            column("std", "std", 1, ""),
            Column("hits", hits, footer=Cell(f"{sum(t.hits or 0 for t in scored)}/{sum(t.runs for t in scored)}")),
        ]
    mean_time = mean_of_all([tally.time_to_best for tally in every if tally.best is not None or not tally.proven])
    return [*columns, column("time", "time_to_best", decimals, cell_text(mean_time, decimals))]


def _best_span(tally: Tally, best_of_row: int | None) -> Cell:
    is_best = tally.best is not None and tally.best == best_of_row
    return span_cell(tally)._replace(is_best=is_best, is_proven=tally.proven > 0)
