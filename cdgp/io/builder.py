"""Every reader hands its edges to this builder, so loops, repeats and limits mean the same everywhere."""

from array import array
from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from cdgp.errors import InputError, agreeing, counted, notify, quoted
from cdgp.io.options import Options
from cdgp.io.relations import AS_POSED, EXACTLY, MORE_THAN, relation_of
from cdgp.io.restrictions import Restrictions
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, MAX_TOTAL_DEMAND, MAX_VERTICES, check_limit
from cdgp.problem.features import features_text
from cdgp.problem.instance import Instance, IntArray, Problem
from cdgp.problem.labeling import labeled
from cdgp.problem.numerals import whole_number
from cdgp.problem.objectives import SPAN, Objective
from cdgp.problem.relations import Listing, Relation, plain_relation, t_set, weight_of


class NoDemands(InputError):
    """Demands were asked for, and the files state none."""


class Builder:
    def __init__(self, file: str | None, options: Options) -> None:
        self.file, self.options = file, options
        self.problem: Problem | None = None
        """The problem that the file names."""
        self.max_color: int | None = None
        self.objective: Objective = SPAN
        """The objective that the file names."""
        self.listings: list[Listing] = []
        self.relax: tuple[str, ...] = ()
        self.keep: dict[int, list[tuple[int, int]]] = {}
        self.demand_weights: dict[int, int] = {}
        self.labeling: str | None = None
        self.start: tuple[tuple[int, ...], ...] | None = None
        self.numbers: dict[Hashable, int] = {}
        self.demands: dict[int, int] = {}
        self.loops: dict[int, int] = {}
        self.restrictions = Restrictions()
        self.account: list[str] = []
        """How the file was understood, for the formats that leave anything to understand."""
        self.units: dict[str, str] = {}
        """For each unit of distances and colors, a column that has it."""
        self.has_optional_demands = False
        """Whether the demands count only on request, as those of DIMACS do."""
        self.has_cell_table = False
        self.edge_file, self.edge_place = file, "line"
        """The file that lists the edges, and what their positions in it count."""
        self._relations = bytearray()
        self._rows = array("q")
        self._total_demand = 0

    @property
    def posed(self) -> Problem:
        return Problem(self.options.problem or self.problem or Problem.MINGEQ)

    def name_vertices(self, labels: Iterable[Hashable], count: int) -> None:
        self.numbers = dict(zip(labels, range(count), strict=True))
        if len(self.numbers) < count:
            raise InputError("two vertices have the same label")

    def vertex(self, label: Hashable) -> int:
        try:
            number = self.numbers.setdefault(label, len(self.numbers))
        except TypeError:
            raise InputError(f"{quoted(label)} cannot be a label: it is not hashable") from None
        if number == MAX_VERTICES:
            check_limit("the number of vertices", number + 1, MAX_VERTICES)
        return number

    def edge(self, u: int, v: int, distance: object, line: int, relation: object = None, weight: object = None) -> None:
        """Add an edge. A collection in place of the distance holds the forbidden differences."""
        if isinstance(distance, Relation | set | frozenset | list | tuple | range):
            if relation is not None and relation_of(relation) != AS_POSED:
                raise InputError("a set of forbidden differences takes no relation")
            self._listing(u, v, t_set(distance), weight)
            return
        d, code = whole_number(distance, "the distance", MAX_DISTANCE), AS_POSED
        if relation is not None:
            code = relation_of(relation)
            check_limit("the distance", d := d + (code == MORE_THAN), MAX_DISTANCE)
        if weight is not None:
            is_exact = code == EXACTLY or (code == AS_POSED and self.posed.is_equality)
            self._listing(u, v, plain_relation(d, is_exact), weight)
        elif u == v:
            self._loop(u, d, code)
        else:
            self._rows.extend((u, v, d, line) if u < v else (v, u, d, line))
            self._relations.append(code)
            self._check_room()

    def _listing(self, u: int, v: int, relation: Relation, weight: object) -> None:
        if u == v:
            raise InputError("a loop gives a vertex's separation, which is one distance and has no weight")
        self.listings.append(Listing(min(u, v), max(u, v), relation, None if weight is None else weight_of(weight)))
        check_limit("the number of edges", len(self.listings), MAX_EDGES)

    def edges(self, u: IntArray, v: IntArray, d: IntArray, lines: IntArray, relations: IntArray | None = None) -> None:
        """Add many edges. Their distances must be whole numbers within the limit."""
        codes = np.zeros(len(u), np.uint8) if relations is None else relations.astype(np.uint8)
        rows = np.column_stack([np.minimum(u, v), np.maximum(u, v), d + (codes == MORE_THAN), lines])
        if (is_loop := u == v).any():
            for (own, _, distance, line), code in zip(rows[is_loop].tolist(), codes[is_loop], strict=True):
                self._loop(own, distance, code, line)
            rows, codes = rows[~is_loop], codes[~is_loop]
        self._rows.frombytes(rows.tobytes())
        self._relations += codes.tobytes()
        self._check_room()

    def _loop(self, v: int, distance: int, code: int, line: int | None = None) -> None:
        if code == EXACTLY and distance and not self.posed.is_equality:
            cause = "a loop gives a vertex's separation, which is a least distance; it cannot have ="
            raise InputError(cause, line=line if self.edge_place == "line" else None)
        self.loops[v] = max(distance, self.loops.get(v, 0))

    def _check_room(self) -> None:
        if len(self._relations) > 2 * MAX_EDGES:
            raise InputError(f"more edges than the limit of {MAX_EDGES:,}, even if each is listed twice")

    def demand(self, v: int, count: object) -> None:
        wanted = self._wants_demands
        number = whole_number(count, "the demand", MAX_TOTAL_DEMAND if wanted else MAX_DISTANCE)
        if wanted and self.demands.get(v, number) != number:
            raise InputError(f"this vertex already has the demand {self.demands[v]}")
        self._total_demand += number - self.demands.get(v, 0)
        self.demands[v] = number
        if wanted:
            check_limit("the total demand", self._total_demand, MAX_TOTAL_DEMAND)

    def build(self, name: str) -> Instance:
        labels, (edges, exact_pairs) = tuple(self.numbers), self.merged_edges
        demands, separations = self._demands(len(labels))
        lists = self.restrictions.by_vertex(labels, demands)
        lists.update(exact_pairs=exact_pairs, max_color=self.max_color)
        instance = Instance(labels, edges, self.posed, name, demands, separations, **lists)
        instance = self._with_question(instance if self.labeling is None else labeled(instance, self.labeling))
        return instance if self.options.uniform is None else instance.with_uniform(self.options.uniform)

    def _with_question(self, plain: Instance) -> Instance:
        fields: dict[str, Any] = {"objective": self.objective, "relax": self.relax}
        if self.listings:
            listed = {own[:2] for own in self.listings}
            fields["listings"] = (*self.listings, *(own for own in plain.constraints() if own[:2] in listed))
        if self.keep:
            fields["keep"] = tuple(tuple(self.keep.get(v, ())) for v in range(plain.n))
        if self.demand_weights:
            fields["demand_weights"] = tuple(self.demand_weights.get(v, 1) for v in range(plain.n))
        instance = plain if fields == {"objective": SPAN, "relax": ()} else replace(plain, **fields)
        start = self.start and dict(zip(plain.labels, self.start, strict=True))
        return instance.posed(self.options.minimize, start=start or None)

    def notify(self, message: str) -> None:
        notify(f"{self.file}: {message}" if self.file else message)

    @cached_property
    def merged_edges(self) -> tuple[IntArray, IntArray | None]:
        """The edges with the largest distance of each pair, and the pairs that must differ exactly.

        An exact listing of a pair may not be shorter than another listing of it.
        """
        problem, place = self.posed, self.edge_place
        rows, codes = np.frombuffer(self._rows, np.int64).reshape(-1, 4), np.frombuffer(self._relations, np.uint8)
        if len(rows) == 0:
            return np.zeros((0, 3), np.int64), None
        pair = rows[:, 0] * MAX_VERTICES + rows[:, 1]
        order = np.argsort(pair)
        is_first, distances = np.diff(pair[order], prepend=-1) != 0, rows[:, 2].take(order)
        if np.diff(distances)[~is_first[1:]].any():
            # A message names the first listings of a pair, which takes the slower sort.
            distances = rows[:, 2].take(order := np.argsort(pair, kind="stable"))
        starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        check_limit("the number of edges", len(starts), MAX_EDGES)
        longest = np.maximum.reduceat(distances, starts) if len(starts) < len(rows) else distances
        is_exact = (codes <= EXACTLY if problem.is_equality else codes == EXACTLY)[order]

        def clash(shorter: int) -> tuple[str, int | None]:
            longer = np.flatnonzero((group == group[shorter]) & (distances == longest[group[shorter]]))[0]
            (u, v, d, line), (_, _, other, later) = rows[order[sorted((shorter, longer))]].tolist()
            labels = list(self.numbers)
            pair = f"the pair {quoted(labels[u])}-{quoted(labels[v])} has distance {d} at {place} {line}"
            return f"{pair} and {other} at {place} {later}", later if place == "line" else None

        shorter = np.flatnonzero(distances < longest[group] if self.options.uniform is None else [])
        if is_exact[shorter].any():
            text, line = clash(shorter[is_exact[shorter]][0])
            rule = f"under {problem}" if problem.is_equality else "with ="
            raise InputError(f"{text}; {rule} a pair has one distance", self.edge_file, line)
        if len(shorter):
            self.notify(f"{clash(shorter[0])[0]}; kept the larger ({len(shorter)} in all)")
        edges = rows.take(order[starts], axis=0)[:, :3]
        edges[:, 2] = longest
        return edges, edges[np.logical_or.reduceat(is_exact, starts), :2] if codes.any() else None

    @property
    def _wants_demands(self) -> bool:
        return self.options.reads_demands and not (self.options.demands == "auto" and self.has_optional_demands)

    def _demands(self, n: int) -> tuple[tuple[int, ...] | None, tuple[int, ...] | None]:
        asked, are_used = self.options.demands, self._wants_demands
        if asked is None:
            are_used &= bool(self.demands or self.loops) and not self.posed.is_equality
        elif asked == "auto":
            are_used &= bool(self.demands)
            if are_used and self.posed.is_equality:
                raise InputError(f"demands belong to mingeq, not to {self.posed}; --no-demands leaves them aside")
        elif asked and n and not (self.demands or self.has_cell_table):
            raise NoDemands("no demands found: they come from `n` lines, or from a column headed demand or TRX")
        if not are_used:
            if asked is not False and (self.demands or self.loops):
                ignored = f"{counted(len(self.loops), 'loop')} and {counted(len(self.demands), 'demand')}"
                use = ", which --demands turns on" if self.demands else ""
                self.notify(f"ignored {ignored}; they describe multicoloring{use}")
            return None, None
        if (lacking := n - len(self.demands)) and (self.demands or self.has_cell_table) and self.file:
            have = agreeing(lacking, "has", "have")
            self.notify(f"{lacking} of {counted(n, 'vertex')} {have} no demand; each gets one color")
        return tuple(self.demands.get(v, 1) for v in range(n)), tuple(self.loops.get(v, 1) for v in range(n))


def refuse_features(instance: Instance, holder: str, held: Collection[str] = ()) -> None:
    """Raise InputError if the format that `holder` names would lose one of the instance's features."""
    if lost := [feature for feature in instance.features if feature not in held]:
        raise InputError(f"{holder} cannot hold {features_text(lost)}; use .json")
    if instance.objective != SPAN:
        raise InputError(f"{holder} cannot hold the objective {instance.objective}; use .json, or pass --minimize span")
    if instance.listings or instance.demand_weights:
        notify(f"{holder} is written without the weights, which the span does not use; JSON holds them")
