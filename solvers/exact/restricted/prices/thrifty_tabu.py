"""Tabu search at the lower bound, in which the tightest core may take only colors that waste next to nothing.

At that span the core has no room to spare, so few of its walks are part of a plan. Its prices show which placements
those walks can have, as in reduced-cost fixing. This only guides a heuristic, and proves nothing.
"""

from collections.abc import Generator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from cdgp.solvers.exact.demands.heuristics.tabu import TabuSearch, can_tabulate, improve
from cdgp.solvers.exact.demands.prices.priced_core import TooManyStates
from cdgp.solvers.exact.demands.prices.walks import STOPPED, mark_thrifty, richest_walk
from cdgp.solvers.exact.restricted import tuning
from cdgp.solvers.exact.restricted.listed import ListedBounds
from cdgp.solvers.exact.restricted.prices.bottlenecks import ListBottlenecks
from cdgp.solvers.exact.restricted.prices.column_generation import ListCore, tables_for
from cdgp.solvers.exact.shared.scheduler import Steps, luby


def thrifty_tabu(bounds: ListedBounds, bottlenecks: ListBottlenecks) -> Steps:
    rng = bounds.new_random()
    filtered: ListCore | None = None
    colors = None
    for length in luby():
        if not can_tabulate(bounds.cells, span := bounds.lower):
            return
        if (core := bottlenecks.tightest()) is not None and core is not filtered and core.span == span:
            filtered, colors = core, (yield from thrifty_colors(bounds, core))
        search = TabuSearch(bounds.cells, span, bounds.run.stop_flag, rng)
        if (
            filtered is not None
            and colors is not None
            and filtered.span == span
            and rng.random() < tuning.THRIFTY_SHARE
        ):
            search.confine(filtered.cells, colors)
        yield from improve(bounds, search, tuning.THRIFTY_LENGTH * length)


def thrifty_colors(bounds: ListedBounds, core: ListCore) -> Generator[float, None, NDArray[np.bool_] | None]:
    """Return a table, by cell of the core and by color, of the placements in its walks that earn nearly the most."""
    with suppress(TooManyStates):
        automaton, earnings = yield from tables_for(bounds, core.cells, core.gaps, core.span, tuning.MOST_STATES)
        if richest_walk(automaton, earnings, core.price, 0, bounds.run.stop_flag) != STOPPED:
            allowance = int(tuning.WASTED_COLORS * (core.price @ core.gaps.demand) / core.span)
            thrifty = np.zeros(earnings.rows, np.int64)
            mark_thrifty(automaton, earnings, allowance, np.empty(2 * automaton.states, np.int64), thrifty)
            yield 2 * tuning.ARC_SECONDS * earnings.rows * len(automaton.target)
            by_color = np.repeat(thrifty, core.gaps.unit)[: core.span]
            return np.asarray(by_color >> np.arange(len(core.cells))[:, None] & 1, bool)
    return None
