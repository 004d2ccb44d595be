"""The first call of a kernel, and of some numpy functions, loads more code. That must not count as search."""

from functools import cache

from cdgp.instance import Instance, Problem
from cdgp.run import Run, Settings
from cdgp.solver import Solver

_EDGES = [(0, 1, 5), (1, 2, 3), (2, 3, 5), (0, 4, 2), (1, 4, 3), (2, 5, 4), (3, 5, 1)]


@cache
def rehearse(kind: type[Solver], problem: Problem) -> None:
    instance = Instance.from_edges(_EDGES, problem)
    kind().solve(instance, Run(instance, Settings(time_limit=3600)))
