"""A whole study described in one TOML file. Paths in it are relative to the file."""

import glob
import os
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.io import files
from cdgp.io.kinds import check_version
from cdgp.io.options import Choices, Options
from cdgp.problem.color_lists import color_list
from cdgp.problem.features import largest_color
from cdgp.problem.instance import Problem
from cdgp.problem.labeling import labeling_rule
from cdgp.problem.relations import t_set
from cdgp.run.backend_text import parse_backend
from cdgp.run.registry import Backend, check_exists, expand_grid, is_group, names_files, split_file_name
from cdgp.run.run import Settings, integer_in, seconds_in
from cdgp.suites.loading import choose
from cdgp.suites.naming import PREFIX
from cdgp.workers.backends import memory_bytes

VERSION = 1
_TYPES: dict[str, tuple[type, ...]] = {
    "version": (int,),
    "instances": (list,),
    "solvers": (list,),
    "problem": (str,),
    "uniform": (int,),
    "demands": (bool,),
    "cells": (str,),
    "columns": (list, dict),
    "rows": (list, dict),
    "commas": (str,),
    "similar_names": (str,),
    "blocked": (list, str),
    "max_color": (int,),
    "minimize": (str,),
    "relax": (str, list),
    "keep": (str,),
    "start": (str,),
    "forbid": (list, str),
    "time_limit": (int, float),
    "target": (str, int),
    "labeling": (str,),
    "threads": (int,),
    "seeds": (list,),
    "jobs": (int,),
    "memory_limit": (int, str),
    "out": (str,),
    "known": (str,),
    "scheduler": (str,),
    "worker_timeout": (int, float),
    "certify": (bool,),
}


def read_study_file(file: str) -> dict[str, Any]:
    """Return the file's settings, under the names of the command's flags."""
    text = files.read_text(file)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}", file) from None
    settings = {}
    for key, value in document.items():
        try:
            settings[key] = _setting(key, value, Path(file).parent)
        except InputError as error:
            place = re.search(rf"^[ \t\[]*{re.escape(key)}\b", text, re.MULTILINE)
            raise error.locate(
                file, None if error.file or not place else text.count("\n", 0, place.start()) + 1
            ) from None
    if not settings.get("instances"):
        raise InputError("`instances` must list files, folders, patterns or suites", file)
    return settings


def _setting(key: str, value: Any, folder: Path) -> Any:
    if key not in _TYPES:
        raise InputError(f"unknown key {quoted(key)}; the keys are {', '.join(_TYPES)}")
    if type(value) not in _TYPES[key]:
        raise InputError(f"`{key}` must be of type {_TYPES[key][-1].__name__}, not {quoted(value)}")
    match key:
        case "version":
            check_version("study file", value, VERSION)
        case "instances":
            return [path for pattern in value for path in _paths(pattern, folder)]
        case "solvers":
            return [backend for entry in value for backend in _backends(entry, folder)]
        case "out" | "known" | "cells" | "keep" | "start":
            return str(folder / Path(value).expanduser())
        case "blocked":
            color_list(value, "blocked")
        case "columns":
            Choices(value)
        case "rows":
            Choices(rows=value)
        case "forbid":
            t_set(value)
        case "relax":
            return [value] if isinstance(value, str) else list(map(str, value))
        case "commas" | "similar_names" | "minimize":
            Options(**{key: value})
        case "max_color":
            largest_color(value)
        case "problem":
            Problem(value)
        case "time_limit" | "threads":
            Settings(**{key: value})
        case "target" if value != "known":
            Settings(target=value)
        case "labeling":
            labeling_rule(value)
        case "worker_timeout":
            seconds_in("the worker timeout", value)
        case "seeds":
            return [Settings(seed=seed).seed for seed in value]
        case "jobs":
            integer_in("jobs", value, 1, 4096)
        case "memory_limit":
            memory_bytes(value)
    return value


def _paths(pattern: object, folder: Path) -> list[str]:
    if not isinstance(pattern, str):
        raise InputError(f"{quoted(pattern)} is not a path")
    if pattern.startswith(PREFIX) and not (folder / pattern).exists():
        choose(pattern)
        return [pattern]
    given = Path(pattern).expanduser()
    matches = (
        [given]
        if (folder / given).exists()
        else sorted(map(Path, glob.glob(str(given), root_dir=folder, recursive=True)))
    )
    if not matches:
        raise InputError(f"no file matches {quoted(pattern)}")
    return [str(folder / match) for match in matches]


def _backends(entry: object, folder: Path) -> Sequence[Backend | str]:
    if is_group(entry):
        return [str(entry)]
    table = {"name": entry} if isinstance(entry, str) else entry
    kinds = {"name": str, "label": str, "options": dict, "grid": dict}
    if not isinstance(table, dict) or "name" not in table or any(type(v) is not kinds.get(k) for k, v in table.items()):
        raise InputError(f"a solver is a name, or a table of name, label, options and grid; not {quoted(entry)}")
    fixed, varied = table.get("options", {}), table.get("grid", {})
    if lone := [key for key, values in varied.items() if not isinstance(values, list)]:
        raise InputError(f"in a grid, {quoted(lone[0])} must list its values, as in [0, 1]")
    name, options, grid, label = parse_backend(table["name"])
    if (located := split_file_name(name)) is not None:
        name = f"{folder / located[0]}:{located[1]}"
    check_exists(name)
    grid = list(dict.fromkeys([*(key for key in grid if key not in fixed), *varied]))
    backends = expand_grid(Backend(name, options | fixed | varied, table.get("label", label)), grid)
    return [_run_in(folder, own) if names_files(name, own.options) else own for own in backends]


def _run_in(folder: Path, backend: Backend) -> Backend:
    """Have a command or a model run in the study file's folder, since its paths are relative to that file too."""
    options = {**backend.options, "cwd": os.path.abspath(folder / str(backend.options.get("cwd", "")))}
    return Backend(backend.solver, options, backend.title(str(backend.solver)))
