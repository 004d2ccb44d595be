"""The radio link instances of the CALMA project: files of links, of domains, of constraints and of the objective."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from cdgp.errors import InputError, counted, quoted
from cdgp.io import files
from cdgp.io.builder import Builder
from cdgp.io.calma_objective import read_prose
from cdgp.limits import MAX_DISTANCE, MAX_EDGES
from cdgp.problem.color_lists import Colors, color_list
from cdgp.problem.features import largest_color
from cdgp.problem.numerals import whole_number
from cdgp.problem.objectives import COST

_NAME = re.compile(r"(var|dom|ctr|cst)(.*)\.txt(\.gz)?", re.IGNORECASE)
_LARGEST_ID = 10**18
_Lines = Iterator[tuple[int, list[str]]]


class FileSet(NamedTuple):
    """The three files of an instance. `mark` is what follows var, dom and ctr in their names."""

    mark: str
    var: Path
    dom: Path
    ctr: Path


class _Link(NamedTuple):
    line: int
    name: int
    domain: Colors
    frequency: int | None = None
    rank: int = 0
    """Its mobility. With 0 it may not move."""


class _Constraint(NamedTuple):
    line: int
    u: int
    v: int
    relation: str
    distance: int
    rank: int
    """Its priority. With 0 it must hold."""


def _parts(folder: Path) -> dict[str, dict[str, Path]]:
    parts: dict[str, dict[str, Path]] = {}
    try:
        for path in sorted(folder.iterdir()):
            if match := _NAME.fullmatch(path.name):
                parts.setdefault(match[2].lower(), {})[match[1].lower()] = path
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", os.fspath(folder)) from None
    return parts


def sets_in(folder: Path) -> list[FileSet]:
    parts = _parts(folder)
    complete = (mark for mark, found in parts.items() if found.keys() >= {"var", "dom", "ctr"})
    return [FileSet(mark, *(parts[mark][kind] for kind in FileSet._fields[1:])) for mark in complete]


def set_of(path: Path) -> FileSet | None:
    """Return the set of files that this folder holds, or that this file is one of."""
    if not path.is_dir():
        match = _NAME.fullmatch(path.name)
        sets = sets_in(path.parent) if match and path.exists() else []
        return next((found for found in sets if match and found.mark == match[2].lower()), None)
    sets = sets_in(path)
    if len(sets) > 1:
        raise InputError(f"holds {len(sets)} CALMA instances; name one by its first file, such as {sets[0].var.name}")
    if not sets:
        mark, found = next(iter(_parts(path).items()), ("", {}))
        lacking = [f"{kind}{mark}.txt" for kind in FileSet._fields[1:] if kind not in found]
        raise InputError(f"is a folder, and no CALMA instance: it lacks {', '.join(lacking)}")
    return sets[0]


def instances_among(paths: list[Path]) -> dict[Path, Path | None]:
    """Find the files of instances. One of each set maps to the path to read it by, and the others to None."""
    members: dict[Path, Path | None] = {}
    for folder in dict.fromkeys(path.parent for path in paths if _NAME.fullmatch(path.name)):
        parts, sets = _parts(folder), sets_in(folder)
        for found in sets:
            members |= dict.fromkeys(parts[found.mark].values()) | {found.var: found.var if sets[1:] else folder}
    return members


def name_of(found: FileSet) -> str:
    folder = Path(os.path.abspath(found.var.parent))
    return folder.name if len(sets_in(folder)) == 1 else found.var.name


@contextmanager
def _lines(path: Path, encoding: str | None) -> Iterator[_Lines]:
    """Open a file as lines of fields, and add the line to any error. A first line of one number counts the others."""
    file, current = os.fspath(path), 0

    def lines() -> _Lines:
        nonlocal current
        promised, count = None, 0
        for current, fields in enumerate(map(str.split, files.lines_of(files.read_text(file, encoding))), 1):
            if len(fields) == 1 and promised is None and count == 0:
                promised = whole_number(fields[0], "the number of lines", 2 * MAX_EDGES)
            elif fields:
                count += 1
                yield current, fields
        if promised not in (None, count):
            raise InputError(
                f"the file is cut short, or its first line is wrong: it counts {counted(promised, 'line')}, not {count}"
            )

    try:
        yield lines()
    except InputError as error:
        raise error.locate(file, current) from None


def read(found: FileSet, builder: Builder) -> None:
    encoding = builder.options.encoding
    with _lines(found.dom, encoding) as lines:
        domains = _domains(lines)
    with _lines(found.var, encoding) as lines:
        links = _links(lines, domains, builder)
    builder.edge_file = os.fspath(found.ctr)
    with _lines(found.ctr, encoding) as lines:
        constraints = list(_constraints(lines, builder, found.var.name))
    path = _parts(found.var.parent)[found.mark].get("cst", found.var.with_name(f"cst{found.mark}.txt"))
    prose, has_soft_parts = read_prose(path, encoding), any(own[-1] for own in (*links, *constraints))
    builder.objective = prose.objective(builder.options.minimize, has_soft_parts)
    weight = cache(prose.weight) if builder.objective == COST else None
    _add_links(links, builder, weight, os.fspath(found.var))
    for line, u, v, relation, distance, rank in constraints:
        builder.edge(u, v, distance, line, relation, weight(f"a{rank}") if weight and rank else None)
    names = ", ".join(path.name for path in (found.var, found.dom, found.ctr))
    builder.account += [f"a CALMA instance ({names})", f"the objective is the {builder.objective}"]
    builder.account += ["what is marked as soft is held as hard"] * (has_soft_parts and weight is None)


def _domains(lines: _Lines) -> dict[int, Colors]:
    domains: dict[int, Colors] = {}
    for _, fields in lines:
        number = whole_number(fields[0], "the domain", _LARGEST_ID)
        if len(fields) < 2 or whole_number(fields[1], "the size", _LARGEST_ID) != len(fields) - 2:
            raise InputError(f"a domain must read `NUMBER SIZE` and as many frequencies, not {quoted(fields)}")
        if number in domains:
            raise InputError(f"the domain {number} is listed twice")
        domains[number] = color_list(fields[2:], "allowed")
    return domains


def _links(lines: _Lines, domains: dict[int, Colors], builder: Builder) -> list[_Link]:
    links = []
    for line, fields in lines:
        if not 2 <= len(fields) <= 4:
            raise InputError(f"a link must read `ID DOMAIN`, perhaps with `FREQUENCY MOBILITY`, not {quoted(fields)}")
        link, domain, *preassigned = (whole_number(field, "the field", _LARGEST_ID) for field in fields)
        if link in builder.numbers:
            raise InputError(f"the link {link} is listed twice")
        if domain not in domains:
            raise InputError(f"there is no domain {domain}")
        builder.vertex(link)
        links.append(_Link(line, link, domains[domain], *preassigned))
    if not links:
        raise InputError("the file lists no link")
    return links


def _add_links(links: list[_Link], builder: Builder, weight: Callable[[str], int] | None, file: str) -> None:
    """Without weights, a preassigned frequency is fixed even if it is marked as free to move."""
    stranded = []
    for v, (line, name, domain, frequency, rank) in enumerate(links):
        if rank and weight is None and frequency not in domain:
            stranded.append(f"{frequency} of link {name}")
            builder.restrictions.add("allowed", v, ())
            continue
        builder.restrictions.add("allowed", v, domain)
        try:
            if frequency is not None and rank and weight:
                builder.keep[v] = [(largest_color(frequency), weight(f"b{rank}"))]
            elif frequency is not None:
                builder.restrictions.add("fixed", v, frequency, partial(InputError, file=file, line=line))
        except InputError as error:
            raise error.locate(file, None if error.file else line) from None
    if stranded:
        builder.notify(
            f"the preassigned frequency {stranded[0]} lies outside its domain ({len(stranded)} in all); the file "
            "lets it move, but taken as hard it leaves the link no frequency, so the instance is infeasible"
        )


def _constraints(lines: _Lines, builder: Builder, links_file: str) -> Iterator[_Constraint]:
    for line, fields in lines:
        rest = fields[2 + (len(fields) > 2 and fields[2].isalpha()) :]
        if len(rest) not in (2, 3) or rest[0] not in ("=", ">"):
            raise InputError(f"a constraint must read `ID ID [LETTER] = K`, or have > for =, not {quoted(fields)}")
        ends = [whole_number(field, "the link", _LARGEST_ID) for field in fields[:2]]
        if (unknown := next((link for link in ends if link not in builder.numbers), None)) is not None:
            raise InputError(f"the link {unknown} is not in {links_file}")
        if ends[0] == ends[1]:
            raise InputError(f"the link {ends[0]} is constrained against itself")
        distance = whole_number(rest[1], "the distance", MAX_DISTANCE - 1)
        rank = whole_number(rest[2], "the priority", _LARGEST_ID) if rest[2:] else 0
        yield _Constraint(line, builder.numbers[ends[0]], builder.numbers[ends[1]], rest[0], distance, rank)
