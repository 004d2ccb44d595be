"""The table that papers on heuristics print: for each backend its values, and its time to the best one."""

from collections.abc import Mapping, Sequence

from cdgp.checks.crosscheck import State
from cdgp.errors import printable
from cdgp.report.layout import Cell, Column, Layout, cell_text, decimals_for
from cdgp.report.wording import joined, percent_text
from cdgp.studies.comparison import Comparison
from cdgp.studies.published import Published
from cdgp.studies.quality import Tally, gap, mean_of, mean_of_all

_NO_COLORING = "inf."
_LEGEND = "Bold is the best value of the row, and * marks a proof, or a known optimum."
_TIME_LEGEND = " The time is the mean, in seconds, at which the backend found its best value."
GREEDY_LEGEND = "A dagger marks a value that is only cdgp's greedy start, which counts only with a proof."
_SEEDS_LEGEND = " Hits are the runs that reach the best known value."
_TARGET_LEGEND = " Successes are the runs that reach the target, and TTT is their mean time to it, in seconds."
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


def results_layout(comparison: Comparison, names: Sequence[str], published: Sequence[Published] = ()) -> Layout:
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
    if has_targets := comparison._has_targets:
        targets = {run.instance: run.settings.target for run in comparison.runs if run.settings.target is not None}
        columns.append(Column("target", [Cell(cell_text(targets.get(name))) for name in names]))
    if is_assured := any(comparison.assurances.values()):
        columns.append(Column("optimum is", [Cell(str(comparison.assurances[name] or "")) for name in names], True))
    for solver, tallies in by_solver(comparison).items():
        group = _group(tallies, names, best, has_seeds, has_targets, decimals)
        columns += [column._replace(group=printable(solver)) for column in group]
    columns += [_published_column(comparison, own, names) for own in published]
    legend = _LEGEND + (_TARGET_LEGEND if has_targets else _TIME_LEGEND + _SEEDS_LEGEND * has_seeds)
    legend += _ASSURANCE_LEGEND * is_assured + _FOOTER_LEGEND
    if any(cell.is_greedy for column in columns for cell in column.cells):
        legend += f" {GREEDY_LEGEND}"
    credits = [f"{own.method} was not run here. Its values are from {joined(own.sources)}." for own in published]
    return Layout(columns, keys=2 + has_targets, notes=[legend, *map(printable, credits)])


def _published_column(comparison: Comparison, published: Published, names: Sequence[str]) -> Column:
    gaps = [gap(published.values.get(name), best) for name, best in comparison.best_known.items() if best is not None]
    cells = [Cell(cell_text(published.values.get(name))) for name in names]
    return Column(
        "not run here", cells, group=printable(published.method), footer=Cell(percent_text(mean_of_all(gaps)))
    )


def _best_known(comparison: Comparison, name: str) -> Cell:
    state = comparison.verdicts[name].state
    if state is State.INFEASIBLE:
        return Cell(_NO_COLORING, is_proven=True)
    return Cell(cell_text(comparison.best_known[name]), is_proven=state is State.OPTIMAL or name in comparison.known)


def _group(
    tallies: Mapping[str, Tally],
    names: Sequence[str],
    best: Mapping[str, int],
    has_seeds: bool,
    has_targets: bool,
    decimals: int,
) -> list[Column]:
    shown, every = [tallies.get(name) for name in names], list(tallies.values())

    def column(heading: str, field: str, digits: int, footer: str) -> Column:
        cells = [Cell("" if tally is None else cell_text(getattr(tally, field), digits)) for tally in shown]
        return Column(heading, cells, footer=Cell(footer))

    spans = [Cell("") if tally is None else _best_span(tally, best.get(tally.instance)) for tally in shown]
    columns = [Column("best", spans, footer=Cell(percent_text(mean_of([tally.gap for tally in every]))))]

    def shares(heading: str, field: str) -> Column:
        counts = {t.instance: (count, t.runs) for t in every if (count := getattr(t, field)) is not None}
        cells = [Cell("{}/{}".format(*counts[name]) if name in counts else "") for name in names]
        return Column(
            heading, cells, footer=Cell("/".join(str(sum(own[i] for own in counts.values())) for i in (0, 1)))
        )

    if has_seeds:
        columns += [
            column("mean", "mean", 1, percent_text(mean_of([t.mean_gap for t in every]))),
            column("std", "std", 1, ""),
        ]
    if has_targets:
        mean_time = mean_of_all([tally.time_to_target for tally in every if tally.target is not None])
        return [
            *columns,
            shares("success", "successes"),
            column("TTT", "time_to_target", decimals, cell_text(mean_time, decimals)),
        ]
    columns += [shares("hits", "hits")] * has_seeds
    mean_time = mean_of_all([tally.time_to_best for tally in every if tally.best is not None or not tally.proven])
    return [*columns, column("time", "time_to_best", decimals, cell_text(mean_time, decimals))]


def _best_span(tally: Tally, best_of_row: int | None) -> Cell:
    is_best = tally.best is not None and tally.best == best_of_row
    return span_cell(tally)._replace(is_best=is_best, is_proven=tally.proven > 0)
