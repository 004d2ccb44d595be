"""The plots of a study that have time on an axis. A run that gets there late or untrusted counts as unsolved."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from cdgp.errors import InputError, counted, quoted
from cdgp.report.figures import NothingToPlot, drawing_on, line_style, plain_numbers, room_for, short
from cdgp.run.registry import VIRTUAL_BEST
from cdgp.studies.comparison import Comparison
from cdgp.studies.quality import primal_gap
from cdgp.studies.timing import earned_incumbents, seconds_to_target

SHORTEST_TIME = 1e-4
_POINTS_OF_A_CURVE = 400
_MOST_MARKED_POINTS, _MOST_VECTOR_POINTS = 100, 2000
_INCHES_PER_LEGEND_LINE = 0.2
_ORACLE_STYLE = {"color": "#999999", "linewidth": 4, "alpha": 0.45, "zorder": 1}
_Times = dict[str, dict[tuple[str, int], float]]
"""For each backend, its seconds to a goal by instance and seed. They are infinite where it missed."""


def size_with_legend(comparison: Comparison) -> tuple[float, float]:
    return 6 + room_for(comparison.solvers), max(4, 0.6 + _INCHES_PER_LEGEND_LINE * (len(comparison.solvers) + 1))


def legend_entries(comparison: Comparison) -> tuple[list[Line2D], list[str]]:
    """Return a line and a name for each backend. Its style follows from its rank, and is the same in every plot."""
    handles = [Line2D([], [], **line_style(index)) for index in range(len(comparison.scores))]
    return handles, [short(score.solver) for score in comparison.scores]


def _legend(axes: Axes, handles: Sequence[Line2D], names: Sequence[str]) -> None:
    axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1))


def _goal(comparison: Comparison, solvers: Collection[str]) -> str:
    """Return what the times lead to: a proof, unless targets cut the runs short or these backends have none."""
    has_proofs = any(score.proven for score in comparison.scores if score.solver in solvers)
    return "proof" if has_proofs and not (comparison._has_targets and comparison.contest == "finding") else "target"


def _times(comparison: Comparison, goal: str) -> _Times:
    times: _Times = {score.solver: {} for score in comparison.scores}
    for run in comparison.runs:
        best = comparison.best_known[run.instance]
        if goal == "proof" or best is not None or run.settings.target is not None:
            seconds = comparison.proof_seconds(run) if goal == "proof" else seconds_to_target(run, best)
            own = math.inf if seconds is None else max(seconds, SHORTEST_TIME)
            times[run.result.solver][run.instance, run.settings.seed] = own
    if not any(map(math.isfinite, _fastest(times).values())):
        raise NothingToPlot("no run reached its target or the best known value within its time limit")
    return times


def _fastest(times: _Times) -> dict[tuple[str, int], float]:
    fastest: dict[tuple[str, int], float] = {}
    for own in times.values():
        for case, seconds in own.items():
            fastest[case] = min(fastest.get(case, math.inf), seconds)
    return fastest


def cactus(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Plot each backend's times to a proof in ascending order, with the virtual best backend in gray.

    In a study with targets, or without proofs, this plot, `profile` and `scatter` show the times to the target.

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
        If no run has a proof or has reached its target.
    """
    times = _times(comparison, goal := _goal(comparison, comparison.solvers))
    curves = [(solver, own, line_style(index)) for index, (solver, own) in enumerate(times.items())]
    curves += [(VIRTUAL_BEST, _fastest(times), _ORACLE_STYLE)] if len(times) > 1 else []
    with drawing_on(ax, size_with_legend(comparison)) as axes:
        handles, names = [], []
        for solver, own, style in curves:
            proven = sorted(filter(math.isfinite, own.values()))
            marker = "." if len(own) < _MOST_MARKED_POINTS else ""
            handles += axes.plot(range(1, len(proven) + 1), proven, marker=marker, **style)
            names.append(f"{short(solver)} ({len(proven)}/{len(own)})")
        axes.set(
            yscale="log",
            xlabel="runs proven" if goal == "proof" else "runs at the target",
            ylabel=f"seconds to the {goal}",
        )
        axes.set_xlim(0, 1.02 * max(len(own) for _, own, _ in curves))
        plain_numbers(axes.yaxis)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _legend(axes, handles, names)
    return axes


