"""Find backends: by entry point, as `file.py:Name`, as objects, or by the name of a group of built-in ones."""

from __future__ import annotations

import difflib
import hashlib
import math
import re
import sys
import types
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from itertools import product
from pathlib import Path
from typing import Any

from cdgp.errors import InputError, PluginError, notify, quoted
from cdgp.run.backend_text import parse_backend
from cdgp.run.solver import Solver

SolverSource = str | Solver | type[Solver]
VIRTUAL_BEST = "virtual best"
_GROUPS = ("cdgp.solvers", "cdgp.adapters")
# What a title adds to a name: the options, a number among namesakes, or the mark of an earlier version.
_ADDITIONS = re.compile(r"\[| #[0-9]| \(earlier ")
# Far more than a study can show, so a larger grid is a slip.
_LARGEST_GRID = 1000
DEFAULT = ("auto", "bpb-prev", "cpsat", "sat", "milp", "dsatur")
"""What a first study runs: one method of each general kind. Its heuristic does not use up the time limit."""
KINDS = {
    "own": ("auto", "bpb-exact"),
    "bpb": ("bpb-prev", "bpb-prev-full", "bpb-select"),
    "encodings": ("sat", *(f"sat[encoding={name}]" for name in ("hybrid", "direct", "block", "log"))),
    "milps": ("milp", "milp-order", "milp-hybrid", "milp-assignment"),
    "cp": (
        "cpsat",
        "cpsat-cliques",
        *(f"cpmpy[engine={name}]" for name in ("pumpkin", "choco", "exact", "z3")),
        "minizinc",
        "toulbar2",
    ),
    "cells": ("milp-cells", "sat-cells", "cpsat-cells"),
    "heuristics": ("dsatur", "squeaky-wheel", "tabu"),
}
"""Each built-in method is in one of these."""
GROUPS = KINDS | {"default": DEFAULT, "all": tuple(member for members in KINDS.values() for member in members)}


@dataclass(frozen=True)
class Backend:
    """A solver under one set of options. As text it is written ``cpsat[linearization_level=0,symmetry_level=0]``.

    Attributes
    ----------
    solver : str or Solver
        The name of an installed backend, a plug-in as ``"file.py:Name"``, or a `Solver` class or object.
    options : mapping
        The backend's own options.
    label : str or None
        The name in results and tables. By default that is the solver's name with its options.

    Examples
    --------
    >>> lean = cdgp.Backend("cpsat", {"linearization_level": 0}, label="lean")
    >>> cdgp.solve(cdgp.Instance.from_edges([("a", "b", 3)]), lean).solver
    'lean'
    """

    solver: SolverSource
    options: Mapping[str, Any] = field(default_factory=dict)
    label: str | None = None

    @staticmethod
    def of(given: SolverLike) -> Backend:
        """Make a backend of anything that names one.

        Parameters
        ----------
        given : str, Solver or Backend
            Text may end in options in brackets. Their values are read as JSON where they can be, and otherwise as text.
            The option ``label`` sets the backend's label.

        Returns
        -------
        Backend

        Raises
        ------
        InputError
            If an option does not read NAME=VALUE, or has a list of values.
        """
        if isinstance(given, Backend):
            return given
        if not isinstance(given, str):
            return Backend(given)
        name, options, grid, label = parse_backend(given)
        if grid:
            raise InputError(f"{quoted(given)} is a grid of backends, which only `compare` takes")
        return Backend(name, options, label)

    def title(self, solver_name: str) -> str:
        """Return the backend's name in results and tables.

        Parameters
        ----------
        solver_name : str
            The name that the loaded solver gives itself, which is used for a plug-in.

        Returns
        -------
        str
            The label if there is one, and otherwise the name with the options in brackets.
        """
        if isinstance(self.solver, str) and split_file_name(self.solver) is None:
            solver_name = self.solver
        return self.label or _with_options(solver_name, self.options)


SolverLike = SolverSource | Backend


def grid_of(given: SolverLike) -> list[Backend]:
    """Return the backends that this stands for, which are several if it is the text of a grid."""
    if not isinstance(given, str):
        return [Backend.of(given)]
    name, options, grid, label = parse_backend(given)
    return expand_grid(Backend(name, options, label), grid)


def expand_grid(backend: Backend, grid: Sequence[str]) -> list[Backend]:
    """Return a backend for each combination of values. Each option that `grid` names holds the list of its values."""
    axes = [backend.options[key] for key in grid]
    if not all(axes):
        raise InputError(f"the option {quoted(grid[axes.index([])])} of the grid has no values")
    if (size := math.prod(map(len, axes))) > _LARGEST_GRID:
        raise InputError(f"the grid has {size:,} backends, and the limit is {_LARGEST_GRID:,}")
    points = (dict(zip(grid, values, strict=True)) for values in product(*axes))
    return [
        Backend(backend.solver, {**backend.options, **point}, backend.label and _with_options(backend.label, point))
        for point in points
    ]


