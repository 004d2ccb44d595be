"""The instance: a graph with a distance on each edge, and the problem posed on it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import InitVar, dataclass, field, replace
from enum import StrEnum
from functools import cache, cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cdgp.errors import InputError, counted, quoted
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, MAX_TOTAL_DEMAND, MAX_VERTICES, check_limit
from cdgp.problem.color_lists import Colors, Intervals, lists_by_vertex, palette_of
from cdgp.problem.features import FEATURES, features_text, largest_color
from cdgp.problem.notebook import ROWS_SHOWN, html_table
from cdgp.problem.numerals import whole_number
from cdgp.problem.objectives import COST, SPAN, Objective, objective_named
from cdgp.problem.relations import (
    Listing,
    canonical_listings,
    least_distance,
    plain_form,
    plain_relation,
    weight_of,
)

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from scipy.sparse import sparray, spmatrix

IntArray = NDArray[np.int64]
RELAXABLE = ("edges", "demands")
Coloring = dict[Hashable, Any]
"""Label to color; with demands, label to a sorted list of colors."""
PerVertex = Mapping[Any, int] | Sequence[int] | int
ColorsByVertex = Mapping[Any, Iterable[int] | int] | Iterable[int]


class Problem(StrEnum):
    """The question that is asked of a graph. Wherever one is expected, its value as a string works too.

    Attributes
    ----------
    EQ
        ``"eq"``: find any coloring in which the ends of each edge differ by exactly its distance.
    MINEQ
        ``"mineq"``: find such a coloring with the smallest span.
    MINGEQ
        ``"mingeq"``: find the smallest span at which the ends of each edge differ by at least its distance.
    """

    EQ = "eq"
    MINEQ = "mineq"
    MINGEQ = "mingeq"

    @classmethod
    def _missing_(cls, value: object) -> NoReturn:
        raise InputError(f"unknown problem {quoted(value)}; choose eq, mineq or mingeq")

    @property
    def is_equality(self) -> bool:
        """Whether the ends of an edge must differ by exactly its distance, as under ``eq`` and ``mineq``."""
        return self is not Problem.MINGEQ


class Labeling(NamedTuple):
    """The graph and the rule from which an instance's distances are derived.

    Attributes
    ----------
    rule : str
        The distances by hops, such as "2,1", or "radio".
    pairs : tuple of (int, int)
        The edges of the labeled graph, by vertex number.
    """

    rule: str
    pairs: tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A graph with a distance on each edge, and the problem that is posed on it.

    Build one with `read` or one of the ``from_*`` methods. An instance cannot be changed. Two instances are equal if
    they differ in their names at most.

    Attributes
    ----------
    labels : tuple
        The vertices. They are numbered from 0 in this order.
    edges : numpy.ndarray
        A row (u, v, d) for each edge, by vertex number, with u < v.
    problem : Problem
        The question to answer.
    name : str
        The name in studies and reports. No backend sees it.
    demands : tuple of int or None
        The number of colors that each vertex needs. None means one color for each.
    separations : tuple of int or None
        With demands, the least difference between two colors of the same vertex.
    derived_from : str or None
        The name of the instance that this one is a part or a uniform form of. A value that is published for that
        instance does not hold for this one.
    is_altered : bool
        Whether it differs from `derived_from` in more than its distances, as a part of it does.
    folder : str or None
        The name of the folder that it was read from, by which a report can group instances.
    files : tuple of str
        The paths of the files that it was read from, which `write` does not replace with it.
    exact_pairs : numpy.ndarray or None
        If not every edge has the problem's relation, the rows (u, v) of the edges that have "=". See `is_exact`.
    allowed : tuple or None
        For each vertex, the ascending colors that it may take, or None for any color.
    blocked : tuple or None
        For each vertex, the ascending colors that it may not take.
    fixed : tuple or None
        For each vertex, the ascending colors that it must have.
    max_color : int or None
        If given, only colorings within this color count.
    objective : str
        What is minimized: "span", "order" or "cost". See `posed`.
    listings : tuple of Listing
        All that is said of each pair that has a weight, or a set of forbidden differences. `edges` then holds the least
        distance that these imply together.
    relax : tuple of str
        Under ``cost``, which of "edges" and "demands" may be broken although they have no weight.
    keep : tuple or None
        Under ``cost``, for each vertex the pairs of a color to keep and the weight of losing it.
    demand_weights : tuple of int or None
        For each vertex, what an unserved color costs. None means 1.
    start : tuple or None
        For each vertex, its colors in a first plan, which is no part of the question.
    labeling : Labeling or None
        If ``--labeling`` derived the distances from a graph, its rule and the edges of that graph.

    Raises
    ------
    InputError
        If the fields do not agree with each other, or pass a limit on size.

    Examples
    --------
    >>> cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2)], name="path")
    Instance('path', mingeq, 3 vertices, 2 edges)
    """

    labels: tuple[Hashable, ...]
    edges: IntArray
    problem: Problem = Problem.MINGEQ
    name: str = "instance"
    demands: tuple[int, ...] | None = None
    separations: tuple[int, ...] | None = None
    derived_from: str | None = field(default=None, kw_only=True)
    is_altered: bool = field(default=False, kw_only=True)
    folder: str | None = field(default=None, kw_only=True)
    files: tuple[str, ...] = field(default=(), kw_only=True)
    exact_pairs: IntArray | None = field(default=None, kw_only=True)
    allowed: tuple[Colors | None, ...] | None = field(default=None, kw_only=True)
    blocked: tuple[Colors, ...] | None = field(default=None, kw_only=True)
    fixed: tuple[Colors, ...] | None = field(default=None, kw_only=True)
    max_color: int | None = field(default=None, kw_only=True)
    objective: Objective = field(default=SPAN, kw_only=True)
    listings: tuple[Listing, ...] = field(default=(), kw_only=True)
    relax: tuple[str, ...] = field(default=(), kw_only=True)
    keep: tuple[tuple[tuple[int, int], ...], ...] | None = field(default=None, kw_only=True)
    demand_weights: tuple[int, ...] | None = field(default=None, kw_only=True)
    start: tuple[tuple[int, ...], ...] | None = field(default=None, kw_only=True)
    labeling: Labeling | None = field(default=None, kw_only=True)
    # `replace` passes on no InitVar, so an instance with other edges does not inherit which copies can trade colors.
    _copy_counts: tuple[int, ...] | None = field(default=None, init=False)
    _interchangeable: InitVar[tuple[int, ...] | None] = field(default=None, kw_only=True)

    def __post_init__(self, _interchangeable: tuple[int, ...] | None) -> None:
        object.__setattr__(self, "_copy_counts", _interchangeable)
        check_limit("the number of vertices", len(self.labels), MAX_VERTICES)
        object.__setattr__(self, "labels", tuple(self.labels))
        object.__setattr__(self, "problem", Problem(self.problem))
        if len(set(self.labels)) != self.n:
            raise InputError("two vertices have the same label")
        object.__setattr__(self, "edges", _canonical_edges(self.edges, self.n))
        if self.demands is not None:
            object.__setattr__(self, "demands", tuple(self.demands))
            object.__setattr__(self, "separations", tuple(self.separations or (1,) * self.n))
        self._check_demands()
        object.__setattr__(self, "exact_pairs", self._canonical_exact_pairs())
        for kind, usual in (("allowed", None), ("blocked", ()), ("fixed", ())):
            object.__setattr__(self, kind, lists_by_vertex(getattr(self, kind), self.n, kind, usual))
        if any(len(own) > count for own, count in zip(self.fixed or (), self.demands or repeat(1), strict=False)):
            raise InputError("a vertex has more fixed colors than it needs")
        if self.max_color is not None:
            object.__setattr__(self, "max_color", largest_color(self.max_color))
        self._settle_listings()
        self._settle_objective()

    def _settle_listings(self) -> None:
        """Give each listed pair the edge that its listings imply together."""
        listings, unions = canonical_listings(self.listings, self.n)
        object.__setattr__(self, "listings", listings)
        if unions:
            listed = np.array([(u, v, least_distance(own)) for u, v, own, _ in unions], np.int64)
            is_exact = np.array([(plain_form(own.relation) or (0, False))[1] for own in unions])
            is_other = ~np.isin(self.edges[:, :2] @ (self.n, 1), listed[:, :2] @ (self.n, 1))
            exact = np.vstack([self.edges[is_other & self.is_exact], listed[is_exact]])[:, :2]
            object.__setattr__(self, "edges", _canonical_edges(np.vstack([self.edges[is_other], listed]), self.n))
            object.__setattr__(self, "exact_pairs", exact)
            object.__setattr__(self, "exact_pairs", self._canonical_exact_pairs())
            self.__dict__.pop("_is_exact_pair", None)

    def _settle_objective(self) -> None:
        object.__setattr__(self, "objective", objective_named(self.objective))
        if wrong := set(self.relax) - set(RELAXABLE):
            raise InputError(f"only edges and demands can be relaxed, not {quoted(min(map(str, wrong)))}")
        object.__setattr__(self, "relax", tuple(name for name in RELAXABLE if name in self.relax))
        for name in ("keep", "demand_weights", "start"):
            if getattr(self, name) is not None and len(getattr(self, name)) != self.n:
                raise InputError(f"`{name}` needs an entry for each vertex")
        if self.keep is not None:
            keep = tuple(tuple(sorted((largest_color(c), weight_of(w)) for c, w in own)) for own in self.keep)
            object.__setattr__(self, "keep", keep if any(keep) else None)
        weights = tuple(map(weight_of, self.demand_weights or ()))
        object.__setattr__(self, "demand_weights", weights if set(weights) - {1} else None)
        if (self.relax or self.keep) and self.objective != COST:
            raise InputError(f"--relax and --keep ask for the least cost, and not for the least {self.objective}")
        if self.problem is Problem.EQ and self.objective != SPAN:
            raise InputError(f"eq asks for any coloring; to minimize the {self.objective}, pose mineq")
        if "demands" in self.relax and self.demands is None:
            raise InputError("only an instance with demands can relax them")

    def _canonical_exact_pairs(self) -> IntArray | None:
        if self.exact_pairs is None:
            return None
        pairs = np.unique(np.sort(np.asarray(self.exact_pairs, np.int64).reshape(-1, 2), axis=1), axis=0)
        if not (np.isin(pairs @ (self.n, 1), self.edges[:, :2] @ (self.n, 1)).all() and (pairs < self.n).all()):
            raise InputError("`exact_pairs` names a pair that is no edge")
        pairs.flags.writeable = False
        return None if len(pairs) == (self.m if self.problem.is_equality else 0) else pairs

    def _check_demands(self) -> None:
        if self.demands is None or self.separations is None:
            if self.separations is not None:
                raise InputError("separations need demands")
            return
        if self.problem.is_equality:
            raise InputError(f"demands belong to mingeq, not to {self.problem}")
        for what, values in (("demand", self.demands), ("separation", self.separations)):
            if len(values) != self.n or any(type(value) is not int or value < 0 for value in values):
                raise InputError(f"each vertex needs one {what}, a whole number of 0 or more")
        check_limit("the total demand", sum(self.demands), MAX_TOTAL_DEMAND)
        check_limit("a separation", max(self.separations, default=0), MAX_DISTANCE)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.labels)

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.edges)

    @property
    def max_distance(self) -> int:
        """The longest distance of an edge, or 0 if there are no edges."""
        return int(self.edges[:, 2].max(initial=0))

    @property
    def is_exact(self) -> NDArray[np.bool_]:
        """For each edge, whether its ends must differ by exactly its distance."""
        return np.broadcast_to(self.problem.is_equality if self.exact_pairs is None else self._is_exact_pair, self.m)

    @cached_property
    def _is_exact_pair(self) -> NDArray[np.bool_]:
        return np.isin(self.edges[:, :2] @ (self.n, 1), np.asarray(self.exact_pairs) @ (self.n, 1))

    @property
    def features(self) -> tuple[str, ...]:
        """Those of "relations", "allowed", "blocked", "fixed", "max_color", "forbidden" and "unserved" that it has."""
        restrictions = self.exact_pairs, self.allowed, self.blocked, self.fixed, self.max_color
        values = *restrictions, self._has_forbidden or None, "demands" in self.relax or None
        return tuple(name for name, value in zip(FEATURES, values, strict=True) if value is not None)

    @cached_property
    def _has_forbidden(self) -> bool:
        listings = self.listings
        if self.objective != COST:
            listings, _ = canonical_listings((own._replace(weight=None) for own in listings), self.n)
        return any(plain_form(relation) is None for relation in {own.relation for own in listings})

    @property
    def asks_plain_span(self) -> bool:
        """Whether the objective is the span, and `edges` says all that is forbidden."""
        return self.objective == SPAN and not self._has_forbidden

    @property
    def _counts_changes(self) -> bool:
        """Whether the cost is just the number of colors to keep that are lost."""
        is_unweighted = all(weight == 1 for own in self.keep or () for _, weight in own)
        return bool(self.keep) and is_unweighted and not self.relax and all(own.weight is None for own in self.listings)

    def constraints(self) -> Iterator[Listing]:
        """List what the objective asks of each pair of vertices.

        Yields
        ------
        Listing
            Its weight is None if it must hold, as all must unless the objective is ``cost``.
        """
        listed, usual = {own[:2] for own in self.listings}, 1 if "edges" in self.relax else None
        relation = cache(plain_relation)
        for (u, v, d), is_exact in zip(self.edge_list(), self.is_exact.tolist(), strict=True):
            if (u, v) not in listed and (d or is_exact):
                yield Listing(u, v, relation(d, is_exact), usual)
        for own in self.listings:
            yield own._replace(weight=None if self.objective != COST else usual if own.weight is None else own.weight)

    @cached_property
    def _soft_listings(self) -> list[Listing]:
        return [own for own in self.constraints() if own.weight] if self.objective == COST else []

    @cached_property
    def _hard_part(self) -> Instance:
        """The instance with only what must hold, and with no weights."""
        if not (self.listings or self.keep or "edges" in self.relax):
            return self
        hard = [own for own in self.constraints() if own.weight is None]
        fields: dict[str, Any] = {"keep": None, "relax": tuple(set(self.relax) - {"edges"}), "exact_pairs": None}
        return replace(self, edges=self.edges[:0], listings=tuple(hard), **fields)

    def posed(
        self,
        minimize: str | None = None,
        *,
        relax: str | Iterable[str] = (),
        keep: Mapping[Any, Any] | None = None,
        forbid: Iterable[int] | str | None = None,
        max_color: int | None = None,
        start: Mapping[Any, Any] | None = None,
    ) -> Instance:
        """Return the same network under another question. What is not given stays as it is.

        Parameters
        ----------
        minimize : {"span", "order", "cost"}, optional
            The largest color, the number of distinct colors, or the summed weights of what a plan breaks. Under the
            first two every constraint is hard, and so is every color that the instance would keep.
        relax : str or iterable of str, optional
            "edges" lets a plan break any edge, and "demands" lets it leave colors unserved, each at its weight or else
            at 1. It implies ``cost``.
        keep : mapping, optional
            A running plan, by label. Each of its colors that a plan gives up costs 1, so it implies ``cost``. Without a
            largest color or allowed colors, the band ends at its span.
        forbid : iterable of int or str, optional
            Differences that no edge may have. They replace every edge's distance, and must include 0.
        max_color : int, optional
            If given, only colorings within it count.
        start : mapping, optional
            A first plan, by label. It does not change the question, and is passed over if it is not valid.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an argument is malformed, or if the arguments contradict each other.

        Examples
        --------
        >>> triangle = cdgp.Instance.from_edges([("a", "b"), ("b", "c"), ("a", "c")])
        >>> cdgp.solve(triangle.posed(forbid=[0, 1, 4, 5]), "sat").span
        7
        >>> cdgp.solve(triangle.posed(relax="edges", max_color=2), "sat").value
        1
        """
        from cdgp.problem.questions import posed

        return posed(self, minimize, relax, keep, forbid, max_color, start)

    @property
    def restricts_colors(self) -> bool:
        """Whether some colors are allowed, blocked or fixed. If so, a coloring can be neither shifted nor reflected."""
        return bool(self.allowed or self.blocked or self.fixed)

    def palette(self, v: int, max_color: int) -> Intervals:
        """Return the colors that a vertex may take.

        With demands, its fixed colors are among them. Without demands, a fixed color is the only one.

        Parameters
        ----------
        v : int
            The vertex, by number.
        max_color : int
            The largest color of interest.

        Returns
        -------
        list of (int, int)
            Ascending intervals, each as its first and its last color.
        """
        top, blocked = min(max_color, self.max_color or max_color), self.blocked[v] if self.blocked else ()
        listed = self.allowed[v] if self.allowed else None
        if self.fixed and self.fixed[v] and self.demands is None:
            listed = tuple(color for color in self.fixed[v] if listed is None or color in listed)
        return list(palette_of(listed, blocked, top))

    def edge_list(self) -> list[tuple[int, int, int]]:
        """Return the edges in plain Python integers.

        Returns
        -------
        list of (int, int, int)
            A triple (u, v, d) for each edge, by vertex number.
        """
        return list(zip(*self.edges.T.tolist(), strict=True))

    def with_problem(self, problem: Problem | str) -> Instance:
        """Return the same graph under another problem.

        Parameters
        ----------
        problem : Problem or str
            Every edge takes this problem's relation, unless the instance mixes relations. Then each edge keeps its own.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If the problem is unknown, or if it is one of equality and the instance has demands.
        """
        listings = self.listings
        if self.exact_pairs is None and all(plain_form(own.relation) for own in listings):
            is_exact = Problem(problem).is_equality
            listings = tuple(
                own._replace(relation=plain_relation(least_distance(own.relation), is_exact)) for own in listings
            )
        return replace(
            self,
            problem=Problem(problem),
            listings=listings,
            labeling=self.labeling if problem == self.problem else None,
        )

    def with_uniform(self, distance: int) -> Instance:
        """Return the uniform form, which is the same graph with one distance on every edge.

        Parameters
        ----------
        distance : int
            The distance. Under ``mingeq``, 1 gives classical graph coloring.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If the distance is not a whole number of 0 or more.
        """
        edges = self.edges.copy()
        edges[:, 2] = whole_number(distance, "the uniform distance", MAX_DISTANCE)
        if (edges == self.edges).all() and not self.listings:
            return self
        forms = ((own, plain_form(own.relation) or (0, False)) for own in self.listings)
        listings = tuple(own._replace(relation=plain_relation(int(distance), is_exact)) for own, (_, is_exact) in forms)
        is_altered = self.is_altered and self.derived_from == self.name
        return replace(
            self, edges=edges, listings=listings, derived_from=self.name, is_altered=is_altered, labeling=None
        )

    def subgraph(self, labels: Iterable[Hashable]) -> Instance:
        """Return the instance that some of the vertices induce, with their demands and lists of colors.

        Parameters
        ----------
        labels : iterable
            The vertices to keep.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If a label is not a vertex.
        """
        wanted = set(labels)
        kept = [v for v, label in enumerate(self.labels) if label in wanted]
        if len(kept) != len(wanted):
            raise InputError(f"{quoted(next(iter(wanted - set(self.labels))))} is not a vertex")
        names = "demands", "separations", "allowed", "blocked", "fixed", "keep", "demand_weights", "start"
        columns, place = {name: getattr(self, name) for name in names}, {v: i for i, v in enumerate(kept)}
        fields: dict[str, Any] = {name: tuple(values[v] for v in kept) for name, values in columns.items() if values}
        if self.exact_pairs is not None:
            fields["exact_pairs"] = induced_edges(self.edges[self.is_exact], self.n, kept)[:, :2]
        edges = induced_edges(self.edges, self.n, kept)
        inside = (own for own in self.listings if own.u in place and own.v in place)
        fields["listings"] = tuple(own._replace(u=place[own.u], v=place[own.v]) for own in inside)
        if len(kept) < self.n:
            fields |= {"derived_from": self.name, "is_altered": True, "labeling": None}
        return replace(self, labels=tuple(self.labels[v] for v in kept), edges=edges, folder=None, **fields)

    @staticmethod
    def from_edges(
        edges: Iterable[Sequence[Any]] | Mapping[Any, Any],
        problem: Problem | str = "mingeq",
        *,
        vertices: Iterable[Hashable] = (),
        name: str = "instance",
        uniform: int | None = None,
        demands: PerVertex | None = None,
        separations: PerVertex | None = None,
        allowed: ColorsByVertex | None = None,
        blocked: ColorsByVertex | None = None,
        fixed: Mapping[Any, Iterable[int] | int] | None = None,
        weights: Mapping[Any, int] | None = None,
        demand_weights: PerVertex | None = None,
    ) -> Instance:
        """Build an instance from its edges.

        Parameters
        ----------
        edges : iterable or mapping
            Each edge as (u, v, d), or as (u, v) for a distance of 1. In (u, v, d, relation), the relation "=", ">=" or
            ">" overrides the problem's. A mapping takes (u, v) to d. A set in place of d holds the forbidden
            differences of a T-coloring. A fifth entry is the edge's weight.
        problem : Problem or str, default "mingeq"
            The question to answer.
        vertices : iterable, optional
            Labels that come first, in this order. This also adds isolated vertices.
        name : str, default "instance"
            The name in studies and reports.
        uniform : int, optional
            A distance that replaces that of every edge.
        demands : mapping, sequence or int, optional
            The number of colors that a vertex needs: by label, in the order of the vertices, or one number for all.
        separations : mapping, sequence or int, optional
            The least difference between two colors of one vertex, in the same forms. The default is 1.
        allowed, blocked : mapping or iterable of int, optional
            The colors that a vertex may take, and those that it may not: by label, or one list for all vertices.
        fixed : mapping, optional
            The colors that a vertex must have, by label.
        weights : mapping, optional
            For some pairs (u, v), what breaking their edge costs under the objective ``cost``. The others stay hard.
        demand_weights : mapping, sequence or int, optional
            What each unserved color of a vertex costs, in the forms of `demands`. The default is 1.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an edge is malformed, if two listings of a pair contradict each other, or if a limit on size is passed.

        Examples
        --------
        >>> cells = cdgp.Instance.from_edges([("north", "south", 2)], demands={"north": 3}, separations=4)
        >>> cells.labels, cells.demands
        (('north', 'south'), (3, 1))
        """
        from cdgp.io.objects.edges import from_edges

        lists = {"allowed": allowed, "blocked": blocked, "fixed": fixed}
        return from_edges(
            edges, Problem(problem), vertices, name, uniform, demands, separations, lists, weights, demand_weights
        )

    @staticmethod
    def from_matrix(
        matrix: ArrayLike | sparray | spmatrix,
        problem: Problem | str = "mingeq",
        *,
        labels: Sequence[Hashable] | None = None,
        name: str = "instance",
        demands: PerVertex | None = None,
        separations: PerVertex | None = None,
    ) -> Instance:
        """Build an instance from a square matrix of distances.

        Parameters
        ----------
        matrix : array_like or scipy.sparse matrix
            The distances, where 0 means no edge. With demands, the diagonal gives the separations. If it is all zeros,
            they are 1, unless the matrix comes from `to_matrix`.
        problem : Problem or str, default "mingeq"
            The question to answer.
        labels : sequence, optional
            The label of each row.
        name : str, default "instance"
            The name in studies and reports.
        demands : mapping, sequence or int, optional
            As in `from_edges`.
        separations : mapping, sequence or int, optional
            As in `from_edges`. They override the diagonal.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If the matrix is not square, an entry is no distance, or a 0 among other separations leaves one open.

        Examples
        --------
        >>> cdgp.Instance.from_matrix([[0, 3, 0], [3, 0, 2], [0, 2, 0]]).edge_list()
        [(0, 1, 3), (1, 2, 2)]
        """
        from cdgp.io.objects.matrices import from_matrix

        return from_matrix(matrix, Problem(problem), labels, name, demands, separations)

    @staticmethod
    def from_frame(
        frame: pd.DataFrame,
        problem: Problem | str = "mingeq",
        *,
        name: str = "instance",
        demands: PerVertex | None = None,
        separations: PerVertex | None = None,
        columns: Mapping[Any, str] | None = None,
    ) -> Instance:
        """Build an instance from a pandas data frame, which means what the same table would mean as a file.

        Parameters
        ----------
        frame : pandas.DataFrame
            An edge list, or a matrix whose index and columns hold the same labels.
        problem : Problem or str, default "mingeq"
            The question to answer.
        name : str, default "instance"
            The name in studies and reports.
        demands, separations : mapping, sequence or int, optional
            As in `from_edges`.
        columns : mapping, optional
            Roles by heading, such as "distance" or "ignore", as in `read`.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If a value is malformed, or if the frame could be read in two ways.
        """
        from cdgp.io.objects.frames import from_frame

        return from_frame(frame, Problem(problem), name, demands, separations, columns)

    @staticmethod
    def from_networkx(
        graph: nx.Graph[Any],
        problem: Problem | str | None = None,
        *,
        weight: str | None = "weight",
        demands: PerVertex | None = None,
        separations: PerVertex | None = None,
        color_lists: bool | None = None,
        columns: Mapping[Any, str] | None = None,
    ) -> Instance:
        """Build an instance from a NetworkX graph.

        Parameters
        ----------
        graph : networkx.Graph
            The graph. The direction of its edges is ignored.
        problem : Problem or str, optional
            The question to answer. By default it is the graph's attribute ``problem``, or else "mingeq".
        weight : str or None, default "weight"
            The edge attribute that holds the distance. With None, every distance is 1. If no edge has "weight", the
            attributes get their roles as the columns of a table do.
        demands, separations : mapping, sequence or int, optional
            As in `from_edges`.
        color_lists : bool, optional
            Whether the node attributes ``allowed``, ``blocked`` and ``fixed`` are lists of colors. It is needed if the
            graph has any of them and does not come from `to_networkx`.
        columns : mapping, optional
            Roles for attributes by name, such as "demand" or "ignore", as in `read`.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If a distance is malformed or missing, if `weight` names an attribute that no edge has, or if an attribute
            may be a constraint and has no role.

        Examples
        --------
        >>> import networkx as nx
        >>> cdgp.solve(cdgp.Instance.from_networkx(nx.petersen_graph())).span
        3
        """
        from cdgp.io.objects.graphs import from_networkx

        return from_networkx(graph, problem, weight, demands, separations, color_lists, columns)

    def to_matrix(self) -> IntArray:
        """Return the symmetric matrix of distances.

        Returns
        -------
        numpy.ndarray
            It has 0 where there is no edge, and the separations on the diagonal. It does not hold the demands.

        Raises
        ------
        InputError
            If the instance has over 10,000 vertices, any of `features`, or an exact edge of distance 0.
        """
        from cdgp.io.objects.matrices import to_matrix

        return to_matrix(self)

    def to_frame(self) -> pd.DataFrame:
        """Return the instance as an edge list that `from_frame` reads back.

        Returns
        -------
        pandas.DataFrame
            A row for each edge, and rows that declare vertices with their demands and lists of colors.
        """
        from cdgp.io.objects.frames import to_frame

        return to_frame(self)

    def to_networkx(self, *, weight: str = "weight") -> nx.Graph[Any]:
        """Return the instance as a graph that `from_networkx` reads back.

        Parameters
        ----------
        weight : str, default "weight"
            The edge attribute that gets the distance.

        Returns
        -------
        networkx.Graph
            Demands, separations and lists of colors are node attributes.

        Raises
        ------
        InputError
            If the instance has a largest color, which a graph cannot hold.
        """
        from cdgp.io.objects.graphs import to_networkx

        return to_networkx(self, weight)

    def _restrictions(self) -> tuple[object, ...]:
        exact = None if self.exact_pairs is None else self.exact_pairs.tobytes()
        question = self.objective, self.listings, self.relax, self.keep, self.demand_weights
        return exact, self.allowed, self.blocked, self.fixed, self.max_color, *question

    def _content(self) -> tuple[object, ...]:
        return self.labels, self.edges.tobytes(), self.problem, self.demands, self.separations, *self._restrictions()

    def __eq__(self, other: object) -> bool:
        """Instances are equal when all but their names are."""
        return isinstance(other, Instance) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling drops the flag that keeps a backend from editing what it is verified against.
        for array in (value for value in state.values() if isinstance(value, np.ndarray)):
            array.flags.writeable = False
        self.__dict__.update(state)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.problem}, {counted(self.n, 'vertex')}, {counted(self.m, 'edge')})"

    def _repr_html_(self) -> str:
        facts = [str(self.problem), counted(self.n, "vertex"), counted(self.m, "edge")]
        facts += [] if self.demands is None else [f"total demand {sum(self.demands)}"]
        facts += [] if self.objective == SPAN else [f"least {self.objective}"]
        facts += [f"with {features_text(self.features)}"] if self.features else []
        edges = zip(self.edges[:ROWS_SHOWN].tolist(), self.is_exact, strict=False)
        rows = [(self.labels[u], self.labels[v], f"{'=' if is_exact else '≥'} {d}") for (u, v, d), is_exact in edges]
        return html_table(f"{self.name}: {', '.join(facts)}", ("from", "to", "distance"), rows, self.m - len(rows))


