"""Coloring distance geometry problems: interchangeable solvers, and a harness that cross-checks them."""

from importlib import import_module
from typing import TYPE_CHECKING

from cdgp.version import __version__ as __version__

if TYPE_CHECKING:
    from cdgp import generate, plots, solvers
    from cdgp.certificates.checker import Proof, check_certificate
    from cdgp.checks.certify import Certification, certify
    from cdgp.checks.contract import Check, check_solver
    from cdgp.checks.crosscheck import Bounds, Finding, RunRecord, State, Verdict
    from cdgp.checks.hunt import Counterexample, Hunt, hunt
    from cdgp.counting import Count, colorings, count
    from cdgp.errors import CdgpError, InputError, Notice, PluginError, Refusal, StudyError
    from cdgp.graphs.theorems import GraphClass, Info, info
    from cdgp.io.graph_streams import read_graphs
    from cdgp.io.reading import read
    from cdgp.io.solutions import Solution, read_solution, write_solution
    from cdgp.io.writing import write
    from cdgp.problem.costs import Payment
    from cdgp.problem.evaluate import value_of, verify, violations
    from cdgp.problem.instance import Instance, Labeling, Problem
    from cdgp.problem.objectives import Objective
    from cdgp.problem.relations import Listing, Relation
    from cdgp.report import write_report
    from cdgp.run.registry import Backend, solver_names
    from cdgp.run.result import Constraint, Evidence, Incumbent, Progress, Result, Status, Stop
    from cdgp.run.run import Claims, Run, Settings
    from cdgp.run.solver import Solver
    from cdgp.solving import solve
    from cdgp.studies.assurance import Assurance
    from cdgp.studies.compare import compare, load_study
    from cdgp.studies.comparison import Comparison
    from cdgp.studies.merge import Merge, merge_studies
    from cdgp.studies.quality import Tally
    from cdgp.studies.scores import Score
    from cdgp.studies.significance import Difference
    from cdgp.suites.loading import suite

# Names load on first use, so that `cdgp --help` imports neither numpy nor a solver.
_MODULES = {
    "certificates.checker": ["Proof", "check_certificate"],
    "checks.certify": ["Certification", "certify"],
    "checks.contract": ["Check", "check_solver"],
    "checks.crosscheck": ["Bounds", "Finding", "RunRecord", "State", "Verdict"],
    "checks.hunt": ["Counterexample", "Hunt", "hunt"],
    "counting": ["Count", "colorings", "count"],
    "io.graph_streams": ["read_graphs"],
    "errors": ["CdgpError", "InputError", "Notice", "PluginError", "Refusal", "StudyError"],
    "graphs.theorems": ["GraphClass", "Info", "info"],
    "problem.instance": ["Instance", "Labeling", "Problem"],
    "io.reading": ["read"],
    "io.solutions": ["Solution", "read_solution", "write_solution"],
    "io.writing": ["write"],
    "run.registry": ["Backend", "solver_names"],
    "report": ["write_report"],
    "run.result": ["Constraint", "Evidence", "Incumbent", "Progress", "Result", "Status", "Stop"],
    "run.run": ["Claims", "Run", "Settings"],
    "run.solver": ["Solver"],
    "solving": ["solve"],
    "studies.assurance": ["Assurance"],
    "studies.compare": ["compare", "load_study"],
    "studies.comparison": ["Comparison"],
    "studies.merge": ["Merge", "merge_studies"],
    "studies.quality": ["Tally"],
    "studies.scores": ["Score"],
    "studies.significance": ["Difference"],
    "suites.loading": ["suite"],
    "problem.costs": ["Payment"],
    "problem.evaluate": ["value_of", "verify", "violations"],
    "problem.objectives": ["Objective"],
    "problem.relations": ["Listing", "Relation"],
}

__all__ = [
    "Assurance",
    "Backend",
    "Bounds",
    "CdgpError",
    "Certification",
    "Check",
    "Claims",
    "Comparison",
    "Constraint",
    "Count",
    "Counterexample",
    "Difference",
    "Evidence",
    "Finding",
    "GraphClass",
    "Hunt",
    "Incumbent",
    "Info",
    "InputError",
    "Instance",
    "Labeling",
    "Listing",
    "Merge",
    "Notice",
    "Objective",
    "Payment",
    "PluginError",
    "Problem",
    "Progress",
    "Proof",
    "Refusal",
    "Relation",
    "Result",
    "Run",
    "RunRecord",
    "Score",
    "Settings",
    "Solution",
    "Solver",
    "State",
    "Status",
    "Stop",
    "StudyError",
    "Tally",
    "Verdict",
    "certify",
    "check_certificate",
    "check_solver",
    "colorings",
    "compare",
    "count",
    "generate",
    "hunt",
    "info",
    "load_study",
    "merge_studies",
    "plots",
    "read",
    "read_graphs",
    "read_solution",
    "solve",
    "solver_names",
    "solvers",
    "suite",
    "value_of",
    "verify",
    "violations",
    "write",
    "write_report",
    "write_solution",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("generate", "plots", "solvers"):
            return import_module(f"cdgp.{name}")
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"cdgp.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'cdgp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