def profile(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Plot the performance profile: the share of runs that each backend proves within a factor of the fastest.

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
        If no run has a proof or has reached its target, or there is only one backend.
    """
    if len(comparison.solvers) == 1:
        raise NothingToPlot("there is only one backend")
    fastest = _fastest(times := _times(comparison, goal := _goal(comparison, comparison.solvers)))
    ratios = [sorted(s / fastest[case] for case, s in own.items() if math.isfinite(s)) for own in times.values()]
    end = max(10, 1.5 * max((own[-1] for own in ratios if own), default=1))
    with drawing_on(ax, size_with_legend(comparison)) as axes:
        for index, ordered in enumerate(ratios):
            shares = np.arange(len(ordered) + 1) / len(fastest)
            axes.step([1, *ordered, end], [*shares, shares[-1]], where="post", **line_style(index))
        axes.set(xscale="log", xlim=(1, end), ylim=(-0.02, 1.02))
        axes.set(
            xlabel=f"within this factor of the fastest time to the {goal}", ylabel="share of all instances and seeds"
        )
        plain_numbers(axes.xaxis)
        _legend(axes, *legend_entries(comparison))
    return axes


def time_to_target(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Plot the distribution of the time to target: the share of each backend's runs that are there, over time.

    A run that was given no target has the best known value for one.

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
        If no run has reached its target.
    """
    times = _times(comparison, "target")
    end = max(*(run.settings.time_limit for run in comparison.runs), *filter(math.isfinite, _fastest(times).values()))
    start = min(end / 10, min(_fastest(times).values()) / 2)
    with drawing_on(ax, size_with_legend(comparison)) as axes:
        handles, names = [], []
        for index, (solver, own) in enumerate(times.items()):
            reached = sorted(filter(math.isfinite, own.values()))
            shares = np.arange(len(reached) + 1) / max(1, len(own))
            handles += axes.step([start, *reached, end], [*shares, shares[-1]], where="post", **line_style(index))
            names.append(f"{short(solver)} ({len(reached)}/{len(own)})")
        axes.set(
            xscale="log", xlim=(start, end), ylim=(-0.02, 1.02), xlabel="seconds", ylabel="share of runs at the target"
        )
        plain_numbers(axes.xaxis)
        _legend(axes, handles, names)
    return axes


def gap(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Plot each backend's mean primal gap over time. A backend whose colorings have no times is left out.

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
        If no run has a coloring of an instance with an objective.
    """
    drops: dict[str, list[tuple[float, float]]] = {score.solver: [] for score in comparison.scores}
    untimed = {score.solver for score in comparison.scores if score.primal_integral is None}
    runs: Counter[str] = Counter()
    for run in comparison.runs:
        if (best := comparison.best_known[run.instance]) is not None and run.result.solver not in untimed:
            runs[run.result.solver] += 1
            before, limit = 1.0, run.settings.time_limit
            for seconds, span, *_ in earned_incumbents(run):
                drops[run.result.solver].append((min(seconds, limit), before - (before := primal_gap(span, best))))
    if not any(drops.values()):
        raise NothingToPlot("no run has a timed coloring of an instance with an objective")
    events = {solver: np.array(sorted(own)).reshape(-1, 2) for solver, own in drops.items()}
    start = max(SHORTEST_TIME, min(own[0, 0] for own in events.values() if len(own)))
    end = max(run.settings.time_limit for run in comparison.runs)
    moments = np.geomspace(min(start, end / 10), end, _POINTS_OF_A_CURVE)
    with drawing_on(ax, size_with_legend(comparison)) as axes:
        handles, names = [], []
        for index, (solver, own) in enumerate(events.items()):
            if runs[solver]:
                dropped = np.concatenate([[0], np.cumsum(own[:, 1])])[np.searchsorted(own[:, 0], moments, "right")]
                percent = np.maximum(0, 100 * (1 - dropped / runs[solver]))
                handles += axes.step(moments, percent, where="post", **line_style(index))
                names.append(short(solver))
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set(xscale="log", xlabel="seconds", ylabel="mean primal gap, %", xlim=(moments[0], end), ylim=(-0.1, 115))
        axes.set_yticks([0, 1, 2, 5, 10, 20, 50, 100])
        plain_numbers(axes.xaxis, axes.yaxis)
        _legend(axes, handles, names)
    return axes


def scatter(comparison: Comparison, pair: Sequence[str] | None = None, ax: Axes | None = None) -> Axes:
    """Plot one backend's times to a proof against another's.

    Parameters
    ----------
    comparison : Comparison
        The runs to plot.
    pair : sequence of str, optional
        The backends on the horizontal and on the vertical axis. By default they are the best two.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the pair is not in the comparison, has no run in common, or has no time to show.
    """
    ranked = [score.solver for score in comparison.scores]
    if pair is not None and (len(pair) != 2 or not set(pair) <= set(ranked)):
        raise InputError(f"the scatter plot takes two of: {', '.join(ranked)}")
    if len(ranked) == 1:
        raise NothingToPlot("there is only one backend")
    first, second = pair or ranked[:2]
    times = _times(comparison, goal := _goal(comparison, (first, second)))
    points = np.array([(s, times[second][case]) for case, s in times[first].items() if case in times[second]])
    if not len(points):
        raise NothingToPlot(f"{first} and {second} have no instance and seed in common")
    if np.isinf(points).all():
        raise NothingToPlot(f"neither {first} nor {second} has a proof, or has reached the target")
    finite, unproven = points[np.isfinite(points)], np.isinf(points).any(axis=1)
    low, high = (finite.min() / 2, finite.max() * 2) if len(finite) else (0.1, 1)
    edge = high * max(2, (high / low) ** 0.08)
    (x, y), many = np.minimum(points, edge).T, len(points) > _MOST_VECTOR_POINTS
    with drawing_on(ax, (5, 4.6)) as axes:
        axes.scatter(x[~unproven], y[~unproven], s=14, alpha=0.7, color="#0072b2", linewidths=0, rasterized=many)
        axes.scatter(x[unproven], y[unproven], s=22, marker="x", color="#d55e00", rasterized=many)
        axes.plot([low, edge], [low, edge], color="gray", linewidth=0.8)
        for draw in (axes.axhline, axes.axvline):
            draw(edge, color="#d55e00", linewidth=0.6, linestyle=":")
        axes.set(xscale="log", yscale="log", xlim=(low, edge * 1.4), ylim=(low, edge * 1.4))
        axes.set_xlabel(f"{short(first)}, seconds to the {goal}", parse_math=False)
        axes.set_ylabel(f"{short(second)}, seconds to the {goal}", parse_math=False)
        axes.set_title(
            f"{counted(len(points), 'pair')}; on the dotted lines, {unproven.sum()} without the {goal}", size=9
        )
        plain_numbers(axes.xaxis, axes.yaxis)
    return axes


def bounds(comparison: Comparison, instance: str, ax: Axes | None = None) -> Axes:
    """Plot the best value and the lower bound of each backend over time, for the first seed on one instance.

    Parameters
    ----------
    comparison : Comparison
        The runs to plot.
    instance : str
        The instance's name.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the comparison has no such instance.
    """
    if instance not in comparison.instances:
        raise InputError(f"the study has no instance named {quoted(instance)}")
    first_seed = {run.result.solver: run.result for run in reversed(comparison.runs) if run.instance == instance}
    with drawing_on(ax, size_with_legend(comparison)) as axes:
        axes.set(xscale="log", xlabel="seconds", ylabel=comparison.instances[instance].objective)
        for index, score in enumerate(comparison.scores):
            if (result := first_seed.get(score.solver)) is None or not result.history:
                continue
            history = [*result.history, result.history[-1]._replace(seconds=result.seconds)]
            seconds, lower, upper = np.array(history, float).T
            for values, marker, width in ((upper, "v", 1.5), (lower, "^", 0.8)):
                style: dict[str, Any] = line_style(index) | {
                    "marker": marker,
                    "markevery": [-1],
                    "markersize": 4,
                    "linewidth": width,
                }
                axes.step(np.maximum(seconds, SHORTEST_TIME), values, where="post", **style)
        start, end = axes.get_xlim()
        axes.set_xlim(min(start, 10 ** math.floor(math.log10(end) - 1)), end)
        axes.set_title(short(instance, 30), size=9, parse_math=False)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        plain_numbers(axes.xaxis)
        _legend(axes, *legend_entries(comparison))
    return axes
