"""A graph's class, and what the paper's theorems conclude from it under equality, in linear time."""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import StrEnum

from cdgp.graphs.forest import folded_forest, odd_cycle
from cdgp.problem.features import features_text
from cdgp.problem.instance import Coloring, Instance


class GraphClass(StrEnum):
    """The paper's three classes of graphs.

    Attributes
    ----------
    TREE
        The graph has no cycle. A forest counts as a tree.
    EVEN
        It has cycles, and each has an even number of edges.
    ODD
        It has a cycle with an odd number of edges.
    """

    TREE = "tree"
    EVEN = "even"
    ODD = "odd"


@dataclass(frozen=True)
class Info:
    """The structure of a graph, and what the paper's theorems conclude from it.

    Attributes
    ----------
    vertices, edges, components : int
        How many of each the graph has.
    graph_class : GraphClass
        Its class.
    uniform : bool
        Whether all edges have the same distance.
    feasible : bool or None
        The answer to ``eq``, or None where the theorems give none.
    reason : str
        Why that is the answer.
    colors : dict or None
        If the answer is yes, a coloring that meets every distance exactly.
    odd_cycle : tuple or None
        The labels along a cycle with an odd number of edges, if there is one.
    """

    vertices: int
    edges: int
    components: int
    graph_class: GraphClass
    uniform: bool
    feasible: bool | None
    reason: str
    colors: Coloring | None
    odd_cycle: tuple[Hashable, ...] | None


def info(instance: Instance) -> Info:
    """Classify a graph, and answer ``eq`` where the paper's theorems do. This takes linear time.

    Parameters
    ----------
    instance : Instance
        The graph. Its own problem does not matter.

    Returns
    -------
    Info

    Examples
    --------
    >>> found = cdgp.info(cdgp.Instance.from_edges([(1, 2, 5), (2, 3, 5), (3, 1, 5)]))
    >>> print(found.graph_class, found.feasible)
    odd False
    """
    unit_edges = instance.with_uniform(1).edges
    sides = folded_forest(instance.n, unit_edges)
    components, cycle = int((sides.parent < 0).sum()), odd_cycle(sides, unit_edges)
    is_forest = instance.m == instance.n - components
    graph_class = GraphClass.TREE if is_forest else GraphClass.EVEN if cycle is None else GraphClass.ODD
    uniform = bool((instance.edges[:, 2] == instance.max_distance).all())
    feasible: bool | None = True
    if instance.features:
        feasible, reason = None, f"the theorems know nothing of {features_text(instance.features)}"
    elif uniform and instance.max_distance == 0:
        reason = "no edge asks for a distance, so one color does"
    elif is_forest:
        reason = "a tree always has a coloring"
    elif uniform and cycle is None:
        reason = "a bipartite graph with uniform distances has a coloring"
    elif uniform:
        feasible, reason = False, "with uniform distances, an odd cycle has no coloring"
    else:
        feasible, reason = None, "with cycles and mixed distances the problem is NP-complete"
    colors = folded_forest(instance.n, instance.edges).colors.tolist() if feasible else []
    return Info(
        instance.n,
        instance.m,
        components,
        graph_class,
        uniform,
        feasible,
        reason,
        dict(zip(instance.labels, colors, strict=True)) if feasible else None,
        None if cycle is None else tuple(instance.labels[v] for v in cycle),
    )
