"""The paper's three variants of branch-prune-and-bound."""
