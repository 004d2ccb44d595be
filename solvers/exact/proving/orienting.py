"""Nogoods from a plain search over the directions of the edges, for wide spans with lists or exact edges."""

from collections import Counter
from collections.abc import Generator

from numpy.typing import ArrayLike

from cdgp.certificates.nogoods import END, Fact, Propagation
from cdgp.certificates.subgraph import Subgraph
from cdgp.solvers.exact.proving import tuning
from cdgp.solvers.exact.proving.task import Colorable, Prover


def steps_by_orientation(graph: Subgraph) -> Generator[None, None, list[ArrayLike] | None]:
    """Slow for each step, but its steps do not grow with the distances. It runs on the checker's own propagation."""
    known = Propagation(graph)
    steps: list[int] = []
    failures: Counter[int] = Counter()
    is_open, allowance = known.start(), tuning.FIRST_ORIENTATION_RESTART
    while is_open:
        nogoods: list[list[Fact]] = []
        yield from _descend(known, nogoods, failures, allowance)
        allowance *= 2
        for nogood in nogoods:
            steps += [len(nogood), *(number for fact in nogood for number in fact)]
            is_open = is_open and known.learn(nogood)
        if len(steps) > 2 * tuning.MOST_FACTS:
            return None
    return [steps, [END]]


def _descend(known: Propagation, nogoods: list[list[Fact]], failures: Counter[int], allowance: int) -> Prover:
    """Direct edges that the lowest colors break, and note the decisions behind each failure."""
    root, decisions, lengths = len(known.trail), list[Fact](), list[int]()
    is_open = True
    while len(nogoods) < allowance:
        yield
        if is_open:
            decisions.append(_most_troubled(known, failures))
            lengths.append(len(known.trail))
            is_open = known.assume(*decisions[-1]) and known.propagate()
            continue
        nogoods.append(list(decisions))
        if not decisions:
            break
        failures.update(known.edges[decisions[-1][0] // 2 - known.graph.n][:2])
        known.undo(lengths.pop())
        is_open = known.assume(*known.opposite(decisions.pop())) and known.propagate()
    known.undo(root)
    return None


def _most_troubled(known: Propagation, failures: Counter[int]) -> Fact:
    low, n = known.low, known.graph.n
    broken = [
        ((1 + failures[u] + failures[v]) * (d + low[2 * u] + low[2 * u + 1] + low[2 * v] + low[2 * v + 1]), e)
        for e, (u, v, d) in enumerate(known.edges)
        if abs(low[2 * u] - low[2 * v]) < d
    ]
    if not broken:
        raise Colorable
    u, v, _ = known.edges[e := max(broken)[1]]
    return 2 * (n + e) + (low[2 * u] > low[2 * v]), 2
