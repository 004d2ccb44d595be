"""The data that a MiniZinc model may ask for, by declaring a parameter of that name."""

from collections.abc import Collection, Iterable

import numpy as np

from cdgp.models.common.symmetry import symmetry_of
from cdgp.problem.expansion import copy_counts
from cdgp.problem.instance import Instance

PARAMETERS = ("n", "m", "max_color", "u", "v", "d", "exact", "ascending", "palette", "lower_half")


def data_file(instance: Instance, max_color: int, wanted: Collection[str]) -> str:
    """Return the text of a .dzn file that assigns these parameters. Vertices and edges are numbered from 1."""
    u, v, d = instance.edges.T
    cell = np.repeat(np.arange(len(counts := copy_counts(instance))), counts)
    heavy = symmetry_of(instance).lower_half
    palettes = (instance.palette(w, max_color) for w in range(instance.n))
    values = {
        "n": instance.n,
        "m": instance.m,
        "max_color": max_color,
        "u": _array((u + 1).tolist()),
        "v": _array((v + 1).tolist()),
        "d": _array(d.tolist()),
        "exact": _array(instance.is_exact.tolist()),
        "ascending": _array((cell[u] == cell[v]).tolist()),
        "palette": _array(map(_set, palettes)),
        "lower_half": 0 if heavy is None else heavy + 1,
    }
    return "".join(f"{name} = {values[name]};\n" for name in PARAMETERS if name in wanted)


def _array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values)).lower()}]"


def _set(intervals: list[tuple[int, int]]) -> str:
    singles = ", ".join(str(low) for low, high in intervals if low == high)
    ranges = [f"({low}..{high})" for low, high in intervals if low < high]
    return " union ".join([*ranges, f"{{{singles}}}"] if singles or not ranges else ranges)
