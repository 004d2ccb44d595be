"""Constraint models in CPMpy, on any of its engines."""
