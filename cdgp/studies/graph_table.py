"""A table with a row for each graph of a file, and a comparison of any length that fills it in constant memory."""

import pickle
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import product
from typing import IO, Any

from cdgp.checks.crosscheck import Finding, RunRecord, Verdict, contradictions_among, cross_check
from cdgp.problem.instance import Instance
from cdgp.problem.labeling import labeling_number
from cdgp.run.result import Status, Stop
from cdgp.run.run import Settings
from cdgp.studies.lineup import Lineup
from cdgp.system import cores
from cdgp.workers import executors
from cdgp.workers.jobs import Job
from cdgp.workers.supervisor import Supervisor

FILE_NAME = "graphs.csv"


def graph_row(code: str, instance: Instance, verdict: Verdict, runs: Iterable[RunRecord]) -> dict[str, Any]:
    """Return the row of one graph. Each backend adds its best value, and its time for all seeds."""
    ends = instance.labeling.pairs if instance.labeling else instance.edges[:, :2].tolist()
    degrees = Counter(v for pair in ends for v in pair)
    row = {"graph": instance.name, "graph6": code, "vertices": instance.n, "edges": len(ends)}
    row |= {"max_degree": max(degrees.values(), default=0), "verdict": str(verdict.state)}
    row |= {"lower_bound": verdict.lower_bound, str(instance.objective): verdict.value}
    row |= {"labeling_number": labeling_number(instance, verdict.span)} if instance.labeling else {}
    by_solver = defaultdict(list)
    for run in runs:
        by_solver[run.result.solver].append(run.result)
    for solver, results in by_solver.items():
        row[f"{solver} value"] = min((own.value for own in results if own.value is not None), default=None)
        row[f"{solver} seconds"] = round(sum(own.seconds for own in results), 6)
    return row


@dataclass
class Sweep:
    """The runs wait in a temporary file, since a false claim on the last graph voids that backend's claims on all."""

    discredited: dict[str, Finding] = field(default_factory=dict)
    failures: Counter[str] = field(default_factory=Counter)
    """The runs that failed or were refused, by backend and cause."""
    has_errors: bool = False
    interrupted: bool = False
    count: int = 0
    _spool: IO[bytes] = field(default_factory=tempfile.TemporaryFile)

    def close(self) -> None:
        self._spool.close()

    def run(
        self,
        graphs: Iterable[tuple[str, Instance]],
        lineup: Lineup,
        all_settings: Sequence[Settings],
        memory_limit: int | None,
        jobs: int,
        on_progress: Callable[[int], object],
    ) -> None:
        """Run each backend with each seed on each graph. `on_progress` gets the number of graphs that are done."""
        waiting: dict[int, tuple[str, Instance, dict[int, RunRecord]]] = {}
        with Supervisor(jobs) as supervisor, executors.catching_interrupt(supervisor.interrupted):
            choices = list(product(lineup.load(supervisor, with_fingerprints=False), all_settings))

            def missing() -> Iterator[tuple[tuple[int, int], Job]]:
                for number, (code, instance) in enumerate(graphs):
                    waiting[number] = code, instance, {}
                    for place, (loaded, settings) in enumerate(choices):
                        yield (number, place), replace(loaded.job(instance, settings, memory_limit), is_scored=True)

            shares = cores.shares(jobs, all_settings[0].threads)
            with closing(executors.run_locally(supervisor, missing(), shares)) as outcomes:
                for (number, place), outcome in outcomes:
                    _, instance, runs = waiting[number]
                    runs[place] = RunRecord(instance.name, outcome.result, choices[place][1])
                    while self.count in waiting and len(waiting[self.count][2]) == len(choices):
                        self._keep(*waiting.pop(self.count))
                        on_progress(self.count)
            self.interrupted = supervisor.interrupted.is_set()

    def _keep(self, code: str, instance: Instance, by_place: Mapping[int, RunRecord]) -> None:
        runs = [by_place[place] for place in sorted(by_place)]
        for finding in filter(None, contradictions_among(runs, None, None, None)):
            self.discredited.setdefault(finding.solver, finding)
        for result in (run.result for run in runs):
            self.has_errors |= result.status is Status.ERROR
            if result.status is Status.ERROR or result.stop is Stop.REFUSED:
                self.failures[f"{result.solver} {result.stop}"] += 1
        lean = [replace(run, result=replace(run.result, colors=None, evidence=None, log="", stats={})) for run in runs]
        pickle.dump((code, instance, lean), self._spool)
        self.count += 1

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield the row of each graph that is done, in the order of the file."""
        self._spool.seek(0)
        for _ in range(self.count):
            code, instance, runs = pickle.load(self._spool)
            yield graph_row(code, instance, cross_check(instance, runs, discredited=self.discredited), runs)
