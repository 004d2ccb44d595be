"""The exact solver as a whole."""

import sys

import pytest
from support import ROOT, hard_instance, optimum

import cdgp
from cdgp import generate


@pytest.mark.kernels
def test_planted_instances_are_proven():
    for longest in (30, 10**6):
        assert cdgp.solve(generate.planted(300, max_distance=longest)).status == "optimal"


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.kernels
def test_a_geometric_instance_is_proven_by_a_small_core(threads):
    instance = generate.geometric(60, seed=3)
    result = cdgp.solve(instance, threads=threads)
    assert result.status == "optimal" and len(result.evidence.vertices) < instance.n
    assert cdgp.solve(instance.subgraph(result.evidence.vertices), "sat").lower_bound == result.span


def test_one_seed_gives_one_coloring():
    instance = generate.geometric(70, seed=4)
    assert cdgp.solve(instance, seed=5).colors == cdgp.solve(instance, seed=5).colors


def test_bounds_close_monotonically():
    seen = []
    result = cdgp.solve(hard_instance(), time_limit=0.5, on_progress=seen.append)
    lower, upper = ([point[i] for point in seen if point[i]] for i in (1, 2))
    assert lower == sorted(lower) and upper == sorted(upper, reverse=True)
    assert (lower[-1], upper[-1]) == (result.lower_bound, result.span)


def test_a_slice_of_the_soundness_run(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [str(ROOT / "experiments"), *sys.path])
    import soundness

    counts, faults = soundness.run(range(200), 0.5, tmp_path / "proof.cert")
    assert faults == [] and sum(count for (_, kind), count in counts.items() if kind == "instances") == 200
    assert not any(kind == "not certified in time" for _, kind in counts)


@pytest.mark.parametrize("problem", ["mineq", "mingeq"])
def test_a_common_divisor_scales_both_bounds(problem):
    for seed in range(20):
        small = generate.planted(5, edges=4 + seed % 3, max_distance=4, span=5, problem=problem, seed=seed)
        instance = cdgp.Instance(small.labels, small.edges * [1, 1, 7], problem)
        result = cdgp.solve(instance, "bpb-exact")
        assert (result.lower_bound, result.span) == (optimum(instance),) * 2
