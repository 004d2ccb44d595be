"""The published SAT method: the order encoding, with spans tried downward on one incremental solver."""

from pathlib import Path

from cdgp.instance import Instance, Problem
from cdgp.models.cnf import OrderEncoding
from cdgp.run import Run
from cdgp.solvers.engines.cadical import Cadical
from cdgp.solvers.engines.modelling import ModelSolver


class Sat(ModelSolver):
    """The order encoding on incremental CaDiCaL."""

    name = "sat"
    libraries = ("python-sat",)
    largest_model = 10_000_000
    largest_color = 100_000
    export_suffixes = (".cnf",)

    def warm_up(self, instance: Instance) -> None:
        import pysat.solvers  # noqa: F401

    def size(self, instance: Instance, max_color: int) -> int:
        return OrderEncoding.size(instance, max_color)

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        run.report_bound(instance.max_distance + 1)
        target = max_color if run.span is None else run.span - 1
        if target == 0:
            return
        encoding = OrderEncoding(instance, target)
        with Cadical(run) as solver:
            for batch in encoding.clause_batches():
                solver.add(batch)
            while target > 0:
                solver.add(encoding.span_at_most(target))
                while (satisfiable := solver.solve_slice()) is None:
                    run.stats["conflicts"] = solver.conflicts
                run.stats["conflicts"] = solver.conflicts
                if not satisfiable:
                    break
                colors = encoding.colors(solver.model())
                shift = min(colors) - 1
                run.report_coloring([color - shift for color in colors])
                if instance.problem is Problem.EQ:
                    return
                target = max(colors) - shift - 1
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
