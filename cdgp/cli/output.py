"""Plain lines on standard output."""

import json
from typing import Any

from cdgp.errors import printable


def show(text: str = "") -> None:
    print(printable(text))


def show_json(document: Any) -> None:
    print(json.dumps(document))
