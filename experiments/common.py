"""What the experiments share: their output folder, progress and tables."""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import networks
import numpy as np
import pandas as pd

import cdgp

BASELINES = Path(__file__).resolve().parent / "baselines"
PAPER_VARIANTS = ["bpb-prev", "bpb-prev-full", "bpb-select"]
CLASSES = ["tree", "even", "odd"]
PROBLEMS = ["eq", "mineq", "mingeq"]


def parser_for(name: str, description: str | None) -> argparse.ArgumentParser:
    warnings.filterwarnings("ignore", ".*multicoloring", cdgp.Notice)
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=Path("results", name), help="default: %(default)s")
    return parser


def instances_named(name: str) -> list[cdgp.Instance]:
    """Return a suite or a part of one, the JSON files at an absolute path, or a generated set.

    `complete` has five complete graphs of 30 vertices, and `planted` three large graphs under MinEQ. The others must
    not be used in tuning: `unseen` has 20 dense geometric graphs of 110 to 150 vertices, `networks` two of each kind in
    networks.py, and `planted-networks` two hexagonal and two sparse ones with a known optimum.
    """
    if name == "networks":
        return [networks.drawn(kind, seed) for kind in networks.KINDS for seed in (501, 502)]
    if name == "planted-networks":
        return [networks.planted(kind, seed) for kind in networks.KINDS[:2] for seed in (503, 504)]
    if name == "unseen":
        return [cdgp.generate.geometric(110 + 10 * (index // 4), seed=78_000 + index) for index in range(20)]
    if name == "complete":
        return [_complete(30, seed) for seed in range(101, 106)]
    if name == "planted":
        return [cdgp.generate.planted(4000, edges=5500, max_distance=100, span=800, seed=seed) for seed in range(3)]
    if Path(name).is_absolute():
        return [cdgp.read(file) for file in sorted(Path(name).glob("*.json"))]
    return list(cdgp.suite(name))


def _complete(n: int, seed: int) -> cdgp.Instance:
    rng = np.random.default_rng(seed)
    edges = [(u, v, int(rng.integers(1, 31))) for u, v in combinations(range(n), 2)]
    return replace(cdgp.Instance.from_edges(edges), name=f"complete{n}-{seed}")


def progress(title: str) -> Callable[[int, int], None]:
    shown_at = 0.0

    def show(done: int, total: int) -> None:
        nonlocal shown_at
        if done == total or time.monotonic() - shown_at > (0.2 if sys.stderr.isatty() else 15):
            end = "\r" if sys.stderr.isatty() and done < total else "\n"
            print(f"{title}: {done}/{total}", end=end, file=sys.stderr, flush=True)
            shown_at = time.monotonic()

    return show


def finished(comparison: cdgp.Comparison) -> cdgp.Comparison:
    """No table is made from an interrupted or contradictory comparison."""
    if comparison.interrupted:
        print("interrupted; the same command resumes", file=sys.stderr)
        sys.exit(130)
    for finding in comparison.contradictions:
        sys.exit(f"contradiction on {finding.instance}: {finding.solver} {finding.message}")
    for run in comparison.failures:
        print(f"{run.result.solver} failed on {run.instance}: {run.result.message}", file=sys.stderr)
    return comparison


def save_table(table: pd.DataFrame, folder: Path, name: str, *, show: bool = True) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / f"{name}.csv", index=False)
    if show:
        print(
            f"\n{name}\n{table.to_string(index=False, float_format=lambda x: f'{x:.4g}' if x < 1e4 else f'{x:.0f}')}",
            flush=True,
        )
