"""Small blocks that hang from a core are decided without search, and lose no coloring."""

import random

import pytest
from support import optimum

import cdgp
from cdgp.solvers.exact.equality import tuning


def cactus(seed, blocks, longest, sizes=(2, 3, 3, 4, 5)):
    """Cycles, now and then with a chord, that hang from each other and hide a coloring."""
    rng, hidden, pairs = random.Random(seed), [0], set()
    for _ in range(blocks):
        ring = [rng.randrange(len(hidden)), *range(len(hidden), len(hidden) + rng.choice(sizes) - 1)]
        hidden += [hidden[ring[0]] + rng.randint(-longest, longest) for _ in ring[1:]]
        pairs |= {tuple(sorted(pair)) for pair in [*zip(ring, ring[1:] + ring[:1], strict=True), rng.sample(ring, 2)]}
    return cdgp.Instance.from_edges([(u, v, abs(hidden[u] - hidden[v])) for u, v in sorted(pairs)], "mineq")


@pytest.mark.kernels
@pytest.mark.parametrize("most_patterns", [2, 256])
def test_hanging_blocks_agree_with_brute_force(monkeypatch, tmp_path, most_patterns):
    monkeypatch.setattr(tuning, "MOST_PATTERNS", most_patterns)
    monkeypatch.setattr(tuning, "MOST_BITSET_WORDS", 0)
    for seed in range(40):
        instance = cactus(seed, 4, [4, 30, 10**6][seed % 3], sizes=(2, 3, 3, 4))
        result = cdgp.solve(instance, "bpb-exact")
        assert (result.status, result.span) == ("optimal", optimum(instance)), seed
        assert cdgp.certify(instance, result, tmp_path / "proof.cert").certified, seed


def test_hundreds_of_blocks_take_no_search(tmp_path):
    result = cdgp.solve(instance := cactus(0, 300, 10**6), "bpb-exact", time_limit=20)
    assert result.status == "optimal" and cdgp.certify(instance, result, tmp_path / "proof.cert").certified
