"""The kernels of the breadth-first search over vertex orders, which log a reason for every vertex that may go first."""

from cdgp.certificates.orders import DEAD, EXCUSED, NEW
from cdgp.native.arrays import LANES, Bytes, Int32s, Ints, Lanes
from cdgp.native.jit import as_int, helper, lowest_bit, stopped, unchecked
from cdgp.native.vectors import ALL_LANES, at_most, load, store
from cdgp.solvers.exact.bandwidth.order_kernel import NO_WAY_ON, Search, goes_before, may_come_next, place, unplaced

SUM_BITS = 24


@helper
def _reason(s: Search, v: int) -> int:
    """Return the reason that rules out v for the row at depth 0. The child row is left at depth 1."""
    color = as_int(s.rows[v])
    if not place(s, 0, v, color) or may_come_next(s, 1) == NO_WAY_ON:
        return DEAD
    if s.twin[v] >= 0 and 0 < s.rows[s.twin[v]] <= s.rows[v]:
        return int(EXCUSED - s.twin[v])
    u = goes_before(s, 0, v, color)
    return NEW if u < 0 else EXCUSED - u


@helper
def _sort_key(s: Search, shift: int) -> int:
    """Return a key that sorts rows with the same placed vertices together, and a dominating row before the others."""
    key = total = 0
    for v in range(s.n):
        entry = as_int(s.rows[s.width + v])
        key ^= s.vertex_key[v] if entry else 0
        total += entry >> shift
    return key >> SUM_BITS << SUM_BITS | min(total, (1 << SUM_BITS) - 1)


def expand(search: Search, parents: Lanes, shift: int, reasons: Int32s, children: Lanes, keys: Ints) -> tuple[int, int]:
    """Expand a layer, and return how many reasons and children were written.

    `shift` scales a row's sum into its key.
    """
    s, pairs, count = unchecked(search), 0, 0
    for parent in range(0, len(parents), s.width):
        for lane in range(0, s.width, LANES):
            store(s.rows, lane, load(parents, parent + lane))
        allowed = may_come_next(s, 0)
        for base in range(0, 0 if allowed == NO_WAY_ON else s.width, LANES):
            lanes = unplaced(s, base) if base else allowed
            while lanes:
                reasons[pairs] = reason = _reason(s, base + lowest_bit(lanes))
                lanes, pairs = lanes & (lanes - 1), pairs + 1
                if reason == NEW:
                    for lane in range(0, s.width, LANES):
                        store(children, count * s.width + lane, load(s.rows, s.width + lane))
                    keys[count] = _sort_key(s, shift)
                    count += 1
    return pairs, count


def find_covers(children: Lanes, width: int, keys: Ints, order: Ints, kept: Lanes, cover: Ints, stop: Bytes) -> None:
    """Find for each child an undominated child that dominates it, which may be itself. `order` sorts the keys."""
    first = size = 0
    for position in range(len(order)):
        child = order[position]
        if stopped(stop):
            return
        if keys[child] >> SUM_BITS != keys[order[first]] >> SUM_BITS:
            first, size = position, 0
        cover[child] = child
        for row in range(size - 1, -1, -1):
            lane = 0
            while (
                lane < width
                and at_most(load(kept, row * width + lane), load(children, child * width + lane)) == ALL_LANES
            ):
                lane += LANES
            if lane == width:
                cover[child] = order[first + row]
                break
        if cover[child] == child:
            for lane in range(0, width, LANES):
                store(kept, size * width + lane, load(children, child * width + lane))
            # The places of this group that are done with now list its kept rows.
            order[first + size] = child
            size += 1
