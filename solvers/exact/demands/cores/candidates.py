"""Sets of cells that may be good cores: fresh ones around each cell, and larger ones around the cells with a price."""

from collections.abc import Iterator, Sequence

import numpy as np

from cdgp.native.arrays import Floats
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.cells import Cells

FIRST_CLUSTER, LARGEST_CORE, MOST_NEIGHBORS = 8, 200, 200
"""Cells. A cluster is priced within milliseconds. Only cliques get large, since they have few states."""
LOOK_AHEAD = 0.3
"""How much the candidates that remain count in growing a clique, beside its members."""
SEED_DISCOUNT = 0.9
"""For each start that a cell was in, so that the starts spread over the network."""
DEMAND_POWER, LEAST_LUCK = 0.3, 0.6
"""A cell joins by its pull, a little by its demand, and by a random factor from the second up to 1."""
LAST_UNION_ODDS = 0.6
"""That a partner in a union is the last, so that most unions have one."""
COLORS_PER_NEW_CELL, UNION_LUCK = 1.0, 0.4
"""A partner costs its colors to spare, plus the first for each new cell, times a factor from the second up to 1."""
WEIGHT_LEVELS = 1000
"""The weight of the longest edge, which is enough to tell edges apart."""


def _grown_from(network: Cells, seed: int, size: int, shortest: int) -> IntArray:
    """Grow a core from the seed, of cells that load each other most and whose distances are all at least `shortest`."""
    graph, chosen = network.graph, [seed]
    near = graph.neighbor[graph.start[seed] : graph.start[seed + 1]]
    near = near[np.argsort(-network.load[near], kind="stable")[:MOST_NEIGHBORS]]
    matrix = network.matrix(np.append(near, seed))[:, :-1]
    weight, score = np.sqrt(network.demand[near]), matrix[-1].astype(float)
    is_open = matrix[-1] >= shortest
    while len(chosen) < size and is_open.any():
        # A clique also looks ahead, at the candidates that a cell would leave.
        ahead = matrix[:-1] @ (is_open * weight) / weight.max() * LOOK_AHEAD if shortest else 0
        best = int(np.where(is_open, (score + ahead) * weight, -1).argmax())
        chosen.append(int(near[best]))
        score, is_open = score + matrix[best], is_open & (matrix[best] >= shortest)
        is_open[best] = False
    return np.sort(chosen)


def starts(network: Cells, load: Floats, largest: int) -> Iterator[IntArray]:
    """Yield a cluster and a clique around each cell, or no cells in place of a repeat.

    The cells with the highest load come first, but those that have been in many starts come later.
    """
    score, seen = (1 + load) * np.sqrt(network.demand), set[bytes]()
    yield np.array([((network.demand - 1) * network.separation).argmax()])
    for _ in range(network.n):
        seed = int(score.argmax())
        for size, shortest in (FIRST_CLUSTER, 0), (largest, 1):
            cells = _grown_from(network, seed, size, shortest)
            score[cells] *= SEED_DISCOUNT
            yield cells if cells.tobytes() not in seen else cells[:0]
            seen.add(cells.tobytes())
        score[seed] = 0


def larger(
    network: Cells,
    cells: IntArray,
    price: IntArray,
    partners: Sequence[tuple[IntArray, float]],
    count: int,
    rng: np.random.Generator,
) -> IntArray:
    """Return the cells that have a price, united with some partners, or if none overlaps then with so many more."""
    union = united(cells[price > 0], partners, rng) if partners else cells[:0]
    return union if len(union) > np.count_nonzero(price) else with_more(network, cells, price, count, rng)


def with_more(network: Cells, cells: IntArray, price: IntArray, count: int, rng: np.random.Generator) -> IntArray:
    """Return those of the cells that have a price, and so many others that are strongly tied to them."""
    worth = np.zeros(network.n)
    worth[cells] = price * network.demand[cells]
    score = network.pull(worth) * network.demand**DEMAND_POWER
    score *= rng.uniform(LEAST_LUCK, 1, network.n) * (worth == 0)
    added = np.argsort(-score, kind="stable")[: min(count, np.count_nonzero(score))]
    return np.sort(np.concatenate([np.flatnonzero(worth), added])) if worth.any() else cells


def united(cells: IntArray, others: Sequence[tuple[IntArray, float]], rng: np.random.Generator) -> IntArray:
    """Return the union of a core with a few others that overlap it, each of which comes with its colors to spare.

    Two tight cores that share cells often need more together than either alone, while no part of the second helps.
    """
    union = set(cells.tolist())
    for _ in range(rng.geometric(LAST_UNION_ODDS)):
        costs: dict[frozenset[int], float] = {}
        for own, spare in others:
            if 0 < len(new := frozenset(own.tolist()) - union) <= len(own) / 2:
                costs[new] = min(costs.get(new, np.inf), spare + COLORS_PER_NEW_CELL * len(new))
        union |= min(costs, key=lambda new: costs[new] * rng.uniform(UNION_LUCK, 1), default=set())
    return np.array(sorted(union), np.int64)


class HeaviestSubgraphs:
    """Sets of cells near a seed whose edges weigh much together.

    An edge weighs its distance to a power, times the luck of both ends.
    """

    def __init__(self, network: Cells, seed: int, power: float, luck: Floats) -> None:
        load = network.load_from(np.array([seed]))
        load[seed] = np.inf
        self._near = near = np.argsort(-load, kind="stable")[:MOST_NEIGHBORS]
        # Whole numbers add up exactly, so the swaps cannot cycle.
        share = (network.matrix(near) / network.longest) ** power * np.outer(luck[near], luck[near])
        self._weight = np.rint(WEIGHT_LEVELS * share).astype(np.int64)
        np.fill_diagonal(self._weight, 0)

    def of_size(self, size: int) -> IntArray:
        """Add cells greedily to the seed, and then swap one for another while that gains."""
        weight, is_in = self._weight, np.arange(len(self._near)) == 0
        while not is_in.all():
            inside, outside, tie = np.flatnonzero(is_in), np.flatnonzero(~is_in), weight[is_in].sum(axis=0)
            if len(inside) < size:
                is_in[outside[tie[outside].argmax()]] = True
                continue
            gain = tie[outside] - tie[inside, None] - weight[np.ix_(inside, outside)]
            if gain.max() <= 0:
                break
            leaving, joining = divmod(int(gain.argmax()), len(outside))
            is_in[inside[leaving]], is_in[outside[joining]] = False, True
        return np.sort(self._near[is_in])
