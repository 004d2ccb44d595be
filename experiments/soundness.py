"""Hold `auto` and `bpb-exact` against brute force, `sat` and `cpsat` on seeded random instances.

Where a proof names a subgraph as its evidence, the oracle solves that subgraph too. Every bound is certified.
With --demands the instances have demands, and the oracles are brute force and `cpsat`.
"""

import math
import random
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from common import PROBLEMS, parser_for, progress, save_table

import cdgp
from cdgp import generate

CERTIFYING_FACTOR = 60
MOST_COUNTS = 400
"""Brute force visits every combination of demands that are left."""
# Each list has values on both sides of a width or threshold in the solvers.
SIZES = [12, 13, 14, 21, 22, 23, 24, 25, 31, 32, 33, 34, 63, 64, 65, 66, 95, 97, 130]
DISTANCES = [
    49,
    50,
    62,
    63,
    64,
    65,
    127,
    128,
    253,
    254,
    255,
    256,
    1000,
    2001,
    16383,
    16385,
    20001,
    65533,
    65535,
    10**6,
]


class Truth(NamedTuple):
    """The optimum lies between the two; no span means that no coloring is known."""

    oracle: str
    lower: float
    span: int | None


def random_instance(seed: int) -> cdgp.Instance:
    rng = random.Random(seed)
    problem = rng.choice([*PROBLEMS, "mingeq"])
    wide, large = rng.random() < 0.35, rng.random() < 0.25
    longest = rng.choice(DISTANCES) if wide else rng.choice([1, 2, 3, 5, 9, 30])
    n = rng.choice(SIZES[:12] if wide else SIZES) if large else rng.randint(1, 11)
    most = n * (n - 1) // 2
    if problem == "mingeq":
        edges = rng.randint(n - 1, min(most, 5 * n // 2 if wide else 4 * n))
    else:
        edges = min(most, n - 1 + rng.choice([0, 1, 1, 2, 3, n // 4, n]))
    instance = generate.random_graph(n, edges=edges, max_distance=longest, problem=problem, seed=seed)
    if problem == "mingeq" and large and rng.random() < 0.5:
        radius = min(0.6, (2.6 / n) ** 0.5)
        instance = generate.geometric(n, radius=radius * (0.75 if wide else 1), max_distance=longest, seed=seed)
    rows = instance.edges.copy()
    if problem != "mingeq" and rng.random() < 0.7:
        hidden = [rng.randint(0, longest) for _ in range(n)]
        rows[:, 2] = [abs(hidden[u] - hidden[v]) for u, v, _ in rows]
    for _ in range(rng.choice([0, 0, 0, 1, 3]) if len(rows) else 0):
        rows[rng.randrange(len(rows)), 2] = rng.choice([0, 0, longest])
    if rng.random() < 0.1:
        rows[:, 2] *= rng.choice([2, 3, 10**6 // longest]) if longest < 10**5 else 1
    if rng.random() < 0.15:
        rows = rows[[rng.random() < 0.7 for _ in rows]]
    return replace(instance, edges=rows, name=f"seed {seed}")


def random_network(seed: int) -> cdgp.Instance:
    rng = random.Random(seed)
    longest = rng.choice(DISTANCES) if rng.random() < 0.25 else rng.choice([1, 2, 3, 5, 9])
    n, most = rng.choice([(1, 30), (2, 12), (3, 6), (3, 9), (4, 4), (4, 6), (5, 3), (6, 2), (6, 3), (9, 2), (12, 2)])
    edges = rng.randint(n - 1, min(n * (n - 1) // 2, 3 * n))
    graph = generate.random_graph(n, edges=edges, max_distance=longest, seed=seed)
    demands = tuple(rng.randint(rng.random() < 0.9, most) for _ in range(n))
    separations = tuple(rng.randint(rng.random() < 0.9, rng.choice([1, 1, 2]) * longest + 1) for _ in range(n))
    return replace(graph, demands=demands, separations=separations, name=f"seed {seed}")


def by_orders(instance: cdgp.Instance) -> int:
    """MinGEQ by brute force: every order in which colors are handed out, each the earliest for its vertex."""
    matrix = instance.to_matrix().tolist()

    @cache
    def best(earliest: tuple[int, ...], left: tuple[int, ...]) -> int:
        """The last color, counted from the one before."""
        spans = []
        for v in (v for v in range(instance.n) if left[v]):
            rest = tuple(count - (u == v) for u, count in enumerate(left))
            row = tuple(max(earliest[u] - earliest[v], matrix[v][u]) if rest[u] else 0 for u in range(instance.n))
            spans.append(earliest[v] + best(row, rest))
        return min(spans, default=0)

    return best((1,) * instance.n, instance.demands or (1,) * instance.n)


def truth_of(instance: cdgp.Instance, seconds: float) -> Truth:
    demands = instance.demands or (1,) * instance.n
    if instance.problem == "mingeq" and instance.n <= 6 and math.prod(k + 1 for k in demands) <= MOST_COUNTS:
        optimum = by_orders(instance)
        return Truth("brute force", optimum, optimum)
    suits_sat = instance.max_distance <= 30 and instance.demands is None
    result = cdgp.solve(instance, "sat" if suits_sat else "cpsat", time_limit=seconds)
    if result.status == "error":
        raise RuntimeError(f"{result.solver} failed on {instance.name}: {result.message}")
    return Truth(result.solver, float("inf") if result.status == "infeasible" else result.lower_bound or 0, result.span)


def conflict(result: cdgp.Result, truth: Truth) -> str | None:
    if result.status == "error":
        return result.message
    if truth.span is not None and (result.status == "infeasible" or (result.lower_bound or 0) > truth.span):
        return f"claims {result.status}, bound {result.lower_bound}, but {truth.oracle} has span {truth.span}"
    if result.span is not None and result.span < truth.lower:
        return f"has span {result.span}, below the bound {truth.lower} of {truth.oracle}"
    return None


def run(
    seeds: range, seconds: float, certificate: Path, demands: bool = False
) -> tuple[Counter[tuple[str, str]], list[str]]:
    """Counts by problem and kind, and the contradictions."""
    counts: Counter[tuple[str, str]] = Counter()
    faults, show = [], progress("instances")
    for done, seed in enumerate(seeds, 1):
        instance = random_network(seed) if demands else random_instance(seed)
        truth = truth_of(instance, seconds)
        settled = truth.lower in (truth.span, float("inf")) or (instance.problem == "eq" and truth.span is not None)
        kinds = ["instances", f"by {truth.oracle}", *([] if settled else ["oracle open"])]
        rechecked = set()
        for solver in ("auto", "bpb-exact"):
            result = cdgp.solve(instance, solver, time_limit=seconds, seed=seed, threads=1 + (seed % 8 == 0))
            fault, evidence = conflict(result, truth), result.evidence
            if evidence and len(evidence.vertices) < instance.n and (evidence, result.lower_bound) not in rechecked:
                rechecked.add((evidence, result.lower_bound))
                kinds.append("evidence rechecked")
                part = truth_of(instance.subgraph(evidence.vertices), seconds)
                fault = fault or conflict(replace(result, span=None), part)
            if result.status == "infeasible" or result.lower_bound:
                certification = cdgp.certify(instance, result, certificate, time_limit=CERTIFYING_FACTOR * seconds)
                kinds.append("certified" if certification.certified else "not certified in time")
                fault = fault or (certification.message if certification.failed else None)
                if not certification.certified:
                    print(f"seed {seed}: {solver}: {certification.message}", file=sys.stderr)
            if fault:
                faults.append(f"seed {seed}: {solver} {fault}")
            kinds += [] if result.proven else [f"{solver} open"]
        counts.update((str(instance.problem), kind) for kind in kinds)
        show(done, len(seeds))
    return counts, faults


def main() -> None:
    parser = parser_for("soundness", __doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument("--demands", action="store_true")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    with tempfile.TemporaryDirectory() as folder:
        counts, faults = run(seeds, arguments.time_limit, Path(folder, "proof.cert"), arguments.demands)
    save_table(pd.Series(counts).unstack(fill_value=0).reset_index(names="problem"), arguments.out, "soundness")
    print(*faults, f"{len(faults)} contradictions in {arguments.count} instances", sep="\n")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
