"""Which runs of a study are current, and the title that each goes by.

A title in a table stands for one version of one method. A study may hold more under the title that they were run by:
after an edit, an upgrade or a merge. Another method then shows as "name #2", and another version as "name (earlier 1)".
"""

import json
import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import count
from typing import Any, NamedTuple

from cdgp.run.registry import entry_points, is_built_in, name_in, split_file_name
from cdgp.studies.rows import StoredBackend

BUILT_IN_UP_TO_FORMAT_2 = frozenset(
    ("auto", "bpb-exact", "bpb-prev", "bpb-prev-full", "bpb-select", "cpsat", "milp", "milp-order", "sat")
)
"""Those formats store a backend's title alone. Any other name in them is a user's, even if it is a built-in one now."""
_Marks = set[tuple[str, ...]]
"""What a method can be recognized by. Two backends that share one mark are the same method."""


class Version(NamedTuple):
    """One version of a backend. Its runs are comparable, and a false claim in one is held against all."""

    title: str
    fingerprint: str
    options: str

    @staticmethod
    def of(title: str, fingerprint: str, options: Mapping[str, Any]) -> "Version":
        # The folder says where the files are, and the fingerprint what is in them.
        kept = {name: value for name, value in options.items() if name != "cwd"}
        return Version(title, fingerprint, json.dumps(kept, sort_keys=True))


class RunRow(NamedTuple):
    """The columns of a stored run that say whose it is."""

    rowid: int
    instance: str
    solver: str
    seed: int
    backend: str | None
    options: str


class Entry(NamedTuple):
    """A stored run with the title that it is shown by. It is current unless a later run has taken its place."""

    row: RunRow
    title: str
    version: Version
    is_current: bool


def is_built_in_name(name: str) -> bool:
    return name in entry_points() and is_built_in(entry_points()[name])


def marks_of(title: str, backend: StoredBackend) -> _Marks:
    package, name = backend.package, name_in(title)
    marks: _Marks = {("fingerprint", backend.fingerprint)}
    if located := split_file_name(package.name):
        file, class_name = os.fspath(located[0]), located[1]
    elif package.pickled is None:
        return {("name", package.name)}
    elif not package.files and is_built_in_name(name) and entry_points()[name].attr == package.name:
        return {("name", name)}
    else:
        file, class_name = next(iter(package.files), ""), package.name
    # The relative path still holds once the folder has moved to another machine.
    return marks | {("class", path, class_name) for path in (file, file and os.path.relpath(file, backend.folder))}


def entries_of(rows: Sequence[RunRow], backends: Mapping[str, StoredBackend], shown: Collection[str]) -> list[Entry]:
    """Return an entry for each row. The latest rows come first, and `shown` has the keys of the current instances."""
    methods = _method_titles(sorted(rows), backends)
    version_of = cache(lambda title, key, options: _version(title, backends.get(key), key, options))
    taken, repeats = set[tuple[object, ...]](), Counter[tuple[object, ...]]()
    found = []
    for row in rows:
        method, version = methods[row.solver, row.backend], version_of(row.solver, row.backend, row.options)
        slot = row.instance, row.seed, method
        # Repeated runs of one version need titles of their own too, since a title has one run for each seed.
        found.append((row, (method, version, repeats[*slot, version]), slot not in taken and row.instance in shown))
        taken.add(slot)
        repeats[*slot, version] += 1
    titles: dict[tuple[str, Version, int], str] = {}
    ages = Counter[str]()
    # The current ones are numbered first, so that they keep their titles when the others are shown too.
    for _, group, _ in sorted(found, key=lambda own: not own[2]):
        if group not in titles:
            titles[group] = marked_earlier(group[0], ages[group[0]])
            ages[group[0]] += 1
    return [Entry(row, titles[group], group[1], is_current) for row, group, is_current in found]


def marked_earlier(name: str, age: int) -> str:
    return f"{name} (earlier {age})" if age else name


def _version(title: str, backend: StoredBackend | None, key: str | None, options: str) -> Version:
    fingerprint = (key or "") if backend is None else backend.fingerprint
    # A run with damaged options is reported when it is read.
    with suppress(ValueError, TypeError, AttributeError, RecursionError):
        return Version.of(title, fingerprint, json.loads(options))
    return Version.of(title, fingerprint, {})


def _method_titles(rows: Iterable[RunRow], backends: Mapping[str, StoredBackend]) -> dict[tuple[str, str | None], str]:
    """Return the title of the method behind each stored title and backend. The oldest rows come first."""
    keys: dict[str, dict[str | None, _Marks]] = defaultdict(dict)
    for title, key in dict.fromkeys((row.solver, row.backend) for row in rows):
        name = name_in(title)
        was_a_users = key is None and is_built_in_name(name) and name not in BUILT_IN_UP_TO_FORMAT_2
        unknown: _Marks = {("plug-in", name)} if was_a_users else set()
        keys[title][key] = marks_of(title, backends[key]) if key is not None and key in backends else unknown
    titles = {}
    for title, marks in keys.items():
        # A built-in backend keeps its name, and otherwise the method that had the title first.
        methods = sorted(_joined(marks.values()), key=lambda method: ("name", name_in(title)) not in method)
        free = (numbered for number in count(2) if (numbered := f"{title} #{number}") not in keys)
        names = [title, *(next(free) for _ in methods[1:])]
        for key, own in marks.items():
            titles[title, key] = next(
                (name for name, method in zip(names, methods, strict=False) if own & method), title
            )
    return titles


def _joined(backends: Iterable[_Marks]) -> list[_Marks]:
    """Return the marks of each method, in the order in which the methods first occur."""
    methods: list[_Marks] = []
    for marks in filter(None, backends):
        first, *others = [method for method in methods if method & marks] or [set()]
        methods = [method for method in methods if method not in others] if first else [*methods, first]
        first.update(marks, *others)
    return methods
