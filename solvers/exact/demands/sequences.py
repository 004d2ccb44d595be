"""List scheduling: a plan is a sequence of cells, each placed at its earliest permitted color.

The cost of these kernels does not grow with the distances.
"""

from typing import NamedTuple

from cdgp.graphs.adjacency import Graph
from cdgp.native.arrays import Bytes, Floats, Ints
from cdgp.native.jit import helper, kernel, stopped
from cdgp.solvers.exact.demands.holes import Holes, next_permitted

_NEVER = 2**63 - 1


class Queue(NamedTuple):
    waiting: Ints
    """The cells with demand left, the most urgent first."""
    remaining: Ints
    weight: Floats
    """A cell's urgency is this times its remaining demand."""
    earliest: Ints


@helper
def _place(graph: Graph, separation: Ints, earliest: Ints, v: int, color: int) -> None:
    earliest[v] = color + separation[v]
    for slot in range(graph.start[v], graph.start[v + 1]):
        earliest[graph.neighbor[slot]] = max(earliest[graph.neighbor[slot]], color + graph.distance[slot])


@kernel
def pack(
    graph: Graph, separation: Ints, holes: Holes, order: Ints, next_place: Ints, earliest: Ints, colors: Ints
) -> None:
    for v in order:
        colors[next_place[v]] = color = next_permitted(holes, v, earliest[v])
        next_place[v] += 1
        _place(graph, separation, earliest, v, color)


@helper
def _requeue(queue: Queue, size: int) -> tuple[int, int]:
    """Drop the cells that are done, and sort the rest. Returns how many there are, and the moves that took."""
    kept = moves = 0
    for place in range(size):
        v, new = queue.waiting[place], kept
        if queue.remaining[v]:
            urgency = queue.weight[v] * queue.remaining[v]
            while new and queue.weight[queue.waiting[new - 1]] * queue.remaining[queue.waiting[new - 1]] < urgency:
                queue.waiting[new] = queue.waiting[new - 1]
                new, moves = new - 1, moves + 1
            queue.waiting[new] = v
            kept += 1
    return kept, moves


@kernel
def dispatch(graph: Graph, separation: Ints, holes: Holes, queue: Queue, order: Ints, budget: int, stop: Bytes) -> int:
    """Hand each color in turn to the most urgent cells that can take it. Returns the work, or -1 past the budget."""
    size, placed, work = graph.n, 0, 0
    while size:
        color = _NEVER
        for place in range(size):
            v = queue.waiting[place]
            queue.earliest[v] = next_permitted(holes, v, queue.earliest[v])
            color = min(color, queue.earliest[v])
        for place in range(size):
            v = queue.waiting[place]
            if queue.earliest[v] == color:
                _place(graph, separation, queue.earliest, v, color)
                queue.remaining[v] -= 1
                order[placed] = v
                placed, work = placed + 1, work + graph.start[v + 1] - graph.start[v]
        size, moves = _requeue(queue, size)
        work += 3 * size + moves
        if work > budget or stopped(stop):
            return -1
    return work