def capped(instance: Instance, max_color: int | None) -> Instance:
    return instance if max_color in (None, instance.max_color) else replace(instance, max_color=max_color)


def uncapped(instance: Instance) -> Instance:
    return instance if instance.max_color is None else replace(instance, max_color=None)


def induced_edges(edges: IntArray, n: int, vertices: Sequence[int] | IntArray) -> IntArray:
    """Return the edges among `vertices`, with each vertex renumbered by its position in that list."""
    position = np.full(n, -1, np.int64)
    position[np.asarray(vertices, np.int64)] = np.arange(len(vertices))
    renumbered = np.column_stack([position[edges[:, 0]], position[edges[:, 1]], edges[:, 2]])
    return np.ascontiguousarray(renumbered[(renumbered[:, 0] >= 0) & (renumbered[:, 1] >= 0)])


def _are_canonical(edges: IntArray, n: int) -> bool:
    """Return whether these are the edges of another instance, which need no second sort and no copy."""
    u, v, d = edges.reshape(-1, 3).T
    is_in_range = ((u >= 0) & (u < v) & (v < n) & (d >= 0) & (d <= MAX_DISTANCE)).all()
    return bool(edges.ndim == 2 and len(u) <= MAX_EDGES and is_in_range and (np.diff(u * n + v) > 0).all())


