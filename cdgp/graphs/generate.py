"""Seeded instance generators. Vertices are labelled from 1."""

from collections.abc import Sequence

import numpy as np

from cdgp.errors import InputError, counted, quoted
from cdgp.graphs.portable_random import Generator
from cdgp.graphs.theorems import GraphClass
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, MAX_VERTICES, check_limit
from cdgp.problem.instance import Instance, IntArray, Problem
from cdgp.run.run import integer_in


def random_graph(
    n: int,
    graph_class: str | None = None,
    *,
    edges: int | None = None,
    max_distance: int = 30,
    problem: Problem | str = "mingeq",
    seed: int = 0,
) -> Instance:
    """Draw a graph as the paper does: a uniform spanning tree, then random edges.

    Parameters
    ----------
    n : int
        The number of vertices.
    graph_class : {"tree", "even", "odd"}, optional
        Whether the graph has no cycle, only even cycles, or some odd cycle. By default it may be of any class.
    edges : int, optional
        The number of edges. By default it is drawn uniformly from what the class allows.
    max_distance : int, default 30
        Distances are drawn uniformly from 1 to this.
    problem : Problem or str, default "mingeq"
        The question to answer.
    seed : int, default 0
        The seed of the random choices.

    Returns
    -------
    Instance
        Its vertices are labelled from 1.

    Raises
    ------
    InputError
        If the class has no graph of this size.

    Examples
    --------
    >>> cdgp.generate.random_graph(12, "tree", seed=3)
    Instance('tree-12-3', mingeq, 12 vertices, 11 edges)
    """
    if graph_class is not None and graph_class not in tuple(GraphClass):
        raise InputError(f"the class must be tree, even or odd, not {quoted(graph_class)}")
    rows = draw_random_graph(_generator(n, seed), n, graph_class, edges, max_distance)
    return _instance(n, rows[:, :2], rows[:, 2], problem, f"{graph_class or 'random'}-{n}-{seed}")


