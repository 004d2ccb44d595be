"""An instance on a raster, or in a shifted band, is solved as its plain form."""

import random
from dataclasses import replace

import pytest
from support import by_colors, listed_network, on_a_raster, restricted

import cdgp
from cdgp.solvers.exact.restricted.channels import in_channel_numbers

[PLAIN] = cdgp.suite("districts/hex19-9-plain")


def test_channel_numbers_keep_the_optimum():
    for seed in range(200):
        rng, instance = random.Random(seed), (restricted if seed % 2 else listed_network)(seed)
        first, step = rng.choice([1, 2, 935_200]), rng.choice([1, 2, 3, 200])
        best = by_colors(instance)
        for posed, expected in (
            (instance, best),
            (on_a_raster(instance, first, step, rng), best and first + (best - 1) * step),
        ):
            converted, channels = in_channel_numbers(posed)
            if best != 0 and channels.first <= (posed.max_color or channels.first):
                span = by_colors(converted)
                assert (span and channels.color(span)) == expected, seed


def test_a_raster_is_solved_and_certified(tmp_path):
    for seed in range(60):
        rng, instance = random.Random(seed), (restricted if seed % 2 else listed_network)(seed)
        posed, best = on_a_raster(instance, 935_200, 200, rng), by_colors(instance)
        result = cdgp.solve(posed, "bpb-exact")
        assert result.proven and (result.status == "infeasible") == (best is None), seed
        assert result.status != "optimal" or result.span == (best and 935_000 + 200 * best), seed
        assert cdgp.certify(posed, result, tmp_path / "proof.cert").certified, seed


@pytest.mark.parametrize(("first", "step"), [(6, 1), (935_200, 200)])
def test_a_raster_takes_the_run_of_its_plain_form(first, step):
    posed = (
        on_a_raster(PLAIN, first, step, random.Random(0)) if step > 1 else replace(PLAIN, blocked=[range(1, 6)] * 19)
    )
    plain, result = cdgp.solve(PLAIN), cdgp.solve(posed)
    assert result.proven and result.evidence.vertices == plain.evidence.vertices
    assert result.colors == {v: [first + (c - 1) * step for c in own] for v, own in plain.colors.items()}
    assert result.evidence.band == (first, result.span)


@pytest.mark.parametrize("spare", [-1, 0])
def test_does_it_fit_is_one_question_however_it_is_asked(spare):
    top = cdgp.solve(PLAIN).span + spare
    by_lists = replace(PLAIN, allowed=[range(1, top + 1)] * PLAIN.n)
    assert in_channel_numbers(by_lists)[0] == replace(PLAIN, max_color=top)
    assert (
        cdgp.solve(by_lists).status == cdgp.solve(PLAIN, max_color=top).status == ("infeasible" if spare else "optimal")
    )


def test_an_exact_distance_off_the_raster_fits_nowhere():
    assert (
        cdgp.solve(cdgp.Instance.from_edges([(0, 1, 15, "="), (1, 2, 5)], allowed=[10, 20, 30])).status == "infeasible"
    )
