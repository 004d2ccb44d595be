"""What `auto` adds to the exact solver."""

from dataclasses import replace
from itertools import islice

from exact_support import dense

import cdgp
from cdgp.run.run import Run, Settings
from cdgp.solvers.auto import fallbacks
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds


def run_of_cpsat_alone(graph, steps):
    """The run, and the optimum. With a color blocked, the instance counts as restricted."""
    instance = replace(graph, blocked=((2,),) * graph.n)
    bounds, best = RestrictedBounds(instance, Run(instance, Settings(600))), cdgp.solve(instance, "sat").span
    bounds.prove(best - 3, "core", range(graph.n))
    list(islice(fallbacks.fit_with_cpsat(bounds), steps))
    return bounds.run, best


def test_cpsat_as_a_strategy_proves_only_what_it_finishes(monkeypatch):
    monkeypatch.setattr(fallbacks.driver, "widest_span", lambda n: 0)
    for seed in range(4):
        run, best = run_of_cpsat_alone(dense(seed), 10)
        assert run.lower_bound == run.span == best and run.stats["with_cpsat"]
    monkeypatch.setattr(fallbacks, "count", lambda: iter([-4]))
    run, best = run_of_cpsat_alone(cdgp.generate.geometric(40, seed=3), 2)
    assert run.lower_bound < best < run.span


def test_a_band_that_just_suffices_costs_nothing():
    cells = cdgp.suite("philadelphia", "P6")[0]
    for relaxed in "edges", "demands":
        result = cdgp.solve(cells, relax=relaxed, max_color=180, time_limit=600)
        assert (result.status, result.value) == ("optimal", 0)


def test_the_result_names_the_engine_behind_its_bound():
    edges = [(u, v, 2, None, 1 + (u + v) % 3) for u in range(6) for v in range(u)]
    soft = cdgp.Instance.from_edges(edges, allowed=[1, 2, 4, 5, 9]).posed("cost")
    result = cdgp.solve(soft, time_limit=600)
    assert result.proven and result.stats["bound_by"] in ("auto", "toulbar2")
    [verdict] = cdgp.compare([soft], ["auto", "toulbar2"]).assurances.values()
    assert (verdict == "agreed") == (result.stats["bound_by"] == "auto")
