"""Limits on input. Vertices times distance stays below 2**62, so no color overflows 64 bits."""

from cdgp.errors import InputError, quoted

MAX_VERTICES = 2_000_000
MAX_EDGES = 5_000_000
MAX_DISTANCE = 10**12
MAX_TOTAL_DEMAND = 100_000
MAX_LISTED_COLORS = 1_000_000
"""In one list of allowed or blocked colors."""
MAX_ALL_LISTED_COLORS = 10_000_000
"""In all different lists of an instance together."""
MAX_DOLL_VERTICES = 500
"""In a Russian doll search, whose checker recurses once for each."""
MAX_WALK_CELLS = 62
"""In a core that is planned color by color, where a set of cells is the bits of one integer."""
MAX_COLOR = 2**62
MAX_FILE_BYTES = 256 * 2**20
DEFAULT_TIME_LIMIT = 60.0
# A certificate takes a few times as long to write and check as its claim took to find.
CERTIFYING_FACTOR = 10
DEFAULT_CERTIFYING_TIME = CERTIFYING_FACTOR * DEFAULT_TIME_LIMIT


def check_limit(what: str, value: int, limit: int) -> None:
    if value > limit:
        raise InputError(f"{what} is {quoted(value)}, over the limit of {limit:,}")


MAX_WEIGHT = 10**9
