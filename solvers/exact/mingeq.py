"""The algorithm portfolio for MinGEQ, with or without demands.

The strategies of `demands` work on the cells. Those of `bandwidth` work on a graph with one vertex for each color that
is demanded. The scheduler lets them take turns until the bounds meet.
"""

from collections.abc import Callable
from functools import cache, partial

from cdgp.problem.instance import Instance
from cdgp.run.run import Run
from cdgp.solvers.exact.bandwidth.strategies import LONG_DISTANCE, prepare
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import EXPANDED_EDGE_SECONDS, MOST_EXPANDED_EDGES
from cdgp.solvers.exact.demands.cores import copies, refute, regions, wide
from cdgp.solvers.exact.demands.cores.choose import Bottlenecks
from cdgp.solvers.exact.demands.cores.copies import LEAST_LEARNING_SHARE
from cdgp.solvers.exact.demands.cores.extend import anchor
from cdgp.solvers.exact.demands.cores.grow import tighten
from cdgp.solvers.exact.demands.heuristics import annealing, cyclic_patterns, greedy, overlaps, tabu
from cdgp.solvers.exact.demands.heuristics.replanning import replan_cores
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, take_turns, turns, within

ANCHORING_SHARE = 0.5
"""It finds the last colors wherever distances vary, and needs the longest to do so."""
PRICING_SHARE, COUNTING_SHARE = 0.5, 0.08
"""The prices give nearly all of every lower bound, and counting the last few colors, where anchoring has no room."""
ANNEALING_SHARE, TABU_SHARE, PATTERN_SHARE, DISPATCH_SHARE = 0.1, 0.08, 0.05, 0.02
"""Each is the best on some kind of network, where it shows that early and earns a bonus."""
REPLANNING_SHARE = 0.5
"""It finds the last colors of hexagonal networks. With long gaps it finds no core to plan, and costs little."""
COPIES_SHARE = 0.03
"""The search on copies wins on small demands, and then within moments."""
TOUR_SHARE, OVERLAP_SHARE, REGION_SHARE = 1.0, 2.0, 2.0
"""On the large networks that they suit, each gains far more than any other strategy."""
LARGE_HEAD_START = 0.5
"""A large network that is loose is mostly settled by then, and any other has a first core and a fair plan."""
OPENING_PRICING_SECONDS = 5e-3
"""For a first bound. Otherwise it would wait for as long as each greedy plan beats the last."""
SINGLE_HEAD_START = 0.8
"""Without demands, the guided search settles all but the densest graphs before the strategies on cells are due."""
WIDE_GAP, NARROW_GAP_DELAY, NARROW_GAP_SLOWDOWN = 0.6, 6.0, 4
"""In longest distances. Where the bounds are closer by then, it usually ends within the delay, and is left to it.
After that these strategies cost so many times as much, which leaves it half of the time."""
SINGLE_PRICING_SHARE, TIGHTENING_SHARE = 0.5, 2.0
"""The first finds where the best cores lie, within its first second. The second then grows them."""
SINGLE_ANCHORING_SHARE = 2.5
"""On the densest graphs it finds nearly every last coloring."""
WIDE_ANNEALING_SHARE, WIDE_ANNEALING_HEAD_START = 0.1, 0.1
"""With long distances, annealing is the one local search that keeps its speed."""


def solve_mingeq(instance: Instance, run: Run) -> None:
    search(PlanBounds(instance, run))


def mingeq_steps(instance: Instance, run: Run) -> Steps:
    """Return the whole portfolio as one strategy, which another portfolio can schedule."""
    return _steps(PlanBounds(instance, run))


def _steps(bounds: PlanBounds) -> Steps:
    return turns(_strategies(bounds), bounds, rewards=True)


def search(bounds: PlanBounds) -> None:
    take_turns(_strategies(bounds), bounds, bounds.run, rewards=True)


