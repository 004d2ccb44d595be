"""What each strategy of `auto` contributes: a study of `auto` beside `auto[without=NAME]` for each of some strategies.

`time_share` and `last_bounds` describe the runs with all strategies: the part of the time that this one took, and how
many final colorings and lower bounds it gave. The other columns describe the runs without it. A run that stays open
counts at the cap. `times_all` is the geometric mean over the runs, so that one long run does not decide it.

Two strategies may each make up for the other, so before deleting both, leave them out together: `--without A+B`.
"""

from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import families
import networks
import numpy as np
import pandas as pd
import restrictions
from common import finished, instances_named, parser_for, progress, save_table

import cdgp

NOTHING = "nothing"
NOTICEABLE_SECONDS = 0.02
"""Added to both times of a ratio, so that the noise of the shortest runs does not count."""
WORKLOADS = {
    "shapes": "the MinGEQ instances of cliffs.py",
    "doubled": "some of those with a demand of 2",
    "restricted": "those of cliffs.py --restricted",
    "uniform": "random graphs with every distance 1",
    "sparse": "sparse graphs with short distances",
    "geometric": "geometric graphs of 500 to 4,000 vertices",
    "few-cells": "3 to 8 cells with demands of up to 300",
    "networks": "a sparse and a dense network of 1,000 cells",
    "large": "graphs of up to 30,000 vertices, with and without demands",
    "wide": "sparse graphs with long distances",
    "wide-complete": "complete graphs with long distances",
    "wide-large": "graphs of up to 600,000 edges with long distances",
}


class Trial(NamedTuple):
    workload: str
    cap: float
    repeats: int
    without: list[str]


TRIALS = [
    Trial("geom", 2, 1, ["guided", "conflict_cores", "cdcl", "conflict_cores+cdcl"]),
    Trial("geometric", 2, 1, ["conflict_cores"]),
    Trial("sparse", 1, 1, ["cdcl"]),
    Trial("uniform", 1, 1, ["breakout"]),
    Trial("wide", 1, 1, ["squeaky_wheel", "bisection", "descent"]),
    Trial("wide-complete", 1.5, 1, ["squeaky_wheel", "annealing", "squeaky_wheel+annealing"]),
    Trial("labeling", 1, 1, ["dolls", "growing_cores"]),
    Trial("dense/dense1[34]0*", 8, 1, ["prices+priced_cores", "anchoring"]),
    Trial("doubled", 0.5, 1, ["copies", "cdcl", "squeaky_wheel", "tabu"]),
    Trial("few-cells", 1, 1, ["counting"]),
    Trial("philadelphia", 3, 2, ["replanning", "patterns"]),
    Trial("geom-demands/GEOM[2-7]*", 2, 1, ["prices", "counting", "anchoring"]),
    Trial("networks", 12, 1, ["regions+overlaps", "tours"]),
    Trial("restricted", 0.5, 1, ["prices", "relaxation+cpsat"]),
]
"""Each strategy on the workloads that it is meant for."""


