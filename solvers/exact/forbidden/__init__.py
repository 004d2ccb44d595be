"""The span of a T-coloring."""
