"""Every tuning number of the strategies for bandwidth coloring. None of them can make an answer wrong, only slow.

Work is counted in nominal seconds: what a step takes on a typical core, estimated from counters and not from the clock,
so that a seed repeats a run.
"""

from typing import NamedTuple

MIB = 2**20

# Shares of nominal time, relative to the guided search.
GUIDED_SHARE, DISTANCE_PER_SLOWDOWN = 1.0, 200
"""Its tables are by color, so a step costs once more what it counts for each such length of the longest distance."""
FIRST_STEP_LITERAL_SECONDS = 2e-7
"""Measured, for each vertex and color."""
REORDER_SHARE = 0.02
"""Repeated first fit pays only with long distances, which slow every search by color."""
WALK_SHARE, WALK_SHARE_UNIFORM = 0.03, 0.3
"""Local search on colors is strong in classical coloring, and weak where distances differ."""
LARGE_GRAPH, NARROW_GAP = 200, 1
"""In vertices, and in longest distances. On a smaller graph, the guided search alone closes such a gap sooner."""
WHOLE_GRAPH_SHARE, WHOLE_GRAPH_HEAD_START = 5.0, 4e-4
"""On a small graph the search over orders nearly always finishes first, and mostly before another need be compiled."""
LONE_CORE_SHARE, LONE_CORE_SHARE_UNIFORM = 0.1, 0.01
"""Where clause learning does not fit, this is the only proof. With equal distances orders tell little apart."""
SIDE_CORE_SHARE = 0.015
"""Each of the cores that grow blindly, as insurance against the blame pointing elsewhere."""
BLAMED_CORE_SHARE = 0.1
"""It raises the bound of runs that stay open, which the guided search does not."""
FADING_GRACE, MOST_SLOWDOWN = 0.2, 8
"""How long the bounds may stand still before the small strategies cost much more, and the most that they cost."""
DOLLS_SHARES, DOLLS_HEAD_START = ((0.92, 6.0), (0.8, 1.0)), 0.01
"""By the least density. The Russian doll search tries equal colors in every order, so missing edges slow it down."""
DOLLS_GRACE = 0.5
"""Its share fades once the lower bound has stood still for this long, and for as long as it took to reach."""
LARGE_CLIQUE, CLIQUE_DOLLS_SHARE = 28, 0.5
"""Vertices. The search over orders settles a smaller clique."""


class Shares(NamedTuple):
    """The shares of time for CDCL on the whole graph: two searches over edge directions, and one over colors."""

    bisection: float
    descent: float
    by_color: float
    head_start: float
    """Of the other strategies, before the one by color."""
    directing_head_start: float
    """Before the other two, so that most runs need not compile them."""


LONG_DISTANCE, FEW_EDGES, FEW_EDGES_PER_VERTEX = 20, 500, 4
"""From the first on, directions beat tables by color. With so few edges, the tight part is seldom a small core."""
WITH_LONG_DISTANCES = Shares(0.5, 0.5, 0.2, 4e-4, 4e-4)
WITH_FEW_EDGES = Shares(0.3, 0.2, 1.5, 0.02, 0.2)
WITH_MANY_EDGES = Shares(0.005, 0.005, 0.04, 4.0, 4.0)
"""Only as insurance: such graphs are mostly settled by their cores."""

# Memory in bytes. Together the searches of a run on one thread stay under 1 GiB.
GUIDED_CORE_MEMORY, BLAMED_CORE_MEMORY, SIDE_CORE_MEMORY = 256 * MIB, 64 * MIB, 24 * MIB

# Cliques.
CLIQUE_BUDGET = 30_000_000
"""Edge visits for all thresholds together: a few hundredths of a second."""
CLIQUE_THRESHOLDS = 10
"""Distances tried as the shortest edge allowed. Short edges weaken a spanning tree."""
DISTANCES_SAMPLED = 10_000
"""Enough to find those thresholds without sorting a large graph's edges."""

# First fit in changing orders.
LATE_COLORS = 0.97
"""A vertex above this part of the span moves forward."""
LONGEST_ADVANCE = 0.3
"""By at most this part of the order, so that a good order is not lost."""
FIRST_FIT_SECONDS, FIRST_FIT_EDGE_SECONDS, FIRST_FIT_VERTEX_SECONDS = 8e-5, 6e-8, 3e-7
"""The measured cost of one round."""

# Local search on colors.
WIDEST_WALK = 20_000
"""In colors. A move scans them all."""
WALK_BUDGET, WALK_EDGE_BUDGET = 200_000, 30
"""Steps of a turn: enough to be worth the call, and to pay for the pass over the edges that opens it."""
WALK_STEP_SECONDS, WALK_SUCCESS_STEP_SECONDS = 1e-9, 2e-10
"""The measured cost of a step of the budget. A turn that succeeds ends early."""
WALK_MOVE_STEPS, WALK_NEIGHBOR_STEPS = 20, 3
"""What a move costs, beside one step for each color."""
LONGEST_STRIDE_DIVISOR = 32
"""A target lies at most the span over this below the last, or the squeezed coloring is beyond repair."""
WEIGHT_DECAY_DIVISOR = 8
"""After a failed turn each weight loses this part, so that old conflicts fade."""

