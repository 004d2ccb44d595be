"""The strategies for cells, on graphs with one color a vertex."""

from dataclasses import replace
from itertools import chain, combinations

import numpy as np
import pytest
from exact_support import started

import cdgp
from cdgp import generate
from cdgp.run.result import Evidence
from cdgp.solvers.exact import mingeq
from cdgp.solvers.exact.demands.cores import candidates, grow
from cdgp.solvers.exact.demands.cores.choose import Bottlenecks
from cdgp.solvers.exact.demands.cores.grow import tighten
from cdgp.solvers.exact.demands.prices import column_generation
from cdgp.solvers.exact.demands.prices.priced_core import Relaxation, priced
from cdgp.solvers.exact.proving.task import finished
from cdgp.solvers.exact.shared.scheduler import within


@pytest.mark.parametrize("many_arcs", [0, column_generation.MANY_ARCS])
def test_tightening_reaches_each_optimum_and_passes_none(monkeypatch, many_arcs):
    monkeypatch.setattr(column_generation, "MANY_ARCS", many_arcs)
    counted = 0
    for seed in range(12):
        bounds = started(instance := generate.geometric(14, radius=0.7, max_distance=3 + seed % 7, seed=seed))
        bounds.keep(finished(priced(bounds.cells, np.arange(8), Relaxation(), 10**5, bounds.run.stop_flag), bounds.run))
        list(within(0.4, tighten(bounds)))
        assert bounds.lower == cdgp.solve(instance).span, seed
        counted += bounds.lower > bounds.cores[0].bound
    assert counted >= 3


def test_the_heaviest_subgraph_may_leave_its_seed():
    edges = [(u, v, 5) for u, v in combinations(range(1, 6), 2)] + [(0, 1, 9), (0, 6, 8), (6, 7, 1)]
    network = started(cdgp.Instance.from_edges(edges, vertices=range(8))).cells
    heaviest = candidates.HeaviestSubgraphs(network, 0, 1, np.ones(8))
    found = [heaviest.of_size(size).tolist() for size in (2, 5, 20)]
    assert found == [[0, 1], [1, 2, 3, 4, 5], list(range(8))]


def test_tightening_does_not_repeat_itself_at_the_limit_of_states(monkeypatch, set_options):
    set_options(most_states=1000, most_nodes=200_000)
    monkeypatch.setattr(grow, "FIRST_TIGHTENING_NODES", 200_000)
    bounds, tried = started(generate.geometric(90, seed=4)), []
    list(within(0.05, Bottlenecks(bounds).steps()))

    def noted(network, cells, *arguments, **options):
        tried.append(tuple(cells))
        return priced(network, cells, *arguments, **options)

    monkeypatch.setattr(grow, "priced", noted)
    list(within(1.0, tighten(bounds)))
    assert len(set(tried)) == len(tried) > 5


def test_a_core_beyond_the_search_over_orders_is_certified(tmp_path):
    instance = generate.geometric(125, seed=4)
    run = (bounds := started(instance)).run
    list(chain(within(0.3, Bottlenecks(bounds).steps()), within(1.0, tighten(bounds))))
    core = [instance.labels[v] for v in run.claims.evidence[1]]
    assert run.lower_bound >= 91 and len(core) > 22
    claim = replace(cdgp.solve(instance, time_limit=0.01), lower_bound=run.lower_bound)
    assert cdgp.certify(instance, replace(claim, evidence=Evidence("core", tuple(core))), tmp_path / "c").certified


@pytest.mark.parametrize("threads", [1, 2])
def test_the_whole_portfolio_with_them_in_the_lead(monkeypatch, threads):
    instances = [generate.geometric(30 + seed, radius=0.45, seed=seed) for seed in range(5)]
    optima = [cdgp.solve(instance).span for instance in instances]
    for name in ("SINGLE_HEAD_START", "NARROW_GAP_DELAY"):
        monkeypatch.setattr(mingeq, name, 0)
    results = [cdgp.solve(instance, "auto[guided=0.05]", threads=threads) for instance in instances]
    assert [(result.status, result.span) for result in results] == [("optimal", span) for span in optima]
