"""The figures of a report."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.figure import Figure

from cdgp.report import curves, heat_maps
from cdgp.report.figures import NothingToPlot, room_for, styled
from cdgp.studies.comparison import Comparison

_PANELS, _PANELS_IN_A_ROW = 6, 3


def all_plots(
    comparison: Comparison, pair: Sequence[str] | None, instances: Sequence[str] | None
) -> dict[str, Figure | str]:
    """Return each figure by the name of its file, or the reason why it would show nothing."""
    usual = curves.size_with_legend(comparison)
    makers: dict[str, Callable[[], Figure]] = {
        "cactus": partial(_single, partial(curves.cactus, comparison), usual),
        "time-to-target": partial(_single, partial(curves.time_to_target, comparison), usual),
        "gap": partial(_single, partial(curves.gap, comparison), usual),
        "profile": partial(_single, partial(curves.profile, comparison), usual),
        "scatter": partial(_single, partial(curves.scatter, comparison, pair), (5, 4.6)),
        "wins": partial(_single, partial(heat_maps.wins, comparison), heat_maps.wins_size(comparison)),
        "heat-map": partial(_single, partial(heat_maps.heat_map, comparison), heat_maps.heat_map_size(comparison)),
        "bounds": partial(_bounds, comparison, instances),
    }
    figures: dict[str, Figure | str] = {}
    with styled():
        for name, make in makers.items():
            try:
                figures[name] = make()
            except NothingToPlot as reason:
                figures[name] = reason.cause
    return figures


def _single(plot: Callable[..., object], size: tuple[float, float]) -> Figure:
    figure = Figure(size)
    plot(ax=figure.subplots())
    return figure


def _bounds(comparison: Comparison, instances: Sequence[str] | None) -> Figure:
    """Draw a panel for each of these instances, or else for those that took the longest."""
    effort: Counter[str] = Counter()
    for run in comparison.runs:
        effort[run.instance] += 1 + round(run.result.seconds * 1e6) if run.result.history else 0
    names = instances or [name for name, _ in (+effort).most_common(_PANELS)]
    if all(name in comparison.instances and not effort[name] for name in names):
        raise NothingToPlot("no run reported a coloring or a bound")
    columns = min(len(names), _PANELS_IN_A_ROW)
    rows = -(-len(names) // columns)
    figure = Figure(
        (
            1 + room_for(comparison.solvers) + 3 * columns,
            max(0.4 + 2.6 * rows, curves.size_with_legend(comparison)[1] - 0.4),
        )
    )
    for position, name in enumerate(names, 1):
        if legend := curves.bounds(comparison, name, figure.add_subplot(rows, columns, position)).get_legend():
            legend.remove()
    figure.legend(*curves.legend_entries(comparison), loc="outside right upper")
    return figure
