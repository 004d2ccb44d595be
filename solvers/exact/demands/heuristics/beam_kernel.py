"""The kernel of a beam search for a walk of a core that meets each demand exactly, and pays little in tolls.

Colors are handed out from the highest down. A node is a state of the automaton with the demands that are left. It is
dropped if no walk from it earns what those cost. The others are ranked by a Lagrangian bound on their tolls, and by how
far they stray from a given pace, since the prices alone do not tell two cells of one price apart.
"""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Bytes, Floats, Int32s, Ints
from cdgp.native.jit import helper, kernel, lowest_bit, stopped, unchecked
from cdgp.solvers.exact.demands.prices.walks import Automaton

BARRED = -1e9
"""The worth of a set that holds a cell which may not take the color."""
LARGEST_KEY = 2**34
"""Small enough that no hash overflows."""
RANKS = 1024
"""Children are sorted into so many classes by their score, which is far quicker than a full sort."""
_RANKS_PER_TOLL, _ROUNDING = 32, 1e-6


class Worth(NamedTuple):
    by_set: Floats
    """For each color, what each set of cells is worth there."""
    table: Floats
    """Row z has, for each state, the most that a walk from it is worth with the z lowest colors."""


class Beam(NamedTuple):
    """The arrays of nodes have `width` places for the odd colors, and as many for the even ones."""

    n: int
    rows: int
    width: int
    sets: int
    set_of: Ints
    """For each arc, the number of the set of cells that it places."""
    price: Floats
    pace: Floats
    """For each z and cell, how many placements should be left for the z lowest colors."""
    strictness: Floats
    """For each of those, what a squared deviation costs."""
    key: Ints
    """For each cell and then for the state, a random factor of the hash."""
    state: Ints
    left: Ints
    tolls: Floats
    """Of each node: what it has paid, less a multiple of what it has earned."""
    steps: Ints
    """For each color and node, its arc times the width, plus its parent."""
    child: Ints
    """The steps that are tried at one color."""
    score: Floats
    next_in_rank: Int32s
    first_in_rank: Int32s
    seen: Ints
    """Hashes of nodes. A collision merely lets a twin through."""


@kernel
def tabulate(automaton: Automaton, set_of: Ints, worth: Worth) -> None:
    """Fill the table from its second row on."""
    a, w, rows = unchecked(automaton), unchecked(worth), len(worth.table) // automaton.states - 1
    for z in range(rows):
        sets = z * (len(worth.by_set) // rows)
        for state in range(a.states):
            best = BARRED
            for arc in range(a.start[state], a.start[state + 1]):
                best = max(best, w.by_set[sets + set_of[arc]] + w.table[z * a.states + a.target[arc]])
            w.table[(z + 1) * a.states + state] = best


@helper
def _prospect(a: Automaton, b: Beam, w: Worth, z: int, arc: int) -> float:
    """Return the most that a walk is worth which takes this arc at color z."""
    return float(w.by_set[(z - 1) * b.sets + b.set_of[arc]] + w.table[(z - 1) * a.states + a.target[arc]])


@helper
def _expand(a: Automaton, b: Beam, earnings: Worth, net: Worth, z: int, parent: int, count: int, room: int) -> int:
    """List the children of a node behind so many others, and return the new count."""
    node, row, served, cost, score = (z & 1) * b.width + parent, (z - 1) * b.n, 0, 0.0, 0.0
    for v in range(b.n):
        left = b.left[node * b.n + v]
        served, cost = served | (left == 0) << v, cost + left * b.price[v]
        score += b.strictness[row + v] * (left - b.pace[row + v]) ** 2
    for arc in range(a.start[b.state[node]], a.start[b.state[node] + 1]):
        cells = a.placed[arc]
        if count < room and not cells & served and _prospect(a, b, earnings, z, arc) > cost - _ROUNDING:
            b.child[count], b.score[count] = (
                arc * b.width + parent,
                score + b.tolls[node] - _prospect(a, b, net, z, arc),
            )
            while cells:
                v, cells = lowest_bit(cells), cells & (cells - 1)
                b.score[count] += b.strictness[row + v] * (1 - 2 * (b.left[node * b.n + v] - b.pace[row + v]))
            count += 1
    return count


@helper
def _rank(b: Beam, count: int) -> None:
    least = np.inf
    for child in range(count):
        least = min(least, b.score[child])
    for rank in range(RANKS):
        b.first_in_rank[rank] = -1
    for child in range(count):
        rank = int(min((b.score[child] - least) * _RANKS_PER_TOLL, RANKS - 1))
        b.next_in_rank[child], b.first_in_rank[rank] = b.first_in_rank[rank], child


@helper
def _admit(a: Automaton, b: Beam, net: Worth, z: int, step: int, place: int, slots: int) -> bool:
    """Make a child the node at this place of the next color, unless its twin is there already."""
    arc, parent, node = step // b.width, (z & 1) * b.width + step % b.width, (1 - (z & 1)) * b.width + place
    hashed = (z * a.states + a.target[arc]) * b.key[b.n]
    for v in range(b.n):
        b.left[node * b.n + v] = b.left[parent * b.n + v] - (a.placed[arc] >> v & 1)
        hashed += b.left[node * b.n + v] * b.key[v]
    slot = hashed & (slots - 1)
    if b.seen[slot] == hashed:
        return False
    b.seen[slot], b.state[node], b.steps[(z - 1) * b.width + place] = hashed, a.target[arc], step
    b.tolls[node] = b.tolls[parent] - net.by_set[(z - 1) * b.sets + b.set_of[arc]]
    return True


@kernel
def search(automaton: Automaton, beam: Beam, earnings: Worth, net: Worth, placed: Ints, stop: Bytes) -> bool:
    """Search from the first node of the highest color. Returns whether `placed` now has a set of cells for each color.

    `earnings` has the prices, and `net` a multiple of those less the tolls. `seen` has a power of 2 of places.
    """
    a, b, e, w, nodes = unchecked(automaton), unchecked(beam), unchecked(earnings), unchecked(net), 1
    for z in range(b.rows, 0, -1):
        count = 0
        for parent in range(nodes):
            count = _expand(a, b, e, w, z, parent, count, len(beam.child))
        if count == 0 or stopped(stop):
            return False
        _rank(b, count)
        nodes = 0
        for rank in range(RANKS):
            child = b.first_in_rank[rank]
            while child >= 0 and nodes < b.width:
                nodes += _admit(a, b, w, z, b.child[child], nodes, len(beam.seen))
                child = b.next_in_rank[child]
    place = 0
    for z in range(b.rows):
        step = b.steps[z * b.width + place]
        placed[z], place = a.placed[step // b.width], step % b.width
    return True
