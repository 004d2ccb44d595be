"""The contract that every backend passes, built-in or not."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from cdgp.checks import contract_cases as cases
from cdgp.checks.hunt import reference_for
from cdgp.errors import counted
from cdgp.graphs import generate
from cdgp.io import json_instance
from cdgp.problem.features import RESTRICTIONS
from cdgp.problem.instance import Instance, Problem
from cdgp.run.registry import SolverLike
from cdgp.run.result import Result, Status, Stop
from cdgp.run.run import Settings
from cdgp.workers.backends import LoadedBackend, load_backends
from cdgp.workers.supervisor import Supervisor

# Seconds a run: for a proof on five vertices, which an exact backend owes; and for whatever comes in that time.
_SECONDS_FOR_A_PROOF, _SECONDS_FOR_A_TRY, _SECONDS_FOR_A_HEURISTIC = 10.0, 0.3, 0.1
_SLACK_SECONDS = 2.0
# Each problem gets a third of these seconds for its random graphs, so that the whole stays under a minute.
_SMALL_CASES, _SMALL_SECONDS = 60, 6.0
_GROWING_CASES, _GROWING_SECONDS = 120, 15.0
_FEATURED_CASES, _POSED_CASES = 100, 60
_EDGES_SHOWN = 60


@dataclass(frozen=True)
class Check:
    """The outcome of one check of the backend contract.

    Attributes
    ----------
    name : str
        What was checked.
    failure : str or None
        What went wrong, and on which instance. It is None if the check passed.
    cases : int
        The number of instances that the check ran.
    """

    name: str
    failure: str | None
    cases: int = 0


class _Case(NamedTuple):
    instance: Instance
    value: int | None
    """Of a coloring that is known to exist."""
    source: str = "the optimum is"


def check_solver(solver: SolverLike, *, on_progress: Callable[[int, int], object] | None = None) -> list[Check]:
    """Test a backend against the contract that all built-in backends pass, in a supervised worker process.

    The contract covers edge cases, random graphs against brute force and `sat`, long distances, the time limit and
    Ctrl-C. It takes under a minute.

    Parameters
    ----------
    solver : str, Solver or Backend
        The backend, in any form that `solve` takes.
    on_progress : callable, optional
        It is called with the number of steps that are done, and their total.

    Returns
    -------
    list of Check
        The backend passes if none of them has a `failure`.

    Raises
    ------
    InputError
        If the backend is unknown, or an option is not valid.
    """
    return list(run_contract(solver, on_progress))


def run_contract(
    solver: SolverLike, on_progress: Callable[[int, int], object] | None = None, effort: float = 1.0
) -> Iterator[Check]:
    """Run the contract, and yield each check as it ends. `effort` scales the number of random graphs."""
    with Supervisor() as supervisor:
        loaded, reference = load_backends([solver, reference_for(solver, "sat")], supervisor)
        yield Check("loads", loaded.description.failure)
        if loaded.description.failure is None:
            yield from _Contract(supervisor, loaded, reference, on_progress, effort).checks()


class _Contract:
    def __init__(
        self,
        supervisor: Supervisor,
        loaded: LoadedBackend,
        reference: LoadedBackend,
        on_progress: Callable[[int, int], object] | None,
        effort: float,
    ) -> None:
        self._supervisor, self._loaded, self._reference = supervisor, loaded, reference
        self._problems = list(map(Problem, loaded.description.problems))
        self._exact_for = set(loaded.description.exact_for)
        self._small, self._growing = (max(1, round(effort * most)) for most in (_SMALL_CASES, _GROWING_CASES))
        self._on_progress, self._done = on_progress, 0
        fixed = sum(1 for kind in (cases.edge_cases, cases.large_cases) for _ in kind(Problem.EQ))
        supports, self._takes_demands = loaded.description.supports, loaded.description.takes_demands
        self._features = [feature for feature in supports if feature in RESTRICTIONS]
        objectives = [own for own in loaded.description.objectives if own != "span" or "forbidden" in supports]
        self._questions = [(own, name) for own in self._problems[-1:] if own is not Problem.EQ for name in objectives]
        self._posed = max(1, round(effort * _POSED_CASES))
        self._featured = max(1, round(effort * _FEATURED_CASES)) if self._features or self._takes_demands else 0
        self._total = len(self._problems) * (fixed + self._small + self._featured + self._growing + 1) + 2
        self._total += len(self._questions) * self._posed

    def checks(self) -> Iterator[Check]:
        """Yield the checks for every problem, the quick ones first."""
        share = 1 / len(self._problems)
        for problem in self._problems:
            by_force = [_Case(item, cases.optimum_by_brute_force(item)) for item in cases.edge_cases(problem)]
            yield self._check(f"{problem}: edge cases agree with brute force", by_force, len(by_force), owes_proof=True)
            small = (_Case(item, cases.optimum_by_brute_force(item)) for item in cases.small_cases(problem))
            title = f"{problem}: random graphs agree with brute force"
            yield self._check(title, small, self._small, share * _SMALL_SECONDS, owes_proof=True)
            if self._featured:
                featured = cases.featured_cases(problem, self._features, self._takes_demands or bool(self._features))
                by_brute_force = (_Case(item, cases.optimum_by_brute_force(item)) for item in featured)
                title = f"{problem}: what it declares to support agrees with brute force"
                yield self._check(title, by_brute_force, self._featured, share * _SMALL_SECONDS, owes_proof=True)
        for problem, objective in self._questions:
            posed = cases.posed_cases(problem, objective, self._loaded.description.supports, self._takes_demands)
            valued = (_Case(item, cases.value_by_brute_force(item)) for item in posed)
            subject = "forbidden differences agree" if objective == "span" else f"the least {objective} agrees"
            title = f"{problem}: {subject} with brute force"
            yield self._check(title, valued, self._posed, share * _SMALL_SECONDS, owes_proof=True)
        for problem in self._problems:
            hidden = [_Case(*case, "there is a coloring of span") for case in cases.large_cases(problem)]
            yield self._check(f"{problem}: large graphs get no bound above a hidden coloring", hidden, len(hidden))
            growing = map(self._with_reference, cases.growing_cases(problem))
            title = f"{problem}: graphs of up to 20 vertices agree with {self._reference.title}"
            yield self._check(title, growing, self._growing, share * _GROWING_SECONDS)
            wide = Instance.from_edges([(0, 1, 10**9), (1, 2, 10**9 - 1), (0, 2, 1)], problem, name="distances of 10^9")
            yield self._check(f"{problem}: huge distances get a right answer or a refusal", [_Case(wide, 10**9 + 1)], 1)
        yield from self._limits()

    def _run(self, loaded: LoadedBackend, instance: Instance, seconds: float) -> Result:
        return self._supervisor.run(loaded.job(instance, Settings(seconds))).result

    def _advance(self, steps: int) -> None:
        self._done += steps
        if self._on_progress is not None:
            self._on_progress(self._done, self._total)

    def _with_reference(self, instance: Instance) -> _Case:
        """Solve the instance with the reference. Only its verified coloring is used, so it need not be trusted."""
        span = self._run(self._reference, instance, _SECONDS_FOR_A_TRY).span
        return _Case(instance, span, f"{self._reference.title} has a coloring of span")

    def _check(
        self, name: str, given: Iterable[_Case], most: int, seconds: float = float("inf"), owes_proof: bool = False
    ) -> Check:
        """Run up to `most` cases, as far as they fit into `seconds` of the backend's time."""
        fault, tried, began, setup = None, 0, time.monotonic(), 0.0
        for case in islice(given, most):
            is_exact = case.instance.problem in self._exact_for
            limit = (
                _SECONDS_FOR_A_HEURISTIC if not is_exact else _SECONDS_FOR_A_PROOF if owes_proof else _SECONDS_FOR_A_TRY
            )
            result = self._run(self._loaded, case.instance, limit)
            fault, tried, setup = _fault(case, result, is_exact and owes_proof), tried + 1, setup + result.setup_seconds
            self._advance(1)
            if is_exact and owes_proof and result.stop is Stop.TIME_LIMIT:
                # It has been told once that it is a heuristic. Waiting for more proofs would take minutes.
                self._exact_for = set()
            if result.stop is Stop.HUNG:
                self._small = self._growing = 1
            if fault is not None or time.monotonic() - began - min(setup, _SECONDS_FOR_A_PROOF) > seconds:
                break
        self._advance(most - tried)
        return Check(name, fault, tried)

    def _limits(self) -> Iterator[Check]:
        problem = Problem.MINGEQ if Problem.MINGEQ in self._problems else self._problems[-1]
        hard = generate.planted(60, edges=80, max_distance=30, span=200, problem=problem)
        if problem is Problem.MINGEQ:
            hard = generate.random_graph(45, edges=500, max_distance=4)
        yield Check("keeps its time limit", _late(self._run(self._loaded, hard, 1), 1), 1)
        self._advance(1)
        timer = threading.Timer(1, self._supervisor.interrupted.set)
        timer.start()
        result = self._run(self._loaded, hard, 2 * _SECONDS_FOR_A_PROOF)
        timer.cancel()
        yield Check("stops when interrupted", _late(result, 1), 1)
        self._advance(1)


