"""The contract that every backend passes, built-in or not."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cdgp.graphs import generate
from cdgp.instance import Instance, Problem
from cdgp.registry import SolverLike
from cdgp.result import Result, Status, Stop
from cdgp.run import Settings
from cdgp.workers.entrant import Entrant
from cdgp.workers.supervisor import Supervisor

_EDGE_CASES: dict[str, tuple[list[tuple[int, int, int]], int]] = {
    "one vertex": ([], 1),
    "no edges": ([], 3),
    "an isolated vertex": ([(0, 1, 3)], 3),
    "two components": ([(0, 1, 2), (2, 3, 4), (3, 4, 1)], 5),
    "only zero distances": ([(0, 1, 0), (1, 2, 0), (0, 2, 0)], 3),
    "a zero distance": ([(0, 1, 0), (1, 2, 3), (0, 2, 3), (2, 3, 1)], 4),
    "a uniform triangle": ([(0, 1, 2), (1, 2, 2), (0, 2, 2)], 3),
    "a span above every distance": ([(0, 1, 5), (1, 2, 3), (2, 3, 5)], 4),
}
_SECONDS = 20
_SLACK_SECONDS = 2.0


@dataclass(frozen=True)
class Check:
    """`failure` is None for a check that passed."""

    name: str
    failure: str | None


def check_solver(solver: SolverLike) -> list[Check]:
    """Run the contract in a supervised worker."""
    return list(run_contract(solver))


def run_contract(solver: SolverLike) -> Iterator[Check]:
    with Supervisor() as supervisor:
        entrant = Entrant.of(solver, supervisor)
        described = entrant.description
        yield Check("loads", described.failure)
        if described.failure is not None:
            return

        def run(instance: Instance, seconds: float = _SECONDS) -> Result:
            return supervisor.run(entrant.job(instance, Settings(seconds))).result

        for problem in map(Problem, described.problems):
            exact = problem in described.exact_for
            for group, instances in (
                ("edge cases", _edge_cases(problem)),
                ("random graphs", _random_cases(problem)),
            ):
                faults = (_fault(item, run(item), _optimum(item), exact) for item in instances)
                yield Check(f"{problem}: {group} agree with brute force", next(filter(None, faults), None))
            wide = Instance.from_edges([(0, 1, 10**9), (1, 2, 10**9 - 1), (0, 2, 1)], problem, name="distances of 10^9")
            result = run(wide, 3)
            fault = None if result.stop is Stop.REFUSED else _fault(wide, result, 10**9 + 1, exact=False)
            yield Check(f"{problem}: huge distances get a right answer or a refusal", fault)
        problem = Problem.MINGEQ if Problem.MINGEQ in described.problems else Problem(described.problems[-1])
        hard = generate.planted(60, edges=80, max_distance=30, span=200, problem=problem)
        if problem is Problem.MINGEQ:
            hard = generate.random_graph(45, edges=500, max_distance=4)
        yield Check("keeps its time limit", _late(run(hard, 1), 1))
        timer = threading.Timer(1, supervisor.interrupted.set)
        timer.start()
        result = run(hard)
        timer.cancel()
        yield Check("stops when interrupted", _late(result, 1))


def _edge_cases(problem: Problem) -> Iterator[Instance]:
    for name, (edges, n) in _EDGE_CASES.items():
        yield Instance.from_edges(edges, problem, vertices=range(n), name=name)


def _random_cases(problem: Problem) -> Iterator[Instance]:
    for seed in range(12):
        n = 3 + seed % 3
        if problem.is_equality and seed % 2:
            yield generate.planted(n, max_distance=4, problem=problem, seed=seed)
        else:
            yield generate.random_graph(n, max_distance=4, problem=problem, seed=seed)


def _optimum(instance: Instance) -> int | None:
    """By listing every coloring, a vertex at a time."""
    colors = np.arange(1, 2 + (instance.n - 1) * instance.max_distance)
    table = np.zeros((1, 0), np.int64)
    for v in range(instance.n):
        table = np.column_stack([np.repeat(table, len(colors), axis=0), np.tile(colors, len(table))])
        for u, _, distance in instance.edges[instance.edges[:, 1] == v]:
            gap = np.abs(table[:, u] - table[:, v])
            table = table[gap == distance if instance.problem.is_equality else gap >= distance]
    return int(table.max(axis=1).min()) if len(table) else None


def _fault(instance: Instance, result: Result, optimum: int | None, exact: bool) -> str | None:
    if result.status is Status.ERROR:
        cause = f"{result.stop}: {result.message}"
    elif optimum is not None and result.status is Status.INFEASIBLE:
        cause = f"claims infeasibility, but a coloring of span {optimum} exists"
    elif optimum is not None and (result.lower_bound or 0) > optimum:
        cause = f"claims a lower bound of {result.lower_bound}, but the optimum is {optimum}"
    elif exact and not result.proven:
        cause = f"ended {result.status} ({result.stop}) with no proof; a heuristic should set `exact_for = ()`"
    else:
        return None
    return f"{cause}; on {instance.name}, with {instance.n} vertices and the edges {instance.edge_list()}"


def _late(result: Result, allowed: float) -> str | None:
    if result.status is Status.ERROR:
        return f"{result.stop}: {result.message}"
    if result.seconds > allowed + _SLACK_SECONDS:
        return f"returned after {result.seconds:.1f} s, not {allowed} s; poll run.should_stop()"
    return None
