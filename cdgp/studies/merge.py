"""Join studies, such as those from several machines, with no run doubled or lost."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from cdgp.errors import InputError, notify, quoted
from cdgp.io.labels import labels_by_text
from cdgp.io.output import PathLike
from cdgp.run.result import Status
from cdgp.studies.database import Database
from cdgp.studies.loading import Reader, StoredInstances
from cdgp.studies.rows import Row

_KNOWN_COLUMNS = ("known", "known_lower", "known_upper")


@dataclass(frozen=True)
class Merge:
    """The counts of a merge of studies.

    Attributes
    ----------
    added : int
        The runs that were added.
    duplicates : int
        The runs that were left out, since the target already had them.
    superseded : int
        The runs in the target that a later run of the same instance, backend and seed has replaced.
    damaged : int
        The runs that were left out, since they or their instances are damaged.
    """

    added: int
    duplicates: int
    superseded: int
    damaged: int = 0


def merge_studies(studies: Iterable[PathLike], out: PathLike) -> Merge:
    """Add the runs of several studies to one. Either all of them are merged or none.

    Of two runs with the same instance, backend and seed, the later study's is current, unless it failed where the same
    run had not. The other is kept as superseded. Each run is verified, and a damaged one is left out with a notice.

    Parameters
    ----------
    studies : iterable of str or path-like
        The folders of the studies, which stay as they are.
    out : str or path-like
        The folder of the study to add them to. It is created if need be.

    Returns
    -------
    Merge

    Raises
    ------
    InputError
        If no study is given.
    StudyError
        If a study cannot be opened, or the target cannot be written.
    """
    with ExitStack() as stack:
        sources = [stack.enter_context(Reader(study)) for study in studies]
        if not sources:
            raise InputError("there is no study to merge")
        target = stack.enter_context(Reader(out, write=True))
        counts = Counter[str]()
        with target.explained(), target.db:
            present = {_identity(row) for row, is_sound in _checked_runs(target, target.instances()) if is_sound}
            for source in (source for source in sources if not source.path.samefile(target.path)):
                counts.update(_add_study(target, source, present))
            superseded = sum(not entry.is_current for entry in target.entries(target.instances()))
    return Merge(counts["added"], counts["duplicates"], superseded, counts["damaged"])


def _add_study(target: Reader, source: Reader, present: set[bytes]) -> Iterator[str]:
    """Add the sound rows of a study, and yield for each run the count that it belongs to."""
    offset = target.latest_request()
    with source.explained():
        stored, backends = source.instances(), source.backends()
        instances = [dict(row) for row in source.db.execute("SELECT * FROM instances ORDER BY rowid")]
    blank = dict.fromkeys((*_KNOWN_COLUMNS, "known_source", "certified"))
    sound = [row if source.sound_known(row) else row | blank for row in instances if row["key"] in stored.by_key]
    _add_instances(target, sound, offset)
    for row in (row for row in source.backend_rows() if row["key"] in backends):
        _insert(target, "backends", row, "OR REPLACE")
    for row, is_sound in _checked_runs(source, stored):
        if not is_sound:
            yield "damaged"
        elif (identity := _identity(row)) in present:
            yield "duplicates"
        else:
            row["environment"] = target.environment_id(json.dumps(source.environment(row["environment"])))
            _add_run(target, row, offset, present)
            present.add(identity)
            yield "added"


def _checked_runs(study: Reader, stored: StoredInstances) -> Iterator[tuple[dict[str, Any], bool]]:
    """Yield each run, the oldest first, with whether it is sound."""
    labels = lru_cache(1)(lambda key: labels_by_text(stored.by_key[key].labels))
    with study.explained():
        for row in map(dict, study.db.execute("SELECT * FROM runs ORDER BY requested, instr(key, ':') = 0")):
            instance = stored.by_key.get(row["instance"])
            run = (
                None if instance is None else study.sound_run(row, instance, labels(row["instance"]), "it is left out")
            )
            yield row, run is not None


def _identity(row: Row) -> bytes:
    """Return a digest that is equal for copies of one execution. Two executions differ at least in their times."""
    parts = row["key"].partition(":")[0], row["finished"], row["result"]
    return hashlib.sha256("\0".join(map(str, parts)).encode()).digest()


def _insert(target: Database, table: str, row: Row, on_conflict: str = "") -> None:
    """Insert a row with the columns of our own table, whatever columns the other file has."""
    columns = [column["name"] for column in target.db.execute(f"PRAGMA table_info({table})")]
    target.db.execute(
        f"INSERT {on_conflict} INTO {table} VALUES ({', '.join('?' * len(columns))})", list(map(row.get, columns))
    )


def _add_instances(target: Database, rows: list[dict[str, Any]], offset: int) -> None:
    """Add the instances. One that has the name of a different instance is renamed, or it would hide that one."""
    stored = {row["key"]: dict(row) for row in target.db.execute("SELECT * FROM instances ORDER BY requested")}
    current = {(row["name"], row["problem"]): key for key, row in stored.items()}
    keys, names = {row["key"] for row in rows}, {row["name"] for row in (*stored.values(), *rows)}
    renamed: dict[str, str] = {}
    for row in rows:
        if (own := stored.get(row["key"])) is not None:
            _fill_in(target, own, row)
            continue
        name = row["name"]
        if current.get((name, row["problem"]), row["key"]) not in keys and name not in renamed:
            renamed[name] = next(f"{name} #{k}" for k in range(2, len(names) + 3) if f"{name} #{k}" not in names)
            notify(f"two different instances are named {quoted(name)}; the later is now {quoted(renamed[name])}")
        _insert(target, "instances", row | {"name": renamed.get(name, name), "requested": row["requested"] + offset})


def _fill_in(target: Database, own: Mapping[str, Any], other: Mapping[str, Any]) -> None:
    filled = {column: own[column] for column in (*_KNOWN_COLUMNS, "folder", "certified")}
    for column in filled:
        if own[column] is None:
            filled[column] = other.get(column)
        elif column in _KNOWN_COLUMNS and other.get(column) not in (None, own[column]):
            notify(f"{own['name']} has the known values {own[column]} and {other[column]}; kept the first")
    # A source is credited only with the very values that came from it.
    origins = (row for row in (own, other) if all(row.get(column) == filled[column] for column in _KNOWN_COLUMNS))
    filled["known_source"] = next((row.get("known_source") for row in origins), None)
    changes = ", ".join(f"{column} = :{column}" for column in filled)
    target.db.execute(f"UPDATE instances SET {changes} WHERE key = :key", filled | {"key": own["key"]})


def _add_run(target: Database, row: dict[str, Any], offset: int, sound: set[bytes]) -> None:
    """Add a run. `sound` has the identities of the target's runs that are not damaged."""
    key = row["key"].partition(":")[0]
    row["requested"] += offset
    rival = target.db.execute("SELECT * FROM runs WHERE key = ?", (key,)).fetchone()
    has_rival = rival is not None and _identity(rival) in sound
    if has_rival and (row["key"] != key or (_has_failed(row) and not _has_failed(rival))):
        next_row = target.db.execute("SELECT max(rowid) + 1 FROM runs").fetchone()[0]
        row |= {"key": f"{key}:{next_row}", "requested": min(row["requested"], rival["requested"])}
    else:
        target.set_aside(key)
        row["key"] = key
    _insert(target, "runs", row)


def _has_failed(row: Any) -> bool:
    return bool(json.loads(row["result"])["status"] == Status.ERROR)
