"""The tuning numbers of `auto`'s use of CP-SAT. Times are nominal seconds, as in the exact solver."""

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
STALLED_ROUNDS, TABU_SHARE = 5, 0.2
"""On other questions, the exact engine starts after so many rounds without a better plan, or this share of the time."""
ENGINE_SHARE = 0.7
"""Of the time that remains then. Where the engine finds no proof, tabu search makes better use of the rest."""
