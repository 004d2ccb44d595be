"""Read a study. A damaged row costs only what it held, and gets a notice."""

import json
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from cdgp.checks.crosscheck import Bounds, Finding, RunRecord
from cdgp.errors import notify, printable, quoted
from cdgp.io.labels import labels_by_text
from cdgp.io.output import PathLike
from cdgp.problem.instance import Instance
from cdgp.run.result import Result, Status
from cdgp.run.run import Settings
from cdgp.studies import rows
from cdgp.studies.comparison import Comparison
from cdgp.studies.database import Database
from cdgp.studies.known import KnownValues, with_catalog
from cdgp.studies.rows import DamagedRow, Row, StoredBackend
from cdgp.studies.titles import Entry, RunRow, Version, entries_of, marked_earlier

# A writer has to wait for each query, so a large study is read in many.
_RUNS_PER_QUERY = 500
_MOST_NOTICES = 10


class StoredInstances(NamedTuple):
    by_key: dict[str, Instance]
    current: dict[str, Instance]
    """The latest instance of each name and problem, by key."""
    known: KnownValues
    certified: dict[str, int | Status]


class Reader(Database):
    def __init__(self, folder: PathLike, *, write: bool = False) -> None:
        super().__init__(folder, write=write)
        self._damage: set[str] = set()
        self.environment = cache(self._read_environment)
        self._settings = cache(
            lambda limit, threads, seed, options, target: Settings(
                limit, threads, seed, dict(json.loads(options)), target
            )
        )

    def note_damage(self, what: str, flaw: object, cost: str) -> None:
        if (message := printable(f"{what} is damaged: {flaw}; {cost}")) not in self._damage:
            self._damage.add(message)
            if len(self._damage) <= _MOST_NOTICES:
                notify(f"{self.path}: {message}")
            elif len(self._damage) == _MOST_NOTICES + 1:
                notify(f"{self.path}: more rows are damaged, and are not listed")

    def load(self, superseded: bool, *, lean: bool = False) -> Comparison:
        """Load the latest instance of each name and problem, and on it the latest run of each backend and seed.

        `lean` keeps only the colorings that can be a witness, and no logs, so that a large study fits in memory.
        """
        with self.explained():
            instances = self.instances()
            entries = self.entries(instances)
            shown = [entry for entry in entries if superseded or entry.is_current]
            comparison = self._comparison(instances, shown, superseded, lean)
            if all(entry.is_current for entry in entries):
                return comparison
            claims = self._false_claims(instances, entries)
        versions = {entry.title: entry.version for entry in shown}
        elsewhere = (replace(claims[own], solver=title) for title, own in versions.items() if own in claims)
        return replace(comparison, false_claims_elsewhere=tuple(elsewhere))

    def false_claims(self) -> dict[Version, Finding]:
        """Return a false claim of each version that has made one. A run that has been replaced counts too."""
        with self.explained():
            return self._false_claims(instances := self.instances(), self.entries(instances))

    def _false_claims(self, instances: StoredInstances, entries: list[Entry]) -> dict[Version, Finding]:
        versions = {entry.title: entry.version for entry in entries}
        whole = self._comparison(instances, entries, superseded=True, lean=True)
        return {versions[title]: finding for title, finding in whole.discredited.items()}

    def _comparison(self, stored: StoredInstances, entries: list[Entry], superseded: bool, lean: bool) -> Comparison:
        named = {item.name: item for item in (stored.by_key if superseded else stored.current).values()}
        known = stored.known.among(named)
        runs = self._runs(stored.by_key, entries)
        kept = tuple(_lean(runs, known.optima) if lean else runs)
        return Comparison(
            named,
            kept,
            known.optima,
            len(kept),
            known_bounds=known.bounds,
            known_sources=known.sources,
            certified={name: value for name, value in stored.certified.items() if name in named},
            study=self.path,
        )

    def _runs(self, instances: Mapping[str, Instance], entries: list[Entry]) -> Iterator[RunRecord]:
        labels = lru_cache(1)(lambda key: labels_by_text(instances[key].labels))
        for start in range(0, len(entries), _RUNS_PER_QUERY):
            batch = entries[start : start + _RUNS_PER_QUERY]
            query = f"SELECT rowid, * FROM runs WHERE rowid IN ({', '.join('?' * len(batch))})"
            found = {row["rowid"]: row for row in self.db.execute(query, [e.row.rowid for e in batch]).fetchall()}
            for (rowid, key, stored_title, *_), title, _, is_current in batch:
                cost = "it is left out" if is_current else None
                if run := self.sound_run(dict(found[rowid]), instances[key], labels(key), cost):
                    yield run if title == stored_title else replace(run, result=replace(run.result, solver=title))

    def sound_run(
        self, row: Row, instance: Instance, labels: Mapping[str, Hashable], cost: str | None
    ) -> RunRecord | None:
        """Return the run in this row, or None if it is damaged. A notice then names the `cost`, if there is one."""
        try:
            result = rows.result_in(row, instance, labels)
            with rows.decoding():
                settings = self._settings(row["time_limit"], row["threads"], row["seed"], row["options"], result.target)
        except DamagedRow as flaw:
            if cost is not None:
                what = f"the run of {quoted(row['solver'])} on {quoted(instance.name)} with seed {quoted(row['seed'])}"
                self.note_damage(what, flaw, cost)
            return None
        conditions = row["memory_limit"], row.get("jobs"), row.get("waiting_seconds")
        return RunRecord(
            instance.name, result, settings, row["peak_memory"], self.environment(row["environment"]), *conditions
        )

    def _read_environment(self, number: int) -> Mapping[str, Any]:
        row = self.db.execute("SELECT content FROM environments WHERE id = ?", (number,)).fetchone()
        try:
            return rows.environment_in(row and row[0])
        except DamagedRow as flaw:
            self.note_damage(f"the environment {quoted(number)}", flaw, "its runs count, on an unknown machine")
            return {}

    def entries(self, instances: StoredInstances) -> list[Entry]:
        """Return the runs on sound instances, the latest first."""
        query = f"SELECT rowid, instance, solver, seed, {'backend' if self.has_backends else 'NULL'}, options FROM runs"
        order = "ORDER BY requested DESC, instr(key, ':') > 0, position"
        sound = []
        for row in map(RunRow._make, self.db.execute(f"{query} {order}").fetchall()):
            if row.instance in instances.by_key and isinstance(row.solver, str):
                sound.append(row)
            elif not self.db.execute("SELECT 1 FROM instances WHERE key = ?", (row.instance,)).fetchone():
                self.note_damage(f"a run of {quoted(row.solver)}", "its instance is missing", "it is left out")
            elif row.instance in instances.by_key:
                self.note_damage(f"a run of {quoted(row.solver)}", "its title is no text", "it is left out")
        return entries_of(sound, self.backends(), instances.current)

    def backends(self) -> dict[str, StoredBackend]:
        """Return the sound backends, by key."""
        backends = {}
        for row in self.backend_rows():
            try:
                backends[row["key"]] = rows.backend_in(row)
            except DamagedRow as flaw:
                self.note_damage(f"the code of {quoted(row['name'])}", flaw, "its runs count, but cannot be repeated")
        return backends

    def instances(self) -> StoredInstances:
        stored = list(map(dict, self.db.execute("SELECT * FROM instances ORDER BY requested DESC, rowid").fetchall()))
        problems = Counter(name for name, _ in {(row["name"], row["problem"]) for row in stored})
        found, ages = StoredInstances({}, {}, KnownValues({}, {}, {}), {}), Counter[tuple[str, str]]()
        for row in stored:
            name, problem = row["name"], row["problem"]
            title = marked_earlier(f"{name} ({problem})" if problems[name] > 1 else name, ages[name, problem])
            try:
                found.by_key[row["key"]] = rows.instance_in(row, title)
            except DamagedRow as flaw:
                self.note_damage(f"the instance {quoted(name)}", flaw, "it is left out with its runs")
            else:
                if not ages[name, problem]:
                    found.current[row["key"]] = found.by_key[row["key"]]
                self._add_known(row, title, found)
            ages[name, problem] += 1
        return found._replace(known=with_catalog(found.known, found.by_key.values()))

    def sound_known(self, row: Row) -> tuple[int | Status | None, Bounds, str | None, int | Status | None] | None:
        try:
            return rows.known_in(row)
        except DamagedRow as flaw:
            self.note_damage(f"a known value of {quoted(row['name'])}", flaw, "the instance's values are left out")
            return None

    def _add_known(self, row: Row, title: str, found: StoredInstances) -> None:
        tables: list[dict[str, Any]] = [found.known.optima, found.known.bounds, found.known.sources, found.certified]
        for table, value in zip(tables, self.sound_known(row) or (), strict=False):
            if value not in (None, Bounds()):
                table[title] = value


def _lean(runs: Iterable[RunRecord], optima: Mapping[str, int | Status]) -> Iterator[RunRecord]:
    best: dict[str, int] = {}
    for run in runs:
        result = run.result
        if result.value is not None and result.value < best.get(run.instance, result.value + 1):
            best[run.instance] = result.value
        elif result.status is not Status.ERROR and not _disproves(result, optima.get(run.instance)):
            run = replace(run, result=replace(result, colors=None, evidence=None, log=""))
        yield run


def _disproves(result: Result, optimum: int | Status | None) -> bool:
    return result.value is not None and optimum is not None and (isinstance(optimum, Status) or result.value < optimum)
