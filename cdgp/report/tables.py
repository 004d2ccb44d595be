"""A study's tables, as CSV and LaTeX."""

import json
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any, NamedTuple

from cdgp.errors import printable
from cdgp.formats import sheets
from cdgp.formats.files import write_bytes
from cdgp.report.wording import coloring_text
from cdgp.studies.comparison import Comparison
from cdgp.studies.scores import Score

_LATEX = {char: "\\" + char for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
}
_LONGEST_TABULAR = 45


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    printed: Sequence[str] = ()
    """The columns that fit on paper; all if empty."""

    def select(self, names: Sequence[str]) -> "Table":
        columns = [self.header.index(name) for name in names]
        return Table(names, [[row[column] for column in columns] for row in self.rows])


def all_tables(comparison: Comparison) -> dict[str, Table]:
    records = comparison.rows()
    columns = list(dict.fromkeys(key for record in records for key in record))
    runs = [[_flat(record.get(column)) for column in columns] for record in records]
    findings = [
        [
            f.kind,
            f.instance,
            f.solver,
            f.seed,
            f.message,
            f.witness_solver,
            f.witness and coloring_text(f.witness),
        ]
        for f in (*comparison.contradictions, *comparison.misses)
    ]
    verdicts = [
        [name, str(item.problem), item.n, item.m, str(v.state), v.lower_bound, v.span, " ".join(v.proven_by)]
        for (name, item), v in zip(comparison.instances.items(), comparison.verdicts.values(), strict=True)
    ]
    finding_columns = ["kind", "instance", "solver", "seed", "message", "witness_solver", "witness"]
    verdict_columns = [
        "instance",
        "problem",
        "vertices",
        "edges",
        "verdict",
        "lower_bound",
        "span",
        "proven_by",
    ]
    return {
        "findings": Table(finding_columns, findings, finding_columns[:5]),
        "summary": Table(
            [field.name for field in fields(Score)],
            [astuple(score) for score in comparison.ranking()],
            [
                "solver",
                "runs",
                "proven",
                "time_outs",
                "errors",
                "contradictions",
                "misses",
                "par2",
                "shifted_mean",
            ],
        ),
        "instances": Table(verdict_columns, verdicts, verdict_columns[:-1]),
        "runs": Table(
            columns, runs, ["instance", "solver", "seed", "status", "stop", "span", "lower_bound", "seconds"]
        ),
    }


def _flat(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def write_table(table: Table, stem: Path) -> None:
    """Write `stem.csv` and `stem.tex`."""
    write_bytes(f"{stem}.csv", sheets.write([table.header, *table.rows], ".csv"))
    write_bytes(f"{stem}.tex", latex(table.select(table.printed) if table.printed else table).encode())


def latex(table: Table) -> str:
    """A `tabular`, or for many rows a `longtable`, which needs that package."""
    kind = "tabular" if len(table.rows) <= _LONGEST_TABULAR else "longtable"
    alignment = "".join(
        "l" if any(isinstance(row[column], str) for row in table.rows) else "r" for column in range(len(table.header))
    )

    def line(cells: Sequence[Any]) -> str:
        return " & ".join(map(_latex_cell, cells)) + r" \\"

    head = [r"\hline", line([name.replace("_", " ") for name in table.header]), r"\hline"]
    head += [r"\endhead"] if kind == "longtable" else []
    return "\n".join(
        [
            rf"\begin{{{kind}}}{{{alignment}}}",
            *head,
            *map(line, table.rows),
            r"\hline",
            rf"\end{{{kind}}}",
            "",
        ]
    )


def _latex_cell(value: Any) -> str:
    if value is None:
        return "--"
    if isinstance(value, float):
        return f"{value:.3f}" if abs(value) >= 0.01 or value == 0 else f"{value:.5f}"
    return "".join(_LATEX.get(char, char) for char in printable(value)).replace("--", "-{}-")
