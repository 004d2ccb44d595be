"""Each search and each bound for the other objectives on its own, since in the portfolio one could hide another."""

import random
from dataclasses import replace
from itertools import combinations, islice, product

import numpy as np
import pytest
from questions import best_value, duplex, question, running, t_colored

import cdgp
from cdgp.problem.objectives import highest_color
from cdgp.run.run import Run, Settings, findings_of
from cdgp.solvers.auto.changes import widen_around_changes
from cdgp.solvers.exact.cost.cooling import Cooling
from cdgp.solvers.exact.cost.genetic import Crossover
from cdgp.solvers.exact.cost.prices import price_shortages
from cdgp.solvers.exact.forbidden.strategies import CompleteGraphs
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies
from cdgp.solvers.exact.network.formula import Formula
from cdgp.solvers.exact.network.network import EmptyDomain, Network
from cdgp.solvers.exact.network.points import Points
from cdgp.solvers.exact.order.formulas import Counted, Slotted
from cdgp.solvers.exact.proving.task import finished

pytestmark = pytest.mark.kernels


def network_of(instance):
    try:
        return Network(instance, highest_color(instance), lambda: None)
    except EmptyDomain:
        return None


def bounds_of(instance, threads=1):
    return ValueBounds(instance, Run(instance, Settings(600, threads)))


def has_plan(formula, first=()):
    formula.add([*first, *(v for v in range(len(formula.points.variables)) if v not in first)])
    while (answer := formula.solve()) is None:
        pass
    return answer


def test_a_chain_knows_what_its_plan_costs_and_breaks():
    for seed in range(300):
        network = network_of(instance := question(seed).instance())
        if instance.objective != "cost" or instance.keep or network is None or network.constants:
            continue
        chain = Chain(energies := Energies(network, 2), np.random.default_rng(seed), np.zeros(1, np.uint8))
        chain.start(-1)
        chain.sweep(energies.heaviest, 5)
        assert (cdgp.verify(instance, colors_of(chain)) is None) == (chain.broken == 0), question(seed)
        if not chain.broken:
            assert (chain.energy >> 20) / energies.scale + network.floor == cdgp.value_of(instance, colors_of(chain))
        elif chain.repair(0.001):
            assert cdgp.verify(instance, colors_of(chain)) is None


def colors_of(chain):
    return chain.plan() if chain.energies.network.instance.demands else [own[0] for own in chain.plan()]


def test_a_fusion_is_no_worse_than_its_parents_and_exact_if_they_break_nothing():
    rng = random.Random(1)
    for seed in range(60):
        edges = [
            (u, v, rng.randint(1, 2), None, rng.randint(1, 9))
            for u, v in combinations(range(6), 2)
            if rng.random() < 0.4
        ]
        old = {v: rng.randint(1, 6) for v in range(6)}
        network = network_of(cdgp.Instance.from_edges(edges, vertices=range(6)).posed(keep=old, max_color=6))
        chain = Chain(energies := Energies(network, 2), np.random.default_rng(seed), np.zeros(1, np.uint8))

        def energy(values, chain=chain):
            chain.start(np.array(values))
            return chain.energy

        parents = np.random.default_rng(seed).integers(6, size=(400, 2, 6))
        is_clean = np.all(
            [abs(parents[..., u] - parents[..., v]) >= d for u, v, d, *_ in edges] or [[[1]]], axis=(0, 2)
        )
        for first, second in parents[0], parents[is_clean.argmax()]:
            assert energy(child := Crossover(energies)(first, second)) <= min(energy(first), energy(second))
        assert not is_clean.any() or energy(child) == min(map(energy, product(*zip(first, second, strict=True))))


def test_prices_never_pass_the_least_cost_and_often_reach_it():
    cases = [(question(seed).instance(), best_value(seed)) for seed in range(400) if question(seed).minimize == "cost"]
    for seed, relaxed in product(range(20), ("edges", "demands")):
        cells = replace(
            running(seed), keep=None, demand_weights=(1, 2, 3, 2, 2, 5), fixed=((2,), *[()] * 5), demands=(2,) * 6
        )
        cases.append((cells := cells.posed(relax=relaxed, max_color=5), cdgp.solve(cells, "toulbar2").value))
    reached = 0
    for instance, best in cases:
        list(islice(price_shortages(bounds := bounds_of(instance)), 60))
        assert best is None or bounds.lower <= best, instance
        reached += 0 < bounds.lower == best
    assert reached >= 15


