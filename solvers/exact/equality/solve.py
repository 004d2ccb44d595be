"""EQ and MinEQ by decomposition: first the polynomial cases, then each biconnected block, then the smallest span."""

from itertools import accumulate

import numpy as np

from cdgp.graphs.forest import fold, folded_forest, odd_cycle
from cdgp.native.jit import kernel
from cdgp.problem.instance import Instance, IntArray, Problem
from cdgp.run.run import Run
from cdgp.solvers.exact.equality import cycles
from cdgp.solvers.exact.equality.shape import blocks
from cdgp.solvers.exact.equality.spans import SpanSearch
from cdgp.solvers.exact.shared.bounds import Scaled

Block = list[tuple[int, int, int]]
_compiled_fold = kernel(fold)


def solve_equality(instance: Instance, run: Run) -> None:
    scaled = Scaled(instance, run)
    n, edges = instance.n, scaled.edges
    forest = folded_forest(n, edges, _compiled_fold)
    colors, component = forest.colors, forest.root
    # Around a cycle the steps up and down cancel, so its length is even.
    if (cycle := odd_cycle(forest, edges)) is not None:
        run.report_infeasible(("odd cycle", cycle))
        return
    # Folding has already colored every forest, and every uniform graph with no odd cycle.
    if (np.abs(colors[edges[:, 0]] - colors[edges[:, 1]]) != edges[:, 2]).any():
        if (joined := _color_by_blocks(n, edges, run)) is None:
            return
        colors = joined
    lowest = np.full(n, colors.max())
    np.minimum.at(lowest, component, colors)
    scaled.offer(colors - lowest[component] + 1)
    if instance.problem is Problem.MINEQ and not scaled.closed:
        SpanSearch(n, edges, run).close(scaled)


def _color_by_blocks(n: int, edges: IntArray, run: Run) -> IntArray | None:
    """Color each block alone, and join them. A coloring can be shifted at a cut vertex, so this loses nothing."""
    all_blocks = blocks(n, edges)
    offsets: dict[int, dict[int, int]] = {}
    for index in sorted(range(len(all_blocks)), key=lambda i: len(all_blocks[i])):
        run.check()
        block = all_blocks[index]
        vertices = list(dict.fromkeys(v for edge in block for v in edge[:2]))
        placed = _color_block(block, vertices, run)
        if placed is None:
            run.report_infeasible(("cycle" if len(block) == len(vertices) else "block", vertices))
            return None
        offsets[index] = {v: color - placed[0] for v, color in zip(vertices, placed, strict=True)}
    colors = [0] * n
    for index in reversed(range(len(all_blocks))):
        base, own = colors[all_blocks[index][0][0]], offsets[index]
        # Of a block's two reflections, take the one that leans toward 0.
        sign = -1 if base * (min(own.values()) + max(own.values())) > 0 else 1
        for v, offset in own.items():
            colors[v] = base + sign * offset
    return np.array(colors, np.int64)


def _color_block(block: Block, vertices: list[int], run: Run) -> list[int] | None:
    if len(block) == 1:
        return [0, block[0][2]]
    if len(block) == len(vertices):
        try:
            steps = cycles.balance([d for _, _, d in block])
            return None if steps is None else [0, *accumulate(steps[:-1])]
        except cycles.Undecided:
            pass
    number = {v: place for place, v in enumerate(vertices)}
    edges = np.array([(number[u], number[v], d) for u, v, d in block])
    # The block's own divisor can reveal an odd cycle that the whole graph's does not.
    unit = max(1, int(np.gcd.reduce(edges[:, 2])))
    edges[:, 2] //= unit
    if odd_cycle(folded_forest(len(vertices), edges, _compiled_fold), edges) is not None:
        return None
    colors = SpanSearch(len(vertices), edges, run).any_coloring()
    return None if colors is None else list((colors * unit).tolist())
