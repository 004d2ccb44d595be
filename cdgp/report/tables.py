"""A study's tables: every column for CSV, and those that a reader wants for the page and for paper."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from cdgp.checks.crosscheck import Bounds
from cdgp.problem.labeling import labeling_number
from cdgp.report.layout import Cell, Column, Layout, column_of
from cdgp.report.summary import unranked
from cdgp.report.wording import MEASURES, coloring_text, percent_text, ranking_rule
from cdgp.studies.comparison import Comparison
from cdgp.studies.names import natural_order
from cdgp.studies.quality import Tally
from cdgp.studies.scores import FINDING, Score
from cdgp.studies.significance import Difference

_HEADINGS = {
    "solver": "backend",
    "time_outs": "time-outs",
    "contradictions": "wrong",
    "uncolored": "no coloring",
    "greedy_only": "greedy start only",
    "late_colorings": "late colorings",
    "finished_unproven": "finished, no proof",
    "primal_integral": "primal integral (s)",
    "success_rate": "target reached",
    "target_par2": "PAR-2 to target (s)",
    "par2": "PAR-2 (s)",
    "shifted_mean": "shifted mean (s)",
    "cpu_seconds": "CPU (s)",
    "p_value": "Holm p",
    "friedman_p_value": "Friedman p",
}
_SMALLEST_P = 1e-4


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    printed: Sequence[str] = ()
    """The columns to show; all if empty."""
    keys: int = 1
    notes: Sequence[str] = ()
    printed_rows: Sequence[Sequence[Any]] = ()
    """Further rows to show, which are no data and so stay out of the CSV file."""

    def select(self, names: Sequence[str]) -> "Table":
        columns = [self.header.index(name) for name in names]
        return Table(names, [[row[column] for column in columns] for row in self.rows])

    def layout(self, names: Sequence[str] = ()) -> Layout:
        """Return the table as it is shown, with these columns or else with the `printed` ones."""
        rows = [*self.rows, *self.printed_rows]
        places = {name: self.header.index(name) for name in names or self.printed or self.header}
        columns = [_column(name, [row[place] for row in rows]) for name, place in places.items()]
        return Layout(columns, self.keys, self.notes)


def _column(name: str, values: list[Any]) -> Column:
    heading = _HEADINGS.get(name, name.replace("_", " "))
    if name.endswith(("gap", "rate")):
        return Column(heading, [Cell(percent_text(value)) for value in values])
    if name.endswith("p_value"):
        column = column_of(heading, values, decimals=4)
        tiny = Cell(f"<{_SMALLEST_P:.4f}")
        return column._replace(
            cells=[tiny if p is not None and p < _SMALLEST_P else c for p, c in zip(values, column.cells, strict=True)]
        )
    return column_of(heading, [MEASURES[value] for value in values] if name == "measure" else values)


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def occurring(comparison: Comparison, counts: Sequence[str]) -> list[str]:
    """Return those of these counts of a score that are not 0 for every backend."""
    return [name for name in counts if any(getattr(score, name) for score in comparison.scores)]


def rank_columns(comparison: Comparison) -> list[str]:
    """Return the names of the columns of ranks that say more than the order of the rows does."""
    if comparison._provers and len(comparison._ranked) > 1:
        return ["finding_rank", "proving_rank"][:: 1 if comparison.contest == FINDING else -1]
    return ["rank"] if any(score.discredited for score in comparison.scores) else []


def success_columns(comparison: Comparison) -> list[str]:
    return ["success_rate", "target_par2"] if comparison.contest == FINDING else []


def all_tables(comparison: Comparison, families: Mapping[str, Sequence[str]]) -> dict[str, Table]:
    warnings = [f"Warning: {warning}." for warning in comparison.warnings]
    scores = [[*vars(score).values(), "; ".join(comparison.warnings)] for score in comparison.scores]
    shown = ["solver", *rank_columns(comparison), "runs", "proven", "time_outs", "errors", "contradictions", "misses"]
    shown += ["uncolored", "mean_gap", *occurring(comparison, ["greedy_only", "late_colorings"])]
    best = comparison.virtual_best if len(comparison._ranked) > 1 else None
    by_family = [
        [family, len(names), *vars(score).values()]
        for family, names in families.items()
        for score in comparison.scores_on(set(names))
    ]
    return {
        "summary": Table(
            [*_names(Score), "warning"],
            scores,
            [
                *shown,
                *success_columns(comparison),
                "primal_integral",
                *["par2", "shifted_mean"] * bool(comparison._provers),
            ],
            notes=[ranking_rule(comparison), *unranked(comparison), *warnings],
            printed_rows=[[*vars(best).values(), ""]] if best else [],
        ),
        "results": Table(_names(Tally), [list(vars(tally).values()) for tally in comparison.tallies]),
        "families": Table(
            ["family", "instances", *_names(Score)],
            by_family,
            ["family", "solver", "instances", "runs", "proven", "hits", "mean_gap", "primal_integral", "par2"],
            keys=2,
            notes=[*unranked(comparison), *warnings],
        ),
        "significance": _significance(comparison),
        "findings": _findings(comparison),
        "known": _known(comparison),
        "instances": _verdicts(comparison),
        "runs": _runs(comparison),
    }


def _significance(comparison: Comparison) -> Table:
    header = [name for name in _names(Difference) if name != "pair"]
    rows = [[*(getattr(test, name) for name in header), *test.pair] for test in comparison.significance()]
    shown = ["measure", "backend", "against", *header[header.index("instances") :]]
    return Table([*header, "backend", "against"], rows, shown, keys=3)


def _findings(comparison: Comparison) -> Table:
    header = ["kind", "instance", "solver", "seed", "message", "witness_solver", "witness"]
    rows, last_witness = [], None
    for f in (*comparison.contradictions, *comparison.improvements, *comparison.misses):
        # The misses on one instance share their witness, which is written once.
        witness = (
            coloring_text(f.witness) if f.witness and (f.kind != "miss" or f.witness is not last_witness) else None
        )
        rows.append([f.kind, f.instance, f.solver, f.seed, f.message, f.witness_solver, witness])
        last_witness = f.witness if f.kind == "miss" else None
    return Table(header, rows, ["instance", "solver", "seed", "message"], keys=2)


def _known(comparison: Comparison) -> Table:
    rows = []
    for name in sorted(comparison.instances, key=natural_order):
        optimum, bounds = comparison.known.get(name), comparison.known_bounds.get(name, Bounds())
        if optimum is not None or bounds != Bounds():
            source = comparison.known_sources.get(name, "the table given to the study")
            rows.append([name, None if optimum is None else str(optimum), *bounds, source])
    header = ["instance", "optimum", "lower", "upper", "source"]
    shown = [name for place, name in enumerate(header) if any(row[place] is not None for row in rows)]
    return Table(header, rows, shown)


def value_columns(comparison: Comparison) -> list[str]:
    is_span = all(item.objective == "span" for item in comparison.instances.values())
    return ["span"] if is_span else ["objective", "value"]


def _verdicts(comparison: Comparison) -> Table:
    header = ["instance", "problem", "vertices", "edges", "verdict", "lower_bound", "span", "proven_by", "best_known"]
    header += ["assurance", "objective", "value"]
    labeled = ["labeling_number"] * any(item.labeling for item in comparison.instances.values())
    rows = []
    for name in sorted(comparison.instances, key=natural_order):
        item, v = comparison.instances[name], comparison.verdicts[name]
        found = str(v.state), v.lower_bound, v.span, " ".join(v.proven_by), comparison.best_known[name]
        rows.append([name, str(item.problem), item.n, item.m, *found, str(comparison.assurances[name] or "")])
        rows[-1] += [str(item.objective), v.value, *[labeling_number(item, v.span)] * len(labeled)]
    shown = ["instance", "problem", "vertices", "edges", "verdict", "lower_bound", *value_columns(comparison)]
    return Table([*header, *labeled], rows, [*shown, *labeled, "assurance"])


def _runs(comparison: Comparison) -> Table:
    records = comparison.rows()
    columns = list(dict.fromkeys(key for record in records for key in record))
    rows = [[_flat(record.get(column)) for column in columns] for record in records]
    return Table(
        columns,
        rows,
        ["instance", "solver", "seed", "status", "stop", *value_columns(comparison), "lower_bound", "seconds"],
        3,
    )


def _flat(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value
