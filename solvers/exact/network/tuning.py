"""The tuning numbers of the searches on networks. None of them can make an answer wrong, only slow."""

MOST_VALUES, MOST_ENTRIES = 100_000_000, 10_000_000
"""Of all variables, which sets the time of a sweep; and of a table by cell and color, at 8 bytes each."""
FINEST_STEPS, LARGEST_WEIGHT = 16, 2**22
"""A weight of 1 has so many steps of energy, unless the largest would have more than this. Then no sum overflows."""
WORK_SECONDS, CALL_WORK = 2e-9, 15_000
"""Measured costs: of looking at one value of a pair, and of a call from Python in those units."""
REPORT_SECONDS, REPORT_PAIR_SECONDS = 3e-4, 1e-6
"""Measured costs of verifying a plan: of a call, and for each arc and each color of a cell."""

# Cores.
MOST_CORE_VARIABLES, MOST_CORE_CLAUSES = 20_000, 6_000_000
"""The first limits the sets of bits in which cliques are sought. The second keeps a formula within about 1 GiB."""
MOST_SEEDS, CLIQUE_SECONDS = 500, 2e-7
"""Cliques are grown from so many variables, at this cost for each candidate that is looked at."""
SMALLEST_START, SIZE_POWER = 0.6, 2
"""A core starts from a clique with this share of the largest one's size or more, and prefers it by this power."""
FIRST_CONFLICTS, STEP_CONFLICTS = 6000, 2000
"""A core is given up once one call needs the first, times the Luby sequence. The second makes a turn."""
STEP_PROPAGATIONS = 2_000_000
"""They end a turn in a formula whose conflicts are slow."""
CORE_GROWTH, HOPEFUL_GROWTH = 0.2, 1.0
"""The share by which a core grows. A small one keeps its twins for a proof. Aiming at the bound, it saves rounds."""
COMPLETING_SECONDS = 0.003
"""For completing a core's coloring by local search."""
CONFLICT_SECONDS, PROPAGATION_SECONDS, CLAUSE_SECONDS, POINT_SECONDS = 1e-5, 1e-7, 1e-6, 4e-5
"""Measured costs: of a conflict and a propagation in Glucose, of adding a clause, and of a point in each round."""
WIDEST_DIRECT_WINDOW = 2
"""Up to here a window gets a clause for each color, which propagates more than one clause on the bounds."""
