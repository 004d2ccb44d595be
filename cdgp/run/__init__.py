"""What a backend sees and what it yields: the solver, the run and the result, and how backends are named."""
