"""The CP-SAT formulation."""

from ortools.sat.python.cp_model import CpModel, Domain, IntVar

from cdgp.models.common.symmetry import symmetry_of
from cdgp.problem.instance import Instance


def edge_directions(model: CpModel, instance: Instance, max_color: int) -> list[IntVar]:
    """x(v) among its colors up to max_color, and a Boolean b for each edge:

        b implies x(u) - x(v) >= d,    not b implies x(v) - x(u) >= d

    with = in place of >= on an exact edge. `add_abs_equality` is avoided: it was wrong in OR-Tools 9.12.
    One heavy vertex stays in the lower half, which removes reflections, and the copies of a cell ascend.
    """
    palettes = (Domain.from_intervals(list(map(list, instance.palette(v, max_color)))) for v in range(instance.n))
    x = [model.new_int_var_from_domain(palette, f"x_{v}") for v, palette in enumerate(palettes, 1)]
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        model.add(x[v] >= x[u] + d)
    for u, v, d, is_exact in symmetry.edges:
        u_above = model.new_bool_var("")
        for gap, literal in ((x[u] - x[v], u_above), (x[v] - x[u], ~u_above)):
            model.add(gap == d if is_exact else gap >= d).only_enforce_if(literal)
    if symmetry.lower_half is not None:
        model.add(x[symmetry.lower_half] <= (max_color + 1) // 2)
    return x
