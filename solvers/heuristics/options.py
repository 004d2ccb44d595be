"""The parameters of the heuristics that a user may set."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from cdgp.errors import InputError
from cdgp.run.run import integer_in


class Parameter(NamedTuple):
    default: int
    lowest: int
    highest: int


def values_of(solver: str, parameters: Mapping[str, Parameter], options: Mapping[str, Any]) -> dict[str, int]:
    """Return the value of each parameter, or raise InputError."""
    if others := options.keys() - parameters.keys():
        taken = " but " * bool(parameters) + ", ".join(f"`{name}`" for name in parameters)
        raise InputError(
            f"{solver} takes no options{taken}, {'and' if parameters else 'but'} got {', '.join(sorted(others))}"
        )
    return {
        name: integer_in(f"the option `{name}`", options.get(name, default), lowest, highest)
        for name, (default, lowest, highest) in parameters.items()
    }
