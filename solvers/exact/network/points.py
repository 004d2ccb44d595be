"""A network whose constraints are all hard as *points*, each of which is one color that a variable has to choose."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.network.network import Network

MOST_SEEDS, CLIQUE_SECONDS = 500, 2e-7
"""Cliques are grown from so many variables, at this cost for each candidate that is looked at."""


class Points:
    """The network's members and then its constants. Variable i has the point 2i, and a pair also 2i + 1."""

    def __init__(self, network: Network) -> None:
        self.network, self.variables = network, [*network.members, *network.constants]
        self.columns = network.columns - 1
        self.of_cell: list[list[int]] = [[] for _ in range(network.instance.n)]
        for i in range(len(self.variables)):
            for point in self.of(i):
                self.of_cell[self.cell(point)].append(point)
        self.windows: list[dict[int, tuple[int, ...]]] = [{} for _ in self.of_cell]
        """By cell and neighbor, the windows that a color of the first bars for the second."""
        for source, target, _, window in network.arcs.tolist():
            self.windows[source][target] = (*self.windows[source].get(target, ()), window)
        self._palettes: dict[bytes, IntArray] = {}
        self.palette, self._table, self.differ = cache(self._palette), cache(self._table_of), cache(self._differ)
        self.partner = self._partners()
        """If all variables are pairs and each color has one partner in all of them, the column of that partner."""

    def of(self, variable: int) -> range:
        return range(2 * variable, 2 * variable + len(self.variables[variable].cells))

    def cell(self, point: int) -> int:
        return self.variables[point // 2].cells[point % 2]

    def _palette(self, point: int) -> IntArray:
        """Return the columns that the point may take. Equal palettes are one object."""
        columns = np.unique(self.network.column_of(self.variables[point // 2].values[:, point % 2]))
        return self._palettes.setdefault(columns.tobytes(), columns)

    def ends(self, window: int) -> IntArray:
        """Return, for each column, the first column of its window and the one after it."""
        return self.network.windows[window : window + 2 * self.columns].reshape(-1, 2)

    def neighbors(self, point: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        for cell, windows in self.windows[self.cell(point)].items():
            yield from ((other, windows) for other in self.of_cell[cell] if other != point)

    def _differ(self, windows: tuple[int, ...]) -> bool:
        """Return whether these windows keep two points from having the same color."""
        return any(self.ends(window)[0, 0] == 0 < self.ends(window)[0, 1] for window in windows)

    def _partners(self) -> IntArray | None:
        if not self.variables or not all(own.cells[1:] for own in self.variables):
            return None
        pairs = self.network.column_of(np.vstack([own.values for own in self.variables]))
        partner = np.zeros(self.columns, np.int64)
        partner[pairs[:, 0]], partner[pairs[:, 1]] = pairs[:, 1], pairs[:, 0]
        is_matched = (partner[pairs] == pairs[:, ::-1]).all() and (pairs[:, 0] != pairs[:, 1]).all()
        return partner if is_matched else None

    def _rivals(self, variable: int) -> int:
        """Return, as a set of bits, the variables that cannot share a color with this one, or a pair of partners."""
        ways = defaultdict(set)
        for point in self.of(variable):
            for other, windows in self.neighbors(point):
                if self.differ(windows) and (self.partner is not None or point % 2 == other % 2 == 0):
                    ways[other // 2].add((point ^ other) % 2)
        return sum(1 << other for other, own in ways.items() if len(own) == 1 + (self.partner is not None))

    def cliques(self) -> Generator[float, None, list[list[int]]]:
        """Grow a clique of rivals from each of many variables, and return the different ones, the largest first."""
        rivals, found = [], set()
        for variable in range(len(self.variables)):
            rivals.append(self._rivals(variable))
            if variable % 256 == 255:
                yield 256 * 10 * CLIQUE_SECONDS * rivals[-1].bit_count()
        for seed in sorted(range(len(rivals)), key=lambda v: -rivals[v].bit_count())[:MOST_SEEDS]:
            clique, left, work = [seed], rivals[seed], 0
            while candidates := list(_bits(left)):
                clique.append(max(candidates, key=lambda v: (rivals[v] & left).bit_count()))
                left, work = left & rivals[clique[-1]], work + len(candidates)
            found.add(tuple(sorted(clique)))
            yield work * CLIQUE_SECONDS
        return [list(own) for own in sorted(found, key=lambda own: (-len(own), own))]

    def _table_of(self, palette: bytes, other: bytes, windows: tuple[int, ...]) -> bytes:
        ours, theirs = np.frombuffer(palette, np.int64), np.frombuffer(other, np.int64)
        ends = [self.ends(window)[ours] for window in windows]
        return bytes(np.any([(own[:, :1] <= theirs) & (theirs < own[:, 1:]) for own in ends], axis=0).tobytes())

    def twins(self, core: Sequence[int]) -> Iterator[tuple[int, int]]:
        """Yield points of which the first may be kept at or below the second, since their variables can trade values.

        The first lies earlier in the core than all else that the trade moves. So all these rules hold together for the
        coloring that is least in the order of the core.
        """
        inside = {point for variable in core for point in self.of(variable)}
        near = {p: {q: windows for q, windows in self.neighbors(p) if q in inside} for p in inside}
        alike = defaultdict(list)
        for variable in core:
            alike[frozenset([variable, *(q // 2 for p in self.of(variable) for q in near[p])])].append(variable)
        for group in alike.values():
            is_led = set[int]()
            for first, second in combinations(reversed(group), 2):
                if first not in is_led and (point := self._trade(second, first, near)) is not None:
                    is_led.add(first)
                    yield 2 * second, point

    def _trade(self, first: int, second: int, near: dict[int, dict[int, tuple[int, ...]]]) -> int | None:
        """Return the point of the second variable that takes the place of the first one's, if they can trade values."""

        def table(p: int, q: int) -> bytes | None:
            return (
                self._table(self.palette(p).tobytes(), self.palette(q).tobytes(), near[p][q]) if q in near[p] else None
            )

        ours, theirs = self.variables[first].values, self.variables[second].values
        for step in (1, -1) if ours.shape == theirs.shape else ():
            image = dict(zip(self.of(first), self.of(second)[::step], strict=True))
            image |= {q: p for p, q in image.items()}
            if set(map(tuple, ours.tolist())) == set(map(tuple, theirs[:, ::step].tolist())) and all(
                table(p, q) == table(image[p], image.get(q, q)) for p in image for q in near[p]
            ):
                return image[2 * first]
        return None


def _bits(members: int) -> Iterator[int]:
    while members:
        yield (lowest := members & -members).bit_length() - 1
        members ^= lowest
