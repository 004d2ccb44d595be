"""Mixed-integer programs on CBC, HiGHS, SCIP, Gurobi and CPLEX."""
