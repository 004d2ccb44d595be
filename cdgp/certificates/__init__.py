"""Certificates and their checker: plain Python and numpy, on integers, with no code from any solver.

Each rule shows that a subgraph has no coloring within a span. docs/certificates.md says why each is valid.
"""
