"""Draw a coloring as the paper does: the graph, and beside it the embedding on the line."""

import os
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from cdgp.errors import InputError, notify
from cdgp.io import kinds, output
from cdgp.io.output import PathLike
from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.labeling import labeling_number
from cdgp.problem.relations import plain_form
from cdgp.report.channels import BROKEN, MOVED, chart
from cdgp.report.figures import NothingToPlot, drawing_on, render, short, styled
from cdgp.report.wording import constraint_text
from cdgp.run.result import Constraint, Result

_MOST_DRAWN = 1000
_MOST_EDGES = 20_000
_MOST_LABELLED = 40
_MOST_LABELLED_EDGES = 60
_MOST_ON_THE_LINE = 100
_MOST_LISTED = 30
# The shares of an edge's length at which its label may stand, the middle first.
_SHARES = np.array(sorted(np.linspace(0.15, 0.85, 29), key=lambda share: abs(share - 0.5)))
# As a share of the drawing's width: a label so far from all else is as clear as it can be.
_ENOUGH_ROOM = 0.04
# A label that covers another label or a vertex is unreadable, and one on a second edge only ambiguous.
_POINT_PENALTY = 0.5


def check_picture_suffix(path: PathLike) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise InputError("unknown picture format; end the name in .png, .svg or .pdf", os.fspath(path))
    return kind


def draw(instance: Instance, result: Result, path: PathLike) -> None:
    """Draw the coloring, or without one the graph alone. Demands, lists or many vertices get a chart instead."""
    kind = check_picture_suffix(path)
    title = f"{short(instance.name, 60)}: {instance.problem}, {result.status}"
    title += "" if result.value is None or result.objective == "span" else f", {result.objective} {result.value}"
    title += "" if result.span is None else f", span {result.span}"
    if instance.labeling is not None and (number := labeling_number(instance, result.span)) is not None:
        title += f"; {instance.labeling.rule} labeling number {'at most ' * (not result.proven)}{number}"
    title += "" if instance.max_color is None else f", within the largest color {instance.max_color}"
    if result.evidence is not None and result.evidence.constraints is not None:
        instance, title = instance.subgraph(result.evidence.vertices), f"{title}; the vertices in conflict"
    with styled():
        if result.colors and (
            instance.demands is not None
            or instance.restricts_colors
            or (instance.n > _MOST_ON_THE_LINE and not instance.labeling)
        ):
            figure = chart(instance, result, title)
        else:
            figure = _graph_and_line(instance, result, title, path)
    output.write(path, kinds.PLOT, render(figure, kind))


def graph(instance: Instance, result: Result, ax: Axes | None = None) -> Axes:
    """Draw the graph with its colors, and a ring around each vertex of the evidence.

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
        If the graph has over 1,000 vertices or 20,000 edges.
    """
    _check_size(instance)
    with drawing_on(ax, (6, 5)) as axes:
        _draw_graph(axes, instance, _single_colors(instance, result), result)
    return axes


def embedding(instance: Instance, result: Result, ax: Axes | None = None) -> Axes:
    """Draw the coloring as the paper does, with the vertices on a line and each edge as an arc above it.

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
        If the result has no coloring, or the instance has demands, over 1,000 vertices or over 20,000 edges.
    """
    _check_size(instance)
    if not result.colors:
        raise NothingToPlot("the result has no coloring")
    if instance.demands is not None:
        raise InputError("with demands a vertex has several colors; plot them with `channels`")
    with drawing_on(ax, (6, 5)) as axes:
        _draw_line(axes, instance, _single_colors(instance, result), result.span or 1)
    return axes


def _check_size(instance: Instance) -> None:
    if instance.n > _MOST_DRAWN or instance.m > _MOST_EDGES:
        raise InputError("the graph is too large to draw; plot a `subgraph` of it, or its `channels`")


def _single_colors(instance: Instance, result: Result) -> list[int]:
    """Return each vertex's color, or 0 if it has none or several."""
    colors = result.colors if result.colors and instance.demands is None else {}
    return [colors.get(label, 0) for label in instance.labels]


