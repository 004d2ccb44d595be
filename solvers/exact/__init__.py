"""Our own complete solver, with a folder for each kind of problem."""
