"""The rules that need no steps: a spanning tree, an odd cycle, and lengths that cannot be balanced."""

import numpy as np

from cdgp.certificates.budget import Budget
from cdgp.certificates.file import Reader, require
from cdgp.certificates.subgraph import Subgraph
from cdgp.problem.instance import IntArray

_LONGEST_TABLE = 2**30


def check_tree(graph: Subgraph, proof: Reader | None = None) -> None:
    """Check a clique.

    In order of color its vertices form a path, which is no shorter than their minimum spanning tree.
    """
    matrix, length = graph.matrix(), 0
    outside, link = np.arange(1, graph.n), matrix[:1, 1:].ravel()
    while len(outside):
        graph.budget.tick()
        nearest = link.argmin()
        length += int(link[nearest])
        link = np.delete(np.minimum(link, matrix[outside[nearest], outside]), nearest)
        outside = np.delete(outside, nearest)
    require(min(1, graph.n) + length > graph.span, "the spanning tree fits in the span")


def check_parity(graph: Subgraph, proof: Reader) -> None:
    """Check an odd cycle. Under equality, exactly the edges of odd length join an odd color to an even one."""
    neighbors, parity = graph.neighbors(), dict[int, int]()
    for root in range(graph.n):
        queue = [] if root in parity else [root]
        parity.setdefault(root, 0)
        for v in queue:
            graph.budget.work(1 + len(neighbors[v]))
            for u, distance in neighbors[v].items():
                if u not in parity:
                    queue.append(u)
                if parity.setdefault(u, (parity[v] + distance) % 2) != (parity[v] + distance) % 2:
                    return
    require(False, "no cycle has an odd length")


def check_balance(graph: Subgraph, proof: Reader) -> None:
    """Check that no subset of a cycle's lengths adds up to half, as the steps up must under equality."""
    require(all(len(own) == 2 for own in graph.neighbors()), "the vertices do not form cycles")
    lengths = graph.edges[:, 2].tolist()
    half, is_odd = divmod(sum(lengths), 2)
    if is_odd or max(lengths, default=0) > half:
        return
    if half < _LONGEST_TABLE:
        # Bit s says that some of the lengths add up to s.
        graph.budget.reserve("the sums of the lengths", 4 * 2 * half // 8)
        sums = 1
        for length in lengths:
            graph.budget.tick()
            sums |= sums << length
        require(not sums >> half & 1, "the lengths can be balanced")
    else:
        firsts, seconds = _sums(lengths[::2], graph.budget, "even"), _sums(lengths[1::2], graph.budget, "odd")
        wanted = half - firsts[::-1]
        nearest = seconds.take(np.searchsorted(seconds, wanted), mode="clip")
        require((nearest != wanted).all(), "the lengths can be balanced")


def _sums(lengths: list[int], budget: Budget, which: str) -> IntArray:
    """Return all subset sums in ascending order.

    Both halves of each step ascend, so the stable sort only merges them.
    """
    sums = np.zeros(1, np.int64)
    for length in lengths:
        budget.reserve(f"the sums of the {which} edges", 8 * sums.nbytes)
        sums = np.sort(np.concatenate([sums, sums + length]), kind="stable")
        sums = sums[np.diff(sums, prepend=-1) != 0]
    return sums
