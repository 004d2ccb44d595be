"""The SQLite file of a study: opening it safely, its versions, and errors that a user can act on."""

import fcntl
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from cdgp.errors import InputError, StudyError
from cdgp.io import kinds, output
from cdgp.io.output import PathLike

FILE_NAME = "study.sqlite"
_LOCK_NAME = ".study.lock"
_SECONDS_TO_WAIT = 60
_APPLICATION_ID = int.from_bytes(b"cdgp")
# Each script leads to the next version. A new study goes through them all.
_MIGRATIONS = [
    f"""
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
    """,
    """
    ALTER TABLE instances ADD COLUMN known_lower INTEGER;
    ALTER TABLE instances ADD COLUMN known_upper INTEGER;
    ALTER TABLE instances ADD COLUMN folder TEXT;
    ALTER TABLE instances ADD COLUMN certified TEXT;
    """,
    """
    CREATE TABLE backends (
        key TEXT PRIMARY KEY, name TEXT NOT NULL, pickled BLOB, files TEXT NOT NULL, import_path TEXT NOT NULL,
        folder TEXT NOT NULL, fingerprint TEXT NOT NULL
    );
    ALTER TABLE instances ADD COLUMN known_source TEXT;
    ALTER TABLE runs ADD COLUMN backend TEXT REFERENCES backends;
    ALTER TABLE runs ADD COLUMN jobs INTEGER;
    ALTER TABLE runs ADD COLUMN waiting_seconds REAL;
    """,
]
VERSION = len(_MIGRATIONS)


class Database:
    """An open study. A writer migrates an older one; a reader leaves it as it is, and so lacks the newer columns."""

    def __init__(self, folder: PathLike, *, write: bool) -> None:
        given = Path(folder)
        self.path = given if given.is_file() and not write else given / FILE_NAME
        self._lock: int | None = None
        self._copy: tempfile.TemporaryDirectory[str] | None = None
        if write:
            # SQLite itself says whether the file is a study.
            output.check(output.make_folder(folder) / FILE_NAME, kinds.ANY)
            self._take_lock(given)
        elif not self.path.is_file():
            raise StudyError(f"{folder}: no study here; `cdgp compare --out` makes one")
        try:
            with self.explained():
                self._connect(write)
        except BaseException:
            self._release(tidy=False)
            raise

    def _connect(self, write: bool) -> None:
        try:
            self.db = sqlite3.connect(self.path, timeout=_SECONDS_TO_WAIT)
            self._check_format(write)
        except sqlite3.OperationalError as error:
            if write or not error.sqlite_errorname.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
                raise
            # After a crash SQLite must write in order to recover, which a read-only folder allows only on a copy.
            self._copy = tempfile.TemporaryDirectory(prefix="cdgp-")
            for ending in ("", "-journal", "-wal"):
                if ending == "" or os.path.exists(f"{self.path}{ending}"):
                    shutil.copyfile(f"{self.path}{ending}", f"{self._copy.name}/{FILE_NAME}{ending}")
            self.db = sqlite3.connect(Path(self._copy.name, FILE_NAME))
            self._check_format(write)
        self.db.row_factory = sqlite3.Row
        # By default, one byte that is not UTF-8 would fail the whole query.
        self.db.text_factory = lambda data: data.decode(errors="replace")

    def _take_lock(self, folder: Path) -> None:
        """Lock a file, since NFS shares a lock between its clients only on one that is open for writing.

        The kernel drops the lock with the process, so a file that `kill -9` leaves behind stops nobody.
        """
        try:
            while self._lock is None:
                self._lock = os.open(folder / _LOCK_NAME, os.O_RDWR | os.O_CREAT, 0o666)
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # The last writer may have removed this file just before we locked it.
                if not _is_at(self._lock, folder / _LOCK_NAME):
                    os.close(self._lock)
                    self._lock = None
        except OSError as error:
            self._release(tidy=False)
            if isinstance(error, BlockingIOError):
                cause = "another cdgp is writing to this study; wait, or use another --out"
                raise StudyError(f"{folder}: {cause}") from None
            raise StudyError(f"{folder}: the study cannot be locked: {error.strerror}") from None

    def _check_format(self, write: bool) -> None:
        application, version, tables = self.db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if version > VERSION and application == _APPLICATION_ID:
            raise StudyError(
                f"{self.path}: written by a newer cdgp (study format {version}; this release reads up to "
                f"{VERSION}); upgrade cdgp to open it"
            )
        if application != _APPLICATION_ID and (tables or not write):
            hint = "" if tables else f"; if {self.path.name}-wal lay beside the original, copy that too"
            raise StudyError(f"{self.path}: not a cdgp study{hint}")
        if write:
            # Not a write-ahead log: with one, finished runs would lie outside the file that people copy.
            self.db.executescript("PRAGMA journal_mode = PERSIST; PRAGMA synchronous = NORMAL;")
            if steps := "".join(_MIGRATIONS[version if tables else 0 :]):
                self.db.executescript(f"BEGIN; {steps} PRAGMA user_version = {VERSION}; COMMIT;")

    def latest_request(self) -> int:
        """Return the number of the last command that wrote here. A row's `requested` is the last that asked for it."""
        both = "SELECT requested FROM instances UNION ALL SELECT requested FROM runs"
        query = f"SELECT max(requested) FROM ({both}) WHERE typeof(requested) = 'integer'"
        return self.db.execute(query).fetchone()[0] or 0

    @property
    def has_backends(self) -> bool:
        """Whether the study stores its backends, which one of version 1 or 2 does not."""
        return self.db.execute("SELECT 1 FROM sqlite_master WHERE name = 'backends'").fetchone() is not None

    def backend_rows(self) -> list[dict[str, Any]]:
        return list(map(dict, self.db.execute("SELECT * FROM backends"))) if self.has_backends else []

    def environment_id(self, content: str) -> int:
        self.db.execute("INSERT OR IGNORE INTO environments (content) VALUES (?)", (content,))
        return int(self.db.execute("SELECT id FROM environments WHERE content = ?", (content,)).fetchone()[0])

    def set_aside(self, key: str) -> None:
        """Free the key of a stored run for another. The run stays, under a key that no command asks for."""
        self.db.execute("UPDATE runs SET key = key || ':' || rowid WHERE key = ?", (key,))

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise StudyError(
                    f"{self.path}: cannot write ({error}); the disk may be full. The runs stored so far are "
                    "safe: free some space and repeat the command"
                ) from None
            raise StudyError(f"{self.path}: cannot be used as a study: {error}") from None
        except OSError as error:
            raise StudyError(f"{self.path}: cannot be read: {error.strerror}") from None
        except InputError as error:
            raise StudyError(f"{self.path}: {error}") from None
        except (ValueError, LookupError, TypeError) as error:
            raise StudyError(f"{self.path}: the study is damaged: {error}") from None

    def _release(self, tidy: bool) -> None:
        if hasattr(self, "db"):
            if tidy and self._lock is not None:
                # This removes the journal, and leaves one plain file.
                with suppress(sqlite3.Error):
                    self.db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE;")
            self.db.close()
        if self._copy is not None:
            self._copy.cleanup()
        if self._lock is not None:
            if hasattr(self, "db"):
                with suppress(OSError):
                    os.unlink(self.path.parent / _LOCK_NAME)
            os.close(self._lock)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._release(tidy=True)


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False