def workload(name: str, seed: int) -> list[cdgp.Instance]:
    """Return a suite, or one of the drawn `WORKLOADS`."""
    if name == "shapes":
        return [own for own in map(families.drawn, range(seed, seed + 480)) if own.problem == "mingeq"]
    if name == "restricted":
        return list(map(restrictions.drawn, range(seed, seed + 126)))
    if name == "doubled":
        return [with_demands(own, 2) for own in workload("shapes", seed)[:60]]
    if name == "uniform":
        sizes = [(50, 12), (70, 10), (125, 30), (250, 12), (500, 25), (2000, 10)]
        return [cdgp.generate.random_graph(n, edges=n * degree, max_distance=1, seed=seed) for n, degree in sizes]
    if name == "sparse":
        sizes = [(30, 10), (40, 9), (50, 8), (70, 7), (100, 6), (150, 5)]
        return [
            cdgp.generate.random_graph(n, edges=n * degree, max_distance=longest, seed=seed + longest)
            for (n, degree), longest in product(sizes, (3, 6, 10, 15))
        ]
    if name == "networks":
        return [networks.drawn(kind, seed) for kind in ("sparse", "dense")]
    if name == "few-cells":
        return [few_cells(own) for own in range(seed, seed + 48)]
    if name == "geometric":
        sizes = product((500, 1000, 2000, 4000), (10, 14))
        return [cdgp.generate.geometric(n, radius=(crowd / n) ** 0.5, seed=seed + crowd) for n, crowd in sizes]
    if name == "large":
        counts = (300, 3000, 30_000)
        graphs = [cdgp.generate.geometric(n, radius=(10 / n) ** 0.5, seed=seed) for n in counts]
        graphs += [cdgp.generate.random_graph(n, edges=20 * n, max_distance=10, seed=seed) for n in counts]
        return graphs + [with_demands(own, 9) for own in graphs if own.n < counts[-1]]
    if name == "wide":
        sizes = [(25, 9), (30, 8), (40, 7), (60, 6), (100, 5), (200, 4), (1000, 3.5), (5000, 10)]
        return [
            cdgp.generate.random_graph(n, edges=int(n * degree), max_distance=longest, seed=seed + longest)
            for (n, degree), longest in product(sizes, (100, 10**4, 10**6))
        ]
    if name == "wide-complete":
        return [
            cdgp.generate.random_graph(n, edges=n * (n - 1) // 2, max_distance=longest, seed=seed + longest)
            for n, longest in product((40, 70, 120), (100, 10**4, 10**6))
        ]
    if name == "wide-large":
        return [
            cdgp.generate.random_graph(n, edges=20 * n, max_distance=longest, seed=seed + longest)
            for n, longest in product((3000, 30_000), (100, 10**4, 10**6))
        ]
    return instances_named(name)


def few_cells(seed: int) -> cdgp.Instance:
    rng, longest = np.random.default_rng(seed), (4, 9, 30, 200)[seed % 4]
    graph = cdgp.generate.geometric(int(rng.integers(3, 9)), radius=1, max_distance=longest, seed=seed)
    demands = rng.integers(1, (20, 80, 300)[seed % 3], graph.n).tolist()
    return replace(graph, demands=demands, separations=rng.integers(1, 2 * longest, graph.n).tolist())


def with_demands(instance: cdgp.Instance, demand: int) -> cdgp.Instance:
    separation = int(instance.edges[:, 2].max())
    return replace(instance, demands=(demand,) * instance.n, separations=(separation,) * instance.n)


def measured(trial: Trial, first_seed: int, out: Path) -> tuple[pd.DataFrame, Counter[str], Counter[str]]:
    """Return the runs of a trial, and for those with all strategies the seconds and the last bounds of each."""
    backends = [cdgp.Backend("auto", {"profile": 1}, NOTHING)]
    backends += [cdgp.Backend("auto", {"without": names, "profile": 1}, f"no {names}") for names in trial.without]
    instances, show = workload(trial.workload, first_seed), progress(trial.workload)
    settings = {"time_limit": trial.cap, "seeds": range(first_seed, first_seed + trial.repeats)}
    rows, seconds, last = [], Counter[str](), Counter[str]()
    for run in finished(cdgp.compare(instances, backends, out=out, on_progress=show, **settings)).runs:
        result, without = run.result, run.result.solver.removeprefix("no ")
        gap = 0 if result.proven else 100 * (1 - (result.lower_bound or 0) / (result.span or np.inf))
        spent = result.proof_seconds if result.proven else trial.cap
        rows.append((run.instance, run.settings.seed, without, result.proven, gap, spent))
        for key, value in result.stats.items() if without == NOTHING else ():
            if key.startswith("last_"):
                last[value] += 1
            elif key.endswith("_seconds") and key != "explaining_seconds":
                seconds[key.removesuffix("_seconds")] += value
    columns = ["instance", "seed", "without", "proven", "percent_gap", "seconds"]
    return pd.DataFrame(rows, columns=columns).sort_values(["instance", "seed"], kind="stable"), seconds, last


def summary(runs: pd.DataFrame, seconds: Counter[str], last: Counter[str]) -> pd.DataFrame:
    rows, with_all = [], runs.seconds[runs.without == NOTHING].to_numpy()
    for without, own in runs.groupby("without", sort=False):
        names, ratios = str(without).split("+"), (own.seconds + NOTICEABLE_SECONDS) / (with_all + NOTICEABLE_SECONDS)
        row = {"without": without, "time_share": sum(seconds[name] for name in names) / (seconds.total() or 1)}
        row |= {"last_bounds": sum(last[name] for name in names)}
        row |= own[["proven", "percent_gap", "seconds"]].sum().to_dict()
        rows.append(row | {"times_all": np.exp(np.log(ratios).mean()), "worst": ratios.max()})
    return pd.DataFrame(rows)


def main() -> None:
    parser = parser_for("bench-strategies", __doc__)
    drawn = ", ".join(f"{name} ({meaning})" for name, meaning in WORKLOADS.items())
    choices = f"or one of: {drawn}; default: TRIALS, which set their own --without, --cap and --repeats"
    parser.add_argument("workloads", nargs="*", metavar="SUITE[/PATTERN]", help=choices)
    parser.add_argument("--without", nargs="*", default=[], metavar="NAME[+NAME]", help="as auto names them")
    parser.add_argument("--cap", type=float, default=2, help="seconds a run; default: %(default)s")
    parser.add_argument("--repeats", type=int, default=1, help="the number of seeds; default: %(default)s")
    parser.add_argument("--seed", type=int, default=900_000, help="of the instances and runs; default: %(default)s")
    a = parser.parse_args()
    for trial in [Trial(name, a.cap, a.repeats, a.without) for name in a.workloads] or TRIALS:
        title = trial.workload.partition("/")[0]
        runs, seconds, last = measured(trial, a.seed, a.out / title)
        save_table(runs, a.out, f"{title}-runs", show=False)
        save_table(summary(runs, seconds, last), a.out, title)


if __name__ == "__main__":
    main()
