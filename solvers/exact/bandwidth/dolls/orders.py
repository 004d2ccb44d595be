"""Branch and bound over the orders of all vertices, with the table of a Russian doll search as its bound."""

import threading

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth.dolls.table import ENTRY_SECONDS, SCALE, Dolls
from cdgp.solvers.exact.shared.outcomes import COLORED, UNDECIDED
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.subtrees import Subtrees


class Orders:
    """The search for a coloring within `span`. The span may be lowered and the table deepened while it runs."""

    def __init__(self, dolls: Dolls, span: int) -> None:
        self._dolls, self.span = dolls, span
        self.colors: IntArray | None = None
        """The best coloring that was found. The span is then below it."""
        # A span that rose again would pass for refuted in the subtrees that ended under the lower one.
        self._lock = threading.Lock()

    def tighten(self, span: int) -> None:
        """Lower the span to this one, unless it is lower already."""
        with self._lock:
            self.span = min(self.span, span)

    def steps(self, subtrees: Subtrees) -> Steps:
        """Search until the span is refuted. Each first vertex has a subtree."""
        return subtrees.search(map(self._starting_with, range(self._dolls.n)))

    def _may_start_with(self, first: int) -> bool:
        return bool(self._dolls.by_first_vertex[first] <= SCALE * (self.span - 1))

    def _starting_with(self, first: int) -> Steps:
        if not self._may_start_with(first):
            return
        dolls, search = self._dolls, self._dolls.new_search()
        search.start(first, 2 * int(dolls.price[first]))
        outcome, limited_for = UNDECIDED, None
        while outcome in (UNDECIDED, COLORED) and self._may_start_with(first):
            if limited_for != (self.span, dolls.depth):
                limited_for = self.span, dolls.depth
                search.limit(dolls.limits_of_all(limited_for[0], first))
                yield ENTRY_SECONDS * dolls.n**2
            outcome, seconds = search.step()
            if outcome == COLORED:
                order, colors = search.found()
                self._keep(1 + colors[np.argsort(order)] // SCALE)
            yield seconds

    def _keep(self, colors: IntArray) -> None:
        with self._lock:
            if self.colors is None or colors.max() < self.colors.max():
                self.colors, self.span = colors, min(self.span, int(colors.max()) - 1)
