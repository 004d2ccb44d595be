"""Compare backends on instances, and open a stored comparison."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, Literal

from cdgp.errors import InputError, quoted
from cdgp.io import calma
from cdgp.io.graph_streams import holds_graphs, read_graphs
from cdgp.io.output import PathLike
from cdgp.io.reading import read
from cdgp.limits import DEFAULT_TIME_LIMIT
from cdgp.problem.instance import Instance
from cdgp.run.registry import DEFAULT, SolverLike
from cdgp.run.run import Settings
from cdgp.studies.comparison import Comparison
from cdgp.studies.known import Known, match_known
from cdgp.studies.lineup import Lineup
from cdgp.studies.loading import Reader
from cdgp.studies.running import Execution, Slot, run_study
from cdgp.suites.loading import suite
from cdgp.suites.naming import names_a_suite
from cdgp.workers.backends import memory_bytes, numbered
from cdgp.workers.supervisor import Supervisor


def compare(
    instances: Iterable[Instance | PathLike] | Instance | PathLike,
    solvers: Iterable[SolverLike] | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int = 1,
    seed: int = 0,
    seeds: Sequence[int] | None = None,
    jobs: int = 1,
    memory_limit: int | str | None = None,
    out: PathLike | None = None,
    known: Known | None = None,
    scheduler: str | None = None,
    worker_timeout: float | None = None,
    retry_failed: bool = False,
    rerun: Sequence[str] = (),
    certify: bool = False,
    max_color: int | None = None,
    minimize: str | None = None,
    target: int | Literal["known"] | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Comparison:
    """Run every backend on every instance in supervised worker processes, and cross-check the results.

    A backend that crashes, hangs or runs out of memory costs only that run. After Ctrl-C, the comparison so far comes
    back and is marked as interrupted.

    Parameters
    ----------
    instances : iterable of Instance or path-like
        The instances, files to `read` them from, files of many graphs, or suites such as "suite:geom". Instances that
        share a name are told apart as "name #2" and so on.
    solvers : iterable, optional
        The backends, each in any form that `solve` takes, or groups such as "all" and "heuristics". The group
        "default" takes part if none are given. A list of values in the brackets, as in
        ``"cpsat[symmetry_level=[0,2]]"``, stands for a backend with each.
    time_limit : float, default 60
        The limit on the wall time of each run, in seconds.
    threads : int, default 1
        The number of threads of each run.
    seed : int, default 0
        The seed of every run, unless `seeds` is given.
    seeds : sequence of int, optional
        Each backend runs once for each of these seeds.
    jobs : int, default 1
        The number of runs at a time. Each gets cores of its own, if there are enough.
    memory_limit : int or str, optional
        The limit on the memory of each run, in MiB or as text such as "2G".
    out : str or path-like, optional
        A folder in which each run is stored as it finishes. A later call runs only what is missing there.
    known : mapping, str or path-like, optional
        Published optima by instance name, or a table of optima and bounds, to check the claims against. An instance
        that has the content of one in the catalog of suites also gets the catalog's values, and the better ones count.
    scheduler : str, optional
        The address of a Dask scheduler, on whose workers the runs are made.
    worker_timeout : float, optional
        Give up once the cluster has had no worker for so many seconds.
    retry_failed : bool, default False
        Whether to repeat the stored runs that ended in an error.
    rerun : sequence of str, optional
        Names or patterns of backends and instances whose stored runs are repeated.
    certify : bool, default False
        Whether to certify the optimum behind each verdict and miss, in up to ten times the time limit.
    max_color : int, optional
        If given, only colorings within it count. That is another question, so each instance gets a name that says so.
    minimize : {"span", "order", "cost"}, optional
        The objective for all instances, in place of their own. `Instance.posed` puts any other question.
    target : int or "known", optional
        End each run once its backend has found a coloring of this value or less. "known" is the best known value of
        each instance, from `known` or the catalog of suites.
    on_progress : callable, optional
        It is called with the number of runs that are done, and their total.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If a backend is unknown, or a setting, an option or the table of known values is not valid, or if a backend
        has the name of another method.
    StudyError
        If the study cannot be written, or the cluster cannot be used.

    Examples
    --------
    >>> path = cdgp.Instance.from_edges([(1, 2, 2), (2, 3, 1), (3, 4, 2)], name="path")
    >>> comparison = cdgp.compare([path], ["auto", "bpb-prev"], out="study")
    >>> print(comparison.verdicts["path"])
    optimal span 3, proven by auto
    >>> comparison.misses[0].message
    'finished at span 4, above the optimum 3'
    >>> cdgp.load_study("study")
    Comparison(1 instance, 2 solvers, 2 runs, 0 contradictions, 1 miss)
    """
    named = _with_unique_names([item for given in _listed(instances) for item in _as_instances(given, minimize)])
    if max_color is not None:
        named = [
            replace(item.posed(max_color=max_color), name=f"{item.name} (max color {max_color})") for item in named
        ]
    if not isinstance(seeds, Iterable | None) or isinstance(seeds, str):
        example = seeds if isinstance(seeds, int) else 3
        raise InputError(
            f"`seeds` lists the seeds: write seeds=range({example}) for so many runs, or seed={example} for one"
        )
    all_settings = [Settings(time_limit, threads, s) for s in dict.fromkeys([seed] if seeds is None else seeds)]
    limit = memory_bytes(memory_limit)
    lineup = Lineup(DEFAULT if solvers is None else _listed(solvers))
    if not (named and lineup.backends and all_settings):
        raise InputError("a comparison needs an instance, a solver and a seed")
    execution = Execution(jobs, out, scheduler, worker_timeout, retry_failed, rerun, certify, on_progress)

    values = match_known(known, named)
    targets = (
        values.targets(named) if target == "known" else {item.name: Settings(target=target).target for item in named}
    )

    def plan(supervisor: Supervisor) -> list[Slot]:
        loaded_backends = lineup.load(supervisor, with_fingerprints=out is not None)
        return [
            Slot(item, loaded, replace(settings, target=targets[item.name]), limit)
            for item, loaded, settings in product(named, loaded_backends, all_settings)
        ]

    return run_study(named, plan, values, execution)


def load_study(folder: PathLike, *, superseded: bool = False) -> Comparison:
    """Open a stored study without changing it.

    Parameters
    ----------
    folder : str or path-like
        The folder that was given to `compare` as `out`.
    superseded : bool, default False
        Whether to include the runs that later ones have replaced.

    Returns
    -------
    Comparison
        The latest run of each instance, backend and seed. Each coloring has been verified again.

    Warns
    -----
    Notice
        For each damaged row, which is left out.

    Raises
    ------
    StudyError
        If the folder holds no study, a file that SQLite cannot read, or one from a later release.
    """
    with Reader(folder) as store:
        return store.load(superseded)


def _listed(given: Any) -> list[Any]:
    """Take a single item as a list of one."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _as_instances(given: object, minimize: str | None) -> list[Instance]:
    if isinstance(given, Instance):
        return [given.posed(minimize)]
    if names_a_suite(given):
        return [item.posed(minimize) for item in suite(str(given))]
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"compare takes instances or the paths of their files, not {quoted(given)}")
    if (path := Path(given)).is_dir() and len(calma.sets_in(path)) != 1:
        raise InputError(f"is a folder; list its files, as in sorted(Path({str(path)!r}).glob('*.col'))", str(path))
    if path.suffix.lower() == ".toml":
        raise InputError("is a study file, which the command `cdgp compare` runs", str(path))
    if holds_graphs(path):
        return [item.posed(minimize) for item in read_graphs(path)]
    return [read(path, minimize=minimize)]


def _with_unique_names(instances: list[Instance]) -> list[Instance]:
    names = numbered([item.name.encode(errors="backslashreplace").decode() for item in instances])
    return [
        item if item.name == name else replace(item, name=name) for item, name in zip(instances, names, strict=True)
    ]
