"""The backends for the three variants of branch-prune-and-bound (BPB) in arXiv 1606.04978."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np

from cdgp.graphs.forest import folded_forest
from cdgp.problem.instance import Instance, Problem, induced_edges
from cdgp.run.run import Run
from cdgp.run.solver import Solver
from cdgp.solvers.paper import kernel as bpb


class _Bpb(Solver):
    libraries = ("numba",)
    engines = ("bpb-prev",)
    checks_each_vertex: ClassVar[bool] = True
    selects_color: ClassVar[bool] = False

    def solve(self, instance: Instance, run: Run) -> None:
        equal, decide = instance.problem.is_equality, instance.problem is Problem.EQ
        # "At least 0" constrains nothing, so such an edge is no step of the walk.
        edges = instance.edges if equal else instance.edges[instance.edges[:, 2] > 0]
        component = np.unique(folded_forest(instance.n, edges).root, return_inverse=True)[1]
        order = np.argsort(component, kind="stable")
        search = bpb.new_search(induced_edges(edges, instance.n, order), np.bincount(component))
        rules = bpb.Rules(equal, decide, self.checks_each_vertex, self.selects_color)
        exact = instance.problem in self.exact_for
        colors = np.empty(instance.n, np.int64)
        first_seconds = None
        finished = False
        while not finished and not run.should_stop():
            # Every component gets a coloring before any is improved, so a time-out still has a whole one.
            finished = bpb.advance(search, rules, first_seconds is None, run.stop_flag)
            if search.best.all():
                if first_seconds is None:
                    first_seconds, finished = run.elapsed, decide
                if run.span is None or search.best.max() < run.span:
                    colors[order] = search.best
                    run.report_coloring(colors)
        done = search.depth < 0
        dry = bool((done & (search.upper == bpb.NO_COLORING)).any())
        if exact and dry:
            run.report_infeasible()
        elif exact and done.any():
            run.report_bound(int(search.upper[done].max()))
        nodes, prunes, bounds, solutions = search.counters[:4].tolist()
        run.stats.update(nodes=nodes, prunes=prunes, bounds=bounds, exhausted=dry or bool(done.all()))
        run.stats.update(solutions=solutions, first_solution_seconds=first_seconds)


class BpbPrev(_Bpb):
    """The paper's BPB-Prev: two colors from the previous vertex, tested at once."""

    name = "bpb-prev"
    exact_for: ClassVar[Collection[str]] = (Problem.EQ, Problem.MINEQ)


class BpbPrevFull(BpbPrev):
    """The paper's BPB-Prev-FeasCheckFull: only complete colorings are tested."""

    name = "bpb-prev-full"
    checks_each_vertex = False


class BpbSelect(_Bpb):
    """The paper's BPB-Select: the smallest color that suits all colored neighbors."""

    name = "bpb-select"
    exact_for = ()
    selects_color = True
