"""The algorithm portfolio for MinGEQ, with or without demands.

The strategies of `demands` work on the cells. Those of `bandwidth` work on a graph with one vertex for each color that
is demanded. The scheduler lets them take turns until the bounds meet.
"""

from cdgp.instance import Instance
from cdgp.run import Run
from cdgp.solvers.exact.bandwidth.strategies import Outside, prepare
from cdgp.solvers.exact.bandwidth.tuning import LONG_DISTANCE
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cores import copies, refute
from cdgp.solvers.exact.demands.cores.choose import Bottlenecks
from cdgp.solvers.exact.demands.cores.extend import anchor
from cdgp.solvers.exact.demands.cores.grow import tighten
from cdgp.solvers.exact.demands.heuristics import annealing, cyclic_patterns, greedy, tabu
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, take_turns, turns, within


def solve_mingeq(instance: Instance, run: Run, outside: Outside = ()) -> None:
    search(PlanBounds(instance, run), outside)


def mingeq_steps(instance: Instance, run: Run) -> Steps:
    """Return the whole portfolio as one strategy, which another portfolio can schedule."""
    first, second = _strategies(bounds := PlanBounds(instance, run), (), threads=1)
    return turns(first + second, bounds, tuning.PRIZE)


def search(bounds: PlanBounds, outside: Outside = ()) -> None:
    take_turns(*_strategies(bounds, outside, bounds.run.threads), bounds, bounds.run, tuning.PRIZE)


def _strategies(bounds: PlanBounds, outside: Outside, threads: int) -> tuple[list[Strategy], list[Strategy]]:
    cells = bounds.cells
    if cells.total == cells.n:
        return _without_demands(bounds, outside, threads)
    greedy.first_plan(bounds)
    pricing = Bottlenecks(bounds).steps()
    for _ in within(tuning.OPENING_PRICING_SECONDS, pricing):
        if bounds.closed or bounds.run.should_stop():
            break
    downward = [
        Strategy(greedy.dispatch_repeatedly(bounds), tuning.DISPATCH_SHARE),
        Strategy(tabu.tabu_downward(bounds), tuning.TABU_SHARE),
        Strategy(annealing.anneal_all(bounds), tuning.ANNEALING_SHARE),
        Strategy(anchor(bounds), tuning.ANCHORING_SHARE),
    ]
    upward = [
        Strategy(pricing, tuning.PRICING_SHARE),
        Strategy(tabu.tabu_at_lower_bound(bounds), tuning.TABU_SHARE),
        Strategy(cyclic_patterns.repeat_patterns(bounds), tuning.PATTERN_SHARE),
        Strategy(refute.close_last_colors(bounds), tuning.COUNTING_SHARE),
        Strategy(on_copies(bounds, outside), tuning.COPIES_SHARE),
    ]
    if (share := copies.learning_share(bounds)) > tuning.LEAST_LEARNING_SHARE:
        upward.append(Strategy(copies.learn(bounds), share).after(tuning.OPENING_PRICING_SECONDS))
    if threads > 1:
        upward.append(Strategy(anchor(bounds, stream=1), tuning.ANCHORING_SHARE))
    return downward, upward


def on_copies(bounds: PlanBounds, outside: Outside = ()) -> Steps:
    cells = bounds.cells
    if cells.expanded_edge_count <= tuning.MOST_EXPANDED_EDGES:
        yield tuning.EXPANDED_EDGE_SECONDS * cells.expanded_edge_count
        first, second = prepare(*cells.expansion, bounds, bounds.run, outside)
        yield from turns(first + second, bounds)


def _without_demands(bounds: PlanBounds, outside: Outside, threads: int) -> tuple[list[Strategy], list[Strategy]]:
    cells = bounds.cells
    first, second = prepare(cells.graph, cells.edges, bounds, bounds.run, outside)
    if not first or cells.longest == 1:
        return first, second

    def joining(steps: Steps, share: float) -> Strategy:
        return Strategy(_once_needed(bounds, steps, share), share).after(tuning.SINGLE_HEAD_START)

    first.append(joining(anchor(bounds), tuning.SINGLE_ANCHORING_SHARE))
    if cells.longest >= LONG_DISTANCE:
        first.append(
            Strategy(annealing.anneal_all(bounds), tuning.WIDE_ANNEALING_SHARE).after(tuning.WIDE_ANNEALING_HEAD_START)
        )
    else:
        first.append(joining(annealing.anneal_all(bounds), tuning.SINGLE_ANNEALING_SHARE))
    second.append(joining(Bottlenecks(bounds).steps(), tuning.SINGLE_PRICING_SHARE))
    second.append(joining(tighten(bounds), tuning.TIGHTENING_SHARE))
    if threads > 1:
        second.append(joining(anchor(bounds, stream=1), tuning.SINGLE_ANCHORING_SHARE))
    return first, second


def _once_needed(bounds: PlanBounds, steps: Steps, share: float) -> Steps:
    if bounds.gap() < tuning.WIDE_GAP * bounds.cells.longest:
        yield tuning.NARROW_GAP_DELAY * share
    yield from steps
