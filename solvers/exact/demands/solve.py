"""MinGEQ with demands: strategies on the cells take turns with the search on their copies."""

from cdgp.instance import Instance
from cdgp.run import Run
from cdgp.solvers.exact.bandwidth.solve import Outside, prepare
from cdgp.solvers.exact.demands import annealing, counting, dispatching, filling, patterns, single, tuning
from cdgp.solvers.exact.demands.anchoring import anchor
from cdgp.solvers.exact.demands.bottlenecks import Bottlenecks
from cdgp.solvers.exact.demands.plans import Plans
from cdgp.solvers.exact.turns import Steps, Strategy, take_turns, turns, within


def solve_demands(instance: Instance, run: Run, outside: Outside = ()) -> None:
    search(Plans(instance, run), outside)


def demands_steps(instance: Instance, run: Run) -> Steps:
    """The whole search, as one strategy of another."""
    first, second = _strategies(plans := Plans(instance, run), (), threads=1)
    return turns(first + second, plans, tuning.PRIZE)


def search(plans: Plans, outside: Outside = ()) -> None:
    take_turns(*_strategies(plans, outside, plans.run.threads), plans, plans.run, tuning.PRIZE)


def _strategies(plans: Plans, outside: Outside, threads: int) -> tuple[list[Strategy], list[Strategy]]:
    cells = plans.cells
    if cells.total == cells.n:
        return single.strategies(plans, outside, threads)
    dispatching.first_plan(plans)
    pricing = Bottlenecks(plans).steps()
    for _ in within(tuning.OPENING_PRICING_SECONDS, pricing):
        if plans.closed or plans.run.should_stop():
            break
    downward = [
        Strategy(dispatching.dispatch_repeatedly(plans), tuning.DISPATCH_SHARE),
        Strategy(filling.fill_downward(plans), tuning.FILL_SHARE),
        Strategy(annealing.anneal_all(plans), tuning.ANNEALING_SHARE),
        Strategy(anchor(plans), tuning.ANCHORING_SHARE),
    ]
    upward = [
        Strategy(pricing, tuning.PRICING_SHARE),
        Strategy(filling.fill_lower_bound(plans), tuning.FILL_SHARE),
        Strategy(patterns.repeat_patterns(plans), tuning.PATTERN_SHARE),
        Strategy(counting.close_last_colors(plans), tuning.COUNTING_SHARE),
        Strategy(on_copies(plans, outside), tuning.COPIES_SHARE),
    ]
    if threads > 1:
        upward.append(Strategy(anchor(plans, stream=1), tuning.ANCHORING_SHARE))
    return downward, upward


def on_copies(plans: Plans, outside: Outside = ()) -> Steps:
    cells = plans.cells
    if cells.expanded_edge_count <= tuning.MOST_EXPANDED_EDGES:
        yield tuning.EXPANDED_EDGE_SECONDS * cells.expanded_edge_count
        first, second = prepare(*cells.expansion, plans, plans.run, outside)
        yield from turns(first + second, plans)
