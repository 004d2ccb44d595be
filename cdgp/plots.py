"""Every plot of cdgp as a function that takes and returns Matplotlib axes."""

from cdgp.report.channels import channels
from cdgp.report.curves import bounds, cactus, gap, profile, scatter, time_to_target
from cdgp.report.drawing import embedding, graph
from cdgp.report.heat_maps import heat_map, wins

__all__ = [
    "bounds",
    "cactus",
    "channels",
    "embedding",
    "gap",
    "graph",
    "heat_map",
    "profile",
    "scatter",
    "time_to_target",
    "wins",
]
