"""The spans that a search for plans aims at."""

from collections.abc import Callable

from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.scaling import Bounds
from cdgp.solvers.exact.turns import Steps, luby


def descend(bounds: Bounds, attempt: Callable[[int, float], Steps], fits: Callable[[int], bool]) -> Steps:
    """Attempt spans below the best, with a stride that grows on success.

    The time to a plan has a heavy tail, so the last color gets fresh attempts, of lengths from the Luby sequence.
    """
    stride, lengths = 1, luby()
    while fits(bounds.lower):
        if not fits(span := max(bounds.lower, bounds.upper - stride)):
            yield tuning.IDLE_SECONDS
            continue
        yield from attempt(span, next(lengths) if stride == 1 else tuning.DEEP_CUT_EFFORT)
        stride = 2 * stride if bounds.upper <= span else max(1, stride // tuning.STRIDE_CUT)
