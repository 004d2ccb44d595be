"""toulbar2, the solver for cost function networks."""
