"""Squeaky wheel optimization, in the manner of Lim, Zhu, Lou and Rodrigues (SAC 2005).

The requests are served by first fit in an order. Those that end too high move forward in it, and that repeats.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Bytes, Ints, Words
from cdgp.native.jit import helper, kernel, lowest_bit, random_below, random_state, stopped, unchecked
from cdgp.problem.instance import IntArray
from cdgp.run.run import Run
from cdgp.solvers.heuristics.network import Network, check_table, longest_distance, plain_bound
from cdgp.solvers.heuristics.options import Parameter, values_of

_WORD_BITS = 6
_WORD = 1 << _WORD_BITS
_ALL = np.uint64(2**_WORD - 1)
PARAMETERS = {"moved": Parameter(8, 1, 10**6)}
"""How many late requests move forward in a round. Moving all would scramble a long order, and take quadratic time."""


class _State(NamedTuple):
    moved: int
    words: int
    barred: Words
    """A row of so many words for each cell, with a bit for each color."""
    order: Ints
    colors: Ints
    late: Ints
    random: Words
    rounds: Ints


def squeaky_wheel(network: Network, first: IntArray, run: Run) -> Iterator[IntArray]:
    """Yield ever better colorings than `first`, whose order of colors is the first order."""
    span = int(first.max())
    words = (span + longest_distance(network)) // _WORD + 2
    check_table(network.cells * words)
    state = _State(
        moved=values_of("squeaky-wheel", PARAMETERS, run.options)["moved"],
        words=words,
        barred=np.zeros(network.cells * words, np.uint64),
        order=np.argsort(first, kind="stable"),
        colors=first.copy(),
        late=np.zeros(network.requests, np.int64),
        random=random_state(run.seed),
        rounds=np.zeros(1, np.int64),
    )
    while span > plain_bound(network) and _beat(network, state, span, run.stop_flag):
        span = int(state.colors.max())
        yield state.colors
    run.stats["rounds"] = int(state.rounds[0])


@helper
def _lowest_free(s: _State, row: int) -> int:
    word = 0
    while s.barred[row + word] == _ALL:
        word += 1
    return (word << _WORD_BITS) + lowest_bit(~s.barred[row + word])


@helper
def _bar(s: _State, row: int, low: int, high: int) -> None:
    from_low, up_to_high = _ALL << np.uint64(low & _WORD - 1), _ALL >> np.uint64(_WORD - 1 - (high & _WORD - 1))
    first, last = row + (low >> _WORD_BITS), row + (high >> _WORD_BITS)
    if first == last:
        s.barred[first] |= from_low & up_to_high
    else:
        s.barred[first] |= from_low
        for word in range(first + 1, last):
            s.barred[word] = _ALL
        s.barred[last] |= up_to_high


@kernel
def _beat(network: Network, state: _State, span: int, stop: Bytes) -> bool:
    """Repeat until all requests are served below this span. Returns False if the run ends first."""
    g, s = unchecked(network), unchecked(state)
    while not stopped(stop):
        s.rounds[0] += 1
        for place in range(g.cells * s.words):
            s.barred[place] = 0
        # The bit 0 stands for the color 1.
        late = 0
        for place in range(g.requests):
            request = s.order[place]
            cell = g.cell_of[request]
            bit = _lowest_free(s, cell * s.words)
            if bit + 1 >= span:
                s.late[late] = place
                late += 1
                continue
            s.colors[request] = bit + 1
            for slot in range(g.start[cell], g.start[cell + 1]):
                _bar(s, g.near[slot] * s.words, max(0, bit - g.distance[slot] + 1), bit + g.distance[slot] - 1)
        if late == 0:
            return True
        for number in range(min(late, s.moved)):
            place = s.late[number]
            request, target = s.order[place], random_below(s.random, place)
            for later in range(place, target, -1):
                s.order[later] = s.order[later - 1]
            s.order[target] = request
    return False
