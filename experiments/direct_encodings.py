"""Two plug-ins that differ from the built-in direct encoding step by step, to show what makes it strong.

Neither keeps a vertex in the lower half of the span. `studies/direct.toml` runs them.
"""

from itertools import pairwise

import cdgp
from cdgp.solvers import Cnf, SatSolver


class AtLeastOne(SatSolver):
    """A variable for each vertex and color, of which at least one holds, and a clause for each pair that clashes."""

    name = "at-least-one"
    problems = ("mingeq",)

    def formulate(self, cnf: Cnf, instance: cdgp.Instance, max_color: int) -> list[dict[int, int]]:
        colors = range(1, max_color + 1)
        has = [{c: cnf.new_variable() for c in colors} for _ in range(instance.n)]
        for own in has:
            self.choose_one(cnf, list(own.values()))
        for u, v, d in instance.edge_list():
            for c in colors:
                for near in colors[max(0, c - d) : c + d - 1]:
                    cnf.add_clause([-has[u][c], -has[v][near]])
        return has

    def choose_one(self, cnf: Cnf, literals: list[int]) -> None:
        cnf.add_clause(literals)


class Ladder(AtLeastOne):
    """The same with exactly one, by a ladder of variables for "the color is at most c"."""

    name = "ladder"

    def choose_one(self, cnf: Cnf, literals: list[int]) -> None:
        rungs = [-cnf.true, *(cnf.new_variable() for _ in literals[1:]), cnf.true]
        for literal, (below, up_to) in zip(literals, pairwise(rungs), strict=True):
            for clause in ([-below, up_to], [-literal, up_to], [-literal, -below], [literal, -up_to, below]):
                cnf.add_clause(clause)
