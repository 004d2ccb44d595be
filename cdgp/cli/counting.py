"""`cdgp solve --count` and `--all`."""

import sys
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from cdgp.cli import say
from cdgp.counting import Count, count_after, top_color
from cdgp.errors import InputError
from cdgp.graphs.enumeration import Enumeration
from cdgp.io import kinds, output
from cdgp.io.labels import labels_by_text
from cdgp.io.tables.writing import table_bytes
from cdgp.problem.instance import Instance
from cdgp.run.result import Result, Status
from cdgp.workers.executors import catching_interrupt


def check_suffix(path: str) -> None:
    if Path(path).suffix.lower() not in (".csv", ".tsv"):
        raise InputError("unknown format; end the name in .csv or .tsv", path)


def count_colorings(
    arguments: Namespace, instance: Instance, result: Result, seconds: float, interrupted: threading.Event
) -> Count:
    """Count for so many seconds at most, and write the colorings if that is asked."""
    # Python refuses to print a number of over 4,300 digits, which a large sparse graph reaches.
    sys.set_int_max_str_digits(0)
    deadline = time.monotonic() + seconds

    def should_stop() -> bool:
        return interrupted.is_set() or time.monotonic() > deadline

    with catching_interrupt(interrupted):
        top = None if result.status is Status.INFEASIBLE else top_color(instance, result)
        if arguments.all is not None and top is not None:
            return _write_all(arguments.all, instance, top, should_stop)
        if arguments.all is not None:
            say(
                f"{arguments.all} was not written: "
                + ("there is no coloring" if result.proven else "no optimum was proven")
            )
            output.set_aside(arguments.all, kinds.COLORINGS)
        return count_after(instance, result, should_stop)


def _write_all(path: str, instance: Instance, top: int, should_stop: Callable[[], bool]) -> Count:
    search, suffix, written = Enumeration(instance, top, should_stop), Path(path).suffix.lower(), 0
    names = [label if type(label) is int else text for text, label in labels_by_text(instance.labels).items()]
    delimiter = "," if suffix == ".csv" else "\t"
    with output.atomic(path, kinds.COLORINGS) as draft, draft.open("wb") as file:
        file.write(table_bytes([["coloring", *names]], suffix))
        for written, plan in enumerate(search.plans(), 1):
            file.write(delimiter.join([str(written), *(" ".join(map(str, own)) for own in plan)]).encode() + b"\n")
        if search.is_cut_short:
            file.write(b"# cut short: there may be more\n")
    return Count(written, not search.is_cut_short, top)


def count_text(instance: Instance, count: Count) -> str:
    if count.max_color is None and not count.is_complete:
        return "unknown, since no optimum was proven"
    which = "optimal" if instance.max_color is None else f"within the largest color {instance.max_color}"
    return (
        f"{count.colorings} ({which})"
        if count.is_complete
        else f"at least {count.colorings} ({which}); the count was cut short"
    )
