"""Tables and progress bars. Users' text is never taken for markup."""

import math
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from cdgp.errors import printable


def styled(text: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, text.split("\n"))), style)


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table without cutting any cell. On a narrow terminal the columns continue in a further table."""
    cells = [[cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row] for row in [header, *rows]]
    widths = [3 + max(line.cell_len for row in cells for line in row[i].split()) for i in range(len(header))]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sum(widths)
    groups: list[list[int]] = [[0]]
    for column in range(1, len(header)):
        if len(groups[-1]) > 1 and sum(widths[i] for i in [*groups[-1], column]) - 3 > room:
            groups.append([0])
        groups[-1].append(column)
    for group in groups:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in group:
            table.add_column(cells[0][column], no_wrap=True)
        for row in cells[1:]:
            table.add_row(*(row[column] for column in group))
        # Unless it is given both, rich takes a dumb terminal to be 80 by 25.
        Console(width=sum(widths[column] for column in group), height=len(cells), highlight=False).print(table)
        print()


@contextmanager
def progress_bar(description: str, *, shares_output: bool = False) -> Iterator[Callable[[int, int | None], None]]:
    """Show a bar on standard error, if that is a terminal. With `shares_output`, printed lines go above the bar."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    columns: Any = (
        *Progress.get_default_columns()[:2],
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        "left:",
        TimeRemainingColumn(),
    )
    # A run can take longer than the half minute over which rich measures speed by default.
    options: dict[str, Any] = {"transient": True, "speed_estimate_period": math.inf}
    options["redirect_stdout"] = shares_output and sys.stdout.isatty()
    with Progress(*columns, console=Console(stderr=True), **options) as bar:
        task = bar.add_task(description, total=None)

        def advance(done: int, total: int | None) -> None:
            if bar.tasks[0].total is None and total is not None:
                # What was done before, such as the runs that a study reuses, says nothing of our speed.
                bar.reset(task, completed=done, total=total)
            else:
                bar.update(task, completed=done, total=total)

        yield advance
