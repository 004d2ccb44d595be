"""Tabu search for every objective and relation. Span and order fall by closing colors and repairing the plan."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import chain

import numpy as np

from cdgp.errors import Refusal
from cdgp.graphs.first_plan import first_plan
from cdgp.graphs.variables import Variables, plan_from, value_count, variables_of
from cdgp.native.jit import random_state
from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.objectives import COST, SPAN, highest_color
from cdgp.problem.relations import signed_intervals
from cdgp.run.run import Run, report_plan
from cdgp.solvers.heuristics.weighted_tabu_kernel import Network, Pace, State, search

_MOST_ENTRIES = 20_000_000
"""Of each table, at 8 bytes an entry."""
_REPAIR = Pace(moves=4000, candidates=40, longest_rest=0, least_tenure=3)
"""A round takes some hundredths of a second. More candidates make a large network slow, and gain little."""
_CANDIDATES, _REST_EXPONENT = (3, 5, 10), 1.3
"""Each round under `cost` draws its candidates, and its longest rest as a power of the number of variables.

Few candidates and long rests force moves uphill. On the CALMA instances, 40 without a rest end up to 9 times higher.
"""
_MOVES_TO_STALL, _SHAKEN_PERCENT = 8000, 20
"""After so many moves without a better plan, the search returns to the best and places up to this share anew."""
_NEVER = 2**62


def weighted_tabu(instance: Instance, run: Run) -> Iterator[None]:
    """Report ever better plans, and yield after each round of moves."""
    if (greedy := first_plan(instance, run.check)) is not None:
        report_plan(run, greedy)
    top = highest_color(instance, run.plan)
    if value_count(instance, top) > _MOST_ENTRIES:
        top = run.span or top
    if value_count(instance, top) > _MOST_ENTRIES:
        raise Refusal("there are too many colors for the tables of tabu; give --max-color")
    variables = variables_of(instance, top, run.check)
    if run.value == 0 or not all(len(own.costs) for own in variables.members):
        return
    tabu = _Tabu(instance, variables, run)
    for _ in tabu.lower_cost() if instance.objective == COST else tabu.close_colors():
        run.stats["moves"] = int(tabu.state.moves[0])
        run.check()
        yield


class _Tabu:
    def __init__(self, instance: Instance, variables: Variables, run: Run) -> None:
        self.instance, self.variables, self.run = instance, variables, run
        colors = np.unique(np.concatenate([own.values.ravel() for own in variables.members]))
        self.colors, self.rng = colors[colors > 0], np.random.default_rng(run.seed)
        if instance.n * len(self.colors) > _MOST_ENTRIES:
            raise Refusal("there are too many colors for the tables of tabu; give --max-color")
        self.network = g = _network(instance, variables, self.colors)
        hard, soft, tabu = (np.zeros(instance.n * g.columns, np.int64) for _ in range(3))
        value, closed, price = self._best_values(), np.zeros(g.columns, np.int64), np.array([g.highest_price])
        self.state = State(
            value,
            value.copy(),
            closed,
            hard,
            soft,
            tabu,
            np.zeros_like(value),
            price,
            np.zeros(1, np.int64),
            random_state(run.seed),
        )

    def _best_values(self) -> IntArray:
        """Return the values of the run's best plan, with -1 where it has none."""
        value, plan = np.full(len(self.variables.members), -1), self.run.plan
        for i, (cells, values, _) in enumerate(self.variables.members if plan else ()):
            assert plan is not None
            fits = np.all([np.isin(colors, plan[v] or [0]) for v, colors in zip(cells, values.T, strict=True)], axis=0)
            if fits.any():
                value[i] = fits.argmax()
                for cell, color in zip(cells, values[value[i]].tolist(), strict=True):
                    if color:
                        plan[cell].remove(color)
        return value

    def _round(self, to_beat: int, pace: Pace = _REPAIR) -> int:
        pace = pace._replace(least_tenure=int(self.run.options.get("tenure", pace.least_tenure)))
        floor = int(self.network.least_cost.sum())
        cost = search(self.network, self.state, pace, to_beat, floor, self.run.stop_flag)
        if cost < to_beat:
            report_plan(self.run, plan_from(self.variables, self.instance.n, self.state.best.tolist()))
        return cost

    def _shake(self) -> None:
        self.state.value[:] = self.state.best
        share = self.run.options.get("shake", _SHAKEN_PERCENT) / 100
        shaken = self.rng.random(self.network.variables) < share * self.rng.random()
        self.state.value[shaken] = self.rng.integers(self.network.value_count[shaken])

    def lower_cost(self) -> Iterator[None]:
        least, stalled = _NEVER, 0
        patience = math.ceil(self.run.options.get("stall", _MOVES_TO_STALL) / _REPAIR.moves)
        while least > self.network.least_cost.sum() and self.run.value != 0:
            rest = int(self.network.variables ** (_REST_EXPONENT * self.rng.random()))
            cost = self._round(least, _REPAIR._replace(candidates=int(self.rng.choice(_CANDIDATES)), longest_rest=rest))
            least, stalled = cost, stalled + 1 if cost == least else 0
            if stalled and stalled % patience == 0 and least < _NEVER:
                self._shake()
            yield

    def close_colors(self) -> Iterator[None]:
        g, s = self.network, self.state
        while self._round(_NEVER) == _NEVER:
            yield
        while self.run.value != 1:
            columns = g.column.reshape(-1, 2)[g.first_value + s.best]
            uses = np.bincount(columns[g.cell.reshape(-1, 2) >= 0], minlength=g.columns)
            s.closed[:] = (
                self._closed_for_span(uses) if self.instance.objective == SPAN else self._closed_for_order(uses)
            )
            if self._round(_NEVER) == _NEVER and self.instance.objective != SPAN:
                s.value[:] = s.best
            yield

    def _closed_for_span(self, uses: IntArray) -> IntArray:
        return np.asarray(np.arange(len(uses)) >= np.flatnonzero(uses)[-1], np.int64)

    def _closed_for_order(self, uses: IntArray) -> IntArray:
        """Close a color with few uses. Half of the time the colors of one value of one variable open in its place."""
        g, closed, used = self.network, np.asarray(uses == 0, np.int64), np.flatnonzero(uses)
        is_at_best = len(used) <= (self.run.value or 0)
        if is_at_best and self.rng.random() < 0.5:
            closed[g.column.reshape(-1, 2)[self.rng.integers(len(g.cost))]] = 0
        closed[used[(uses[used] * self.rng.exponential(size=len(used))).argmin()]] = 1
        return closed


