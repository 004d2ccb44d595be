"""How a suite is told from a file. This imports little, since every command that reads an instance asks."""

import os

PREFIX = "suite:"


def names_a_suite(given: object) -> bool:
    """Whether this is text such as "suite:geom". A file of that very name comes first."""
    return isinstance(given, str) and given.startswith(PREFIX) and not os.path.lexists(given)
