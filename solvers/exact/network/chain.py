"""The Python side of local search: the energies of a network, and one chain of plans."""

import numpy as np
from numpy.typing import NDArray

from cdgp.native.arrays import Bytes, Floats
from cdgp.native.jit import random_state, repeated
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.network import moves
from cdgp.solvers.exact.network.annealing_kernel import Schedule, anneal_patches, sweep_patch
from cdgp.solvers.exact.network.breakout_kernel import break_out
from cdgp.solvers.exact.network.moves import BARRED, BROKEN, ENERGY, ENERGY_SHIFT, WORK
from cdgp.solvers.exact.network.network import HARD, Network

FINEST_STEPS, LARGEST_WEIGHT = 16, 2**22
"""A weight of 1 has so many steps of energy, unless the largest would have more than this. Then no sum overflows."""
WORK_SECONDS, CALL_WORK = 2e-9, 15_000
"""Measured costs: of looking at one value of a pair, and of a call from Python in those units."""

Columns = NDArray[np.bool_]
_THRESHOLDS = -np.log((np.arange(moves.THRESHOLDS) + 0.5) / moves.THRESHOLDS)


class Energies:
    """A network's weights as the kernel takes them. Breaking a hard constraint costs `hardness` times the largest.

    Weights too large for that are scaled down and rounded, which makes the search less exact but no plan invalid.
    """

    def __init__(self, network: Network, hardness: float) -> None:
        self.network, members = network, network.members
        source, target, weight, window = network.arcs.T
        distinct = list({id(own): own for own in members}.values())
        unary = np.concatenate([np.zeros(0, np.int64), *(own.costs - own.costs.min() for own in distinct)])
        charged = np.unique(np.concatenate([weight, unary]))
        charged = charged[charged > 0] if charged.max(initial=0) > 0 else np.ones(1, np.int64)
        self.scale = min(FINEST_STEPS, LARGEST_WEIGHT / charged[-1])
        self.lightest, self.heaviest = map(float, self._of(charged[[0, -1]]))
        self.hard = int(self._of(hardness * charged[-1:])[0]) + 1
        pairs = [own for own in members if own.cells[1:]]
        rows = network.column_of(np.vstack([np.zeros((0, 2), np.int64), *(own.values for own in pairs)]))
        is_pair = network.partner >= 0
        count = np.where(is_pair, [len(own.costs) for own in members], network.columns)
        owner = np.concatenate([network.cell, network.partner[is_pair]])
        variable_of = np.concatenate([np.arange(len(members)), np.flatnonzero(is_pair)])[
            np.argsort(owner, kind="stable")
        ]
        own_arc, cells = np.full(network.instance.n, -1), np.arange(network.instance.n + 1)
        own_arc[source[source == target]] = np.flatnonzero(source == target)
        pair_energies = (self._of(own.costs - own.costs.min()) for own in pairs)
        self.tables = moves.Tables(
            variables=len(members),
            cells=network.instance.n,
            columns=network.columns,
            cell=narrow(network.cell),
            partner=narrow(network.partner),
            first_value=narrow(np.cumsum(count * is_pair) - count * is_pair),
            value_count=narrow(count),
            pair_column=narrow(rows[:, 0]),
            partner_column=narrow(rows[:, 1]),
            pair_energy=np.concatenate([np.zeros(0, np.int64), *pair_energies]),
            first_arc=narrow(np.searchsorted(source, cells)),
            target=narrow(target),
            reverse=narrow(network.reverse),
            weight=np.where(weight == HARD, self.hard, self._of(weight)),
            window=narrow(window),
            windows=narrow(network.windows),
            own_arc=narrow(own_arc),
            first_variable=narrow(np.searchsorted(np.sort(owner), cells)),
            variable_of=narrow(variable_of),
            threshold=_THRESHOLDS,
        )
        self.alone = np.zeros((network.instance.n, network.columns), np.int64)
        """What each cell pays for each color beside the fixed ones alone."""
        for own in (own for own in distinct if not own.cells[1:]):
            self.alone[own.cells[0]] = BARRED
            self.alone[own.cells[0], network.column_of(own.values[:, 0])] = self._of(own.costs - own.costs.min())
        self.fixed_columns = network.column_of(np.array([own.values[0, 0] for own in network.constants], np.int64))
        self._charge_constants()

    def _of(self, weights: IntArray | NDArray[np.float64]) -> IntArray:
        return np.asarray(np.ceil(weights * self.scale).astype(np.int64) << ENERGY_SHIFT)

    def _charge_constants(self) -> None:
        g = self.tables
        for cell, column in zip((own.cells[0] for own in self.network.constants), self.fixed_columns, strict=True):
            for arc in range(g.first_arc[cell], g.first_arc[cell + 1]):
                ends = g.window[arc] + 2 * column
                self.alone[g.target[arc], g.windows[ends] : g.windows[ends + 1]] += g.weight[arc]


