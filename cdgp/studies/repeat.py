"""Repeat a stored study from its file alone, and say what differs from the original."""

import os
import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cdgp.checks.crosscheck import RunRecord
from cdgp.errors import InputError, StudyError, counted, quoted
from cdgp.io.output import PathLike
from cdgp.run.registry import Backend, check_exists, names_files
from cdgp.studies.comparison import Comparison
from cdgp.studies.known import KnownValues
from cdgp.studies.loading import Reader
from cdgp.studies.running import Execution, Slot, run_study
from cdgp.studies.stored_code import Recipe, recipes_of
from cdgp.studies.timing import value_in_time
from cdgp.workers.backends import LoadedBackend
from cdgp.workers.jobs import environment, machine
from cdgp.workers.supervisor import Supervisor

_EARLIER = re.compile(r" \(earlier [0-9]+\)$")
_MACHINE = {"host": "host", "cpu": "processor", "cores": "usable cores", "memory": "memory", "system": "system"}


def repeat(
    study: PathLike, solvers: Sequence[str] | None, tell: Callable[[str], object], trust_code: bool, **execution: Any
) -> Comparison:
    """Make each current run of the study again, with its own limits and seed. `tell` gets a line for each difference.

    `solvers` chooses some of its backends. Code that the study holds is loaded only with `trust_code`. The other
    arguments are those of `Execution`.
    """
    with Reader(study) as store:
        original = store.load(superseded=False).select(solvers)
        recipes = recipes_of(store, original)
    if "out" in execution and Path(execution["out"]).resolve() == store.path.parent.resolve():
        raise InputError("--out is the study itself, whose runs would only be reused; choose another folder")
    if not (runs := [run for run in original.runs if run.result.solver in recipes]):
        raise StudyError(f"{store.path}: the study holds no finished run")
    if not trust_code:
        _refuse_stored_code(recipes, os.fspath(study))
        recipes = {title: recipe.without_trust() for title, recipe in recipes.items()}
    jobs = execution.setdefault("jobs", max(run.jobs or 1 for run in runs))
    before = set[tuple[object, ...]]()

    def plan(supervisor: Supervisor) -> list[Slot]:
        loaded_backends = _rejoined({title: _loaded(title, recipe, supervisor) for title, recipe in recipes.items()})
        changes = list(dict.fromkeys(_changes(runs, loaded_backends, recipes, jobs, "scheduler" not in execution)))
        for change in changes or ["the machine, the versions and the backends' code are those of the original"]:
            tell(change)
        before.update(_outcome(run, loaded_backends[run.result.solver].title) for run in runs)
        return [
            Slot(original.instances[r.instance], loaded_backends[r.result.solver], r.settings, r.memory_limit)
            for r in runs
        ]

    repeated = run_study(list(original.instances.values()), plan, known_in(original), Execution(**execution))
    same = sum(_outcome(run, run.result.solver) in before for run in repeated.runs)
    tell(f"{same} of {counted(len(repeated.runs), 'run')} ended with the same status and span as in the original")
    return repeated


def _refuse_stored_code(recipes: Mapping[str, Recipe], study: str) -> None:
    if titles := [quoted(title) for title, recipe in recipes.items() if recipe.needs_trust]:
        raise InputError(
            f"repeating {', '.join(titles)} would run code or commands that the study holds. Read them with "
            f"`cdgp compare --again {shlex.quote(study)} --show-code`. Then add --trust-code, or choose other backends "
            "with --solvers",
            study,
        )


def known_in(study: Comparison) -> KnownValues:
    return KnownValues(dict(study.known), dict(study.known_bounds), dict(study.known_sources))


def _outcome(run: RunRecord, title: str) -> tuple[object, ...]:
    return run.instance, title, run.settings.seed, run.result.status, value_in_time(run)


def _loaded(title: str, recipe: Recipe, supervisor: Supervisor) -> LoadedBackend:
    (package, folder, _), options = recipe.backend, dict(recipe.options)
    if package.pickled is None and not package.files:
        check_exists(package.name)
    if names_files(package.name, options) and folder != os.getcwd() and os.path.isdir(folder):
        options["cwd"] = os.path.join(folder, str(options.get("cwd", "")))
    loaded = LoadedBackend.of(Backend(package.name, options), supervisor, with_fingerprint=True, package=package)
    return replace(loaded, title=title)


def _rejoined(loaded_backends: Mapping[str, LoadedBackend]) -> dict[str, LoadedBackend]:
    """Give an earlier version its plain title back if the present code runs in its place, as with a built-in one."""
    joined = {}
    for title, own in loaded_backends.items():
        plain = _EARLIER.sub("", title)
        latest = loaded_backends.get(plain, own)
        is_same = (own.description.fingerprint, own.options) == (latest.description.fingerprint, latest.options)
        joined[title] = replace(own, title=plain) if is_same else own
    return joined


def machine_changes(run: RunRecord) -> Iterator[str]:
    """Say how this machine differs from that of a stored run."""
    for key, what in _MACHINE.items() if run.environment else ():
        if (then := run.environment["machine"].get(key)) != (current := machine()[key]):
            shown = [f"{size / 2**30:.1f} GiB" for size in (then, current)] if key == "memory" else [then, current]
            yield f"the {what} was {shown[0]}, and is {shown[1]} now"


def _changes(
    runs: Sequence[RunRecord],
    loaded_backends: Mapping[str, LoadedBackend],
    recipes: Mapping[str, Recipe],
    jobs: int,
    is_local: bool,
) -> Iterator[str]:
    for run in runs:
        now = environment(tuple(loaded_backends[run.result.solver].description.libraries))
        yield from (f"differs: {change}" for change in machine_changes(run) if is_local)
        for library, then in run.environment.get("versions", {}).items():
            if (current := now["versions"].get(library, then)) != then:
                yield f"differs: {library} was {then}, and is {current or 'not installed'} now"
        if is_local and run.jobs not in (None, jobs):
            yield f"differs: the original made {counted(run.jobs or 1, 'run')} at a time, and this makes {jobs}"
    for title, (backend, _) in recipes.items():
        if not backend.fingerprint:
            yield f"unknown: the study does not say which code {title} had"
        elif loaded_backends[title].description.fingerprint != backend.fingerprint:
            yield f"differs: the code that {title} depends on has changed"
