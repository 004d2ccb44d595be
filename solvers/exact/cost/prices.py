"""A Lagrangian bound on what a band that is too small must cost.

Dropping a color from each pair that breaks an edge leaves a plan that breaks nothing, so every plan costs at least what
some such partial plan leaves unserved. Give each cell a price up to what dropping one of its colors costs. A core then
leaves unserved at least the price of its demands, less the most that any walk within the band earns. Column generation
finds the prices, and a second linear program adds up cores so that no cell's weight is spent twice.
"""

from collections.abc import Generator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from cdgp.limits import MAX_WALK_CELLS
from cdgp.native.jit import random_state
from cdgp.problem.instance import Instance, IntArray
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.cores import candidates
from cdgp.solvers.exact.demands.holes import holes_from, permitted_table
from cdgp.solvers.exact.demands.prices.priced_core import CORE_SECONDS, STATE_CELL_SECONDS, relaxations
from cdgp.solvers.exact.demands.prices.walks import STOPPED, Automaton, Earnings, automaton_of, richest_walk
from cdgp.solvers.exact.network.bounds import ValueBounds
from cdgp.solvers.exact.restricted.channels import in_channel_numbers
from cdgp.solvers.exact.restricted.listed import holes_of, without_fixed_colors
from cdgp.solvers.exact.restricted.prices.column_generation import (
    ARC_SECONDS,
    ARCS_PER_STATE,
    LEEWAYS,
    ROUND_CELL_SECONDS,
)
from cdgp.solvers.exact.shared.linear_programs import add_column, new_program
from cdgp.solvers.exact.shared.scheduler import Steps

WIDEST_PRICED_BAND, PRICED_STATES, PRICE_ROUNDS, PRICE_SCALE = 2000, (3000, 30_000), 100, 2**20
"""Colors; states of a fresh core and of a grown one; rounds of column generation; and steps of the largest price."""
PRICED_STARTS, PRICED_GROWTHS = 300, 150
"""The fresh cores that are priced, and the attempts to grow the best of them."""
PRICE_TOLERANCE = 0.01
"""Of the heaviest weight. Column generation ends once it could gain less, which rounding up would mostly undo."""


class Shortage(NamedTuple):
    """The colors that a core leaves unserved are worth at least `least`, under these prices."""

    cells: IntArray
    price: IntArray
    least: int


def dropping_weights(instance: Instance) -> IntArray:
    """Return, for each cell, the least cost of a color that is unserved or breaks an edge, or -1 if none may."""
    weights = np.array(instance.demand_weights or (1,) * instance.n) if "demands" in instance.relax else None
    least = np.full(instance.n, np.iinfo(np.int64).max) if weights is None else weights
    soft = np.array([(u, v, w) for u, v, _, w in instance.constraints() if w is not None], np.int64).reshape(-1, 3)
    np.minimum.at(least, soft[:, :2], soft[:, 2:])
    return np.where(least == np.iinfo(np.int64).max, -1, least)


def price_shortages(bounds: ValueBounds) -> Steps:
    instance, weight = bounds.instance, dropping_weights(bounds.instance)
    lists = {name: getattr(instance, name) for name in ("allowed", "blocked", "fixed", "max_color")}
    plain = Instance(
        instance.labels, instance.edges, demands=instance.demands, separations=instance.separations, **lists
    )
    plain = in_channel_numbers(plain)[0]
    top, rest = plain.max_color or WIDEST_PRICED_BAND + 1, without_fixed_colors(plain)
    if weight.max() <= 0 or top > WIDEST_PRICED_BAND or not any(rest.demands or ()):
        return
    network = Cells(rest, unit=1)
    network.holes = holes_from(holes_of(plain, network.vertices.tolist(), top))
    yield from _Shortages(bounds, network, top, np.where(weight < 0, weight.max(), weight)[network.vertices]).steps()


