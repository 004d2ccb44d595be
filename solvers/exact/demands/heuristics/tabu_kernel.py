"""The kernel of a tabu search over valid partial plans within a span, with adaptive weights.

A cell that is short of colors takes the one that evicts the least weight, and an evicted placement is tabu for a while.
Cells that stay short grow heavier. In place of a long tabu, each color that a cell takes may *wear*: it then costs
more, until the wear has faded.
"""

from typing import NamedTuple

from cdgp.graphs.adjacency import Graph
from cdgp.native.arrays import Bytes, Int32s, Ints, Words
from cdgp.native.jit import as_int32, helper, kernel, random_below, routine, stopped, unchecked


class Gait(NamedTuple):
    cells_tried: int
    """Of those that are short, in one move."""
    tenure: int
    """Moves, and up to as many more at random, before an evicted color may return."""
    wear: int
    """What a color costs more for each time that its cell takes it."""
    decay_period: int
    """Periods after which each weight loses a part."""


LEAST_WEIGHT, WEIGHT_PERIOD, DECAY_DIVISOR = 10, 1000, 10
"""A short cell gains a tenth of the least weight in each period. The last is the part that a weight loses."""

STEP, SHORT_CELLS, WORK, COUNTERS = range(4)
HELD = 2**31 - 1
"""In place of a tabu, for a color that the cell has."""
LAST_STEP, FOR_EVER = 2**30, HELD - 1
# Work is counted in table entries changed. A row and a move cost this much more, and a scan takes several at once.
_ROW_WORK, _MOVE_WORK, _SCANNED_AT_ONCE = 8, 100, 8


class TabuState(NamedTuple):
    """The state of the search. Colors are counted from 0, and the tables have a row of `span` entries for each cell."""

    span: int
    is_cyclic: bool
    """The first color follows the last, so that the plan can be repeated. No gap may then exceed the span."""
    gait: Gait
    fading_period: int
    """Moves after which all wear is halved."""
    separation: Ints
    missing: Ints
    weight: Ints
    evicts: Int32s
    """The weight of the placements that taking this color would remove, plus its wear and any tolls."""
    wear: Int32s
    tabu_until: Int32s
    short: Ints
    """The cells that miss a color."""
    counters: Ints
    random: Words


@helper
def _charge_row(f: TabuState, u: int, color: int, distance: int, amount: int) -> None:
    low, high = max(0, color - distance + 1), min(f.span, color + distance)
    f.counters[WORK] += _ROW_WORK + max(0, high - low)
    for place in range(u * f.span + low, u * f.span + high):
        f.evicts[place] += amount


@helper
def _images(f: TabuState, color: int) -> range:
    """Return the color, and in a cyclic plan also its images in the round before and the round after."""
    beyond = f.span if f.is_cyclic else 0
    return range(color - beyond, color + beyond + 1, f.span)


@routine
def _charge(graph: Graph, f: TabuState, v: int, color: int, amount: int) -> None:
    for image in _images(f, color):
        _charge_row(f, v, image, f.separation[v], amount)
        for slot in range(graph.start[v], graph.start[v + 1]):
            _charge_row(f, graph.neighbor[slot], image, graph.distance[slot], amount)


@helper
def _evict_near(graph: Graph, f: TabuState, u: int, color: int, distance: int) -> None:
    for near in range(max(0, color - distance + 1), min(f.span, color + distance)):
        if f.tabu_until[u * f.span + near] == HELD:
            f.tabu_until[u * f.span + near] = (
                f.counters[STEP] + 1 + f.gait.tenure + random_below(f.random, f.gait.tenure + 1)
            )
            _charge(graph, f, u, near, -f.weight[u])
            if f.missing[u] == 0:
                f.short[f.counters[SHORT_CELLS]] = u
                f.counters[SHORT_CELLS] += 1
            f.missing[u] += 1


