"""The backend that writes certificates. It is no solver to choose: `cdgp.certify` runs it."""

import time
from collections.abc import Mapping
from contextlib import closing, suppress
from typing import Any

import numpy as np

from cdgp.certificates.direct import check_tree
from cdgp.certificates.file import Flaw, Writer
from cdgp.instance import Instance, IntArray, Problem
from cdgp.run import Run, RunStopped, Settings
from cdgp.solver import Solver
from cdgp.solvers.exact.bpb_exact import BpbExact
from cdgp.solvers.exact.proving import tuning
from cdgp.solvers.exact.proving.task import Colorable, Prover, Refutation, Task

_LARGEST_TREE = 8192


class Certifier(Solver):
    """Options: `path`; `lower_bound`, or None for infeasibility; `evidence`, vertex numbers or None; and `copies`,
    which says that each label is a pair of a vertex and the number of one of its colors."""

    name = "certifier"
    libraries = ("numba",)

    def check_options(self, options: Mapping[str, Any]) -> None:
        if options.keys() != {"path", "lower_bound", "evidence", "copies"}:
            super().check_options(options or {"none": None})

    def warm_up(self, instance: Instance) -> None:
        BpbExact().warm_up(instance)
        if instance.problem.is_equality:
            import cdgp.solvers.exact.proving.equality
        else:
            import cdgp.solvers.exact.proving.learning  # noqa: F401
            from cdgp.solvers.exact.bandwidth.solve import lane_types
            from cdgp.solvers.exact.proving import layers

            for dtype in lane_types(instance):
                layers.kernels(dtype)

    def solve(self, instance: Instance, run: Run) -> None:
        bound, evidence = run.options["lower_bound"], run.options["evidence"]
        task = Task(instance, np.array(evidence or (), np.int64), bound, run)
        found = Refutation(np.zeros(1, np.int64), {"rule": "tree"}) if bound is not None and bound <= 1 else None
        with suppress(Colorable):
            found = found or (_refute(task) if evidence else None)
        if found is None and (vertices := _find_evidence(instance, bound, run)) is not None:
            try:
                found = _refute(task._replace(vertices=vertices))
            except Colorable:
                raise RuntimeError("the subgraph that should force the bound has a coloring below it") from None
        if found is not None:
            _write(found, task)
            run.stats["rule"] = found.claim["rule"]


def _find_evidence(instance: Instance, bound: int | None, run: Run) -> IntArray | None:
    """Solve until the bound is reached. A coloring that disproves it is reported, and gives None."""
    # Under eq no bounds are kept.
    posed = instance.with_problem(Problem.MINEQ) if instance.problem is Problem.EQ and bound is not None else instance

    def watch(point: Any, colors: list[int] | None) -> None:
        if colors is not None and (bound is None or point.span < bound):
            run.report_coloring(colors)
            inner.stop()
        elif bound is not None and (point.lower_bound or 0) >= bound:
            inner.stop()

    inner = Run(posed, Settings(max(run.remaining, 1e-9), run.threads, run.seed), watch)
    run.on_stop(inner.stop)
    with suppress(RunStopped):
        BpbExact().solve(posed, inner)
    found = inner._findings
    if run.span is None and found.evidence and (found.infeasible or 0 < (bound or 0) <= (found.lower_bound or 0)):
        return np.array(found.evidence[1], np.int64)
    run.should_stop()
    return None


def _refute(task: Task) -> Refutation | None:
    graph = task.graph()
    if graph.n <= _LARGEST_TREE and 2 * len(graph.edges) == graph.n * (graph.n - 1):
        with suppress(Flaw):
            check_tree(graph)
            return Refutation(task.vertices, {"rule": "tree"})
    if task.instance.problem.is_equality:
        from cdgp.solvers.exact.proving.equality import prove_equality

        return _first_to_finish({prove_equality(task): 1.0}, task.run)
    from cdgp.solvers.exact.bandwidth.learning import fits
    from cdgp.solvers.exact.proving.layers import prove_by_layers
    from cdgp.solvers.exact.proving.learning import prove_by_learning, prove_by_orientation

    is_core = graph.n <= tuning.SMALL_CORE and graph.edges[:, 2].max(initial=0) > 1
    is_wide = not fits(graph.n, graph.span) and not is_core
    shares = {
        prove_by_layers(task): tuning.LIKELY_SHARE if is_core or task.run.options["copies"] else tuning.UNLIKELY_SHARE,
        prove_by_learning(task): tuning.LEARNING_SHARE_ON_A_CORE if is_core else tuning.LIKELY_SHARE,
        prove_by_orientation(task): tuning.LIKELY_SHARE if is_wide else tuning.LEARNING_SHARE_ON_A_CORE,
    }
    return _first_to_finish(shares, task.run)


def _first_to_finish(shares: dict[Prover, float], run: Run) -> Refutation | None:
    spent = dict.fromkeys(shares, 0.0)
    while spent:
        run.check()
        prover, began = min(spent, key=spent.__getitem__), time.perf_counter()
        try:
            next(prover)
            spent[prover] += (time.perf_counter() - began) / shares[prover]
        except StopIteration as end:
            if isinstance(end.value, Refutation):
                return end.value
            del spent[prover]
    return None


def _write(found: Refutation, task: Task) -> None:
    labels: list[Any] = [task.instance.labels[v] for v in found.vertices.tolist()]
    texts = [str(label[0] if task.run.options["copies"] else label) for label in labels]
    claim = {"infeasible": True} if task.bound is None else {"lower_bound": task.bound}
    try:
        with closing(Writer(task.run.options["path"], {**claim, **found.claim, "vertices": texts})) as writer:
            for step in found.steps:
                task.run.check()
                writer.numbers(step)
    except OSError as error:
        task.run.stats["unwritable"] = error.strerror or str(error)
