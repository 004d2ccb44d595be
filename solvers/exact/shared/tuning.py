"""The tuning numbers of the scheduler and of span descent. The folder of each method has its own."""

KEPT_AFTER_SUCCESS = 0.7
"""The part of its spent time that a strategy keeps when it improves a bound, so that it goes again soon."""
PRIZE_MOVED = 0.3
"""The part of the prize that each success wins, so that it follows the last three or so."""
PRIZE_GRACE = 0.3
"""Nominal seconds in which it hardly fades. Every strategy succeeds that early, so those successes say little."""
SOLO_SECONDS = 2e-3
"""Before the other threads start. Many runs and blocks take less time than starting those."""
REPLICA_LAG = 0.5
"""How far a strategy must fall behind the others to get one more thread, in nominal seconds for each unit of share.
With less, a replica takes time that the first search could have used. With much more, replicas start too late."""
SUBTREE_WAIT_SECONDS = 5e-3
"""What a strategy charges itself while helpers hold all its open subtrees: about one of their steps."""

# Span descent.
IDLE_SECONDS = 0.1
"""What a strategy charges itself while the span is still too wide for it."""
DEEP_CUT_EFFORT = 0.3
"""Of the shortest attempt, for a target several colors down. It is worth having only if it comes easily."""
STRIDE_CUT = 4
"""After a failure the stride is divided by this, and after a success it doubles."""
