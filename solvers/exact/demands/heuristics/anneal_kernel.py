"""The kernel of simulated annealing over the order in which cells get their colors.

For each cut of the order, `head` has each cell's earliest color after the placements before the cut, and `tail` the
longest chain from its next placement after it. The span is the largest sum of the two at any cut. A move rearranges a
stretch of the order: it shifts the first placement to the end, swaps the two ends, or reverses the stretch as 2-opt
does in a tour. It is judged at the cut behind it by the *strain*: a sum over the cells that falls off exponentially
with their slack, so that easing a nearly critical chain counts.

A further lane stands for a sink, at distance 0 above every cell. Tails are lifted by `lift`, so that the 0 of a cell
with no later placement is far from critical.

With holes, a head jumps over those above it, and a tail over those below. The tails then count down from a fixed goal,
so a sum shows how far the order is from fitting within that goal, and differs from cut to cut.
"""

from typing import Any, NamedTuple

from cdgp.native.arrays import LANES, Bytes, Floats, Int32s, Ints, Lanes, Words
from cdgp.native.jit import as_int, helper, random_below, stopped, unchecked
from cdgp.native.vectors import (
    ALL_LANES,
    add,
    at_most,
    falloff,
    keep,
    lane_of,
    largest,
    load,
    maximum,
    splat,
    store,
    subtract,
)

LONG_SCAN_ODDS, SHIFT_ODDS = 16, 3
"""One scan in so many goes so many times as far. Shifts cost most and gain least, so one scan in so many tries them."""
SWAPS_TRIED, REVERSALS_TRIED = 12, 12
"""In one scan. On a dense core, annealing ends a color higher without swaps, and three without reversals."""

# MIRRORED is 1 while an order with holes runs from the goal downward.
SPAN, BEST_SPAN, SWEEPS, MIRRORED, COUNTERS = range(5)
DRAWS = 256
_SHIFT, _SWAP, _REVERSAL, _KINDS = range(4)
_SLACK_PARTS = 8


class Chain(NamedTuple):
    n: int
    width: int
    total: int
    longest: int
    lift: int
    allowance: int
    """By how much one move may lengthen the span."""
    reach: int
    """In placements."""
    rate: float
    shortfall: Lanes
    """The longest gap less that of each pair; the largest value for a pair that does not interfere."""
    colors: int
    """With holes, one more than the goal; otherwise 0."""
    jump: Lanes
    """Upward and then downward, for each cell and each of so many colors from 0: how far off the next permitted is."""
    head: Lanes
    tail: Lanes
    trial: Lanes
    """Two rows."""
    order: Int32s
    best: Int32s
    key: Ints
    leniency: Floats
    """Factors up to 1, one of which is drawn for a move's strain. They stand for the temperature."""
    counters: Ints
    random: Words


@helper
def _jump(c: Chain, mirrored: int, v: int, color: int) -> int:
    return as_int(c.jump[(mirrored * c.n + v) * c.colors + color]) if 0 < color < c.colors else 0


@helper
def _ceiling(c: Chain, rows: Lanes, row: int, v: int) -> Any:
    if c.colors:
        color = as_int(rows[row * c.width + v])
        return add(splat(rows, color + _jump(c, c.counters[MIRRORED], v, color)), splat(rows, c.longest))
    return add(splat(rows, rows[row * c.width + v]), splat(rows, c.longest))


@helper
def _raised(c: Chain, rows: Lanes, row: int, v: int, ceiling: Any, base: int) -> Any:
    return maximum(load(rows, row * c.width + base), subtract(ceiling, load(c.shortfall, v * c.width + base)))


@helper
def _place(c: Chain, rows: Lanes, row: int, v: int, target: Lanes, target_row: int) -> None:
    ceiling = _ceiling(c, rows, row, v)
    for base in range(0, c.width, LANES):
        store(target, target_row * c.width + base, _raised(c, rows, row, v, ceiling, base))


@helper
def _advance_head(c: Chain, cut: int) -> None:
    _place(c, c.head, cut, c.order[cut], c.head, cut + 1)


@helper
def _earliest(c: Chain, cut: int, v: int) -> int:
    return as_int(c.head[cut * c.width + v])


@helper
def _chain_from(c: Chain, v: int, cut: int) -> int:
    """Return the longest chain from a placement of v through the placements after the cut."""
    longest = splat(c.tail, 0)
    for base in range(0, c.width, LANES):
        longest = maximum(longest, subtract(load(c.tail, cut * c.width + base), load(c.shortfall, v * c.width + base)))
    return largest(longest) + c.longest