def _network(instance: Instance, variables: Variables, colors: IntArray) -> Network:
    members, windows = variables.members, list[IntArray]()

    @cache
    def window(low: int, high: int) -> int:
        if (len(windows) + 1) * len(colors) > _MOST_ENTRIES:
            raise Refusal("there are too many colors and distances for the tables of tabu; give --max-color")
        ends = np.searchsorted(colors, colors + low), np.searchsorted(colors, colors + high, "right")
        windows.append(np.append(np.column_stack(ends), [0, 0]))
        return (len(windows) - 1) * len(windows[-1])

    own_window = np.full(instance.n, -1)
    arcs = [
        (u, v, -1 if own.weight is None else own.weight, window(*ends))
        for own in variables.listings
        for ends in signed_intervals(own.relation)
        for u, v in (own[:2], own[1::-1])
    ]
    for v, (demand, separation) in enumerate(zip(instance.demands or (), instance.separations or (), strict=True)):
        if demand > 1 and separation:
            own_window[v] = window(1 - separation, separation - 1)
            arcs.append((v, v, -1, int(own_window[v])))
    source, target, weight, places = np.ascontiguousarray(np.array(sorted(arcs), np.int64).reshape(-1, 4).T)
    values, counts = (
        np.vstack([own.values[:, [0, -1]] for own in members]),
        np.array([len(own.costs) for own in members]),
    )
    costs = np.concatenate([own.costs for own in members])
    charged = np.concatenate([weight[weight > 0], costs[costs > 0]])
    return Network(
        variables=len(members),
        cells=instance.n,
        columns=len(colors) + 1,
        cell=np.array(list(chain.from_iterable((*own.cells, -1)[:2] for own in members))),
        first_value=np.cumsum(counts) - counts,
        value_count=counts,
        column=np.where(values > 0, np.searchsorted(colors, values), len(colors)).ravel(),
        cost=costs,
        least_cost=np.array([own.costs.min() for own in members]),
        first_arc=np.searchsorted(source, np.arange(instance.n + 1)),
        target=target,
        weight=weight,
        window=places,
        windows=np.concatenate([np.zeros(0, np.int64), *windows]),
        own_window=own_window,
        lowest_price=float(charged.min(initial=_NEVER) / 2 if len(charged) else 1),
        highest_price=float(charged.sum(dtype=float) + 1),
    )
