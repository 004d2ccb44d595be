"""The time and the memory of `cdgp compare` on a file of many small graphs, beside a plain loop over `cdgp.solve`."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

import networkx as nx
import pandas as pd
from common import parser_for, save_table

import cdgp

VERTICES, DENSITY = 9, 0.35
LOOPED = 2000
"""The baseline takes only so many graphs, since its time per graph does not change."""


def sweep(file: Path, folder: Path) -> tuple[float, float]:
    """Return the seconds, and the MiB of the largest process."""
    command = [sys.executable, "-P", "-m", "cdgp", "compare", str(file), "--labeling", "2,1", "--out", str(folder)]
    began = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    if status:
        sys.exit("the comparison failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def loop(file: Path) -> float:
    """Return the seconds per graph of a script that neither supervises nor cross-checks."""
    began = time.perf_counter()
    with file.open("rb") as lines:
        for line in islice(lines, LOOPED):
            cdgp.solve(cdgp.generate.distance_labeling(nx.from_graph6_bytes(line.strip()), (2, 1)))
    return (time.perf_counter() - began) / LOOPED


def main() -> None:
    parser = parser_for("bench-graphs", __doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[5000, 100_000], help="each above 2,000")
    arguments, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        for count in arguments.counts:
            graphs = (nx.gnp_random_graph(VERTICES, DENSITY, seed) for seed in range(count))
            with (file := Path(scratch, "graphs.g6")).open("wb") as stream:
                stream.writelines(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
            seconds, mib = sweep(file, Path(scratch, "out"))
            rows.append({"graphs": count, "seconds": seconds, "mib": mib, "ratio": seconds / count / loop(file)})
    save_table(pd.DataFrame(rows), arguments.out, "graphs")


if __name__ == "__main__":
    main()
