"""A minimal unsatisfiable subset (MUS) of an infeasible instance, found by deletion.

First vertices and then single constraints are dropped, as long as the rest still has no coloring.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from cdgp.errors import Refusal
from cdgp.problem.features import KINDS
from cdgp.problem.instance import Instance
from cdgp.run.result import Constraint, Evidence, Progress
from cdgp.run.run import Run, RunStopped

EXPLAINING_SECONDS, EXPLAINING_FACTOR = 10.0, 3
"""By the clock: an explanation may take this long, or so many times as long as the proof did."""
SHARE_OF_TIME_LEFT = 0.9
"""And no more of the run's own time than this, so that the proof does not count as late."""
FIRST_TRIAL_DIVISOR, TRIAL_GROWTH = 40, 4
"""One trial gets that part of the time. Those that stay undecided come again with so many times more."""
MOST_CONSTRAINTS = 50_000
"""Vertices and edges. A longer list would explain nothing, and swell every stored result."""

Decider = Callable[[Instance, Run], None]
Part = TypeVar("Part")


def constraints_of(instance: Instance) -> Iterator[Constraint]:
    labels = instance.labels
    for (u, v, d), is_exact in zip(instance.edge_list(), instance.is_exact, strict=True):
        yield Constraint("=" if is_exact else ">=", (labels[u], labels[v]), (d,))
    for label, *demand in zip(labels, instance.demands or (), instance.separations or (), strict=False):
        if demand[0] > 1:
            yield Constraint("demand", (label,), tuple(demand))
    for kind in KINDS:
        for label, colors in zip(labels, getattr(instance, kind) or (), strict=False):
            if colors or (colors == () and kind == "allowed"):
                yield Constraint(kind, (label,), colors)
    if instance.max_color is not None:
        yield Constraint("max_color", (), (instance.max_color,))


def with_only(instance: Instance, constraints: Sequence[Constraint]) -> Instance:
    """Return the instance with these constraints alone.

    A vertex whose demand is dropped still needs one color, or as many as it has fixed ones.
    """
    number = {label: v for v, label in enumerate(instance.labels)}
    by_kind: dict[str, dict[Any, tuple[int, ...]]] = {kind: {} for kind in ("=", ">=", "demand", *KINDS, "max_color")}
    for kind, vertices, values in constraints:
        by_kind[kind][tuple(number[label] for label in vertices)] = values
    rows = [(*ends, *distance) for kind in ("=", ">=") for ends, distance in by_kind[kind].items()]
    fields: dict[str, Any] = {kind: tuple(by_kind[kind].get((v,)) for v in range(instance.n)) for kind in KINDS}
    if instance.demands is not None:
        needs = [by_kind["demand"].get((v,), (max(1, len(own or ())), 0)) for v, own in enumerate(fields["fixed"])]
        fields["demands"], fields["separations"] = zip(*needs, strict=True)
    return replace(
        instance,
        edges=np.array(rows, np.int64).reshape(-1, 3),
        exact_pairs=np.array(list(by_kind["="]), np.int64),
        max_color=by_kind["max_color"].get((), (None,))[0],
        **fields,
    )


class _Shrinking(Generic[Part]):
    """Tries to drop ever shorter runs of the parts. A part that is needed stays needed when others go."""

    def __init__(self, parts: list[Part], is_infeasible: Callable[[list[Part]], bool | None]) -> None:
        self.parts, self._is_infeasible = parts, is_infeasible
        self._needed: set[Part] = set()

    @property
    def is_minimal(self) -> bool:
        return self._needed.issuperset(self.parts)

    def shrink(self) -> None:
        size = len(self.parts)
        while size > 1 or (size == 1 and not self.is_minimal):
            size, candidates = (size + 1) // 2, [part for part in self.parts if part not in self._needed]
            for first in range(0, len(candidates), size):
                self._try_without(set(candidates[first : first + size]))
            if size == 1:
                return

    def _try_without(self, dropped: set[Part]) -> None:
        rest = [part for part in self.parts if part not in dropped]
        answer = self._is_infeasible(rest)
        if answer:
            self.parts = rest
        elif answer is not None and len(dropped) == 1:
            self._needed |= dropped


def explain(instance: Instance, run: Run, decide: Decider) -> Evidence:
    """Return a minimal conflict, as far as time allows, of an instance that `run` has proven infeasible."""
    allowed = max(EXPLAINING_SECONDS, EXPLAINING_FACTOR * run.elapsed)
    clock = run.nested(instance, time_limit=min(allowed, SHARE_OF_TIME_LEFT * run.remaining))
    trial_seconds = clock.time_limit / FIRST_TRIAL_DIVISOR

    def is_infeasible(part: Instance) -> bool | None:
        """Return whether this part has no coloring, or None if the trial's time ran out."""
        clock.check()
        if part.n == 0 or not (part.features or part.problem.is_equality):
            return False

        def stop_at_a_coloring(point: Progress, colors: list[int] | None) -> None:
            if colors is not None:
                trial.stop()

        trial = clock.nested(part, stop_at_a_coloring, trial_seconds)
        with suppress(RunStopped, Refusal):
            decide(part, trial)
        return trial.claims.infeasible or (None if trial.span is None else False)

    suspects = (run.claims.evidence or ("", range(instance.n)))[1]
    labels: list[Hashable] = [instance.labels[v] for v in suspects if instance.demands is None or instance.demands[v]]
    vertices = _Shrinking(labels, lambda kept: is_infeasible(instance.subgraph(kept)))
    with suppress(RunStopped):
        vertices.shrink()
    core = instance.subgraph(vertices.parts)
    if core.n + core.m > MOST_CONSTRAINTS:
        return Evidence("core", core.labels)
    constraints = _Shrinking(list(constraints_of(core)), lambda kept: is_infeasible(with_only(core, kept)))
    with suppress(RunStopped):
        while not constraints.is_minimal and trial_seconds < TRIAL_GROWTH * clock.time_limit:
            constraints.shrink()
            trial_seconds *= TRIAL_GROWTH
    named = {label for constraint in constraints.parts for label in constraint.vertices}
    involved = tuple(label for label in core.labels if label in named)
    return Evidence("conflict", involved, None, tuple(constraints.parts), constraints.is_minimal)
