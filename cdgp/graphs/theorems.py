"""A graph's class, and what the paper's theorems conclude from it under equality, in linear time."""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import StrEnum

from cdgp.features import features_text
from cdgp.graphs.forest import folded_forest, odd_cycle
from cdgp.instance import Instance
from cdgp.result import Coloring


class GraphClass(StrEnum):
    TREE = "tree"
    EVEN = "even"
    ODD = "odd"


@dataclass(frozen=True)
class Info:
    """`feasible` answers EQ, or is None where the theorems are silent. A forest counts as a tree."""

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
