"""The file in which a program may hand over its coloring, in place of printing it."""

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cdgp.errors import InputError, Notice, PluginError
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.instance import Instance
from cdgp.run.run import Run

_PROTOCOL_LINE = re.compile(r"[vbs] ")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,30}")


class SolutionFile:
    """Watches the file while the program runs, so that each coloring arrives with its true time.

    The file holds the colors of all vertices in order, a table of vertex and color, or lines as on standard output.
    """

    def __init__(self, path: Path, instance: Instance, run: Run, hear_lines: Callable[[list[str]], None]) -> None:
        self.path, self._instance, self._run, self._hear_lines = path, instance, run, hear_lines
        self._seen: tuple[int, int] | None = None

    def poll(self) -> None:
        """Report the coloring if the file has changed.

        One that is not valid may be half written, and is passed over.
        """
        with suppress(OSError, InputError):
            status = self.path.stat()
            if self._seen != (stamp := (status.st_mtime_ns, status.st_size)):
                self._seen, colors = stamp, self._colors(self._lines())
                if verify_in_order(self._instance, colors) is None:
                    self._run.report_coloring(colors)

    def read_last(self) -> None:
        """Read the file that the program has left on ending by itself. Now a fault in it fails the run."""
        try:
            if not self.path.exists() or not (lines := self._lines()):
                return
            if any(map(_PROTOCOL_LINE.match, lines)):
                self._hear_lines(lines)
            else:
                self._run.report_coloring(self._colors(lines))
        except InputError as error:
            place = f"line {error.line} of " if error.line else ""
            raise PluginError(
                f"{place}the program's solution file cannot be read: {error.cause}. Expected the colors of all "
                "vertices in order, a table of vertex and color, or `v C1 C2 ... Cn`"
            ) from None

    def _lines(self) -> list[str]:
        from cdgp.io.files import read_bytes

        return read_bytes(self.path).decode(errors="replace").strip().splitlines()

    def _colors(self, lines: list[str]) -> list[Any]:
        from cdgp.io.solutions import read_solution

        colorings = [line[1:] for line in lines if line.startswith("v ")]
        words = (colorings[-1] if colorings else " ".join(lines)).replace(",", " ").split()
        # A whole table has at least two numbers for each vertex, so it is never mistaken for this.
        if (len(words) == self._instance.n or len(lines) == 1 < self._instance.n) and all(
            map(_WHOLE_NUMBER.fullmatch, words)
        ):
            return list(map(int, words))
        with warnings.catch_warnings(action="ignore", category=Notice):
            colors = read_solution(self.path, self._instance).colors or {}
        return [colors.get(label) for label in self._instance.labels]
