"""Small blocks that hang from a core are decided without search, and deep trees without all of their colors."""

import random
from itertools import product

import numpy as np
import pytest
from support import optimum

import cdgp
from cdgp import generate
from cdgp.native.jit import random_state
from cdgp.solvers.exact.equality import bitsets, pieces, shape, spans
from cdgp.solvers.exact.shared.outcomes import COLORED, UNDECIDED


def cactus(seed, blocks, longest, sizes=(2, 3, 3, 4, 5)):
    """Cycles, now and then with a chord, that hang from each other and hide a coloring."""
    rng, hidden, pairs = random.Random(seed), [0], set()
    for _ in range(blocks):
        ring = [rng.randrange(len(hidden)), *range(len(hidden), len(hidden) + rng.choice(sizes) - 1)]
        hidden += [hidden[ring[0]] + rng.randint(-longest, longest) for _ in ring[1:]]
        pairs |= {tuple(sorted(pair)) for pair in [*zip(ring, ring[1:] + ring[:1], strict=True), rng.sample(ring, 2)]}
    return cdgp.Instance.from_edges([(u, v, abs(hidden[u] - hidden[v])) for u, v in sorted(pairs)], "mineq")


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("limit", "value"), [("MOST_PATTERNS", 2), ("MOST_PATTERNS", 256), ("MOST_PARTIAL_PATTERNS", 4)]
)
def test_hanging_blocks_agree_with_brute_force(monkeypatch, tmp_path, limit, value):
    monkeypatch.setattr(pieces, limit, value)
    monkeypatch.setattr(spans, "MOST_BITSET_WORDS", 0)
    for seed in range(40):
        instance = cactus(seed, 4, [4, 30, 10**6][seed % 3], sizes=(2, 3, 3, 4))
        result = cdgp.solve(instance, "bpb-exact")
        assert (result.status, result.span) == ("optimal", optimum(instance)), seed
        assert cdgp.certify(instance, result, tmp_path / "proof.cert").certified, seed


def test_hundreds_of_blocks_take_no_search(tmp_path):
    result = cdgp.solve(instance := cactus(0, 300, 10**6), "bpb-exact", time_limit=20)
    assert result.status == "optimal" and cdgp.certify(instance, result, tmp_path / "proof.cert").certified


def test_a_long_cycle_is_decided_by_wide_bitsets(tmp_path):
    hidden = np.random.default_rng(0).integers(0, 10**5, 70)
    instance = generate.partition(np.abs(hidden - np.roll(hidden, 1)).tolist(), problem="mineq")
    result = cdgp.solve(instance, "bpb-exact", time_limit=30)
    assert result.status == "optimal" and cdgp.certify(instance, result, tmp_path / "proof.cert").certified


@pytest.mark.kernels
def test_bitsets_that_run_out_of_trail_or_budget_claim_nothing(monkeypatch):
    outcomes = set()
    for seed, trail in product(range(30), (0, 3, 20, 10**6)):
        monkeypatch.setattr(bitsets, "LONGEST_TRAIL", trail)
        parts = shape.shape_of((instance := cactus(seed, 3, 40)).n, instance.edges)
        failures, colors, stop = np.diff(parts.start) + 1, np.zeros(instance.n, np.int64), np.zeros(1, np.uint8)
        span = cdgp.solve(instance).span
        outcomes.add(bitsets.decide(parts, span, 10 * seed, failures, random_state(0), colors, stop)[0])
    assert outcomes == {COLORED, UNDECIDED}


def deep_tree(seed, n):
    rng = random.Random(seed)
    return cdgp.Instance.from_edges(
        [(rng.randrange(max(0, v - 3), v), v, rng.randint(1, 10**9)) for v in range(1, n)], "mineq"
    )


@pytest.mark.kernels
def test_thinned_lists_color_deep_trees_and_refute_nothing(tmp_path):
    for seed in range(4):
        result = cdgp.solve(instance := deep_tree(seed, 5000), "bpb-exact", time_limit=20)
        assert result.status == "optimal" and cdgp.certify(instance, result, tmp_path / "proof.cert").certified
