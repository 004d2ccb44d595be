"""The instance: a graph with a distance on each edge, and the problem posed on it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cdgp.errors import InputError, quoted
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, MAX_TOTAL_DEMAND, MAX_VERTICES, check_limit
from cdgp.numerals import whole_number

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from scipy.sparse import sparray, spmatrix

IntArray = NDArray[np.int64]
PerVertex = Mapping[Any, int] | Sequence[int] | int


class Problem(StrEnum):
    EQ = "eq"
    MINEQ = "mineq"
    MINGEQ = "mingeq"

    @classmethod
    def _missing_(cls, value: object) -> NoReturn:
        raise InputError(f"unknown problem {quoted(value)}; choose eq, mineq or mingeq")

    @property
    def is_equality(self) -> bool:
        return self is not Problem.MINGEQ


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Vertices are numbered from 0 in the order of `labels`; each row of `edges` is (u, v, d), u < v.

    With `demands`, vertex v needs demands[v] colors that lie at least separations[v] apart.
    Build one with `cdgp.read` or a `from_*` method.
    """

    labels: tuple[Hashable, ...]
    edges: IntArray
    problem: Problem = Problem.MINGEQ
    name: str = "instance"
    demands: tuple[int, ...] | None = None
    separations: tuple[int, ...] | None = None
    derived_from: str | None = field(default=None, kw_only=True)
    """The name of the instance that this one is a part or a uniform form of, whose published optimum it lacks."""
    folder: str | None = field(default=None, kw_only=True)
    """The name of the folder that it was read from, by which a report can group instances."""

    def __post_init__(self) -> None:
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
        return len(self.labels)

    @property
    def m(self) -> int:
        return len(self.edges)

    @property
    def max_distance(self) -> int:
        return int(self.edges[:, 2].max(initial=0))

    def edge_list(self) -> list[tuple[int, int, int]]:
        """The edges as (u, v, d) in plain ints, by vertex number."""
        return list(zip(*self.edges.T.tolist(), strict=True))

    def with_problem(self, problem: Problem | str) -> Instance:
        return replace(self, problem=Problem(problem))

    def with_uniform(self, distance: int) -> Instance:
        """The uniform form: the same graph with this distance on every edge."""
        edges = self.edges.copy()
        edges[:, 2] = whole_number(distance, "the uniform distance", MAX_DISTANCE)
        return self if (edges == self.edges).all() else replace(self, edges=edges, derived_from=self.name)

    def subgraph(self, labels: Iterable[Hashable]) -> Instance:
        """The instance induced by these vertices."""
        wanted = set(labels)
        kept = [v for v, label in enumerate(self.labels) if label in wanted]
        if len(kept) != len(wanted):
            raise InputError(f"{quoted(next(iter(wanted - set(self.labels))))} is not a vertex")
        demands, separations = (
            None if values is None else tuple(values[v] for v in kept) for values in (self.demands, self.separations)
        )
        edges = induced_edges(self.edges, self.n, kept)
        origin = self.derived_from if len(kept) == self.n else self.name
        names = tuple(self.labels[v] for v in kept)
        return Instance(names, edges, self.problem, self.name, demands, separations, derived_from=origin)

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
    ) -> Instance:
        """From (u, v, d), from (u, v), which means d = 1, or from a mapping of (u, v) to d.

        `vertices` adds isolated ones and sets the order.
        """
        from cdgp.objects import from_edges

        return from_edges(edges, Problem(problem), vertices, name, uniform, demands, separations)

    @staticmethod
    def from_matrix(
        matrix: ArrayLike | sparray | spmatrix,
        problem: Problem | str = "mingeq",
        *,
        labels: Sequence[Hashable] | None = None,
        name: str = "instance",
        demands: PerVertex | None = None,
    ) -> Instance:
        """From a dense or sparse matrix, where 0 is no edge. With demands, the diagonal gives the separations."""
        from cdgp.objects import from_matrix

        return from_matrix(matrix, Problem(problem), labels, name, demands)

    @staticmethod
    def from_frame(
        frame: pd.DataFrame,
        problem: Problem | str = "mingeq",
        *,
        name: str = "instance",
        demands: PerVertex | None = None,
        separations: PerVertex | None = None,
    ) -> Instance:
        """From an edge list, or from a matrix whose index and columns hold the same labels."""
        from cdgp.frames import from_frame

        return from_frame(frame, Problem(problem), name, demands, separations)

    @staticmethod
    def from_networkx(
        graph: nx.Graph[Any],
        problem: Problem | str | None = None,
        *,
        weight: str | None = "weight",
        demands: PerVertex | None = None,
        separations: PerVertex | None = None,
    ) -> Instance:
        """From a NetworkX graph; an edge without the `weight` attribute has distance 1, as all have with None.

        If no edge has "weight", an attribute named like a distance takes its place, with a notice.
        """
        from cdgp.networks import from_networkx

        return from_networkx(graph, problem, weight, demands, separations)

    def to_matrix(self) -> IntArray:
        from cdgp.objects import to_matrix

        return to_matrix(self)

    def to_frame(self) -> pd.DataFrame:
        from cdgp.frames import to_frame

        return to_frame(self)

    def to_networkx(self, *, weight: str = "weight") -> nx.Graph[Any]:
        from cdgp.networks import to_networkx

        return to_networkx(self, weight)

    def _content(self) -> tuple[object, ...]:
        return self.labels, self.edges.tobytes(), self.problem, self.demands, self.separations

    def __eq__(self, other: object) -> bool:
        """Instances are equal when all but their names are."""
        return isinstance(other, Instance) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling drops the flag that keeps a backend from editing what it is verified against.
        state["edges"].flags.writeable = False
        self.__dict__.update(state)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.problem}, {self.n} vertices, {self.m} edges)"


def induced_edges(edges: IntArray, n: int, vertices: Sequence[int] | IntArray) -> IntArray:
    """The edges among `vertices`, renumbered by position in it."""
    position = np.full(n, -1, np.int64)
    position[np.asarray(vertices, np.int64)] = np.arange(len(vertices))
    renumbered = np.column_stack([position[edges[:, 0]], position[edges[:, 1]], edges[:, 2]])
    return np.ascontiguousarray(renumbered[(renumbered[:, 0] >= 0) & (renumbered[:, 1] >= 0)])


def _canonical_edges(rows: ArrayLike, n: int) -> IntArray:
    given = np.asarray(rows)
    if given.size and (given.dtype.kind not in "iu" or given.ndim != 2 or given.shape[1] != 3):
        raise InputError("edges must be rows of three integers; Instance.from_edges takes other forms")
    edges = given.astype(np.int64).reshape(-1, 3)
    check_limit("the number of edges", len(edges), MAX_EDGES)
    check_limit("a distance", int(edges[:, 2].max(initial=0)), MAX_DISTANCE)
    edges[:, :2].sort(axis=1)
    if (edges < 0).any() or (edges[:, 1] >= n).any():
        raise InputError("an edge has a negative distance or a vertex out of range")
    pairs = edges[:, 0] * n + edges[:, 1]
    order = np.argsort(pairs, kind="stable")
    if (edges[:, 0] == edges[:, 1]).any() or (np.diff(pairs[order]) == 0).any():
        raise InputError("edges must hold no loop and no pair twice; Instance.from_edges takes those")
    edges = edges[order]
    edges.flags.writeable = False
    return edges
