"""The table and the plot of the survey, from the study that `cdgp compare experiments/studies/survey.toml` stores."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from common import parser_for, save_table

import cdgp

PROVEN, REACHED = "#1f5f9f", "#a9c8e6"


def summary(study: cdgp.Comparison) -> pd.DataFrame:
    """A row for each backend. A run without a proof counts at its time limit, and only a span found in time counts."""
    runs = study.to_frame()
    best = runs.instance.map(study.best_known)
    runs = runs.assign(
        time=runs.proof_seconds.fillna(runs.time_limit),
        reached=(runs.span_in_time == best).fillna(False),
        gap=100 * (runs.span_in_time / best - 1),
    )
    is_geom, is_network = runs.instance.str.startswith("GEOM"), runs.instance.str.startswith("P6")
    columns = {
        "proven": ("proven", "sum"),
        "reached": ("reached", "sum"),
        "gap": ("gap", "mean"),
        "time": ("time", "sum"),
    }
    table = runs[is_geom].groupby("solver").agg(**columns)
    paper = runs[~is_geom & ~is_network & (runs.stop != "refused")].groupby("solver")
    table["paper"] = paper.proven.sum().astype(str) + " of " + paper.size().astype(str)
    table["paper_time"] = paper.time.sum()
    table["P6"] = runs[is_network].set_index("solver").span_in_time
    table["P6_proven"] = runs[is_network].set_index("solver").proven
    return table.sort_values(["proven", "reached", "time", "gap"], ascending=[False, False, True, True]).reset_index()


def plot(table: pd.DataFrame, file: Path) -> None:
    figure, axes = plt.subplots(figsize=(7.5, 6.2), layout="constrained")
    axes.barh(table.solver, table.reached, color=REACHED, label="optimum found")
    axes.barh(table.solver, table.proven, color=PROVEN, label="found and proven")
    for row, (proven, reached) in enumerate(zip(table.proven, table.reached, strict=True)):
        axes.text(reached + 0.3, row, f"{proven} / {reached}", va="center", size=8)
    axes.set(xlim=(0, 37), ylim=(len(table) - 0.4, -0.6), xlabel="GEOM instances, of 33, with 10 s a run on one core")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(file, dpi=110)


def main() -> None:
    parser = parser_for("survey-figures", __doc__)
    parser.add_argument("study", nargs="?", type=Path, default=Path("results", "survey"), help="default: %(default)s")
    arguments = parser.parse_args()
    save_table(table := summary(cdgp.load_study(arguments.study)), arguments.out, "survey")
    plot(table, arguments.out / "survey.png")


if __name__ == "__main__":
    main()
