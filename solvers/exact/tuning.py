"""The tuning numbers of taking turns. Each solver's folder has its own."""

KEPT_AFTER_SUCCESS = 0.7
"""The part of its spent time that a strategy keeps when it improves a bound, so that it goes again soon."""
PRIZE_MOVED = 0.3
"""The part of the prize that each success wins, so that it follows the last three or so."""
PRIZE_GRACE = 0.3
"""Nominal seconds in which it hardly fades. Every strategy succeeds that early, so those successes say little."""
