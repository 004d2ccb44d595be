"""First fit for instances with exact edges and lists of colors. It may fail where a coloring exists."""

from collections import defaultdict
from collections.abc import Callable

from cdgp.graphs.adjacency import adjacency_lists
from cdgp.graphs.forest import folded_forest
from cdgp.problem.color_lists import complement
from cdgp.problem.instance import Instance


def first_fit_in_groups(instance: Instance, top: int, check: Callable[[], None]) -> list[int] | None:
    """Color by first fit, with the vertices that exact edges join as one rigid group.

    Groups with few colors go first.
    """
    forest = folded_forest(instance.n, instance.edges[instance.is_exact])
    start, neighbor, distance = adjacency_lists(instance.n, instance.edges)
    palettes, colors = [instance.palette(v, top) for v in range(instance.n)], [0] * instance.n
    groups = defaultdict(list)
    for v, (root, offset) in enumerate(zip(forest.root.tolist(), forest.colors.tolist(), strict=True)):
        groups[root].append((v, offset))

    def lowest_colors(group: list[tuple[int, int]]) -> dict[int, int]:
        least, barred = min(offset for _, offset in group), []
        for v, rise in ((v, offset - least) for v, offset in group):
            near = ((colors[neighbor[slot]], distance[slot]) for slot in range(start[v], start[v + 1]))
            taken = [(color - d + 1, color + d - 1) for color, d in near if color and d]
            barred += [(low - rise, high - rise) for low, high in (*taken, *complement(palettes[v], top + rise))]
        free = complement(sorted(barred), top)
        return {v: free[0][0] + offset - least for v, offset in group} if free else {}

    def freedom(group: list[tuple[int, int]]) -> tuple[int, int]:
        fewest = min(sum(high - low + 1 for low, high in palettes[v]) for v, _ in group)
        return fewest, -sum(start[v + 1] - start[v] for v, _ in group)

    for group in sorted(groups.values(), key=freedom):
        check()
        options = filter(None, map(lowest_colors, (group, [(v, -offset) for v, offset in group])))
        if (chosen := min(options, key=lambda option: max(option.values()), default=None)) is None:
            return None
        for v, color in chosen.items():
            colors[v] = color
    return colors
