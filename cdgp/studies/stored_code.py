"""The code that a study holds: whether repeating a backend would run any, and how to show it without running it."""

import io
import json
import os
import pickletools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from cdgp.errors import StudyError, printable, quoted
from cdgp.run.registry import adapters, entry_points, name_in, names_files
from cdgp.studies.comparison import Comparison
from cdgp.studies.loading import Reader
from cdgp.studies.rows import StoredBackend
from cdgp.studies.titles import BUILT_IN_UP_TO_FORMAT_2, is_built_in_name
from cdgp.workers.jobs import Package

# The options by which the SAT backends write files.
_OUTPUT_OPTIONS = ("cnf", "drat")


class Recipe(NamedTuple):
    """What it takes to run a stored backend again."""

    backend: StoredBackend
    options: Mapping[str, Any]

    @property
    def needs_trust(self) -> bool:
        """Whether the study, and not this installation, decides what code runs."""
        package = self.backend.package
        if package.files or package.pickled is not None or package.name not in entry_points():
            return True
        # Nothing is known of what an installed plug-in does with its options.
        return names_files(package.name, self.options) or bool(self.options and not is_built_in_name(package.name))

    def without_trust(self) -> "Recipe":
        """Return the recipe without the stored import path, and without the names of files to write."""
        options = {name: value for name, value in self.options.items() if name not in _OUTPUT_OPTIONS}
        return Recipe(self.backend._replace(package=Package(self.backend.package.name)), options)


def recipes_of(study: Reader, comparison: Comparison) -> dict[str, Recipe]:
    """Return the recipe of each backend of the comparison, by title."""
    with study.explained():
        backends = study.backends()
        keys = {entry.title: entry.row.backend for entry in reversed(study.entries(study.instances()))}
    options = {run.result.solver: run.settings.options for run in reversed(comparison.runs)}
    return {
        title: Recipe(backends.get(keys[title] or "") or _by_title(title), options[title])
        for title in comparison.solvers
        if title != "certifier"
    }


def _by_title(title: str) -> StoredBackend:
    """Find a backend of which the study has only the title and the options."""
    name = name_in(title)
    is_ours_only_now = is_built_in_name(name) and name not in BUILT_IN_UP_TO_FORMAT_2
    if is_ours_only_now or name not in (*entry_points(), *adapters()):
        raise StudyError(
            f"the study lacks the code of {quoted(title)}, which is a plug-in or has a label; "
            "choose the other backends with --solvers"
        )
    return StoredBackend(Package(name), os.getcwd(), "")


def listing(recipes: Mapping[str, Recipe]) -> Iterator[str]:
    """Yield the lines that show all that the backends would run. Nothing of it is loaded."""
    for title, recipe in recipes.items():
        if recipe.needs_trust:
            yield from map(printable, _lines(title, recipe))


def _lines(title: str, recipe: Recipe) -> Iterator[str]:
    package = recipe.backend.package
    yield f"=== {title}: {package.name}"
    if recipe.options:
        yield f"options: {json.dumps(recipe.options)}, in the folder {recipe.backend.folder}"
    if package.import_path:
        yield f"imports from: {', '.join(package.import_path)}"
    for path, source in package.files.items():
        yield f"--- {path}"
        # Only what Python takes for the end of a line, so that no code can hide in a comment.
        yield from (line.decode(errors="backslashreplace").expandtabs() for line in source.splitlines())
    if package.pickled is not None:
        yield "--- a pickle, which can run any code when it is loaded"
        try:
            pickletools.dis(package.pickled, steps := io.StringIO())
        except (ValueError, IndexError) as error:
            steps.write(f"the rest cannot be shown: {error}")
        yield from steps.getvalue().splitlines()
