"""The algorithm portfolio for mixed relations and lists of colors.

Their colorings cannot be shifted, reflected or scaled, so few of the reductions for plain instances apply.
"""

from collections.abc import Callable, Mapping
from functools import partial

from cdgp.solvers.exact.demands.cores import copies
from cdgp.solvers.exact.demands.cores.extend import anchor
from cdgp.solvers.exact.demands.heuristics import annealing, cyclic_patterns, greedy, tabu
from cdgp.solvers.exact.demands.heuristics.replanning import replan_cores
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.restricted.cdcl_strategy import learn
from cdgp.solvers.exact.restricted.listed import ListedBounds, listed_bounds
from cdgp.solvers.exact.restricted.prices.bottlenecks import ListBottlenecks
from cdgp.solvers.exact.restricted.relaxation import relax
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, take_turns

LEARNING_SHARE, OUTSIDE_SHARE = 1.0, 0.2
"""Clause learning settles most plans with one color a vertex. With demands, its share falls as the span grows."""
RELAXATION_SHARE, RELAXATION_SHARE_WITH_DEMANDS, RELAXATION_SHARE_WITH_EXACT_EDGES = 1.0, 0.3, 0.1
"""With demands, the prices that respect the lists mostly prove more. With exact edges its bounds are seldom tight."""
PRICING_SHARE, TABU_SHARE, ANCHORING_SHARE = 0.8, 0.3, 0.15
"""With demands. The prices give nearly every lower bound, and tabu search the early plans of hexagonal networks."""
REPLANNING_SHARE = 2.0
"""It finds most last plans, and needs the longest to do so."""
ANNEALING_SHARE, PATTERN_SHARE, DISPATCH_SHARE = 0.05, 0.02, 0.02
"""Each is the best on some kind of network, where it shows that early and earns a bonus."""
SINGLE_FACTOR = 0.4
"""On the shares of the strategies on cells, where each vertex needs one color."""
HEAD_START = 0.005
"""Of clause learning, which decides most small instances, and nearly all that an explanation tries, within it."""

Outside = Mapping[str, Callable[[RestrictedBounds], Steps]]
"""By name, the strategies that call other people's solvers."""


def search(bounds: RestrictedBounds, outside: Outside) -> None:
    listed = None if bounds.closed else listed_bounds(bounds)
    has_demands = listed is not None and listed.cells.total > listed.cells.n
    strategies = [] if listed is None else _on_cells(listed, 1 if has_demands else SINGLE_FACTOR)
    learning, relaxation_share = learn(bounds), RELAXATION_SHARE
    if listed is not None and has_demands:
        learning = copies.by_present_span(learning, listed)
        relaxation_share = RELAXATION_SHARE_WITH_DEMANDS
    elif bounds.instance.is_exact.any():
        relaxation_share = RELAXATION_SHARE_WITH_EXACT_EDGES
    strategies.append(Strategy(relax(bounds, listed), relaxation_share, name="relaxation"))
    strategies = [own.after(HEAD_START / relaxation_share) for own in strategies]
    strategies.append(Strategy(learning, LEARNING_SHARE, name="cdcl"))
    strategies += [Strategy(start(bounds), OUTSIDE_SHARE, name=name) for name, start in outside.items()]
    take_turns(strategies, bounds, bounds.run.nested(bounds.instance), rewards=True)


def _on_cells(bounds: ListedBounds, factor: float) -> list[Strategy]:
    greedy.first_plan(bounds)
    bottlenecks = ListBottlenecks(bounds)
    randomized = {
        "squeaky_wheel": (partial(greedy.dispatch_repeatedly, bounds), DISPATCH_SHARE),
        "tabu": (partial(tabu.tabu_downward, bounds), TABU_SHARE),
        "annealing": (partial(annealing.anneal_all, bounds), ANNEALING_SHARE),
        "anchoring": (partial(anchor, bounds), ANCHORING_SHARE),
        "replanning": (partial(replan_cores, bounds, bottlenecks.tight_cores), REPLANNING_SHARE),
        "patterns": (partial(cyclic_patterns.repeat_patterns, bounds), PATTERN_SHARE),
    }
    strategies = [Strategy.replicated(start, factor * share, name) for name, (start, share) in randomized.items()]
    return [*strategies, Strategy(bottlenecks.steps(), factor * PRICING_SHARE, name="prices")]
