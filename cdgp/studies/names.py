"""Ordering, choosing and grouping instances and backends by name."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import PurePath

from cdgp.errors import InputError, quoted
from cdgp.problem.instance import Instance

BY_FOLDER = "folder"
_OTHERS = "other"
_NAMES_SHOWN = 10


def natural_order(name: object) -> list[tuple[int, str]]:
    """Return a sort key that puts GEOM20 before GEOM100."""
    parts = re.split(r"([0-9]{1,100})", str(name))
    return [(int(part), "") if place % 2 else (-1, part) for place, part in enumerate(parts)]


def matching(pattern: str, names: Collection[str]) -> list[str]:
    """Return the names that equal the pattern, or else match it as GEOM* does, with or without folder and suffix."""
    if pattern in names:
        return [pattern]
    spellings = {name: (name, PurePath(name).name, PurePath(name).stem) for name in names}
    return [name for name in names if any(fnmatchcase(spelling, pattern) for spelling in spellings[name])]


def chosen(patterns: Sequence[str] | str, names: Collection[str], what: str) -> set[str]:
    found: set[str] = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        if not (own := matching(pattern, names)):
            some = ", ".join(list(names)[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
            raise InputError(f"no {what} matches {quoted(pattern)}; there are {some}")
        found.update(own)
    return found


def families_of(instances: Mapping[str, Instance], patterns: Sequence[str] | None) -> dict[str, list[str]]:
    """Group the instances. Each of `patterns` is PATTERN or NAME=PATTERN, and the first that fits counts.

    Without any, the families are the folders, or else the letters that the names start with.
    """
    if not patterns or list(patterns) == [BY_FOLDER]:
        family = {name: item.folder or _OTHERS for name, item in instances.items()}
        if len(set(family.values())) == 1 and not patterns:
            family = {name: re.sub(r"[\W\d_].*", "", PurePath(name).name) or _OTHERS for name in instances}
    else:
        family = {}
        for text in patterns:
            title, _, pattern = text.rpartition("=")
            members = chosen(pattern, instances, "instance")
            family |= {name: title or pattern for name in instances if name in members and name not in family}
        family |= {name: _OTHERS for name in instances if name not in family}
    groups = defaultdict(list)
    for name, title in family.items():
        groups[title].append(name)
    return dict(groups) if patterns or 1 < len(groups) < len(instances) else {}
