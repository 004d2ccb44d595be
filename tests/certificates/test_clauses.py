"""Certificates for the order, the span of a T-coloring and the changes to a plan."""

import gzip
import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from questions import best_value, duplex, question, running, t_colored

import cdgp
from cdgp.certificates.questions import has_rules


def certified(instance, result, folder):
    outcome = cdgp.certify(instance, result, folder / "proof.cert")
    assert not outcome.failed or result.stats.get("is_false"), outcome.message
    return outcome.certified


def too_high(result):
    """The claim that the optimum is one higher than it is."""
    return replace(result, status=cdgp.Status.UNKNOWN, colors=None, lower_bound=result.value + 1, stats={"is_false": 1})


def may_repeat_a_kept_color(asked):
    return asked.keep and any(
        k > 1 and not apart for k, apart in zip(asked.demands or (), asked.separations or (), strict=True)
    )


def test_every_claim_on_small_questions_is_certified_and_no_higher_one(tmp_path):
    tried = 0
    for seed in range(400):
        if has_rules(instance := question(seed).instance()) and not may_repeat_a_kept_color(question(seed)):
            result, tried = cdgp.solve(instance), tried + 1
            assert result.value == best_value(seed) and certified(instance, result, tmp_path), question(seed)
            assert result.value is None or not certified(instance, too_high(result), tmp_path), question(seed)
    assert tried > 150


@pytest.mark.parametrize("drawn", [duplex, running, t_colored])
def test_auto_agrees_with_an_engine_and_is_certified(drawn, tmp_path):
    for seed in range(25):
        result = cdgp.solve(instance := drawn(seed))
        assert result.proven and result.value == cdgp.solve(instance, "cpsat").value, seed
        assert certified(instance, result, tmp_path), seed
        assert result.value is None or not certified(instance, too_high(result), tmp_path), seed


def edited(path, **members):
    first, claim, steps = gzip.decompress(path.read_bytes()).split(b"\n", 2)
    path.write_bytes(gzip.compress(b"\n".join([first, json.dumps(json.loads(claim) | members).encode(), steps])))
    return path


@pytest.mark.parametrize(
    ("members", "flaw"),
    [
        ({"lower_bound": 11}, "does not follow|no contradiction"),
        ({"twins": [[1, 0]]}, "start at their first"),
        ({"twins": [[0, 4]]}, "no twins"),
        ({"objective": "order"}, "not the span"),
    ],
)
def test_a_changed_claim_is_rejected(tmp_path, members, flaw):
    instance = cdgp.Instance.from_edges([*combinations(range(4), 2), (3, 4)]).posed(forbid=[0, 1, 4, 5])
    assert certified(instance, replace(cdgp.solve(instance), evidence=None), tmp_path)
    found = cdgp.check_certificate(instance, edited(tmp_path / "proof.cert", **members)).flaw
    assert found and any(part in found for part in flaw.split("|"))


@pytest.mark.parametrize(
    ("members", "flaw"), [({"pinned": [0, 2]}, "may share a color"), ({"paired": True}, "no exact edge")]
)
def test_slots_and_pairs_are_checked(tmp_path, members, flaw):
    instance = cdgp.Instance.from_edges([(0, 1), (2, 3)], allowed={0: [1], 1: [2], 2: [3], 3: [4]}).posed("order")
    assert certified(instance, replace(cdgp.solve(instance), evidence=None), tmp_path)
    assert flaw in cdgp.check_certificate(instance, edited(tmp_path / "proof.cert", **members)).flaw


def test_a_certificate_for_one_question_proves_no_other(cli):
    cdgp.write(cdgp.Instance.from_edges([(0, 1, 2), (1, 2, 2), (0, 2, 2)]), "g.json")
    assert cli("solve", "g.json", "--certificate", "span.cert").code == 0
    assert cli("solve", "g.json", "--minimize", "order", "--out", "r.json", "--certificate", "order.cert").code == 0
    assert "no order is below 3" in cli("verify", "g.json", "r.json", "--certificate", "order.cert").out
    assert cli("verify", "g.json", "r.json", "--certificate", "span.cert").code == 1
    refused = cli("solve", "g.json", "--relax", "edges", "--certificate", "cost.cert")
    assert refused.code == 2 and "--recheck" in refused.err


def test_the_sample_of_version_3_is_accepted():
    folder = Path(__file__).parent.parent / "data" / "certificates-v3"
    assert cdgp.check_certificate(cdgp.read(folder / "links.json"), folder / "order.cert").lower_bound == 8
