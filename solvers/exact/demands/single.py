"""With one color a vertex: the search for single colors, joined on dense graphs by strategies for cells.

Prices reach cores of some 35 vertices, ten more than the search over orders, and anchoring plans cores of 60.
"""

from cdgp.solvers.exact.bandwidth.solve import Outside, prepare
from cdgp.solvers.exact.bandwidth.tuning import LONG_DISTANCE
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.anchoring import anchor
from cdgp.solvers.exact.demands.annealing import anneal_all
from cdgp.solvers.exact.demands.bottlenecks import Bottlenecks
from cdgp.solvers.exact.demands.plans import Plans
from cdgp.solvers.exact.demands.tightening import tighten
from cdgp.solvers.exact.turns import Steps, Strategy


def strategies(plans: Plans, outside: Outside, threads: int) -> tuple[list[Strategy], list[Strategy]]:
    cells = plans.cells
    first, second = prepare(cells.graph, cells.edges, plans, plans.run, outside)
    if not first or cells.longest == 1:
        return first, second

    def joining(steps: Steps, share: float) -> Strategy:
        return Strategy(_once_needed(plans, steps, share), share).after(tuning.SINGLE_HEAD_START)

    first.append(joining(anchor(plans), tuning.SINGLE_ANCHORING_SHARE))
    if cells.longest >= LONG_DISTANCE:
        first.append(Strategy(anneal_all(plans), tuning.WIDE_ANNEALING_SHARE).after(tuning.WIDE_ANNEALING_HEAD_START))
    else:
        first.append(joining(anneal_all(plans), tuning.SINGLE_ANNEALING_SHARE))
    second.append(joining(Bottlenecks(plans).steps(), tuning.SINGLE_PRICING_SHARE))
    second.append(joining(tighten(plans), tuning.TIGHTENING_SHARE))
    if threads > 1:
        second.append(joining(anchor(plans, stream=1), tuning.SINGLE_ANCHORING_SHARE))
    return first, second


def _once_needed(plans: Plans, steps: Steps, share: float) -> Steps:
    if plans.gap() < tuning.WIDE_GAP * plans.cells.longest:
        yield tuning.NARROW_GAP_DELAY * share
    yield from steps
