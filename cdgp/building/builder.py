"""Every reader hands its edges to this builder, so loops, repeats and limits mean the same everywhere."""

from array import array
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from cdgp.building.relations import relation_of
from cdgp.building.restrictions import Restrictions
from cdgp.errors import InputError, agreeing, counted, notify, quoted
from cdgp.instance import Instance, IntArray, Problem
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, MAX_TOTAL_DEMAND, MAX_VERTICES, check_limit
from cdgp.numerals import whole_number

_AS_POSED, _EXACTLY, _AT_LEAST = range(3)


@dataclass(frozen=True)
class Posing:
    """The problem that the user wants posed. `demands` is None to keep them exactly when there are some."""

    problem: Problem | None = None
    uniform: int | None = None
    demands: bool | None = False
    amend: Callable[["Builder"], None] | None = None
    """Adds what is known from elsewhere, once the vertices have their final labels."""


class Builder:
    def __init__(self, file: str | None, posing: Posing, place: str = "line") -> None:
        self.file = file
        self.posing = posing
        self.problem: Problem | None = None
        """The problem that the file names."""
        self.numbers: dict[Hashable, int] = {}
        self.demands: dict[int, int] = {}
        self.loops: dict[int, int] = {}
        self.restrictions = Restrictions()
        self.may_lack_demands = False
        """What could have passed for the demands was read as something else, and the user was told so."""
        self.edge_file = file
        """The one that the lines of the edges are in."""
        self._place = place
        self._relations = bytearray()
        self._rows = array("q")
        self._total_demand = 0
        self._said: set[str] = set()

    @property
    def posed(self) -> Problem:
        return self.posing.problem or self.problem or Problem.MINGEQ

    def vertex(self, label: Hashable) -> int:
        try:
            number = self.numbers.setdefault(label, len(self.numbers))
        except TypeError:
            raise InputError(f"{quoted(label)} cannot be a label: it is not hashable") from None
        if number == MAX_VERTICES:
            check_limit("the number of vertices", number + 1, MAX_VERTICES)
        return number

    def edge(self, u: int, v: int, distance: object, line: int, relation: object = None) -> None:
        d, code = whole_number(distance, "the distance", MAX_DISTANCE), _AS_POSED
        if relation is not None:
            symbol = relation_of(relation)
            d, code = d + (symbol == ">"), _EXACTLY if symbol == "=" else _AT_LEAST
            check_limit("the distance", d, MAX_DISTANCE)
        if u == v:
            if code == _EXACTLY and d and not self.posed.is_equality:
                raise InputError("a loop gives a vertex's separation, which is a least distance; it cannot have =")
            self.loops[u] = max(d, self.loops.get(u, 0))
            return
        self._rows.extend((u, v, d, line) if u < v else (v, u, d, line))
        self._relations.append(code)
        if self.room_for_edges < 0:
            raise InputError(f"more edges than the limit of {MAX_EDGES:,}, even if each is listed twice")

    @property
    def room_for_edges(self) -> int:
        return 2 * MAX_EDGES - len(self._relations)

    def edges(self, u: IntArray, v: IntArray, distance: IntArray, first_line: int) -> None:
        """Add edges from lines in a row. There must be room for them, and their distances must be within the limit."""
        rows = np.column_stack([np.minimum(u, v), np.maximum(u, v), distance, first_line + np.arange(len(u))])
        if (is_loop := u == v).any():
            for own, _, d, line in rows[is_loop].tolist():
                self.edge(own, own, d, line)
            rows = rows[~is_loop]
        self._rows.frombytes(rows.tobytes())
        self._relations += bytes([_AS_POSED]) * len(rows)

    def demand(self, v: int, count: object) -> None:
        wanted = self.posing.demands is not False
        number = whole_number(count, "the demand", MAX_TOTAL_DEMAND if wanted else MAX_DISTANCE)
        if wanted and self.demands.get(v, number) != number:
            raise InputError(f"this vertex already has the demand {self.demands[v]}")
        self._total_demand += number - self.demands.get(v, 0)
        self.demands[v] = number
        if wanted:
            check_limit("the total demand", self._total_demand, MAX_TOTAL_DEMAND)

    def renumber(self, new_number: IntArray) -> None:
        """Give vertex v the number new_number[v]; vertices that share one are merged."""
        rows = np.frombuffer(self._rows, np.int64).reshape(-1, 4)
        rows[:, :2] = np.sort(new_number[rows[:, :2]], axis=1)
        demands, self.demands, self._total_demand = self.demands, {}, 0
        for v, count in demands.items():
            self.demand(int(new_number[v]), count)
        self.loops = {int(new_number[v]): d for v, d in sorted(self.loops.items(), key=lambda loop: loop[1])}
        is_loop = rows[:, 0] == rows[:, 1]
        if is_loop.any():
            for v, _, d, _ in rows[is_loop].tolist():
                self.loops[v] = max(d, self.loops.get(v, 0))
            self._rows = array("q", rows[~is_loop].tobytes())
            self._relations = bytearray(np.frombuffer(self._relations, np.uint8)[~is_loop])
        self.restrictions.renumber(new_number)

    def build(self, name: str, labels: Sequence[Hashable] | None = None) -> Instance:
        labels, problem = tuple(self.numbers if labels is None else labels), self.posed
        try:
            edges, exact_pairs = self._merged_edges(labels, problem)
        except InputError as error:
            raise error.locate(self.edge_file) from None
        try:
            if self.posing.amend is not None:
                self.numbers = {label: v for v, label in enumerate(labels)}
                self.posing.amend(self)
            demands, separations = self._demands(len(labels), problem)
            lists = self.restrictions.by_vertex(labels, demands)
            instance = Instance(labels, edges, problem, name, demands, separations, exact_pairs=exact_pairs, **lists)
        except InputError as error:
            raise error.locate(self.file) from None
        return instance if self.posing.uniform is None else instance.with_uniform(self.posing.uniform)

    def notify(self, message: str) -> None:
        notify(f"{self.file}: {message}" if self.file else message)

    def notify_once(self, message: str, table: str | None = None) -> None:
        message = message if table is None else f"in {table}, {message}"
        if message not in self._said:
            self._said.add(message)
            self.notify(message)

    def _merged_edges(self, labels: Sequence[Hashable], problem: Problem) -> tuple[IntArray, IntArray | None]:
        """Merge duplicate edges, keeping the largest distance. Returns the edges and the pairs that must differ
        exactly.

        An exact listing of a pair may not be shorter than another listing of it.
        """
        rows, codes = np.frombuffer(self._rows, np.int64).reshape(-1, 4), np.frombuffer(self._relations, np.uint8)
        if len(rows) == 0:
            return np.zeros((0, 3), np.int64), None
        pair = rows[:, 0] * len(labels) + rows[:, 1]
        order = np.argsort(pair)
        is_first, distances = np.diff(pair[order], prepend=-1) != 0, rows[:, 2].take(order)
        if np.diff(distances)[~is_first[1:]].any():
            # A message names the first listings of a pair, which takes the slower sort.
            distances = rows[:, 2].take(order := np.argsort(pair, kind="stable"))
        starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        check_limit("the number of edges", len(starts), MAX_EDGES)
        longest = np.maximum.reduceat(distances, starts) if len(starts) < len(rows) else distances
        is_exact = (codes != _AT_LEAST if problem.is_equality else codes == _EXACTLY)[order]

        def clash(shorter: int) -> tuple[str, int | None]:
            longer = np.flatnonzero((group == group[shorter]) & (distances == longest[group[shorter]]))[0]
            (u, v, d, line), (_, _, other, later) = rows[order[sorted((shorter, longer))]].tolist()
            pair = f"the pair {quoted(labels[u])}-{quoted(labels[v])} has distance {d} at {self._place} {line}"
            return f"{pair} and {other} at {self._place} {later}", later if self._place == "line" else None

        shorter = np.flatnonzero(distances < longest[group] if self.posing.uniform is None else [])
        if is_exact[shorter].any():
            text, line = clash(shorter[is_exact[shorter]][0])
            rule = f"under {problem}" if problem.is_equality else "with ="
            raise InputError(f"{text}; {rule} a pair has one distance", line=line)
        if len(shorter):
            self.notify(f"{clash(shorter[0])[0]}; kept the larger ({len(shorter)} in all)")
        edges = rows.take(order[starts], axis=0)[:, :3]
        edges[:, 2] = longest
        return edges, edges[np.logical_or.reduceat(is_exact, starts), :2] if codes.any() else None

    def _demands(self, n: int, problem: Problem) -> tuple[tuple[int, ...] | None, tuple[int, ...] | None]:
        wanted = self.posing.demands
        if wanted is None:
            wanted = bool(self.demands or self.loops) and not problem.is_equality
        elif wanted and not self.demands and n and not self.may_lack_demands:
            raise InputError(
                "no demands found: they come from `n` lines, or from a column headed demand, TRX or channels; "
                "--column HEADING=demand names another"
            )
        if not wanted:
            if self.demands or self.loops:
                flag = "--demands" if self.file else "the `demands` argument"
                self.notify(
                    f"ignored {counted(len(self.loops), 'loop')} and {counted(len(self.demands), 'demand')}; "
                    f"they describe multicoloring, which {flag} turns on"
                )
            return None, None
        if (self.demands or self.may_lack_demands) and len(self.demands) < n and self.file:
            lacking = n - len(self.demands)
            self.notify(
                f"{lacking} of {counted(n, 'vertex')} {agreeing(lacking, 'has', 'have')} no demand; each gets one color"
            )
        return tuple(self.demands.get(v, 1) for v in range(n)), tuple(self.loops.get(v, 1) for v in range(n))
