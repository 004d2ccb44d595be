"""An encoding of multicoloring with a variable x(v, c) for each cell and color.

w(v, t, c) follows from any of x(v, c) to x(v, c + t - 1). An edge of distance d forbids w(u, d, c) with w(v, d, c).
s(v, k, c) implies that v has k colors up to c. Since a cell's colors keep their separation,

    s(v, k, c) implies s(v, k, c - 1), or x(v, c) and s(v, k - 1, c - separation)

so propagation alone sees how much room a demand needs.
"""

from functools import cache
from typing import Protocol

from cdgp.models.common.color_range import colors_of
from cdgp.models.sat.encoding import TRUE
from cdgp.problem.instance import Instance


class Formula(Protocol):
    def new_variable(self) -> int: ...

    def add_clause(self, literals: list[int]) -> None: ...


def cell_encoding(cnf: Formula, instance: Instance, max_color: int) -> list[dict[int, int]]:
    cells = list(zip(instance.demands or (), instance.separations or (), strict=True))
    x = [
        {c: cnf.new_variable() for c in (colors_of(instance, v, max_color).tolist() if demand else ())}
        for v, (demand, _) in enumerate(cells)
    ]

    @cache
    def within(v: int, width: int, low: int) -> int:
        if width == 1 or low > max_color:
            return x[v].get(low, -TRUE)
        own, half = cnf.new_variable(), (width + 1) // 2
        for part in within(v, half, low), within(v, half, low + width - half):
            cnf.add_clause([-part, own])
        return own

    for u, v, d in instance.edge_list():
        for low in range(1, max(1, max_color - d + 1) + 1) if d and x[u] and x[v] else ():
            cnf.add_clause([-within(u, min(d, max_color), low), -within(v, min(d, max_color), low)])
    for v, (demand, separation) in enumerate(cells):
        for c, own in x[v].items() if separation > 1 and demand > 1 else ():
            cnf.add_clause([-own, -within(v, min(separation - 1, max_color), c + 1)])
        for c in instance.fixed[v] if instance.fixed else ():
            cnf.add_clause([x[v].get(c, -TRUE)])
        _count(cnf, x[v], demand, separation, max_color)
    return x


def _count(cnf: Formula, has: dict[int, int], demand: int, separation: int, max_color: int) -> None:
    """Ask for the demand. The k-th color lies in a range that leaves room for those below it and above it."""
    slack, fewer = max_color - (demand - 1) * separation, None
    for k in range(demand if slack > 0 else 0):
        row = [-TRUE, *(cnf.new_variable() for _ in range(slack - 1)), TRUE]
        for place in range(1, slack + 1):
            cnf.add_clause([-row[place - 1], row[place]])
            cnf.add_clause([-row[place], row[place - 1], has.get(place + k * separation, -TRUE)])
            cnf.add_clause([-row[place], fewer[place] if fewer else TRUE])
        fewer = row
    if demand and slack <= 0:
        cnf.add_clause([])
