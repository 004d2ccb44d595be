"""Add backends to a stored study, under the conditions of its runs, without repeating any of those."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from cdgp.errors import InputError, StudyError, quoted
from cdgp.io.output import PathLike
from cdgp.run.registry import SolverLike
from cdgp.run.run import Settings
from cdgp.studies.comparison import Comparison
from cdgp.studies.database import FILE_NAME
from cdgp.studies.lineup import Lineup
from cdgp.studies.loading import Reader
from cdgp.studies.repeat import known_in, machine_changes
from cdgp.studies.running import Execution, Slot, run_study
from cdgp.workers.supervisor import Supervisor


def extend(
    study: PathLike, solvers: Iterable[SolverLike], tell: Callable[[str], object], **execution: Any
) -> Comparison:
    """Run these backends on each instance with each seed of the study, and return the whole study.

    `tell` gets a line for each way in which this machine differs from that of the stored runs.
    """
    with Reader(study) as store:
        original, path = store.load(superseded=False, lean=True), store.path
        keys = {item.name: key for key, item in store.instances().current.items()}
    if path.name != FILE_NAME:
        raise StudyError(f"{path}: to add to this study, put it in a folder of its own as {FILE_NAME}")
    conditions: dict[tuple[str, int], tuple[Settings, int | None]] = {}
    for run in original.runs:
        own = replace(run.settings, options={}), run.memory_limit
        if run.result.solver != "certifier" and conditions.setdefault((run.instance, run.settings.seed), own) != own:
            raise InputError(
                f"its runs on {quoted(run.instance)} had different limits, so no limit is fair", str(study)
            )
    if not conditions:
        raise StudyError(f"{study}: the study has no runs to compare with")
    lineup = Lineup(solvers)
    if "scheduler" not in execution:
        for change in dict.fromkeys(change for run in original.runs for change in machine_changes(run)):
            tell(f"warning: the new times may not be comparable, since {change}")

    def plan(supervisor: Supervisor) -> list[Slot]:
        loaded_backends = lineup.load(supervisor, with_fingerprints=True)
        return [
            Slot(original.instances[name], loaded, settings, memory_limit)
            for (name, _), (settings, memory_limit) in conditions.items()
            for loaded in loaded_backends
        ]

    how = Execution(out=path.parent, stored_keys=keys, **execution)
    added = run_study(list(original.instances.values()), plan, known_in(original), how)
    with Reader(path) as store:
        whole = store.load(superseded=False)
    return replace(whole, reused=len(whole.runs) - len(added.runs) + added.reused, interrupted=added.interrupted)
