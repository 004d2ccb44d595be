"""The paper's census of random graphs, beside its published counts and the exact share of trees.

Every count comes from drawn graphs. Each finished batch is kept, so a repeated command resumes.
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from cdgp.graphs.generate import census
from cdgp.io import kinds, output
from cdgp.io.output import make_folder
from cdgp.paper.experiment import Experiment, file_names

_BATCH = 50_000
"""The graphs of a batch, which takes under a second."""
# From the census table of de Freitas, Dias, Maculan and Szwarcfiter: mean edges, even graphs, trees.
PAPER_GRAPHS = 1_000_000
PAPER = {
    50: (637.56, 854, 837),
    100: (2523.52, 238, 209),
    150: (5656.64, 74, 94),
    200: (10059.56, 45, 45),
    250: (15675.94, 41, 33),
    300: (22586.52, 18, 24),
    350: (30688.21, 13, 12),
    400: (40120.76, 14, 11),
    450: (50678.60, 15, 14),
    500: (62628.32, 6, 6),
}
FILES = file_names(["census", "beside-the-paper"], ["edges", "bipartite"])


def run(experiment: Experiment) -> pd.DataFrame:
    """Write the tables and figures, and return our counts with a row for each number of vertices."""
    folder, graphs, batches = make_folder(experiment.folder / "batches"), experiment.size.census_graphs, []
    work = [(folder, n, min(_BATCH, graphs - first), first) for n in PAPER for first in range(0, graphs, _BATCH)]
    # The kernel is compiled here, so that no batch is charged for it.
    census(2, 1)
    threads = ThreadPoolExecutor(experiment.jobs)
    try:
        with experiment.progress_bar("census") as advance:
            for counts in threads.map(lambda job: _batch(*job), work):
                batches.append(counts)
                advance(len(batches), len(work))
    finally:
        threads.shutdown(cancel_futures=True)
    ours = pd.DataFrame(batches).groupby("n", as_index=False).sum()
    ours["mean_edges"] = ours.edges / ours.graphs
    ours["mean_density"] = ours.mean_edges / (ours.n * (ours.n - 1) / 2)
    ours["bipartite"] = ours.even + ours.tree
    columns = ["n", "graphs", "mean_edges", "mean_density", "odd", "even", "tree", "bipartite", "cpu_seconds"]
    experiment.save_table(ours[columns], "census")
    experiment.save_table(_beside_the_paper(ours), "beside-the-paper")
    experiment.save_figure(_edges_figure(ours), "edges")
    experiment.save_figure(_bipartite_figure(ours), "bipartite")
    return ours


def _batch(folder: Path, n: int, graphs: int, seed: int) -> dict[str, float]:
    path = folder / f"{n}-{graphs}-{seed}.json"
    with suppress(OSError, ValueError):
        return dict(json.loads(path.read_bytes()))
    began = time.thread_time()
    counts = {"n": n, "graphs": graphs, **census(n, graphs, seed=seed), "cpu_seconds": time.thread_time() - began}
    output.write(path, kinds.ANY, json.dumps(counts).encode())
    return counts


def _beside_the_paper(ours: pd.DataFrame) -> pd.DataFrame:
    """A z is a difference in standard errors. Trees and edges have exact expectations; even graphs do not."""
    paper = pd.DataFrame([PAPER[n] for n in ours.n], columns=["mean_edges", "even", "tree"])
    choices = ours.n * (ours.n - 1) // 2 - ours.n + 2
    share, mean_edges, spread = 1 / choices, ours.n - 1 + (choices - 1) / 2, ((choices**2 - 1) / 12) ** 0.5
    pooled = (ours.even + paper.even) / (ours.graphs + PAPER_GRAPHS)
    table = pd.DataFrame({"n": ours.n, "expected_trees": ours.graphs * share})
    table["tree_error"] = (ours.graphs * share * (1 - share)) ** 0.5
    for who, counts, graphs in (("our", ours, ours.graphs), ("paper", paper, PAPER_GRAPHS)):
        table[f"{who}_trees"], table[f"{who}_even"] = counts.tree, counts.even
        table[f"{who}_trees_z"] = (counts.tree - graphs * share) / (graphs * share * (1 - share)) ** 0.5
        table[f"{who}_edges_z"] = (counts.mean_edges - mean_edges) / spread * graphs**0.5
    error = (pooled * (1 - pooled) * (1 / ours.graphs + 1 / PAPER_GRAPHS)) ** 0.5
    table["paper_even_z"] = (paper.even / PAPER_GRAPHS - ours.even / ours.graphs) / error
    return table


def _edges_figure(ours: pd.DataFrame) -> Figure:
    figure = Figure((5, 3.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(ours.n, ours.mean_edges, "o-", label="cdgp")
    axes.plot(list(PAPER), [row[0] for row in PAPER.values()], "x", label="paper")
    axes.set(xlabel="vertices", ylabel="mean number of edges")
    axes.legend()
    return figure


def _bipartite_figure(ours: pd.DataFrame) -> Figure:
    figure = Figure((9, 3.5), layout="constrained")
    for axes, smallest in zip(figure.subplots(1, 2), (50, 200), strict=True):
        part = ours[ours.n >= smallest]
        scale = PAPER_GRAPHS / part.graphs
        axes.errorbar(part.n, part.bipartite * scale, 2 * part.bipartite**0.5 * scale, fmt="o-", label="cdgp, ± 2 s.e.")
        axes.plot(part.n, [sum(PAPER[n][1:]) for n in part.n], "x", label="paper")
        axes.set(xlabel="vertices", ylabel="bipartite graphs in a million")
        axes.legend()
    return figure
