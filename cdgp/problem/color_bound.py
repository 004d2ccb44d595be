"""A color that an optimal coloring need not exceed, whatever the instance's relations and restrictions."""

import numpy as np

from cdgp.problem.instance import Instance


def highest_color_needed(instance: Instance) -> int:
    """Return a color that some optimal coloring does not exceed, if there is any coloring.

    Take any coloring, and keep the direction of each edge and the colors that some list could bear on. Move the other
    vertices as low as that allows. Each then lies just above the listed colors, or at the end of a path of tight edges
    from such a vertex or from one that was kept.
    """
    count = np.array(instance.demands or (1,) * instance.n, np.int64)
    allowed, fixed = instance.allowed or (None,) * instance.n, instance.fixed or ((),) * instance.n
    listed = max((own[-1] for own in (*allowed, *fixed, *(instance.blocked or ())) if own), default=0)
    longest = np.array(instance.separations or (0,) * instance.n, np.int64) * (count > 1)
    for ends in instance.edges[:, :2].T:
        np.maximum.at(longest, ends, instance.edges[:, 2])
    # Each step of the path enters another vertex that has no list to choose from.
    free = (count - list(map(len, fixed))) * [own is None for own in allowed]
    return min(instance.max_color or 2**63, max(1, listed + int(free.any()) + int(free @ longest)))
