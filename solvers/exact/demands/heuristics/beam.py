"""The Python side of the beam search, which plans a priced core within a span that leaves it next to no room."""

from collections.abc import Generator, Iterable

import numpy as np

from cdgp.limits import MAX_WALK_CELLS
from cdgp.native.arrays import Bytes, Floats
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.heuristics import beam_kernel as kernel
from cdgp.solvers.exact.demands.heuristics.tabu import Plan
from cdgp.solvers.exact.demands.holes import permitted_table
from cdgp.solvers.exact.demands.prices.priced_core import ARCS_PER_STATE, CORE_SECONDS, TooManyStates
from cdgp.solvers.exact.demands.prices.walks import automaton_of

MOST_BEAM_STATES, LARGEST_BEAM_TABLE = 15_000, 3_000_000
"""Enough for a dozen cells of a hexagonal network; and states or sets of cells times colors, at 8 bytes each."""
TOLLS_PER_COLOR, PACE_TOLLS = 12.0, 30.0
"""In evictions: what a wasted color costs, and straying from the pace. Both have a broad optimum."""
BEAM_ARC_SECONDS, BEAM_CELL_SECONDS = 1e-9, 8e-9
"""Estimated costs for each color: of an arc in a table, and of each cell of a node."""


class BeamSearch:
    def __init__(self, network: Cells, cells: IntArray, price: IntArray, span: int, stop: Bytes) -> None:
        """Set up the search for these cells, which all have a price. Raises TooManyStates."""
        self.cells, self._demand, self._span, self._stop = cells, network.demand[cells], span, stop
        gap, most_states = network.matrix(cells), min(MOST_BEAM_STATES, LARGEST_BEAM_TABLE // span)
        np.fill_diagonal(gap, np.maximum(gap.diagonal(), 1))
        if len(cells) > MAX_WALK_CELLS:
            raise TooManyStates
        if (automaton := automaton_of(gap, most_states, ARCS_PER_STATE * most_states, stop)) is None:
            raise TooManyStates
        self._automaton, (sets, self._set_of) = automaton, np.unique(automaton.placed, return_inverse=True)
        if len(sets) > most_states:
            raise TooManyStates
        self.pass_seconds = BEAM_ARC_SECONDS * span * len(automaton.target)
        self._members = (sets >> np.arange(len(cells))[:, None] & 1).astype(float)
        # The demands cost the span, so that a unit of price is about one color.
        self.price = np.asarray(price * (span / float(price @ self._demand)), np.float64)
        earned = np.where(permitted_table(network.holes, cells, span), self.price[:, None], kernel.BARRED)
        self._earnings = self._tabulated(self._by_set(earned))

    def _by_set(self, by_placement: Floats) -> Floats:
        # A matrix product would start the threads of BLAS.
        return np.asarray(np.einsum("vz,vs->zs", by_placement, self._members, order="C").ravel())

    def _tabulated(self, by_set: Floats) -> kernel.Worth:
        worth = kernel.Worth(by_set, np.zeros((self._span + 1) * self._automaton.states))
        kernel.tabulate(self._automaton, self._set_of, worth)
        return worth

    def plan(
        self, like: Plan, toll: Floats, widths: Iterable[int], rng: np.random.Generator
    ) -> Generator[float, None, Plan | None]:
        """Return a plan that keeps about the pace of a partial one and pays little in tolls, if one is found.

        The widths are tried in turn.
        """
        n, span = len(self.cells), self._span
        # A placement that is missing is spread evenly over the span.
        share = like + ((self._demand - like.sum(axis=1)) / span)[:, None]
        pace = np.ascontiguousarray((np.cumsum(share, axis=1) - share).T).ravel()
        net = self._tabulated(TOLLS_PER_COLOR * self._earnings.by_set - self._by_set(toll))
        yield CORE_SECONDS + self.pass_seconds
        for width in widths:
            placed = self._search(net, pace, width, rng)
            yield BEAM_CELL_SECONDS * span * width * n
            if placed is not None:
                return np.asarray(placed >> np.arange(n)[:, None] & 1, bool)
        return None

    def _search(self, net: kernel.Worth, pace: Floats, width: int, rng: np.random.Generator) -> IntArray | None:
        """Return the set of cells that each color goes to, if a beam of this width finds a plan."""
        n, span = len(self.cells), self._span
        children, placed = ARCS_PER_STATE * width + n, np.empty(span, np.int64)
        beam = kernel.Beam(
            n=n,
            rows=span,
            width=width,
            sets=self._members.shape[1],
            set_of=self._set_of,
            price=self.price,
            pace=pace,
            strictness=PACE_TOLLS / (1 + pace),
            key=rng.integers(kernel.LARGEST_KEY, size=n + 1),
            state=np.zeros(2 * width, np.int64),
            left=np.tile(self._demand, 2 * width),
            tolls=np.zeros(2 * width),
            steps=np.empty(span * width, np.int64),
            child=np.empty(children, np.int64),
            score=np.empty(children),
            next_in_rank=np.empty(children, np.int32),
            first_in_rank=np.empty(kernel.RANKS, np.int32),
            seen=np.zeros(1 << children.bit_length(), np.int64),
        )
        return placed if kernel.search(self._automaton, beam, self._earnings, net, placed, self._stop) else None
