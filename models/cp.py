"""The CP-SAT formulation."""

from ortools.sat.python.cp_model import CpModel, IntVar

from cdgp.instance import Instance
from cdgp.models.symmetry import symmetry_of


def edge_directions(model: CpModel, instance: Instance, max_color: int) -> list[IntVar]:
    """x(v) in 1..max_color, and a Boolean b for each edge:

        b implies x(u) - x(v) >= d,    not b implies x(v) - x(u) >= d

    with = in place of >= under equality. `add_abs_equality` is avoided: it was wrong in OR-Tools 9.12.
    One heavy vertex stays in the lower half, which removes reflections, and the copies of a cell ascend.
    """
    x = [model.new_int_var(1, max_color, f"x_{v + 1}") for v in range(instance.n)]
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        model.add(x[v] >= x[u] + d)
    for u, v, d in symmetry.edges:
        u_above = model.new_bool_var("")
        for gap, literal in ((x[u] - x[v], u_above), (x[v] - x[u], ~u_above)):
            model.add(gap == d if instance.problem.is_equality else gap >= d).only_enforce_if(literal)
    model.add(x[symmetry.lower_half] <= (max_color + 1) // 2)
    return x