def _strategies(bounds: PlanBounds) -> list[Strategy]:
    cells = bounds.cells
    if cells.total == cells.n:
        return _without_demands(bounds)
    greedy.first_plan(bounds)
    pricing = Bottlenecks(bounds).steps()
    for _ in within(OPENING_PRICING_SECONDS, pricing) if options().prices else ():
        if bounds.closed or bounds.run.should_stop():
            break
    randomized = {
        "squeaky_wheel": (greedy.dispatch_repeatedly, DISPATCH_SHARE),
        "tabu": (tabu.tabu_downward, TABU_SHARE),
        "annealing": (annealing.anneal_all, ANNEALING_SHARE),
        "anchoring": (anchor, ANCHORING_SHARE),
        "replanning": (replan_best_cores, REPLANNING_SHARE),
        "patterns": (cyclic_patterns.repeat_patterns, PATTERN_SHARE),
        "counting": (refute.close_last_colors, COUNTING_SHARE),
    }
    strategies = [
        Strategy.replicated(partial(start, bounds), share, name) for name, (start, share) in randomized.items()
    ]
    strategies.append(Strategy(pricing, PRICING_SHARE, name="prices"))
    strategies.append(Strategy(on_copies(bounds), COPIES_SHARE, name="copies"))
    if copies.learning_share(bounds) > LEAST_LEARNING_SHARE:
        learning = copies.by_present_span(copies.learn(bounds), bounds)
        strategies.append(Strategy(learning, 1.0, name="cdcl").after(OPENING_PRICING_SECONDS))
    return strategies + _on_large_networks(bounds)


def _on_large_networks(bounds: PlanBounds) -> list[Strategy]:
    cells, strategies = bounds.cells, []
    if wide.has_wide_cores(cells):
        strategies.append(Strategy(wide.price_tours(bounds), TOUR_SHARE, name="tours"))
    if overlaps.suits_overlaps(cells):
        strategies.append(Strategy.replicated(partial(overlaps.anneal_overlaps, bounds), OVERLAP_SHARE, "overlaps"))
    elif cells.n >= regions.FEWEST_CELLS:
        start = partial(regions.plan_by_regions, bounds, _steps)
        strategies.append(Strategy.replicated(start, REGION_SHARE, "regions"))
    return [own.after(LARGE_HEAD_START) for own in strategies]


def replan_best_cores(bounds: PlanBounds) -> Steps:
    return replan_cores(bounds, lambda: [(core.cells, core.prices.price) for core in bounds.cores])


def on_copies(bounds: PlanBounds) -> Steps:
    cells = bounds.cells
    if cells.expanded_edge_count <= MOST_EXPANDED_EDGES:
        yield EXPANDED_EDGE_SECONDS * cells.expanded_edge_count
        yield from turns(prepare(*cells.expansion, bounds, bounds.run), bounds)


def _without_demands(bounds: PlanBounds) -> list[Strategy]:
    cells = bounds.cells
    strategies = prepare(cells.graph, cells.edges, bounds, bounds.run)
    if not strategies or cells.longest == 1:
        return strategies

    @cache
    def is_narrow() -> bool:
        return bounds.gap() < WIDE_GAP * cells.longest

    def joining(name: str, start: Callable[[PlanBounds], Steps], share: float) -> Strategy:
        """Return a strategy on cells. If the gap is narrow when it is due, it starts later and gets less time."""

        def steps(delay: float = 0.0) -> Steps:
            yield delay * share * is_narrow()
            yield from (seconds * (NARROW_GAP_SLOWDOWN if is_narrow() else 1) for seconds in start(bounds))

        return Strategy(steps(NARROW_GAP_DELAY), share, SINGLE_HEAD_START, replica=steps, name=name)

    if cells.longest >= LONG_DISTANCE:
        wide = Strategy.replicated(partial(annealing.anneal_all, bounds), WIDE_ANNEALING_SHARE, "annealing")
        strategies.append(wide.after(WIDE_ANNEALING_HEAD_START))
    return [
        *strategies,
        joining("anchoring", anchor, SINGLE_ANCHORING_SHARE),
        joining("prices", lambda bounds: Bottlenecks(bounds).steps(), SINGLE_PRICING_SHARE),
        joining("priced_cores", tighten, TIGHTENING_SHARE),
    ]
