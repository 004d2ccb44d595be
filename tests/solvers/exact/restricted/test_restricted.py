"""Mixed relations, lists of colors and a largest color, on every backend that supports them."""

import random
import sys
from dataclasses import replace
from functools import cache
from itertools import combinations, islice

import pytest
from support import PAPER, by_colors, optimum, restricted, solved_until

import cdgp
from cdgp.checks.contract_cases import optimum_by_brute_force
from cdgp.problem.color_bound import highest_color_needed
from cdgp.run.run import Run, Settings, findings_of
from cdgp.solvers.auto.fallbacks import fit_greedily
from cdgp.solvers.engines.cpsat.backend import CpSat
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.restricted import cdcl_strategy, minimal_conflict, relaxation
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.restricted.listed import listed_bounds

LINKS = cdgp.Instance.from_edges(
    [("up", "down", 238, "="), ("down", "relay", 60)],
    allowed={"up": [16, 30, 254]},
    blocked={"relay": [1, 2]},
    fixed={"down": 268},
)


@cache
def case(seed):
    return (instance := restricted(seed)), by_colors(instance)


def assert_settles(instance, best, result):
    expected = "infeasible" if best is None else "feasible" if instance.problem == "eq" else "optimal"
    assert result.status == expected, (instance.name, result.message)
    assert expected != "optimal" or result.span == best, instance.name
    assert result.max_color == instance.max_color


def counts(**by_solver):
    short = [(solver.replace("_", "-"), count) for solver, count in by_solver.items()]
    long = [(solver, 2000 if solver == "auto" else 600) for solver, _ in short]
    return short + [pytest.param(*own, marks=pytest.mark.slow) for own in long]


@pytest.mark.parametrize(
    ("solver", "count"), counts(auto=150, bpb_exact=100, cpsat=150, sat=150, milp=40, milp_order=40)
)
def test_every_backend_agrees_with_brute_force(solver, count):
    for instance, best in map(case, range(count)):
        assert_settles(instance, best, cdgp.solve(instance, solver))


def test_the_contracts_brute_force_and_the_color_range_agree_too():
    cases = [pair for pair in map(case, range(150)) if sum(pair[0].demands or (0,)) <= 4 and pair[0].max_distance < 5]
    assert all(optimum_by_brute_force(instance) == best for instance, best in cases if instance.n < 5)
    assert all(best <= highest_color_needed(instance) for instance, best in map(case, range(400)) if best)
    assert 0.2 < sum(best is None for _, best in cases) / len(cases) < 0.6


@pytest.mark.kernels
@pytest.mark.parametrize(
    "strategy", [cdcl_strategy.learn, lambda bounds: relaxation.relax(bounds, listed_bounds(bounds))]
)
def test_each_restricted_engine_alone(strategy):
    for instance, best in map(case, range(150)):
        if any(instance.demands or (1,)):
            bounds = RestrictedBounds(instance, run := Run(instance, Settings(600)))
            any(bounds.closed for _ in (() if bounds.closed else islice(strategy(bounds), 30)))
            assert findings_of(run).rejected is None, (instance.name, findings_of(run).message)
            assert best is None or (not findings_of(run).infeasible and bounds.lower <= best), instance.name
            assert bounds.closed or strategy is not cdcl_strategy.learn


def test_holes_are_learned_from_as_the_sat_solver_would():
    """On graphs large enough to need a search."""
    for rng in map(random.Random, range(40)):
        graph = cdgp.generate.random_graph(14, edges=45, max_distance=4, seed=rng.getrandbits(31))
        instance = replace(graph, allowed=[rng.sample(range(1, 20), 8) for _ in range(graph.n)])
        list(cdcl_strategy.learn(RestrictedBounds(instance, run := Run(instance, Settings(600)))))
        assert run.span == cdgp.solve(instance, "sat").span


def test_cp_sat_takes_over_where_the_span_is_too_wide(monkeypatch):
    monkeypatch.setattr(driver, "WIDEST_LEARNING", 2)
    for instance, best in map(case, range(40)):
        assert_settles(instance, best, cdgp.solve(instance))


def test_frequencies_of_any_size(tmp_path):
    edges = [("a", "b", 45 * 10**6, "="), ("b", "c", 200_000), ("a", "c", 400_000)]
    instance = cdgp.Instance.from_edges(edges, allowed=[890_200_000, 890_400_000, 935_200_000, 935_600_000])
    results = [cdgp.solve(instance, solver) for solver in ("auto", "cpsat", "sat")]
    assert {(result.status, result.span) for result in results} == {("optimal", 935_200_000)}
    assert cdgp.certify(instance, results[0], tmp_path / "proof.cert").certified
    assert cdgp.solve(instance, "milp").stop == "refused" and cdgp.solve(instance, "bpb-exact").proven
    off_the_raster = replace(instance, allowed=[(*instance.allowed[0], 935_600_001)] * 3)
    result = cdgp.solve(off_the_raster)
    assert result.span == 935_200_000 and cdgp.certify(off_the_raster, result, tmp_path / "proof.cert").certified
    assert cdgp.solve(off_the_raster, "bpb-exact").stop == "refused"


def test_a_conflict_is_infeasible_and_no_part_of_it_is():
    explained = 0
    for instance, best in map(case, range(200)):
        if best is None:
            evidence = cdgp.solve(instance).evidence
            core, constraints = instance.subgraph(evidence.vertices), evidence.constraints
            assert evidence.is_minimal and set(constraints) <= set(minimal_conflict.constraints_of(instance))
            assert optimum(minimal_conflict.with_only(core, constraints)) is None, instance.name
            for rest in combinations(constraints, len(constraints) - 1):
                assert by_colors(minimal_conflict.with_only(core, rest)) is not None, instance.name
            explained += 1
    assert explained > 40


