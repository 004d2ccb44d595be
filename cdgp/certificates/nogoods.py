"""Refutation by nogoods: sets of facts that cannot all hold, each of which follows by propagation.

The color x of vertex v has two views, x and span + 1 - x, numbered 2v and 2v + 1. A fact (slot, c) says
that the slot's value is at least c. Past the views, each edge e of the subgraph, in ascending order,
has the slots 2 (n + e) and 2 (n + e) + 1, which reach 2 when its first or its second vertex is the lower.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from cdgp.certificates import propagation
from cdgp.certificates.file import CUT_SHORT, GOES_ON, Flaw, Reader, require
from cdgp.certificates.propagation import ARENA_END, FAILED, NOGOODS, PAUSED, POSITION, Tables
from cdgp.certificates.subgraph import Subgraph
from cdgp.errors import PluginError
from cdgp.native.jit import checked_kernel, is_disabled
from cdgp.problem.instance import IntArray

Fact = tuple[int, int]
_BYTES_PER_VERTEX, _BYTES_PER_NUMBER = 800, 30
"""In the tables by slot; and for a number of the steps, with its room in the arena and in the list of places."""
_MOST_BUCKETS, _MOST_HEADS = 2**11, 2**22
"""Lists of watchers for one view, and for all. Within these limits each value has its own."""
_PLAIN_WORK, _PLAIN_ROUNDS, _COMPILED_WORK = 10**4, 10, 10**6
"""Either amount takes some ten milliseconds. A proof that ends within those rounds does not need the compiler."""
_FLAWS = {
    propagation.NOT_IMPLIED: "nogood {} does not follow by propagation",
    propagation.CUT_SHORT: CUT_SHORT,
    propagation.NO_SLOT: "nogood {} names no slot",
    propagation.TOO_LONG: "nogood {} repeats its slots over and over",
    propagation.NOT_LEARNED: "a nogood is forgotten before it is learned",
}
_follow_compiled = checked_kernel(propagation.follow)


def check_nogoods(graph: Subgraph, proof: Reader) -> None:
    graph.budget.reserve("the slots", _BYTES_PER_VERTEX * graph.n)
    edges, pinned = numbered_edges(graph), proof.places("pinned", graph.n)
    ordered = proof.places("ordered", graph.n - 1) if "ordered" in proof.claim else []
    givens = _pins(graph, edges, pinned)
    require(not (ordered and pinned), "twins are ordered only where nothing is pinned")
    givens += _twins_in_order(graph, edges, ordered)
    tables = tables_for(graph, edges, givens, proof.rest(_BYTES_PER_NUMBER))
    for outcome in following(tables):
        graph.budget.tick()
        if outcome in _FLAWS:
            raise Flaw(_FLAWS[outcome].format(tables.counters[NOGOODS]))
    require(tables.counters[FAILED], "the nogoods lead to no contradiction")
    require(tables.counters[POSITION] == len(tables.steps), GOES_ON)


def numbered_edges(graph: Subgraph) -> IntArray:
    """Return the edges of positive distance as rows (u, v, d) with u < v, in the order of their slots."""
    rows = np.column_stack([np.sort(graph.edges[:, :2], axis=1), graph.edges[:, 2]])[graph.edges[:, 2] > 0]
    return np.asarray(rows[np.argsort(rows[:, :2] @ (graph.n, 1))])


def _pins(graph: Subgraph, edges: IntArray, pinned: list[int]) -> list[Fact]:
    """With every distance 1 the colors are interchangeable, so a clique may take the first ones in order."""
    pairs = {(u, v) for u, v, _ in graph.rows(edges[np.isin(edges[:, :2], pinned).all(axis=1)])}
    is_uniform = not graph.palettes and (edges[:, 2] == 1).all()
    is_clique = is_uniform and all(pair in pairs for pair in combinations(sorted(pinned), 2))
    require(graph.n > 0 and (not pinned or is_clique), "only a clique is pinned, and only where every distance is 1")
    return [fact for c, v in enumerate(pinned, 1) for fact in ((2 * v, c), (2 * v + 1, graph.span + 1 - c))]


def _twins_in_order(graph: Subgraph, edges: IntArray, ordered: list[int]) -> list[Fact]:
    """If v and v + 1 have the same distances to all others, v may be taken as the lower."""
    if not ordered:
        return []
    neighbors, tied = graph._replace(edges=edges).neighbors(), defaultdict[int, set[int]](set)
    for u, v, _ in graph.exact:
        graph.budget.work(1)
        tied[u].add(v)
        tied[v].add(u)
    for v in ordered:
        graph.budget.tick()
        are_twins = v + 1 in neighbors[v] and {**neighbors[v], v: 0, v + 1: 0} == {**neighbors[v + 1], v: 0, v + 1: 0}
        are_twins &= tied[v] == tied[v + 1] and graph.palettes[v : v + 1] == graph.palettes[v + 1 : v + 2]
        require(are_twins, f"the vertices {v} and {v + 1} are ordered, but are no twins")
    is_ordered = np.isin(edges[:, 0], ordered) & (edges[:, 1] == edges[:, 0] + 1)
    return [(2 * (graph.n + e), 2) for e in np.flatnonzero(is_ordered).tolist()]


def tables_for(graph: Subgraph, edges: IntArray, givens: list[Fact], steps: IntArray) -> Tables:
    """Return the tables for these steps and numbered edges. Every view starts at 1, and then the givens hold."""
    n, top = graph.n, graph.span + 1
    slots = 2 * (n + len(edges))
    buckets = max(1, min(top + 1, _MOST_BUCKETS, _MOST_HEADS // (2 * n)))
    heads = 2 * n * (buckets - 1) + slots
    counters, starts = (
        np.zeros(propagation.COUNTERS, np.int64),
        np.column_stack([np.arange(2 * n), np.ones(2 * n, int)]),
    )
    counters[ARENA_END] = heads
    low, settled, seen = np.ones((3, slots), np.int64)
    path, risen, is_queued = np.zeros((3, slots), np.int64)
    return Tables(
        n,
        graph.span,
        *_pushes(graph, edges),
        *_ties(graph, slots),
        *_lists(graph),
        givens=np.append(starts, np.array(givens, np.int64)),
        steps=steps,
        low=low,
        settled=settled,
        seen=seen,
        path=path,
        risen=risen,
        queue=np.zeros(slots + 1, np.int64),
        is_queued=is_queued,
        shift=(top // buckets).bit_length(),
        buckets=buckets,
        # A nogood that is kept has at least five numbers in the steps, and two more in the arena.
        arena=np.zeros(heads + len(steps) * 7 // 5 + 2 * propagation.FACTS, np.int64),
        place_of=np.zeros(len(steps), np.int64),
        counters=counters,
    )


def _by_slot(slot: IntArray, rows: IntArray, slots: int) -> tuple[IntArray, IntArray]:
    """Sort the rows by their slots. Returns where the rows of each slot start, and the rows as one flat array."""
    order = np.argsort(slot, kind="stable")
    return np.searchsorted(slot[order], np.arange(slots + 1)), rows[order].ravel()


def _pushes(graph: Subgraph, edges: IntArray) -> tuple[IntArray, IntArray]:
    """If u lies below v, the color of u pushes that of v, and the mirrored color of v that of u."""
    lower, upper, length = 2 * edges[:, :2].ravel(), 2 * edges[:, 1::-1].ravel(), np.repeat(edges[:, 2], 2)
    direction = 2 * graph.n + np.arange(len(lower))
    upward, downward = [direction, lower, upper, length], [direction, upper + 1, lower + 1, length]
    rows = np.vstack([np.column_stack(upward), np.column_stack(downward)] * 2)
    graph.budget.tick()
    return _by_slot(np.concatenate([lower, upper + 1, direction, direction]), rows, 2 * graph.n + len(direction))


def _ties(graph: Subgraph, slots: int) -> tuple[IntArray, IntArray]:
    """An exact edge keeps each view of one end within its distance of the same view of the other."""
    exact = np.array(graph.exact, np.int64).reshape(-1, 3) * (2, 2, 1)
    both_ways = np.vstack([exact, exact[:, [1, 0, 2]]])
    rows = np.vstack([both_ways, both_ways + np.array([1, 1, 0])])
    return _by_slot(rows[:, 0], rows[:, 1:], slots)


def _lists(graph: Subgraph) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """Return the range of each view's intervals, and their ends. Vertices that share a palette share its intervals."""
    intervals, start_of, ranges = list[tuple[int, int]](), dict[int, int](), list[tuple[int, int]]()
    for palette in graph.palettes:
        if id(palette) not in start_of:
            graph.budget.work(len(palette))
            start_of[id(palette)], top = len(intervals), graph.span + 1
            intervals += [*palette, *((top - high, top - low) for low, high in reversed(palette))]
        start, middle = start_of[id(palette)], start_of[id(palette)] + len(palette)
        ranges += [(start, middle), (middle, middle + len(palette))]
    (begin, end), (lowest, highest) = (
        np.array(pairs, np.int64).reshape(-1, 2).T.copy() for pairs in (ranges, intervals)
    )
    return begin, end, lowest, highest


def following(tables: Tables) -> Iterator[int]:
    """Follow the steps, and yield the outcome of each short round, of which only the last is not PAUSED.

    The first rounds run as plain Python. So do all, if NUMBA_DISABLE_JIT is set or the loop cannot be compiled.
    """
    plain = Tables(*(memoryview(member) if isinstance(member, np.ndarray) else member for member in tables))  # type: ignore[arg-type]
    may_compile, rounds, outcome = not is_disabled(), 0, PAUSED
    while outcome == PAUSED:
        rounds += 1
        if may_compile and rounds > _PLAIN_ROUNDS:
            try:
                outcome = _follow_compiled(tables, _COMPILED_WORK)
            except PluginError:
                may_compile = False
        else:
            outcome = propagation.follow(plain, _PLAIN_WORK)
        yield outcome
