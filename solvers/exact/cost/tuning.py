"""The tuning numbers of the solver for the cost. Times are nominal seconds, and heats are shares of an energy."""

MAIN_SHARE, SIDE_SHARE = 1.0, 0.05
"""For the strategies that are mostly far ahead on a kind of network, and for the others."""
DROPPING_HARDNESS, HARDNESS, KEEPING_HARDNESS = 1.05, 3, 8
"""A hard constraint's energy, in largest weights. Where a color may be dropped, it need only cost more than that."""
HOT, COLD, SLICES = 0.25, 0.09, 40
"""Of the largest and of the smallest weight. A lower cost is rarely found outside this range."""
FIRST_SWEEPS, STEP_SECONDS, DESCENT_SWEEPS = 200, 0.02, 3
"""Of the first cooling, which then double; of a turn; and of the descent to a local optimum."""
LAST_MOMENT = 0.94
"""The share of the time limit by which a cooling must end, so that its plan is reported in time."""
FEWEST_SHARED_CELLS, REGION_FILL = 200, 0.85
"""From so many cells on, threads cool one plan together. Their regions fill this share, which leaves a seam."""
PATCH_CELLS, PATCH_SWEEPS, PATCH_HEATS = (3.0, 30.0), (20.0, 500.0), (0.1, 0.3, 0.05)
"""Of the patches by which the best plan is improved: the range of the first heat, and the last."""
FIRST_POPULATION, MOST_GENES, MOST_GENERATIONS, STALLED_GENERATIONS = 12, 30_000_000, 60, 4
"""The population doubles with each start, until it holds so many values. It mostly converges in 15 generations."""
FUSION_SECONDS, FUSION_TERM_SECONDS = 3e-5, 2e-8
"""Measured costs of a crossover: of the call, and for each constraint."""
AGREEING_STARTS, LEAST_AGREEING_POPULATION = 2, 96
"""Once so many starts of this size or more have ended at the best cost, it is time to try for a proof."""
WIDEST_PRICED_BAND, PRICED_STATES, PRICE_ROUNDS, PRICE_SCALE = 2000, (3000, 30_000), 100, 2**20
"""Colors; states of a fresh core and of a grown one; rounds of column generation; and steps of the largest price."""
PRICED_STARTS, PRICED_GROWTHS = 300, 150
"""The fresh cores that are priced, and the attempts to grow the best of them."""
MENDING_SECONDS = 0.003
"""For one repair of the running plan, times the Luby sequence."""
PRICE_TOLERANCE = 0.01
"""Of the heaviest weight. Column generation ends once it could gain less, which rounding up would mostly undo."""