def _graph_and_line(instance: Instance, result: Result, title: str, path: PathLike) -> Figure:
    """Draw the graph and its embedding side by side, with a ring around each vertex of the evidence."""
    if instance.n > _MOST_DRAWN or instance.m > _MOST_EDGES:
        part = instance.subgraph(instance.labels[:_MOST_DRAWN])
        part = part if part.m <= _MOST_EDGES else instance.subgraph(instance.labels[:200])
        notify(f"{os.fspath(path)} shows the first {part.n} of {instance.n} vertices")
        instance, title = part, f"{title} (the first {part.n} vertices)"
    colors = _single_colors(instance, result)
    constraints = (result.evidence and result.evidence.constraints) or ()
    figure = Figure((12 if result.colors or constraints else 6, 5))
    figure.suptitle(title)
    panels = figure.subplots(1, 2 if result.colors or constraints else 1, squeeze=False)[0]
    _draw_graph(panels[0], instance, colors, result)
    if result.colors:
        _draw_line(panels[1], instance, colors, result.span or 1)
    elif constraints:
        _list_constraints(panels[1], constraints)
    return figure


def _list_constraints(axes: Axes, constraints: Sequence[Constraint]) -> None:
    lines = [short(constraint_text(constraint), 90) for constraint in constraints[:_MOST_LISTED]]
    lines += [f"and {len(constraints) - _MOST_LISTED} more"] * (len(constraints) > _MOST_LISTED)
    axes.text(0, 1, "\n".join(lines), va="top", size=8)
    axes.set_title("these cannot hold together", size=9, loc="left")
    axes.set_axis_off()


def _shade(color: int, span: int | None) -> Any:
    return matplotlib.colormaps["Spectral"](0.15 + 0.72 * (color - 1) / max((span or 1) - 1, 1))


def _paid_for(instance: Instance, result: Result) -> tuple[IntArray, set[Hashable]]:
    """Return the broken edges by vertex number, and the labels of the vertices that have moved."""
    number = {label: v for v, label in enumerate(instance.labels)}
    shown = [own for own in result.payments if number.keys() >= set(own.vertices)]
    broken = [[number[label] for label in own.vertices] for own in shown if own.kind == "broken"]
    return np.array(broken, np.int64).reshape(-1, 2), {own.vertices[0] for own in shown if own.kind == "moved"}


def _draw_graph(axes: Axes, instance: Instance, colors: list[int], result: Result) -> None:
    if labeling := instance.labeling:
        instance = replace(instance, edges=np.array([(*pair, 1) for pair in labeling.pairs], np.int64))
    place, labelled = vertex_places(instance), instance.n <= _MOST_LABELLED
    evidence = result.evidence if result.evidence and len(result.evidence.vertices) < instance.n else None
    ringed = set(evidence.vertices if evidence else ())
    axes.add_collection(
        LineCollection(list(place[instance.edges[:, :2]]), colors="#888888", linewidths=0.9 if labelled else 0.3)
    )
    broken, moved = _paid_for(instance, result)
    axes.add_collection(LineCollection(list(place[broken]), colors=BROKEN, linewidths=2.5))
    axes.scatter(
        place[:, 0],
        place[:, 1],
        s=380 if labelled else 40,
        c=[_shade(color, result.span) if color else "white" for color in colors] or None,
        edgecolors=[MOVED if label in moved else "black" for label in instance.labels] or None,
        linewidths=[2.2 if label in ringed or label in moved else 0.6 for label in instance.labels] or None,
        zorder=2,
    )
    backdrop = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
    for v, (label, color) in enumerate(zip(instance.labels, colors, strict=True) if labelled else ()):
        axes.annotate(
            short(label, 14), tuple(place[v]), (0, 13), textcoords="offset points", ha="center", bbox=backdrop
        )
        axes.annotate(str(color or ""), tuple(place[v]), ha="center", va="center", weight="bold")
    spots = label_places(place, instance.edges[:, :2]).tolist() if 0 < instance.m <= _MOST_LABELLED_EDGES else []
    sets = {own[:2]: short(str(own.relation), 24) for own in instance.listings if plain_form(own.relation) is None}
    for edge, (spot, d) in enumerate(zip(() if labeling else spots, instance.edges[:, 2], strict=False)):
        relation = "" if instance.exact_pairs is None else "= " if instance.is_exact[edge] else "≥ "
        text = sets.get(tuple(instance.edges[edge, :2].tolist()), f"{relation}{d}")
        axes.annotate(text, spot, ha="center", va="center", size=7, color="#444444", bbox=backdrop)
    axes.set_title(
        "the graph"
        + ", with colors from 1; its labels are 1 less" * bool(labeling)
        + (f"; ringed: the {evidence.kind} that proves the claim" if evidence else "")
        + "; in red, broken" * bool(len(broken))
        + "; ringed in green, moved" * bool(moved),
        size=9,
    )
    axes.margins(0.08)
    axes.set_axis_off()


