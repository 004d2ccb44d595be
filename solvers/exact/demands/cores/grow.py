"""Lower bounds for dense graphs by subgraph relaxation: grow a priced core while the counting search can refute it.

The prices of a core level off at some 30 vertices, about two colors below its optimum. The counting search closes that
gap. Once it finds a plan, the core takes in the vertices that are most strongly tied to its dearest.
"""

from collections.abc import Generator

import numpy as np

from cdgp.instance import IntArray
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.cores.refute import CountingSearch, can_count
from cdgp.solvers.exact.demands.prices.priced_core import Core, Relaxation, TooManyStates, priced
from cdgp.solvers.exact.shared.outcomes import EXHAUSTED, UNDECIDED
from cdgp.solvers.exact.shared.scheduler import Steps, fading


def tighten(bounds: PlanBounds) -> Steps:
    return fading(_attempts(bounds), lambda: bounds.lower, tuning.GRACE_SECONDS, tuning.MOST_SURCHARGE)


def _attempts(bounds: PlanBounds) -> Steps:
    """Grow cores with ever more nodes and states allowed. Every other attempt starts from the best core."""
    rng, most_nodes, attempt = bounds.new_random(), tuning.FIRST_TIGHTENING_NODES, 0
    while True:
        near = [core for core in bounds.cores if core.value > bounds.lower - tuning.COLORS_TO_CLOSE]
        if near := [core for core in near if core.relaxation == Relaxation()]:
            yield from _grow(bounds, near[(attempt + 1) // 2 % len(near) if attempt % 2 else 0], most_nodes, rng)
            most_nodes, attempt = min(tuning.TIGHTENING_GROWTH * most_nodes, tuning.MOST_NODES), attempt + 1
        yield tuning.TIGHTENING_IDLE_SECONDS


def _grow(bounds: PlanBounds, core: Core, most_nodes: int, rng: np.random.Generator) -> Steps:
    most_states = min(tuning.MOST_STATES, most_nodes // tuning.NODES_PER_TIGHTENED_STATE)
    while can_count(core) and not bounds.closed:
        span = bounds.lower
        search = CountingSearch(core, span, most_nodes, bounds.run.stop_flag)
        outcome = yield from search.search()
        if outcome == EXHAUSTED:
            bounds.prove_by(core, span + 1)
            continue
        if len(core.cells) == bounds.cells.n:
            return
        cells = np.append(core.cells, _joining(bounds.cells, core, rng))
        larger = yield from _priced(bounds, cells, most_states, core)
        if larger is None or (outcome == UNDECIDED and larger.value < core.value + tuning.GAIN_WORTH_A_SEARCH):
            return
        core = larger


def _priced(bounds: PlanBounds, cells: IntArray, most_states: int, like: Core) -> Generator[float, None, Core | None]:
    try:
        core = yield from priced(
            bounds.cells, np.sort(cells), Relaxation(), most_states, bounds.run.stop_flag, like=like
        )
    except TooManyStates:
        return None
    if core is not None:
        bounds.keep(core)
    return core


def _joining(network: Cells, core: Core, rng: np.random.Generator) -> IntArray:
    pull = network.pull(np.bincount(core.cells, core.prices.price, network.n).astype(float))
    score = pull * rng.uniform(tuning.TIGHTENING_LUCK, 1, network.n)
    score[core.cells] = -1
    return np.argsort(-score)[: min(tuning.ADDED_AT_ONCE, network.n - len(core.cells))]
