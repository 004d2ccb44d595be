"""Every tuning number of the strategies for multicoloring. None of them can make an answer wrong, only slow.

Work is counted in nominal seconds, which `shared.scheduler` explains.
"""

from typing import NamedTuple

# Shares of nominal time.
ANCHORING_SHARE = 0.5
"""It finds the last colors wherever distances vary, and needs the longest to do so."""
PRICING_SHARE, COUNTING_SHARE = 0.5, 0.08
"""The prices give nearly all of every lower bound, and counting at most the last few colors."""
ANNEALING_SHARE, TABU_SHARE, PATTERN_SHARE, DISPATCH_SHARE = 0.1, 0.08, 0.05, 0.02
"""Each is the best on some kind of network, where it shows that early and earns a bonus."""
REPLANNING_SHARE = 0.5
"""It finds the last colors of hexagonal networks. With long gaps it finds no core to plan, and costs little."""
COPIES_SHARE = 0.03
"""The search on copies wins on small demands, and then within moments."""
FEW_LITERALS, LEAST_LEARNING_SHARE, MOST_LEARNING_SHARE = 5000, 0.05, 12.0
"""At so many placements times colors, clause learning has a share of 1. That falls with their square, within limits."""
OPENING_PRICING_SECONDS = 5e-3
"""For a first bound. Otherwise it would wait for as long as each greedy plan beats the last."""

# With one color a cell, beside the search for single colors, whose guided search has a share of 1.
SINGLE_HEAD_START = 0.8
"""That search settles all but the densest graphs within this time, so these strategies need not even be compiled."""
WIDE_GAP, NARROW_GAP_DELAY, NARROW_GAP_SURCHARGE = 0.6, 6.0, 4
"""In longest distances. Where the bounds are closer by then, it usually ends within the delay, and is left to it.
After that these strategies cost so many times as much, which leaves it half of the time."""
SINGLE_PRICING_SHARE, TIGHTENING_SHARE = 0.5, 2.0
"""The first finds where the best cores lie, within its first second. The second then grows them."""
SINGLE_ANCHORING_SHARE = 2.5
"""On the densest graphs it finds nearly every last coloring."""
WIDE_ANNEALING_SHARE, WIDE_ANNEALING_HEAD_START = 0.1, 0.1
"""With long distances, annealing is the one local search that keeps its speed."""

# Sizes. Together the searches of a run on one thread stay under 1 GiB.
MOST_EXPANDED_EDGES = 2_000_000
"""At some 100 bytes each, in the searches on copies."""
LARGEST_TABU_TABLE, LARGEST_ANNEALING = 12_000_000, 4_000_000
"""Cells times colors, at 8 bytes each; and cells times placements, beyond which a sweep takes too long."""
LONGEST_TABU_GAP = 1000
"""A move of the tabu search visits each color within a gap."""
ARCS_PER_STATE = 12
"""The room for arcs in a state graph. Few cells can go next in a state, so this seldom limits one."""
MOST_SLOT_BITS = 23
"""The counting search's memory is then 64 MiB."""

# Measured costs that all strategies share.
PASS_SECONDS = 1e-8
"""For each cell and edge, in a pass by numpy."""
EXPANDED_EDGE_SECONDS = 2e-7
PACKING_SECONDS, PACKED_EDGE_SECONDS, EDGES_PER_PLACEMENT = 1e-4, 1.5e-9, 30
"""Of giving an order its earliest colors. A placement costs as much as that many edges."""

