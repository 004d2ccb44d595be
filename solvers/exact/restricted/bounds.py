"""The bounds of a run on a restricted instance, which may have no coloring at all."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from cdgp.problem.color_bound import highest_color_needed
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.expansion import by_label, expand, expanded_edge_count, owners
from cdgp.problem.instance import Instance, IntArray, Problem
from cdgp.run.run import Run
from cdgp.solvers.exact.shared.bounds import Bounds


class RestrictedBounds(Bounds):
    """Bounds whose colorings are by copy and whose evidence is by cell.

    Until there is a coloring, `upper` is one above the highest color that could matter.
    """

    def __init__(self, instance: Instance, run: Run) -> None:
        self.owner = owners(instance)
        super().__init__(len(self.owner), 1, run)
        self.instance, self.run, self.top = instance, run, highest_color_needed(instance)
        self.upper = self.top + 1
        self.on_improvement: Callable[[], None] = lambda: None
        """It is called whenever a bound has improved."""
        count = np.bincount(self.owner, minlength=instance.n)
        self.expanded_edge_count = expanded_edge_count(instance.edges, count)
        self.prove(1, "vertex", self.owner[:1])
        self._check_fixed()

    @property
    def has_coloring(self) -> bool:
        return self.upper <= self.top

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper or (self.has_coloring and self.instance.problem is Problem.EQ)

    @cached_property
    def copies(self) -> Instance:
        return expand(self.instance)

    def _check_fixed(self) -> None:
        """Check the fixed colors against each other, and raise the lower bound to the highest of them."""
        fixed = {v: own for v, own in enumerate(self.instance.fixed or ()) if own}
        if not fixed:
            return
        pinned = self.instance.subgraph(self.instance.labels[v] for v in fixed)
        if pinned.demands is None:
            fault = verify_in_order(pinned, [own[0] for own in fixed.values()])
        else:
            fault = verify_in_order(replace(pinned, demands=tuple(map(len, fixed.values()))), list(fixed.values()))
        if fault is not None:
            self.prove(self.top + 1, "core", fixed)
            return
        highest = max(fixed, key=lambda v: fixed[v][-1])
        self.prove(fixed[highest][-1], "vertex", (highest,))

    def prove_with_prices(self, bound: int, kind: str, vertices: Iterable[int], prices: Iterable[float] | None) -> None:
        if prices is not None and self.lower < bound <= self.top:
            self.run.report_bound(bound, (kind, vertices), prices=prices)
        self.prove(bound, kind, vertices)

    def _report_coloring(self, colors: IntArray) -> None:
        self.on_improvement()
        self.run.report_coloring(by_label(self.instance, colors.tolist()).values())

    def _report_bound(self, bound: int, kind: str, vertices: IntArray) -> None:
        self.on_improvement()
        if bound > self.top:
            self.run.report_infeasible((kind, vertices))
        else:
            self.run.report_bound(bound, (kind, vertices))
