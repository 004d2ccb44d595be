"""The runs of a comparison, and what follows from them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, product
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from cdgp.checks.crosscheck import Bounds, Finding, RunRecord, Verdict, contradictions_among, cross_check
from cdgp.errors import counted, notify
from cdgp.io.solutions import Solution
from cdgp.problem.instance import Instance
from cdgp.run.registry import VIRTUAL_BEST
from cdgp.run.result import Status
from cdgp.studies import documents, frames
from cdgp.studies.assurance import Assurance, assurance_of, claim_behind
from cdgp.studies.fairness import inequalities
from cdgp.studies.names import chosen, natural_order
from cdgp.studies.quality import Tally, primal_gap, tally
from cdgp.studies.scores import FINDING, PROVING, Score, ranked, score, target_penalty
from cdgp.studies.significance import Difference, differences
from cdgp.studies.timing import earned_value, has_late_proof, seconds_to_proof

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Comparison:
    """The runs of several backends on several instances, and all that follows from them.

    `compare` and `load_study` return one.

    Attributes
    ----------
    instances : mapping of str to Instance
        The instances, by name.
    runs : tuple of RunRecord
        The runs.
    known : mapping of str to int or Status
        Known optima, or infeasibility, by instance name.
    reused : int
        How many of the runs came from the store.
    interrupted : bool
        Whether Ctrl-C ended the comparison early.
    known_bounds : mapping of str to Bounds
        Known bounds by instance name, where no optimum is known.
    witnesses : tuple of RunRecord
        The runs that `select` has left out. They still count in the cross-check.
    certified : mapping of str to int or Status
        The lower bounds, or infeasibility, whose certificates the checker has accepted, by instance name.
    study : pathlib.Path or None
        The file in which the runs are stored, if they are.
    known_sources : mapping of str to str
        Who stands behind each known value that came from the catalog of suites, by instance name.
    false_claims_elsewhere : tuple of Finding
        What the same backends got wrong in runs that are left out here, by `select` or in the rest of a stored study.
    """

    instances: Mapping[str, Instance]
    runs: tuple[RunRecord, ...]
    known: Mapping[str, int | Status] = field(default_factory=dict)
    reused: int = 0
    interrupted: bool = False
    known_bounds: Mapping[str, Bounds] = field(default_factory=dict)
    witnesses: tuple[RunRecord, ...] = ()
    certified: Mapping[str, int | Status] = field(default_factory=dict)
    study: Path | None = field(default=None, compare=False)
    known_sources: Mapping[str, str] = field(default_factory=dict)
    false_claims_elsewhere: tuple[Finding, ...] = ()

    @cached_property
    def solvers(self) -> tuple[str, ...]:
        """The titles of the backends, in the order in which they were given."""
        return tuple(dict.fromkeys(run.result.solver for run in self.runs))

    @cached_property
    def _runs_on(self) -> dict[str, list[RunRecord]]:
        runs: dict[str, list[RunRecord]] = {name: [] for name in self.instances}
        for run in (*self.runs, *self.witnesses):
            runs.setdefault(run.instance, []).append(run)
        return runs

    def _published(self, name: str) -> tuple[int | Status | None, Bounds | None, str | None]:
        return self.known.get(name), self.known_bounds.get(name), self.known_sources.get(name)

    @cached_property
    def discredited(self) -> dict[str, Finding]:
        """The backends that have made a false claim, each with the first one. No claim of theirs settles anything."""
        findings = (
            f for name, runs in self._runs_on.items() for f in contradictions_among(runs, *self._published(name))
        )
        first: dict[str, Finding] = {}
        for finding in chain(findings, self.false_claims_elsewhere):
            if finding is not None and finding.is_false_claim:
                first.setdefault(finding.solver, finding)
        return first

    def _credible_runs_on(self, name: str) -> list[RunRecord]:
        return [run for run in self._runs_on[name] if run.result.solver not in self.discredited]

    @cached_property
    def assurances(self) -> dict[str, Assurance | None]:
        """How far each instance's optimum or infeasibility can be trusted, by name. It is None for an open instance."""
        return {
            name: assurance_of(verdict, self._credible_runs_on(name), self.certified.get(name))
            for name, verdict in self.verdicts.items()
        }

    def _uncertified_claims(self) -> list[tuple[Instance, Solution]]:
        claims = [
            (item, claim_behind(item, self.verdicts[name], self._runs_on[name], self.discredited))
            for name, item in self.instances.items()
        ]
        return [
            (item, claim)
            for item, claim in claims
            if claim
            and self.certified.get(item.name) != (claim.status if claim.lower_bound is None else claim.lower_bound)
        ]

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        """The outcome of the cross-check on each instance, by name."""
        return {
            name: cross_check(item, self._runs_on[name], *self._published(name), self.discredited)
            for name, item in self.instances.items()
        }

    @cached_property
    def contradictions(self) -> list[Finding]:
        """The invalid colorings, and the claims that a verified coloring or a published value disproves."""
        return [finding for verdict in self.verdicts.values() for finding in self._own(verdict.contradictions)]

    @cached_property
    def misses(self) -> list[Finding]:
        """The inexact searches that finished above the optimum, or without a coloring where one exists."""
        return [finding for verdict in self.verdicts.values() for finding in self._own(verdict.misses)]

    @cached_property
    def improvements(self) -> list[Finding]:
        """The best coloring on each instance if it beats a known bound, and lower bounds that beat the catalog's."""
        return [finding for verdict in self.verdicts.values() for finding in self._own(verdict.improvements)]

    def _own(self, findings: Sequence[Finding]) -> list[Finding]:
        return [finding for finding in findings if finding.solver in self.solvers]

    @property
    def failures(self) -> list[RunRecord]:
        """The runs that ended with the status ``error``."""
        return [run for run in self.runs if run.result.status is Status.ERROR]

    @cached_property
    def _findings(self) -> dict[tuple[str, str, int], str]:
        kinds = (("miss", self.misses), ("contradiction", self.contradictions))
        return {(f.instance, f.solver, f.seed): kind for kind, findings in kinds for f in findings}

    def finding_of(self, run: RunRecord) -> str:
        """Say what the cross-check holds against a run.

        Parameters
        ----------
        run : RunRecord
            One of `runs`.

        Returns
        -------
        str
            Either "contradiction", "miss" or the empty string.
        """
        return self._findings.get((run.instance, run.result.solver, run.settings.seed), "")

    def proof_seconds(self, run: RunRecord) -> float | None:
        """Return the time that a run took to settle its instance.

        Parameters
        ----------
        run : RunRecord
            One of `runs`.

        Returns
        -------
        float or None
            The seconds, or None unless the run has a proof that came in time and its backend is not `discredited`.
        """
        is_void = run.result.solver in self.discredited or has_late_proof(run)
        return None if is_void else seconds_to_proof(run)

    @cached_property
    def best_known(self) -> dict[str, int | None]:
        """The smallest value that is published or was found, by instance name. Under ``eq`` it is None."""
        best: dict[str, int | None] = {}
        for name, item in self.instances.items():
            spans = self.verdicts[name].value, self.known.get(name), self.known_bounds.get(name, Bounds()).upper
            best[name] = min((s for s in spans if isinstance(s, int) and item.problem != "eq"), default=None)
        return best

    @cached_property
    def _groups(self) -> dict[tuple[str, str], list[RunRecord]]:
        """The runs by instance and backend, the instances in natural order."""
        groups = defaultdict(list)
        for run in self.runs:
            groups[run.instance, run.result.solver].append(run)
        names = sorted(self.instances, key=natural_order)
        return {key: groups[key] for key in product(names, self.solvers) if key in groups}

    @cached_property
    def tallies(self) -> list[Tally]:
        """A summary of the runs of each backend on each instance."""
        return list(map(self._tally, self._groups.values()))

    def _tally(self, runs: Sequence[RunRecord]) -> Tally:
        is_trusted = [run.result.solver not in self.discredited for run in runs]
        return tally(runs, self.best_known[runs[0].instance], list(map(self.proof_seconds, runs)), is_trusted)

    def table(self) -> pd.DataFrame:
        """Return `tallies` as the table that papers print.

        Returns
        -------
        pandas.DataFrame
            A row for each instance and backend, with the attributes of `Tally` as its columns.
        """
        return frames.frame_of(self.tallies, Tally)

    @cached_property
    def warnings(self) -> list[str]:
        """Sentences on whatever was unequal among the runs, and so makes the ranking doubtful."""
        return inequalities(self.runs)

    def scores_on(self, instances: Collection[str]) -> list[Score]:
        """Rank the backends on some of the instances.

        Parameters
        ----------
        instances : collection of str
            The names of the instances.

        Returns
        -------
        list of Score
            The best backend comes first. Those that are `discredited` come last, and have no rank.
        """
        runs: dict[str, list[RunRecord]] = defaultdict(list)
        tallies: dict[str, list[Tally]] = defaultdict(list)
        for own, group in zip(self.tallies, self._groups.values(), strict=True):
            if own.instance in instances:
                runs[own.solver] += group
                tallies[own.solver].append(own)
        wrong, missed = (
            Counter(f.solver for f in findings if f.instance in instances)
            for findings in (self.contradictions, self.misses)
        )
        scores = [
            score(group, list(map(self.proof_seconds, group)), tallies[solver], wrong[solver], missed[solver])
            for solver, group in runs.items()
        ]
        judged = [replace(s, discredited=s.solver in self.discredited, has_targets=self._has_targets) for s in scores]
        return ranked(judged, self.contest, self._heuristics)

    @cached_property
    def _has_targets(self) -> bool:
        return any(run.settings.target is not None for run in self.runs)

    @cached_property
    def _provers(self) -> set[str]:
        """The backends that have a proof, a lower bound or a model."""
        return {t.solver for t in self.tallies if t.proven or t.lower_bound is not None or t.model_constraints}

    @cached_property
    def _heuristics(self) -> set[str]:
        return {t.solver for t in self.tallies if t.colored} - self._provers - self.discredited.keys()

    @cached_property
    def contest(self) -> str:
        """What ranks the backends: "finding" with a heuristic among them or with targets, and else "proving"."""
        has_values = any(value is not None for value in self.best_known.values())
        return FINDING if has_values and (self._heuristics or self._has_targets) else PROVING

    @cached_property
    def scores(self) -> list[Score]:
        """The score of each backend on all instances, the best first."""
        return self.scores_on(self.instances)

    @property
    def _ranked(self) -> list[Score]:
        return [own for own in self.scores if own.rank is not None]

    def ranking(self) -> list[Score]:
        """Rank the backends in `contest`: by the gap of their colorings, or by their share of proofs, and then by time.

        Returns
        -------
        list of Score
            The best backend comes first. Those that are `discredited` come last, and have no rank.

        Warns
        -----
        Notice
            For each of `warnings`.
        """
        for warning in self.warnings:
            notify(warning)
        return list(self.scores)

    def ranking_frame(self) -> pd.DataFrame:
        """Return `ranking` as a data frame.

        Returns
        -------
        pandas.DataFrame
            A row for each backend, the best first, with the attributes of `Score` as its columns.
        """
        return frames.frame_of(self.ranking(), Score)

    @cached_property
    def virtual_best(self) -> Score | None:
        """The score of an oracle that picks the best ranked backend for each instance and seed.

        The best run is the one with the earliest proof, or else the one with the smallest span. It is None without
        runs to pick from.
        """

        def merit(run: RunRecord) -> tuple[float, ...]:
            seconds, span = self.proof_seconds(run), earned_value(run)
            return (
                math.inf if seconds is None else seconds,
                math.inf if span is None else span,
                bool(self.finding_of(run)),
            )

        by_seed: dict[str, dict[int, RunRecord]] = defaultdict(dict)
        for run in (run for run in self.runs if run.result.solver not in self.discredited):
            rivals = by_seed[run.instance]
            rivals[run.settings.seed] = min(rivals.get(run.settings.seed, run), run, key=merit)
        if not (picked := [run for rivals in by_seed.values() for run in rivals.values()]):
            return None
        tallies = [self._tally(list(rivals.values())) for rivals in by_seed.values()]
        findings = Counter(map(self.finding_of, picked))
        own = score(picked, list(map(self.proof_seconds, picked)), tallies, findings["contradiction"], findings["miss"])
        # The picks are not the best by the primal integral, or the time to target, so theirs would be no bound.
        return replace(own, solver=VIRTUAL_BEST, primal_integral=None, target_par2=None, contest=self.contest)

    def significance(self) -> list[Difference]:
        """Test each pair of ranked backends for a difference in the gap, in PAR-2, and in the time to any targets.

        Returns
        -------
        list of Difference
            It is empty if the backends do not differ, or have fewer than six instances in common.
        """
        return list(self._differences)

    def significance_frame(self) -> pd.DataFrame:
        """Return `significance` as a data frame.

        Returns
        -------
        pandas.DataFrame
            A row for each measure and pair of backends, with the attributes of `Difference` as its columns.
        """
        return frames.frame_of(self._differences, Difference)

    @cached_property
    def _measures(self) -> dict[str, dict[str, dict[str, float]]]:
        """The values that the tests compare, by measure, backend and instance. Seeds are averaged."""
        measures = ["gap", *["par2"] * any(own.proven for own in self.scores), *["target"] * self._has_targets]
        values: dict[str, dict[str, dict[str, float]]] = {
            measure: {own.solver: {} for own in self._ranked} for measure in ("gap", "par2", "target")
        }
        for (name, solver), runs in self._groups.items():
            if solver in self.discredited:
                continue
            if (best := self.best_known[name]) is not None:
                values["gap"][solver][name] = fmean(primal_gap(earned_value(run), best) for run in runs)
                values["target"][solver][name] = fmean(target_penalty(run, best) for run in runs)
            proofs = zip(map(self.proof_seconds, runs), runs, strict=True)
            values["par2"][solver][name] = fmean(2 * run.settings.time_limit if s is None else s for s, run in proofs)
        return {measure: values[measure] for measure in measures}

    @cached_property
    def _differences(self) -> list[Difference]:
        return [test for measure, values in self._measures.items() for test in differences(measure, values)]

    def select(self, solvers: Sequence[str] | None = None, instances: Sequence[str] | None = None) -> Comparison:
        """Return a part of the comparison. The runs that are left out still count in the cross-check.

        Parameters
        ----------
        solvers, instances : sequence of str, optional
            Names, or patterns such as ``"GEOM*"``. By default all are kept.

        Returns
        -------
        Comparison

        Raises
        ------
        InputError
            If a name or a pattern matches nothing.
        """
        names = chosen(instances, self.instances, "instance") if instances else self.instances.keys()
        titles = chosen(solvers, self.solvers, "backend") if solvers else set(self.solvers)
        kept = [run for run in self.runs if run.instance in names]
        return replace(
            self,
            instances={name: item for name, item in self.instances.items() if name in names},
            runs=tuple(run for run in kept if run.result.solver in titles),
            witnesses=(*self.witnesses, *(run for run in kept if run.result.solver not in titles)),
            false_claims_elsewhere=tuple(self.discredited.values()),
        )

    def rows(self) -> list[dict[str, Any]]:
        """Return the runs as flat records, without needing pandas.

        Returns
        -------
        list of dict
            A record for each run. The backend's options and its own counters follow the fixed keys.
        """
        return frames.rows_of(self.runs, self.instances, self.proof_seconds, self.finding_of, self.best_known)

    def to_frame(self) -> pd.DataFrame:
        """Return the runs as a data frame.

        Returns
        -------
        pandas.DataFrame
            A row for each run, with the columns of `rows`.
        """
        return frames.run_frame(self.rows())

    def to_json(self) -> dict[str, Any]:
        """Return the document that ``cdgp compare --json`` prints.

        Returns
        -------
        dict
            The runs, findings, verdicts, ranking and tests, as plain data.
        """
        return documents.as_json(self)

    def __repr__(self) -> str:
        return (
            f"Comparison({counted(len(self.instances), 'instance')}, {counted(len(self.solvers), 'solver')}, "
            f"{counted(len(self.runs), 'run')}, "
            f"{counted(len(self.contradictions), 'contradiction')}, {counted(len(self.misses), 'miss')})"
        )

    def _repr_html_(self) -> str:
        return documents.as_html(self)