@helper
def _extend_tail(c: Chain, cut: int) -> None:
    v, row = c.order[cut], cut * c.width
    length = _chain_from(c, v, cut + 1)
    chain = splat(c.tail, length + _jump(c, 1 - c.counters[MIRRORED], v, length - c.lift + 1) if c.colors else length)
    for base in range(0, c.width, LANES):
        store(c.tail, row + base, maximum(load(c.tail, row + c.width + base), keep(chain, lane_of(v, base))))


@helper
def _fits(c: Chain, rows: Lanes, row: int, v: int, cut: int, limit: int) -> bool:
    """Return whether every chain stays within the limit if v is placed between this row and the tails of the cut."""
    ceiling, within = _ceiling(c, rows, row, v), ALL_LANES
    for base in range(0, c.width, LANES):
        chains = add(_raised(c, rows, row, v, ceiling, base), load(c.tail, cut * c.width + base))
        within &= at_most(chains, splat(rows, limit))
    return bool(within == ALL_LANES)


@helper
def _strain(c: Chain, rows: Lanes, row: int, cut: int, limit: int) -> float:
    strain = 0.0
    for base in range(0, c.width, LANES):
        chains = add(load(rows, row * c.width + base), load(c.tail, cut * c.width + base))
        strain += falloff(subtract(splat(rows, limit), chains), c.rate)
    return strain


@helper
def _longest_chain(c: Chain, cut: int) -> int:
    longest = splat(c.head, 0)
    for base in range(cut * c.width, (cut + 1) * c.width, LANES):
        longest = maximum(longest, add(load(c.head, base), load(c.tail, base)))
    return largest(longest)


@helper
def _odds(c: Chain, v: int, cut: int, limit: int) -> float:
    """Apply the Metropolis rule to the trial row, with v placed last. A value below 1 accepts the move."""
    if c.colors:
        limit = _longest_chain(c, cut) + c.allowance
    if not _fits(c, c.trial, 0, v, cut, limit):
        return 1.0
    _place(c, c.trial, 0, v, c.trial, 1)
    leniency = c.leniency[random_below(c.random, DRAWS)]
    return float(leniency * _strain(c, c.trial, 1, cut, limit) / _strain(c, c.head, cut, cut, limit))


@helper
def _interferes(c: Chain, u: int, v: int) -> bool:
    return bool(u != v and c.shortfall[u * c.width + v] < c.longest)


@helper
def _best_shift(c: Chain, i: int, end: int, limit: int) -> int:
    """Return the placement behind which the i-th should go, or -1. One scan tries all."""
    u, chosen, lowest = c.order[i], -1, 1.0
    for base in range(0, c.width, LANES):
        store(c.trial, base, load(c.head, i * c.width + base))
    for j in range(i + 1, end):
        _place(c, c.trial, 0, c.order[j], c.trial, 0)
        odds = _odds(c, u, j + 1, limit) if _interferes(c, u, c.order[j]) else 1.0
        if odds < lowest:
            chosen, lowest = j, odds
    return chosen


@helper
def _swap_pays(c: Chain, i: int, j: int, limit: int) -> bool:
    u, v = c.order[i], c.order[j]
    # Far apart, each end can be tried alone, which rules out most swaps without going through the stretch.
    if _earliest(c, j, v) > _earliest(c, i, u) + c.longest:
        loose = limit + c.allowance
        if not (_fits(c, c.head, i, v, i + 1, loose) and _fits(c, c.head, j, u, j + 1, loose)):
            return False
    _place(c, c.head, i, v, c.trial, 0)
    for k in range(i + 1, j):
        _place(c, c.trial, 0, c.order[k], c.trial, 0)
    return _odds(c, u, j + 1, limit) < 1


@helper
def _first_swap(c: Chain, i: int, end: int, limit: int) -> int:
    for _ in range(SWAPS_TRIED):
        j = i + 1 + random_below(c.random, end - i - 1)
        if _interferes(c, c.order[i], c.order[j]) and _swap_pays(c, i, j, limit):
            return j
    return -1


