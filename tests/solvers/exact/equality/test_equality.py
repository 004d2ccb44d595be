"""The searches for EQ and MinEQ, each alone."""

import random
from itertools import product

import numpy as np
import pytest
from exact_support import GO
from hypothesis import given, settings
from hypothesis import strategies as st
from support import instances, optimum

import cdgp
from cdgp import generate
from cdgp.native.jit import random_state
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.equality import bitsets, cycles, intervals, shape, spans
from cdgp.solvers.exact.equality.pieces import plan_of
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED


@settings(max_examples=300)
@given(st.sampled_from([3, 9, 63, 64, 65, 200]).flatmap(lambda d: instances("mineq", 8, d)))
@pytest.mark.kernels
def test_both_equality_searches(instance):
    best, parts = optimum(instance), shape.shape_of(instance.n, instance.edges)
    plan, colors = plan_of(parts, lambda: None), np.zeros(instance.n, np.int64)
    for span in [1 + instance.n * instance.max_distance] if best is None else range(max(1, best - 1), best + 2):
        for decide in (
            lambda k: bitsets.decide(parts, k, 2**50, np.ones_like(colors), random_state(0), colors, GO),
            lambda k: intervals.decide(plan, k, 2**50, np.empty(10**5, np.int64), colors, GO),
        ):
            fits = best is not None and span >= best
            assert decide(span)[0] == (COLORED if fits else EXHAUSTED)
            assert not fits or (
                colors.max() <= span and cdgp.verify(instance, dict(enumerate(colors.tolist()))) is None
            )


@pytest.mark.parametrize(
    ("count", "largest"), [(5, 9), (12, 10**9), (26, 10**5), (30, 10**11), (300, 10**6), (20_000, 30)]
)
def test_cycles_of_every_size_balance(count, largest):
    rng = random.Random(count)
    lengths = [rng.randint(1, largest) for _ in range(count)]
    lengths.append(abs(sum(length * (-1) ** place for place, length in enumerate(lengths))))
    signed = cycles.balance(lengths)
    assert sum(signed) == 0 and list(map(abs, signed)) == lengths


@pytest.mark.parametrize("problem", ["eq", "mineq"])
def test_large_trees_and_uniform_graphs(problem):
    tree = generate.random_graph(30_000, "tree", problem=problem)
    assert cdgp.solve(tree).proven
    even, odd = (
        generate.random_graph(20_000, kind, edges=30_000, problem=problem).with_uniform(7) for kind in ("even", "odd")
    )
    assert cdgp.solve(even).span == 8
    result = cdgp.solve(odd)
    assert (result.status, result.evidence.kind, len(result.evidence.vertices) % 2) == (
        "infeasible",
        "odd cycle",
        1,
    )


def test_cycles_against_all_signs():
    rng = random.Random(2)
    for count, largest in product(range(3, 9), [3, 9, 10**7] * 8):
        lengths = [rng.randint(1, largest) for _ in range(count - 1)]
        lengths.append(rng.choice([sum(lengths), abs(sum(lengths[1:]) - lengths[0]), rng.randint(1, largest)]))
        exists = any(np.dot(signs, lengths) == 0 for signs in product((1, -1), repeat=count))
        assert (cycles.balance(lengths) is not None) == exists


def test_a_cycle_that_no_method_covers_is_not_called_infeasible():
    rng = random.Random(3)
    lengths = [rng.randrange(10**11, 10**12) for _ in range(29)]
    lengths.append(abs(sum(length * rng.choice([1, -1]) for length in lengths)))
    assert sum(cycles.balance(lengths)) == 0


@pytest.mark.kernels
def test_blocks_that_need_their_whole_length_or_have_their_own_divisor():
    stretched = [(0, 1, 1), (1, 2, 1), (0, 2, 2), (2, 3, 1), (1, 3, 2), (0, 3, 3)]
    for unit in (1, 2, 6):
        edges = [(u, v, d * unit) for u, v, d in stretched] + [(4, 0, 5)]
        for order in ([4, 1, 0, 2, 3], [1, 4, 2, 3, 0], [2, 0, 1, 3, 4]):
            assert cdgp.solve(cdgp.Instance.from_edges(edges, "eq", vertices=order), "bpb-exact").status == "feasible"
    path = np.array([(0, 1, 3), (1, 2, 4)])
    run = Run(cdgp.Instance((0, 1, 2), path), Settings())
    assert spans.SpanSearch(3, path, run)._widest == 8


@pytest.mark.kernels
def test_a_search_that_runs_out_refutes_nothing(monkeypatch):
    instance = generate.planted(40, max_distance=20, seed=1)
    best, parts = cdgp.solve(instance, "sat").span, shape.shape_of(instance.n, instance.edges)
    plan, colors = plan_of(parts, lambda: None), np.zeros(instance.n, np.int64)
    for budget, room in [(1, 10**5), *((2**50, room) for room in range(4, 400, 4))]:
        outcome, _ = intervals.decide(plan, best, budget, np.empty(room, np.int64), colors, GO)
        assert outcome != EXHAUSTED
    decide = spans.SpanSearch._decide
    monkeypatch.setattr(spans.SpanSearch, "_decide", lambda s, span, budget, last: decide(s, span, budget >> 12, last))
    assert cdgp.solve(instance, "bpb-exact").lower_bound == best
