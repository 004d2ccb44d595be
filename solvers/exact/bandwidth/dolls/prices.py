"""Prices for the Russian doll search. Any prices are sound, and good ones make it thousands of times faster."""

from collections.abc import Generator

import numpy as np

from cdgp.native.arrays import Bytes
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth.dolls.table import ENTRY_SECONDS, MATCHING_ROW_SECONDS, SCALE, Dolls
from cdgp.solvers.exact.shared.linear_programs import new_program
from cdgp.solvers.exact.shared.scheduler import Steps, within

SHALLOW_DEPTH, SHALLOW_SECONDS = 8, 0.1
"""Prices that balance runs of eight also suit longer ones. On a large graph, the time allows only shorter runs."""
MOST_MATCHING_ROUNDS, MATCHING_TOLERANCE = 200, 1e-6
"""Several times the rounds that a path of 500 vertices needs; and the error of the program."""
FIRST_PRICE = 0.5
"""Times a vertex's mean distance. It is the best start on random graphs."""
BALANCING_ROUNDS, FIRST_RATE, RATE_KEPT = 15, 0.023, 0.92
"""A price first moves by that part of the mean distance, times the logarithm of its vertex's share of the uses."""
RUNS_PER_VERTEX, COUNTING_SECONDS, USE_FLOOR = 70, 0.1, 0.1
"""Counted in a round, unless that takes longer. The floor keeps the step of an unused vertex finite."""


def shallow_tables(matrix: IntArray, stop: Bytes, tables: list[Dolls]) -> Steps:
    """Append a table for each of three kinds of prices, the cheapest first, and fill its first rows.

    No prices at all suit a graph whose vertices are all alike, as in a cycle.
    """
    tables.append(Dolls(matrix, np.zeros(len(matrix), np.int64), stop))
    yield from _first_rows(tables[-1])
    for choose in (_matching_prices(matrix), _balanced_prices(matrix, stop)):
        tables.append(Dolls(matrix, (yield from choose), stop))
        yield from _first_rows(tables[-1])


def _first_rows(dolls: Dolls) -> Steps:
    return within(SHALLOW_SECONDS, dolls.fill(SHALLOW_DEPTH))


def _matching_prices(matrix: IntArray) -> Generator[float, None, IntArray]:
    """Return the duals of a path relaxed to a fractional 2-matching. They suit distances that are sums, as on a tree.

    The two prices of an edge may not add up to more than its distance. Edges join the program as they are violated.
    """
    n, longest, program = len(matrix), int(matrix.max()), new_program()
    variables = [program.NumVar(-1, 1, "") for _ in range(n)]
    # The two ends of the path pay only once. At worst they are the dearest, which `level` and `above` add up.
    level, above = program.NumVar(-1, 1, ""), [program.NumVar(0, 2, "") for _ in range(n)]
    for variable, own in zip(variables, above, strict=True):
        program.Add(variable <= level + own)
    program.Maximize(2 * program.Sum(variables) - 2 * level - program.Sum(above))
    price = np.zeros(n)
    for _ in range(MOST_MATCHING_ROUNDS):
        if program.Solve() != program.OPTIMAL:
            break
        price = longest * np.array([variable.solution_value() for variable in variables])
        yield MATCHING_ROW_SECONDS * program.NumConstraints() + ENTRY_SECONDS * n**2
        slack = matrix - price - price[:, None] + np.diag(np.full(n, np.inf))
        if not (violated := _most_violated(slack + MATCHING_TOLERANCE * longest)):
            break
        for u, v in violated:
            row = program.Constraint(-program.infinity(), int(matrix[u, v]) / longest)
            row.SetCoefficient(variables[u], 1)
            row.SetCoefficient(variables[v], 1)
    return np.rint(SCALE * price).astype(np.int64)


def _most_violated(slack: np.ndarray) -> list[tuple[int, int]]:
    """Return the worst edge of each vertex in turn, to ends that differ. A few such sets bound all prices."""
    is_taken, edges = np.zeros(len(slack), bool), []
    for u in np.argsort(slack.min(axis=1), kind="stable").tolist():
        if slack[u, v := int(np.where(is_taken, np.inf, slack[u]).argmin())] < 0 and not (is_taken[v] or u == v):
            is_taken[v] = True
            edges.append((u, v))
    return edges


def _balanced_prices(matrix: IntArray, stop: Bytes) -> Generator[float, None, IntArray]:
    """Return prices at which the runs of least excess use all vertices about equally often.

    This is subgradient ascent, smoothed by counting thousands of good runs and not only the best.
    """
    mean = matrix.sum(axis=1) / (len(matrix) - 1)
    price, rate = SCALE * FIRST_PRICE * (mean - mean.mean()), SCALE * FIRST_RATE * mean.mean()
    for _ in range(BALANCING_ROUNDS):
        dolls = Dolls(matrix, np.rint(price).astype(np.int64), stop)
        yield from _first_rows(dolls)
        uses = np.zeros(dolls.n, np.int64)
        yield from within(COUNTING_SECONDS, _count_uses(dolls, uses))
        if not uses.any():
            break
        price -= rate * np.log((uses / uses.mean() + USE_FLOOR) / (1 + USE_FLOOR))
        rate *= RATE_KEPT
    return np.asarray(np.rint(price), np.int64)


def _count_uses(dolls: Dolls, uses: IntArray) -> Steps:
    """Enumerate the runs within ever more excess, and write the uses of each complete enumeration into `uses`."""
    search, allowed = dolls.new_search(), int(dolls.least[dolls.depth].min())
    search.limit(dolls.limits_within(dolls.depth))
    while uses.sum() < 2 * dolls.depth * RUNS_PER_VERTEX * dolls.n:
        for v in np.flatnonzero(dolls.least[dolls.depth] <= allowed).tolist():
            search.start(v, int(dolls.price[v]) + allowed)
            yield from search.find(2**62)
        uses[:], allowed = search.take_uses(), allowed + dolls.step // 2
