"""The survey of the other objectives: `auto` beside its best rivals, with the vertices renumbered at random.

order   The 18 CALMA instances of order.
cost    The 16 CALMA instances of interference.
fresh   Radio links in CALMA's style, for both.
relax   The suite `districts` in a band that is a tenth too small, under each --relax.
keep    The same networks, solved, and then given three more channels.
forbid  GEOM up to 60 vertices, under two sets of forbidden differences.
large   1,027 cells under --relax edges, on one thread and on two.
"""

import argparse
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from common import finished, parser_for, progress, save_table
from networks import hexagonal
from questions import radio_links

import cdgp

PLANNING_SECONDS = 3
"""For the span of a district, from which its band and its running plan are taken."""
BY_VERTEX = ("labels", "demands", "separations", "allowed", "blocked", "fixed", "keep", "demand_weights")


def renumbered(instance: cdgp.Instance, seed: int) -> cdgp.Instance:
    old = np.random.default_rng(seed).permutation(instance.n)
    new = np.argsort(old)
    fields = {name: tuple(own[v] for v in old) for name in BY_VERTEX if (own := getattr(instance, name))}
    listings = tuple(own._replace(u=int(new[own.u]), v=int(new[own.v])) for own in instance.listings)
    edges = np.column_stack([new[instance.edges[:, :2]], instance.edges[:, 2]])
    return replace(instance, edges=edges, exact_pairs=edges[instance.is_exact, :2], listings=listings, **fields)


def survey(
    name: str, instances: list[cdgp.Instance], rivals: str, a: argparse.Namespace, threads: int = 1
) -> pd.DataFrame:
    """Run and cross-check. A run without a proof counts at the limit, and a gap is from the best value known."""
    known = cdgp.compare(instances, ["dsatur"])
    published = {**{name: own.upper for name, own in known.known_bounds.items()}, **known.known}
    shuffled, solvers = [renumbered(own, a.seed) for own in instances], ["auto", *(a.rivals or rivals).split(",")]
    comparison = finished(
        cdgp.compare(
            shuffled, solvers, time_limit=a.seconds, seeds=[a.seed], threads=threads, on_progress=progress(name)
        )
    )
    runs = comparison.to_frame()[["instance", "solver", "proven", "lower_bound", "value", "proof_seconds"]].copy()
    runs["seconds"] = runs.pop("proof_seconds").fillna(a.seconds)
    runs["first_plan"] = [next((own.seconds for own in run.result.incumbents or ()), None) for run in comparison.runs]
    best = runs.groupby("instance").value.transform("min")
    best = pd.concat([best, runs.instance.map(published).astype("Int64")], axis=1).min(axis=1)
    runs["at_best"], runs["percent_above"] = runs.value == best, 100 * (runs.value - best) / best.clip(lower=1)
    save_table(runs, a.out, f"{name}-runs", show=False)
    sums = dict.fromkeys(["proven", "seconds", "at_best"], "sum") | {"percent_above": "max", "first_plan": "max"}
    table = runs.groupby("solver", sort=False).agg(sums | {"value": "sum", "lower_bound": "sum"})
    table["primal_integral"] = comparison.ranking_frame().set_index("solver").primal_integral
    table["mib"] = comparison.to_frame().groupby("solver").peak_memory.max() / 2**20
    save_table(table.reset_index(), a.out, name)
    return runs


def _calma(objective: str) -> list[cdgp.Instance]:
    return [own for own in cdgp.suite("calma") if own.objective == objective]


@cache
def _planned(pattern: str) -> list[tuple[cdgp.Instance, cdgp.Result]]:
    return [(own, cdgp.solve(own, time_limit=PLANNING_SECONDS)) for own in cdgp.suite("districts", pattern)]


def order(a: argparse.Namespace) -> None:
    survey("order", _calma("order"), "sat,cpsat", a)


def cost(a: argparse.Namespace) -> None:
    survey("cost", _calma("cost"), "toulbar2,tabu", a)


def fresh(a: argparse.Namespace) -> None:
    for objective, rival in ("order", "sat"), ("cost", "toulbar2"):
        survey(f"fresh-{objective}", [radio_links(pairs, objective, a.seed) for pairs in (50, 100, 200, 450)], rival, a)


def relax(a: argparse.Namespace) -> None:
    for relaxed in "edges", "demands":
        instances = []
        for instance, result in _planned(a.districts):
            below = instance.allowed[0][0] - 1 if instance.allowed else 0
            band = below + (result.span - below) * 9 // 10
            fixed = instance.fixed and tuple(tuple(c for c in own if c <= band) for own in instance.fixed)
            instances.append(replace(instance, fixed=fixed).posed(relax=relaxed, max_color=band))
        survey(f"relax-{relaxed}", instances, "tabu,cpsat", a)


def keep(a: argparse.Namespace) -> None:
    rng, instances = np.random.default_rng(a.seed), []
    for instance, result in _planned(a.districts):
        demands = instance.demands + np.bincount(rng.integers(instance.n, size=3), minlength=instance.n)
        instances.append(replace(instance, demands=demands.tolist()).posed(keep=result.colors))
    survey("keep", instances, "cpsat", a)


def forbid(a: argparse.Namespace) -> None:
    for differences in "0,1,4,5", "0,7,14,15":
        instances = [own.posed(forbid=differences) for own in cdgp.suite("geom", "GEOM[2-6]0*")]
        survey(f"forbid-{differences}", instances, "sat", a)


def large(a: argparse.Namespace) -> None:
    cells = hexagonal(18)
    demands = np.random.default_rng(a.seed).integers(3, 16, cells.n).tolist()
    instance = replace(cells, demands=demands, separations=(4,) * cells.n).posed(relax="edges", max_color=100)
    for threads in 1, 2:
        survey(f"large-{threads}", [instance], "tabu", a, threads)


def main() -> None:
    parts = {part.__name__: part for part in (order, cost, fresh, relax, keep, forbid, large)}
    parser = parser_for("bench-objectives", __doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seconds", type=float, default=60, help="for each run; default: %(default)s")
    parser.add_argument("--seed", type=int, default=101, help="tuning used those below 100; default: %(default)s")
    parser.add_argument("--rivals", metavar="LIST", help="in place of each part's own")
    parser.add_argument("--districts", default="*", metavar="PATTERN", help="a part of that suite")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments)


if __name__ == "__main__":
    main()
