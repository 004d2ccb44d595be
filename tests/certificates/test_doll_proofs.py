"""The rule `dolls` accepts true tables and bounds under any prices, and nothing higher."""

import numpy as np
import pytest
from certificate_files import check, pack, proof_by, true_optimum
from exact_support import GO, near_clique

import cdgp
from cdgp.solvers.exact.bandwidth.dolls import prices
from cdgp.solvers.exact.bandwidth.dolls.table import SCALE, Dolls
from cdgp.solvers.exact.proving.dolls import prove_by_dolls
from cdgp.solvers.exact.proving.task import Colorable


def proofs(count):
    for seed in range(count):
        instance = near_clique(seed, n := 3 + seed % 4, [7, 11, 10**12][seed % 3])
        unit, most = np.gcd.reduce(instance.edges[:, 2]), 1 + (seed % 5 > 0) * SCALE * instance.max_distance // 2
        price = np.random.default_rng(seed).integers(1 - most, most, n)
        list((dolls := Dolls(instance.to_matrix() // unit, price, GO)).fill(2 + seed // 4 % 3))
        claim = {"rule": "dolls", "vertices": list(map(str, range(n))), "scale": SCALE, "depth": dolls.depth}
        claim["lower_bound"] = true_optimum(instance)
        yield instance, claim, np.append(price, dolls.least[2 : dolls.depth + 1])


def test_dolls_prove_the_optimum_and_no_more():
    for instance, claim, numbers in proofs(240):
        assert check(instance, pack(claim, numbers)).flaw is None
        for bound in (claim["lower_bound"] + 1, 2**62):
            assert "have a coloring" in check(instance, pack(claim | {"lower_bound": bound}, numbers)).flaw


def test_no_excess_of_the_dolls_can_be_raised():
    for instance, claim, numbers in proofs(36):
        for raised in numbers + np.eye(len(numbers), dtype=int)[instance.n :]:
            assert "less excess than is claimed" in check(instance, pack(claim, raised)).flaw


@pytest.mark.parametrize(
    ("claim", "numbers", "flaw"),
    [
        ({}, [0, 0, 1, 1], None),
        ({}, [-(2**63), 0, 1, 1], "too large"),
        ({}, [0, 0, 1, 2**62], "too large"),
        ({}, [0, 0, 1], "ends before"),
        ({"depth": 3}, [0, 0, 1, 1, 9, 9], "`depth`"),
        ({"scale": 0}, [0, 0, 0, 0], "`scale`"),
        ({"vertices": ["a"]}, [0, 0], "2 to 500"),
    ],
)
def test_each_condition_on_dolls(claim, numbers, flaw):
    usual = {"rule": "dolls", "vertices": ["a", "b"], "scale": 1, "depth": 2, "lower_bound": 4}
    found = check(cdgp.Instance.from_edges([("a", "b", 3)]), pack(usual | claim, numbers)).flaw
    assert found is None if flaw is None else flaw in found


def test_the_prover_for_dolls_is_accepted_and_refutes_no_more(monkeypatch):
    monkeypatch.setattr(prices, "BALANCING_ROUNDS", 1)
    for seed in range(3):
        best = true_optimum(instance := near_clique(seed, 6, 20))
        assert check(instance, pack(*proof_by(prove_by_dolls, instance, best))).flaw is None
        with pytest.raises(Colorable):
            proof_by(prove_by_dolls, instance, best + 1)
