"""What both CDCL kernels share: their counters, their tuning and the proof log.

The log has the steps of the checker's rule `nogoods`. Each conflict logs one nogood, so a nogood's number is the count
of the conflicts before it. Each kernel adds its own counters from SHARED_COUNTERS on.
"""

from typing import Any

from cdgp.certificates.propagation import FORGET
from cdgp.native.jit import helper

ACTIVITY_DECAY, RESTART_UNIT = 0.95, 100
"""MiniSat's values. The unit is in conflicts."""
LARGEST_BUMP = 1e100
"""Activities are scaled down at this, well before a float overflows."""
REDUCE_INTERVAL, REDUCE_GROWTH = 2000, 10
"""Conflicts between two clean-ups: the first, plus the second times the root of all conflicts."""
GLUE_ALWAYS_KEPT, WORST_GLUE_KEPT = 2, 30
"""Levels in a nogood. Between the two it stays if it was used since the last clean-up."""

# The ends of the trail, of the arena of nogoods and of the log; past `log_size`, nogoods were lost. The decision level.
TRAIL, ARENA, LOGGED, LEVEL = range(4)
# The conflicts so far, the literals in the current one, and the conflict at which nogoods are next cleaned up.
CONFLICTS, CONFLICT_SIZE, NEXT_REDUCE = range(4, 7)
# The edges and watches visited.
WORK, SHARED_COUNTERS = range(7, 9)


@helper
def log_number(s: Any, number: int) -> None:
    if s.counters[LOGGED] < s.log_size:
        s.log[s.counters[LOGGED]] = number
    s.counters[LOGGED] += 1


@helper
def log_forgetting(s: Any, nogood_number: int) -> None:
    log_number(s, FORGET - nogood_number)
