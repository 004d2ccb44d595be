"""Best-first search for the cells that have least room under their lists. In the plain network, others may have less.

Each core is priced within the lower bound. The one with the lowest fit takes in more cells, until it refutes that span.
"""

import zlib
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cdgp.limits import MAX_WALK_CELLS
from cdgp.native.arrays import Floats
from cdgp.problem.color_lists import band_of
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.cores import candidates
from cdgp.solvers.exact.demands.holes import palette_within, permitted_table
from cdgp.solvers.exact.demands.prices.priced_core import CORE_SECONDS, Relaxation, TooManyStates, relaxations
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.restricted.listed import ListedBounds
from cdgp.solvers.exact.restricted.prices.column_generation import (
    FIRST_STATES,
    LARGEST_TABLE,
    STATES_GROWTH,
    WIDEST_PRICED_SPAN,
    Gaps,
    ListCore,
    priced_within,
)
from cdgp.solvers.exact.shared.scheduler import Steps

PROMISING_FIT, LEAST_ROOM = 1.15, 0.01
"""A core with a higher fit than the first is dropped. The second keeps divisions by a share finite."""
FIRST_ADDED, MOST_ADDED = 3, 9
"""Cells that may join a core at once, which is one more after each failure."""
SAME_ROOM = 0.03
"""In colors. A larger core with the same room is kept: it leads on to tighter ones, and guides replanning better."""
UNION_SHARE = 0.7
"""Of the tries, that share unites a core with others. On hexagonal networks they give most last colors."""
DEAR_PRICE, SEPARATION_KEPT, SHORTEST_SEPARATION = 0.6, 0.8, 2
"""With too many states, cells below this part of the highest price lose some separation, down to one that is free."""
FAILURE_COLORS, FAILURES_OF_A_PARENT = 0.3, 4
"""A failure counts as so many colors to spare. A core that has been outdone counts as having failed so often."""

Pricing = Generator[float, None, ListCore | None]


@dataclass(eq=False)
class _Candidate:
    core: ListCore
    failures: int = 0
    """How often more cells have not lowered its fit."""


