"""Every tuning number of the solver for restricted instances. Times are nominal seconds, unless they say otherwise."""

LEARNING_SHARE, OUTSIDE_SHARE = 1.0, 0.2
"""Clause learning settles most plans with one color a vertex. With demands, its share falls as the span grows."""
RELAXATION_SHARE, RELAXATION_SHARE_WITH_DEMANDS, RELAXATION_SHARE_WITH_EXACT_EDGES = 1.0, 0.3, 0.1
"""With demands, the prices that respect the lists mostly prove more. With exact edges its bounds are seldom tight."""
PRICING_SHARE, TABU_SHARE, ANCHORING_SHARE = 0.8, 0.3, 0.15
"""With demands. The prices give nearly every lower bound, and tabu search the early plans of hexagonal networks."""
REPLANNING_SHARE = 2.0
"""It finds most last plans, and needs the longest to do so."""
ANNEALING_SHARE, PATTERN_SHARE, DISPATCH_SHARE = 0.05, 0.02, 0.02
"""Each is the best on some kind of network, where it shows that early and earns a bonus."""
SINGLE_FACTOR = 0.4
"""On the shares of the strategies on cells, where each vertex needs one color."""
HEAD_START = 0.005
"""Of clause learning, which decides most small instances, and nearly all that an explanation tries, within it."""
FIRST_WIDENING, WIDENING = 4, 2
"""Times the lower bound, for the first span that is tried where the colors are unbounded; and after each refutation."""
MOST_HOLES = 5_000_000
"""Of all cells together, at some 100 bytes each while they are listed."""

# Prices that respect the lists.
WIDEST_PRICED_SPAN, LARGEST_TABLE = 200_000, 16_000_000
"""Colors; and colors times states, at 8 bytes each."""
FIRST_STATES, STATES_GROWTH, ARCS_PER_STATE = 3000, 1.3, 12
"""A cluster of eight mostly has fewer states than the first. The limit of a core grows with each of its failures."""
HORIZON = 2
"""Times the span, for how far prices that refute it are followed."""
MOST_ROUNDS, TOLERANCE, COLUMNS_KEPT_PER_CELL = 300, 0.02, 3
"""Column generation can stall. The tolerance is in colors, too little to change which core is best."""
COSTLY_ROUND, CAUTION, FAINT_PRICE = 500_000, 0.6, 0.02
"""Arcs times colors from which prices are smoothed; the weight of the best; and the part of the highest that is 0."""
LEEWAYS = (0, 0.001, 0.02, 0.05, 0.1, 0.3)
"""Of the walks that are traced in a round, in mean prices."""
ARC_SECONDS, ROUND_CELL_SECONDS = 7e-10, 4e-5
"""Measured costs of a round: for each arc and color, and for each cell."""
PROMISING_FIT, LEAST_ROOM = 1.15, 0.01
"""A core with a higher fit than the first is dropped. The second keeps divisions by a share finite."""
FIRST_ADDED, MOST_ADDED = 3, 9
"""Cells that may join a core at once, which is one more after each failure."""
SAME_ROOM = 0.03
"""In colors. A larger core with the same room is kept: it leads on to tighter ones, and guides replanning better."""
UNION_SHARE = 0.7
"""Of the tries, that share unites a core with others. On hexagonal networks they give most last colors."""
DEAR_PRICE, SEPARATION_KEPT, SHORTEST_SEPARATION = 0.6, 0.8, 2
"""With too many states, cells below this part of the highest price lose some separation, down to one that is free."""
FAILURE_COLORS, FAILURES_OF_A_PARENT = 0.3, 4
"""A failure counts as so many colors to spare. A core that has been outdone counts as having failed so often."""

# Explanations.
EXPLAINING_SECONDS, EXPLAINING_FACTOR = 10.0, 3
"""By the clock: an explanation may take this long, or so many times as long as the proof did."""
SHARE_OF_TIME_LEFT = 0.9
"""And no more of the run's own time than this, so that the proof does not count as late."""
FIRST_TRIAL_DIVISOR, TRIAL_GROWTH = 40, 4
"""One trial gets that part of the time. Those that stay undecided come again with so many times more."""
MOST_CONSTRAINTS = 50_000
"""Vertices and edges. A longer list would explain nothing, and swell every stored result."""
