"""What is known of the suites' instances: the published values, and apart from them our own."""

import csv
import hashlib
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cdgp.problem.instance import Instance

PROOFS = Path(__file__).with_name("proofs")
"""A folder for each suite, with our values, their plans and their certificates."""
OURS = "cdgp's catalog"
SOURCES_APART = ", and "
_INFEASIBLE = "infeasible"
_DIGEST_CHARACTERS = 24


class Value(NamedTuple):
    """Bounds on the optimal value, or that there is no coloring."""

    lower: int | None = None
    upper: int | None = None
    infeasible: bool = False

    @property
    def is_settled(self) -> bool:
        return self.infeasible or (self.lower is not None and self.lower == self.upper)

    def __str__(self) -> str:
        if self.is_settled:
            return _INFEASIBLE if self.infeasible else str(self.upper)
        if self.lower is None or self.upper is None:
            return f"at most {self.upper}" if self.upper else f"at least {self.lower}" if self.lower else ""
        return f"{self.lower} to {self.upper}"


class Entry(NamedTuple):
    """An instance of a suite. The size and the digest are missing for a public file that we have never had."""

    suite: str
    name: str
    vertices: int | None
    edges: int | None
    digest: str
    published: Value
    published_in: str
    ours: Value
    objective: str = "span"

    @property
    def best(self) -> Value:
        """The best of the published bounds and ours."""
        both = self.published, self.ours
        lower = max((value.lower for value in both if value.lower is not None), default=None)
        upper = min((value.upper for value in both if value.upper is not None), default=None)
        return Value(lower, upper, any(value.infeasible for value in both))

    @property
    def source(self) -> str:
        """Who stands behind `best`."""
        best, credited = self.best, []
        for value, who in ((self.published, self.published_in), (self.ours, OURS)):
            if any(own and own == overall for own, overall in zip(value, best, strict=True)):
                credited.append(who)
        return SOURCES_APART.join(credited)


def digest(instance: Instance) -> str:
    """Return a digest of all that decides the optimum. The name, the labels and a largest color are left out."""
    exact = None if instance.exact_pairs is None else instance.exact_pairs.tolist()
    lists = instance.demands, instance.separations, exact, instance.allowed, instance.blocked, instance.fixed
    question: list[object] = (
        [] if instance.asks_plain_span else [instance.objective, instance.relax, instance.keep, instance.demand_weights]
    )
    question += [(u, v, own.forbidden, weight) for u, v, own, weight in instance.constraints()] if question else []
    content = (
        json.dumps([instance.problem, instance.n, *lists, *question]).encode() + instance.edges.astype("<i8").tobytes()
    )
    return hashlib.sha256(content).hexdigest()[:_DIGEST_CHARACTERS]


@cache
def entries() -> dict[str, list[Entry]]:
    """Return the entries of each suite."""
    ours = {
        (path.parent.name, row["instance"]): _value(row) for path in PROOFS.glob("*/values.csv") for row in _rows(path)
    }
    suites: dict[str, list[Entry]] = {}
    for row in _rows(Path(__file__).with_name("catalog.csv")):
        suite, name = row["suite"], row["instance"]
        size = _number(row["vertices"]), _number(row["edges"])
        entry = Entry(suite, name, *size, row["digest"], _value(row), row["source"], ours.get((suite, name), Value()))
        suites.setdefault(suite, []).append(entry._replace(objective=row["objective"] or "span"))
    return suites


@cache
def _by_content() -> dict[tuple[int | None, int | None], dict[str, Entry]]:
    """Index the entries that have a value. The size comes first, so that other instances need no digest."""
    index: dict[tuple[int | None, int | None], dict[str, Entry]] = {}
    valued = [entry for own in entries().values() for entry in own if entry.digest and entry.best != Value()]
    # A few instances are in two suites. The entry that says more comes last, and so stays.
    for entry in sorted(valued, key=lambda entry: (entry.best.is_settled, bool(entry.published_in))):
        index.setdefault((entry.vertices, entry.edges), {})[entry.digest] = entry
    return index


def learn_digest(entry: Entry, instance: Instance) -> None:
    """Make an entry without a digest known by content, given the instance that its checked file holds."""
    if not entry.digest and entry.best != Value():
        _by_content().setdefault((instance.n, instance.m), {})[digest(instance)] = entry


def entry_of(instance: Instance) -> Entry | None:
    """Return the entry that has this instance's content, if something is known of it."""
    candidates = _by_content().get((instance.n, instance.m))
    return candidates.get(digest(instance)) if candidates else None


def _rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        yield from csv.DictReader(file)


def _number(text: str) -> int | None:
    return int(text) if text else None


def _value(row: dict[str, str]) -> Value:
    if row["lower"] == _INFEASIBLE:
        return Value(infeasible=True)
    return Value(_number(row["lower"]), _number(row["upper"]))
