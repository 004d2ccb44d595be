"""Phrases that the terminal and the report share."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

from cdgp.studies.comparison import Comparison


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.2f} s"


def coloring_text(colors: Mapping[Any, Any], most: int | None = None) -> str:
    pairs = (
        f"{label}={','.join(map(str, color)) if isinstance(color, list) else color}"
        for label, color in islice(colors.items(), most)
    )
    return " ".join(pairs) + (f" ... ({len(colors) - most} more)" if most and len(colors) > most else "")


def machines_of(comparison: Comparison) -> list[str]:
    machines = (run.environment["machine"] for run in comparison.runs if run.environment and run.peak_memory)
    return list(
        dict.fromkeys(f"{machine['host']} ({machine['cpu']}, {machine['cores']} cores)" for machine in machines)
    )


def machine_warning(comparison: Comparison) -> str | None:
    count = len(machines_of(comparison))
    return f"the times come from {count} different machines, so they may not be comparable" if count > 1 else None