# The search over orders.
SMALL_GRAPH = 22
"""Vertices. Up to here the table of tails covers the whole graph, which is then its own core."""
LARGEST_CORE = 2048
"""Vertices. The rows of a search take the square of this."""
FIRST_TABLE = 13
"""Vertices in the first table of tails, which takes as long to fill as the search to set up."""
TABLE_LEAD = 2
"""The table has up to 2 to this power entries for each node so far; an entry costs a sixth of a node."""
NODES_PER_STEP = 50_000
"""A few milliseconds between two looks at the other strategies."""
NODE_SECONDS, TABLE_ENTRY_SECONDS, ORDER_STEP_SECONDS = 1.3e-7, 2e-8, 1e-5
"""Measured costs."""
MOST_BUCKETS, BYTES_PER_BUCKET = 2**20, 128
"""More buckets than this leave the processor's cache without shortening any."""
ROWS_PER_SUBSET = 64
"""The memo of a small core needs no more than this for each set of placed vertices."""
SAMPLES = 512
"""Colorings kept of an enumeration: more than the guided search gets to try in one round."""

# Growing cores.
FIRST_CLUSTER, FIRST_BLAMED_CORE = 12, 14
"""Vertices. Cores of these sizes are solved within milliseconds."""
SIDE_CORES, CLUSTERS_PER_CORE = 3, 3
"""How many grow, and how many clusters are looked at for each. The heaviest is often not the tightest."""
FIRST_STRIDE_DIVISOR = 100
"""The first probe lies the bound over this above it, so that large distances take no more probes than small."""
BLAME_STEP_SECONDS, EXTENSION_SECONDS, EXTENSION_EDGE_SECONDS = 1e-3, 3e-4, 3e-8
"""Measured costs of choosing a core, and of coloring the rest around one."""
WEIGHT_AS_BLAME = 1e-4
"""Beside a blame of at most 1, so that weight only breaks ties."""

# CDCL over the colors of the whole graph.
EXHAUSTING_CONFLICTS, EXHAUSTING_STEP = 2000, 0.05
"""The longest turn on the whole graph. Each turn begins with short restarts, so it must not be much shorter."""

# CDCL over the directions of the edges.
MOST_DIRECTED_EDGES = 300_000
"""Past this, each span takes seconds."""
FIRST_PROBE_SECONDS, FIRST_PROBE_EDGE_SECONDS = 1e-3, 3e-6
"""The budget of one span: a few passes over the graph."""
UNDECIDED_PROBES, PROBE_GROWTH = 5, 3
"""After so many spans have stayed undecided, the budget grows by this factor."""

# The guided search.
SMALLEST_CORE, CORE_AFTER_RESTART = 12, 18
"""Vertices. A smaller core says too little, and each further vertex doubles the cost."""
MOST_ADDED = 12
"""Vertices that may join a core before a new one is chosen."""
REGIONS, SAME_REGION = 2, 0.6
"""Enumerations kept under way, each with its memory; and the overlap at which a core counts as one of them."""
FIRST_EFFORT, EFFORT_GROWTH, UNIFORM_EFFORT = 0.015, 1.4, 0.3
"""Nominal seconds of a round. Most targets fall at once, so it starts small. Uniform graphs have no cores to try."""
FREE_SEARCH_DIVISOR, ENUMERATION_EFFORT, BOX_EFFORT_WHILE_GROWING, MOST_REGION_EFFORT = 6, 1.3, 0.6, 8
"""In efforts of the round. The free search only has to find the blame; a region is dropped at the last."""
FREE_CONFLICTS, FEWEST_BOX_CONFLICTS, CONFLICTS_PER_SECOND = 500, 1000, 50_000
"""Budgets of one call, short enough to let the other strategies have their turns."""
BOX_GROWTH_DIVISOR = 16
"""After an undecided box the budget grows by this part."""
REBUILD_BELOW = 0.7
"""Of the span that clause learning was set up for. Below it the tables are mostly waste."""
BLAME_DECAY = 0.7
"""For each round, so that the blame follows the last three or so."""
SHUFFLED_DEPTH = 3
"""Levels branched at random, so that an unfinished enumeration does not always see the same beginnings."""
LOOSE, TIGHT = 100_000, 1000
"""Colorings for each nominal second of enumeration: above, a core says too little; below, it costs too much."""
EASY, SECONDS_BEFORE_GROWING = 25_000, 0.04
"""At so many colorings a second, a core grows before all are known. The first moments say little of that rate."""
WORTH_INHERITING, INHERITED_EFFORT = 0.1, 0.1
"""An enumeration that has cost so much goes on at the next span. One that was complete goes first, with this effort."""
OBSTACLE_CANDIDATES, OBSTACLE_SAMPLES, OBSTACLE_SECONDS = 16, 64, 1e-3
"""Vertices and colorings looked at to choose the next vertex of a core, and what that costs."""
BLOCKED_FLOOR, INVOLVED_FLOOR = 0.05, 0.3
"""Added to two shares in that choice, so that a zero in one does not erase the other."""
IDLE_SECONDS = 1.0
"""What the guided search charges itself while the span is still too wide for it."""
