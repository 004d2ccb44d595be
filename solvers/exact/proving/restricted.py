"""Provers for a part of a restricted instance. They work in its channel numbers, with and without its lists."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from cdgp.certificates.raster import Raster, highest_color, in_channels
from cdgp.limits import MAX_DISTANCE, MAX_WALK_CELLS
from cdgp.problem.instance import IntArray
from cdgp.run.run import RunStopped
from cdgp.solvers.exact.proving import lists
from cdgp.solvers.exact.proving.task import LIKELY_SHARE, UNLIKELY_SHARE, Prover, Refutation, Task, first_to_finish
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.restricted.channels import channels_of, in_channel_numbers
from cdgp.solvers.exact.restricted.listed import listed_bounds
from cdgp.solvers.exact.restricted.prices.bottlenecks import ListBottlenecks
from cdgp.solvers.exact.restricted.relaxation import relaxed

FIRST_ATTEMPT_SECONDS, ATTEMPT_GROWTH = 0.25, 4
"""By the clock, for proving the bound of a restricted instance without its lists. Each attempt starts afresh."""
RELAXED_SHARE_WITH_EXACT_EDGES = 0.1
"""Of that time. Taken as least distances, exact edges seldom force the bound."""

PlainProver = Callable[[Task], Refutation | None]


def prove_part(task: Task, cells: IntArray, prove_plain: PlainProver) -> Refutation | None:
    """Prove the claim on these vertices, which ascend and all need a color. Raises Colorable if it is false of them."""
    raster = Raster(*channels_of(task.instance.subgraph(task.instance.labels[v] for v in cells)))
    part, claim = in_channels(task.instance, cells.tolist(), raster, task.budget()), {"raster": list(raster)}
    span, highest = task.bound and raster.channel(task.bound - 1), highest_color(part, range(part.n), task.budget())
    within = {} if highest is None or (span is not None and span <= highest) else {"within": (span := highest)}
    # Without evidence, a search has to find the vertices that matter.
    evidence = np.arange(part.n if len(task.vertices) == len(cells) or part.demands else 0)
    prices = {place: task.prices[v] for place, v in enumerate(cells.tolist()) if v in task.prices}
    posed = Task(part, evidence, None if span is None else span + 1, task.run, prices=prices)
    found = Refutation(np.arange(1), {"rule": "tree"}) if span == 0 else _race(posed, prove_plain)
    return found and Refutation(cells[found.vertices], found.claim | claim | within, found.steps)


def _race(task: Task, prove_plain: PlainProver) -> Refutation | None:
    instance = task.instance
    cap = task.bound - 1 if task.bound and task.bound <= MAX_DISTANCE else None
    within_the_span, _ = in_channel_numbers(replace(instance, max_color=cap))
    if not within_the_span.restricts_colors and instance.exact_pairs is None:
        # The lists say nothing more, so no other prover could do better.
        return first_to_finish({_without_lists(task, prove_plain, task.run.time_limit): 1.0}, task.run)
    is_mixed = instance.exact_pairs is not None
    share = RELAXED_SHARE_WITH_EXACT_EDGES if is_mixed else LIKELY_SHARE
    shares = {_by_list_prices(task): LIKELY_SHARE if instance.demands else UNLIKELY_SHARE}
    shares |= {_without_lists(task, prove_plain, FIRST_ATTEMPT_SECONDS * share): share}
    return first_to_finish(shares | {lists.prove_with_lists(task): LIKELY_SHARE}, task.run)


def _without_lists(task: Task, prove_plain: PlainProver, seconds: float) -> Prover:
    """Try to prove the claim by the distances alone. Each turn is one attempt, with more time than the last."""
    instance = task.instance
    plain = relaxed(instance).with_problem(instance.problem if instance.exact_pairs is None else "mingeq")
    while task.bound is not None or plain.problem.is_equality:
        attempt = task.run.nested(plain, time_limit=seconds)
        with suppress(RunStopped):
            found = prove_plain(Task(plain, task.vertices, task.bound, attempt))
            if found or not attempt.should_stop():
                return found
        seconds *= ATTEMPT_GROWTH
        yield
    return None


def _by_list_prices(task: Task) -> Prover:
    instance = task.instance
    outer = RestrictedBounds(instance, task.run.nested(instance))
    if outer.closed or (bounds := listed_bounds(outer)) is None:
        return None
    # Only the last span below the claim need be refuted.
    outer.prove(span := min(outer.top, task.bound - 1 if task.bound else outer.top), "core", ())
    search, price = ListBottlenecks(bounds), np.array([task.prices.get(v, 0.0) for v in bounds.cells.vertices.tolist()])
    priced = np.flatnonzero(price)[:MAX_WALK_CELLS]
    for _ in chain(search.try_prices(priced, price[priced]) if len(priced) else (), search.steps()):
        if outer.lower > span:
            break
        yield
    if (core := search.witness) is None:
        return None
    kept = np.flatnonzero(core.price)
    vertices = bounds.with_fixed_neighbors(core.cells[kept])
    highest = highest_color(instance, vertices[: len(kept)].tolist(), task.budget())
    if not any(last is not None and last <= core.refuted for last in (highest, task.bound and task.bound - 1)):
        return None
    claim = {"rule": "list-prices", "priced": len(kept), "unit": core.gaps.unit}
    return Refutation(vertices, claim, [core.gaps.gap[np.ix_(kept, kept)], core.price[kept]])
