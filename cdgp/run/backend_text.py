"""Backends as users write them: `cpsat[label=lean,symmetry_level=0]`, or the grid `sat[engine=[glucose,kissat]]`."""

import json
import re
from typing import Any, NamedTuple

from cdgp.errors import InputError, quoted

_WITH_OPTIONS = re.compile(r"(.+?)\[((?:[^\[\]]|\[[^\[\]]*\])*)\]")
_UP_TO_A_COMMA = re.compile(r"(?:\[(?:[^\[\]]|\[[^\[\]]*\])*\]|[^,])+")


class BackendText(NamedTuple):
    name: str
    options: dict[str, Any]
    """The value of an option of the grid is the list of its values."""
    grid: list[str]
    """The names of the options that were given several values."""
    label: str | None


def split_outside_brackets(text: str) -> list[str]:
    """Split a list at the commas outside brackets, and drop the blank parts."""
    return [part.strip() for part in _UP_TO_A_COMMA.findall(text) if part.strip()]


def parse_backend(text: str) -> BackendText:
    if (match := _WITH_OPTIONS.fullmatch(text)) is None:
        return BackendText(text, {}, [], None)
    options, grid, label = dict[str, Any](), [], None
    for option in split_outside_brackets(match[2]):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(f"the option {quoted(option)} must read NAME=VALUE, or NAME=[A,B] for a grid")
        if key == "label":
            label = value or None
        elif value.startswith("[") and value.endswith("]"):
            options[key] = list(map(_value, split_outside_brackets(value[1:-1])))
            grid.append(key)
        else:
            options[key] = _value(value)
    return BackendText(match[1], options, grid, label)


def _value(text: str) -> Any:
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text
