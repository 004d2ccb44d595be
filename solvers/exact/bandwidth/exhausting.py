"""Clause learning on the whole graph, with no fresh starts. Where no small core is tight, this gives the proof."""

import numpy as np

from cdgp.solvers.exact.bandwidth import learning, tuning
from cdgp.solvers.exact.bandwidth.nogoods.state import COLORED, REFUTED
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.turns import Steps


def exhaust(problem: Reduced) -> Steps:
    bounds, everyone, heaviest = problem.bounds, np.arange(problem.n), np.array([problem.weights.argmax()])
    while not learning.fits(problem.n, bounds.upper):
        yield tuning.IDLE_SECONDS
    search = learning.LearningSearch(problem.graph, bounds.upper - 1, problem.run.stop_flag)
    while bounds.is_open(span := bounds.upper - 1):
        search.restrict(everyone, 1, span)
        # A coloring can be reflected. A smaller span only tightens this, so what was learned still holds.
        search.restrict(heaviest, 1, (span + 1) // 2)
        best = problem.best
        search.prefer(everyone, best if 2 * best[heaviest[0]] <= span else span + 2 - best)
        while bounds.upper > span and not bounds.closed:
            outcome = search.search(tuning.EXHAUSTING_CONFLICTS, tuning.EXHAUSTING_STEP)
            if outcome == COLORED:
                problem.offer(search.colors())
            elif outcome == REFUTED:
                problem.prove(span + 1)
            yield search.spent()
