"""The backend that writes certificates. Users cannot choose it as a solver; `cdgp.certify` runs it."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

import numpy as np

from cdgp.certificates.budget import TooLarge
from cdgp.certificates.file import Writer
from cdgp.errors import Refusal
from cdgp.problem.instance import Instance
from cdgp.run.run import Run
from cdgp.run.solver import Solver
from cdgp.solvers.exact.bpb_exact import BpbExact
from cdgp.solvers.exact.proving.choose_prover import refutation_of
from cdgp.solvers.exact.proving.questions import refutation_of_question
from cdgp.solvers.exact.proving.task import Refutation, Task


class Certifier(Solver):
    """Writes a certificate to the option `path`.

    The option `lower_bound` is the claim, or None for infeasibility. If `infeasible` is true beside it, it is the
    span just above the band in which nothing fits. `evidence` lists vertex numbers, and
    `prices` has a price for each of them, or is empty.
    """

    name = "certifier"
    takes_demands = True
    supports = ("relations", "allowed", "blocked", "fixed", "max_color", "forbidden")
    objectives = ("span", "order", "cost")
    libraries = ("numba",)

    def check_options(self, options: Mapping[str, Any]) -> None:
        if options.keys() != {"path", "lower_bound", "infeasible", "evidence", "prices"}:
            super().check_options(options or {"none": None})

    def warm_up(self, instance: Instance) -> None:
        BpbExact().warm_up(instance)
        if instance.features:
            import cdgp.solvers.exact.proving.restricted
        if instance.problem.is_equality and not instance.features:
            import cdgp.solvers.exact.proving.equality
        else:
            import cdgp.solvers.exact.proving.nogoods
            import cdgp.solvers.exact.proving.orders
        if instance.demands is not None:
            import cdgp.solvers.exact.proving.prices  # noqa: F401

    def solve(self, instance: Instance, run: Run) -> None:
        bound, evidence = run.options["lower_bound"], run.options["evidence"]
        prices = {v: price for v, price in zip(evidence, run.options["prices"], strict=False) if price > 0}
        task = Task(instance, np.array(evidence, np.int64), bound, run, prices=prices)
        try:
            if instance.asks_plain_span:
                found = refutation_of(task)
            else:
                found = refutation_of_question(task, run.options["infeasible"])
        except TooLarge as error:
            raise Refusal(error.cause) from None
        if found is not None:
            _write(found, task)
            run.stats["rule"] = found.claim["rule"]


def _write(found: Refutation, task: Task) -> None:
    texts = [str(task.instance.labels[v]) for v in found.vertices.tolist()]
    is_absolute = task.bound is None or "infeasible" in found.claim
    claim = {"infeasible": True} if is_absolute else {"lower_bound": task.bound}
    try:
        with closing(Writer(task.run.options["path"], {**claim, **found.claim, "vertices": texts})) as writer:
            for step in found.steps:
                task.run.check()
                writer.numbers(step)
    except OSError as error:
        task.run.stats["unwritable"] = error.strerror or str(error)
