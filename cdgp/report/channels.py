"""Draw a plan as a chart: a row for each cell, with a mark at each of its channels."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from cdgp.problem.color_lists import Colors, Intervals, complement
from cdgp.problem.instance import Instance, IntArray
from cdgp.report.figures import NothingToPlot, drawing_on, short
from cdgp.run.result import Result

# Gray is kept for the channels that are not allowed.
_PLAIN, _BOTTLENECK, _FIXED, _BARRED, _USAGE, _GRID = "#0072b2", "#d55e00", "#000000", "#d4d4d4", "#56b4e9", "#9fd0ee"
BROKEN, MOVED = "#d7191c", "#009e73"
# In points, and as a share of that size.
_NUMBER_SIZE, _DIGIT_WIDTH = 6, 0.7
_MOST_LABELLED_ROWS, _MOST_BOTTLENECK_ROWS, _ROWS_NAMED_OF_MANY = 150, 40, 30
# In inches.
_WIDTH, _ROW_HEIGHT, _TALLEST_ROW, _OVERVIEW_HEIGHT, _USAGE_HEIGHT, _MARGINS = 13, 0.115, 0.22, 8, 0.8, 1.1
# Past this many, marks are drawn as one picture, which keeps an SVG or a PDF small.
_MOST_MARKS = 5000
_MOST_COLUMNS, _MOST_LINES = 1200, 1000


class _Row(NamedTuple):
    label: Hashable
    colors: list[int]
    is_bottleneck: bool
    price: float | None
    fixed: Colors
    barred: Intervals
    paid: dict[int, str]
    """The shade of each color that breaks an edge, or has taken the place of one to keep."""
    unserved: int


def chart(instance: Instance, result: Result, title: str) -> Figure:
    """Draw the chart. The cells that force the lower bound stand out, and among many rows get a panel of their own."""
    rows, span, has_demands = _rows(instance, result), result.span or 1, instance.demands is not None
    noun, channel = ("cells", "channel") if has_demands else ("vertices", "color")
    bottleneck = [row for row in rows if row.is_bottleneck]
    forcing = f"the {len(bottleneck):,} {noun} that force the lower bound of {result.lower_bound}"
    everything = f"all {len(rows):,} {noun}" + ("" if has_demands else ", in order of color")
    panels = [(rows, everything + (f"; in orange, {forcing}" if bottleneck else ""))]
    if len(rows) > _MOST_LABELLED_ROWS and 0 < len(bottleneck) <= _MOST_BOTTLENECK_ROWS:
        panels = [(bottleneck, forcing), (rows, everything)]
    legend = "; in black, fixed" * bool(instance.fixed) + "; in gray, not allowed" * any(row.barred for row in rows)
    shades = {shade for row in rows for shade in row.paid.values()}
    legend += "; in red, on a broken edge" * (BROKEN in shades) + "; in green, moved" * (MOVED in shades)
    heights = [_USAGE_HEIGHT, *(_height(len(shown)) for shown, _ in panels)]
    figure = Figure((_WIDTH, sum(heights) + _MARGINS))
    figure.suptitle(title)
    usage, *charts = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    _draw_usage(usage, _marks(rows)[1], span, f"{noun} on each {channel}")
    for axes, (shown, heading) in zip(charts, panels, strict=True):
        _draw_rows(axes, shown, span, has_demands)
        axes.set_title(heading + legend, size=9, loc="left")
    _number_axis(charts[-1], span, channel)
    return figure


def channels(instance: Instance, result: Result, ax: Axes | None = None) -> Axes:
    """Draw a plan with a row for each cell and a mark at each of its channels, numbered where there is room.

    Orange cells force the lower bound, black channels are fixed, and gray ones are not allowed. Red ones
    break an edge, and green ones have moved.

    Parameters
    ----------
    instance : Instance
        The instance that was solved.
    result : Result
        Its result.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the result has no coloring.
    """
    if not result.colors:
        raise NothingToPlot("the result has no coloring")
    rows, has_demands = _rows(instance, result), instance.demands is not None
    with drawing_on(ax, (_WIDTH, _height(len(rows)) + _MARGINS)) as axes:
        _draw_rows(axes, rows, result.span or 1, has_demands)
        _number_axis(axes, result.span or 1, "channel" if has_demands else "color")
    return axes


def _number_axis(axes: Axes, span: int, noun: str) -> None:
    axes.set(xlabel=noun, xlim=(0.5 - span / 500, span + 0.5 + span / 500))
    if _has_room_for_numbers(axes, span):
        axes.set_xticks(range(1, span + 1))
        axes.tick_params(axis="x", labelsize=_NUMBER_SIZE + 1)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(20, steps=[1, 2, 5, 10], integer=True))


def _has_room_for_numbers(axes: Axes, span: int) -> bool:
    points = 72 * axes.bbox.width / axes.figure.dpi
    return bool(points / span >= _DIGIT_WIDTH * _NUMBER_SIZE * len(str(span)))


def _rows(instance: Instance, result: Result) -> list[_Row]:
    evidence, colors = result.evidence, result.colors or {}
    named = evidence.vertices if evidence else ()
    prices = dict(zip(named, (evidence and evidence.prices) or (None,) * len(named), strict=True))
    if len(prices) == instance.n and not (evidence and evidence.prices):
        prices = {}
    span, unfixed = result.span or 1, replace(instance, fixed=None) if instance.fixed else instance

    def lists(v: int) -> tuple[Colors, Intervals]:
        barred = complement(unfixed.palette(v, span), span) if unfixed.restricts_colors else []
        return instance.fixed[v] if instance.fixed else (), barred

    paid, unserved = defaultdict[Hashable, dict[int, str]](dict), Counter[Hashable]()
    for kind, ends, own, _ in reversed(result.payments):
        unserved[ends[0]] += kind == "unserved"
        for label, color in zip(ends, own if kind == "broken" else own[1:], strict=False):
            paid[label][color] = BROKEN if kind == "broken" else MOVED
    rows = [
        _Row(
            label,
            given if isinstance(given := colors[label], list) else [given],
            label in prices and prices[label] != 0,
            prices.get(label) or None,
            *lists(v),
            paid[label],
            unserved[label],
        )
        for v, label in enumerate(instance.labels)
    ]
    return rows if instance.demands is not None else sorted(rows, key=lambda row: row.colors)


def _height(rows: int) -> float:
    if rows > _MOST_LABELLED_ROWS:
        return _OVERVIEW_HEIGHT
    return max(rows * _ROW_HEIGHT, min((rows + 1) * _TALLEST_ROW, _OVERVIEW_HEIGHT / 2))


def _marks(rows: Sequence[_Row]) -> tuple[IntArray, IntArray]:
    """Return the row and the color of each mark."""
    colors = np.array([color for row in rows for color in row.colors], np.int64)
    return np.repeat(np.arange(len(rows)), [len(row.colors) for row in rows]), colors


def _draw_usage(axes: Axes, colors: IntArray, span: int, heading: str) -> None:
    per_column = -(-span // _MOST_COLUMNS)
    counts = np.bincount((colors - 1) // per_column, minlength=1)
    axes.stairs(counts, 0.5 + per_column * np.arange(len(counts) + 1.0), fill=True, color=_USAGE)
    axes.set_title(heading + (f", summed over {per_column:,} at a time" if per_column > 1 else ""), size=9, loc="left")
    axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes.grid(False)


def _draw_rows(axes: Axes, rows: Sequence[_Row], span: int, has_demands: bool) -> None:
    place, colors = _marks(rows)
    shades = np.array([to_rgb(_BOTTLENECK if row.is_bottleneck else _PLAIN) for row in rows])[place]
    shades[[color in row.fixed for row in rows for color in row.colors]] = to_rgb(_FIXED)
    for mark, (row_number, color) in enumerate(zip(place.tolist(), colors.tolist(), strict=True)):
        if color in rows[row_number].paid:
            shades[mark] = to_rgb(rows[row_number].paid[color])
    if any(row.barred for row in rows):
        _draw_barred(axes, rows, span)
    if len(colors) > _MOST_MARKS:
        _draw_picture(axes, place, colors, shades, (len(rows), span))
    else:
        half_width, half_height = max(0.45, span / _MOST_COLUMNS), max(0.38, len(rows) / _MOST_LINES)
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (half_width, half_height)
        marks = np.column_stack([colors, place])[:, None, :] + corners
        axes.add_collection(PolyCollection(list(marks), facecolors=shades, linewidths=0, zorder=3))
        if len(rows) <= _MOST_LABELLED_ROWS and _has_room_for_numbers(axes, span):
            for row_number, color in zip(place.tolist(), colors.tolist(), strict=True):
                axes.text(
                    color, row_number, str(color), size=_NUMBER_SIZE, color="white", ha="center", va="center_baseline"
                )
    axes.tick_params(grid_color=_GRID, grid_alpha=0.4)
    is_labelled = len(rows) <= _MOST_LABELLED_ROWS
    named = range(0, len(rows), 1 if is_labelled else -(-len(rows) // _ROWS_NAMED_OF_MANY))
    axes.set_yticks(named, [short(rows[i].label, 24) for i in named], size=7, parse_math=False)
    axes.set(ylim=(len(rows) - 0.4, -0.6), axisbelow=True)
    axes.tick_params(axis="y", length=0 if is_labelled else 2)
    for i, row in enumerate(rows if is_labelled and has_demands else ()):
        note = f"needs {len(row.colors) + row.unserved}" + (f", price {row.price:.3g}" if row.price else "")
        note += f", lacks {row.unserved}" if row.unserved else ""
        shade = BROKEN if row.unserved else _BOTTLENECK if row.is_bottleneck else _PLAIN
        axes.annotate(
            note, (1, i), (4, 0), ("axes fraction", "data"), "offset points", va="center", size=7, color=shade
        )


def _canvas(
    axes: Axes, rows: int, span: int, zorder: int
) -> tuple[NDArray[np.float64], int, int, Callable[[], object]]:
    """Return a transparent picture, the rows and colors that each pixel covers, and a function that shows it."""
    per_line, per_column = -(-rows // _MOST_LINES), -(-span // _MOST_COLUMNS)
    picture = np.zeros((-(-rows // per_line), -(-span // per_column), 4))
    extent = 0.5, 0.5 + picture.shape[1] * per_column, len(picture) * per_line - 0.5, -0.5
    show = partial(axes.imshow, picture, aspect="auto", interpolation="nearest", extent=extent, zorder=zorder)
    return picture, per_line, per_column, show


def _draw_barred(axes: Axes, rows: Sequence[_Row], span: int) -> None:
    """A pixel is gray only if all of its colors are barred, in the first of its rows."""
    picture, per_line, per_column, show = _canvas(axes, len(rows), span, zorder=0)
    for line, row in zip(picture, rows[::per_line], strict=True):
        for low, high in row.barred:
            line[-(-(low - 1) // per_column) : high // per_column] = to_rgba(_BARRED)
    show()


def _draw_picture(axes: Axes, place: IntArray, colors: IntArray, shades: np.ndarray, size: tuple[int, int]) -> None:
    """Draw the marks as a raster image, in which a pixel is darker the more marks fall into it."""
    picture, per_line, per_column, show = _canvas(axes, *size, zorder=3)
    pixels = place // per_line, (colors - 1) // per_column
    picture[*pixels, :3] = shades
    np.add.at(picture[:, :, 3], pixels, 1)
    picture[:, :, 3] = np.sqrt(picture[:, :, 3] / picture[:, :, 3].max())
    show()
    axes.grid(False)