class ListBottlenecks:
    def __init__(self, bounds: ListedBounds) -> None:
        self._bounds, self._network = bounds, bounds.cells
        self._rng = bounds.new_random()
        self._pool: list[_Candidate] = []
        self._priced: set[int] = set()
        """Checksums of cells with their gaps, so that none are priced twice. A collision only loses one try."""
        self.witness: ListCore | None = None
        """The core that has refuted the widest span."""

    def try_prices(self, cells: IntArray, price: Floats) -> Steps:
        """Price a core that has once refuted the lower bound under about these prices, with ever truer gaps."""
        span = self._bounds.lower
        with suppress(TooManyStates):
            for gaps in reversed(list(self._shortened(cells, cells, price))) if self._is_narrow() else ():
                core = yield from priced_within(self._bounds, cells, gaps, options().most_states, 1, None)
                if core is not None and core.refuted >= span:
                    self._prove(core)
                    return

    def steps(self) -> Steps:
        """Give half of the time to fresh starts, while there are any, and the rest to the best cores."""
        starts, lead = self._starts(), 0.0
        while self._is_narrow():
            cells = next(starts, None) if lead <= 0 or not self._pool else None
            if cells is None and not self._pool:
                return
            for seconds in self._improve_best() if cells is None else self._enter(cells):
                lead += -seconds if cells is None else seconds
                yield seconds

    def tight_cores(self) -> list[tuple[IntArray, IntArray]]:
        """Return the cells and prices of all cores, by their room. Another thread may call this."""
        cores = [own.core for own in tuple(self._pool)]
        cores.sort(key=lambda core: self._colors_to_spare(core) - SAME_ROOM * len(core.priced_cells))
        return [(core.cells, core.price) for core in cores]

    def _is_narrow(self) -> bool:
        return self._bounds.lower <= WIDEST_PRICED_SPAN and not self._bounds.closed

    def _starts(self) -> Iterator[IntArray]:
        """Yield fresh cores, first where the load is highest for the colors that are permitted."""
        network, span = self._network, min(self._bounds.lower, LARGEST_TABLE // self._network.n + 1)
        room = permitted_table(network.holes, np.arange(network.n), span).mean(axis=1)
        yield from candidates.starts(network, network.load / np.maximum(room, LEAST_ROOM), MAX_WALK_CELLS)

    def _enter(self, cells: IntArray) -> Steps:
        yield self._network.pass_seconds
        if len(cells) and (core := (yield from self._price(cells, FIRST_STATES, PROMISING_FIT, None))):
            self._pool.append(_Candidate(core))

    def _colors_to_spare(self, core: ListCore) -> float:
        """Estimate how many colors the core leaves unused within the lower bound."""
        return self._bounds.lower - core.span / max(core.fit, LEAST_ROOM)

    def _improve_best(self) -> Steps:
        best = min(self._pool, key=lambda own: self._colors_to_spare(own.core) + FAILURE_COLORS * own.failures)
        core, is_stale = best.core, best.core.span < self._bounds.lower
        most_states = min(options().most_states, int(FIRST_STATES * STATES_GROWTH ** min(best.failures, 99)))
        yield CORE_SECONDS + self._network.pass_seconds
        if is_stale:
            better = yield from self._price(core.cells, options().most_states, PROMISING_FIT, core)
            self._pool.remove(best)
        else:
            pool, margin = self._pool if self._rng.random() < UNION_SHARE else [], SAME_ROOM / core.span
            partners = [(own.core.priced_cells, self._colors_to_spare(own.core)) for own in pool]
            count = 1 + int(self._rng.integers(min(FIRST_ADDED + best.failures, MOST_ADDED)))
            cells = candidates.larger(self._network, core.cells, core.price, partners, count, self._rng)[
                :MAX_WALK_CELLS
            ]
            better = yield from self._price(cells, most_states, max(core.fit + margin, 1), core)
            has_gained = better is not None and (better.refuted or better.fit < core.fit - margin)
            best.failures += FAILURES_OF_A_PARENT if has_gained else 1
        if better is not None and not any(self._is_same(better, own.core) for own in self._pool):
            self._pool.append(_Candidate(better))
        if self._pool:
            self._bounds.tightest = min((own.core for own in self._pool), key=self._colors_to_spare).priced_cells

    @staticmethod
    def _is_same(core: ListCore, other: ListCore) -> bool:
        return core.span == other.span and np.array_equal(core.priced_cells, other.priced_cells)

    def _price(self, cells: IntArray, most_states: int, beat: float, like: ListCore | None) -> Pricing:
        """Price the cells with the truest gaps that the states allow, and prove what the prices refute."""
        is_repeated = like is not None and like.cells is cells
        for gaps in [like.gaps] if like and is_repeated else self._gaps(cells, like):
            key = zlib.crc32(cells.tobytes() + gaps.gap.tobytes())
            if key in self._priced and not is_repeated:
                return None
            with suppress(TooManyStates):
                core = yield from priced_within(self._bounds, cells, gaps, most_states, beat, like)
                self._priced.add(key)
                if core is not None and core.refuted:
                    self._prove(core)
                return core
        return None

    def _gaps(self, cells: IntArray, like: ListCore | None) -> Iterator[Gaps]:
        """Yield gaps with ever fewer states. The separations of the cells with a low price are the first to shrink."""
        coarser = relaxations(self._network, cells)
        if like is not None and like.gaps.unit == 1:
            next(coarser)  # Both begin with the true gaps.
            yield from self._shortened(cells, like.cells, like.price.astype(float))
        for relaxation in coarser:
            yield Gaps(relaxation.unit, *relaxation.apply(self._network, cells))

    def _shortened(self, cells: IntArray, priced: IntArray, price: Floats) -> Iterator[Gaps]:
        """Yield the true gaps, and then ever shorter separations for all cells but those with a high price."""
        gap, demand = Relaxation().apply(self._network, cells)
        is_dear = np.isin(cells, priced[price > DEAR_PRICE * price.max()])
        longest = max(int(gap.diagonal().max()), SHORTEST_SEPARATION)
        while longest >= SHORTEST_SEPARATION:
            shortened = gap.copy()
            np.fill_diagonal(shortened, np.where(is_dear, gap.diagonal(), np.minimum(gap.diagonal(), longest)))
            yield Gaps(1, shortened, demand)
            longest = int(longest * SEPARATION_KEPT)

    def _prove(self, core: ListCore) -> None:
        bounds, worth = self._bounds, core.price * core.gaps.demand
        priced = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]
        holes, top = self._network.holes, bounds.outer.top
        lowest, highest = band_of(palette_within(holes, v, top) for v in core.cells[priced])
        bound = core.refuted + 1 if core.refuted < highest else top + 1
        if bound > bounds.lower:
            self.witness = core
            vertices = bounds.with_fixed_neighbors(core.cells[priced])
            prices = np.zeros(len(vertices))
            prices[: len(priced)] = np.round(core.price[priced] / worth.sum() * (bound + 1 - lowest), 6)
            bounds.outer.prove_with_prices(bound, "prices", vertices.tolist(), prices.tolist())
