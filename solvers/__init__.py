"""Backends, and the base classes for a formulation or a program of your own."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cdgp.solvers.engines.bases import Cnf, CommandSolver, CpmpySolver, CpSatSolver, MilpSolver, SatSolver

__all__ = ["Cnf", "CommandSolver", "CpSatSolver", "CpmpySolver", "MilpSolver", "SatSolver"]

if not TYPE_CHECKING:
    # The names load on first use, so that the exact solver starts without the engines.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'cdgp.solvers' has no attribute {name!r}")
        from cdgp.solvers.engines import bases

        return getattr(bases, name)

    def __dir__() -> list[str]:
        return __all__
