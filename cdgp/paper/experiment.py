"""What the experiments share: their size, their studies, and the folder of their tables and figures."""

import io
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from cdgp.errors import PluginError
from cdgp.io.output_folder import OutputFolder
from cdgp.problem.instance import Instance
from cdgp.studies.compare import compare
from cdgp.studies.comparison import Comparison

PREV, FULL, SELECT = VARIANTS = "bpb-prev", "bpb-prev-full", "bpb-select"
_FIGURE_SUFFIXES = ("pdf", "svg", "png")
ProgressBar = Callable[[str], AbstractContextManager[Callable[[int, int], None]]]


class Size(NamedTuple):
    """How much of each experiment is made."""

    census_graphs: int
    """For each number of vertices."""
    largest_in_tables: int
    seconds_in_tables: float
    graphs_for_optimality: int
    """For each size and class."""
    largest_for_optimality: int
    hunts: int
    """For each smallest counterexample."""


QUICK_SIZE = Size(50_000, 8, 0.4, 10, 6, 1)
FULL_SIZE = Size(1_000_000, 20, 0.4, 100, 8, 3)


@dataclass(frozen=True)
class Experiment:
    """One experiment, whose files lie in the subfolder `name` of `outputs`."""

    outputs: OutputFolder
    name: str
    size: Size
    jobs: int
    progress_bar: ProgressBar

    @property
    def folder(self) -> Path:
        return self.outputs.path / self.name

    def study(self, title: str, instances: Sequence[Instance], solvers: Sequence[str], seconds: float) -> Comparison:
        """Make the runs that the folder does not hold yet. No table comes from a study that is cut short or wrong."""
        with self.progress_bar(title) as advance:
            comparison = compare(
                instances,
                solvers,
                time_limit=seconds,
                jobs=self.jobs,
                out=self.folder / "study",
                retry_failed=True,
                on_progress=advance,
            )
        if comparison.interrupted:
            raise KeyboardInterrupt
        for finding in comparison.contradictions:
            raise PluginError(f"contradiction on {finding.instance}: {finding.solver} {finding.message}")
        for run in comparison.failures:
            raise PluginError(f"{run.result.solver} failed on {run.instance}: {run.result.message}")
        return comparison

    def save(self, name: str, content: bytes) -> None:
        self.outputs.write({Path(self.name, name).as_posix(): content})

    def save_table(self, table: pd.DataFrame, name: str) -> None:
        self.save(f"{name}.csv", table.to_csv(index=False).encode())

    def save_figure(self, figure: Figure, name: str) -> None:
        for suffix in _FIGURE_SUFFIXES:
            figure.savefig(content := io.BytesIO(), format=suffix, dpi=130)
            self.save(f"{name}.{suffix}", content.getvalue())


def file_names(tables: Sequence[str], figures: Sequence[str]) -> list[str]:
    """Return the names of the files that `save_table` and `save_figure` make of these."""
    pictures = (f"{name}.{suffix}" for name in figures for suffix in _FIGURE_SUFFIXES)
    return [*(f"{name}.csv" for name in tables), *pictures]
