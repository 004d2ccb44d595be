"""Backends, and the two base classes for a formulation of your own."""

from cdgp.solvers.engines.cpsat import CpSatSolver
from cdgp.solvers.engines.milp import MilpSolver

__all__ = ["CpSatSolver", "MilpSolver"]