def _draw_line(axes: Axes, instance: Instance, colors: list[int], span: int) -> None:
    """Draw each edge as an arc above the line, dark if it is tight. Vertices of one color stack below the line."""
    angle = np.linspace(0, np.pi, 30)
    arcs, shades = [], []
    # Edges between the same two colors share an arc, and the longest of them names it.
    by_length = sorted(instance.edge_list(), key=lambda edge: edge[2])
    for (low, high), d in {tuple(sorted((colors[u], colors[v]))): d for u, v, d in by_length}.items():
        middle, radius = (low + high) / 2, (high - low) / 2
        arcs.append(np.column_stack([middle + radius * np.cos(angle), 2 * radius / span * np.sin(angle)]))
        shades.append("#333333" if 2 * radius == d else "#cccccc")
        if instance.m <= 25:
            axes.annotate(str(d), (middle, 2 * radius / span), ha="center", va="bottom", size=7, color="#444444")
    axes.add_collection(LineCollection(arcs, colors=shades, linewidths=0.8 if instance.m <= 200 else 0.3))
    height: Counter[int] = Counter()
    dots = []
    for label, color in zip(instance.labels, colors, strict=True):
        dots.append((color, height[color], label))
        height[color] += 1
    step = min(0.12, 0.6 / max(height.values(), default=1))
    shaded = [_shade(color, span) for color, _, _ in dots] or None
    size = 60 if len(dots) <= _MOST_LABELLED else 14
    axes.axhline(0, color="black", linewidth=0.8)
    axes.scatter(
        [d[0] for d in dots],
        [-step * d[1] for d in dots],
        size,
        shaded,
        edgecolors="black",
        linewidths=0.4,
        zorder=3,
    )
    for color, depth, label in dots if len(dots) <= _MOST_LABELLED else ():
        axes.annotate(
            short(label, 12),
            (color, -step * depth),
            (0, -13),
            textcoords="offset points",
            ha="center",
            size=7,
        )
    axes.set(xlim=(0.5 - span * 0.04, span * 1.04 + 0.5), xlabel="color", yticks=[])
    axes.set_ylim(-step * max(height.values(), default=1) - 0.02, 1.05 if arcs else 0.1)
    axes.set_title("the embedding on the line" + ("; dark arcs are exactly their distance" if arcs else ""), size=9)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines["left"].set_visible(False)


def vertex_places(instance: Instance) -> NDArray[np.float64]:
    """Lay the graph out by the Fruchterman-Reingold algorithm, on the complex plane and from a fixed start."""
    n, (u, v, _) = instance.n, instance.edges.T
    rng = np.random.default_rng(0)
    place = rng.normal(size=n) + 1j * rng.normal(size=n)
    for step in np.linspace(0.2 * np.sqrt(n), 0.005, 400 if n < 200 else 80):
        apart = place[:, None] - place[None, :]
        force = (apart / (np.abs(apart) ** 2 + 1e-6)).sum(axis=1) - 0.3 * place
        pull = apart[u, v] * np.abs(apart[u, v]) * min(1, (n / max(len(u), 1)) ** 2)
        np.add.at(force, u, -pull)
        np.add.at(force, v, pull)
        place += force * np.minimum(0.2, step / (np.abs(force) + 1e-9))
    return np.column_stack([place.real, place.imag])


def label_places(place: NDArray[np.float64], ends: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return a point on each edge that is clear of the other edges, of the vertices and of the other labels."""
    # The axes stretch the drawing to fill them, so distances are measured in the unit square.
    size = np.maximum(np.ptp(place, axis=0), 1e-9)
    points = (place / size) @ np.array([1, 1j])
    starts, lengths = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    labels: list[complex] = []
    for edge in range(len(ends)):
        options = starts[edge] + _SHARES[:, None] * lengths[edge]
        other_starts, other_lengths = np.delete(starts, edge), np.delete(lengths, edge)
        feet = other_starts + np.clip(((options - other_starts) / other_lengths).real, 0, 1) * other_lengths
        to_points = _POINT_PENALTY * np.abs(options - np.append(points, labels))
        room = np.hstack([np.abs(options - feet), to_points]).min(axis=1, initial=_ENOUGH_ROOM)
        labels.append(options[np.argmax(room), 0])
    return np.column_stack([np.real(labels) * size[0], np.imag(labels) * size[1]])
