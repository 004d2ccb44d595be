"""The report as one HTML file that needs nothing else."""

import base64
from collections import Counter
from collections.abc import Mapping

import jinja2

from cdgp.errors import printable
from cdgp.report.tables import Table
from cdgp.report.wording import coloring_text, machine_warning, machines_of, seconds_text
from cdgp.studies.comparison import Comparison
from cdgp.studies.scores import SHIFT_SECONDS

_RUN_COLUMNS = ["instance", "solver", "seed", "status", "stop", "finding", "span", "lower_bound", "seconds"]
_RUN_COLUMNS += ["peak_memory", "message"]
_WITNESS_VERTICES = 2000


def render(comparison: Comparison, tables: Mapping[str, Table], pictures: Mapping[str, bytes]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cdgp.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(seconds=seconds_text, printable=printable)
    environment.filters["coloring"] = lambda colors: printable(coloring_text(colors, _WITNESS_VERTICES))
    paged = {"instances": tables["instances"], "runs": tables["runs"].select(_RUN_COLUMNS)}
    versions = {
        f"{library} {version}"
        for run in comparison.runs
        for library, version in run.environment.get("versions", {}).items()
    }
    return environment.get_template("page.html").render(
        comparison=comparison,
        states=Counter(str(verdict.state) for verdict in comparison.verdicts.values()),
        ranking=comparison.ranking(),
        shift=SHIFT_SECONDS,
        limits=sorted({run.settings.time_limit for run in comparison.runs}),
        threads=sorted({run.settings.threads for run in comparison.runs}),
        machines=machines_of(comparison),
        warning=machine_warning(comparison),
        versions=sorted(versions),
        pictures={name: base64.b64encode(svg).decode() for name, svg in pictures.items()},
        data={
            name: {"header": table.header, "rows": [list(map(_cell, row)) for row in table.rows]}
            for name, table in paged.items()
        },
    )


def _cell(value: object) -> object:
    """JavaScript would round an integer past 53 bits."""
    return str(value) if isinstance(value, int) and abs(value) > 2**53 else value
