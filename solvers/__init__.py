"""Backends, and the base classes for a formulation or a program of your own."""

from cdgp.solvers.engines.command import CommandSolver
from cdgp.solvers.engines.cpsat import CpSatSolver
from cdgp.solvers.engines.milp import MilpSolver

__all__ = ["CommandSolver", "CpSatSolver", "MilpSolver"]
