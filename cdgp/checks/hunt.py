"""Search ever larger random instances for one on which a solver is wrong, and shrink it."""

import random
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from cdgp.certificates.questions import has_rules
from cdgp.checks.certify import Certification, certify_with, supervised
from cdgp.checks.crosscheck import Finding, RunRecord, cross_check
from cdgp.checks.random_instances import drawn, with_features, with_question
from cdgp.errors import InputError, PluginError
from cdgp.io.output import PathLike
from cdgp.io.solutions import Solution
from cdgp.problem.features import KINDS, RESTRICTIONS
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import SPAN, objective_named
from cdgp.run.registry import Backend, SolverLike
from cdgp.run.result import Result, Status
from cdgp.run.run import Settings, integer_in
from cdgp.workers.backends import load_backends
from cdgp.workers.supervisor import Supervisor

_FEWEST_VERTICES, _FIRST_SIZE = 3, 6
# In vertices: gained with each instance that both settle, and lost with each that one does not.
_GROWTH, _SETBACK = 0.1, 0.3
# An unsettled instance costs as much as many small ones, which find the rare misses. So those come next.
_QUICK_TRIES, _QUICK_SHARE_OF_SIZE = 40, 0.6
_TRIES_PER_T_COLORING = 5
_SECONDS_A_RUN, _SECONDS_A_HEURISTIC_RUN, _SECONDS_TO_SHRINK = 2.0, 0.5, 10.0


@dataclass(frozen=True)
class Counterexample:
    """A small instance on which a backend is wrong.

    Attributes
    ----------
    instance : Instance
        The instance, shrunk as far as the finding allows.
    finding : Finding
        What went wrong, and which backend is at fault.
    result : Result
        The result of the backend under test.
    reference : Result
        The result of the exact backend that it was held against.
    certification : Certification or None
        For a miss, the outcome of certifying the optimum that was missed.
    """

    instance: Instance
    finding: Finding
    result: Result
    reference: Result
    certification: Certification | None = None


@dataclass(frozen=True)
class Hunt:
    """The outcome of a search for a counterexample.

    Attributes
    ----------
    counterexample : Counterexample or None
        What was found, if anything.
    tried : int
        The number of instances that were drawn.
    undecided : int
        The number of those on which a run hit its limit or was refused.
    seconds : float
        The wall time of the search.
    """

    counterexample: Counterexample | None
    tried: int
    undecided: int
    seconds: float


class _Sizes:
    """Decides how many vertices the next instance may have."""

    def __init__(self, most: int, tries: int) -> None:
        self._most, self._growth = most, max(_GROWTH, 2 * most / tries)
        self._largest, self._quick_tries = float(_FIRST_SIZE), 0

    @property
    def current(self) -> int:
        size = max(_FIRST_SIZE, _QUICK_SHARE_OF_SIZE * self._largest) if self._quick_tries else self._largest
        return min(int(size), self._most)

    def note(self, was_decided: bool) -> None:
        if not was_decided:
            self._largest, self._quick_tries = max(_FIRST_SIZE, self._largest - _SETBACK), _QUICK_TRIES
        elif self._quick_tries:
            self._quick_tries -= 1
        else:
            self._largest = min(self._largest + self._growth, self._most)


