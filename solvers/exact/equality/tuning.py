"""Every tuning number of the EQ and MinEQ solver. None of them can make an answer wrong, only slow."""

# Budgets, in words or intervals touched.
FIRST_BUDGET, FIRST_VERTEX_BUDGET = 2**15, 64
"""Of one probe: about what the call costs, and a few passes over the graph."""
LARGEST_BUDGET, HOPELESS_BUDGET = 2**60, 2**58
"""The first keeps the counters within 64 bits. A probe that is undecided at the second lacks memory, not time."""
WORD_SECONDS = 2e-9
"""The measured cost of a unit of budget, by which the scheduler tells when to start more threads."""
INTERVAL_BUDGET_DIVISOR = 8
"""On a large core within their reach, bitsets are the better search, and intervals get this part of the budget."""
STRIDE_DIVISOR = 16
"""Spans closer than the span over this cost much the same to decide."""

# Which search, by the vertices of the cyclic cores and the span.
SMALL_CORE, LARGE_CORE = 24, 96
"""The directions of a small core's edges are soon enumerated, at any span."""
WIDEST_BITSET, WIDEST_BITSET_ON_SMALL_CORE = 2**14, 256
"""In colors. Propagation slows with each word."""
WIDE_BITSET_PASSES = 4
"""Wider ones are tried once intervals have failed within a budget of so many passes over the cores."""

# Memory, in words of 8 bytes.
MOST_BITSET_WORDS, LONGEST_TRAIL, LARGEST_POOL = 2**25, 2**25, 2**26
"""Each keeps its search within about half a GiB."""
POOL_WORDS_PER_VERTEX, SPARE_POOL_WORDS = 8, 64
"""Room for a few intervals a vertex, however small the budget."""

# The search on bitsets.
BRANCHING_CANDIDATES = 2000
"""Vertices looked at for one decision, which would otherwise take time linear in a large core."""
FIRST_RESTART, RESTART_GROWTH_DIVISOR = 50, 4
"""Failures before a restart, and the part by which that grows. An early wrong decision is costly."""

# The search on intervals.
EAR_SOURCES = 300
"""Placed vertices from which the next ear is sought. This keeps the ordering near linear."""
MOST_PATTERNS, MOST_PARTIAL_PATTERNS = 256, 4096
"""Colorings of a block that counts as small, and of the part of it listed so far: a cycle of a dozen edges."""
NODE_WORK = 4
"""What a node costs, beside its intervals."""

# Cycles.
SMALL_TABLE_BITS, LARGEST_TABLE_BITS = 2**20, 2**30
"""Of the subset-sum table: one that is filled at once, and one of 128 MiB."""
QUICK_MEETING, LARGEST_MEETING = 24, 40
"""Lengths whose signs meet in the middle: a millisecond, and a million sums on each side."""
