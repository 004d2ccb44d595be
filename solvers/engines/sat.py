"""The published SAT method: the order encoding, with spans tried downward on one incremental solver."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from cdgp.errors import InputError
from cdgp.instance import Instance
from cdgp.models.cnf import OrderEncoding
from cdgp.run import Run
from cdgp.solvers.engines import sat_search
from cdgp.solvers.engines.modelling import ModelSolver
from cdgp.workers import helpers


class Sat(ModelSolver):
    """The order encoding on incremental CaDiCaL, or on another of PySAT's solvers."""

    name = "sat"
    libraries = ("python-sat",)
    largest_model = 10_000_000
    largest_color = 100_000
    export_suffixes = (".cnf",)

    def warm_up(self, instance: Instance) -> None:
        helpers.prepare(sat_search.load_engines)

    def check_options(self, options: Mapping[str, Any]) -> None:
        if others := options.keys() - {"engine"}:
            raise InputError(f"sat takes no options but `engine`, and got {', '.join(sorted(others))}")
        if "engine" in options:
            sat_search.engine_named(options["engine"])

    def size(self, instance: Instance, max_color: int) -> int:
        return OrderEncoding.size(instance, max_color)

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        run.report_bound(instance.max_distance + 1)
        target = max_color if run.span is None else run.span - 1
        if target == 0:
            return
        engine = sat_search.engine_named(run.options["engine"]) if run.options else sat_search.DEFAULT_ENGINE
        run.stats["conflicts"] = 0
        bare = replace(instance, labels=tuple(range(instance.n)))
        task = partial(sat_search.descend, bare, target, engine, run.seed)
        for colors, conflicts in helpers.stream(sat_search.load_engines, task, run):
            run.stats["conflicts"] = conflicts
            if colors is not None:
                run.report_coloring(colors)
                target = max(colors) - 1
        if run.span is None:
            run.report_infeasible()
        else:
            run.report_bound(target + 1)

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        encoding = OrderEncoding(instance, max_color)
        clauses = sum(map(len, encoding.clause_batches())) + 1
        with path.open("w") as file:
            file.write(f"c satisfiable exactly when a coloring of span at most {max_color} exists\n")
            file.write(f"c for v from 1 and c < {max_color}, variable 1 + {max_color} (v - 1) + c means x(v) <= c\n")
            file.write(f"p cnf {encoding.variables} {clauses}\n")
            for batch in encoding.clause_batches():
                file.writelines(" ".join(map(str, clause)) + " 0\n" for clause in batch)
            file.write(f"{encoding.span_at_most(max_color)[0][0]} 0\n")
