"""The rows of a study as objects. Each is verified, since a study may have been damaged or edited anywhere."""

import base64
import hashlib
import json
import math
import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from cdgp.checks.crosscheck import Bounds
from cdgp.io import json_instance
from cdgp.io.builder import Builder
from cdgp.io.options import Options
from cdgp.io.solutions import result_from_json
from cdgp.problem.evaluate import span_of, value_of, verify
from cdgp.problem.instance import Instance
from cdgp.run.result import Incumbent, Progress, Result, Status, Stop
from cdgp.workers.jobs import Package

Row = Mapping[str, Any]
_MACHINE_TYPES = {"host": str, "cpu": str, "cores": int, "memory": int, "system": str}
# What a merge adds to the name of an instance.
_LAST_NUMBER = re.compile(r" #[0-9]+$")


class DamagedRow(Exception):
    """A row that cdgp cannot have written. The message says what is wrong with it."""


class StoredBackend(NamedTuple):
    package: Package
    folder: str
    """The current folder of the command that ran it, to which the paths in its options are relative."""
    fingerprint: str


@contextmanager
def decoding() -> Iterator[None]:
    """Raise DamagedRow for whatever a value of the wrong form causes in the block."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise DamagedRow(f"it cannot be read ({type(error).__name__}: {error})") from None


def _require(is_sound: object, flaw: str) -> None:
    if not is_sound:
        raise DamagedRow(flaw)


def _are_counts(*values: object) -> bool:
    return all(value is None or (type(value) is int and 0 <= value < 2**63) for value in values)


def _are_times(*values: Any) -> bool:
    return all(type(value) in (int, float) and 0 <= value < math.inf for value in values)


def instance_key(name: str, content: bytes) -> str:
    return hashlib.sha256(name.encode() + b"\0" + content).hexdigest()


def instance_in(row: Row, title: str) -> Instance:
    with decoding():
        name, content = row["name"], row["content"].encode()
        while instance_key(name, content) != row["key"]:
            name, was_numbered = _LAST_NUMBER.subn("", name)
            _require(was_numbered, "its content is not what was stored")
        json_instance.read(json_instance.parse_json(row["content"]), builder := Builder(name, Options(demands=None)))
        instance = builder.build(title)
        _require(instance.problem == row["problem"] and type(row["requested"]) is int, "its columns disagree")
        return replace(instance, folder=row["folder"] if isinstance(row.get("folder"), str) else None)


def known_in(row: Row) -> tuple[int | Status | None, Bounds, str | None, int | Status | None]:
    """Return an instance's known optimum, its known bounds, their source, and what has been certified of it."""
    with decoding():
        bounds, source = Bounds(row.get("known_lower"), row.get("known_upper")), row.get("known_source")
        _require(_are_counts(*bounds) and isinstance(source, str | None), "a bound is no whole number")
        return _span_or_status(row["known"]), bounds, source, _span_or_status(row.get("certified"))


def _span_or_status(text: str | None) -> int | Status | None:
    return None if text is None else Status.INFEASIBLE if text == Status.INFEASIBLE else int(text)


def backend_in(row: Row) -> StoredBackend:
    with decoding():
        # Names and paths are stored as JSON, since a file's name need not be valid Unicode.
        name, files, import_path, folder = (json.loads(row[key]) for key in ("name", "files", "import_path", "folder"))
        texts = name, folder, row["fingerprint"], *import_path
        _require(all(isinstance(text, str) for text in texts) and folder, "a name is no text")
        _require(isinstance(row["pickled"], bytes | None), "its pickle is no binary data")
        sources = {path: base64.b64decode(text) for path, text in files.items()}
        return StoredBackend(Package(name, row["pickled"], sources, tuple(import_path)), folder, row["fingerprint"])


def environment_in(content: str | None) -> Mapping[str, Any]:
    _require(content is not None, "it is missing")
    with decoding():
        environment = dict(json.loads(content or ""))
        if environment:
            machine, versions = environment["machine"], environment["versions"]
            _require(all(isinstance(machine[key], kind) for key, kind in _MACHINE_TYPES.items()), "it has no machine")
            texts = versions["python"], versions["cdgp"], *versions.values(), *environment.get("lineage", ())
            _require(all(isinstance(text, str | None) for text in texts), "a version is no text")
        return environment


def result_in(row: Row, instance: Instance, labels: Mapping[str, Hashable]) -> Result:
    """Return a run's result, once its coloring has passed the verifier and its claims fit that coloring."""
    with decoding():
        result = result_from_json(json.loads(row["result"]), labels)
        counts = (row.get(column) for column in ("peak_memory", "memory_limit", "jobs"))
        _require(_are_counts(*counts) and _are_times(row.get("waiting_seconds") or 0), "a measure is no number")
        _require(all(type(row[key]) is int for key in ("requested", "position")), "its place is no number")
        _require(all(isinstance(row[key], str) for key in ("key", "finished")), "its key is no text")
        _require((result.solver, result.problem) == (row["solver"], instance.problem), "it belongs to another run")
        _check_types(result)
        if result.colors is not None and (fault := verify(instance, result.colors)) is not None:
            raise DamagedRow(f"its coloring is invalid: {fault}")
        span = None if result.colors is None else span_of(result.colors)
        _require(result.span == span, f"its span is given as {result.span}, but that of its coloring is {span}")
        value = None if result.colors is None else value_of(instance, result.colors)
        _require(
            (result.objective, result.value) == (instance.objective, value), f"its {instance.objective} is not {value}"
        )
        _check_claims(result)
        return result


def _check_types(result: Result) -> None:
    events: list[Progress | Incumbent] = [*result.history, *(result.incumbents or ())]
    times = result.seconds, result.setup_seconds, result.cpu_seconds or 0, result.proof_seconds or 0
    _require(_are_times(*times, *(event.seconds for event in events)), "a time is no number")
    bounds = result.lower_bound, *(point.lower_bound for point in result.history)
    _require(_are_counts(result.span, *bounds, *(event.value for event in events)), "a span is no whole number")
    texts = result.solver, result.message, result.log
    _require(all(isinstance(text, str) for text in texts) and isinstance(result.stats, dict), "a note is no text")


def _check_claims(result: Result) -> None:
    """Check that the status, the bound and the history are what this coloring allows."""
    value, bound, is_eq = result.value, result.lower_bound, result.problem == "eq"
    is_consistent = {
        Status.OPTIMAL: value is not None and bound == value and result.proven,
        Status.FEASIBLE: value is not None and (result.proven if is_eq else (bound or 0) < value and not result.proven),
        Status.INFEASIBLE: value is None and result.proven,
        Status.UNKNOWN: value is None and not result.proven,
        Status.ERROR: bound is None and result.stop is not Stop.PROVEN,
    }
    _require(is_consistent[result.status], f"its status {result.status} does not fit its value and its bound")
    values = [point.value for point in result.history if point.value is not None]
    values += [own.value for own in result.incumbents or ()]
    _require(not values or min(values) == value, "its history does not lead to its value")
    if result.history and bound:
        _require(any(point.lower_bound == bound for point in result.history), "its history does not lead to its bound")
