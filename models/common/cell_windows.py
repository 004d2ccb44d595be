"""The constraints of multicoloring as sets of cells and colors, of which a plan has one at most.

In a clique whose edges and separations are all at least t, any t colors in a row hold one placement at most. Such
cliques cover each edge whose ends keep at least its distance themselves. Any other edge gets a set for each color of
one end, with a piece of its window at the other end that is no wider than the separation there.
"""

from collections.abc import Iterator

from cdgp.problem.instance import Instance

Window = list[tuple[int, range]]
"""Cells, each with some colors."""
_TERMS_PER_CONSTRAINT = 10
"""So many terms of a wide constraint take the time and memory of one usual constraint."""


def _patterns(instance: Instance, max_color: int) -> Iterator[Window]:
    """Yield each window once, with its colors counted from its lowest one."""
    demands, separations = instance.demands or (1,) * instance.n, instance.separations or (1,) * instance.n
    apart = [separation if demand > 1 else max_color for demand, separation in zip(demands, separations, strict=True)]
    near: list[dict[int, int]] = [{} for _ in demands]
    edges = [(u, v, min(d, max_color)) for u, v, d in instance.edge_list() if d and demands[u] and demands[v]]
    for u, v, d in edges:
        near[u][v] = near[v][u] = d
    yield from ([(v, range(min(apart[v], max_color)))] for v, demand in enumerate(demands) if demand > 1)
    covered = set[tuple[int, int]]()
    for u, v, d in sorted(edges, key=lambda edge: (-edge[2], -demands[edge[0]] - demands[edge[1]])):
        if min(apart[u], apart[v]) < d:
            u, v = sorted((u, v), key=apart.__getitem__)
            for low in range(1 - d, d, apart[v]):
                shift = max(0, -low)
                yield [(u, range(shift, shift + 1)), (v, range(low + shift, min(low + apart[v], d) + shift))]
        elif (u, v) not in covered:
            clique = [u, v]
            for w in sorted(near[u], key=lambda w: -demands[w]):
                if apart[w] >= d and all(near[w].get(member, 0) >= d for member in clique):
                    clique.append(w)
            covered.update((a, b) for a in clique for b in clique if near[a].get(b) == d)
            yield [(member, range(d)) for member in clique]


def windows(instance: Instance, max_color: int) -> Iterator[tuple[int, Window]]:
    """Yield each window with its lowest color. It may reach past either end of the band."""
    for pattern in _patterns(instance, max_color):
        first = 1 - min(colors.stop - 1 for _, colors in pattern) if len({own for _, own in pattern}) > 1 else 1
        for low in range(first, max_color + 1):
            yield max(1, low), [(v, range(low + own.start, low + own.stop)) for v, own in pattern]


def windows_size(instance: Instance, max_color: int) -> int:
    terms = sum(len(own) for pattern in _patterns(instance, max_color) for _, own in pattern)
    return max_color * (instance.n + terms // _TERMS_PER_CONSTRAINT)
