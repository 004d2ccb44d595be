"""What a run produced, and what it may claim."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import islice
from typing import Any, NamedTuple

from cdgp.problem.costs import Payment
from cdgp.problem.instance import Coloring, Problem
from cdgp.problem.notebook import ROWS_SHOWN, html_table


class Status(StrEnum):
    """What a run has established about its instance.

    Attributes
    ----------
    OPTIMAL
        A verified coloring has a value that equals a proven lower bound.
    FEASIBLE
        There is a verified coloring. Under ``eq`` that settles the instance.
    INFEASIBLE
        It is proven that no coloring exists, or none within the largest color.
    UNKNOWN
        There is no coloring and no proof.
    ERROR
        The backend failed.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    ERROR = "error"


class Stop(StrEnum):
    """Why a run ended.

    Attributes
    ----------
    PROVEN
        The instance is settled.
    EXHAUSTED
        An inexact search finished, or an option stopped an exact one early.
    TIME_LIMIT
        The time ran out.
    TARGET
        A coloring reached the target.
    INTERRUPTED
        The user pressed Ctrl-C.
    REFUSED
        The backend does not take this problem, one of its features, or a model of its size.
    CRASHED
        The backend raised an exception, or its process died.
    HUNG
        The backend was still running well past the time limit.
    MEMORY_LIMIT
        The run needed more memory than it was allowed.
    INVALID_COLORING
        The backend reported a coloring that the verifier rejects.
    FALSE_CLAIM
        The backend claimed something that its own coloring disproves.
    """

    PROVEN = "proven"
    EXHAUSTED = "exhausted"
    TIME_LIMIT = "time_limit"
    TARGET = "target"
    INTERRUPTED = "interrupted"
    REFUSED = "refused"
    CRASHED = "crashed"
    HUNG = "hung"
    MEMORY_LIMIT = "memory_limit"
    INVALID_COLORING = "invalid_coloring"
    FALSE_CLAIM = "false_claim"


class Progress(NamedTuple):
    """The bounds of a run at a moment when one of them improved.

    Attributes
    ----------
    seconds : float
        The time since the run began.
    lower_bound : int or None
        The best lower bound so far.
    value : int or None
        The value of the best coloring so far, under the instance's objective.
    """

    seconds: float
    lower_bound: int | None
    value: int | None

    @property
    def span(self) -> int | None:
        """The value, by the name that it has when the span is minimized."""
        return self.value


class Incumbent(NamedTuple):
    """A coloring that was the best of its run for a while.

    Attributes
    ----------
    seconds : float
        The time at which it was found, or at which it was handed over if `is_timed` is false.
    value : int
        Its value under the instance's objective.
    found_by : str or None
        "backend", "greedy" for the start that cdgp gives to a model-based backend, or "start" for the user's first
        plan. It is None in a run that was stored without this record.
    is_timed : bool
        Whether it is known when the coloring was found.
    """

    seconds: float
    value: int
    found_by: str | None = "backend"
    is_timed: bool = True

    @property
    def span(self) -> int:
        """The value, by the name that it has when the span is minimized."""
        return self.value


class Constraint(NamedTuple):
    """One constraint of an instance, as a conflict names it.

    Attributes
    ----------
    kind : str
        One of "=", ">=", "allowed", "blocked", "fixed", "demand" and "max_color".
    vertices : tuple
        The labels of the two ends for a relation, none for "max_color", and otherwise one.
    values : tuple of int
        The distance of a relation, the colors of a list, the demand and the separation, or the largest color.
    """

    kind: str
    vertices: tuple[Hashable, ...]
    values: tuple[int, ...]


@dataclass(frozen=True)
class Evidence:
    """A subgraph that alone needs the lower bound, or that alone has no coloring.

    Attributes
    ----------
    kind : str
        What sort of subgraph it is, such as "clique", "core", "odd cycle", "prices" or "conflict".
    vertices : tuple
        The labels of its vertices.
    prices : tuple of float or None
        For each vertex, how many colors of the bound each color that it demands accounts for.
    constraints : tuple of Constraint or None
        For a conflict, the constraints that cannot hold together.
    is_minimal : bool
        Whether the conflict disappears if any one constraint is dropped. It is False if the time ran out before that
        was known.
    band : tuple of (int, int) or None
        Under lists of colors, the band that the vertices with a price must share: from the lowest color that one of
        them may take, up to the lower bound.
    """

    kind: str
    vertices: tuple[Hashable, ...]
    prices: tuple[float, ...] | None = None
    constraints: tuple[Constraint, ...] | None = None
    is_minimal: bool = False
    band: tuple[int, int] | None = None