def _with_options(name: str, options: Mapping[str, Any]) -> str:
    return f"{name}[{','.join(f'{key}={value}' for key, value in options.items())}]" if options else name


def is_built_in(point: metadata.EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "cdgp"


@cache
def _installed(group: str) -> list[metadata.EntryPoint]:
    return sorted(metadata.entry_points(group=group), key=lambda point: point.name)


@cache
def reserved_names() -> frozenset[str]:
    """Return the names that no plug-in can take, so that each means one method wherever cdgp runs."""
    built_in = (point.name for group in _GROUPS for point in _installed(group) if is_built_in(point))
    return frozenset((*built_in, *GROUPS, VIRTUAL_BEST))


def _usable(group: str) -> dict[str, metadata.EntryPoint]:
    return {p.name: p for p in _installed(group) if is_built_in(p) or p.name not in reserved_names()}


@cache
def entry_points() -> dict[str, metadata.EntryPoint]:
    """Return the installed backends by name."""
    return _usable("cdgp.solvers")


@cache
def adapters() -> dict[str, metadata.EntryPoint]:
    """Return the backends that can do nothing without options, and so are in no list of solvers."""
    return _usable("cdgp.adapters")


def check_namesakes(name: str) -> None:
    """Give notice if an installed plug-in has this name and it is reserved. Raise InputError if two share it."""
    others = {p.value for group in _GROUPS for p in _installed(group) if p.name == name and not is_built_in(p)}
    listed = " and ".join(sorted(others))
    if others and name in reserved_names():
        notify(f"{quoted(name)} means cdgp's own; to use the installed {listed}, give its entry point another name")
    elif len(others) > 1:
        raise InputError(f"the installed plug-ins {listed} are both named {quoted(name)}; rename or uninstall one")


def name_in(title: str) -> str:
    """Return the name that a title starts with, such as "sat" in "sat[encoding=log] #2"."""
    return _ADDITIONS.split(title, maxsplit=1)[0].strip()


def check_title(title: str, source: SolverSource, is_ours: bool, solver_name: str) -> None:
    """Raise InputError if a backend would go by a reserved name that is not its own.

    `is_ours` says that the class of the loaded solver is one of cdgp's, and `solver_name` is the name that it gives.
    """
    name = name_in(title)
    if name in reserved_names().difference(GROUPS) and name != source and not (is_ours and name == solver_name):
        raise InputError(
            f"the name {quoted(name)} is reserved for cdgp's own use, so {quoted(source)} cannot go by it; "
            "choose another with the option `label`, as in mine.py:Mine[label=mine]"
        )


def names_files(name: str, options: Mapping[str, Any]) -> bool:
    """Whether this backend's options hold paths, which are relative to its option `cwd`."""
    return name in adapters() or (name == "minizinc" and "model" in options)


def solver_names() -> list[str]:
    """List the installed backends, both the built-in ones and those of other packages.

    Returns
    -------
    list of str
        Their names, in alphabetical order.
    """
    return list(entry_points())


def split_file_name(name: str) -> tuple[Path, str] | None:
    file, _, class_name = name.rpartition(":")
    return (Path(file).expanduser(), class_name) if file.endswith(".py") else None


def check_exists(name: str) -> None:
    """Raise InputError unless the name leads to an entry point or a file. Nothing is imported."""
    if (located := split_file_name(name)) is not None:
        if not located[0].is_file():
            raise InputError("no such plug-in file", str(located[0]))
    elif name not in entry_points() and name not in adapters():
        close = difflib.get_close_matches(name, solver_names(), n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise InputError(
            f"unknown solver {quoted(name)}{hint}; choose {', '.join(solver_names())} or path/to/file.py:Name"
        )


def load(source: SolverSource) -> Solver:
    found: Any = source
    try:
        if isinstance(source, str):
            check_exists(source)
            located = split_file_name(source)
            found = _load_from_file(*located) if located else (adapters() | entry_points())[source].load()
        solver = found() if isinstance(found, type) and issubclass(found, Solver) else found
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{source} failed to load: {type(error).__name__}: {error}") from error
    if not isinstance(solver, Solver):
        raise InputError(f"{quoted(source)} is not a cdgp.Solver")
    return solver


def _load_from_file(path: Path, class_name: str) -> Any:
    path = path.resolve()
    module = types.ModuleType("cdgp_plugin_" + hashlib.sha256(bytes(path)).hexdigest()[:12])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    # Compiled from the text each time: cached bytecode can miss an edit made within the same second.
    exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
    if not hasattr(module, class_name):
        raise InputError(f"defines no class {quoted(class_name)}", str(path))
    return getattr(module, class_name)


def is_group(given: object) -> bool:
    return isinstance(given, str) and given in GROUPS
