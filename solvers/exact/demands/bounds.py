"""The bounds of a multicoloring run, and the best cores, which its strategies share."""

import numpy as np

from cdgp.problem.instance import Instance, IntArray
from cdgp.run.run import Run
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.prices.priced_core import Core
from cdgp.solvers.exact.demands.prices.tours import SCALE, Tour
from cdgp.solvers.exact.demands.sequences import pack
from cdgp.solvers.exact.shared.bounds import Bounds

CORES_KEPT, SAME_CORE = 3, 0.7
"""Cores that climb on; and the overlap at which two count as one."""


class PlanBounds(Bounds):
    """Bounds whose vertices are the placements, so that the strategies of `bandwidth` can share them."""

    witness: Core | Tour | IntArray
    """What forces the lower bound: a priced core, or placements."""

    def __init__(self, instance: Instance, run: Run, unit: int | None = None) -> None:
        self.cells = cells = Cells(instance, unit)
        super().__init__(cells.total, cells.unit, run)
        self.run, self._demands = run, instance.demands
        self.cores: list[Core] = []
        """The best that have been priced, in different parts of the network."""
        self.activity = np.zeros(cells.n)
        """How much each cell has lately been in the way of a plan."""
        self.prove(1, "vertex", (0,))
        if len(cells.edges):
            u, v, longest = cells.edges[cells.edges[:, 2].argmax()].tolist()
            self.prove(longest + 1, "edge", cells.first[[u, v]])
        if (separation := cells.separation.max()) > 0:
            self.prove(int(separation) + 1, "edge", cells.first[cells.separation.argmax()] + np.arange(2))

    def offer_order(self, order: IntArray) -> IntArray:
        """Offer and return the plan that gives these cells, in turn, their earliest colors."""
        colors, cells = np.empty(self.cells.total, np.int64), self.cells
        pack(cells.graph, cells.separation, cells.holes, order, cells.first.copy(), np.ones(cells.n, np.int64), colors)
        self.offer(colors)
        return colors

    def bottleneck(self) -> IntArray:
        """Return the cells that are hardest to plan, as far as that is known."""
        return self.cores[0].priced_cells if self.cores else np.array([self.cells.load.argmax()])

    def keep(self, core: Core) -> None:
        """Report the core's bound, and keep the core. Of two cores that are much the same, only the better stays.

        Of two that are equally good, that is the larger.
        """
        self.prove_by(core, core.bound)
        kept: list[Core] = []
        for other in sorted([*self.cores, core], key=lambda other: (-round(other.value, 2), -len(other.priced_cells))):
            own = other.priced_cells
            if len(own) and all(np.isin(own, better.cells).mean() < SAME_CORE for better in kept):
                kept.append(other)
        self.cores = kept[:CORES_KEPT]

    def prove_by(self, core: Core, bound: int) -> None:
        """Report a bound that the core forces: by its prices alone, or above their bound by the counting search."""
        if not self._raise_lower(bound, core):
            return
        by_prices, price = bound <= core.bound, core.prices.price
        # Cells without a price add nothing to the price bound.
        named = np.argsort(-price * core.demand, kind="stable")[: np.count_nonzero(price) if by_prices else None]
        self.run.report_bound(
            (bound - 1) * self.unit + 1,
            ("prices" if by_prices else "core", self.cells.vertices[core.cells[named]]),
            prices=np.round(price[named] / core.prices.scale * core.relaxation.unit * self.unit, 6).tolist(),
        )

    def prove_by_tour(self, tour: Tour) -> None:
        if self._raise_lower(tour.bound, tour):
            # The other prices hold without the cells whose price is negative, and prove no less.
            price = tour.price.clip(0)
            named = np.argsort(-price * self.cells.demand[tour.cells], kind="stable")
            self.run.report_bound(
                (tour.bound - 1) * self.unit + 1,
                ("prices", self.cells.vertices[tour.cells[named]]),
                prices=np.round(price[named] / SCALE * tour.unit * self.unit, 6).tolist(),
            )

    def _report_coloring(self, colors: IntArray) -> None:
        if self._demands is None:
            self.run.report_coloring(colors)
            return
        plan: list[list[int]] = [[] for _ in self._demands]
        listed, cells = colors.tolist(), self.cells
        for v, first, count in zip(cells.vertices.tolist(), cells.first.tolist(), cells.demand.tolist(), strict=True):
            plan[v] = listed[first : first + count] * (self._demands[v] // count)
        self.run.report_coloring(plan)

    def _report_bound(self, bound: int, kind: str, vertices: IntArray) -> None:
        self.run.report_bound(bound, (kind, self.cells.vertices[np.unique(self.cells.owner[vertices])]))
