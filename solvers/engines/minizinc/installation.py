"""What the system's MiniZinc says of itself, of its solvers, and of a model."""

import json
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cdgp.errors import InputError, PluginError, quoted
from cdgp.io.files import read_bytes

INSTALL = "install it with `apt-get install minizinc` or `conda install -c conda-forge minizinc`, or from minizinc.org"
_OLDEST = (2, 6)
"""The first release with --json-stream."""
_SECONDS_TO_ANSWER = 60


class Engine(NamedTuple):
    id: str
    version: str
    flags: tuple[str, ...]
    """The standard flags that it takes, such as -r for the seed."""
    takes_gap: bool
    """Whether it is one of the MIP solvers that are built into MiniZinc, which stop within a relative gap."""

    @property
    def name(self) -> str:
        return self.id.rpartition(".")[2]


class _Answer(NamedTuple):
    interface: dict[str, Any]
    contents: list[bytes | None]
    """Of the files that the interface was read from."""


_interfaces: dict[tuple[str, Engine, Path], _Answer] = {}


def executable() -> str | None:
    return shutil.which("minizinc")


def _ask(program: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [program, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_SECONDS_TO_ANSWER,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise PluginError(f"{program} does not answer: {error}") from None


@cache
def version(program: str) -> str:
    found = re.search(r"version ([0-9]+\.[0-9]+[0-9.]*)", _ask(program, "--version").stdout)
    return found[1] if found else "0.0"


def why_unusable() -> str | None:
    if (program := executable()) is None:
        return f"MiniZinc is not installed; {INSTALL}"
    if tuple(map(int, version(program).split(".")[:2])) < _OLDEST:
        return f"MiniZinc {version(program)} is too old, since {_OLDEST[0]}.{_OLDEST[1]} is needed; {INSTALL}"
    return None


@cache
def engine_named(program: str, name: str) -> Engine:
    """Find a solver by its id, the last part of that, or its name. One that lacks its library does not count."""
    described = json.loads(_ask(program, "--solvers-json").stdout)
    usable = [own for own in described if not own.get("requiredFlags") and not own.get("isGUIApplication")]
    engines = list(map(_engine, usable))
    for own, engine in zip(usable, engines, strict=True):
        if name.lower() in (engine.id.lower(), engine.name.lower(), own.get("name", "").lower()):
            return engine
    installed = ", ".join(dict.fromkeys(engine.name for engine in engines)) or "none"
    raise InputError(
        f"this MiniZinc has no engine {quoted(name)}; it has {installed}, and the bundle from minizinc.org has more"
    )


def _engine(described: dict[str, Any]) -> Engine:
    is_built_in_mip = "mip" in described.get("tags", ()) and not described.get("executable")
    return Engine(described["id"], described.get("version", ""), tuple(described.get("stdFlags", ())), is_built_in_mip)


def interface(program: str, engine: Engine, model: Path) -> dict[str, Any]:
    """Return the model's parameters as `input`, its variables as `output`, its `method` and its `included_files`."""
    known = _interfaces.get(key := (program, engine, model))
    if known is None or known.contents != _contents(model, known.interface):
        answer = _ask_interface(program, engine, model)
        known = _interfaces[key] = _Answer(answer, _contents(model, answer))
    return known.interface


def _contents(model: Path, answer: dict[str, Any]) -> list[bytes | None]:
    return [read_bytes(file) if file.is_file() else None for file in files_of(model, answer)]


def files_of(model: Path, answer: dict[str, Any]) -> list[Path]:
    """Return the model and the user's files that it includes, directly or not."""
    return [model, *map(Path, answer.get("included_files", ()))]


def _ask_interface(program: str, engine: Engine, model: Path) -> dict[str, Any]:
    answer = _ask(program, "--solver", engine.id, "--json-stream", "--model-interface-only", str(model))
    for message in filter(None, map(message_in, answer.stdout.splitlines())):
        if message["type"] == "interface":
            return message
        if message["type"] == "error":
            place = message.get("location") or {}
            raise InputError(error_text(message), place.get("filename") or str(model), place.get("firstLine"))
    raise InputError(f"MiniZinc cannot read it: {answer.stderr.strip()[-200:]}", str(model))


def message_in(line: str) -> dict[str, Any] | None:
    """Return the message on a line of MiniZinc's JSON stream, or None if the line is none."""
    try:
        message = json.loads(line)
    except ValueError:
        return None
    return message if isinstance(message, dict) and "type" in message else None


def error_text(message: dict[str, Any]) -> str:
    return " ".join(str(message.get("message") or message.get("what") or "an error").split())
