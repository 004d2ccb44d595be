"""The look of every figure, and saving one."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from cdgp.errors import InputError, printable
from cdgp.report.latex_text import width_of

_STYLE: dict[Any, Any] = {
    # A name with dollar signs is not a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "cdgp",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}
_COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c564b", "#6a3d9a"]
_INCHES_PER_EM = 9 / 72
_DASHES = ["-", "--", "-.", ":"]


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class NothingToPlot(InputError):
    """A plot would be empty. The cause reads on from "because"."""

    def __str__(self) -> str:
        return f"there is nothing to plot, because {self.cause}"


@contextmanager
def drawing_on(ax: Axes | None, size: tuple[float, float]) -> Iterator[Axes]:
    """Yield the user's axes, or else new ones of this size in inches, which pyplot and a notebook then show."""
    with styled():
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(figsize=size)
        yield ax


def line_style(index: int) -> dict[str, Any]:
    return {"color": _COLORS[index % len(_COLORS)], "linestyle": _DASHES[index % len(_DASHES)]}


def short(name: object, most: int = 48) -> str:
    """Shorten a name in its middle, since names tend to differ at their ends."""
    text = printable(name)
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"


def room_for(names: Iterable[str]) -> float:
    """Return about how many inches the longest of these names takes as a label."""
    return _INCHES_PER_EM * max((width_of(short(name)) for name in names), default=0)


def plain_numbers(*axes: Axis) -> None:
    """Label a logarithmic axis with plain numbers, since its default labels are formulas, which are switched off."""
    for axis in axes:
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        low, high = axis.get_view_interval()
        # Within a factor of ten there may be no major tick to read the scale from.
        is_narrow = axis.get_scale() == "log" and high < 10 * low
        axis.set_minor_formatter(FuncFormatter(lambda value, _: f"{value:g}") if is_narrow else NullFormatter())


def render(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    with styled():
        figure.savefig(content, format=kind, dpi=150)
    return content.getvalue()
