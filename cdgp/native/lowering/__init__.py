"""From Python to machine code. Only this folder imports numba, and only a kernel that is not on disk imports it."""
