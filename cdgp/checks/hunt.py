"""Search small random instances for one on which a solver is wrong, and shrink it."""

import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cdgp.checks.crosscheck import Finding, RunRecord, cross_check
from cdgp.errors import InputError, PluginError
from cdgp.graphs import generate
from cdgp.instance import Instance, Problem
from cdgp.registry import SolverLike
from cdgp.result import Result, Status
from cdgp.run import Settings, integer_in
from cdgp.workers.entrant import enter
from cdgp.workers.supervisor import Supervisor


@dataclass(frozen=True)
class Counterexample:
    instance: Instance
    finding: Finding
    result: Result
    reference: Result


@dataclass(frozen=True)
class Hunt:
    """`undecided` counts the instances on which a run hit its limit or was refused."""

    counterexample: Counterexample | None
    tried: int
    undecided: int
    seconds: float


def hunt(
    solver: SolverLike,
    problem: Problem | str = "mingeq",
    *,
    reference: SolverLike | None = None,
    tries: int = 5000,
    time_limit: float = 60,
    max_vertices: int = 8,
    seed: int = 0,
    on_progress: Callable[[int, int], object] | None = None,
) -> Hunt:
    """Stop at the first miss, contradiction or crash, after `tries` instances, or after `time_limit` seconds.

    The reference is `cpsat`, or `sat` when `cpsat` is the one hunted.
    """
    posed, settings = Problem(problem), Settings(min(5.0, Settings(time_limit).time_limit), seed=seed)
    integer_in("the number of tries", tries, 1, 10**12)
    integer_in("the number of vertices", max_vertices, 3, 1000)
    tried = undecided = 0
    with Supervisor() as supervisor:
        other = reference or ("sat" if isinstance(solver, str) and solver.startswith("cpsat") else "cpsat")
        entrants = enter([solver, other], supervisor)
        for entrant in entrants:
            if entrant.description.failure is not None:
                raise PluginError(entrant.description.failure)
        if posed not in entrants[0].description.problems:
            raise InputError(f"{entrants[0].title} does not take {posed}")
        if posed not in entrants[1].description.exact_for:
            raise InputError(f"{entrants[1].title} is not exact for {posed}, so it cannot be the reference")

        def examine(instance: Instance) -> Counterexample | None:
            nonlocal undecided
            results = [supervisor.run(entrant.job(instance, settings)).result for entrant in entrants]
            undecided += any(result.stop in ("time_limit", "refused") for result in results)
            return _judge(instance, results, settings)

        began, found = time.monotonic(), None
        for instance in _candidates(posed, max_vertices, seed):
            tried += 1
            found = examine(instance)
            if on_progress is not None:
                on_progress(tried, tries)
            if found is not None or tried == tries or time.monotonic() - began > time_limit:
                break
        unsettled = undecided
        return Hunt(found and _shrink(found, examine), tried, unsettled, time.monotonic() - began)


def _judge(instance: Instance, results: list[Result], settings: Settings) -> Counterexample | None:
    verdict = cross_check(instance, [RunRecord(instance.name, result, settings) for result in results])
    findings = [*verdict.contradictions, *verdict.misses]
    findings += [
        Finding("failure", instance.name, result.solver, settings.seed, f"{result.stop}: {result.message}")
        for result in results
        if result.status is Status.ERROR
    ]
    return Counterexample(instance, findings[0], *results) if findings else None


def _candidates(problem: Problem, max_vertices: int, seed: int) -> Iterator[Instance]:
    rng = random.Random(seed)
    while True:
        n, longest, own_seed = rng.randint(3, max_vertices), rng.choice([3, 9, 9, 30]), rng.getrandbits(31)
        edges = min(n - 1 + rng.choice([0, 1, 1, 2, 3, n]), n * (n - 1) // 2)
        if problem.is_equality and rng.random() < 0.7:
            # Random distances on a cycle almost never have an exact coloring.
            try:
                yield generate.planted(n, edges=edges, max_distance=longest, problem=problem, seed=own_seed)
            except InputError:
                continue
        else:
            instance = generate.random_graph(n, edges=edges, max_distance=longest, problem=problem, seed=own_seed)
            rows = instance.edges.copy()
            if rng.random() < 0.1:
                rows[rng.randrange(edges), 2] = 0
            yield replace(instance, edges=rows[rng.random() < 0.1 :])


def _shrink(found: Counterexample, examine: Callable[[Instance], Counterexample | None]) -> Counterexample:
    """Until no single step keeps the same kind of finding against the same solver."""
    wanted = found.finding.kind, found.finding.solver
    while True:
        attempts = filter(None, map(examine, _smaller(found.instance)))
        smaller = next((a for a in attempts if (a.finding.kind, a.finding.solver) == wanted), None)
        if smaller is None:
            return found
        found = smaller


def _smaller(instance: Instance) -> Iterator[Instance]:
    edges = instance.edges
    for label in instance.labels if instance.n > 1 else ():
        yield replace(instance.subgraph(set(instance.labels) - {label}), labels=tuple(range(1, instance.n)))
    for row in range(instance.m):
        yield replace(instance, edges=np.delete(edges, row, axis=0))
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