# Pricing a core.
COLUMNS_PER_ROUND, COLUMNS_KEPT_PER_CELL = 8, 3
"""More make each linear program slower, and save few rounds."""
MOST_PRICING_ROUNDS, MOST_PASSES = 400, 300
"""Column generation can stall. Both are several times what a large core needs."""
PRICING_TOLERANCE = 2e-3
"""In colors: too little to change a bound that is a simple fraction."""
MANY_ARCS, LARGE_TOLERANCE = 50_000, 0.02
"""From here on a round's passes cost more than its linear program, and the last hundredths take many rounds."""
CAUTION, CAUTION_STEP = 0.6, 0.35
"""The weight of the best prices beside the duals, which halves the passes. It falls while no new column turns up."""
CHEAP_WALK, SIFTED_ROUNDS, MOST_SIFTINGS = 0.08, 40, 30
"""Of the longest gap: walks up to this reduced cost hold a hundredth of the arcs. They are chosen anew after so many
rounds, and at most so often."""
SIFTING_STEPS = (0.999, 0.6, 0.3, 0.1)
"""Parts of the way to the prices of the cheap arcs, tried in turn. The whole way could fail by rounding alone."""
DUAL_MARGIN = 1e-9
"""Relative: the error of the program's duals, by which they are lowered when plain rounding fails."""
GAP_LEVELS, SEPARATION_KEPT = (100, 24, 10), 0.7
"""With too many states, gaps are first coarsened to these many levels. Then separations shrink by this factor."""
SIFTED_ARC_SECONDS = 2e-8
"""Measured, to find the cheap arcs."""
CORE_SECONDS, STATE_CELL_SECONDS, PRICING_CELL_SECONDS, ARC_SECONDS = 5e-4, 1e-7, 3e-5, 2.5e-9
"""Measured costs: of setting up, of each move of a state, of each row of the program, and of an arc in a pass."""

# The search for cores.
FIRST_CLUSTER, LARGEST_CORE, MOST_NEIGHBORS = 8, 200, 200
"""Cells. A cluster is priced within milliseconds. Only cliques get large, since they have few states."""
LOOK_AHEAD = 0.3
"""How much the candidates that remain count in growing a clique, beside its members."""
SEED_DISCOUNT = 0.9
"""For each start that a cell was in, so that the starts spread over the network."""
PROMISING_START = 0.85
"""Of the lower bound. A climb rarely gains more than the rest."""
FIRST_STATES, START_STATES, STATES_GROWTH = 1500, 3000, 2
"""Most best cores have fewer states than the first. The limit of a climb grows from round to round."""
STARTS_SECONDS_PER_STATE = 1e-4
"""Time for fresh starts in a round, about equal to that of its climbs."""
CORES_KEPT, SAME_CORE = 3, 0.7
"""Cores that climb on; and the overlap at which two count as one."""
FIRST_ADDED, PATIENCE, LEAST_GAIN = 3, 4, 0.01
"""One more cell alone seldom raises a bound. A climb ends after that many tries with no gain of that many colors."""
DEMAND_POWER, LEAST_LUCK = 0.3, 0.6
"""A cell joins by its pull, a little by its demand, and by a random factor from the second up to 1."""
UNION_SHARE, LAST_UNION_ODDS = 0.3, 0.6
"""Of the tries with demands, that share unites cores. Each partner is the last with these odds, so most have one."""
COLORS_PER_NEW_CELL, UNION_LUCK = 1.0, 0.4
"""A partner costs its colors to spare, plus the first for each new cell, times a factor from the second up to 1."""
GRACE_SECONDS, MOST_SURCHARGE = 1.5, 6
"""The search may go this long without gain before it costs much more, and never more than that many times."""

# Counting.
COLORS_TO_CLOSE, GAP_PER_COLOR_TO_CLOSE = 4, 10
"""A core whose prices lie further below the bound is not tried. That is so many colors for each such gap."""
FIRST_NODES, NODES_PER_STEP, NODES_PER_STATE = 20_000, 20_000, 10
"""A few milliseconds. The state graph may cost about as much as the search."""
ANNEALING_BEFORE_COUNTING = 0.5
"""Of the search's budget. Most cores have a plan, which annealing finds far sooner."""
NODE_SECONDS, COUNTING_CALL_SECONDS = 1e-7, 5e-5
"""Measured costs."""

# Tightening.
FIRST_TIGHTENING_NODES, TIGHTENING_GROWTH, NODES_PER_TIGHTENED_STATE = 2_000_000, 2, 80
"""Of the first attempt, a fifth of a second; the factor for each next one; and a graph that costs as much to price."""
ADDED_AT_ONCE, TIGHTENING_LUCK = 2, 0.9
"""Vertices that join a core, by their pull times a factor from the second up to 1, so that attempts differ."""
DISTANCE_POWERS, WEIGHING_LUCK = (0.7, 2.5), 0.9
"""An attempt weighs a subgraph by a power between these, and each vertex by a factor from the second up to 1."""
WEIGHT_LEVELS, GROWTH_SECONDS = 1000, 1e-3
"""The weight of the longest edge, which is enough to tell edges apart; and about the cost of choosing a core."""
GAIN_WORTH_A_SEARCH = 0.2
"""In colors. A core that the search could not decide goes on growing if its prices gain this much."""
TIGHTENING_IDLE_SECONDS = 0.02
"""Between two attempts, and while no core is near the bound."""

