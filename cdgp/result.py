"""What a run produced, and what it may claim."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from cdgp.instance import Problem

Coloring = dict[Hashable, Any]
"""Label to color; with demands, label to a sorted list of colors."""


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    ERROR = "error"


class Stop(StrEnum):
    """Why a run ended."""

    PROVEN = "proven"
    EXHAUSTED = "exhausted"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    REFUSED = "refused"
    CRASHED = "crashed"
    HUNG = "hung"
    MEMORY_LIMIT = "memory_limit"
    INVALID_COLORING = "invalid_coloring"
    FALSE_CLAIM = "false_claim"


class Progress(NamedTuple):
    seconds: float
    lower_bound: int | None
    span: int | None


class Constraint(NamedTuple):
    """By `kind`: "=" or ">=" with two vertices and their distance; "allowed", "blocked" or "fixed" with a vertex
    and its colors; "demand" with a vertex, its demand and its separation; or "max_color"."""

    kind: str
    vertices: tuple[Hashable, ...]
    values: tuple[int, ...]


@dataclass(frozen=True)
class Evidence:
    """The subgraph on `vertices` alone needs the lower bound, or has no coloring."""

    kind: str
    vertices: tuple[Hashable, ...]
    prices: tuple[float, ...] | None = None
    """For each of `vertices`, how many colors of the bound each color that it demands accounts for."""
    constraints: tuple[Constraint, ...] | None = None
    """Of a conflict: those that cannot hold together."""
    is_minimal: bool = False
    """Without any one of them the others can. False if the time ran out before that was known."""


@dataclass(frozen=True)
class Result:
    """`colors` has always passed the verifier; a coloring that did not is kept in `rejected`."""

    status: Status
    stop: Stop
    solver: str
    problem: Problem
    span: int | None = None
    lower_bound: int | None = None
    colors: Coloring | None = field(default=None, repr=False)
    seconds: float = 0.0
    setup_seconds: float = 0.0
    stats: Mapping[str, Any] = field(default_factory=dict, repr=False)
    message: str = ""
    evidence: Evidence | None = field(default=None, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    rejected: Coloring | None = field(default=None, repr=False)
    cpu_seconds: float | None = None
    """Of all threads and child processes. None in a result that was stored without it."""
    log: str = field(default="", repr=False)
    max_color: int | None = None
    """If given, only colorings within it counted, and `infeasible` says that there is none of those."""

    @property
    def proven(self) -> bool:
        """The run settled its instance: an optimum, infeasibility, or YES for `eq`."""
        return self.stop is Stop.PROVEN
