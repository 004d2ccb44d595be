"""The paper's claims, each judged by what the experiments have just found, or by solving a counterexample now.

The claims on speed are judged by nodes, which are the same on every machine. The times stand beside them.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement, permutations, product
from typing import NamedTuple

import pandas as pd

from cdgp.errors import counted
from cdgp.graphs.generate import partition
from cdgp.paper.bpb_tables import summary
from cdgp.paper.experiment import FULL, PREV, SELECT, VARIANTS
from cdgp.problem.instance import Instance, Problem
from cdgp.solving import solve
from cdgp.suites.generated import paper

CONFIRMED, REFUTED, NOT_REPRODUCED, NOT_COMPARABLE = "confirmed", "refuted", "not reproduced", "not comparable"
_NAMES = {PREV: "Prev", FULL: "FeasCheckFull", SELECT: "Select"}
_TIE = 1.25
"""Two counts of nodes tie if the larger is at most this many times the smaller."""
_PARTITION_NUMBERS, _PARTITION_COUNTS = range(1, 7), (3, 4, 5)
_MOST_FOR_ALL_ORDERS = 5


class Claim(NamedTuple):
    claim: str
    verdict: str
    evidence: str


def judge(census: pd.DataFrame, runs: pd.DataFrame, rates: pd.DataFrame) -> list[Claim]:
    """Judge all claims, given what the census, the BPB tables and the optimality study return."""
    return [*_on_theory(census, runs), *_on_exactness(rates), *_on_all_orders(), *_on_speed(runs)]


def _holds(condition: object, otherwise: str = REFUTED) -> str:
    return CONFIRMED if condition else otherwise


def _path(distances: list[int], problem: str) -> Instance:
    return Instance.from_edges([(v, v + 1, d) for v, d in enumerate(distances)], problem)


def _cycle(distances: list[int], problem: str) -> Instance:
    return Instance.from_edges([(v, (v + 1) % len(distances), d) for v, d in enumerate(distances)], problem)


def _on_theory(census: pd.DataFrame, runs: pd.DataFrame) -> Iterator[Claim]:
    lists = [own for count in _PARTITION_COUNTS for own in combinations_with_replacement(_PARTITION_NUMBERS, count)]
    agreed = sum(_splits_evenly(own) == (solve(partition(own)).span is not None) for own in lists)
    evidence = f"the answers agree on {agreed} of {len(lists)} lists of numbers"
    yield Claim("Partition reduces to EQ", _holds(agreed == len(lists)), evidence)

    graphs = runs[runs.solver == PREV]
    uniform = graphs[graphs.model == "eq-uniform"]
    agreed = (uniform.feasible == (uniform["class"] != "odd")).sum()
    claim = "Uniform EQ is feasible exactly on bipartite graphs"
    yield Claim(
        f"{claim}, for a distance above 0", _holds(agreed == len(uniform)), f"{agreed} of {len(uniform)} graphs"
    )
    span = solve(_cycle([0, 0, 0], "eq")).span
    yield Claim(f"{claim}, for the distance 0", _holds(span is None), f"a triangle has the span {span}")

    trees = graphs[(graphs.model == "eq") & (graphs["class"] == "tree")].feasible
    yield Claim("Every tree is feasible for EQ", _holds(trees.all()), f"{trees.sum()} of {len(trees)} trees")

    share = (census.odd / census.graphs).min()
    evidence = f"at least {share:.2%} of {census.graphs.min():,} at each size"
    yield Claim("Over 99% of its random graphs have an odd cycle", _holds(share > 0.99, NOT_REPRODUCED), evidence)


def _splits_evenly(numbers: tuple[int, ...]) -> bool:
    return any(sum(signed) == 0 for signed in product(*((number, -number) for number in numbers)))


def _on_exactness(rates: pd.DataFrame) -> Iterator[Claim]:
    counts = rates.to_dict("index")

    def misses(problem: str, variant: str) -> tuple[int, str]:
        own = counts[problem, variant]
        return (missed := own["above"] + own["nothing"]), f"it misses {missed:,} of {own['judged']:,} optima"

    missed, evidence = misses("mineq", PREV)
    yield Claim("BPB-Prev finds the optimum of MinEQ", _holds(not missed), evidence)

    (missed, evidence), path = misses("mingeq", PREV), _path([2, 1, 2], "mingeq")
    span, optimum = solve(path, PREV).span, solve(path).span
    evidence += f"; on the path 2, 1, 2 it gives {span}, and the optimum is {optimum}"
    yield Claim("BPB-Prev finds the optimum of MinGEQ", _holds(not missed and span == optimum), evidence)

    (missed, evidence), cycle = misses("mineq", SELECT), _cycle([3, 1, 4, 1, 3], "mineq")
    span, optimum = solve(cycle, SELECT).span, solve(cycle).span
    evidence += f"; on the cycle 3, 1, 4, 1, 3 it gives {span or 'nothing'}, and the optimum is {optimum}"
    yield Claim("BPB-Select can miss the optimum of MinEQ", _holds(missed or span != optimum, NOT_REPRODUCED), evidence)


def _on_all_orders() -> Iterator[Claim]:
    claim = "BPB-Select over all vertex orders finds the optimum of"
    sizes = [n for n in paper.SIZES if n <= _MOST_FOR_ALL_ORDERS]
    graphs = [paper.instance(Problem.MINGEQ, *key) for key in product(sizes, paper.CLASSES, paper.NUMBERS)]
    agreed = sum(_best_order(graph) == solve(graph).span for graph in graphs)
    yield Claim(f"{claim} MinGEQ", _holds(agreed == len(graphs)), f"{agreed} of {counted(len(graphs), 'graph')}")

    path = _path([8, 2, 4, 3, 8], "mineq")
    span, optimum = _best_order(path), solve(path).span
    evidence = f"on the path 8, 2, 4, 3, 8 the best order gives {span}, and the optimum is {optimum}"
    yield Claim(f"{claim} MinEQ", _holds(span == optimum), evidence)


def _best_order(instance: Instance) -> int | None:
    """Return the least span over all orders, when each vertex in turn takes the smallest color that fits."""
    matrix, spans = instance.to_matrix().tolist(), []
    palette = range(1, 2 + int(instance.edges[:, 2].sum()))

    def fits(gap: int, distance: int) -> bool:
        return not distance or (gap == distance if instance.problem.is_equality else gap >= distance)

    for order in permutations(range(instance.n)):
        colors: dict[int, int] = {}
        for v in order:
            fitting = (c for c in palette if all(fits(abs(c - x), matrix[u][v]) for u, x in colors.items()))
            if (color := next(fitting, None)) is None:
                break
            colors[v] = color
        else:
            spans.append(max(colors.values()))
    return min(spans, default=None)


def _on_speed(runs: pd.DataFrame) -> Iterator[Claim]:
    sums = summary(runs).to_dict("index")

    def figures(model: str, is_feasible: bool, column: str) -> list[float]:
        return [sums[model, is_feasible, variant][column] for variant in VARIANTS]

    def work(model: str, is_feasible: bool) -> str:
        pairs = zip(VARIANTS, figures(model, is_feasible, "nodes"), figures(model, is_feasible, "seconds"), strict=True)
        return "; ".join(f"{_NAMES[variant]} {nodes:,} nodes in {seconds:.2g} s" for variant, nodes, seconds in pairs)

    prev, full, select = figures("eq", True, "mean_span")
    claim = "On EQ, both Prev variants find the same first coloring, with a worse span than Select's"
    yield Claim(
        claim, _holds(prev == full > select, NOT_REPRODUCED), f"mean spans {prev:.1f}, {full:.1f} and {select:.1f}"
    )

    prev, *others = figures("eq", True, "nodes")
    verdict = NOT_COMPARABLE if {prev} == set(others) else _holds(prev < min(others), NOT_REPRODUCED)
    yield Claim("On feasible EQ, Prev finds a coloring soonest", verdict, work("eq", True))

    prev, full, select = figures("eq", False, "nodes")
    claim = "On infeasible EQ, Select is fastest and FeasCheckFull slowest"
    yield Claim(claim, _holds(select < prev < full, NOT_REPRODUCED), work("eq", False))

    (prev, full, select), evidence = figures("mineq", True, "nodes"), work("mineq", True)
    is_tie = max(prev, full) <= _TIE * min(prev, full)
    yield Claim("On feasible MinEQ, the Prev variants tie", _holds(is_tie, NOT_REPRODUCED), evidence)
    yield Claim("On feasible MinEQ, Select is slower", _holds(select > _TIE * prev, NOT_REPRODUCED), evidence)

    (prev, full, select), evidence = figures("mingeq", True, "nodes"), work("mingeq", True)
    yield Claim("On MinGEQ, FeasCheckFull is clearly behind Prev", _holds(full > _TIE * prev, NOT_REPRODUCED), evidence)
    by_prev, _, by_select = figures("mingeq", True, "misses")
    evidence += f"; Prev misses {by_prev} optima and Select {by_select}"
    yield Claim("On MinGEQ, Prev is best", _holds(prev < select and by_prev <= by_select, NOT_REPRODUCED), evidence)
