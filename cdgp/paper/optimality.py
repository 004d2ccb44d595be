"""How often a finished BPB search misses the optimum or finds nothing, by how much, and on what.

The graphs are of the paper's classes. Under equality nearly all of those with a cycle are infeasible, so each such
graph is there a second time with distances that come from a hidden coloring. `cpsat` proves the optima.
"""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cdgp.checks.hunt import hunt
from cdgp.graphs.generate import draw_random_graph
from cdgp.graphs.portable_random import PortableGenerator
from cdgp.io.writing import content_of
from cdgp.paper.experiment import VARIANTS, Experiment, file_names
from cdgp.problem.instance import Instance, Problem
from cdgp.solving import solve
from cdgp.studies.comparison import Comparison
from cdgp.suites.generated.paper import CLASSES, MAX_DISTANCE

FILES = file_names(["by-variant", "by-size-and-class", "smallest"], ["misses"])
FILES += [f"{solver}-{problem}.col" for solver in VARIANTS for problem in Problem]
_SMALLEST = 4
"""No smaller graph has an even cycle."""
_SECONDS_A_RUN = 10


def run(experiment: Experiment) -> pd.DataFrame:
    """Write the tables, the figure and the smallest counterexamples, and return the rates by problem and variant."""
    size = experiment.size
    instances, keys = _instances(range(_SMALLEST, size.largest_for_optimality + 1), size.graphs_for_optimality)
    comparison = experiment.study("optimality", instances, [*VARIANTS, "cpsat"], _SECONDS_A_RUN)
    runs = comparison.to_frame().query("solver != 'cpsat'").merge(keys, on="instance")
    verdicts = [comparison.verdicts[name] for name in runs.instance]
    optimum = pd.Series([v.span if v.state in ("optimal", "feasible") else None for v in verdicts], dtype=float)
    runs["judged"] = (runs.stop != "time_limit") & optimum.notna()
    runs["nothing"] = (runs.finding == "miss") & runs.span.isna()
    runs["excess"] = (runs.span.astype(float) - optimum).where(runs.finding == "miss")
    experiment.save_table(by_variant := _rates(runs, ["problem", "solver"]), "by-variant")
    experiment.save_table(_rates(runs, ["problem", "solver", "class", "vertices"]), "by-size-and-class")
    experiment.save_figure(_misses_figure(_rates(runs, ["problem", "solver", "vertices"])), "misses")
    _write_smallest_counterexamples(experiment, runs, comparison)
    return by_variant.set_index(["problem", "solver"])


def _instances(sizes: range, count: int) -> tuple[list[Instance], pd.DataFrame]:
    instances, keys = [], []
    for n, graph_class, seed in product(sizes, CLASSES, range(count)):
        rng = PortableGenerator([seed, n, CLASSES.index(graph_class)])
        edges = draw_random_graph(rng, n, graph_class, None, MAX_DISTANCE)
        forms = [(problem, graph_class, edges) for problem in Problem]
        if graph_class != "tree":
            hidden = np.array(rng.sample(MAX_DISTANCE + 1, n))
            planted = np.column_stack([edges[:, :2], abs(hidden[edges[:, 0]] - hidden[edges[:, 1]])])
            forms += [(problem, f"{graph_class} planted", planted) for problem in Problem if problem.is_equality]
        for problem, family, rows in forms:
            instances.append(Instance(tuple(range(1, n + 1)), rows, problem, f"{problem}-{family}-{n}-{seed}"))
            keys.append((instances[-1].name, family))
    return instances, pd.DataFrame(keys, columns=["instance", "class"])


def _rates(runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Count the misses. Shares are of the finished searches on instances that have a coloring."""
    table = runs.groupby(keys, as_index=False).agg(
        runs=("judged", "size"),
        judged=("judged", "sum"),
        above=("excess", "count"),
        nothing=("nothing", "sum"),
        mean_excess=("excess", "mean"),
        worst_excess=("excess", "max"),
    )
    return table.assign(miss_percent=100 * (table.above + table.nothing) / table.judged)


def _misses_figure(by_size: pd.DataFrame) -> Figure:
    figure = Figure((11, 3.4), layout="constrained")
    for axes, (problem, part) in zip(figure.subplots(1, 3), by_size.groupby("problem"), strict=True):
        for (solver, own), style in zip(part.groupby("solver"), ("o-", "x--", "s-"), strict=True):
            axes.plot(own.vertices, own.miss_percent, style, label=solver, clip_on=False)
        axes.set(title=problem, xlabel="vertices", ylabel="misses, % of finished searches", xticks=own.vertices)
        axes.set_ylim(0, max(1, 1.05 * part.miss_percent.max()))
    figure.axes[0].legend()
    return figure


def _write_smallest_counterexamples(experiment: Experiment, runs: pd.DataFrame, comparison: Comparison) -> None:
    """Write the smallest of the study's misses and of several shrunken ones from the hunter."""
    rows = []
    for (solver, problem), missed in runs[runs.finding == "miss"].groupby(["solver", "problem"]):
        found = [hunt(str(solver), str(problem), seed=seed).counterexample for seed in range(experiment.size.hunts)]
        candidates = [c.instance for c in found if c] + [comparison.instances[name] for name in missed.instance]
        smallest = min(candidates, key=lambda instance: (instance.n, instance.m, instance.edges[:, 2].sum()))
        experiment.save(f"{solver}-{problem}.col", content_of(smallest, ".col"))
        edges = " ".join(f"{u + 1}-{v + 1}:{d}" for u, v, d in smallest.edge_list())
        rows.append((solver, problem, solve(smallest, str(solver)).span, solve(smallest, "cpsat").span, edges))
    experiment.save_table(pd.DataFrame(rows, columns=["solver", "problem", "span", "cpsat_span", "edges"]), "smallest")
