"""Backtracking that maintains arc consistency (MAC) on bitsets of colors, with dom/wdeg branching.

Bit c stands for color c + 1. An edge allows u only the colors of v shifted by d either way. Passing that up a hanging
tree decides the tree without search, so only the cyclic cores are searched.
"""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Bytes, Ints, Words
from cdgp.native.jit import count_bits, helper, kernel, lowest_bit, random_below, routine, stopped, unchecked
from cdgp.solvers.exact.equality.shape import Shape
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED

MOST_BITSET_WORDS, LONGEST_TRAIL, LARGEST_POOL = 2**25, 2**25, 2**26
"""Each keeps its search within about half a GiB."""
BRANCHING_CANDIDATES = 2000
"""Vertices looked at for one decision, which would otherwise take time linear in a large core."""
FIRST_RESTART, RESTART_GROWTH_DIVISOR = 50, 4
"""Failures before a restart, and the part by which that grows. An early wrong decision is costly."""

_TRAIL, _WORK, _LOGGED_AT_ROOT, _GAVE_UP, _COUNTERS = range(5)
# A decision: its vertex and bit, the length of the trail before it, and the first place of the core that was open.
_VERTEX, _BIT, _TRAIL_BEFORE, _FIRST_OPEN, _DECISION = range(5)
WORD_BITS = 64
_BRANCHING_DEGREE = 3


class _Domains(NamedTuple):
    words: int
    n: int
    start: Ints
    neighbor: Ints
    distance: Ints
    core: Ints
    bits: Words
    size: Ints
    failures: Ints
    trail_size: int
    trail_place: Ints
    trail_bits: Words
    queue: Ints
    queued: Bytes
    chosen: Ints
    """The decisions, _DECISION numbers each."""
    counters: Ints
    random: Words
    log_size: int
    log: Ints
    """For a certificate: how many numbers the decisions take, and then the vertex and color of each."""


@helper
def _word(s: _Domains, v: int, index: int) -> np.uint64:
    return np.uint64(s.bits[v * s.words + index] if 0 <= index < s.words else np.uint64(0))


