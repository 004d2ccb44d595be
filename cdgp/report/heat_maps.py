"""The plots of a study that are matrices: backends against each other, and instances by backends."""

from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, to_rgba
from matplotlib.patches import Patch

from cdgp.errors import InputError, quoted
from cdgp.report.curves import SHORTEST_TIME
from cdgp.report.figures import NothingToPlot, drawing_on, plain_numbers, room_for, short
from cdgp.report.summary import common_instances, deciding_measure
from cdgp.report.wording import MEASURES
from cdgp.studies.comparison import Comparison
from cdgp.studies.names import natural_order
from cdgp.studies.quality import Tally
from cdgp.studies.significance import DIGITS

_SURE_WIN, _SURE_LOSS, _NO_TEST, _NOTHING = "#0072b2", "#f6c9a8", "#ffffff", "#d9d9d9"
_MOST_NAMED_INSTANCES = 80
# In inches.
_WIN_CELL, _INSTANCE_ROW, _BACKEND_COLUMN = 0.33, 0.15, 0.4
# In percent. A few far larger gaps would otherwise make all the others look alike.
_WIDEST_GAP = 40


def wins_size(comparison: Comparison) -> tuple[float, float]:
    side, names = _WIN_CELL * len(comparison.solvers), room_for(comparison.solvers)
    return max(5.5, side + names + 0.8), side + 0.75 * names + 1.1


def wins(comparison: Comparison, measure: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot on how many instances each backend beats each other one, and which differences are significant.

    Parameters
    ----------
    comparison : Comparison
        The runs to plot.
    measure : {"par2", "gap"}, optional
        What to compare. By default it is the measure by which the leader is ahead.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the measure is unknown, or there are no two backends with a value of it on the same instance.
    """
    if measure is not None and measure not in MEASURES:
        raise InputError(f"the measure must be {' or '.join(MEASURES)}, not {quoted(measure)}")
    if len(solvers := [score.solver for score in comparison._ranked]) < 2:
        raise NothingToPlot(
            "there is only one backend" if len(comparison.scores) < 2 else "no two backends have a rank"
        )
    measure = measure or deciding_measure(comparison)
    if not (names := common_instances(comparison, measure)):
        raise NothingToPlot(f"no instance has a {MEASURES[measure]} for every backend")
    by_solver = comparison._measures[measure]
    values = np.round([[by_solver[solver][name] for name in names] for solver in solvers], DIGITS)
    counts = np.array([(own < values).sum(axis=1) for own in values])
    shades = np.full((len(solvers), len(solvers), 4), to_rgba(_NO_TEST))
    sure = [test.pair for test in comparison.significance() if test.measure == measure and test.significant]
    for better, worse in (map(solvers.index, pair) for pair in sure):
        shades[better, worse], shades[worse, better] = to_rgba(_SURE_WIN), to_rgba(_SURE_LOSS)
    with drawing_on(ax, wins_size(comparison)) as axes:
        axes.imshow(shades)
        for (row, column), count in np.ndenumerate(counts):
            ink = "white" if (solvers[row], solvers[column]) in sure else "black"
            axes.text(column, row, "·" if row == column else str(count), ha="center", va="center", color=ink, size=8)
        _frame_cells(axes, solvers, solvers)
        axes.set_xlabel(
            f"wins of the row by {MEASURES[measure]}, of {len(names)}\nblue: significantly better; orange: worse"
        )
    return axes


def _frame_cells(axes: Axes, rows: Sequence[str], columns: Sequence[str]) -> None:
    named = range(0, len(rows), -(-len(rows) // _MOST_NAMED_INSTANCES))
    axes.set_yticks(named, [short(rows[i]) for i in named], size=8, parse_math=False)
    axes.set_xticks(range(len(columns)), [short(name) for name in columns], size=8, parse_math=False)
    axes.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False, length=0)
    for label in axes.get_xticklabels():
        label.set(rotation=45, ha="left", rotation_mode="anchor")
    axes.grid(False)
    axes.spines[:].set(visible=True, color="#cccccc")
    axes.vlines(np.arange(1, len(columns)) - 0.5, -0.5, len(rows) - 0.5, color="#eeeeee", linewidth=0.6)
    if len(named) == len(rows):
        axes.hlines(np.arange(1, len(rows)) - 0.5, -0.5, len(columns) - 0.5, color="#eeeeee", linewidth=0.6)


def heat_map_size(comparison: Comparison) -> tuple[float, float]:
    rows = min(len(comparison.instances), _MOST_NAMED_INSTANCES)
    width = _BACKEND_COLUMN * len(comparison.solvers) + room_for(list(comparison.instances)) + 2.6
    return width, max(2.4, _INSTANCE_ROW * rows) + 0.75 * room_for(comparison.solvers) + 0.6


def heat_map(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Plot instances by backends: in blue the time to the proof, and without a proof in orange the gap.

    With several seeds, a cell is blue only if every run has a proof. It is gray if no run has a coloring.

    Parameters
    ----------
    comparison : Comparison
        The runs to plot.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the comparison has no runs.
    """
    if not comparison.runs:
        raise NothingToPlot("the comparison has no runs")
    solvers, names = [score.solver for score in comparison.scores], sorted(comparison.instances, key=natural_order)
    row_of, column_of = ({name: place for place, name in enumerate(own)} for own in (names, solvers))
    seconds, gaps = np.full((2, len(names), len(solvers)), np.nan)
    shades = np.zeros((len(names), len(solvers), 4))
    for tally in comparison.tallies:
        cell = row_of[tally.instance], column_of[tally.solver]
        (seconds[cell], gaps[cell]), shades[cell] = _seconds_or_gap(tally), to_rgba(_NOTHING)
    longest = max(run.settings.time_limit for run in comparison.runs)
    shortest, widest = np.nanmin(seconds, initial=longest / 10), np.nanmax(gaps, initial=1)
    scales = [
        (seconds, _scale("Blues_r", 0, 0.8, LogNorm(shortest, longest)), "seconds to the proof"),
        (gaps, _scale("Oranges", 0.12, 0.9, Normalize(0, min(widest, _WIDEST_GAP))), "without a proof: gap, %"),
    ]
    with drawing_on(ax, heat_map_size(comparison)) as axes:
        for values, scale, title in reversed(scales):
            if (has_value := ~np.isnan(values)).any():
                shades[has_value] = scale.to_rgba(values[has_value])
                extend = "max" if values is gaps and widest > _WIDEST_GAP else "neither"
                bar = axes.figure.colorbar(scale, ax=axes, label=title, aspect=30, pad=0.02, extend=extend)
                plain_numbers(bar.ax.yaxis)
        axes.imshow(shades, aspect="auto", interpolation="nearest")
        _frame_cells(axes, names, solvers)
        if (shades == to_rgba(_NOTHING)).all(axis=2).any():
            axes.legend([Patch(color=_NOTHING)], ["no coloring"], loc="upper left", bbox_to_anchor=(0, 0))
    return axes


def _seconds_or_gap(tally: Tally) -> tuple[float, float]:
    if tally.proven == tally.runs:
        return max(SHORTEST_TIME, tally.time_to_proof or 0), np.nan
    return np.nan, 100 * (tally.mean_gap or 0) if tally.colored else np.nan


def _scale(name: str, start: float, end: float, norm: Normalize) -> ScalarMappable:
    """Return a part of a color map. Its palest end is left out, since white stands for a run that was not made."""
    shades = matplotlib.colormaps[name](np.linspace(start, end, 32))
    return ScalarMappable(norm, LinearSegmentedColormap.from_list(name, shades))
