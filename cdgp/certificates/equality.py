"""Refutations under equality, where an edge allows a vertex only its neighbor's colors shifted either way."""

from collections.abc import Iterator

from cdgp.certificates.file import Reader, check_size, require
from cdgp.certificates.subgraph import Subgraph

Intervals = list[tuple[int, int]]
"""The first and last color of each, in ascending order."""
_BYTES_PER_INTERVAL = 60


def _leaves(neighbors: list[dict[int, int]]) -> Iterator[tuple[int, int, int]]:
    """Take leaves off the graph one by one. Yields each with its neighbor and their distance."""
    queue = [v for v, own in enumerate(neighbors) if len(own) == 1]
    for leaf in queue:
        if neighbors[leaf]:
            v, distance = neighbors[leaf].popitem()
            del neighbors[v][leaf]
            queue += [v] if len(neighbors[v]) == 1 else []
            yield leaf, v, distance


def check_splits(graph: Subgraph, proof: Reader) -> None:
    """A tree of cases, "v has the color c" and then "it has not". A case ends when a vertex has no color left.

    A set of colors is an integer, in which bit c - 1 stands for the color c.
    """
    check_size(graph.n * graph.span // 8, "the sets of colors")
    neighbors, colors = graph.neighbors(), [(1 << graph.span) - 1] * graph.n
    # A coloring can be reflected, so one vertex stays in the lower half.
    colors[proof.integer("mirror", 0, graph.n - 1)] &= (1 << (graph.span + 1) // 2) - 1
    trail: list[tuple[int, int]] = []

    def narrowed(u: int, allowed: int) -> bool:
        trail.append((u, colors[u]))
        colors[u] &= allowed
        return colors[u] != 0

    def beside(v: int, distance: int) -> int:
        return colors[v] << distance | colors[v] >> distance if distance < graph.span else 0

    def propagated(queue: list[int]) -> bool:
        graph.tick()
        waiting = set(queue)
        for v in queue:
            waiting.remove(v)
            for u, distance in neighbors[v].items():
                if colors[u] & ~(allowed := beside(v, distance)):
                    if not narrowed(u, allowed):
                        return False
                    queue += [] if u in waiting else [u]
                    waiting.add(u)
        return True

    for leaf, v, distance in _leaves(neighbors):
        colors[v] &= beside(leaf, distance)
    is_open = all(colors) and propagated(list(range(graph.n)))
    cases: list[tuple[int, int, int]] = []
    while is_open or cases:
        if is_open:
            v, color = proof.numbers(2).tolist()
            require(0 <= v < graph.n and 1 <= color <= graph.span, "a split names no vertex or no color")
            check_size((len(cases) + len(trail)) * (_BYTES_PER_INTERVAL + graph.span // 8), "the cases")
            cases.append((v, 1 << color - 1, len(trail)))
            is_open = narrowed(v, 1 << color - 1) and propagated([v])
        else:
            v, bit, length = cases.pop()
            while len(trail) > length:
                u, colors[u] = trail.pop()
            is_open = narrowed(v, ~bit) and propagated([v])


def _common(first: Intervals, second: Intervals, shift: int) -> Intervals:
    """The colors of the first that the second has too, once it is shifted."""
    common, i, j = [], 0, 0
    while i < len(first) and j < len(second):
        low, high = max(first[i][0], second[j][0] + shift), min(first[i][1], second[j][1] + shift)
        common += [(low, high)] if low <= high else []
        i, j = (i + 1, j) if first[i][1] == high else (i, j + 1)
    return common


def _beside(colors: Intervals, distance: int) -> Intervals:
    joined: Intervals = []
    for low, high in sorted((low + shift, high + shift) for shift in (-distance, distance) for low, high in colors):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


def check_directions(graph: Subgraph, proof: Reader) -> None:
    """Try both directions of one edge to each vertex of `order`, and keep the colors of the first that suit all."""
    neighbors, order = graph.neighbors(), proof.places("order", graph.n)
    colors = [[(1, graph.span)]] * graph.n
    for leaf, v, distance in _leaves(neighbors):
        graph.tick()
        colors[v], colors[leaf] = _common(colors[v], _beside(colors[leaf], distance), 0), [(1, graph.span)]
        check_size(len(colors[v]) * _BYTES_PER_INTERVAL * 8, "a set of colors")
        if not colors[v]:
            return
    place = {v: i for i, v in enumerate(order)}
    earlier = [[(place[u], d) for u, d in neighbors[v].items() if place.get(u, i) < i] for i, v in enumerate(order)]
    require(len(order) > 1 and all(earlier[1:]), "each vertex of `order` must follow one of its neighbors")
    # The first edge goes up: the other direction is a reflection, under which the trees' sets are unchanged.
    offsets, cases = [0] * len(order), [(1, earlier[1][0][1], colors[order[0]])]
    while cases:
        graph.tick()
        i, offsets[i], shifts = cases.pop()
        fits = all(abs(offsets[i] - offsets[j]) == d for j, d in earlier[i])
        if fits and (shifts := _common(shifts, colors[order[i]], -offsets[i])):
            require(i + 1 < len(order), "the vertices of `order` have a coloring")
            j, d = earlier[i + 1][0]
            cases += [(i + 1, offset, shifts) for offset in {offsets[j] - d, offsets[j] + d}]
