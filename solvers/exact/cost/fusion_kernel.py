"""The fusion of two plans, in which each variable takes its value from either, as a minimum cut.

Two good plans mostly clash where they are mixed, so the choice is nearly submodular. A pair of variables that would
gain from being mixed is treated as indifferent. That overstates the cost of a mixture and is exact for both parents, so
the child is no worse than either. The cut comes from Dinic's algorithm.
"""

from typing import NamedTuple

from cdgp.native.arrays import Int32s, Ints
from cdgp.native.jit import helper, kernel, unchecked
from cdgp.solvers.exact.network.moves import Tables


class Cut(NamedTuple):
    """A graph with an arc each way for each pair of variables that share a constraint."""

    terms: int
    term_cell: Int32s
    term_arc: Int32s
    """The constraints between variables, each as a cell and one of its arcs in the tables."""
    term_edge: Int32s
    """The arc of this graph that it adds to."""
    start: Int32s
    head: Int32s
    reverse: Int32s
    capacity: Ints
    supply: Ints
    """What each variable can still take from the source, or if negative give to the sink."""
    level: Int32s
    cursor: Int32s
    queue: Int32s
    path: Int32s
    columns: Int32s
    """Two for each cell: its columns in the two plans."""


@helper
def _note_values(g: Tables, c: Cut, alone: Ints, values: Int32s, parent: int) -> None:
    for variable in range(g.variables):
        cell, partner, value = g.cell[variable], g.partner[variable], values[variable]
        index = g.first_value[variable] + value
        c.columns[2 * cell + parent] = value if partner < 0 else g.pair_column[index]
        energy = alone[cell * g.columns + c.columns[2 * cell + parent]]
        if partner >= 0:
            c.columns[2 * partner + parent] = g.partner_column[index]
            energy += alone[partner * g.columns + g.partner_column[index]] + g.pair_energy[index]
        c.supply[variable] = c.supply[variable] + 2 * energy if parent else -2 * energy


@helper
def _clash(g: Tables, arc: int, column: int, other: int) -> int:
    ends = g.window[arc] + 2 * column
    return int(g.weight[arc] * ((g.windows[ends] <= other) & (other < g.windows[ends + 1])))


@helper
def _add_terms(g: Tables, c: Cut) -> None:
    """Set the capacities at twice the energies. A variable on the source's side keeps the first plan's value."""
    for edge in range(c.start[g.variables]):
        c.capacity[edge] = 0
    for term in range(c.terms):
        arc, edge = c.term_arc[term], c.term_edge[term]
        ours, theirs = 2 * c.term_cell[term], 2 * g.target[arc]
        neither, only_theirs = (
            _clash(g, arc, c.columns[ours], c.columns[theirs]),
            _clash(g, arc, c.columns[ours], c.columns[theirs + 1]),
        )
        only_ours, both = (
            _clash(g, arc, c.columns[ours + 1], c.columns[theirs]),
            _clash(g, arc, c.columns[ours + 1], c.columns[theirs + 1]),
        )
        c.capacity[edge] += only_ours + only_theirs - neither - both
        c.supply[c.head[c.reverse[edge]]] += only_ours - only_theirs + both - neither
        c.supply[c.head[edge]] += only_theirs - only_ours + both - neither
    for edge in range(c.start[g.variables]):
        if edge < c.reverse[edge]:
            both_ways = max(0, c.capacity[edge] + c.capacity[c.reverse[edge]])
            c.capacity[edge] = c.capacity[c.reverse[edge]] = both_ways


@helper
def _set_levels(c: Cut, n: int) -> bool:
    """Search breadth first from the source. Returns whether it reaches the sink."""
    size, reaches = 0, False
    for v in range(n):
        c.level[v], c.cursor[v] = 0 if c.supply[v] > 0 else -1, c.start[v]
        if c.supply[v] > 0:
            c.queue[size], size = v, size + 1
    done = 0
    while done < size:
        v, done = c.queue[done], done + 1
        reaches |= c.supply[v] < 0
        for edge in range(c.start[v], c.start[v + 1]):
            if c.capacity[edge] > 0 and c.level[c.head[edge]] < 0:
                c.level[c.head[edge]], c.queue[size], size = c.level[v] + 1, c.head[edge], size + 1
    return reaches


@helper
def _augment(c: Cut, first: int, last: int, length: int) -> None:
    flow = min(c.supply[first], -c.supply[last])
    for place in range(length):
        flow = min(flow, c.capacity[c.path[place]])
    for place in range(length):
        c.capacity[c.path[place]] -= flow
        c.capacity[c.reverse[c.path[place]]] += flow
    c.supply[first] -= flow
    c.supply[last] += flow


@helper
def _drain(c: Cut, first: int) -> None:
    """Send this variable's supply along rising levels, for as long as some path has room."""
    v, length = first, 0
    while c.supply[first] > 0:
        edge = c.cursor[v]
        if c.supply[v] < 0:
            _augment(c, first, v, length)
            v, length = first, 0
        elif edge == c.start[v + 1]:
            if length == 0:
                return
            length -= 1
            v = c.head[c.reverse[c.path[length]]]
            c.cursor[v] += 1
        elif c.capacity[edge] > 0 and c.level[c.head[edge]] == c.level[v] + 1:
            c.path[length], length, v = edge, length + 1, c.head[edge]
        else:
            c.cursor[v] += 1


@kernel
def fuse(tables: Tables, cut: Cut, alone: Ints, first: Int32s, second: Int32s, child: Int32s) -> None:
    """Write the fusion to `child`. Each cell has one variable at most."""
    g, c = unchecked(tables), unchecked(cut)
    _note_values(g, c, alone, first, 0)
    _note_values(g, c, alone, second, 1)
    _add_terms(g, c)
    while _set_levels(c, g.variables):
        for variable in range(g.variables):
            _drain(c, variable)
    for variable in range(g.variables):
        child[variable] = first[variable] if c.level[variable] >= 0 else second[variable]