# Greedy plans.
URGENCY_JITTER, URGENCY_GROWTH, LATENESS_POWER, LEAST_URGENCY = 0.05, 0.3, 16, 1e-6
"""A cell that ends within a twentieth of the span gains about half the growth. The floor lets one come back."""
DISPATCH_BUDGET = 10**9
"""A round that takes more than a few seconds is not worth its turn."""
DISPATCH_WORK_SECONDS = 3e-9


# Tabu search.
class Gait(NamedTuple):
    cells_tried: int
    """Of those that are short, in one move."""
    tenure: int
    """Moves, and up to as many more at random, before an evicted color may return."""
    wear: int
    """What a color costs more for each time that its cell takes it."""
    decay_period: int
    """Periods after which each weight loses a part."""


CAREFUL, ROAMING, ROAMING_SHARE = Gait(8, 0, 0, 400), Gait(1, 0, 3, 40), 0.85
"""The first takes its tenure from the options. With holes, that share of the searches roams, which ends a color or two
lower on hexagonal networks."""
FADING_PERIOD, ENTRIES_FADED_PER_MOVE = 300, 100
"""Moves until the wear is halved. With a large table it is more, so that this takes a small part of the time."""
LEAST_WEIGHT, WEIGHT_PERIOD, DECAY_DIVISOR = 10, 1000, 10
"""A short cell gains a tenth of the least weight in each period. The last is the part that a weight loses."""
TABU_PLACEMENT_SECONDS = 2e-4
"""The shortest attempt, for each placement: a few hundred moves."""
TABU_STEP, TABU_CALL_SECONDS, TABU_WORK_SECONDS = 2e-3, 5e-5, 8e-10
"""The length of a turn, and measured costs."""
MOST_PER_CYCLE, FEWEST_REPEATS, CUTS_TRIED = 6, (2, 3, 4), 8
"""A pattern places the heaviest cell up to that often, or repeats so few times; and where to cut it open."""

# Replanning a core.
LARGEST_REPLANNING, WIDEST_REPLANNING = 500_000, 5000
"""Cells times colors, since each round sets up its tables anew; and colors, at which a wide beam takes 60 MiB."""
MOST_BEAM_STATES, LARGEST_BEAM_TABLE = 15_000, 3_000_000
"""Enough for a dozen cells of a hexagonal network; and states or sets of cells times colors, at 8 bytes each."""
CORES_REPLANNED, TIGHTEST_CORE_ODDS = 4, 0.6
"""A round takes the tightest with these odds, or else the next, and so on. One core for all rounds is far weaker."""
BEAM_WIDENING = 7.5
"""For the second try. The first beam mostly finds a plan, in less time than a round takes."""
TOLLS_PER_COLOR, PACE_TOLLS, TOLL_NOISE = 12.0, 30.0, 0.5
"""In evictions: what a wasted color costs, and straying from the pace; and the noise. All have a broad optimum."""
FROZEN_PRICE = 0.9
"""Of the highest price. With more cells frozen, those around the core seldom fit."""
ROUND_DECAY_DIVISOR = 20
"""The part of its gain that a weight loses in a round. Weights that only grow drown the wear, and the search stalls."""
RESERVED_DIVISOR = 20
"""The part of a weight's gain that reserves a cell's colors. With none, or three times as much, last plans are rare."""
MENDING = Gait(1, 1, 2, 40)
"""Of the rounds. Roaming with a short tabu completes a plan a little more often."""
ROUND_LENGTH = 0.7
"""In shortest attempts of the tabu search. A third as long, a round does not mend what the beam search evicted."""
BEAM_ARC_SECONDS, BEAM_CELL_SECONDS = 1e-9, 8e-9
"""Estimated costs for each color: of an arc in a table, and of each cell of a node."""


