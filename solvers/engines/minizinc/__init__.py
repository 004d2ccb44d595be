"""Models in MiniZinc, on any solver of the system's installation."""