def test_prices_add_up_over_bottlenecks_and_name_them():
    triangles = [(3 * t + u, 3 * t + v) for t in range(3) for u, v in combinations(range(3), 2)]
    cells = cdgp.Instance.from_edges(
        [*triangles, (2, 3), (5, 6)], demands=[4, 4, 4, 1, 1, 1, 4, 4, 5], demand_weights=3
    )
    list(price_shortages(bounds := bounds_of(cells.posed(relax="demands", max_color=10))))
    assert bounds.lower == 3 * (2 + 3) and sorted(bounds.run.claims.evidence[1]) == [0, 1, 2, 6, 7, 8]


def test_slots_and_counters_decide_each_order():
    small = (question(seed).instance() for seed in range(200) if question(seed).minimize == "order")
    for instance in (*map(duplex, range(30)), *small):
        if (network := network_of(instance)) and (points := Points(network)).variables:
            best, width = cdgp.solve(instance, "sat").value, 1 if points.partner is None else 2
            clique = finished(points.cliques(), bounds_of(instance).run)[0]
            assert best is None or width * len(clique) <= best
            for most in range(len(clique), (best or 0) // width + 1):
                answers = has_plan(Slotted(points, most, clique), clique), has_plan(Counted(points, most))
                assert answers == (most * width == best,) * 2


def test_twins_keep_an_optimal_t_coloring():
    for seed in range(40):
        best, points = cdgp.solve(t_colored(seed), "sat").span, Points(network_of(t_colored(seed)))
        assert has_plan(Formula(points, best)) and not has_plan(Formula(points, best - 1))


def test_vertices_that_only_have_the_same_neighbors_are_no_twins():
    instance = cdgp.Instance.from_edges(
        [(0, 1, 1), (0, 2, 1), (1, 2, {0, 1, 2, 4})], allowed={0: range(1, 5), 1: range(1, 5), 2: [4]}
    )
    assert not list(Points(network_of(instance)).twins([0, 1, 2]))


@pytest.mark.parametrize(
    ("forbidden", "widths"), [([0, 1, 4, 5], [0, 2, 6, 9, 12, 15]), ([0, 7, 14, 15], [0, 1, 2, 3, 4, 5, 6, 21, 22])]
)
def test_the_spans_of_complete_graphs(forbidden, widths):
    graphs = CompleteGraphs(sum(1 << d for d in forbidden))
    for _ in widths[1:]:
        list(graphs.grow(100))
    assert [own[-1] for own in graphs.colorings] == widths


def test_widening_alone_finds_the_fewest_changes():
    for seed in range(40):
        steps = widen_around_changes(bounds := bounds_of(running(seed)))
        while not bounds.closed and next(steps, None) is not None:
            pass
        best = cdgp.solve(running(seed), "sat").value
        assert bounds.lower == bounds.upper == (NO_PLAN if best is None else best), seed


def test_threads_that_cool_one_plan_keep_to_their_regions():
    ring = cdgp.Instance.from_edges([(v, (v + step) % 300, 2) for v in range(300) for step in (1, 2)], demands=2)
    bounds = bounds_of(ring := ring.posed(relax="edges", max_color=8), threads=2)
    cooling = Cooling(bounds, energies := Energies(network_of(ring), 3), energies.heaviest / 4, 2)
    (first, near), (second, _) = (cooling._claim(np.random.default_rng(seed)) for seed in range(2))
    assert len(first) > 200 < len(second) and not np.isin(energies.network.cell[second], near).any()
    cooling._claims[:] = 0
    list(islice(zip(cooling.steps(), cooling.steps(), strict=False), 150))
    assert len(findings_of(bounds.run).history) > 1 and findings_of(bounds.run).rejected is None


def test_colors_are_partners_only_if_each_has_one():
    links = cdgp.Instance.from_edges([(0, 1, 2, "="), (2, 3, 2, "=")], allowed={0: [1], 1: [3], 2: [3], 3: [5]})
    assert Points(network_of(links)).partner is None and cdgp.solve(links, minimize="order").lower_bound == 3
