"""Provers for EQ and MinEQ, which write the rules `parity`, `balance`, `splits` and `directions`."""

from contextlib import suppress

import numpy as np

from cdgp.graphs.forest import folded_forest, odd_cycle
from cdgp.native.jit import random_state
from cdgp.solvers.exact.equality import bitsets, cycles, intervals
from cdgp.solvers.exact.equality.bitsets import LONGEST_TRAIL
from cdgp.solvers.exact.equality.pieces import plan_of
from cdgp.solvers.exact.equality.shape import shape_of
from cdgp.solvers.exact.equality.spans import (
    FIRST_BUDGET,
    FIRST_VERTEX_BUDGET,
    HOPELESS_BUDGET,
    bitsets_fit,
    conflicting_vertices,
    interval_pool,
    wide_bitsets_pay,
)
from cdgp.solvers.exact.proving.task import Colorable, Prover, Refutation, Task
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED

FIRST_SPLITS = 2**12
"""Room for the decisions of a search under equality, which doubles with its budget."""


def prove_equality(task: Task) -> Prover:
    graph = task.graph()
    if (cycle := odd_cycle(folded_forest(graph.n, graph.edges), graph.edges)) is not None:
        return Refutation(task.vertices[cycle], {"rule": "parity"})
    shape, stop = shape_of(graph.n, graph.edges), task.run.stop_flag
    if len(shape.core_start) == 2 and (np.diff(shape.start) == 2).all():
        with suppress(cycles.Undecided):
            if cycles.balance(graph.edges[:, 2].tolist()) is None:
                return Refutation(task.vertices, {"rule": "balance"})
    plan, colors = plan_of(shape, task.run.check), np.zeros(graph.n, np.int64)
    failures, random = np.diff(shape.start) + 1, random_state(task.run.seed)
    budget, room = FIRST_BUDGET + FIRST_VERTEX_BUDGET * graph.n, FIRST_SPLITS
    while budget < HOPELESS_BUDGET:
        outcome, culprit, log = UNDECIDED, 0, np.zeros(min(room, LONGEST_TRAIL), np.int64)
        if bitsets_fit(shape, graph.span) or (room > FIRST_SPLITS and wide_bitsets_pay(shape, graph.span, budget)):
            outcome, culprit = bitsets.decide_logged(shape, graph.span, budget, failures, random, colors, log, stop)
            claim = {"rule": "splits", "mirror": int(shape.core[0]) if len(shape.core) else 0}
        if outcome == UNDECIDED:
            pool = interval_pool(graph.n, budget)
            outcome, culprit = intervals.decide(plan, graph.span, budget, pool, colors, stop)
            pieces = [part.tolist() for part in np.split(plan.pieces.vertices, plan.pieces.start[1:])[:-1]]
            claim, log[0] = {"rule": "directions", "pieces": pieces, "order": plan.order.tolist()}, 0
        if outcome == COLORED:
            raise Colorable
        if outcome == EXHAUSTED:
            if len(conflicting := conflicting_vertices(shape, culprit)) < graph.n:
                return (yield from prove_equality(task.on(conflicting)))
            if log[0] < len(log):
                return Refutation(task.vertices, claim, [log[1 : 1 + log[0]]])
        budget, room = 2 * budget, 2 * room
        yield
    return None