@dataclass(frozen=True)
class Result:
    """The outcome of one run of one backend on one instance.

    Attributes
    ----------
    status : Status
        What the run has established.
    stop : Stop
        Why it ended.
    solver : str
        The backend's title, which includes its options.
    problem : Problem
        The problem that was solved.
    span : int or None
        The largest color of the best coloring.
    lower_bound : int or None
        The best lower bound on `value` that the backend claims.
    colors : dict or None
        The best coloring, which has passed the verifier. It maps each label to its color, or with demands to a sorted
        list of colors.
    seconds : float
        The wall time of building the model and searching.
    setup_seconds : float
        The time of imports and compilation, which does not count against the time limit.
    stats : mapping
        The backend's own counters.
    message : str
        The cause of a failure or a refusal.
    evidence : Evidence or None
        The subgraph that forces the lower bound or the infeasibility, if the backend names one.
    history : tuple of Progress
        The bounds over time.
    rejected : dict or None
        A coloring that the backend reported and the verifier rejected.
    cpu_seconds : float or None
        CPU time, summed over all threads and child processes. It is None in a result that was stored without it.
    log : str
        What the backend logged, up to 8,000 characters, or a million under the option ``log``.
    max_color : int or None
        If given, only colorings within it counted, and ``infeasible`` says that there is none of those.
    incumbents : tuple of Incumbent or None
        Each better coloring in turn, with who found it. It is None in a result that was stored without them.
    proof_seconds : float or None
        The time at which the instance was settled, which may be before the backend returned. It is None without a
        proof, and in a result that was stored without it.
    has_demands : bool or None
        Whether each vertex had to get its demand of colors. It is None in a result that was stored without this.
    objective : str
        What was minimized: "span", "order" or "cost".
    value : int or None
        The value of the best coloring under that objective.
    terms : tuple of str
        Those of "relax edges", "relax demands", "keep", "forbid" and "labeling RULE" that were part of the question.
    payments : tuple of Payment
        Under ``cost``, what the best coloring breaks, moves and leaves unserved.
    target : int or None
        The value at which the run was to end, if it had one.
    """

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
    log: str = field(default="", repr=False)
    max_color: int | None = None
    incumbents: tuple[Incumbent, ...] | None = field(default=None, repr=False)
    proof_seconds: float | None = field(default=None, repr=False)
    has_demands: bool | None = field(default=None, repr=False)
    objective: str = "span"
    value: int | None = None
    terms: tuple[str, ...] = field(default=(), repr=False)
    payments: tuple[Payment, ...] = field(default=(), repr=False)
    target: int | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.objective == "span":
            object.__setattr__(self, "value", self.span)

    @property
    def found_by(self) -> str | None:
        """Who found the best coloring, as in `Incumbent`. It is None if there is none, or if that is unknown."""
        return self.incumbents[-1].found_by if self.incumbents else None

    @property
    def proven(self) -> bool:
        """Whether the run settled its instance, by an optimum, by infeasibility, or under ``eq`` by a coloring."""
        return self.stop is Stop.PROVEN

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {
            "status": self.status,
            "stop": self.stop,
            self.objective: self.value,
            "span": self.span,
            "lower bound": self.lower_bound,
        }
        facts |= {"found by": self.found_by, "message": self.message}
        rows: list[tuple[str, object]] = [(name, value) for name, value in facts.items() if value not in (None, "")]
        summary = html_table(f"{self.solver} on {self.problem}", (), [*rows, ("seconds", self.seconds)])
        if not self.colors:
            return summary
        shown = islice(self.colors.items(), ROWS_SHOWN)
        return summary + html_table("colors", ("vertex", "color"), shown, len(self.colors) - ROWS_SHOWN)


def better_values(history: Iterable[Progress]) -> Iterator[tuple[float, int]]:
    """Yield the time and the value of each better coloring in a history."""
    latest = None
    for seconds, _, value in history:
        if value is not None and value != latest:
            yield seconds, (latest := value)


def settled_at(history: Iterable[Progress], problem: Problem) -> float | None:
    """Return the time at which the bounds met, or under `eq` the time of the first coloring."""
    met = (
        p.seconds for p in history if p.value is not None and (problem is Problem.EQ or p.value == (p.lower_bound or 0))
    )
    return next(met, None)