def _fault(case: _Case, result: Result, owes_proof: bool) -> str | None:
    instance, span, source = case
    if result.status is Status.ERROR:
        cause = f"{result.stop}: {result.message}"
    elif span is not None and result.status is Status.INFEASIBLE:
        cause = f"claims infeasibility, but a coloring of {instance.objective} {span} exists"
    elif span is not None and (result.lower_bound or 0) > span:
        cause = f"claims a lower bound of {result.lower_bound}, but {source} {span}"
    elif owes_proof and not result.proven:
        cause = f"ended {result.status} ({result.stop}) with no proof; a heuristic should set `exact_for = ()`"
    else:
        return None
    more = f" and {instance.m - _EDGES_SHOWN} more" if instance.m > _EDGES_SHOWN else ""
    if instance.features or instance.demands or not instance.asks_plain_span:
        return f"{cause}; on {' '.join(json_instance.write(instance).decode().split())}"
    edges = instance.edge_list()[:_EDGES_SHOWN]
    return f"{cause}; on {instance.name}, with {counted(instance.n, 'vertex')} and the edges {edges}{more}"


def _late(result: Result, allowed: float) -> str | None:
    if result.status is Status.ERROR:
        return f"{result.stop}: {result.message}"
    if result.seconds > allowed + _SLACK_SECONDS:
        return f"returned after {result.seconds:.1f} s, not {allowed} s; poll run.should_stop()"
    return None
