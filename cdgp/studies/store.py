"""Instances and runs in a study, to which they are only ever added."""

import base64
import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from cdgp.checks.crosscheck import Bounds, RunRecord
from cdgp.errors import InputError, quoted
from cdgp.io import json_instance
from cdgp.io.labels import labels_by_text
from cdgp.io.output import PathLike
from cdgp.io.solutions import result_to_json
from cdgp.problem.instance import Instance
from cdgp.run.registry import name_in
from cdgp.run.result import Status
from cdgp.studies.known import KnownValues
from cdgp.studies.loading import Reader
from cdgp.studies.rows import StoredBackend, instance_key
from cdgp.studies.titles import is_built_in_name, marks_of
from cdgp.workers.backends import LoadedBackend


class Store(Reader):
    """A study that is open for writing."""

    def __init__(self, folder: PathLike) -> None:
        super().__init__(folder, write=True)
        self._request = 0

    def check_titles(self, loaded_backends: Iterable[LoadedBackend]) -> None:
        """Raise InputError if one of these backends has the title of another method in the study."""
        with self.explained():
            backends = self.backends()
            stored = self.db.execute("SELECT DISTINCT solver, backend FROM runs").fetchall()
        for loaded in loaded_backends:
            title, own = loaded.title, StoredBackend(loaded.package, os.getcwd(), loaded.description.fingerprint)
            others = [backends[key] for other, key in stored if other == title and key in backends]
            is_known = any(marks_of(title, own) & marks_of(title, other) for other in others)
            # A built-in backend always gets its name, which an earlier release may have let a plug-in take.
            if others and not is_known and not is_built_in_name(name_in(title)):
                raise InputError(
                    f"in this study the name {quoted(title)} means {others[0].package.name}, so {own.package.name} "
                    "cannot go by it; choose another with the option `label`, as in mine.py:Mine[label=mine]",
                    os.fspath(self.path),
                )

    def begin_request(self, instances: Sequence[Instance], known: KnownValues) -> list[str]:
        """Store the instances of a new command with their known values, and return their keys."""
        rows, values = [], []
        with self.explained():
            self._request = self.latest_request() + 1
        for item in instances:
            labels_by_text(item.labels)
            content = json_instance.write(item)
            key = instance_key(item.name, content)
            folder = item.folder and item.folder.encode(errors="backslashreplace").decode()
            rows.append((key, item.name, item.problem, content.decode(), self._request, folder))
            optimum = str(known.optima[item.name]) if item.name in known.optima else None
            values.append((optimum, *known.bounds.get(item.name, Bounds()), known.sources.get(item.name), key))
        is_not_the_users = "known_source NOT NULL OR coalesce(known, known_lower, known_upper) IS NULL"
        with self.explained(), self.db:
            self.db.executemany(
                "INSERT INTO instances (key, name, problem, content, requested, folder) VALUES (?, ?, ?, ?, ?, ?) "
                "ON CONFLICT (key) DO UPDATE SET requested = excluded.requested, folder = excluded.folder, "
                "problem = excluded.problem, content = excluded.content",
                rows,
            )
            self.db.executemany(
                "UPDATE instances SET known = ?, known_lower = ?, known_upper = ?, known_source = ? WHERE key = ?"
                + ("" if known.has_table else f" AND ({is_not_the_users})"),
                values,
            )
        return [row[0] for row in rows]

    def begin_addition(self) -> None:
        """Begin a command that only adds runs, on instances that are stored already."""
        with self.explained():
            self._request = self.latest_request() + 1

    def reuse(
        self, wanted: Iterable[tuple[str, Instance]], accept: Callable[[RunRecord], bool]
    ) -> dict[int, RunRecord]:
        """Return the stored runs among those wanted, by position, and make them the current ones."""
        found, labels = {}, lru_cache(1)(lambda name: labels_by_text(instance.labels))
        with self.explained(), self.db:
            for position, (key, instance) in enumerate(wanted):
                if row := self.db.execute("SELECT * FROM runs WHERE key = ?", (key,)).fetchone():
                    # One that is to be run again stays current until it has been.
                    self.db.execute(
                        "UPDATE runs SET requested = ?, position = ? WHERE key = ?", (self._request, position, key)
                    )
                    stored = dict(row) | {"requested": self._request, "position": position}
                    run = self.sound_run(stored, instance, labels(instance.name), "it is made again")
                    if run is not None and accept(run):
                        found[position] = run
        return found

    def add_backend(self, loaded: LoadedBackend) -> str:
        """Store what it takes to run this backend again, which includes a plug-in's source. Returns its key."""
        package, fingerprint, folder = loaded.package, loaded.description.fingerprint, json.dumps(os.getcwd())
        key = hashlib.sha256((package.key + fingerprint + folder).encode()).hexdigest()
        files = {path: base64.b64encode(text).decode() for path, text in package.files.items()}
        row = key, json.dumps(package.name), package.pickled, json.dumps(files), json.dumps(package.import_path)
        with self.explained(), self.db:
            self.db.execute("INSERT OR REPLACE INTO backends VALUES (?, ?, ?, ?, ?, ?, ?)", (*row, folder, fingerprint))
        return key

    def add_run(self, key: str, key_of_instance: str, position: int, run: RunRecord, backend_key: str | None) -> None:
        with self.explained(), self.db:
            self.set_aside(key)
            row = {
                "key": key,
                "instance": key_of_instance,
                "solver": run.result.solver,
                "backend": backend_key,
                "requested": self._request,
                "position": position,
                "seed": run.settings.seed,
                "time_limit": run.settings.time_limit,
                "threads": run.settings.threads,
                "options": json.dumps(run.settings.options),
                "memory_limit": run.memory_limit,
                "jobs": run.jobs,
                "result": json.dumps(result_to_json(run.result)),
                "peak_memory": run.peak_memory,
                "waiting_seconds": run.waiting_seconds,
                "environment": self.environment_id(json.dumps(run.environment)),
            }
            self.db.execute(f"INSERT INTO runs ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)

    def certified(self, keys: Mapping[str, str]) -> dict[str, int | Status]:
        """Return what has been certified of these instances, whose keys are given by name."""
        with self.explained():
            certified = self.db.execute("SELECT * FROM instances WHERE certified NOT NULL").fetchall()
        stored = {row["key"]: known[3] for row in map(dict, certified) if (known := self.sound_known(row))}
        return {name: value for name, key in keys.items() if (value := stored.get(key)) is not None}

    def count_runs(self) -> int:
        with self.explained():
            return int(self.db.execute("SELECT count(*) FROM runs").fetchone()[0])

    def note_certified(self, key_of_instance: str, value: int | Status) -> None:
        with self.explained(), self.db:
            self.db.execute("UPDATE instances SET certified = ? WHERE key = ?", (str(value), key_of_instance))
