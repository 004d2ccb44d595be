"""The paper's BPB tables: the instances of the suite `paper`, and their uniform forms.

Beside the three variants stands the optimum, proven by `bpb-exact`, which shares no code with them.
The uniform form puts the graph's first distance on every edge.
"""

from dataclasses import replace
from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from cdgp.paper.experiment import VARIANTS, Experiment, file_names
from cdgp.problem.instance import Instance, Problem
from cdgp.suites.generated import paper

FILES = file_names(["summary", *Problem, *(f"{problem}-uniform" for problem in Problem)], ["nodes"])
_KEYS = ["model", "n", "class", "graph"]
_SECONDS_FOR_AN_OPTIMUM = 600
_COUNTERS = ["nodes", "prunes", "bounds", "solutions"]


def run(experiment: Experiment) -> pd.DataFrame:
    """Write the tables and the figure, and return the runs of the three variants."""
    instances, keys = _instances([n for n in paper.SIZES if n <= experiment.size.largest_in_tables])
    optima = experiment.study("optima", instances, ["bpb-exact"], _SECONDS_FOR_AN_OPTIMUM)
    variants = experiment.study("BPB tables", instances, VARIANTS, experiment.size.seconds_in_tables)
    runs = replace(variants, runs=optima.runs + variants.runs).to_frame().merge(keys, on="instance")
    exact = runs[runs.solver == "bpb-exact"]
    runs["feasible"] = runs.instance.isin(exact.instance[exact.span.notna()])
    runs = runs[runs.solver != "bpb-exact"].astype(dict.fromkeys(_COUNTERS, "Int64"))
    runs = runs.assign(finished=runs.stop != "time_limit", missed=runs.finding == "miss")
    _write_tables(experiment, runs, exact)
    experiment.save_table(summary(runs).reset_index(), "summary")
    experiment.save_figure(_nodes_figure(runs), "nodes")
    return runs


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Sum up by model, feasibility and variant. Nodes, times and spans cover the instances that all three finished."""
    keys = ["model", "feasible", "solver"]
    counts = runs.groupby(keys).agg(runs=("finished", "size"), finished=("finished", "sum"), misses=("missed", "sum"))
    shared = runs[runs.groupby("instance").finished.transform("all")].astype({"span": float})
    sums = shared.groupby(keys).agg(nodes=("nodes", "sum"), seconds=("seconds", "sum"), mean_span=("span", "mean"))
    return counts.join(sums)


def _instances(sizes: list[int]) -> tuple[list[Instance], pd.DataFrame]:
    instances, keys = [], []
    for n, graph_class, number, problem in product(sizes, paper.CLASSES, paper.NUMBERS, Problem):
        graph = paper.instance(problem, n, graph_class, number)
        for model, form in ((str(problem), graph), (f"{problem}-uniform", graph.with_uniform(graph.edges[0, 2]))):
            instances.append(replace(form, name=f"{model}-{n}-{graph_class}-{number}"))
            keys.append((instances[-1].name, model, n, graph_class, number))
    return instances, pd.DataFrame(keys, columns=["instance", *_KEYS])


def _write_tables(experiment: Experiment, runs: pd.DataFrame, exact: pd.DataFrame) -> None:
    optima = exact[_KEYS].assign(optimum=exact.span.astype(object).where(exact.status == "optimal", exact.status))
    values = ["span", "stop", "prunes", "bounds", "nodes", "solutions", "first_solution_seconds", "seconds"]
    wide = pd.concat(
        [own.set_index(_KEYS)[values].add_prefix(f"{solver} ") for solver, own in runs.groupby("solver")], axis=1
    )
    for model, table in optima.merge(wide.reset_index(), on=_KEYS).groupby("model"):
        experiment.save_table(table.drop(columns="model"), str(model))


def _nodes_figure(runs: pd.DataFrame) -> Figure:
    figure = Figure((11, 6), layout="constrained")
    for axes, (model, part) in zip(figure.subplots(2, 3).T.ravel(), runs.groupby("model"), strict=True):
        for (solver, own), style in zip(part.groupby("solver"), ("o-", "x--", "s-"), strict=True):
            axes.plot(own.groupby("n").nodes.median(), style, label=solver, markersize=4)
        axes.set(title=model, yscale="log", xlabel="vertices", ylabel="median nodes, up to the limit")
        axes.locator_params(axis="x", integer=True)
    figure.axes[0].legend()
    return figure