@helper
def _take(graph: Graph, f: TabuState, place: int, color: int) -> None:
    """Give the color to the cell at this place in the list of cells that are short."""
    v = f.short[place]
    for image in _images(f, color):
        _evict_near(graph, f, v, image, f.separation[v])
        for slot in range(graph.start[v], graph.start[v + 1]):
            _evict_near(graph, f, graph.neighbor[slot], image, graph.distance[slot])
    f.tabu_until[v * f.span + color] = HELD
    _charge(graph, f, v, color, f.weight[v])
    if f.gait.wear:
        f.wear[v * f.span + color] += f.gait.wear
        f.evicts[v * f.span + color] += f.gait.wear
    f.missing[v] -= 1
    if f.missing[v] == 0:
        f.counters[SHORT_CELLS] -= 1
        f.short[place] = f.short[f.counters[SHORT_CELLS]]


@helper
def _least_eviction(f: TabuState, v: int) -> int:
    least, step = as_int32(HELD), as_int32(f.counters[STEP])
    for place in range(v * f.span, (v + 1) * f.span):
        least = min(least, f.evicts[place] if f.tabu_until[place] <= step else as_int32(HELD))
    return least


@helper
def _step(graph: Graph, f: TabuState) -> None:
    count, chosen, best, eviction = f.counters[SHORT_CELLS], -1, 0, 0
    first = random_below(f.random, count)
    for tried in range(min(count, f.gait.cells_tried)):
        place = (first + tried) % count
        least = _least_eviction(f, f.short[place])
        f.counters[WORK] += f.span // _SCANNED_AT_ONCE
        if least < HELD and (chosen < 0 or least - f.weight[f.short[place]] < best):
            chosen, best, eviction = place, least - f.weight[f.short[place]], least
    f.counters[WORK] += _MOVE_WORK + f.span // 2
    if chosen >= 0:
        row, color = f.short[chosen] * f.span, random_below(f.random, f.span)
        while f.evicts[row + color] != eviction or f.tabu_until[row + color] > f.counters[STEP]:
            color = color + 1 if color + 1 < f.span else 0
        _take(graph, f, chosen, color)


@helper
def _reweigh(graph: Graph, f: TabuState, v: int, change: int) -> None:
    for color in range(f.span if change else 0):
        if f.tabu_until[v * f.span + color] == HELD:
            _charge(graph, f, v, color, change)
    f.weight[v] += change


@helper
def _fade(f: TabuState, entries: int) -> None:
    f.counters[WORK] += entries // _SCANNED_AT_ONCE
    for place in range(entries):
        faded = as_int32(f.wear[place] + 1) >> 1
        f.wear[place] -= faded
        f.evicts[place] -= faded


@kernel
def lay_out(network: Graph, state: TabuState, owner: Ints, colors: Ints) -> None:
    """Start from these placements, which must be valid together."""
    graph, f = unchecked(network), unchecked(state)
    for place in range(len(owner)):
        f.tabu_until[owner[place] * f.span + colors[place]] = HELD
        _charge(graph, f, owner[place], colors[place], f.weight[owner[place]])


@kernel
def advance(network: Graph, state: TabuState, budget: int, stop: Bytes) -> bool:
    """Search until the budget is spent, and return whether the plan is complete."""
    graph, f = unchecked(network), unchecked(state)
    budget += f.counters[WORK]
    while f.counters[SHORT_CELLS] and f.counters[WORK] < budget and not stopped(stop):
        f.counters[STEP] += 1
        _step(graph, f)
        if f.gait.wear and f.counters[STEP] % f.fading_period == 0:
            _fade(f, len(state.wear))
        if f.counters[STEP] % (WEIGHT_PERIOD * f.gait.decay_period) == 0:
            for v in range(graph.n):
                _reweigh(graph, f, v, -min(f.weight[v] // DECAY_DIVISOR, f.weight[v] - LEAST_WEIGHT))
        elif f.counters[STEP] % WEIGHT_PERIOD == 0:
            for place in range(f.counters[SHORT_CELLS]):
                _reweigh(graph, f, f.short[place], 1)
    return bool(f.counters[SHORT_CELLS] == 0)
