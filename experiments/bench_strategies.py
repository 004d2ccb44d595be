"""What each strategy of `auto` contributes: a workload is solved with all of them, and then without each in turn.

`time_share` and `last_bounds` describe the runs with all strategies: the part of the time that this one took, and how
many final colorings and lower bounds it gave. The other columns describe the runs without it. A run that stays open
counts at the cap. `times_all` is the geometric mean over the instances, so that one long run does not decide it.

Two strategies may each make up for the other, so before deleting both, leave them out together: `--without A+B`.
Unlike the other experiments, this one reaches into the solver, so `STRATEGIES` must follow a function that is renamed.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import product
from pkgutil import resolve_name
from typing import Any, NamedTuple
from unittest.mock import patch

import families
import numpy as np
import pandas as pd
import restrictions
from common import instances_named, parser_for, save_table

import cdgp

Steps = Iterator[float]
NOTHING = "nothing"
NOTICEABLE_SECONDS = 0.02
"""Added to both times of a ratio, so that the noise of the shortest runs does not count."""
STRATEGIES = {
    "first fit": ["exact.bandwidth.local_search.reorder"],
    "breakout": ["exact.bandwidth.local_search.walk"],
    "guided": ["exact.bandwidth.guided.Guided.steps"],
    "growing cores": ["exact.bandwidth.core_growth.grow_core"],
    "blamed cores": ["exact.bandwidth.core_growth.follow_blame"],
    "bisection by directions": ["exact.bandwidth.cdcl_strategies.bisect_by_directions"],
    "descent by directions": ["exact.bandwidth.cdcl_strategies.descend_by_directions"],
    "descent by colors": ["exact.bandwidth.cdcl_strategies.descend_by_colors"],
    "Russian dolls": ["exact.bandwidth.strategies.russian_dolls"],
    "CP-SAT": ["auto.fallbacks.fit_with_cpsat"],
    "prices": ["exact.demands.cores.choose.Bottlenecks.steps"],
    "tightening": ["exact.mingeq.tighten"],
    "counting": ["exact.demands.cores.refute.close_last_colors"],
    "anchoring": ["exact.mingeq.anchor", "exact.restricted.strategies.anchor"],
    "annealing": ["exact.demands.heuristics.annealing.anneal_all"],
    "dispatching": ["exact.demands.heuristics.greedy.dispatch_repeatedly"],
    "patterns": ["exact.demands.heuristics.cyclic_patterns.repeat_patterns"],
    "tabu": ["exact.demands.heuristics.tabu.tabu_downward"],
    "replanning": ["exact.mingeq.replan_cores", "exact.restricted.strategies.replan_cores"],
    "copies": ["exact.mingeq.on_copies"],
    "clause learning": ["exact.demands.cores.copies.learn", "exact.restricted.strategies.learn"],
    "list prices": ["exact.restricted.prices.bottlenecks.ListBottlenecks.steps"],
    "relaxation": ["exact.restricted.strategies.relax"],
}
"""Where the portfolios look up the function that starts each one, under `cdgp.solvers`."""
WORKLOADS = {
    "shapes": "the MinGEQ instances of cliffs.py",
    "doubled": "some of those with a demand of 2",
    "restricted": "those of cliffs.py --restricted",
    "uniform": "random graphs with every distance 1",
    "large": "graphs of up to 30,000 vertices, with and without demands",
    "wide": "sparse graphs with long distances",
    "wide-complete": "complete graphs with long distances",
    "wide-large": "graphs of up to 600,000 edges with long distances",
}


class Trial(NamedTuple):
    workload: str
    cap: float
    repeats: int
    without: list[str] | None


TRIALS = [
    Trial("geom", 3, 2, ["guided", "growing cores", "blamed cores", "descent by colors"]),
    Trial("shapes", 1, 1, ["growing cores", "blamed cores", "descent by colors"]),
    Trial("uniform", 2, 1, ["breakout"]),
    Trial("wide", 1, 1, ["first fit", "bisection by directions", "descent by directions", "annealing"]),
    Trial("labeling", 1, 1, ["Russian dolls"]),
    Trial("wide-complete", 4, 1, ["first fit", "annealing"]),
    Trial("wide-large", 3, 1, ["first fit"]),
    Trial("dense/dense1[34]0*", 10, 1, ["prices", "tightening", "anchoring", "blamed cores"]),
    Trial("doubled", 1, 1, ["copies", "clause learning", "dispatching", "tabu"]),
    Trial("philadelphia", 4, 2, ["replanning", "patterns", "tabu"]),
    Trial("geom-demands/GEOM[2-7]*", 2, 1, ["prices", "counting", "anchoring", "annealing"]),
    Trial("large", 3, 1, ["patterns", "tabu", "dispatching", "blamed cores"]),
    Trial("restricted", 1, 1, ["list prices", "relaxation", "CP-SAT"]),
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


def with_demands(instance: cdgp.Instance, demand: int) -> cdgp.Instance:
    separation = int(instance.edges[:, 2].max())
    return replace(instance, demands=(demand,) * instance.n, separations=(separation,) * instance.n)


class Ledger:
    """The time and the last bounds of each strategy. One that runs inside another counts for the outer one."""

    def __init__(self) -> None:
        self.seconds, self.last_bounds = Counter[str](), Counter[str]()
        self._running: list[str] = []
        self._latest: dict[str, str] = {}

    def watching(self, name: str, start: Callable[..., Steps]) -> Callable[..., Steps]:
        def steps(*arguments: Any) -> Steps:
            own = start(*arguments)
            while (cost := self._step(name, own)) is not None:
                yield cost

        return steps

    def _step(self, name: str, steps: Steps) -> float | None:
        self._running.append(name)
        began = time.perf_counter()
        try:
            return next(steps, None)
        finally:
            self._running.pop()
            if not self._running:
                self.seconds[name] += time.perf_counter() - began

    def crediting(self, report: Callable[..., None]) -> Callable[..., None]:
        def credited(*arguments: Any, **options: Any) -> None:
            if self._running:
                self._latest[report.__name__] = self._running[0]
            report(*arguments, **options)

        return credited

    def close_run(self) -> None:
        self.last_bounds.update(self._latest.values())
        self._latest.clear()


def solved(instance: cdgp.Instance, without: str, ledger: Ledger, cap: float, seed: int) -> dict[str, object]:
    with ExitStack() as patches:
        for name, places in STRATEGIES.items():
            for place in (f"cdgp.solvers.{place}" for place in places):
                is_left_out = name in without.split("+")
                start = (lambda *_: iter(())) if is_left_out else ledger.watching(name, resolve_name(place))
                patches.enter_context(patch(place, start))
        for report in (cdgp.Run.report_coloring, cdgp.Run.report_bound, cdgp.Run.report_infeasible):
            patches.enter_context(patch.object(cdgp.Run, report.__name__, ledger.crediting(report)))
        result = cdgp.solve(instance, time_limit=cap, seed=seed)
    if result.status == "error":
        raise SystemExit(f"{instance.name}, without {without}: {result.message}")
    ledger.close_run()
    gap = 0 if result.proven else 100 * (1 - (result.lower_bound or 0) / (result.span or np.inf))
    row = {"instance": instance.name, "seed": seed, "without": without, "proven": result.proven, "percent_gap": gap}
    return row | {"seconds": result.proof_seconds if result.proven else cap}


def summary(runs: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    rows, with_all = [], runs.seconds[runs.without == NOTHING].to_numpy()
    for without, own in runs.groupby("without", sort=False):
        names, ratios = str(without).split("+"), (own.seconds + NOTICEABLE_SECONDS) / (with_all + NOTICEABLE_SECONDS)
        row = {"without": without, "time_share": sum(ledger.seconds[name] for name in names) / ledger.seconds.total()}
        row |= {"last_bounds": sum(ledger.last_bounds[name] for name in names)}
        row |= own[["proven", "percent_gap", "seconds"]].sum().to_dict()
        rows.append(row | {"times_all": np.exp(np.log(ratios).mean()), "worst": ratios.max()})
    return pd.DataFrame(rows)


def measured(trial: Trial, first_seed: int) -> tuple[pd.DataFrame, Ledger]:
    """Return the runs of a trial, and the ledger of those with all strategies."""
    instances, ledger, rows = workload(trial.workload, first_seed), Ledger(), []
    # This round compiles the kernels, whose time a ledger cannot tell from that of the search.
    for instance in instances:
        solved(instance, NOTHING, ledger, trial.cap, seed=0)
    left_out, ledger = list(ledger.seconds) if trial.without is None else trial.without, Ledger()
    # The runs of one instance follow each other, since a machine's speed drifts from minute to minute.
    for instance, seed in product(instances, range(trial.repeats)):
        rows.append(solved(instance, NOTHING, ledger, trial.cap, seed))
        rows += [solved(instance, without, Ledger(), trial.cap, seed) for without in left_out]
    return pd.DataFrame(rows), ledger


def main() -> None:
    parser = parser_for("bench-strategies", __doc__)
    drawn = ", ".join(f"{name} ({meaning})" for name, meaning in WORKLOADS.items())
    choices = f"or one of: {drawn}; default: TRIALS, which set their own --without, --cap and --repeats"
    parser.add_argument("workloads", nargs="*", metavar="SUITE[/PATTERN]", help=choices)
    parser.add_argument("--without", nargs="*", metavar="NAME[+NAME]", help="default: each that runs on the workload")
    parser.add_argument("--cap", type=float, default=2, help="seconds a run; default: %(default)s")
    parser.add_argument("--repeats", type=int, default=1, help="the number of seeds; default: %(default)s")
    parser.add_argument("--seed", type=int, default=700_000, help="of the drawn instances; default: %(default)s")
    a = parser.parse_args()
    if unknown := {name for names in a.without or () for name in names.split("+")} - set(STRATEGIES):
        parser.error(f"no strategy is called {min(unknown)!r}; choose from: {', '.join(STRATEGIES)}")
    for trial in [Trial(name, a.cap, a.repeats, a.without) for name in a.workloads] or TRIALS:
        (runs, ledger), title = measured(trial, a.seed), trial.workload.partition("/")[0]
        save_table(runs, a.out, f"{title}-runs", show=False)
        save_table(summary(runs, ledger), a.out, title)


if __name__ == "__main__":
    main()
