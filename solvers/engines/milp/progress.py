"""What a MILP engine says of its search: its log, its nodes, and its bound at the root."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from cdgp.run.run import Run
from cdgp.solvers.engines.base import wants_log

_DIGITS, _SECONDS_BETWEEN_COUNTS = 6, 0.2


class Progress(NamedTuple):
    log: str = ""
    nodes: int | None = None
    root_bound: float | None = None
    """The bound so far, while the search is still at its root."""


def note(progress: Progress, run: Run) -> None:
    if progress.log and wants_log(run):
        run.log(progress.log)
    if progress.nodes is not None:
        run.stats["nodes"] = max(progress.nodes, run.stats.get("nodes", 0))
    # Until it has a bound, an engine gives a huge number in its place.
    if progress.root_bound is not None and math.isfinite(progress.root_bound) and abs(progress.root_bound) < 1e19:
        run.stats["root_bound"] = round(progress.root_bound, _DIGITS)


class Tracker:
    """Sends what an engine's frequent callbacks see: each new bound at the root, and now and then the nodes."""

    def __init__(self, send: Callable[[Progress], None]) -> None:
        self._send, self._bound, self._due = send, math.nan, 0.0

    def see(self, nodes: int, bound: float) -> None:
        if (nodes == 0 and bound != self._bound) or time.monotonic() > self._due:
            self._bound, self._due = bound, time.monotonic() + _SECONDS_BETWEEN_COUNTS
            self._send(Progress("", nodes, bound if nodes == 0 else None))
