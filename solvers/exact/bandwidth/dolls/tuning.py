"""Every tuning number of the Russian doll search. None of them can make an answer wrong, only slow."""

SCALE = 8
"""Prices are in eighths of a color. Those of a matching need halves, and finer ones would soon outgrow 16 bits."""
STEPS_PER_LONGEST_DISTANCE = 15
"""With random distances, a search takes about three times as long for each such step of excess."""

# Prices.
SHALLOW_DEPTH, SHALLOW_SECONDS = 8, 0.1
"""Prices that balance runs of eight also suit longer ones. On a large graph, the time allows only shorter runs."""
MOST_MATCHING_ROUNDS, MATCHING_TOLERANCE = 200, 1e-6
"""Several times the rounds that a path of 500 vertices needs; and the error of the program."""
FIRST_PRICE = 0.5
"""Times a vertex's mean distance. It is the best start on random graphs."""
BALANCING_ROUNDS, FIRST_RATE, RATE_KEPT = 15, 0.023, 0.92
"""A price first moves by that part of the mean distance, times the logarithm of its vertex's share of the uses."""
RUNS_PER_VERTEX, COUNTING_SECONDS, USE_FLOOR = 70, 0.1, 0.1
"""Counted in a round, unless that takes longer. The floor keeps the step of an unused vertex finite."""

# Climbing.
CHEAP_SECONDS, LEAST_GROWTH, MOST_GROWTH = 0.02, 2, 8
"""The stride doubles after a span that was cheap or cost less than so many times the last, and halves above that."""

# Measured costs.
NODES_PER_STEP = 300_000
"""A few milliseconds between two looks at the other strategies."""
NODE_SECONDS, ROW_BYTE_SECONDS, CALL_SECONDS = 2e-8, 5e-11, 1.5e-5
SUM_SECONDS, ENTRY_SECONDS, MATCHING_ROW_SECONDS = 6e-6, 3e-9, 1e-5
"""For each row of the table; for each entry in a pass by numpy; and for each row of the program in a round."""
