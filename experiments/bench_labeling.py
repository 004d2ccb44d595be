"""The radio labelings of all paths and cycles up to a size, beside the formulas for their optima.

Each bound is certified. The formulas are those of the OEIS entries A340528 and A340448, plus 1 since colors start at 1.
"""

import tempfile
from pathlib import Path

import networkx as nx
import pandas as pd
from common import parser_for, progress, save_table

import cdgp

SMALLEST = 4


def path_span(n: int) -> int:
    return (n - 3) * (n + 1) // 2 + 5 if n % 2 else n * (n - 2) // 2 + 2


def cycle_span(n: int) -> int:
    if n % 2 == 0:
        return (n - 2) // 2 * (n // 4) + n
    return 1 + (n - 1) // 2 * (n // 4 + (1 if n % 4 == 1 else 2))


def row_for(family: str, n: int, cap: float, file: Path) -> dict[str, object]:
    graph, formula = (nx.path_graph(n), path_span(n)) if family == "paths" else (nx.cycle_graph(n), cycle_span(n))
    result = cdgp.solve(instance := cdgp.generate.radio_labeling(graph), time_limit=cap)
    outcome = cdgp.certify(instance, result, file)
    row = {"family": family, "n": n, "formula": formula, "lower_bound": result.lower_bound, "span": result.span}
    row |= {"proven": result.proven, "seconds": result.seconds}
    return row | {"certified": outcome.certified, "certifying": outcome.seconds}


def main() -> None:
    parser = parser_for("bench-labeling", __doc__)
    parser.add_argument("--paths", type=int, default=100, help="the largest; default: %(default)s")
    parser.add_argument("--cycles", type=int, default=60, help="the largest; default: %(default)s")
    parser.add_argument("--cap", type=float, default=5, help="seconds a run; default: %(default)s")
    a, rows, show = parser.parse_args(), [], progress("instances")
    cases = [(family, n) for family in ("paths", "cycles") for n in range(SMALLEST, getattr(a, family) + 1)]
    with tempfile.TemporaryDirectory() as folder:
        for family, n in cases:
            rows.append(row_for(family, n, a.cap, Path(folder, "proof.cert")))
            show(len(rows), len(cases))
    runs = pd.DataFrame(rows)
    runs["percent_below"] = 100 * (1 - runs.lower_bound / runs.formula)
    runs["percent_above"] = 100 * (runs.span / runs.formula - 1)
    save_table(runs, a.out, "runs", show=False)
    totals = {"n": "count", "proven": "sum", "certified": "sum", "percent_below": "max", "percent_above": "max"}
    save_table(runs.groupby("family").agg(totals | {"certifying": "max"}).reset_index(), a.out, "totals")


if __name__ == "__main__":
    main()