@helper
def _reversal_pays(c: Chain, i: int, j: int, limit: int) -> bool:
    u, v = c.order[i], c.order[j]
    # Turned around, a stretch is about as long as before. So most reversals are ruled out by their two ends.
    length = _earliest(c, j, v) - _earliest(c, i, u)
    if _earliest(c, i, v) + length + _chain_from(c, u, j + 1) > limit:
        return False
    _place(c, c.head, i, v, c.trial, 0)
    for k in range(j - 1, i, -1):
        _place(c, c.trial, 0, c.order[k], c.trial, 0)
    return _odds(c, u, j + 1, limit) < 1


@helper
def _first_reversal(c: Chain, i: int, end: int, limit: int) -> int:
    for _ in range(REVERSALS_TRIED):
        j = i + 1 + random_below(c.random, end - i - 1)
        if _reversal_pays(c, i, j, limit):
            return j
    return -1


@helper
def _move(c: Chain, kind: int, i: int, end: int, limit: int) -> int:
    """Look for a move of this kind that begins at the i-th placement, and make it. Returns its last place, or -1."""
    u, j = c.order[i], -1
    if kind == _SHIFT and random_below(c.random, SHIFT_ODDS) == 0:
        j = _best_shift(c, i, end, limit)
        for k in range(i, j):
            c.order[k], c.order[k + 1] = c.order[k + 1], u
    elif kind == _SWAP:
        j = _first_swap(c, i, end, limit)
        if j >= 0:
            c.order[i], c.order[j] = c.order[j], u
    elif kind == _REVERSAL:
        j = _first_reversal(c, i, end, limit)
        _reverse(c, i, j)
    return j


@helper
def _reverse(c: Chain, first: int, last: int) -> None:
    for k in range((last - first + 1) // 2):
        c.order[first + k], c.order[last - k] = c.order[last - k], c.order[first + k]


@helper
def _sweep(c: Chain, span: int) -> None:
    """Try to move each placement up. Mirroring the order between two sweeps lets them move down."""
    limit, valid_heads = span + c.lift + c.allowance, 0
    for i in range(c.total - 1):
        end = min(c.total, i + 1 + (c.reach if random_below(c.random, LONG_SCAN_ODDS) else LONG_SCAN_ODDS * c.reach))
        for cut in range(valid_heads, end):
            _advance_head(c, cut)
        valid_heads, first_kind = max(valid_heads, end), random_below(c.random, _KINDS)
        for turn in range(_KINDS):
            j = _move(c, (first_kind + turn) % _KINDS, i, end, limit)
            if j >= 0:
                for cut in range(j, i, -1):
                    _extend_tail(c, cut)
                _advance_head(c, i)
                limit, valid_heads = _longest_chain(c, i + 1) + c.allowance, i + 1
                break


@helper
def _sort_and_mirror(c: Chain) -> None:
    """Sort the placements by a point within their slack, and reverse the order.

    The sorting keeps every chain, and brings near colors together.
    """
    part = 1 + random_below(c.random, _SLACK_PARTS - 1)
    for i in range(c.total):
        v, j = c.order[i], i
        key = part * _earliest(c, i, v) - (_SLACK_PARTS - part) * as_int(c.tail[i * c.width + v])
        while j > 0 and c.key[j - 1] > key:
            c.key[j], c.order[j] = c.key[j - 1], c.order[j - 1]
            j -= 1
        c.key[j], c.order[j] = key, v
    _reverse(c, 0, c.total - 1)
    if c.colors:
        c.counters[MIRRORED] ^= 1


@helper
def _refresh_tails(c: Chain) -> None:
    for cut in range(c.total - 1, -1, -1):
        _extend_tail(c, cut)


def anneal(chain: Chain, sweeps: int, goal: int, stop: Bytes) -> None:
    """Run so many sweeps, or until the span is within the goal. Afterward, heads and tails are those of `order`."""
    c, last_sweep = unchecked(chain), chain.counters[SWEEPS] + sweeps
    while True:
        for cut in range(c.total):
            _advance_head(c, cut)
        _refresh_tails(c)
        c.counters[SPAN] = span = as_int(c.head[c.total * c.width + c.n])
        if span < c.counters[BEST_SPAN] and not c.counters[MIRRORED]:
            c.counters[BEST_SPAN] = span
            for i in range(c.total):
                c.best[i] = c.order[i]
        is_done = c.counters[SWEEPS] >= last_sweep or span <= goal or stopped(stop)
        if is_done and not c.counters[MIRRORED]:
            return
        _sort_and_mirror(c)
        if not is_done:
            _refresh_tails(c)
            _sweep(c, span)
            c.counters[SWEEPS] += 1
