"""The rule `list-prices` and the members `raster` and `within` accept the solver's proofs, and no false claim."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from certificate_files import assert_sound, check, pack, proof_by, true_optimum, unpack
from support import TESTS, listed_network, on_a_raster

import cdgp
from cdgp.solvers.exact.proving import restricted
from cdgp.solvers.exact.restricted.minimal_conflict import constraints_of, with_only

TRIANGLE = cdgp.Instance.from_edges(combinations("abc", 2), demands=2, blocked=[3])
PRICES = {"rule": "list-prices", "vertices": list("abc"), "priced": 3, "unit": 1, "lower_bound": 7}
ONES = [1] * 12


@cache
def valid_proofs():
    proofs = []
    for instance in map(listed_network, range(120)):
        if true_optimum(instance) != 1:
            proofs.append((instance, proof_by(restricted._by_list_prices, instance, true_optimum(instance), turns=100)))
    return [(instance, *proof) for instance, proof in proofs if proof]


def test_list_prices_are_accepted_but_not_of_a_higher_bound():
    assert len(valid_proofs()) > 40 and any("infeasible" in claim for _, claim, _ in valid_proofs())
    for instance, claim, numbers in valid_proofs():
        assert check(instance, pack(claim, numbers)).flaw is None, instance.name
        if "lower_bound" in claim:
            assert check(instance, pack(claim | {"lower_bound": claim["lower_bound"] + 1}, numbers)).flaw
            assert check(instance, pack(claim | {"infeasible": True}, numbers)).flaw


def test_list_prices_prove_nothing_false_of_a_weaker_instance():
    for instance, claim, numbers in valid_proofs()[:40]:
        assert_sound(replace(instance, edges=np.maximum(instance.edges - [0, 0, 1], 0)), claim, numbers)
        assert_sound(replace(instance, separations=[max(0, own - 1) for own in instance.separations]), claim, numbers)
        constraints = list(constraints_of(instance)) if all(instance.demands) else []
        for i in range(len(constraints)):
            assert_sound(with_only(instance, constraints[:i] + constraints[i + 1 :]), claim, numbers)


def test_no_gaps_and_prices_refute_a_span_that_fits():
    for seed in range(250):
        rng, instance = random.Random(seed), listed_network(seed)
        cells, unit = (
            rng.sample(np.flatnonzero(instance.demands).tolist(), np.count_nonzero(instance.demands)),
            1 + seed % 4 // 3,
        )
        if (best := true_optimum(instance)) is None:
            continue
        priced, gap = rng.randint(1, len(cells)), replace(instance, allowed=None, blocked=None, fixed=None).to_matrix()
        gap = gap[np.ix_(cells[:priced], cells[:priced])] // unit
        np.fill_diagonal(gap, [max(1, own + rng.choice([0, 0, 0, 1])) for own in gap.diagonal()])
        claim = PRICES | {"vertices": list(map(str, cells)), "priced": priced, "unit": unit, "lower_bound": best + 1}
        for _ in range(4):
            numbers = [*gap.ravel(), *(rng.randint(0, 3) for _ in range(priced))]
            assert check(instance, pack(claim, numbers)).flaw == "the prices leave room for a plan", seed


@pytest.mark.parametrize(
    ("claim", "numbers", "flaw"),
    [
        ({}, ONES, None),
        ({"lower_bound": 8}, ONES, "leave room"),
        ({"lower_bound": 8}, [1, 2, *ONES[2:]], "beyond its distance"),
        ({"lower_bound": 8}, [*ONES[1:], -1], "negative"),
        ({"lower_bound": 8}, [*ONES[1:], 2**62], "too large"),
        ({"lower_bound": 8, "vertices": list("aab")}, ONES, "repeats"),
        ({"infeasible": True}, ONES, "without end"),
    ],
)
def test_each_condition_on_list_prices(claim, numbers, flaw):
    found = check(TRIANGLE, pack(PRICES | claim, numbers)).flaw
    assert found is None if flaw is None else flaw in found


@pytest.mark.parametrize(
    ("lists", "claim", "flaw"),
    [
        ({"allowed": [10, 20, 30]}, {"lower_bound": 30, "raster": [10, 10]}, None),
        ({"allowed": [10, 20, 30]}, {"lower_bound": 31, "raster": [10, 10]}, "tree fits"),
        ({"allowed": [10, 20, 25]}, {"lower_bound": 30, "raster": [10, 10]}, "outside the raster"),
        ({"allowed": [10, 20, 30]}, {"lower_bound": 40, "raster": [20, 10]}, "outside the raster"),
        ({"allowed": [10, 20, 25], "blocked": [25]}, {"infeasible": True, "raster": [10, 10], "within": 2}, None),
        ({"allowed": [10, 20, 30]}, {"infeasible": True, "raster": [10, 10], "within": 2}, "above `within`"),
        ({"allowed": {"a": [1], "b": [2]}}, {"infeasible": True, "within": 2}, "above `within`"),
        ({"allowed": [10, 20]}, {"infeasible": True, "raster": [10, 10]}, "always allow"),
        ({"blocked": [1, 2]}, {"lower_bound": 5, "raster": [3, 1]}, None),
        ({"blocked": [1, 3]}, {"lower_bound": 5, "raster": [3, 1]}, "outside the raster"),
        ({"blocked": [2]}, {"lower_bound": 5, "raster": [1, 2]}, "outside the raster"),
        ({"blocked": [1]}, {"lower_bound": 5, "raster": [2, 0]}, "no first color"),
    ],
)
def test_each_condition_on_a_raster(lists, claim, flaw):
    triangle = cdgp.Instance.from_edges(combinations("abc", 2), **lists)
    found = check(triangle, pack({"rule": "tree", "vertices": list("abc")} | claim)).flaw
    assert found is None if flaw is None else flaw in found


def test_distances_on_a_raster_are_rounded_up_and_no_further():
    claim = {"rule": "tree", "vertices": list("ab"), "raster": [10, 10], "lower_bound": 30}
    edges = [cdgp.Instance.from_edges([("a", "b", *own)], allowed=[10, 20, 30]) for own in ([11], [10], [11, "="])]
    assert [check(edge, pack(claim)).flaw is None for edge in edges] == [True, False, False]


def test_no_higher_bound_is_accepted_on_a_raster(tmp_path):
    for seed in range(40):
        posed = on_a_raster(listed_network(seed), 7, 3, random.Random(seed))
        if (result := cdgp.solve(posed)).status == "optimal":
            assert cdgp.certify(posed, result, tmp_path / "proof.cert").certified
            claim, numbers = unpack((tmp_path / "proof.cert").read_bytes())
            assert check(posed, pack(claim | {"lower_bound": result.span + 1}, numbers)).flaw


def test_certificates_of_format_2_are_accepted():
    files = sorted((TESTS / "data" / "certificates-v2").glob("*.cert"))
    assert [cdgp.check_certificate(cdgp.read(f.with_suffix(".json"), demands=True), f).flaw for f in files] == [
        None
    ] * 3
