"""A study on disk: one SQLite file to which runs are only ever added."""

import fcntl
import json
import os
import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from cdgp.builder import Posing
from cdgp.checks.crosscheck import RunRecord
from cdgp.errors import InputError, StudyError
from cdgp.formats import json_instance
from cdgp.formats.files import PathLike, make_folder
from cdgp.formats.solutions import result_from_json, result_to_json
from cdgp.instance import Instance
from cdgp.result import Status
from cdgp.run import Settings
from cdgp.studies.comparison import Comparison

FILE_NAME = "study.sqlite"
VERSION = 1
_SECONDS_TO_WAIT = 60
_APPLICATION_ID = int.from_bytes(b"cdgp")
_SCHEMA = f"""
BEGIN;
CREATE TABLE instances (
    key TEXT PRIMARY KEY, name TEXT NOT NULL, problem TEXT NOT NULL, content TEXT NOT NULL,
    known TEXT, requested INTEGER NOT NULL
);
CREATE TABLE environments (id INTEGER PRIMARY KEY, content TEXT NOT NULL UNIQUE);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, instance TEXT NOT NULL REFERENCES instances, solver TEXT NOT NULL,
    seed INTEGER NOT NULL, time_limit REAL NOT NULL, threads INTEGER NOT NULL, options TEXT NOT NULL,
    memory_limit INTEGER, result TEXT NOT NULL, peak_memory INTEGER,
    environment INTEGER NOT NULL REFERENCES environments,
    finished TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, requested INTEGER NOT NULL, position INTEGER NOT NULL
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""
_RUN_COLUMNS = "seed, time_limit, threads, options, memory_limit, result, peak_memory, environment"


class Store:
    """`requested` numbers the commands that wrote here, and marks the last that asked for each row."""

    def __init__(self, folder: PathLike, *, write: bool) -> None:
        given = Path(folder)
        self._path = given if given.is_file() and not write else given / FILE_NAME
        self._lock: int | None = None
        self._copy: tempfile.TemporaryDirectory[str] | None = None
        self._environments: dict[int, Mapping[str, Any]] = {}
        if write:
            self._take_lock(make_folder(folder))
        elif not self._path.is_file():
            raise StudyError(f"{folder}: no study here; `cdgp compare --out` makes one")
        try:
            with self._explained():
                self._connect(write)
                latest = self._db.execute("SELECT max(requested) FROM instances").fetchone()[0]
                self._request = (latest or 0) + 1
        except BaseException:
            self._release(tidy=False)
            raise

    def _connect(self, write: bool) -> None:
        try:
            self._db = sqlite3.connect(self._path, timeout=_SECONDS_TO_WAIT)
            self._check_format(write)
        except sqlite3.OperationalError as error:
            if write or not error.sqlite_errorname.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
                raise
            # After a crash SQLite must write in order to recover, which a read-only folder allows only on a copy.
            self._copy = tempfile.TemporaryDirectory(prefix="cdgp-")
            for ending in ("", "-journal", "-wal"):
                if ending == "" or os.path.exists(f"{self._path}{ending}"):
                    shutil.copyfile(f"{self._path}{ending}", f"{self._copy.name}/{FILE_NAME}{ending}")
            self._db = sqlite3.connect(Path(self._copy.name, FILE_NAME))
            self._check_format(write)

    def _take_lock(self, folder: Path) -> None:
        # The kernel drops this lock with the process, so `kill -9` leaves nothing stale.
        try:
            self._lock = os.open(folder, os.O_RDONLY)
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            self._release(tidy=False)
            if isinstance(error, BlockingIOError):
                raise StudyError(
                    f"{folder}: another cdgp is writing to this study; wait, or use another --out"
                ) from None
            raise StudyError(f"{folder}: the study cannot be locked: {error.strerror}") from None

    def _check_format(self, write: bool) -> None:
        application, version, tables = self._db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if version > VERSION and application == _APPLICATION_ID:
            raise StudyError(
                f"{self._path}: written by a newer cdgp (study format {version}; this release reads up to "
                f"{VERSION}); upgrade cdgp to open it"
            )
        if application != _APPLICATION_ID and (tables or not write):
            hint = "" if tables else f"; if {self._path.name}-wal lay beside the original, copy that too"
            raise StudyError(f"{self._path}: not a cdgp study{hint}")
        if write:
            # Not a write-ahead log: with one, finished runs would lie outside the file that people copy.
            self._db.executescript("PRAGMA journal_mode = PERSIST; PRAGMA synchronous = NORMAL;")
            if not tables:
                self._db.executescript(_SCHEMA)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise StudyError(
                    f"{self._path}: cannot write ({error}); the disk may be full. The runs stored so far are "
                    "safe: free some space and repeat the command"
                ) from None
            raise StudyError(f"{self._path}: cannot be used as a study: {error}") from None
        except OSError as error:
            raise StudyError(f"{self._path}: cannot be read: {error.strerror}") from None
        except InputError:
            raise
        except (ValueError, KeyError, TypeError) as error:
            raise StudyError(f"{self._path}: the study is damaged: {error}") from None

    def add_instances(
        self, instances: Iterable[tuple[str, Instance, bytes, int | Status | None]], has_known: bool
    ) -> None:
        """Known values replace the stored ones, or else leave them."""
        known_now = "excluded.known" if has_known else "known"
        with self._explained(), self._db:
            self._db.executemany(
                "INSERT INTO instances VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (key) DO UPDATE "
                f"SET requested = excluded.requested, known = {known_now}",
                (
                    (key, item.name, item.problem, content.decode(), known and str(known), self._request)
                    for key, item, content, known in instances
                ),
            )

    def reuse(self, wanted: Iterable[tuple[str, Instance]]) -> dict[int, RunRecord]:
        """The stored runs among those wanted, by position. They become the current ones."""
        found = {}
        with self._explained(), self._db:
            for position, (key, instance) in enumerate(wanted):
                if row := self._db.execute(f"SELECT {_RUN_COLUMNS} FROM runs WHERE key = ?", (key,)).fetchone():
                    found[position] = self._record(row, instance)
                    self._db.execute(
                        "UPDATE runs SET requested = ?, position = ? WHERE key = ?",
                        (self._request, position, key),
                    )
        return found

    def add_run(self, key: str, instance_key: str, position: int, run: RunRecord) -> None:
        settings, environment = run.settings, json.dumps(run.environment)
        place = key, instance_key, run.result.solver, self._request, position
        limits = settings.seed, settings.time_limit, settings.threads, json.dumps(settings.options), run.memory_limit
        with self._explained(), self._db:
            self._db.execute("INSERT OR IGNORE INTO environments (content) VALUES (?)", (environment,))
            self._db.execute(
                f"INSERT INTO runs (key, instance, solver, requested, position, {_RUN_COLUMNS}) "
                "SELECT ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, id FROM environments WHERE content = ?",
                (*place, *limits, json.dumps(result_to_json(run.result)), run.peak_memory, environment),
            )

    def _record(self, row: Iterable[Any], instance: Instance) -> RunRecord:
        seed, time_limit, threads, options, memory_limit, result, peak_memory, environment = row
        if environment not in self._environments:
            content = self._db.execute("SELECT content FROM environments WHERE id = ?", (environment,)).fetchone()
            self._environments[environment] = json.loads(content[0])
        return RunRecord(
            instance.name,
            result_from_json(json.loads(result), instance),
            Settings(time_limit, threads, seed, json.loads(options)),
            peak_memory,
            self._environments[environment],
            memory_limit,
        )

    def load(self, superseded: bool) -> Comparison:
        """The latest instance of each name and problem, and on it the latest run of each solver and seed."""
        with self._explained():
            # A writer has to wait for this, so the rows are taken first and understood afterwards.
            with self._db:
                self._db.execute("BEGIN")
                query = "SELECT key, name, problem, content, known FROM instances ORDER BY requested DESC, rowid"
                instance_rows = self._db.execute(query).fetchall()
                query = f"SELECT instance, {_RUN_COLUMNS} FROM runs ORDER BY requested DESC, position"
                run_rows = self._db.execute(query).fetchall()
            instances, known = self._load_instances(instance_rows, superseded)
            runs: list[RunRecord] = []
            seen: Counter[tuple[str, str, int]] = Counter()
            for key, *row in run_rows:
                if key in instances:
                    run = self._record(row, instances[key])
                    slot = key, run.result.solver, run.settings.seed
                    if not seen[slot] or superseded:
                        solver = _marked_earlier(run.result.solver, seen[slot])
                        runs.append(replace(run, result=replace(run.result, solver=solver)))
                    seen[slot] += 1
        return Comparison({item.name: item for item in instances.values()}, tuple(runs), known, len(runs))

    def _load_instances(self, rows: list[Any], superseded: bool) -> tuple[dict[str, Instance], dict[str, int | Status]]:
        problems = Counter(name for name, _ in {(row[1], row[2]) for row in rows})
        instances: dict[str, Instance] = {}
        known: dict[str, int | Status] = {}
        seen: Counter[tuple[str, str]] = Counter()
        for key, name, problem, content, value in rows:
            if not seen[name, problem] or superseded:
                title = _marked_earlier(f"{name} ({problem})" if problems[name] > 1 else name, seen[name, problem])
                try:
                    instances[key] = json_instance.read(
                        json_instance.parse_json(content), name, title, Posing(demands=None)
                    )
                except InputError as error:
                    raise StudyError(f"{self._path}: {error}") from None
                if value is not None:
                    known[title] = int(value) if value.isdigit() else Status(value)
            seen[name, problem] += 1
        return instances, known

    def _release(self, tidy: bool) -> None:
        if hasattr(self, "_db"):
            if tidy and self._lock is not None:
                # This removes the journal, and leaves one plain file.
                with suppress(sqlite3.Error):
                    self._db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE;")
            self._db.close()
        if self._copy is not None:
            self._copy.cleanup()
        if self._lock is not None:
            os.close(self._lock)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._release(tidy=True)


def _marked_earlier(name: str, age: int) -> str:
    return f"{name} (earlier {age})" if age else name
