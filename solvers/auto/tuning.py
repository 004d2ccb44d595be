"""The tuning numbers of `auto`'s use of CP-SAT. Times are nominal seconds, as in the exact solver."""

WIDE_DISTANCE = 50
"""From this distance on, tables by color are slow enough for CP-SAT to be worth its import."""
MOST_EDGES = 10_000
"""Beyond this, building the model takes longer than a turn."""
MOST_RESTRICTED_EDGES, RESTRICTED_HEAD_START = 200_000, 0.02
"""With lists or exact edges it may be the only search left, so it takes larger models, but comes later."""
GREEDY_HEAD_START = 0.05
"""It runs in plain Python, so it waits for the native searches to fail."""
HEAD_START = 0.02
"""The native strategies settle most sparse graphs before CP-SAT is imported and a model is built."""
FIRST_BUDGET = 0.05
"""In CP-SAT's deterministic seconds; it doubles with each attempt."""
SECONDS_PER_DETERMINISTIC_SECOND, MODEL_EDGE_SECONDS = 2, 3e-5
"""Measured costs of searching and of building."""
