"""What makes the runs of a comparison unequal, and its ranking doubtful."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from cdgp.checks.crosscheck import RunRecord
from cdgp.errors import agreeing, counted

_VALUES_SHOWN = 4
_STARVED_SHARE = 0.8
"""A run that got less than this share of the CPU time that it asked for was slowed by more than a machine's noise."""
_STARVED_SHARE_BY_CPU_TIME = 0.6
"""The same, where only the CPU time is known. That also misses the time spent in waiting for files and programs."""
_SHORTEST_JUDGED = 0.5
"""In seconds. Shorter runs are judged together, since one tick of the scheduler says little."""


def machines_of(runs: Sequence[RunRecord]) -> list[str]:
    """Describe the machines of the runs. A run that never started has the machine of the command, and is left out."""
    machines = (run.environment["machine"] for run in runs if run.environment and run.peak_memory)
    return list(dict.fromkeys(f"{item['host']} ({item['cpu']}, {item['cores']} cores)" for item in machines))


def inequalities(runs: Sequence[RunRecord]) -> list[str]:
    settings = {
        "time limits": (f"{run.settings.time_limit:g} s" for run in runs),
        "thread counts": (str(run.settings.threads) for run in runs),
        "memory limits": (f"{run.memory_limit >> 20} MiB" if run.memory_limit else "none" for run in runs),
        "numbers of jobs at a time": (str(run.jobs) for run in runs if run.jobs is not None),
    }
    found = []
    for what, values in settings.items():
        if len(distinct := list(dict.fromkeys(values))) > 1:
            found.append(f"the runs had different {what} ({', '.join(distinct[:_VALUES_SHOWN])})")
    if len({(run.instance, run.settings.target) for run in runs}) > len({run.instance for run in runs}):
        found.append("the runs on one instance had different targets")
    if (machines := len(machines_of(runs))) > 1:
        found.append(f"the times come from {machines} different machines, so they may not be comparable")
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for run in runs:
        counts[run.result.solver][run.instance] += 1
    if len({frozenset(own) for own in counts.values()}) > 1:
        found.append("the backends ran on different instances, so their means cover different sets")
    elif len({frozenset(own.items()) for own in counts.values()}) > 1:
        found.append("the backends have different numbers of runs on the same instances, which favors the best of many")
    return found + _starvation(runs)


def _starvation(runs: Sequence[RunRecord]) -> list[str]:
    """Warn of the runs that had to share their cores with other work."""
    measured = [run for run in runs if run.result.cpu_seconds is not None and run.result.seconds]
    short = [run for run in measured if run.result.seconds < _SHORTEST_JUDGED]
    groups = [[run] for run in measured if run.result.seconds >= _SHORTEST_JUDGED]
    groups += [short] if sum(run.result.seconds for run in short) >= _SHORTEST_JUDGED else []
    if not (starved := [run for group in groups if _is_starved(group) for run in group]):
        return []
    return [
        f"{len(starved)} of {counted(len(runs), 'run')} {agreeing(len(starved), 'looks', 'look')} starved of CPU time, "
        f"with {_share_of_a_core(starved):.0%} of a core for each thread, which inflates the times; "
        "use fewer jobs or an idle machine"
    ]


def _is_starved(runs: Sequence[RunRecord]) -> bool:
    is_measured = all(run.waiting_seconds is not None for run in runs)
    return _share_of_a_core(runs) < (_STARVED_SHARE if is_measured else _STARVED_SHARE_BY_CPU_TIME)


def _share_of_a_core(runs: Sequence[RunRecord]) -> float:
    """Return the CPU time as a share of what the runs could have used. Time in which they slept does not count."""
    used = wanted = 0.0
    for run in runs:
        cpu, wall, waited = run.result.cpu_seconds or 0.0, run.result.seconds, run.waiting_seconds
        lost = max(0.0, wall - cpu) if waited is None else waited
        # A backend that starts more threads than it was given makes them wait for each other.
        lost = min(lost, max(0.0, wall * run.settings.threads - cpu))
        used, wanted = used + max(cpu, wall - lost), wanted + max(cpu, wall - lost) + lost
    return used / wanted
