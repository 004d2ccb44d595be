"""The tuning numbers of the scheduler and of span descent. The folder of each method has its own."""

SUBTREE_WAIT_SECONDS = 5e-3
"""What a strategy charges itself while helpers hold all its open subtrees: about one of their steps."""

# Span descent.
IDLE_SECONDS = 0.1
"""What a strategy charges itself while the span is still too wide for it."""
DEEP_CUT_EFFORT = 0.3
"""Of the shortest attempt, for a target several colors down. It is worth having only if it comes easily."""
STRIDE_CUT = 4
"""After a failure the stride is divided by this, and after a success it doubles."""