def hunt(
    solver: SolverLike,
    problem: Problem | str = "mingeq",
    *,
    minimize: str = "span",
    reference: SolverLike | None = None,
    tries: int = 5000,
    time_limit: float = 60,
    max_vertices: int = 30,
    seed: int = 0,
    certificate: PathLike | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Hunt:
    """Search random instances for one on which a backend misses the optimum, makes a false claim or crashes.

    The first such instance is shrunk and returned. Every other instance has some of the features that both backends
    support.

    Parameters
    ----------
    solver : str, Solver or Backend
        The backend under test, in any form that `solve` takes.
    problem : Problem or str, default "mingeq"
        The problem to pose.
    minimize : {"span", "order", "cost"}, default "span"
        The objective.
    reference : str, Solver or Backend, optional
        The exact backend to hold it against. The default is ``cpsat``, or ``sat`` if ``cpsat`` is under test.
    tries : int, default 5000
        The most instances to draw.
    time_limit : float, default 60
        The limit in seconds for the search. Shrinking may take as long again.
    max_vertices : int, default 30
        The instances grow from 6 vertices to this many, as far as the runs keep finishing.
    seed : int, default 0
        The seed of the instances and the runs.
    certificate : str or path-like, optional
        Where to keep the certificate of the optimum behind a miss.
    on_progress : callable, optional
        It is called with the number of instances that were tried, and `tries`.

    Returns
    -------
    Hunt

    Raises
    ------
    InputError
        If the backend does not take the problem, or the reference is not exact for it.
    PluginError
        If either backend cannot be loaded.

    Examples
    --------
    >>> cdgp.hunt("bpb-prev", "mingeq", time_limit=600).counterexample.finding.kind
    'miss'
    """
    posed, settings = Problem(problem), Settings(min(_SECONDS_A_RUN, Settings(time_limit).time_limit), seed=seed)
    integer_in("the number of tries", tries, 1, 10**12)
    integer_in("the number of vertices", max_vertices, _FEWEST_VERTICES, 1000)
    tried = undecided = 0
    with Supervisor() as supervisor:
        loaded_backends = load_backends([solver, reference or reference_for(solver, "cpsat")], supervisor)
        for loaded in loaded_backends:
            if loaded.description.failure is not None:
                raise PluginError(loaded.description.failure)
            if objective_named(minimize) not in loaded.description.objectives:
                raise InputError(f"{loaded.title} does not minimize the {minimize}")
        if posed not in loaded_backends[0].description.problems:
            raise InputError(f"{loaded_backends[0].title} does not take {posed}")
        if posed not in loaded_backends[1].description.exact_for:
            raise InputError(f"{loaded_backends[1].title} is not exact for {posed}, so it cannot be the reference")

        if posed not in loaded_backends[0].description.exact_for:
            settings = replace(settings, time_limit=min(settings.time_limit, _SECONDS_A_HEURISTIC_RUN))

        def examine(instance: Instance) -> Counterexample | None:
            nonlocal undecided
            results = [supervisor.run(loaded.job(instance, settings)).result for loaded in loaded_backends]
            undecided += any(result.stop in ("time_limit", "refused") for result in results)
            return _judge(instance, results, settings)

        began, rng, sizes = time.monotonic(), random.Random(seed), _Sizes(max_vertices, tries)
        features = [
            name for name in loaded_backends[0].description.supports if name in loaded_backends[1].description.supports
        ]
        while True:
            tried, before = tried + 1, undecided
            candidate = _candidate(posed, sizes.current, rng)
            if features and tried % 2 == 0:
                candidate = with_features(candidate, [own for own in features if own in RESTRICTIONS], rng)
            if minimize != SPAN or ("forbidden" in features and tried % _TRIES_PER_T_COLORING == 0):
                candidate = with_question(candidate, minimize, features, False, rng)
            found = examine(candidate)
            sizes.note(was_decided=undecided == before)
            if on_progress is not None:
                on_progress(tried, tries)
            if found is not None or tried == tries or time.monotonic() - began > time_limit:
                break
        unsettled = undecided
        found = found and _shrink(found, examine, time.monotonic() + max(time_limit, _SECONDS_TO_SHRINK))
        if found is not None and found.finding.kind == "miss" and has_rules(found.instance):
            found = _with_certificate(found, supervisor, certificate)
        return Hunt(found, tried, unsettled, time.monotonic() - began)


def _with_certificate(found: Counterexample, supervisor: Supervisor, path: PathLike | None) -> Counterexample:
    with tempfile.TemporaryDirectory(prefix="cdgp-") as folder:
        file = Path(folder, "miss.cert") if path is None else path
        # The reference may have been cut short, or be the one that missed.
        best = min((r for r in (found.result, found.reference) if r.value is not None), key=lambda r: r.value or 0)
        claim = Solution(best.colors)
        return replace(
            found, certification=certify_with(supervised(supervisor), found.instance, claim, file, Settings())
        )


def reference_for(solver: SolverLike, preferred: str) -> str:
    """Return an exact backend other than the one under test."""
    return ({"cpsat", "sat"} - {preferred}).pop() if Backend.of(solver).solver == preferred else preferred


def _judge(instance: Instance, results: list[Result], settings: Settings) -> Counterexample | None:
    verdict = cross_check(instance, [RunRecord(instance.name, result, settings) for result in results])
    findings = [*verdict.contradictions, *verdict.misses]
    findings += [
        Finding("failure", instance.name, result.solver, settings.seed, f"{result.stop}: {result.message}")
        for result in results
        if result.status is Status.ERROR
    ]
    return Counterexample(instance, findings[0], results[0], results[1]) if findings else None


def _candidate(problem: Problem, largest: int, rng: random.Random) -> Instance:
    """Draw an instance. Half of them are among the largest allowed, where a fault that needs size shows first."""
    n = (
        rng.randint(_FEWEST_VERTICES, largest)
        if rng.random() < 0.5
        else max(_FEWEST_VERTICES, largest - rng.randint(0, 2))
    )
    return drawn(problem, n, rng.choice([3, 9, 9, 30]), rng, planted_share=0.5)


def _shrink(
    found: Counterexample, examine: Callable[[Instance], Counterexample | None], deadline: float
) -> Counterexample:
    """Simplify a counterexample until the time is up, or no single step keeps the same finding."""
    wanted = found.finding.kind, found.finding.solver
    while True:
        # A change to an edge that has listings leaves the instance as it is.
        others = filter(found.instance.__ne__, _smaller(found.instance))
        attempts = filter(None, map(examine, takewhile(lambda _: time.monotonic() < deadline, others)))
        smaller = next((a for a in attempts if (a.finding.kind, a.finding.solver) == wanted), None)
        if smaller is None:
            return found
        found = smaller


def _smaller(instance: Instance) -> Iterator[Instance]:
    edges = instance.edges
    for label in instance.labels if instance.n > 1 else ():
        yield replace(instance.subgraph(set(instance.labels) - {label}), labels=tuple(range(1, instance.n)))
    for row in range(instance.m):
        is_kept = np.arange(instance.m) != row
        listings = tuple(own for own in instance.listings if own[:2] != tuple(edges[row, :2]))
        yield replace(
            instance, edges=edges[is_kept], exact_pairs=edges[is_kept & instance.is_exact, :2], listings=listings
        )
    if instance.keep is not None:
        yield replace(instance, keep=None)
    if instance.max_color is not None:
        yield replace(instance, max_color=None)
    for kind in KINDS:
        lists = getattr(instance, kind) or ()
        for v in (v for v, own in enumerate(lists) if own):
            fields: dict[str, Any] = {kind: (*lists[:v], None, *lists[v + 1 :])}
            yield replace(instance, **fields)
    distances = edges[:, 2]
    variants = [(distances + 1) // 2, distances - (distances > 1)]
    # On a cycle under equality, one distance can seldom change alone.
    groups = [[row] for row in range(instance.m)] + [[a, b] for a in range(instance.m) for b in range(a)]
    for group in groups:
        shortest = int(distances[group].min())
        for step in range(shortest - 1, 0, -1) if len(group) == 1 else range(1, min(2, shortest)):
            variants.append(distances.copy())
            variants[-1][group] -= step
    for variant in variants:
        if (variant != distances).any():
            yield replace(instance, edges=np.column_stack([edges[:, :2], variant]))
