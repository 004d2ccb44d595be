"""Which instance a row of a user's table speaks of."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

from cdgp.errors import InputError, notify, quoted
from cdgp.io.labels import unguard_cell
from cdgp.limits import MAX_DISTANCE
from cdgp.problem.instance import Instance, Problem, uncapped
from cdgp.problem.numerals import whole_number
from cdgp.problem.objectives import COST, SPAN, objective_named
from cdgp.suites.definitions import SUITES

Value = TypeVar("Value")
# What the commands add to a name, and what tells repeated names apart.
_ADDITIONS = re.compile(r"( \(uniform [0-9]+\))?( \(demands\))?( #[0-9]+)?( \(max color [0-9]+\))?$")
_OBJECTIVE = re.compile(r" \((span|order|cost)\)")
_PACKING = re.compile(r"(\.b)?(\.gz)?$")
_SUFFIX = re.compile(r"\.[a-z][a-z0-9]*$")
_YES, _NO = ("yes", "true", "1"), ("no", "false", "0", "")


class Key(NamedTuple):
    """A value holds for one problem on one form of an instance."""

    name: str
    problem: Problem
    uniform: int | None = None
    demands: bool = False
    objective: str = "span"


def matched(table: Mapping[Key, Value], instances: Iterable[Instance]) -> dict[str, Value]:
    """Return the value of each instance that the table names, with or without its folder and suffix."""
    found: dict[str, Value] = {}
    claimants = defaultdict(list)
    for instance in instances:
        if key := next((k for k in _keys(instance) if k in table), None):
            claimants[key].append(instance)
    for key, group in claimants.items():
        contents = {(i.n, i.edges.tobytes(), i.demands, i.separations, *i._restrictions()) for i in group}
        if len(contents) == 1:
            found |= {item.name: table[key] for item in group}
        else:
            notify(f"the known value of {quoted(key.name)} fits {len(group)} different instances; give it a folder")
    return found


def plain_name(name: str) -> str:
    return _PACKING.sub("", name.lower(), count=1)


def _keys(instance: Instance) -> Iterator[Key]:
    """Return the keys under which the instance may be listed, the most exact name first."""
    name = _ADDITIONS.sub("", _OBJECTIVE.sub("", instance.name), count=1)
    distances = set(instance.edges[:, 2].tolist())
    # A derived instance keeps the name of its source, whose values do not all hold for it.
    is_namesake = instance.derived_from is not None and Path(instance.derived_from).name == Path(name).name
    if (is_namesake and instance.is_altered) or instance.relax:
        return
    forms: list[int | None] = [*distances] if len(distances) == 1 and not uncapped(instance).features else []
    if not is_namesake:
        forms.append(None)
    for spelling in map(plain_name, (name, Path(name).name)):
        # The instances of a suite go without the suffix of their files.
        suffixed = [spelling + ".col"] if instance.folder in SUITES else []
        for text in (spelling, _SUFFIX.sub("", spelling), *suffixed):
            has_demands = instance.demands is not None
            yield from (Key(text, instance.problem, form, has_demands, instance.objective) for form in forms)


def key_of(row: dict[str, str]) -> Key:
    if (demands := row.get("demands", "").lower()) not in (*_YES, *_NO):
        raise InputError(f"`demands` must be yes or no, not {quoted(demands)}")
    uniform = whole_number(row["uniform"], "the uniform distance", MAX_DISTANCE) if row.get("uniform") else None
    name = unguard_cell(row.get("instance", ""))
    # The row may give the name that a command shows, such as "GEOM20.col (uniform 1)".
    if stated := re.search(r" \(uniform ([0-9]{1,13})\)", name):
        uniform = int(stated[1])
    has_demands = demands in _YES or name.endswith(" (demands)")
    stated = _OBJECTIVE.search(name)
    objective = stated[1] if stated else row.get("objective", "").lower() or SPAN
    objective = objective_named(COST if objective == "interference" else objective)
    name = plain_name(_ADDITIONS.sub("", _OBJECTIVE.sub("", name), count=1))
    return Key(name, Problem(row.get("problem") or "mingeq"), uniform, has_demands, objective)
