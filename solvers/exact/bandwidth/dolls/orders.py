"""Branch and bound over the orders of all vertices, with the table of a Russian doll search as its bound."""

import numpy as np

from cdgp.instance import IntArray
from cdgp.solvers.exact.bandwidth.dolls import tuning
from cdgp.solvers.exact.bandwidth.dolls.table import Dolls
from cdgp.solvers.exact.bandwidth.dolls.tuning import SCALE
from cdgp.solvers.exact.shared.outcomes import COLORED, UNDECIDED
from cdgp.solvers.exact.shared.scheduler import Steps


class Orders:
    """The search for a coloring within `span`. Between two steps, the span may be lowered and the table deepened."""

    def __init__(self, dolls: Dolls, span: int) -> None:
        self._dolls, self.span = dolls, span
        self.colors: IntArray | None = None
        """The last coloring that was found. The span is then below it."""

    def steps(self) -> Steps:
        """Search until the span is refuted."""
        dolls, search = self._dolls, self._dolls.new_search()
        for first in range(dolls.n):
            search.start(first, 2 * int(dolls.price[first]))
            outcome, limited_for = UNDECIDED, None
            while outcome in (UNDECIDED, COLORED) and dolls.by_first_vertex[first] <= SCALE * (self.span - 1):
                if limited_for != (self.span, dolls.depth):
                    limited_for = self.span, dolls.depth
                    search.limit(dolls.limits_of_all(limited_for[0], first))
                    yield tuning.ENTRY_SECONDS * dolls.n**2
                outcome, seconds = search.step()
                if outcome == COLORED:
                    order, colors = search.found()
                    self.colors = 1 + colors[np.argsort(order)] // SCALE
                    self.span = min(self.span, int(self.colors.max()) - 1)
                yield seconds
