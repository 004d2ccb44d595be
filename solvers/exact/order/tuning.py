"""The tuning numbers of the solver for the order. Times are nominal seconds."""

RELAXATION_SHARE, SOLE_RELAXATION_SHARE = 0.1, 10.0
"""Of classical coloring. Where nothing limits the colors, it is the whole problem."""
EMPTYING_SHARE, CORE_SHARE = 1.0, 2.0
"""The first finds most plans, and the second the proofs that no clique gives."""
EMPTYING_SECONDS, LONGEST_EMPTYING = 0.002, 16
"""For one repair, times the Luby sequence up to this limit."""
SWAP_ODDS, STALLED_ROUNDS = 0.5, 15
"""That a round opens a color as it closes one; and the rounds without success, times Luby's, before a fresh start."""
ATTRACTIONS, HEATS, CONDENSING_ROUNDS, CONDENSING_SWEEPS = (0.15, 0.5), (0.25, 0.08), 25, 5
"""Shares of a hard constraint: what a color saves for each e-fold of its uses, and the first and the last heat."""
MOST_FREE_SLOTS = (1, 1, 3, -1)
"""For the attempts in turn. Slots refute faster where few are free, and a counter is better at finding plans."""
HEAD_START = 0.5
"""Of the cores that aim below the best value. Before that, the bound is seldom what a search should aim at."""
