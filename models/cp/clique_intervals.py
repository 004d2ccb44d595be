"""The CP-SAT formulation with a no-overlap constraint on heavy cliques, as in scheduling."""

from ortools.sat.python.cp_model import CpModel, IntVar

from cdgp.models.common.heavy_cliques import heavy_cliques
from cdgp.models.cp.edge_directions import edge_directions
from cdgp.problem.instance import Instance


def clique_intervals(model: CpModel, instance: Instance, max_color: int) -> list[IntVar]:
    """The directions of the edges, and for each of some heavy cliques:

        the intervals [x(v), x(v) + length(v)) do not overlap

    where length(v) is the shortest edge from v within the clique. The last interval may end past the largest color.
    """
    x = edge_directions(model, instance, max_color)
    for clique in heavy_cliques(instance):
        model.add_no_overlap(model.new_fixed_size_interval_var(x[v], length, "") for v, length in clique.items())
    return x
