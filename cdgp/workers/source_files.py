"""Find the source files that a piece of code depends on, by reading its import statements."""

import ast
import sys
import sysconfig
import threading
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

# In Python 3.11, `ast.parse` can fail when two threads are inside it.
_PARSING = threading.Lock()
_LIBRARY_FOLDERS = {Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")}


def _parsed(file: Path) -> ast.Module:
    try:
        with _PARSING:
            return ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return ast.Module([], [])


def local_imports(file: Path, package: str = "") -> list[Path]:
    """Return the file and all that it imports, at any depth and in any function, outside other people's libraries.

    Modules of `package` are followed even where it is installed among the libraries.
    """
    found = [file.resolve()]
    for current in found:
        for name, folders in _imported_names(current):
            path = _locate(name, folders or [str(found[0].parent), *sys.path])
            own = path and (folders or name.split(".")[0] == package or not is_library(path))
            if path and own and path not in found and name.split(".")[0] != "cdgp":
                found.append(path)
    return found


def _imported_names(file: Path) -> Iterator[tuple[str, list[str]]]:
    """Yield each imported module and its parents, with the folder to look in if the import is relative."""
    for node in ast.walk(_parsed(file)):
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


def is_library(path: Path) -> bool:
    return "site-packages" in path.parts or any(path.is_relative_to(folder) for folder in _LIBRARY_FOLDERS)


def cdgp_names_in(file: Path) -> set[str]:
    """Return the dotted names by which a user's file reaches into cdgp, such as `cdgp.solve`.

    A call of a conversion such as `instance.to_networkx()` counts as a use of the module that does the work.
    """
    nodes = list(ast.walk(_parsed(file)))
    names = {name for node in nodes for name in _absolute_imports(node) if name.startswith("cdgp.")}
    imported = (alias for node in nodes if isinstance(node, ast.Import) for alias in node.names)
    aliases = {"cdgp", *(alias.asname for alias in imported if alias.name == "cdgp")}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    names |= {f"cdgp.{node.attr}" for node in attributes if getattr(node.value, "id", "") in aliases}
    return names | conversions_among(node.attr for node in attributes)


def conversions_among(attributes: Iterable[str]) -> set[str]:
    """Return the modules behind those of these names that are `from_*` or `to_*` methods of Instance."""
    methods = {
        node.name: node for node in ast.walk(_own_tree("cdgp.problem.instance")) if isinstance(node, ast.FunctionDef)
    }
    used = (methods[name] for name in set(attributes) & methods.keys())
    return {name for method in used for node in ast.walk(method) for name in _absolute_imports(node)}


def own_imports(names: Iterable[str], skipped_classes: Collection[str] = ()) -> dict[str, Path]:
    """Return the modules of cdgp that these dotted names lie in, and all that those import at any depth.

    Imports for type checking, those of Instance's conversions and those inside `skipped_classes` are left out.
    """
    found: dict[str, Path] = {}
    waiting = list(names)
    while waiting:
        module = _own_module(waiting.pop())
        if module not in found and module != "cdgp" and (file := _own_file(module)):
            found[module] = file
            waiting += _runtime_imports(_own_tree(module), module, {"cdgp.problem.instance.Instance", *skipped_classes})
    return found


def _runtime_imports(node: ast.AST, module: str, skipped_classes: Collection[str]) -> Iterator[str]:
    yield from (name for name in _absolute_imports(node) if name.startswith("cdgp."))
    is_skipped = isinstance(node, ast.ClassDef) and f"{module}.{node.name}" in skipped_classes
    if is_skipped or (isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING"):
        return
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _runtime_imports(child, module, skipped_classes)


def _absolute_imports(node: ast.AST) -> list[str]:
    if isinstance(node, ast.ImportFrom) and node.level == 0:
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []


def _own_module(name: str) -> str:
    while "." in name and _own_file(name) is None:
        name = name.rpartition(".")[0]
    return name


@cache
def _own_file(module: str) -> Path | None:
    # In a source checkout, these two packages lie beside cdgp/ and not inside it.
    top = next((top for top in ("cdgp.models", "cdgp.solvers") if f"{module}.".startswith(f"{top}.")), "cdgp")
    spec = find_spec(top)
    path = Path((spec and spec.origin) or "").parent.joinpath(*module.removeprefix(top).split("."))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def _own_tree(module: str) -> ast.Module:
    return _parsed(_own_file(module) or Path())