def test_an_explanation_that_is_cut_short_still_holds(monkeypatch):
    monkeypatch.setattr(minimal_conflict, "SHARE_OF_TIME_LEFT", 0)
    result = cdgp.solve(LINKS, max_color=260)
    assert result.proven and not result.evidence.is_minimal
    assert (
        by_colors(minimal_conflict.with_only(LINKS.subgraph(result.evidence.vertices), result.evidence.constraints))
        is None
    )


def test_every_claim_is_certified_and_no_higher_one(tmp_path):
    file = tmp_path / "proof.cert"
    for seed, (instance, best) in enumerate(map(case, range(100))):
        result = cdgp.solve(instance, "auto" if seed % 2 else "cpsat")
        assert cdgp.certify(instance, result, file).certified, instance.name
        if best and instance.problem != "eq":
            for claim in (
                {"status": cdgp.Status.INFEASIBLE},
                {"status": cdgp.Status.FEASIBLE, "lower_bound": best + 1},
            ):
                outcome = cdgp.certify(instance, replace(result, **claim), file)
                assert outcome.failed and outcome.counterexample.span >= best, instance.name


class Silent(cdgp.Solver):
    def solve(self, instance, run):
        run.report_coloring([30, 268, 3])


class Declaring(Silent):
    supports = ("relations", "allowed", "blocked")


class Reformulated(CpSat):
    def formulate(self, model, instance, max_color):
        raise AssertionError("it was given what it does not know")


@pytest.mark.parametrize("solver", [*PAPER, Silent, Reformulated])
def test_a_backend_that_declares_nothing_is_refused(solver):
    result = cdgp.solve(LINKS, solver)
    assert result.stop == "refused" and result.colors is None
    assert "does not support mixed relations, allowed colors, blocked colors or fixed colors" in result.message
    assert "a largest color" in cdgp.solve(cdgp.Instance.from_edges([(0, 1, 2)]), solver, max_color=9).message


def test_a_backend_gets_only_what_it_declares():
    assert "support fixed colors;" in cdgp.solve(LINKS, Declaring).message
    assert cdgp.solve(replace(LINKS, fixed=None), Declaring).span == 268


def test_blocked_channels_on_a_network_too_large_for_copies():
    ring = [(v, (v + step) % 300, 3 - step) for v in range(300) for step in (1, 2)]
    instance = cdgp.Instance.from_edges(ring, demands=150, separations=5, blocked="13,20-24", fixed={0: [7, 400]})
    result = solved_until(instance, lambda lower, span: span < 1.3 * lower)
    assert result.lower_bound <= result.span < 1.3 * result.lower_bound and {7, 400} <= set(result.colors[0])
    clash = cdgp.solve(replace(instance, fixed=((7,), (8,), *[()] * 298)))
    assert [constraint.kind for constraint in clash.evidence.constraints] == [">=", "fixed", "fixed"]


def test_a_graph_too_large_for_every_search_still_gets_a_coloring():
    n = 100_002
    path = [(v, v + 1, 40, "=" if v % 2 else ">=") for v in range(n - 1)]
    for edges in (path, [edge[:3] for edge in path]):
        instance = cdgp.Instance.from_edges(edges, fixed={0: 7}, blocked=[1])
        bounds = RestrictedBounds(instance, run := Run(instance, Settings(600)))
        assert listed_bounds(bounds) is None
    list(fit_greedily(bounds))
    assert run.span == 47


def test_a_program_that_declares_features_gets_them():
    script = "import json, sys; print('v 30 268 3' if json.load(open(sys.argv[1]))['fixed'] == [[2, [268]]] else '')"
    options = {"run": [sys.executable, "-c", script, "{instance}"]}
    assert cdgp.solve(LINKS, "command", options=options).stop == "refused"
    assert cdgp.solve(LINKS, "command", options=options | {"supports": list(LINKS.features)}).span == 268


def test_a_largest_color_in_a_study(tmp_path):
    path = replace(cdgp.Instance.from_edges([(0, 1, 4), (1, 2, 4), (0, 2, 4)]), name="triangle")
    for max_color in (None, 8, 9):
        options = {"max_color": max_color, "known": {"triangle": 9}, "certify": True}
        assert not cdgp.compare([path], ["auto", "cpsat"], out=tmp_path, **options).contradictions
    study = cdgp.load_study(tmp_path)
    assert not study.contradictions and set(study.assurances.values()) == {"certified"}
    assert str(study.verdicts["triangle (max color 8)"]) == "nothing fits within 8, proven by auto, cpsat"
    assert study.verdicts["triangle"].span == study.verdicts["triangle (max color 9)"].span == 9
    assert {run.result.max_color for run in study.runs} == {None, 8, 9}
    assert cdgp.compare([path], ["cpsat"], max_color=8, known={"triangle": 7}).contradictions


@pytest.mark.parametrize(("name", "span"), [("scen05", 792), ("graph01", 408), ("scen06", None), ("scen09", None)])
def test_public_radio_links(public, tmp_path, name, span):
    instance = cdgp.read(public / "calma" / name, minimize="span")
    result = cdgp.solve(instance)
    assert result.proven and result.span == span and cdgp.certify(instance, result, tmp_path / "proof.cert").certified
