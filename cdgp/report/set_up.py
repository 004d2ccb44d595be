"""The set-up of a study as a paragraph for a paper, and the command that repeats the study."""

import shlex
from collections.abc import Iterable, Iterator

from cdgp.errors import counted
from cdgp.report.wording import joined
from cdgp.studies.comparison import Comparison
from cdgp.studies.significance import LEVEL
from cdgp.studies.timing import allowance
from cdgp.suites.catalog import SOURCES_APART

_MOST_LISTED = 6


def set_up(comparison: Comparison) -> str:
    return " ".join(_sentences(comparison))


def repeating_command(comparison: Comparison) -> str | None:
    """Return the command, to be run in the folder of the stored file, or None if the runs are not stored."""
    if comparison.study is None:
        return None
    part = ["--solvers", ",".join(comparison.solvers)] if comparison.witnesses else []
    return shlex.join(["cdgp", "compare", "--again", comparison.study.name, *part, "--out", "repeated"])


def _either(values: Iterable[object]) -> str:
    return joined(list(dict.fromkeys(map(str, values))), _MOST_LISTED, "or")


def _sentences(comparison: Comparison) -> Iterator[str]:
    runs, instances = comparison.runs, comparison.instances.values()
    fewest, most = min(item.n for item in instances), max(item.n for item in instances)
    sizes = counted(most, "vertex") if fewest == most else f"{fewest} to {most} vertices"
    seeds = len({run.settings.seed for run in runs})
    yield (
        f"We ran {counted(len(comparison.solvers), 'method')} on {counted(len(instances), 'instance')} with {sizes}, "
        f"using {counted(seeds, 'seed')}, for {counted(len(runs), 'run')} in all."
    )
    limits = sorted({run.settings.time_limit for run in runs})
    memory = _either(f"{r.memory_limit >> 20} MiB of memory" if r.memory_limit else "no memory limit" for r in runs)
    yield (
        f"Each run had {_either(counted(run.settings.threads, 'thread') for run in runs)}, {memory} and a wall-time "
        f"limit of {_either(f'{limit:g} s' for limit in limits)}, which covers building the model but not imports or "
        f"compilation. Colorings and proofs count if they came within the limit, with "
        f"{_either(f'{allowance(limit):g} s' for limit in limits)} allowed for handing them over."
    )
    if targets := {run.settings.target for run in runs if run.settings.target is not None}:
        target = f"a value of {min(targets)}" if len(targets) == 1 else "the target of its instance"
        yield f"A run ended as soon as its method reached {target}."
    machines = [run.environment["machine"] for run in runs if run.environment and run.peak_memory]
    if described := _either(
        f"{own['cpu']} ({counted(own['cores'], 'usable core')}, {own['memory'] / 2**30:.0f} GiB, {own['system']})"
        for own in machines
    ):
        jobs = _either(run.jobs for run in runs if run.jobs is not None)
        yield f"The runs were made{f' {jobs} at a time' if jobs else ''} on {described}."
    versions = (f"{name} {own}" for run in runs for name, own in run.environment.get("versions", {}).items() if own)
    if software := joined(list(dict.fromkeys(versions))):
        yield f"The software was {software}."
    yield "Every coloring was checked by an independent verifier."
    if sources := [source for name, source in comparison.known_sources.items() if name in comparison.instances]:
        credited = dict.fromkeys(part for source in sources for part in source.split(SOURCES_APART))
        yield f"The claims were checked against known values from {joined(list(credited), _MOST_LISTED)}."
    if started := [
        run.result.solver for run in runs if any(i.found_by == "greedy" for i in run.result.incumbents or ())
    ]:
        yield f"A greedy coloring was the first incumbent of {joined(list(dict.fromkeys(started)), _MOST_LISTED)}."
    if comparison.significance():
        friedman = ", after Friedman's test" if len(comparison.solvers) > 2 else ""
        yield (
            f"Methods were compared in pairs by the two-sided Wilcoxon signed-rank test over the instances{friedman}, "
            f"with seeds averaged first and Holm's correction at a level of {LEVEL}."
        )
