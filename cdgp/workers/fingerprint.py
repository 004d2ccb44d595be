"""A backend's fingerprint: a digest of the code that it depends on, so that a study repeats the runs of a changed one.

It covers the backend's classes and state, the user's files that those import, and the modules of cdgp that any of
them import. Every backend also depends on the modules that run it and verify its colorings.
"""

import hashlib
import inspect
import os
import sys
import types
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from cdgp.errors import InputError
from cdgp.run.registry import entry_points, is_built_in
from cdgp.run.solver import Solver, library_versions, name_of
from cdgp.workers.source_files import cdgp_names_in, conversions_among, is_library, local_imports, own_imports

_HARNESS = "cdgp.solving"


def digest_files(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as content:
            digest.update(hashlib.file_digest(content, "sha256").digest())
    return digest.hexdigest()


def fingerprint(solver: Solver) -> str:
    """Return a digest of the solver's classes, its state, and all code and libraries that those depend on."""
    used, names = set[str](), {os.path.abspath(file): file.name for file in declared_files(solver)}
    state = {key: _without_folders(value, names) for key, value in vars(solver).items()}
    parts = [*_describe([type(solver), state], {}, used), digest_files(_own_files(solver, used))]
    parts.append(repr(sorted(library_versions(solver.libraries).items())))
    return hashlib.sha256("\n".join(parts).encode(errors="backslashreplace")).hexdigest()


def _without_folders(value: Any, names: Mapping[str, str]) -> Any:
    """Put names in place of the paths of declared files. Their content counts, and not where a machine keeps them."""
    if type(value) in (list, tuple):
        return [_without_folders(part, names) for part in value]
    return names.get(os.fspath(value), value) if isinstance(value, str | Path) else value


def _own_files(solver: Solver, used: set[str]) -> list[Path]:
    """Return the files of cdgp that a backend depends on, given the names in cdgp that its code uses."""
    built_in = {f"{point.module}.{point.attr}" for point in entry_points().values() if is_built_in(point)}
    names = set(map(_defining_name, used))
    # Backends that share a file, such as the two MILP formulations, do not depend on each other's imports.
    ancestors = {f"{kind.__module__}.{kind.__name__}" for kind in type(solver).__mro__}
    siblings = {f"{kind.__module__}.{kind.__name__}" for kind in _solver_classes_beside(solver)} - ancestors
    modules = own_imports(names, siblings - names)
    if "cdgp" in names or "cdgp.run.registry" in modules:
        # Code that calls `cdgp.solve` or the like can run any backend by name.
        modules |= own_imports(built_in)
    return [file for _, file in sorted((modules | own_imports([_HARNESS])).items())]


def _solver_classes_beside(solver: Solver) -> Iterator[type]:
    for kind in type(solver).__mro__:
        if kind.__module__.startswith("cdgp."):
            yield from filter(_is_solver_class, vars(sys.modules[kind.__module__]).values())


def _defining_name(name: str) -> str:
    """Follow a re-exported name, such as `cdgp.solve`, to the module that defines it."""
    package, _, attribute = name.rpartition(".")
    value = getattr(sys.modules.get(package), attribute, None)
    is_definition = isinstance(value, type | types.FunctionType) and value.__module__.startswith("cdgp.")
    return f"{value.__module__}.{attribute}" if is_definition else name


def declared_files(solver: Solver) -> list[Path]:
    """Return the files that the solver declares, and those in the folders that it declares.

    They are looked for beside its source, and then in the current folder.
    """
    source = getattr(sys.modules.get(type(solver).__module__), "__file__", None)
    declared = [solver.depends_on] if isinstance(solver.depends_on, str | os.PathLike) else solver.depends_on
    files = []
    for name in map(Path, declared):
        beside = Path(source or "").parent / name.expanduser()
        path = beside if beside.exists() else name
        files += sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
    return files


def digest_dependencies(solver: Solver) -> str:
    """Return a digest of the solver's declared files, or nothing if it has none."""
    files = declared_files(solver)
    try:
        return digest_files(files) if files else ""
    except OSError as error:
        raise InputError(f"{name_of(solver)} depends on it, but: {error.strerror}", str(error.filename)) from None


def _describe(value: Any, seen: dict[int, Any], used: set[str]) -> Iterator[str]:
    """Yield texts that change whenever the value's behavior may, and add the names that it uses in cdgp to `used`."""
    if value is None or isinstance(value, str | bytes | int | float):
        yield repr(value)
        return
    if id(value) in seen:
        return
    seen[id(value)] = value
    parts: Iterable[Any] = ()
    if isinstance(value, type | types.FunctionType | types.ModuleType):
        yield getattr(value, "__qualname__", "")
        source = _source_digest(value if inspect.ismodule(value) else sys.modules.get(value.__module__), used)
        if source is not None:
            yield source
            parts = value.__bases__ if isinstance(value, type) else ()
        elif isinstance(value, type):
            members = sorted(vars(value).items())
            parts = [*value.__bases__, *(item for item in members if not _is_machinery(*item))]
        elif isinstance(value, types.FunctionType):
            used |= conversions_among(names := _names(value.__code__))
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            parts = [
                value.__code__,
                value.__defaults__,
                value.__kwdefaults__,
                cells,
                *map(value.__globals__.get, sorted(names & value.__globals__.keys())),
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
        import cloudpickle

        yield hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
    for part in parts:
        yield from _describe(part, seen, used)


def _is_machinery(name: str, member: object) -> bool:
    return name.startswith(("__", "_abc_")) and not inspect.isfunction(member)


def _names(code: types.CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, types.CodeType))
    return set(code.co_names).union(*inner)


def _source_digest(module: types.ModuleType | None, used: set[str]) -> str | None:
    """Return a digest of the module's files, or None for the code of a notebook or of the script that calls us."""
    if module is None or module.__name__ == "__main__":
        return None
    file, package = getattr(module, "__file__", None), module.__name__.split(".")[0]
    if package == "cdgp":
        used.add(module.__name__)
        return package
    if file is None or package in sys.stdlib_module_names:
        return module.__name__
    if is_library(Path(file).resolve()) and not any(map(_is_solver_class, vars(module).values())):
        return f"{module.__name__} {getattr(sys.modules.get(package), '__version__', '')}"
    files = local_imports(Path(file), package)
    used.update(*map(cdgp_names_in, files))
    return digest_files(files)


def _is_solver_class(value: object) -> bool:
    return isinstance(value, type) and Solver in value.__mro__
