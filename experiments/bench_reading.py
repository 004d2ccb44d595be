"""Reading and verifying at 100,000 and 1,000,000 edges. The baselines are the smaller size, and DIMACS."""

import tempfile
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
from common import parser_for, save_table

import cdgp


def main() -> None:
    arguments = parser_for("bench-reading", __doc__).parse_args()
    seconds: dict[str, list[float]] = {}
    for edges in (100_000, 1_000_000):
        instance = cdgp.generate.random_graph(edges // 10, edges=edges)
        colors = {label: 1 + 30 * v for v, label in enumerate(instance.labels)}
        with tempfile.TemporaryDirectory() as folder:
            work: dict[str, Callable[[], object]] = {"verify": partial(cdgp.verify, instance, colors)}
            for suffix in (".col", ".col.gz", ".csv", ".json"):
                cdgp.write(instance, path := Path(folder, f"graph{suffix}"))
                work[f"read {suffix}"] = partial(cdgp.read, path)
            named = replace(instance, labels=tuple(f"cell{label}" for label in instance.labels))
            cdgp.write(named, path := Path(folder, "named.csv"))
            work["read .csv with names"] = partial(cdgp.read, path)
            for name, action in work.items():
                seconds.setdefault(name, []).append(min(timeit.repeat(action, "gc.enable()", number=1, repeat=3)))
    dimacs = seconds["read .col"][1]
    rows = [(name, small, large, large / small, large / dimacs) for name, (small, large) in seconds.items()]
    columns = ["work", "100,000", "1,000,000", "growth", "against DIMACS"]
    save_table(pd.DataFrame(rows, columns=columns), arguments.out, "reading")


if __name__ == "__main__":
    main()
