"""Lower bounds from prices that respect the lists of colors."""