def draw_random_graph(
    rng: Generator, n: int, graph_class: str | None, edges: int | None, max_distance: int
) -> IntArray:
    """Return the rows (u, v, d) of a graph as `random_graph` describes it."""
    integer_in("the largest distance", max_distance, 1, MAX_DISTANCE)
    fewest_vertices = {"even": 4, "odd": 3}.get(graph_class or "", 1)
    if n < fewest_vertices:
        raise InputError(f"an {graph_class} cycle needs {fewest_vertices} vertices")
    fewest = n if graph_class in ("even", "odd") else n - 1
    most = {"tree": n - 1, "even": n * n // 4}.get(graph_class or "", n * (n - 1) // 2)
    if edges is not None:
        integer_in("the number of edges", edges, fewest, most)
    for _ in range(10_000):
        pairs, side = _tree(n, rng)
        room = int(side.sum()) * int(n - side.sum()) if graph_class == "even" else most
        if room >= (edges or fewest):
            break
    else:
        raise InputError(
            f"no random tree left room for {counted(edges or fewest, 'edge')} on even cycles; ask for fewer"
        )
    count = int(rng.integers(fewest, room + 1)) if edges is None else edges
    check_limit("the number of edges", count, MAX_EDGES)
    while True:
        graph = _add_edges(pairs, count, side if graph_class == "even" else None, n, rng)
        # At least a third of all draws have an odd cycle.
        if graph_class != "odd" or (side[graph[:, 0]] == side[graph[:, 1]]).any():
            break
    return np.column_stack([graph, rng.integers(1, max_distance + 1, len(graph))])


def census(n: int, graphs: int, *, seed: int = 0) -> dict[str, int]:
    """Draw graphs as `random_graph` does, and count how many fall into each class.

    Parameters
    ----------
    n : int
        The number of vertices, up to 5,000.
    graphs : int
        The number of graphs to draw.
    seed : int, default 0
        The seed of the random choices.

    Returns
    -------
    dict
        The counts under "tree", "even" and "odd", and under "edges" the edges of all graphs together.

    Raises
    ------
    InputError
        If a number is out of range.
    """
    from cdgp.graphs import walks

    integer_in("the number of vertices", n, 1, 5000)
    state = _generator(n, seed).integers(0, 2**64, 1, np.uint64)
    counts = walks.census(n, integer_in("the number of graphs", graphs, 0, 10**11), state)
    return dict(zip([*map(str, GraphClass), "edges"], counts.tolist(), strict=True))


def planted(
    n: int,
    *,
    edges: int | None = None,
    max_distance: int = 30,
    span: int | None = None,
    problem: Problem | str = "mineq",
    seed: int = 0,
) -> Instance:
    """Draw a connected graph whose distances come from a hidden coloring, so that it is feasible under equality.

    Parameters
    ----------
    n : int
        The number of vertices.
    edges : int, optional
        The number of edges. By default there are 20% more than in a tree.
    max_distance : int, default 30
        All distances lie between 1 and this.
    span : int, optional
        The hidden colors lie between 1 and this. The default is twice `max_distance`.
    problem : Problem or str, default "mineq"
        The question to answer.
    seed : int, default 0
        The seed of the random choices.

    Returns
    -------
    Instance
        Its vertices are labelled from 1.

    Raises
    ------
    InputError
        If a number is out of range, or the hidden coloring leaves no room for so many edges.
    """
    rng = _generator(n, seed)
    integer_in("the largest distance", max_distance, 1, MAX_DISTANCE)
    span = integer_in("the span", 2 * max_distance if span is None else span, 2, 10**15)
    pairs, _ = _tree(n, rng)
    children: list[list[int]] = [[] for _ in range(n)]
    for child, parent in pairs.tolist():
        children[parent].append(child)
    colors = np.zeros(n, np.int64)
    queue = list(set(range(n)) - set(pairs[:, 0].tolist()))
    colors[queue] = rng.integers(1, span + 1)
    for parent in queue:
        base = int(colors[parent])
        for child in children[parent]:
            color = int(rng.integers(max(1, base - max_distance), min(span, base + max_distance)))
            colors[child] = color + (color >= base)
        queue.extend(children[parent])
    # Number the pairs that the coloring allows, so that they can be drawn without rejection.
    by_color = np.argsort(colors, kind="stable")
    first = np.searchsorted(colors[by_color], colors[by_color], "right")
    partners = np.searchsorted(colors[by_color], colors[by_color] + max_distance, "right") - first
    offset, room = np.cumsum(partners) - partners, int(partners.sum())
    count = min(room, (n - 1) * 6 // 5) if edges is None else edges
    integer_in("the number of edges", count, n - 1, min(room, MAX_EDGES))
    drawn = rng.choice(room, count, replace=False) if room else np.zeros(0, np.int64)
    low = np.searchsorted(offset, drawn, "right") - 1
    extra = np.column_stack([by_color[low], by_color[first[low] + drawn - offset[low]]])
    graph = _first_distinct(np.vstack([pairs, extra]), n)[:count]
    distances = np.abs(colors[graph[:, 0]] - colors[graph[:, 1]])
    return _instance(n, graph, distances, problem, f"planted-{n}-{seed}")


def partition(numbers: Sequence[int], *, problem: Problem | str = "eq") -> Instance:
    """Build the paper's reduction from Partition: a cycle that has a coloring exactly when the numbers split evenly.

    Parameters
    ----------
    numbers : sequence of int
        The numbers, which become the distances around the cycle.
    problem : Problem or str, default "eq"
        The question to answer.

    Returns
    -------
    Instance
        Its vertices are labelled from 1.

    Raises
    ------
    InputError
        If a number is negative or not whole.

    Examples
    --------
    >>> print(cdgp.solve(cdgp.generate.partition([1, 2, 4])).status)
    infeasible
    """
    values = [integer_in("each number", number, 0, MAX_DISTANCE) for number in numbers]
    # A cycle needs three edges; one of length 0 changes no sum.
    values += [0] * (3 - len(values))
    ring = np.arange(len(values))
    pairs = np.column_stack([ring, np.roll(ring, -1)])
    return _instance(len(values), pairs, np.array(values), problem, f"partition-{len(numbers)}")


def geometric(
    n: int, *, radius: float = 0.3, max_distance: int = 9, problem: Problem | str = "mingeq", seed: int = 0
) -> Instance:
    """Draw points in the unit square and join the near ones, as in the GEOM benchmark.

    The distance of an edge falls from `max_distance` to 1 in proportion to its squared length.

    Parameters
    ----------
    n : int
        The number of vertices.
    radius : float, default 0.3
        Points within this of each other are joined. The GEOM families a and b have 0.3, and the plain one 0.2121.
    max_distance : int, default 9
        The distance between the nearest points.
    problem : Problem or str, default "mingeq"
        The question to answer.
    seed : int, default 0
        The seed of the random choices.

    Returns
    -------
    Instance
        Its vertices are labelled from 1.

    Raises
    ------
    InputError
        If a number is out of range, or the graph would have too many edges.
    """
    rows = draw_geometric(_generator(n, seed), n, radius, max_distance)
    return _instance(n, rows[:, :2], rows[:, 2], problem, f"geometric-{n}-{seed}")


def draw_geometric(rng: Generator, n: int, radius: float, max_distance: int) -> IntArray:
    """Return the rows (u, v, d) of a graph as `geometric` describes it."""
    integer_in("the largest distance", max_distance, 1, MAX_DISTANCE)
    if not 0 < radius <= 2:
        raise InputError(f"the radius must be above 0 and at most 2, not {radius}")
    points = rng.random((n, 2))
    by_x = np.argsort(points[:, 0])
    x, y = points[by_x].T
    rows, count = [], 0
    for v, end in enumerate(np.searchsorted(x, x + radius).tolist()):
        share = ((x[v + 1 : end] - x[v]) ** 2 + (y[v + 1 : end] - y[v]) ** 2) / radius**2
        near = np.flatnonzero(share < 1)
        distances = max_distance - (share[near] * max_distance).astype(np.int64)
        rows.append(np.column_stack([np.full(len(near), by_x[v]), by_x[v + 1 + near], distances]))
        count += len(near)
        check_limit("the number of edges", count, MAX_EDGES)
    return np.vstack(rows)


def _generator(n: int, seed: int) -> np.random.Generator:
    integer_in("the number of vertices", n, 1, MAX_VERTICES)
    return np.random.default_rng([integer_in("the seed", seed, 0, 2**63), n])


def _tree(n: int, rng: Generator) -> tuple[IntArray, IntArray]:
    """Draw a uniform tree, and return its rows (child, parent) and its two-coloring."""
    from cdgp.graphs.walks import random_tree

    parent, side = np.empty(n, np.int64), np.empty(n, np.int64)
    random_tree(n, rng.integers(0, 2**64, 1, np.uint64), parent, side)
    children = np.flatnonzero(parent >= 0)
    return np.column_stack([children, parent[children]]), side


def _add_edges(tree: IntArray, count: int, side: IntArray | None, n: int, rng: Generator) -> IntArray:
    """Fill up to `count` edges with uniform pairs, all across the two sides if those are given."""
    if count == len(tree):
        return tree
    if side is None:
        drawn = rng.choice(n * (n - 1) // 2, count, replace=False)
        row_start = np.cumsum(np.arange(n)) - np.arange(n)
        row = np.searchsorted(row_start, drawn, "right") - 1
        extra = np.column_stack([row, drawn - row_start[row]])
    else:
        left, right = np.flatnonzero(side == 0), np.flatnonzero(side == 1)
        drawn = rng.choice(len(left) * len(right), count, replace=False)
        extra = np.column_stack([left[drawn // len(right)], right[drawn % len(right)]])
    return _first_distinct(np.vstack([tree, extra]), n)[:count]


def _first_distinct(pairs: IntArray, n: int) -> IntArray:
    _, first = np.unique(pairs.min(axis=1) * n + pairs.max(axis=1), return_index=True)
    return pairs[np.sort(first)]


def _instance(n: int, pairs: IntArray, distances: IntArray, problem: Problem | str, name: str) -> Instance:
    return Instance(tuple(range(1, n + 1)), np.column_stack([pairs, distances]), Problem(problem), name)