# Annealing.
class Schedule(NamedTuple):
    softness: float
    """The slack, in colors, at which a chain strains e times less than a critical one."""
    hot: float
    cold: float
    """A move that raises the strain by the factor f is taken with the probability f ** (-1 / temperature)."""


SCHEDULES = (Schedule(0.9, 0.15, 0.04), Schedule(0.5, 0.35, 0.08), Schedule(0.7, 0.08, 0.02))
"""On all cells, in turn. The last stays near the best plan."""
CORE_SCHEDULE = Schedule(0.68, 0.22, 0.07)
"""The middle of a broad optimum on GEOM cores."""
CORE_MENDING = Schedule(0.5, 0.17, 0.1)
"""For a core's plan that a cell has joined. Any hotter loses that plan, and any colder seldom makes room."""
WANDERING, WANDERING_SWEEPS = CORE_MENDING._replace(cold=CORE_MENDING.hot), 16
"""Takes a core's plan out of the box that has just failed."""
GAP_PER_SOFTNESS = 5
"""Where the mean gap is longer, the softness grows with it."""
SWEEP_GROWTH = 1.5
"""Of the coolings on all cells, so that the last takes a third of the time."""
SHORTEST_REACH, CELLS_PER_REACH, LONGEST_REACH = 32, 3, 80
"""Placements that a move may pass: more with more cells, since more of them lie between two that interfere."""
LONG_SCAN_ODDS, SHIFT_ODDS = 16, 3
"""One scan in so many goes so many times as far. Shifts cost most and gain least, so one scan in so many tries them."""
SWAPS_TRIED, REVERSALS_TRIED = 12, 12
"""In one scan. On a dense core, annealing ends a color higher without swaps, and three without reversals."""
FEWEST_TEMPERATURES, ANNEALING_STEP = 8, 3e-3
"""Calls of one cooling, and the longest of them in seconds."""
ANNEALING_CALL_SECONDS, SCAN_SECONDS, VECTOR_SECONDS = 2e-5, 1.5e-8, 8e-9
"""Measured costs. The last two are for each placement that a scan passes."""

# Anchoring.
ATTEMPT_PLACEMENT_SECONDS = 6e-3
"""The shortest attempt, for each placement: time for a core to grow by a dozen cells."""
FIRST_ADDED_ANCHORS, MOST_ANCHORS = 5, 127
"""Cells beside the priced ones at the start; and as many as four vectors hold, enough for several tight regions."""
BOX_COST_PER_ADDED, MOST_ADDED_ANCHORS = 4, 4
"""A cell joins for each time that a box costs so many times the annealing before it, up to that many at once."""
FEWEST_CORE_SWEEPS, CORE_SWEEP_GROWTH, CORE_SWEEPS_KEPT = 50, 1.15, 0.5
"""A cooling that misses the target makes the next longer, and one that meets it shorter. Many short ones do best."""
MISSES, NEW_CHAIN_SECONDS = 15, 2e-4
"""After so many in a row, the core loses its newest cell. The second is the cost of starting a cooling."""
INSERTION_NOISE = 2
"""In colors. A cell that joins again then takes other places."""
BOX_CONFLICTS, BOX_SECONDS = 3000, 0.15
"""A box that holds a plan usually shows it within a few thousand conflicts."""
WIDENING_EFFORT, LEAST_WIDENING_SECONDS, WIDENING_SECONDS = 0.15, 2e-3, 5e-5
"""Most boxes fail at once, so a plan earns that part of its cost for wider ones. The last is the cost of a widening."""
WIDENED_PART, WIDENING_DIVISOR = 0.3, 3
"""That part of the bounds in a failure moves, by the longest gap over the second. Moving all soon makes a box hard."""
BLAME_DECAY = 0.95
"""For each round. It is slow, or a second tight region would be forgotten as soon as it is planned."""
LOAD_AS_BLAME, FAINTEST_PULL = 0.01, 0.3
"""Load only breaks ties. The floor lets a core take in a region that it has no edges to."""
LITERAL_SECONDS = 1e-8
"""Measured, for each placement and color, to set up clause learning."""
NODES_PER_SWEPT_PLACEMENT = 10
"""Counting may then take about as long as the coolings that missed."""
