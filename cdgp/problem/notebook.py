"""Small HTML tables, by which cdgp's objects show themselves in a notebook. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from cdgp.errors import printable

ROWS_SHOWN = 10


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], left_out: int = 0) -> str:
    """Return a table. `left_out` counts the further rows that it does not show."""

    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    head = f"<thead>{line('th', header)}</thead>" if header else ""
    body = "".join(line("td", row) for row in rows) + (line("td", [f"and {left_out:,} more"]) if left_out > 0 else "")
    # These classes keep MathJax from reading dollar signs as a formula.
    title = f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_text(caption)}</b></p>'
    return f"{title}<table>{head}<tbody>{body}</tbody></table></div>"


def _text(value: object) -> str:
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else escape(printable(value))
