"""Each formulation on its own, without the backend that searches it: it admits exactly the spans that it should."""

from dataclasses import replace
from itertools import combinations, product

import cpmpy
import pulp
import pytest
from ortools.sat.python import cp_model
from pysat.solvers import Solver
from support import optimum, restricted

import cdgp
from cdgp.models.common.heavy_cliques import heavy_cliques
from cdgp.models.cp.clique_intervals import clique_intervals
from cdgp.models.cp.cpmpy_directions import cpmpy_directions
from cdgp.models.cp.edge_directions import edge_directions
from cdgp.models.milp.assignment import assignment
from cdgp.models.milp.big_m import big_m
from cdgp.models.milp.hybrid import hybrid
from cdgp.models.milp.partial_order import partial_order
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.expansion import expand
from cdgp.run.run import Run, Settings
from cdgp.solvers.engines.milp import cbc
from cdgp.solvers.engines.sat.backend import ENCODINGS


def by_encoding(kind, spare=0):
    """With spare colors, the span is bounded by the clauses that the search adds."""

    def decide(instance, span):
        encoding = kind(instance, span + spare)
        with Solver(name="minisat22") as solver:
            for clauses in (*encoding.clause_batches(), encoding.span_at_most(span)):
                solver.append_formula(clauses)
            return encoding.colors(solver.get_model()) if solver.solve() else None

    return decide


def on_cpsat(formulate):
    def decide(instance, span):
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        colors = formulate(model, instance, span)
        # Otherwise CP-SAT leaves SIGINT deadly for the tests that follow.
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
        return list(map(solver.value, colors)) if solver.solve(model) == cp_model.OPTIMAL else None

    return decide


def by_cpmpy(instance, span):
    colors = cpmpy_directions(model := cpmpy.Model(), instance, span)
    model.add([color <= span for color in colors])
    return (
        [color.value() for color in colors]
        if model.solve("ortools", num_workers=1, catch_sigint_signal=False)
        else None
    )


def on_cbc(formulate):
    def decide(instance, span):
        model = pulp.LpProblem("test", pulp.LpMinimize)
        colors, top = formulate(model, instance, span), model.add_variable("top", 1, span, "Integer")
        for color in colors:
            model += top - color >= 0
        model.setObjective(top + 0)
        outcome = cbc.solve(model, Run(instance, Settings()))
        return [round(pulp.value(color)) for color in colors] if outcome.has_solution else None

    return decide


FORMULATIONS = {
    **{f"{name} encoding": by_encoding(kind) for name, kind in ENCODINGS.items()},
    **{f"{name} encoding, narrowed": by_encoding(kind, spare=3) for name, kind in ENCODINGS.items()},
    "edge directions": on_cpsat(edge_directions),
    "clique intervals": on_cpsat(clique_intervals),
    "CPMpy": by_cpmpy,
    "hybrid MILP": on_cbc(hybrid),
    "assignment": on_cbc(assignment),
    "big-M": on_cbc(big_m),
    "partial order": on_cbc(partial_order),
}


@pytest.mark.parametrize("name", FORMULATIONS)
def test_a_model_has_a_solution_at_the_optimum_and_none_below(name):
    plain = [cdgp.generate.random_graph(5, max_distance=4, seed=seed) for seed in range(8)]
    refuted = 0
    middle = cdgp.Instance.from_edges([(0, 1, 2), (0, 2, 2), (1, 2, 4), (0, 3, 2), (0, 4, 2)])
    for given in (middle, *plain, *map(restricted, range(30))):
        instance, best = expand(given), optimum(given)
        if not best:
            continue
        colors = FORMULATIONS[name](instance, best)
        assert max(colors) == best and verify_in_order(instance, colors) is None
        if all(instance.palette(v, best - 1) for v in range(instance.n)):
            assert FORMULATIONS[name](instance, best - 1) is None
            refuted += 1
    assert refuted > 10


@pytest.mark.parametrize("name", ENCODINGS)
def test_an_encoding_admits_exactly_the_valid_pairs_of_colors(name):
    """Over every distance and span, with windows that are cut by blocks, by gaps and by the span's end."""
    for span, d, longest, relation in product(range(1, 9), range(5), (1, 3, 4), ("=", ">=")):
        edges = [(0, 1, d, relation), (0, 2, longest)]
        for a, b in product(range(1, span + 1), repeat=2) if span in (2, 8) else [(1, span), (span, span // 2 + 1)]:
            instance = cdgp.Instance.from_edges(edges, fixed={1: b}, allowed={0: {a, *range(1, span, 3), 20}, 2: [20]})
            instance = replace(instance, blocked=((20,), (), ()))
            expected = any(verify_in_order(instance, [c, b, 20]) is None for c in range(1, span + 1))
            assert (by_encoding(ENCODINGS[name])(instance, 20) is not None) == expected


@pytest.mark.parametrize("name", ENCODINGS)
def test_an_encoding_agrees_with_the_exact_solver_where_blocks_and_carries_matter(name):
    for seed in range(12):
        instance = cdgp.generate.random_graph(7, edges=14, max_distance=4 + seed, seed=seed)
        best, decide = cdgp.solve(instance).span, by_encoding(ENCODINGS[name], seed % 3)
        assert verify_in_order(instance, decide(instance, best)) is None and decide(instance, best - 1) is None
        assert decide(instance, instance.max_distance) is None


def test_a_clique_gives_each_vertex_its_shortest_edge():
    instance = cdgp.generate.geometric(40, seed=1)
    matrix, cliques = instance.to_matrix(), heavy_cliques(instance)
    assert len(cliques) > 5 and all(matrix[u, v] for clique in cliques for u, v in combinations(clique, 2))
    assert all(clique[v] == min(matrix[v, u] for u in clique if u != v) for clique in cliques for v in clique)