def narrow(array: IntArray) -> NDArray[np.int32]:
    return np.ascontiguousarray(array, np.int32)


class Chain:
    """One plan under local search, which may break hard constraints."""

    def __init__(self, energies: Energies, rng: np.random.Generator, stop: Bytes) -> None:
        self.energies, self._rng, self._stop, g = energies, rng, stop, energies.tables
        self._place_all, self._sweep_patch = repeated(moves.place_all), repeated(sweep_patch)
        self._all, self._charged = np.arange(g.variables), 0
        self.activity = np.zeros(g.variables, np.int64)
        """How often each variable's conflicts have grown heavier in a repair."""
        self._reweighted: moves.Tables | None = None
        value, patch, before = np.zeros((3, g.variables), np.int32)
        self._state = moves.State(
            value=value,
            pay=energies.alone.ravel().copy(),
            counters=np.zeros(moves.COUNTERS, np.int64),
            patch=patch,
            before=before,
            cells=np.zeros(g.cells, np.int32),
            is_in_patch=np.zeros(g.cells, np.uint8),
            energies=np.zeros(int(g.value_count.max(initial=0)), np.int64),
            random=random_state(int(rng.integers(2**62))),
        )

    @property
    def values(self) -> IntArray:
        return self._state.value.astype(np.int64)

    @property
    def energy(self) -> int:
        return int(self._state.counters[ENERGY])

    @property
    def broken(self) -> int:
        """The number of hard constraints that are broken, leaving out those among fixed colors."""
        return self.energy & BROKEN

    def start(self, values: IntArray | int, closed: Columns | Floats | None = None, *, fills: bool = True) -> None:
        """Start from these values, with the cheapest for each -1.

        To use a closed column breaks a hard constraint. A float in its place only costs that share of one.
        """
        s, alone = self._state, self.energies.alone
        s.value[:], self._reweighted = values, None
        s.patch[:] = self._rng.permutation(len(s.patch)) if s.value.min(initial=0) < 0 else self._all
        s.pay[:] = (alone if closed is None else alone + self._energy_of(closed)).ravel()
        s.counters[WORK] += len(s.pay) // 2 + CALL_WORK
        self._place_all(self.energies.tables, s, fills)

    def _energy_of(self, closed: Columns | Floats) -> IntArray:
        energy = (closed * self.energies.hard).astype(np.int64)
        return energy if closed.dtype == bool else energy & ~BROKEN

    def sweep(self, heat: float, sweeps: int, variables: IntArray | None = None) -> None:
        """Draw new values for these variables, or for all, so many times. At a heat of 0 each takes its best."""
        chosen = self._all if variables is None else variables
        self._state.patch[: len(chosen)] = chosen
        self._sweep_patch(self.energies.tables, self._state, len(chosen), heat, sweeps, self._stop)

    def anneal_patches(self, schedule: Schedule, seconds: float) -> None:
        anneal_patches(self.energies.tables, self._state, schedule, int(seconds / WORK_SECONDS), self._stop)

    def repair(self, seconds: float) -> bool:
        """Say whether a search ends with nothing hard broken. Only a new start then restores the energies."""
        if self._reweighted is None:
            self._reweighted = self.energies.tables._replace(weight=self.energies.tables.weight.copy())
        break_out(
            self._reweighted,
            self._state,
            self.activity,
            self.energies.hard - 1,
            int(seconds / WORK_SECONDS),
            self._stop,
        )
        return not self.broken

    def options(self, values: IntArray, closed: Columns) -> IntArray:
        """Return how many values each variable at -1 could take beside the others. The chain needs a new start then."""
        self.start(values, closed, fills=False)
        moves.count_options(self.energies.tables, self._state, options := np.zeros(len(values), np.int64))
        return options

    def uses(self) -> IntArray:
        """Return how often each column is used, by fixed colors too."""
        g, values = self.energies.tables, self._state.value
        index = (g.first_value + values)[g.partner >= 0]
        columns = values[g.partner < 0], g.pair_column[index], g.partner_column[index], self.energies.fixed_columns
        return np.bincount(np.concatenate(columns), minlength=g.columns)

    def plan(self) -> list[list[int]]:
        return self.energies.network.plan_from(self._state.value.tolist())

    def spent(self) -> float:
        """Return the work since the last call, in nominal seconds."""
        work, self._charged = int(self._state.counters[WORK]) - self._charged, int(self._state.counters[WORK])
        return (work + CALL_WORK) * WORK_SECONDS
