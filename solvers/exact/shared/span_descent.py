"""Span descent: minimize the span by asking, again and again, for a coloring within a smaller one.

There are two loops. A complete search goes down one best coloring at a time, and its last refutation is the proof of
optimality. A heuristic proves nothing, so it takes larger strides and restarts when it fails.
"""

from collections.abc import Callable
from typing import Protocol

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.shared.bounds import Bounds
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, OUT_OF_ROOM
from cdgp.solvers.exact.shared.scheduler import Steps, luby

IDLE_SECONDS = 0.1
"""What a strategy charges itself while the span is still too wide for it."""
DEEP_CUT_EFFORT = 0.3
"""Of the shortest attempt, for a target several colors down. It is worth having only if it comes easily."""
STRIDE_CUT = 4
"""After a failure the stride is divided by this, and after a success it doubles."""

Offer = Callable[[IntArray], None]
Prove = Callable[[int], None]


class CompleteSearch(Protocol):
    """A search that finds a coloring within its span or refutes that span, a step at a time."""

    @property
    def span(self) -> int: ...

    def narrow(self, span: int) -> None: ...

    def step(self) -> int: ...

    def colors(self) -> IntArray: ...

    def spent(self) -> float: ...


def take_step(search: CompleteSearch, offer: Offer, prove: Prove) -> int:
    """Search for one step, pass on the coloring or the lower bound that it gives, and return its outcome."""
    outcome = search.step()
    if outcome == COLORED:
        offer(search.colors())
    elif outcome == EXHAUSTED:
        prove(search.span + 1)
    return outcome


def descend_to_proof(search: CompleteSearch, bounds: Bounds, offer: Offer, prove: Prove) -> Steps:
    """Keep the search just under the best span, until its span is refuted or it runs out of memory."""
    while bounds.lower <= search.span and not bounds.closed:
        if bounds.upper <= search.span:
            search.narrow(bounds.upper - 1)
        outcome = take_step(search, offer, prove)
        yield search.spent()
        if outcome == OUT_OF_ROOM:
            return


def descend_by_attempts(
    bounds: Bounds, attempt: Callable[[int, float], Steps], can_attempt: Callable[[int], bool]
) -> Steps:
    """Call `attempt(span, effort)` for spans below the best, with a stride that doubles after each success.

    The time to find a coloring has a heavy tail, so at a stride of 1 the efforts follow the Luby sequence.
    """
    stride, lengths = 1, luby()
    while can_attempt(bounds.lower):
        if not can_attempt(span := max(bounds.lower, bounds.upper - stride)):
            yield IDLE_SECONDS
            continue
        yield from attempt(span, next(lengths) if stride == 1 else DEEP_CUT_EFFORT)
        stride = 2 * stride if bounds.upper <= span else max(1, stride // STRIDE_CUT)
