"""Cycles as the subset sum problem, solved by dynamic programming or by meeting in the middle.

A cycle has a coloring exactly when its lengths split into two equal sums.
"""

import numpy as np

from cdgp.problem.instance import IntArray

SMALL_TABLE_BITS, LARGEST_TABLE_BITS = 2**20, 2**30
"""Of the subset-sum table: one that is filled at once, and one of 128 MiB."""
QUICK_MEETING, LARGEST_MEETING = 24, 40
"""Lengths whose signs meet in the middle: a millisecond, and a million sums on each side."""


class Undecided(Exception):
    """The cycle has too many edges, and too long ones, for these methods."""


def balance(lengths: list[int]) -> list[int] | None:
    """Return the lengths with signs that make them add up to 0, or None if there are no such signs."""
    total = sum(lengths)
    if total % 2 or 2 * max(lengths) > total:
        return None
    if len(lengths) * total <= SMALL_TABLE_BITS:
        return _by_table(lengths)
    for free in (QUICK_MEETING, LARGEST_MEETING):
        signed = _by_meeting(lengths, free)
        if signed is not None or len(lengths) <= free:
            return signed
        if len(lengths) * total <= LARGEST_TABLE_BITS:
            return _by_table(lengths)
    raise Undecided


def _by_table(lengths: list[int]) -> list[int] | None:
    """Balance by dynamic programming. Bit s of reachable[i] says that some of the first i lengths add up to s."""
    reachable = [1]
    for length in lengths:
        reachable.append(reachable[-1] | reachable[-1] << length)
    missing = sum(lengths) // 2
    if not reachable.pop() >> missing & 1:
        return None
    signed = []
    for length in reversed(lengths):
        signed.append(-length if reachable.pop() >> missing & 1 else length)
        missing -= max(signed[-1], 0)
    return signed[::-1]


def _by_meeting(lengths: list[int], free: int) -> list[int] | None:
    """Meet in the middle on `free` lengths, spread over all sizes; the rest are balanced greedily."""
    by_size = sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True)
    chosen = sorted({by_size[-1 - place * len(lengths) // free] for place in range(free)})
    signed, offset, left_out = list(lengths), 0, set(chosen)
    for index in by_size:
        if index not in left_out:
            signed[index] *= -1 if offset > 0 else 1
            offset += signed[index]
    halves = chosen[::2], chosen[1::2]
    left, right = (_signed_sums([lengths[index] for index in half]) for half in halves)
    wanted, reached = np.sort(left + offset), np.sort(-right)
    common = wanted[reached[np.searchsorted(reached[:-1], wanted)] == wanted]
    if len(common) == 0:
        return None
    for half, sums in zip(halves, (left + offset, -right), strict=True):
        pattern = int(np.argmax(sums == common[0]))
        for bit, index in enumerate(half):
            signed[index] *= -1 if pattern >> bit & 1 else 1
    return signed


def _signed_sums(lengths: list[int]) -> IntArray:
    sums = np.zeros(1, np.int64)
    for length in lengths:
        sums = np.concatenate([sums + length, sums - length])
    return sums
