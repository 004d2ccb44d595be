"""The tuning numbers of the provers. None of them can make a certificate wrong: the checker sees to that."""

MIB = 2**20
FIRST_TABLE, TABLE_STEP, LARGEST_TABLE = 10, 3, 22
"""Vertices in the table of tails. The checker builds it too, so it grows only when the proof does."""
CHILDREN_PER_ENTRY = 4
"""A proof with more rows than this for each entry of the table starts again with a larger one."""
TABLE_MEMORY, LAYER_MEMORY = 256 * MIB, 384 * MIB
"""Within what the checker allows."""
PAIRS_PER_STEP = 2**18
"""Rows times vertices between two looks at the other provers."""
SMALL_CORE = 40
"""Vertices. Above, layers rarely finish unless most vertices are twins."""
SPARSE_EDGES_PER_VERTEX, SMALLEST_PRICED_CORE = 4, 18
"""With no more edges, nogoods suit even a small subgraph. Below the second, layers end before prices are found."""
LOG_SIZE = 2**23
"""Numbers: room for the nogoods of one turn of clause learning. Only what is used takes memory."""
MOST_NUMBERS = 30_000_000
"""In all nogoods together, within what the checker allows."""
LIKELY_SHARE, UNLIKELY_SHARE = 1.0, 0.1
"""Of the time, for a prover that suits the subgraph, and for one that is tried in case."""
DOLLS_DENSITY, DOLLS_SHARE = 0.8, 4.0
"""From this density on, no other prover is likely to finish on a graph that is not small."""
HEAD_START = 0.003
"""Seconds, divided by its share, that a prover waits. So one that is tried in case does not delay a quick proof."""
FIRST_ORIENTATION_RESTART = 30
"""Failures; it doubles. The first decisions are made before any failure has shown where the trouble is."""
MOST_ORIENTATION_NUMBERS = 2**22
"""In the nogoods of a proof by orientation, which would take hours to find so many."""
FIRST_SPLITS = 2**12
"""Room for the decisions of a search under equality, which doubles with its budget."""
FIRST_ATTEMPT_SECONDS, ATTEMPT_GROWTH = 0.25, 4
"""By the clock, for proving the bound of a restricted instance without its lists. Each attempt starts afresh."""
RELAXED_SHARE_WITH_EXACT_EDGES = 0.1
"""Of that time. Taken as least distances, exact edges seldom force the bound."""
NODES_TO_SPARE = 3
"""Times the nodes that the solver may spend on counting one core."""
RELAXATION_SHARE, PINNED_CLIQUES = 0.2, 4
"""Of the time, for a relaxation that may prove too little; and the cliques that race as the slots of an order."""
