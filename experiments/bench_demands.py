"""`auto` on instances with demands, one run at a time. A repeated command resumes; delete --out to measure again.

public   The suites philadelphia and geom-demands, each bound certified. baselines/anneal.cpp gets the time that `auto`
         took on each instance, and is told its lower bound.
large    Networks of about 1,000 cells and a total demand of 50,000, beside the first plan and bound of the same run.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
from common import BASELINES, finished, parser_for, progress, save_table

import cdgp
from cdgp import generate

Arguments = argparse.Namespace
LARGE_SECONDS = 8


def solved(name: str, instances: list[cdgp.Instance], a: Arguments, **settings: object) -> cdgp.Comparison:
    return finished(cdgp.compare(instances, ["auto"], out=a.out / name, on_progress=progress(name), **settings))


def solved_public(a: Arguments) -> cdgp.Comparison:
    return solved("public", cdgp.suite("philadelphia") + cdgp.suite("geom-demands"), a, time_limit=a.cap)


def baseline_span(program: Path, instance: cdgp.Instance, result: cdgp.Result) -> int:
    cdgp.write(instance, path := program.with_name("instance.col"))
    command = [program, path, str(result.seconds), str(result.lower_bound)]
    return int(re.findall(r"span (\d+)", subprocess.run(command, check=True, capture_output=True, text=True).stdout)[0])


def public(a: Arguments) -> None:
    comparison, rows, show = solved_public(a), [], progress("certificates and baseline")
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "baseline")
        subprocess.run(["c++", "-O3", "-march=native", BASELINES / "anneal.cpp", "-o", program], check=True)
        for done, run in enumerate(comparison.runs, 1):
            result, instance = run.result, comparison.instances[run.instance]
            outcome = cdgp.certify(instance, result, Path(folder, "proof.cert"))
            if not outcome.certified:
                sys.exit(f"{run.instance}: {outcome.message}")
            other = baseline_span(program, instance, result)
            figures = result.lower_bound, result.span, other, result.seconds, outcome.seconds, run.peak_memory >> 20
            rows.append((instance.folder, run.instance, *figures))
            show(done, len(comparison.runs))
    columns = ["family", "instance", "lower", "span", "baseline", "seconds", "certifying", "mib"]
    save_table(table := pd.DataFrame(rows, columns=columns), a.out, "public-runs")
    table = table.eval("proven = span == lower\ngap = 100 * (span / lower - 1)")
    table = table.eval("no_worse = span <= baseline\nbetter = span < baseline")
    sums = dict.fromkeys(["proven", "seconds", "certifying", "no_worse", "better"], "sum")
    save_table(table.groupby("family", as_index=False).agg(sums | {"gap": "max", "mib": "max"}), a.out, "public")


def hexagonal(radius: int) -> cdgp.Instance:
    """Neighbors keep two channels apart, and a channel is reused as in clusters of seven cells."""
    cells = [(q, r) for q, r in product(range(-radius, radius + 1), repeat=2) if abs(q + r) <= radius]
    steps = ((u, v, a[0] - b[0], a[1] - b[1]) for (u, a), (v, b) in combinations(enumerate(cells), 2))
    edges = [(u, v, 1 + (square == 1)) for u, v, q, r in steps if (square := q * q + q * r + r * r) < 7]
    return cdgp.Instance.from_edges(edges, name="hexagonal")


def large(a: Arguments) -> None:
    graphs = [(hexagonal(18), 5)]
    for radius in (0.07, 0.3, 1.4):
        graphs.append((replace(generate.geometric(1000, radius=radius, seed=1), name=f"geometric {radius}"), 10))
    instances = []
    for graph, separation in graphs:
        rng = np.random.default_rng(1)
        demands = rng.multinomial(50_000, rng.dirichlet([3] * graph.n)).tolist()
        instances.append(replace(graph, demands=tuple(demands), separations=(separation,) * graph.n))
    comparison, rows = solved("large", instances, a, time_limit=LARGE_SECONDS), []
    for run in comparison.runs:
        result, first = run.result, next(point for point in run.result.history if point.span)
        figures = first.seconds, first.lower_bound, first.span, result.seconds, result.lower_bound, result.span
        rows.append((run.instance, comparison.instances[run.instance].m, *figures, run.peak_memory >> 20))
    columns = ["instance", "edges", "first_seconds", "first_lower", "first_span", "seconds", "lower", "span", "mib"]
    save_table(pd.DataFrame(rows, columns=columns), a.out, "large")


def main() -> None:
    suites = {suite.__name__: suite for suite in (public, large)}
    parser = parser_for("bench-demands", __doc__)
    parser.add_argument("suites", nargs="+", choices=suites)
    parser.add_argument("--cap", type=float, default=60, help="seconds a run; default: %(default)s")
    arguments = parser.parse_args()
    for name in arguments.suites:
        suites[name](arguments)


if __name__ == "__main__":
    main()
