"""The best plan and the lower bound of a run under any objective."""

import threading
from collections.abc import Iterable

from cdgp.problem.costs import Plan
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.instance import Instance, Problem
from cdgp.run.run import Run, report_plan
from cdgp.solvers.exact.shared.bounds import Bounds

REPORT_SECONDS, REPORT_PAIR_SECONDS = 3e-4, 1e-6
"""Measured costs of verifying a plan: of a call, and for each arc and each color of a cell."""

NO_PLAN = 2**63 - 1


class ValueBounds(Bounds):
    """`upper` is the value of the best plan, or NO_PLAN. A lower bound of NO_PLAN says that there is none."""

    def __init__(self, instance: Instance, run: Run) -> None:
        super().__init__(0, 1, run)
        self.instance, self.run = instance, run
        copies = sum(instance.demands or (1,) * instance.n) / max(1, instance.n)
        self.report_seconds = REPORT_SECONDS + REPORT_PAIR_SECONDS * instance.m * copies
        self.follow()

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper or (self.upper < NO_PLAN and self.instance.problem is Problem.EQ)

    def follow(self) -> None:
        """Take over what the run has been told, by us or by an engine."""
        (bound, is_infeasible, *_), value = self.run.claims, self.run.value
        with self._lock:
            lower, upper = NO_PLAN if is_infeasible else bound, NO_PLAN if value is None else value
            self._improvements[threading.get_ident()] += lower > self.lower or upper < self.upper
            self.lower, self.upper = max(lower, self.lower), min(upper, self.upper)

    def offer_plan(self, plan: Plan) -> None:
        """Offer a plan that is valid, unless fixed colors clash with each other. Local search does not see those."""
        colors = [own[0] for own in plan] if self.instance.demands is None else list(plan)
        if self.upper < NO_PLAN or verify_in_order(self.instance, colors) is None:
            report_plan(self.run, plan)
            self.follow()

    def prove_value(self, bound: int, kind: str, vertices: Iterable[int], engine: str | None = None) -> None:
        """Claim that these vertices alone allow no smaller value, and name the outside engine that has shown it."""
        if bound > self.lower:
            evidence = kind, list(dict.fromkeys(vertices))
            if bound == NO_PLAN:
                self.run.report_infeasible(evidence)
            else:
                self.run.report_bound(bound, evidence)
            self.run.stats["bound_by"] = engine or "auto"
            self.follow()
