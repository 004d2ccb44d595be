"""The algorithm portfolio for MinGEQ, with or without demands.

The strategies of `demands` work on the cells. Those of `bandwidth` work on a graph with one vertex for each color that
is demanded. The scheduler lets them take turns until the bounds meet.
"""

from collections.abc import Callable
from functools import cache, partial

from cdgp.problem.instance import Instance
from cdgp.run.run import Run
from cdgp.solvers.exact.bandwidth.strategies import prepare
from cdgp.solvers.exact.bandwidth.tuning import LONG_DISTANCE
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cores import copies, refute
from cdgp.solvers.exact.demands.cores.choose import Bottlenecks
from cdgp.solvers.exact.demands.cores.extend import anchor
from cdgp.solvers.exact.demands.cores.grow import tighten
from cdgp.solvers.exact.demands.heuristics import annealing, cyclic_patterns, greedy, tabu
from cdgp.solvers.exact.demands.heuristics.replanning import replan_cores
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, take_turns, turns, within


def solve_mingeq(instance: Instance, run: Run) -> None:
    search(PlanBounds(instance, run))


def mingeq_steps(instance: Instance, run: Run) -> Steps:
    """Return the whole portfolio as one strategy, which another portfolio can schedule."""
    bounds = PlanBounds(instance, run)
    return turns(_strategies(bounds), bounds, rewards=True)


def search(bounds: PlanBounds) -> None:
    take_turns(_strategies(bounds), bounds, bounds.run, rewards=True)


def _strategies(bounds: PlanBounds) -> list[Strategy]:
    cells = bounds.cells
    if cells.total == cells.n:
        return _without_demands(bounds)
    greedy.first_plan(bounds)
    pricing = Bottlenecks(bounds).steps()
    for _ in within(tuning.OPENING_PRICING_SECONDS, pricing) if options().prices else ():
        if bounds.closed or bounds.run.should_stop():
            break
    randomized = {
        "squeaky_wheel": (greedy.dispatch_repeatedly, tuning.DISPATCH_SHARE),
        "tabu": (tabu.tabu_downward, tuning.TABU_SHARE),
        "annealing": (annealing.anneal_all, tuning.ANNEALING_SHARE),
        "anchoring": (anchor, tuning.ANCHORING_SHARE),
        "replanning": (replan_best_cores, tuning.REPLANNING_SHARE),
        "patterns": (cyclic_patterns.repeat_patterns, tuning.PATTERN_SHARE),
        "counting": (refute.close_last_colors, tuning.COUNTING_SHARE),
    }
    strategies = [
        Strategy.replicated(partial(start, bounds), share, name) for name, (start, share) in randomized.items()
    ]
    strategies.append(Strategy(pricing, tuning.PRICING_SHARE, name="prices"))
    strategies.append(Strategy(on_copies(bounds), tuning.COPIES_SHARE, name="copies"))
    if copies.learning_share(bounds) > tuning.LEAST_LEARNING_SHARE:
        learning = copies.by_present_span(copies.learn(bounds), bounds)
        strategies.append(Strategy(learning, 1.0, name="cdcl").after(tuning.OPENING_PRICING_SECONDS))
    return strategies


def replan_best_cores(bounds: PlanBounds) -> Steps:
    return replan_cores(bounds, lambda: [(core.cells, core.prices.price) for core in bounds.cores])


def on_copies(bounds: PlanBounds) -> Steps:
    cells = bounds.cells
    if cells.expanded_edge_count <= tuning.MOST_EXPANDED_EDGES:
        yield tuning.EXPANDED_EDGE_SECONDS * cells.expanded_edge_count
        yield from turns(prepare(*cells.expansion, bounds, bounds.run), bounds)


def _without_demands(bounds: PlanBounds) -> list[Strategy]:
    cells = bounds.cells
    strategies = prepare(cells.graph, cells.edges, bounds, bounds.run)
    if not strategies or cells.longest == 1:
        return strategies

    @cache
    def is_narrow() -> bool:
        return bounds.gap() < tuning.WIDE_GAP * cells.longest

    def joining(name: str, start: Callable[[PlanBounds], Steps], share: float) -> Strategy:
        """Return a strategy on cells. If the gap is narrow when it is due, it starts later and gets less time."""

        def steps(delay: float = 0.0) -> Steps:
            yield delay * share * is_narrow()
            yield from (seconds * (tuning.NARROW_GAP_SURCHARGE if is_narrow() else 1) for seconds in start(bounds))

        return Strategy(steps(tuning.NARROW_GAP_DELAY), share, tuning.SINGLE_HEAD_START, replica=steps, name=name)

    if cells.longest >= LONG_DISTANCE:
        wide = Strategy.replicated(partial(annealing.anneal_all, bounds), tuning.WIDE_ANNEALING_SHARE, "annealing")
        strategies.append(wide.after(tuning.WIDE_ANNEALING_HEAD_START))
    return [
        *strategies,
        joining("anchoring", anchor, tuning.SINGLE_ANCHORING_SHARE),
        joining("prices", lambda bounds: Bottlenecks(bounds).steps(), tuning.SINGLE_PRICING_SHARE),
        joining("priced_cores", tighten, tuning.TIGHTENING_SHARE),
    ]