def _canonical_edges(rows: ArrayLike, n: int) -> IntArray:
    given = np.asarray(rows)
    if given.size and (given.dtype.kind not in "iu" or given.ndim != 2 or given.shape[1] != 3):
        raise InputError("edges must be rows of three integers; Instance.from_edges takes other forms")
    if given.dtype == np.int64 and not given.flags.writeable and given.base is None and _are_canonical(given, n):
        return given
    edges = given.astype(np.int64).reshape(-1, 3)
    check_limit("the number of edges", len(edges), MAX_EDGES)
    check_limit("a distance", int(edges[:, 2].max(initial=0)), MAX_DISTANCE)
    edges[:, 0], edges[:, 1] = np.minimum(edges[:, 0], edges[:, 1]), np.maximum(edges[:, 0], edges[:, 1])
    if (edges < 0).any() or (edges[:, 1] >= n).any():
        raise InputError("an edge has a negative distance or a vertex out of range")
    pairs = edges[:, 0] * n + edges[:, 1]
    order = np.argsort(pairs, kind="stable")
    if (edges[:, 0] == edges[:, 1]).any() or (np.diff(pairs[order]) == 0).any():
        raise InputError("edges must hold no loop and no pair twice; Instance.from_edges takes those")
    edges = edges.take(order, axis=0)
    edges.flags.writeable = False
    return edges