@helper
def _has(s: _Domains, v: int, bit: int) -> bool:
    return bool((_word(s, v, bit // WORD_BITS) >> np.uint64(bit % WORD_BITS)) & np.uint64(1))


@helper
def _intersect(s: _Domains, v: int, index: int, allowed: np.uint64, undoable: bool) -> None:
    place = v * s.words + index
    lost = s.bits[place] & ~allowed
    if lost:
        if undoable:
            s.trail_place[s.counters[_TRAIL]], s.trail_bits[s.counters[_TRAIL]] = place, lost
            s.counters[_TRAIL] += 1
        s.bits[place] ^= lost
        s.size[v] -= count_bits(lost)


@helper
def _revise(s: _Domains, u: int, v: int, distance: int, undoable: bool) -> None:
    """Keep those colors of u that lie `distance` from a color of v. This takes two shifts and an OR."""
    whole, part, one = distance // WORD_BITS, np.uint64(distance % WORD_BITS), np.uint64(1)
    # A shift by a whole word is undefined, so the carry moves in two steps.
    rest = np.uint64(WORD_BITS - 1) - part
    for index in range(s.words):
        if s.bits[u * s.words + index]:
            up = (_word(s, v, index - whole) << part) | (_word(s, v, index - whole - 1) >> rest >> one)
            down = (_word(s, v, index + whole) >> part) | (_word(s, v, index + whole + 1) << rest << one)
            _intersect(s, u, index, up | down, undoable)


@routine
def _propagate(s: _Domains, size: int, budget: int, stop: Bytes) -> bool:
    """Restore arc consistency, starting from the first `size` vertices of the queue, which is a ring.

    Returns False if a vertex has no color left, and also if the budget or `stop` ends the work.
    """
    head, consistent = 0, True
    while size:
        v = s.queue[head]
        head, size, s.queued[v] = (head + 1 if head + 1 < s.n else 0), size - 1, 0
        for slot in range(s.start[v], s.start[v + 1] if consistent else 0):
            u = s.neighbor[slot]
            if s.counters[_WORK] > budget or stopped(stop) or s.counters[_TRAIL] > s.trail_size:
                s.counters[_GAVE_UP], consistent = 1, False
                break
            before = s.size[u]
            _revise(s, u, v, s.distance[slot], True)
            s.counters[_WORK] += 1 + s.words
            if s.size[u] == 0:
                s.failures[u] += 1
                s.failures[v] += 1
                consistent = False
                break
            if s.size[u] < before and not s.queued[u]:
                s.queue[head + size - (s.n if head + size >= s.n else 0)], s.queued[u] = u, 1
                size += 1
    return consistent


@helper
def _undo(s: _Domains, length: int) -> None:
    for entry in range(length, s.counters[_TRAIL]):
        s.bits[s.trail_place[entry]] |= s.trail_bits[entry]
        s.size[s.trail_place[entry] // s.words] += count_bits(s.trail_bits[entry])
    s.counters[_TRAIL] = length


@helper
def _nth_bit(s: _Domains, v: int, skip: int) -> int:
    index = 0
    while count_bits(s.bits[v * s.words + index]) <= skip:
        skip -= count_bits(s.bits[v * s.words + index])
        index += 1
    word = s.bits[v * s.words + index]
    for _ in range(skip):
        word &= word - np.uint64(1)
    return WORD_BITS * index + lowest_bit(word)


@helper
def _most_critical(s: _Domains, first: int, end: int) -> int:
    """Return the branching vertex with the fewest colors per failure.

    The paths between such vertices need no search.
    """
    best = s.core[first]
    for place in range(first + 1, min(end, first + BRANCHING_CANDIDATES)):
        v = s.core[place]
        if s.start[v + 1] - s.start[v] < _BRANCHING_DEGREE:
            break
        if s.size[v] > 1 and s.size[v] * s.failures[best] < s.size[best] * s.failures[v]:
            best = v
        s.counters[_WORK] += place & 1
    return int(best)


@helper
def _log_decision(s: _Domains, v: int, bit: int, depth: int) -> None:
    if depth == 0:
        s.counters[_LOGGED_AT_ROOT] = s.log[0]
    s.log[0] += 2
    if s.log[0] < s.log_size:
        s.log[s.log[0] - 1], s.log[s.log[0]] = v, bit + 1


@routine
def _search_core(s: _Domains, begin: int, end: int, span: int, budget: int, stop: Bytes) -> int:
    # A core and its trees can be reflected, so one vertex stays in the lower half.
    half = (span + 1) // 2
    for index in range(half // WORD_BITS, s.words):
        lower = (np.uint64(1) << np.uint64(max(0, half - WORD_BITS * index))) - np.uint64(1)
        _intersect(s, s.core[begin], index, lower, False)
    for place in range(begin, end):
        s.queue[place - begin], s.queued[s.core[place]] = s.core[place], 1
    s.counters[_TRAIL] = s.log[0] = 0
    consistent = _propagate(s, end - begin, budget, stop)
    depth, first, failures, restart_at = 0, begin, 0, FIRST_RESTART
    while not s.counters[_GAVE_UP]:
        if consistent:
            if depth and failures >= restart_at:
                # The allowance grows without bound, so the search stays complete.
                failures, restart_at = 0, restart_at + restart_at // RESTART_GROWTH_DIVISOR
                depth, first = 0, s.chosen[_FIRST_OPEN]
                _undo(s, s.chosen[_TRAIL_BEFORE])
                s.log[0] = s.counters[_LOGGED_AT_ROOT]
            while first < end and s.size[s.core[first]] == 1:
                first += 1
            if first == end:
                return COLORED
            v = _most_critical(s, first, end)
            bit = _nth_bit(s, v, random_below(s.random, s.size[v]))
            place = _DECISION * depth
            s.chosen[place + _VERTEX], s.chosen[place + _BIT] = v, bit
            s.chosen[place + _TRAIL_BEFORE], s.chosen[place + _FIRST_OPEN] = s.counters[_TRAIL], first
            _log_decision(s, v, bit, depth)
            depth += 1
            for index in range(s.words):
                _intersect(s, v, index, np.uint64(index == bit // WORD_BITS) << np.uint64(bit % WORD_BITS), True)
        elif depth == 0:
            return EXHAUSTED
        else:
            depth, failures = depth - 1, failures + 1
            place = _DECISION * depth
            v, bit, first = s.chosen[place + _VERTEX], s.chosen[place + _BIT], s.chosen[place + _FIRST_OPEN]
            _undo(s, s.chosen[place + _TRAIL_BEFORE])
            _intersect(s, v, bit // WORD_BITS, ~(np.uint64(1) << np.uint64(bit % WORD_BITS)), True)
        s.queue[0] = v
        consistent = _propagate(s, 1, budget, stop)
    return UNDECIDED


@kernel
def _decide(domains: _Domains, shape: Shape, span: int, budget: int, colors: Ints, stop: Bytes) -> tuple[int, int]:
    s = unchecked(domains)
    for v in shape.peeled:
        if shape.parent[v] >= 0:
            _revise(s, shape.parent[v], v, shape.parent_distance[v], False)
            if s.size[shape.parent[v]] == 0:
                return EXHAUSTED, shape.parent[v]
    for core in range(len(shape.core_start) - 1):
        outcome = _search_core(s, shape.core_start[core], shape.core_start[core + 1], span, budget, stop)
        if outcome != COLORED:
            return outcome, -1 - core
    for v in shape.core:
        colors[v] = 1 + _nth_bit(s, v, 0)
    for v in shape.peeled[::-1]:
        if shape.parent[v] < 0:
            colors[v] = 1 + _nth_bit(s, v, 0)
        else:
            base, distance = colors[shape.parent[v]], shape.parent_distance[v]
            colors[v] = base - distance if _has(s, v, base - distance - 1) else base + distance
    return COLORED, 0


def decide_logged(
    shape: Shape, span: int, budget: int, failures: Ints, random: Words, colors: Ints, log: Ints, stop: Bytes
) -> tuple[int, int]:
    """Decide the span, and return the outcome and its culprit.

    In a refutation, the culprit is the vertex whose trees do not fit, or -1 - c for the core c that does not.
    """
    n, words = len(shape.parent), -(-span // WORD_BITS)
    bits = np.full(n * words, ~np.uint64(0))
    bits[words - 1 :: words] >>= np.uint64(WORD_BITS * words - span)
    # Each entry of the trail removes a color. Between two looks at its length, two rows can be added.
    trail_size = min(len(shape.core) * span, LONGEST_TRAIL)
    trail = trail_size + 2 * words
    domains = _Domains(
        words, n, shape.start, shape.neighbor, shape.distance, shape.core, bits, np.full(n, span), failures,
        trail_size, np.empty(trail, np.int64), np.empty(trail, np.uint64), np.empty(n, np.int64),
        np.zeros(n, np.uint8), np.empty(_DECISION * n, np.int64), np.zeros(_COUNTERS, np.int64), random, len(log), log,
    )  # fmt: skip
    return _decide(domains, shape, span, budget, colors, stop)


def decide(
    shape: Shape, span: int, budget: int, failures: Ints, random: Words, colors: Ints, stop: Bytes
) -> tuple[int, int]:
    return decide_logged(shape, span, budget, failures, random, colors, np.zeros(1, np.int64), stop)
