"""What a backend's code is, so that a changed backend is never answered from an old run."""

import ast
import hashlib
import inspect
import os
import sys
import sysconfig
import threading
import types
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cloudpickle

from cdgp.errors import InputError
from cdgp.solver import Solver, name_of

# In Python 3.11, `ast.parse` can fail when two threads are inside it.
_PARSING = threading.Lock()
_LIBRARY_FOLDERS = {Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")}


def local_imports(file: Path, package: str = "") -> list[Path]:
    """The file, and all that it imports at any depth and in any function, outside other people's libraries.

    Modules of `package` are followed even where it is installed among the libraries.
    """
    found = [file.resolve()]
    for current in found:
        for name, folders in _imported_names(current):
            path = _locate(name, folders or [str(found[0].parent), *sys.path])
            own = path and (folders or name.split(".")[0] == package or not _is_library(path))
            if path and own and path not in found and name.split(".")[0] != "cdgp":
                found.append(path)
    return found


def _imported_names(file: Path) -> Iterator[tuple[str, list[str]]]:
    """Each module name with its parents, and the folder to look in if the import is relative."""
    try:
        with _PARSING:
            tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        names, folders = [], []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [".".join(filter(None, [node.module, alias.name])) for alias in node.names]
            folders = [str(file.parents[node.level - 1])] if 0 < node.level <= len(file.parents) else []
        for parts in (name.split(".") for name in names):
            yield from ((".".join(parts[:end]), folders) for end in range(1, len(parts) + 1))


def _locate(name: str, folders: list[str]) -> Path | None:
    """Find a module's source without importing anything."""
    spec = None
    for part in name.split("."):
        spec = PathFinder.find_spec(part, folders)
        if spec is None:
            loaded = getattr(sys.modules.get(name), "__file__", None)
            return Path(loaded).resolve() if loaded else None
        folders = list(spec.submodule_search_locations or [])
    return Path(spec.origin).resolve() if spec and spec.origin else None


def _is_library(path: Path) -> bool:
    return "site-packages" in path.parts or any(path.is_relative_to(folder) for folder in _LIBRARY_FOLDERS)


def digest_files(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as content:
            digest.update(hashlib.file_digest(content, "sha256").digest())
    return digest.hexdigest()


@cache
def _backends_digest() -> str:
    specs = filter(None, map(find_spec, ("cdgp.models", "cdgp.solvers", "cdgp.graphs", "cdgp.native")))
    return digest_files(file for spec in specs for file in sorted(Path(spec.origin or "").parent.rglob("*.py")))


def fingerprint(solver: Solver) -> str:
    """A digest of the solver's classes, its state, and the code of the user's that those refer to."""
    return hashlib.sha256("\n".join(_describe(solver, {})).encode(errors="backslashreplace")).hexdigest()


def digest_dependencies(solver: Solver) -> str:
    """Of the files and folders that it declares. They are looked for beside its source, and then in this folder."""
    source = getattr(sys.modules.get(type(solver).__module__), "__file__", None)
    declared = [solver.depends_on] if isinstance(solver.depends_on, str | os.PathLike) else solver.depends_on
    files = []
    for name in map(Path, declared):
        beside = Path(source or "").parent / name.expanduser()
        path = beside if beside.exists() else name
        files += sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
    try:
        return digest_files(files) if files else ""
    except OSError as error:
        raise InputError(f"{name_of(solver)} depends on it, but: {error.strerror}", str(error.filename)) from None


def _describe(value: Any, seen: dict[int, Any]) -> Iterator[str]:
    if value is None or isinstance(value, str | bytes | int | float):
        yield repr(value)
        return
    if id(value) in seen:
        return
    seen[id(value)] = value
    parts: Iterable[Any] = ()
    if isinstance(value, type | types.FunctionType | types.ModuleType):
        yield getattr(value, "__qualname__", "")
        source = _source_digest(value if inspect.ismodule(value) else sys.modules.get(value.__module__))
        if source is not None:
            yield source
            parts = value.__bases__ if isinstance(value, type) else ()
        elif isinstance(value, type):
            members = sorted(vars(value).items())
            parts = [*value.__bases__, *(item for item in members if not _is_machinery(*item))]
        elif isinstance(value, types.FunctionType):
            used = sorted(_names(value.__code__) & value.__globals__.keys())
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            parts = [
                value.__code__,
                value.__defaults__,
                value.__kwdefaults__,
                cells,
                *map(value.__globals__.get, used),
            ]
    elif isinstance(value, types.CodeType):
        parts = [value.co_code, value.co_consts, value.co_names]
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, list | tuple | dict):
        parts = value.items() if isinstance(value, dict) else value
    elif isinstance(value, staticmethod | classmethod | property):
        parts = [value.fget if isinstance(value, property) else value.__func__]
    elif hasattr(value, "py_func"):
        parts = [value.py_func]
    elif isinstance(value, Solver) or (type(value).__module__ == "__main__" and hasattr(value, "__dict__")):
        parts = [type(value), vars(value)]
    else:
        yield hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
    for part in parts:
        yield from _describe(part, seen)


def _is_machinery(name: str, member: object) -> bool:
    return name.startswith(("__", "_abc_")) and not inspect.isfunction(member)


def _names(code: types.CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, types.CodeType))
    return set(code.co_names).union(*inner)


def _source_digest(module: types.ModuleType | None) -> str | None:
    """None for code that has no file of its own: a notebook's, or that of the script that calls us."""
    if module is None or module.__name__ == "__main__":
        return None
    file, package = getattr(module, "__file__", None), module.__name__.split(".")[0]
    if package == "cdgp":
        return _backends_digest()
    if file is None or package in sys.stdlib_module_names:
        return module.__name__
    if _is_library(Path(file).resolve()) and not any(map(_is_solver_class, vars(module).values())):
        return f"{module.__name__} {getattr(sys.modules.get(package), '__version__', '')}"
    return digest_files(local_imports(Path(file), package))


def _is_solver_class(value: object) -> bool:
    return isinstance(value, type) and Solver in value.__mro__
