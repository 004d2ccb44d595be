"""This checkout, one run at a time and each in a process of its own, and beside it another commit if one is given.

--baseline is a folder that holds the other commit: `pip install --no-deps --target FOLDER CHECKOUT`.
Give the name of a suite, or of a set in common.py, to solve its instances; or `waiting` for the time from the start of
Python.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from common import instances_named, parser_for, save_table

import cdgp

Arguments = argparse.Namespace
EXAMPLES = Path(__file__).resolve().parent / "instances"
LATER_STARTS = 11
README_EXAMPLE = "import cdgp; cdgp.solve(cdgp.Instance.from_edges([('a', 'b', 3), ('b', 'c', 2)], problem='mineq'))"
SOLVE = """
import cdgp, json, sys, warnings
warnings.simplefilter("ignore")
for file in sys.argv[2:]:
    result = cdgp.solve(cdgp.read(file, demands=None), **json.loads(sys.argv[1]))
    print(json.dumps({name: getattr(result, name) for name in ("proven", "lower_bound", "span", "seconds")}))
"""


def python(version: str, a: Arguments, *arguments: object, **variables: str) -> str:
    path = {"PYTHONPATH": str(a.baseline.resolve())} if version == "baseline" else {}
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.run(command, env=os.environ | path | variables, check=True, capture_output=True, text=True).stdout


def versions(a: Arguments) -> list[str]:
    return ["baseline", "this"] if a.baseline else ["this"]


def solved(version: str, files: list[Path], a: Arguments, **settings: int) -> list[dict[str, Any]]:
    lines = python(version, a, "-c", SOLVE, json.dumps({"time_limit": a.cap, **settings}), *files).splitlines()
    return [
        {"instance": file.stem, "version": version, **settings, **json.loads(line)}
        for file, line in zip(files, lines, strict=True)
    ]


def solve_suite(name: str, a: Arguments) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = []
        for instance in instances_named(name):
            files.append(Path(folder, f"{instance.name}.json"))
            cdgp.write(instance, files[-1])
        turns = product(range(a.repeats), versions(a))
        rows = [row for seed, version in turns for row in solved(version, files, a, seed=seed, threads=a.threads)]
    runs, title = pd.DataFrame(rows), name.strip("/").partition("/")[0]
    runs["gap"] = runs.span - runs.lower_bound
    save_table(runs, a.out, f"{title}-runs", show=False)
    save_table(runs.groupby(["version", "seed"])[["proven", "gap", "seconds"]].sum().reset_index(), a.out, title)


def waiting(a: Arguments) -> None:
    """Wall time from the start of Python: with no kernel compiled, and then the median of the later starts."""
    a.out.mkdir(parents=True, exist_ok=True)
    cdgp.write(cdgp.generate.geometric(70, seed=101), harder := a.out / "geometric-70.col")
    cases = {"the README's Python": ["-c", README_EXAMPLE]}
    for file in (EXAMPLES / "cells.csv", EXAMPLES / "towers.col", harder):
        cases[f"cdgp solve {file.name}"] = ["-m", "cdgp", "solve", str(file)]
    rows = []
    for case, arguments in cases.items():
        seconds: dict[str, list[float]] = {version: [] for version in versions(a)}
        with tempfile.TemporaryDirectory() as cache:
            # The versions take turns, since a machine's speed drifts from one second to the next.
            for _, version in product(range(1 + LATER_STARTS), seconds):
                began = time.perf_counter()
                python(version, a, *arguments, NUMBA_CACHE_DIR=cache, PYTHONDONTWRITEBYTECODE="")
                seconds[version].append(time.perf_counter() - began)
        rows += [(case, version, first, statistics.median(later)) for version, (first, *later) in seconds.items()]
    save_table(pd.DataFrame(rows, columns=["case", "version", "first", "later"]), a.out, "waiting")


def main() -> None:
    parser = parser_for("bench-release", __doc__)
    parser.add_argument("suites", nargs="+", metavar="SUITE[/PATTERN]")
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("--cap", type=float, default=60, help="seconds a run; default: %(default)s")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="the number of seeds; default: %(default)s")
    arguments = parser.parse_args()
    for name in arguments.suites:
        if name == "waiting":
            waiting(arguments)
        else:
            solve_suite(name, arguments)


if __name__ == "__main__":
    main()
