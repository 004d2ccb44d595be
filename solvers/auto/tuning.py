"""The tuning numbers of `auto`'s use of outside engines. Times are nominal seconds, as in the exact solver."""

MOST_EDGES = 200_000
"""Building so large a model takes seconds, but with lists or exact edges it may be the only search left."""
GREEDY_HEAD_START = 0.05
"""It runs in plain Python, so it waits for the native searches to fail."""
HEAD_START = 0.02
"""The native strategies settle most instances before CP-SAT is imported and a model is built."""
FIRST_BUDGET = 0.05
"""In CP-SAT's deterministic seconds; it doubles with each attempt."""
SECONDS_PER_DETERMINISTIC_SECOND, MODEL_EDGE_SECONDS = 2, 3e-5
"""Measured costs of searching and of building."""

# The other questions. Shares are of the time that remains.
OPENING_SECONDS, OPENING_SECONDS_PER_COLOR = 0.1, 0.001
"""Nominal. Most easy instances are settled by then, and any other has a plan unless that is hard to find."""
BRIEF_SECONDS, BRIEF_SHARE = 3.0, 0.1
"""The most for an early attempt at a proof, which toulbar2 often has at once."""
SEARCH_SHARE, ENGINE_SHARE, UNLIKELY_ENGINE_SHARE = 0.5, 0.95, 0.2
"""For local search before the long attempt; and for that attempt, depending on whether a proof seems within reach."""
SMALL_MODEL, MODEL_SIZE_PER_SECOND = 3000, 1000
"""In constraints. CP-SAT settles most models up to the first, and gets nowhere on one that is large for its time."""
SMALL_TABLES = 2_000_000
"""Up to so many costs, an engine often has a proof at once, above all on a tiny or a tree-like network."""
