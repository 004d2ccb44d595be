"""The question that a CALMA instance asks, which its `cst.txt` states in prose."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from cdgp.errors import InputError
from cdgp.io import files
from cdgp.problem.objectives import COST, ORDER, SPAN, Objective, objective_named
from cdgp.problem.relations import weight_of

_PHRASES = {
    ORDER: r"number of (different |assigned |used )*(values|frequencies)",
    SPAN: r"largest (assigned )?(value|frequency)|\bspan\b",
    COST: r"violation|cost function",
}
_OTHERWISE = "if there is no solution"
_COEFFICIENT = re.compile(r"\b([ab][0-9]+) ?= ?(\S+?)[,;.]?(?= |$)")


class Prose(NamedTuple):
    """The text of `cst.txt` in lower case, which is empty if there is no such file."""

    file: str
    text: str

    def objective(self, asked: str | None, has_soft_parts: bool) -> Objective:
        """Most files name one objective for an instance that has a solution, and the cost for one that has none.

        Only the latter mark any constraint as soft.
        """
        if asked is not None:
            return objective_named(asked)
        if not self.text and not has_soft_parts:
            return SPAN
        first, _, otherwise = self.text.partition(_OTHERWISE)
        stated = otherwise if otherwise and has_soft_parts else first
        named = [objective for objective, phrase in _PHRASES.items() if re.search(phrase, stated)]
        if len(named) == 1:
            return named[0]
        cause = "leaves a choice of objectives" if named else "names no objective" if self.text else "is missing"
        flags = " or ".join(f"--minimize {objective}" for objective in named or _PHRASES)
        raise InputError(f"{cause}; pass {flags}", self.file)

    def weight(self, name: str) -> int:
        """Return a coefficient: a1 to a4 for the constraints' priorities, or b1 to b4 for the links' mobilities."""
        given = {value for key, value in _COEFFICIENT.findall(self.text) if key == name}
        if len(given) != 1:
            raise InputError(
                f"gives {'several values' if given else 'no value'} for the coefficient {name}, which the cost needs; "
                f"put one line such as `{name} = 100` there for each, or pass --minimize span to hold all as hard",
                self.file,
            )
        try:
            return weight_of(given.pop())
        except InputError as error:
            raise InputError(f"{name}: {error.cause}", self.file) from None


def read_prose(path: Path, encoding: str | None) -> Prose:
    text = files.read_text(os.fspath(path), encoding) if path.exists() else ""
    return Prose(os.fspath(path), " ".join(text.lower().split()))
