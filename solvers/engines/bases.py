"""The base classes that `cdgp.solvers` exports."""

from cdgp.solvers.engines.command.backend import CommandSolver
from cdgp.solvers.engines.cpmpy.backend import CpmpySolver
from cdgp.solvers.engines.cpsat.backend import CpSatSolver
from cdgp.solvers.engines.milp.backend import MilpSolver
from cdgp.solvers.engines.sat.backend import SatSolver
from cdgp.solvers.engines.sat.cnf import Cnf

__all__ = ["Cnf", "CommandSolver", "CpSatSolver", "CpmpySolver", "MilpSolver", "SatSolver"]
