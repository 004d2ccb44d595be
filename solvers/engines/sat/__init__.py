"""SAT solvers through PySAT."""
