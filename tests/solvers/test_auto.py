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
