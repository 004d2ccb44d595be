"""Names that stand for several built-in backends, wherever a study lists its backends."""

DEFAULT = ("auto", "bpb-prev", "cpsat", "sat", "milp", "dsatur")
"""What a first study runs: one method of each general kind. Its heuristic does not use up the time limit."""
KINDS = {
    "own": ("auto", "bpb-exact"),
    "bpb": ("bpb-prev", "bpb-prev-full", "bpb-select"),
    "encodings": ("sat", *(f"sat[encoding={name}]" for name in ("hybrid", "direct", "block", "log"))),
    "milps": ("milp", "milp-order", "milp-hybrid", "milp-assignment"),
    "cp": (
        "cpsat",
        "cpsat-cliques",
        *(f"cpmpy[engine={name}]" for name in ("pumpkin", "choco", "exact", "z3")),
        "minizinc",
        "toulbar2",
    ),
    "cells": ("milp-cells", "sat-cells", "cpsat-cells"),
    "heuristics": ("dsatur", "squeaky-wheel", "tabu"),
}
"""Each built-in method is in one of these."""
GROUPS = KINDS | {"default": DEFAULT, "all": tuple(member for members in KINDS.values() for member in members)}


def is_group(given: object) -> bool:
    return isinstance(given, str) and given in GROUPS
