"""The kernel of simulated annealing over colors, within a fixed span and with a penalty for overlaps.

Two placements *overlap* by as many colors as they lack of their distance. A move is a heat bath step: a placement
shifts by a color, or passes to a similar cell. So a cell may have more or fewer placements than it demands. That costs
a penalty and a Lagrange multiplier, as in an augmented Lagrangian.
"""

from typing import NamedTuple

from cdgp.graphs.adjacency import Graph
from cdgp.native.arrays import LANES, Bytes, Floats, Int32s, Ints, Words
from cdgp.native.jit import as_int, helper, kernel, random_below, unchecked
from cdgp.native.vectors import add, load, store, subtract

LONGEST_GAP = LANES // 2
"""The overlaps that one placement causes in one cell then fit one vector."""
DRAWS, _STRIDE = 4096, 1237
"""The size of the table of noise, and an odd step through it."""


class Packing(NamedTuple):
    """Colors are counted from 0."""

    span: int
    row: int
    """The length of a cell's row in `overlap`, which begins LONGEST_GAP before the color 0."""
    width: int
    """The length of a cell's row in `similar` and `similar_gap`."""
    separation: Ints
    overlap: Bytes
    """For each cell and color, the overlaps that a placement there would have."""
    tent: Bytes
    """For each gap, a vector with the overlaps around a placement in its middle."""
    similar: Int32s
    """For each cell, the cells to which its placements may pass. The first is itself."""
    similar_gap: Int32s
    cell: Int32s
    color: Int32s
    excess: Ints
    multiplier: Floats
    noise: Floats
    """Draws from the Gumbel distribution. The least of energy plus such noise is a draw from the heat bath."""
    random: Words


@helper
def _put(graph: Graph, p: Packing, v: int, color: int) -> None:
    at = v * p.row + color
    store(p.overlap, at, add(load(p.overlap, at), load(p.tent, p.separation[v] * LANES)))
    for slot in range(graph.start[v], graph.start[v + 1]):
        at = graph.neighbor[slot] * p.row + color
        store(p.overlap, at, add(load(p.overlap, at), load(p.tent, graph.distance[slot] * LANES)))


@helper
def _lift(graph: Graph, p: Packing, v: int, color: int) -> None:
    at = v * p.row + color
    store(p.overlap, at, subtract(load(p.overlap, at), load(p.tent, p.separation[v] * LANES)))
    for slot in range(graph.start[v], graph.start[v + 1]):
        at = graph.neighbor[slot] * p.row + color
        store(p.overlap, at, subtract(load(p.overlap, at), load(p.tent, graph.distance[slot] * LANES)))


@kernel
def lay_out(network: Graph, packing: Packing, first: int, end: int, is_added: bool) -> None:
    """Add these placements to the table of overlaps, or take them out."""
    graph, p = unchecked(network), unchecked(packing)
    for place in range(first, end):
        if is_added:
            _put(graph, p, p.cell[place], p.color[place])
        else:
            _lift(graph, p, p.cell[place], p.color[place])


@kernel
def sweep(network: Graph, packing: Packing, choices: int, temperature: float, penalty: float) -> int:
    """Offer each placement a move, to one of so many similar cells. Returns the edges that were visited."""
    graph, p, visited = unchecked(network), unchecked(packing), 0
    for place in range(len(packing.cell)):
        v, color, draw = as_int(p.cell[place]), as_int(p.color[place]), random_below(p.random, DRAWS)
        least, new_cell, new_color = 1e9, v, color
        p.excess[v] -= 1
        for choice in range(v * p.width, v * p.width + choices):
            u = as_int(p.similar[choice])
            toll = p.multiplier[u] + penalty * p.excess[u]
            for shift in range(-1, 2):
                others = as_int(p.overlap[u * p.row + LONGEST_GAP + color + shift])
                others -= max(0, p.similar_gap[choice] - abs(shift))
                draw = (draw + _STRIDE) & (DRAWS - 1)
                energy = others + toll + temperature * p.noise[draw]
                if energy < least and 0 <= color + shift < p.span:
                    least, new_cell, new_color = energy, u, color + shift
        p.excess[new_cell] += 1
        if new_cell != v or new_color != color:
            _lift(graph, p, v, color)
            _put(graph, p, new_cell, new_color)
            p.cell[place], p.color[place] = new_cell, new_color
            visited += 2 * (graph.start[v + 1] - graph.start[v])
    return visited
