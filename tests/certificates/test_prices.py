"""The rule `prices` accepts the solver's proofs, and no false bound."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from certificate_files import assert_sound, check, pack, true_optimum, unpack
from hypothesis import given, settings
from hypothesis import strategies as st
from support import TESTS, network

import cdgp
from cdgp.certificates.budget import Budget
from cdgp.certificates.prices import _explore
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.proving import certifier, nogoods, prices
from cdgp.solvers.exact.proving.task import Task, first_to_finish


@cache
def valid_proofs():
    proofs = []
    with tempfile.TemporaryDirectory() as folder:
        for instance in (network(seed, 4, longest=(1, 2, 4, 9, 300)) for seed in range(70)):
            file = Path(folder, "proof.cert")
            assert cdgp.certify(instance, cdgp.solve(instance), file).lower_bound == true_optimum(instance)
            proofs.append((instance, *unpack(file.read_bytes())))
    return [proof for proof in proofs if proof[1]["rule"] == "prices"]


def by_search_alone(instance, bound):
    cells = np.flatnonzero(instance.demands)
    gap = instance.to_matrix()[np.ix_(cells, cells)]
    np.fill_diagonal(gap, np.maximum(gap.diagonal(), 1))
    zeros = [0] * (len(cells) + len(_explore(gap, np.zeros, Budget())[1]))
    claim = {"lower_bound": bound, "rule": "prices", "unit": 1, "scale": 1, "vertices": list(map(str, cells))}
    return check(instance, pack(claim, [*gap.ravel(), *zeros]))


def test_the_checkers_search_decides_every_span():
    for instance in (network(seed, 4, 3) for seed in range(150)):
        if (best := true_optimum(instance)) > 1:
            assert by_search_alone(instance, best).flaw is None
            assert by_search_alone(instance, best + 1).flaw == "the cells have a plan within the span"


def test_prices_prove_nothing_of_a_weaker_instance_or_a_higher_bound():
    assert len(valid_proofs()) > 30
    for instance, claim, numbers in valid_proofs():
        assert check(instance, pack(claim | {"lower_bound": claim["lower_bound"] + 1}, numbers)).flaw
        assert check(instance, pack(claim | {"infeasible": True}, numbers)).flaw
        assert_sound(replace(instance, edges=np.maximum(instance.edges - [0, 0, 1], 0)), claim, numbers)
        for v in range(instance.n):
            for member in ("demands", "separations"):
                lowered = tuple(max(0, value - (u == v)) for u, value in enumerate(getattr(instance, member)))
                assert_sound(replace(instance, **{member: lowered}), claim, numbers)


@settings(max_examples=600)
@given(st.data())
def test_damaged_prices_of_a_false_bound_are_never_accepted(data):
    instance, claim, numbers = data.draw(st.sampled_from(valid_proofs()))
    claim, numbers, n = claim | {"lower_bound": claim["lower_bound"] + 1}, list(numbers), len(claim["vertices"])
    amounts = st.sampled_from([1, -1, claim["scale"], 9 * claim["scale"], 2**61, 2**62, -(2**62)])
    match data.draw(st.sampled_from(["one", "prices", "potentials", "unit", "scale", "vertices"])):
        case "one":
            numbers[data.draw(st.integers(0, min(n * n + n, len(numbers) - 1)))] += data.draw(amounts)
        case "prices":
            numbers[n * n : n * n + n] = np.add(numbers[n * n : n * n + n], data.draw(amounts))
        case "potentials":
            numbers[n * n + n :] = np.add(numbers[n * n + n :], data.draw(amounts))
        case "vertices":
            claim["vertices"] = data.draw(st.lists(st.sampled_from(claim["vertices"]), min_size=n, max_size=n))
        case key:
            claim[key] = data.draw(st.sampled_from([0, 1, 2, 3, 2**40, 2**61]))
    assert_sound(instance, claim, numbers)


@pytest.mark.parametrize(
    ("bound", "vertices", "numbers", "flaw"),
    [
        (9, "a", [4, 4, -4], None),
        (11, "a", [5, 5, -5], "have a plan"),
        (11, "a", [4, 5, -5], "above a walk's cost"),
        (10, "a", [4, 4, -3], "above a walk's cost"),
        (10, "a", [4, -1, 1], "negative"),
        (10, "a", [0, 0, 0], "negative"),
        (21, "aa", [4] * 6 + [-4], "repeats"),
    ],
)
def test_each_condition_on_prices_on_its_own(bound, vertices, numbers, flaw):
    instance = cdgp.Instance.from_edges([], vertices="a", demands=3, separations=4)
    claim = {"lower_bound": bound, "rule": "prices", "unit": 1, "scale": 1, "vertices": list(vertices)}
    found = check(instance, pack(claim, numbers)).flaw
    assert found is None if flaw is None else flaw in found


def test_a_refutation_with_ordered_copies_is_accepted(tmp_path):
    ordered = 0
    for instance in (network(seed, 4, 3) for seed in range(40)):
        if true_optimum(instance) > 1 and all(instance.separations):
            run = Run(instance, Settings(options={"path": tmp_path / "proof.cert"}))
            task = Task(instance, np.zeros(0, int), true_optimum(instance), run)
            owners = np.repeat(np.arange(instance.n), instance.demands)
            found = first_to_finish({nogoods.prove_by_learning(prices.on_copies(task, owners)): 1}, run)
            certifier._write(found._replace(vertices=owners), task)
            assert cdgp.check_certificate(instance, tmp_path / "proof.cert").lower_bound == true_optimum(instance)
            ordered += bool(found.claim.get("ordered"))
    assert ordered > 10


def test_a_false_bound_with_demands_gets_a_counterexample(tmp_path):
    instance = cdgp.Instance.from_edges([("a", "b", 2)], vertices="cab", demands=[0, 3, 2], separations=4)
    result = cdgp.solve(instance)
    claim = replace(result, status=cdgp.Status.FEASIBLE, lower_bound=result.span + 1)
    outcome = cdgp.certify(instance, claim, tmp_path / "proof.cert")
    assert outcome.failed and outcome.counterexample.span == result.span


def test_a_stored_certificate_with_prices_is_accepted():
    stem = TESTS / "data" / "certificates-v1" / "demands" / "prices"
    proof = cdgp.check_certificate(cdgp.read(stem.with_suffix(".col"), demands=True), stem.with_suffix(".cert"))
    assert proof.flaw is None and proof.lower_bound > 1
