"""Choose instances of a suite by name, and build, find or download them."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from cdgp.errors import InputError, Notice, quoted, suggestion
from cdgp.io.reading import read
from cdgp.problem.instance import Instance
from cdgp.suites import downloads
from cdgp.suites.catalog import Entry, entries, learn_digest
from cdgp.suites.definitions import SUITES
from cdgp.suites.naming import PREFIX

_NAMES_SHOWN = 6


def suite(name: str, *patterns: str) -> list[Instance]:
    """Return the instances of a benchmark suite, each with the suite's own problem, objective and demands.

    Public files are downloaded on first use. `compare` applies the known values of these instances by itself.

    Parameters
    ----------
    name : str
        One of "geom", "geom-demands", "channel", "calma", "calma-span", "dimacs", "philadelphia", "paper", "labeling",
        "dense" and "districts". The forms of the command line, such as "suite:geom/GEOM1??b", work too.
    *patterns : str
        Names of instances, or patterns with ``*``, ``?`` and ``[...]``, in either case. By default all are returned.

    Returns
    -------
    list of Instance
        They come in the order of the suite.

    Raises
    ------
    InputError
        If there is no such suite, or a pattern matches no instance.
    CdgpError
        If a file cannot be downloaded. The message says what to fetch, and where to put it.

    Examples
    --------
    >>> cdgp.suite("philadelphia", "P[12]")
    [Instance('P1', mingeq, 21 vertices, 154 edges), Instance('P2', mingeq, 21 vertices, 102 edges)]
    """
    return load(choose(name, *patterns))


def choose(name: str, *patterns: str) -> list[Entry]:
    """Return the entries that a name such as "geom" or "suite:geom/GEOM20,GEOM3*" stands for."""
    if not all(isinstance(text, str) for text in (name, *patterns)):
        raise InputError('a suite and its patterns are given as strings, as in suite("geom", "GEOM20", "GEOM3*")')
    title, _, listed = name.removeprefix(PREFIX).partition("/")
    if title.lower() not in SUITES:
        hint = suggestion(title, SUITES) or f"; the suites are {', '.join(SUITES)}"
        raise InputError(f"there is no suite {quoted(title)}{hint}")
    own, wanted = entries()[title.lower()], set[Entry]()
    for pattern in [*(listed.split(",") if listed else ()), *patterns]:
        plain = pattern.strip().lower().removesuffix(SUITES[title.lower()].name_suffix).removesuffix(".col")
        if not (matches := [entry for entry in own if fnmatchcase(entry.name.lower(), plain)]):
            some = ", ".join(entry.name for entry in own[:_NAMES_SHOWN])
            raise InputError(
                f"no instance of {title} matches {quoted(pattern)}; `cdgp suites {title}` lists {some}, ..."
            )
        wanted.update(matches)
    return [entry for entry in own if entry in wanted or not wanted]


def choose_all(names: Iterable[str]) -> list[Entry]:
    """Return the entries that any of these names stands for, each once."""
    return list(dict.fromkeys(entry for name in names for entry in choose(name)))


def files_of(entry: Entry) -> list[downloads.Source]:
    """Return the public files of an instance: one file, the files of a folder, or none if it is built."""
    found = (_files_by_instance().get((family, entry.name)) for family in SUITES[entry.suite].families)
    # Only the cost needs what cst.txt says.
    return [
        own for own in next(filter(None, found), []) if entry.objective == "cost" or "/cst." not in own.file.lower()
    ]


@cache
def _files_by_instance() -> dict[tuple[str, str], list[downloads.Source]]:
    files = defaultdict(list)
    for file in downloads.sources():
        files[file.family, file.file.partition("/")[0].removesuffix(".col")].append(file)
    return dict(files)


def load(chosen: Sequence[Entry]) -> list[Instance]:
    files = {entry: own for entry in chosen if (own := files_of(entry))}
    folders = {entry: downloads.folder_with(own) for entry, own in files.items()}
    if absent := [entry for entry, folder in folders.items() if folder is None]:
        target = downloads.cache_folder()
        downloads.fetch(list(dict.fromkeys(file for entry in absent for file in files[entry])), target)
        folders |= dict.fromkeys(absent, target)
    builders = {title: SUITES[title].members() for title in {entry.suite for entry in chosen}}
    instances = []
    for entry in chosen:
        folder = folders.get(entry)
        instance = builders[entry.suite][entry.name]() if folder is None else _read(entry, files[entry][0], folder)
        learn_digest(entry, instance)
        instances.append(replace(instance, name=entry.name + SUITES[entry.suite].name_suffix, folder=entry.suite))
    return instances


def _read(entry: Entry, file: downloads.Source, folder: Path) -> Instance:
    # The suite has settled how its files are meant, so a notice on their quirks would leave the user nothing to do.
    with warnings.catch_warnings(action="ignore", category=Notice):
        path = folder / file.family / file.file.partition("/")[0]
        return read(path, "mingeq", minimize=entry.objective, demands=SUITES[entry.suite].has_demands)
