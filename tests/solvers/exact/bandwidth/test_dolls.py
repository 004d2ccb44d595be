"""The Russian doll search against all permutations, and on the radio labelings whose optima are known."""

from itertools import permutations, repeat

import networkx as nx
import numpy as np
import pytest
from exact_support import GO, assert_strategy_is_sound, near_clique, reduced

import cdgp
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.bandwidth.dolls import prices, runs, table
from cdgp.solvers.exact.bandwidth.dolls.orders import Orders
from cdgp.solvers.exact.bandwidth.dolls.strategy import russian_dolls
from cdgp.solvers.exact.bandwidth.dolls.table import Dolls
from cdgp.solvers.exact.shared.scheduler import Strategy, take_turns
from cdgp.solvers.exact.shared.subtrees import Subtrees


def colors_of(matrix, run):
    colors = []
    for v in run:
        colors.append(max((c + matrix[u][v] for u, c in zip(run, colors, strict=False)), default=0))
    return colors


def cases(count):
    """Any prices must do, so they are drawn at random."""
    for seed in range(count):
        matrix = near_clique(seed, 3 + seed % 4, [3, 9, 10**12][seed % 3]).to_matrix()
        most = [1, table.SCALE * int(matrix.max()) // 2 + 1][seed % 5 > 0]
        yield matrix, np.random.default_rng(seed).integers(1 - most, most, len(matrix))


@pytest.mark.kernels
@pytest.mark.parametrize("nodes", [2, 10**5])
def test_the_table_is_exact_where_it_was_searched_and_a_bound_beyond(monkeypatch, nodes):
    monkeypatch.setattr(runs, "NODES_PER_STEP", nodes)
    for matrix, price in cases(60):
        list((dolls := Dolls(matrix, price, GO)).fill())
        for k in range(2, dolls.n + 1):
            least = {}
            for run in permutations(range(dolls.n), k):
                paid = sum(int(price[v]) for v in run[1:] + run[:-1])
                least[run[0]] = min(least.get(run[0], 2**62), table.SCALE * colors_of(matrix.tolist(), run)[-1] - paid)
            assert (dolls.least[k] <= list(least.values())).all()
            assert k > dolls.depth or dolls.least[k].tolist() == list(least.values())


@pytest.mark.kernels
@pytest.mark.parametrize("depth", [2, 9])
def test_the_search_of_all_vertices_decides_every_span(depth):
    for matrix, price in cases(240):
        best = 1 + min(colors_of(matrix.tolist(), run)[-1] for run in permutations(range(len(matrix))))
        list((dolls := Dolls(matrix, price, GO)).fill(depth))
        assert dolls.bound <= best
        for span in (best - 1, best, 3 * best):
            list((orders := Orders(dolls, span)).steps(Subtrees()))
            assert orders.span == best - 1 and (orders.colors is None) == (span < best)
        assert (np.abs(orders.colors - orders.colors[:, None]) >= matrix).all() and orders.colors.max() == best


def on_core(problem, core):
    return russian_dolls(problem, core, Subtrees())


def test_the_strategy_alone_on_the_whole_graph_and_on_a_core(monkeypatch):
    monkeypatch.setattr(prices, "BALANCING_ROUNDS", 2)
    for seed in range(4):
        instance = near_clique(seed, 8, 9)
        assert_strategy_is_sound(lambda p: on_core(p, np.arange(p.n)[::-1]), instance, 10**6, closes=True)
        assert_strategy_is_sound(lambda p: on_core(p, np.arange(6)), instance, 10**6, closes=False)


def test_threads_that_share_the_search_reach_the_optimum_and_pass_it_nowhere(monkeypatch):
    monkeypatch.setattr(prices, "BALANCING_ROUNDS", 0)
    monkeypatch.setattr(runs, "NODES_PER_STEP", 50)
    for seed in range(8):
        problem = reduced(instance := near_clique(seed, 11, 9))
        run, subtrees = Run(instance, Settings(600, threads=4)), Subtrees()
        alone = Strategy(russian_dolls(problem, np.arange(problem.n), subtrees), 1, subtrees=subtrees)
        take_turns([alone, Strategy.replicated(lambda: repeat(1.0), 1)], problem.bounds, run)
        assert problem.run.lower_bound == problem.run.span == cdgp.solve(instance).span


def test_a_wider_span_or_a_worse_coloring_from_another_thread_changes_nothing():
    orders = Orders(Dolls(near_clique(0, 3, 9).to_matrix(), np.zeros(3, np.int64), GO), 30)
    for colors in ([1, 10, 20], [1, 12, 25]):
        orders._keep(np.array(colors))
    orders.tighten(22)
    assert (orders.span, orders.colors.tolist()) == (19, [1, 10, 20])


@pytest.mark.parametrize(
    ("graph", "span"), [(nx.path_graph(40), 762), (nx.cycle_graph(27), 105), (nx.cycle_graph(38), 200)]
)
def test_radio_labelings_are_proven_and_certified(graph, span, tmp_path):
    result = cdgp.solve(instance := cdgp.generate.radio_labeling(graph), time_limit=300)
    assert (result.status, result.span) == ("optimal", span)
    assert cdgp.certify(instance, result, tmp_path / "proof.cert").certified
