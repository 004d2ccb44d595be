"""The table that papers on exact methods print: for each backend its bounds, its time to the proof and its model."""

from collections.abc import Mapping, Sequence

from cdgp.errors import printable
from cdgp.report.layout import Cell, Column, Layout, cell_text
from cdgp.report.results import GREEDY_LEGEND, by_solver, span_cell
from cdgp.report.wording import MISSING
from cdgp.studies.comparison import Comparison
from cdgp.studies.quality import Tally

_LEGEND = (
    "LB is the lower bound and UB the value within the time limit, and the time is the seconds to the proof. "
    "Bold is the fastest proof of the row. The last row has the number of proofs, and PAR-2."
)
_SEEDS_LEGEND = "Over several seeds, the bounds are the best and the time is the mean, shown only if all have a proof."
_SIZE_LEGEND = "The size is the number of constraints or clauses before presolve; k is a thousand and M a million."


def exact_backends(comparison: Comparison) -> list[str]:
    """Return the backends that have a proof, a lower bound or a model, the best first. The others are heuristics."""
    return [score.solver for score in comparison.scores if score.solver in comparison._provers]


def proofs_layout(comparison: Comparison, names: Sequence[str], with_sizes: bool = True) -> Layout:
    """Return the table with a row for each of `names`, and a last row that sums up all instances."""
    tallies = {solver: own for solver, own in by_solver(comparison).items() if solver in exact_backends(comparison)}
    scores = {score.solver: score for score in comparison.scores}
    times = {solver: [_proof_time(own.get(name)) for name in names] for solver, own in tallies.items()}
    fastest = [min((t for t in row if t is not None), default=None) for row in zip(*times.values(), strict=True)]
    columns = [Column("instance", [Cell(printable(name)) for name in names], is_text=True, footer=Cell("all"))]
    for solver, own in tallies.items():
        shown, score = [own.get(name) for name in names], scores[solver]
        seconds = [
            Cell("" if tally is None else _seconds_text(time), time is not None and time == best)
            for tally, time, best in zip(shown, times[solver], fastest, strict=True)
        ]
        group = [
            Column("LB", [Cell("" if t is None else cell_text(t.lower_bound)) for t in shown]),
            Column("UB", [span_cell(tally) for tally in shown], footer=Cell(str(score.proven))),
            Column("time", seconds, footer=Cell(_seconds_text(score.par2))),
        ]
        if with_sizes and _has_model(own):
            group.append(Column("size", [Cell(count_text(None if t is None else t.model_constraints)) for t in shown]))
        columns += [column._replace(group=printable(solver)) for column in group]
    every = [tally for own in tallies.values() for tally in own.values()]
    legends = {
        _LEGEND: True,
        GREEDY_LEGEND: any(cell.is_greedy for column in columns for cell in column.cells),
        _SEEDS_LEGEND: any(tally.runs > 1 for tally in every),
        _SIZE_LEGEND: any(column.heading == "size" for column in columns),
    }
    return Layout(columns, notes=[" ".join(text for text, applies in legends.items() if applies)])


def sizes_layout(comparison: Comparison, names: Sequence[str]) -> Layout | None:
    """Return the models' sizes as a table of their own, for a page that has no room for them beside the bounds."""
    columns = [Column("instance", [Cell(printable(name)) for name in names], is_text=True)]
    for solver, own in by_solver(comparison).items():
        for heading, field in (("vars", "model_variables"), ("cons", "model_constraints")) if _has_model(own) else ():
            cells = [Cell(count_text(getattr(own.get(name), field, None))) for name in names]
            columns.append(Column(heading, cells, group=printable(solver)))
    note = (
        "The variables and the constraints or clauses of each model before presolve; k is a thousand and M a million."
    )
    return Layout(columns, notes=[note]) if len(columns) > 1 else None


def _has_model(tallies: Mapping[str, Tally]) -> bool:
    return any(tally.model_constraints is not None for tally in tallies.values())


def _proof_time(tally: Tally | None) -> float | None:
    return tally.time_to_proof if tally is not None and tally.proven == tally.runs else None


def _seconds_text(seconds: float | None) -> str:
    """Keep to four characters, so that five backends fit on a page."""
    if seconds is None:
        return MISSING
    if seconds < 0.9995:
        return f"{max(seconds, 0.001):.3f}".removeprefix("0")
    return f"{seconds:.{2 if seconds < 9.995 else 1 if seconds < 99.95 else 0}f}"


def count_text(count: int | None) -> str:
    if count is None or count < 1000:
        return cell_text(count)
    size, unit = (count / 1e3, "k") if count < 999_500 else (count / 1e6, "M")
    return f"{size:.{int(size < 9.95)}f}{unit}"
