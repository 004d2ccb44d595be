"""Other people's solvers: CP-SAT, MILP and SAT."""