class _Shortages:
    def __init__(self, bounds: ValueBounds, network: Cells, top: int, weight: IntArray) -> None:
        self._bounds, self._network, self._top, self._rng = bounds, network, top, bounds.new_random()
        self._heaviest = max(1, int(weight.max()))
        self._cap = weight * PRICE_SCALE // self._heaviest
        self._pool: list[Shortage] = []
        self._packing, self._shares = new_program(), list[Any]()
        self._rows = [self._packing.Constraint(0, cap / PRICE_SCALE) for cap in self._cap.tolist()]

    def steps(self) -> Steps:
        network, rng, (few, many) = self._network, self._rng, PRICED_STATES
        room = permitted_table(network.holes, np.arange(network.n), self._top).sum(axis=1)
        for cells in islice(candidates.starts(network, network.load / (room + 1), MAX_WALK_CELLS), PRICED_STARTS):
            yield network.pass_seconds
            yield from self._enter(cells, few) if len(cells) else ()
        for _ in range(PRICED_GROWTHS if self._pool else 0):
            cells, price, _ = max(self._pool, key=lambda own: own.least * rng.random())
            larger = candidates.with_more(network, cells, price, 1 + int(rng.integers(3)), rng)
            yield from self._enter(larger[:MAX_WALK_CELLS], many)

    def _enter(self, cells: IntArray, most_states: int) -> Steps:
        network, stop = self._network, self._bounds.run.stop_flag
        for relaxation in (own for own in relaxations(network, cells) if own.unit == 1):
            gap, demand = relaxation.apply(network, cells)
            automaton = automaton_of(gap, most_states, ARCS_PER_STATE * most_states + len(cells), stop)
            yield CORE_SECONDS + STATE_CELL_SECONDS * (len(automaton.target) if automaton else most_states)
            if automaton is not None:
                if (found := (yield from self._price(cells, demand, automaton))).least > 0:
                    self._add(found)
                return

    def _price(self, cells: IntArray, demand: IntArray, automaton: Automaton) -> Generator[float, None, Shortage]:
        """Mix walks so that the least weight stays unserved. The duals are the prices."""
        top, cap, best = self._top, self._cap[cells], Shortage(cells, 0 * cells, 0)
        permitted = (1 << np.arange(len(cells))) @ permitted_table(self._network.holes, cells, top)
        gain, table = np.empty(len(automaton.target), np.int64), np.empty((top + 3) * automaton.states, np.int64)
        leeway, random = (np.array(LEEWAYS) * PRICE_SCALE).astype(np.int64), random_state(self._bounds.run.seed)
        uses = np.empty((len(leeway), len(cells)), np.int64)
        earnings = Earnings(top, permitted, gain, table, demand, leeway, uses.ravel(), random)
        program, price, seen = new_program(), cap, set[tuple[int, ...]]()
        rows = [program.Constraint(0, 1), *(program.Constraint(own, program.infinity()) for own in demand.tolist())]
        for row, own in zip(rows[1:], cap.tolist(), strict=True):
            program.Objective().SetCoefficient(add_column(program, [row], [1]), own / PRICE_SCALE)
        for _ in range(PRICE_ROUNDS):
            if richest_walk(automaton, earnings, price, 0, self._bounds.run.stop_flag) == STOPPED:
                break
            best = max(best, Shortage(cells, price, int(price @ demand - table[top * automaton.states])), key=_least)
            yield ROUND_CELL_SECONDS * len(cells) + ARC_SECONDS * top * len(gain)
            for walk in (new := {tuple(own) for own in uses.tolist()} - seen):
                add_column(program, rows, (1, *walk))
            seen |= new
            if not new or program.Solve() != program.OPTIMAL:
                break
            if program.Objective().Value() - best.least / PRICE_SCALE < PRICE_TOLERANCE:
                break
            price = np.clip(np.array([row.dual_value() for row in rows[1:]]) * PRICE_SCALE, 0, cap).astype(np.int64)
        return best

    def _add(self, found: Shortage) -> None:
        """Weigh the shortages anew, and prove their sum. Only integers decide what it is."""
        program, scale = self._packing, PRICE_SCALE
        self._pool.append(found)
        self._shares.append(add_column(program, [self._rows[v] for v in found.cells], found.price / scale))
        program.Objective().SetCoefficient(self._shares[-1], -found.least / scale)
        if program.Solve() != program.OPTIMAL:
            return
        spent, total = np.zeros(self._network.n, object), 0
        for (cells, price, least), own in zip(self._pool, self._shares, strict=True):
            spent[cells] += price.astype(object) * (share := max(0, int(own.solution_value() * scale)))
            total += share * least
        # A cell whose prices exceed its weight, if only by rounding, is refunded for all that it could leave unserved.
        total -= np.maximum(spent - self._cap.astype(object) * scale, 0) @ self._network.demand.astype(object)
        dearest = np.argsort(-spent, kind="stable")[: np.count_nonzero(spent)]
        witnesses = _with_fixed_neighbors(self._bounds.instance, self._network.vertices[dearest])
        self._bounds.prove_value(-(-total * self._heaviest // scale**2), "prices", witnesses)


def _with_fixed_neighbors(instance: Instance, cells: IntArray) -> list[int]:
    near = instance.edges[np.isin(instance.edges[:, :2], cells).any(axis=1), :2].ravel().tolist()
    return [*cells.tolist(), *(v for v in near if instance.fixed and instance.fixed[v])]


def _least(shortage: Shortage) -> int:
    return shortage.least
