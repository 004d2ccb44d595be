"""Results as versioned JSON, and colorings as tables."""

import contextlib
import json
import os
import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cdgp.errors import InputError, Notice, quoted
from cdgp.io import files, kinds, output
from cdgp.io.json_instance import parse_json
from cdgp.io.kinds import check_version
from cdgp.io.labels import labels_by_text
from cdgp.io.options import Choices, Given
from cdgp.io.output import PathLike
from cdgp.problem.costs import Payment
from cdgp.problem.features import largest_color
from cdgp.problem.instance import Coloring, Instance, Problem
from cdgp.problem.objectives import SPAN, objective_named
from cdgp.run.result import Constraint, Evidence, Incumbent, Progress, Result, Status, Stop

FORMAT = "cdgp-result"
VERSION = 3
"""Version 2 adds `max_color`, and version 3 the other questions and targets. Each changes what the status means.

A result is written in the lowest version that holds it.
"""


@dataclass(frozen=True)
class Solution:
    """What a solution file claims. None of it has been checked, and whatever the file does not state is None.

    Attributes
    ----------
    colors : dict or None
        The coloring, by label.
    status : Status or None
        The status that the file states.
    span, lower_bound : int or None
        The bounds that the file states.
    evidence : Evidence or None
        The subgraph that is said to force the lower bound.
    problem : Problem or None
        The problem that was solved.
    solver : str or None
        The title of the backend that solved it.
    max_color : int or None
        The largest color within which it was solved.
    has_demands : bool or None
        Whether it was solved with demands.
    objective : str or None
        What was minimized, which `lower_bound` bounds.
    value : int or None
        The value that the file states under that objective.
    terms : tuple of str
        As in `Result`.
    """

    colors: Coloring | None
    status: Status | None = None
    span: int | None = None
    lower_bound: int | None = None
    evidence: Evidence | None = None
    problem: Problem | None = None
    solver: str | None = None
    max_color: int | None = None
    has_demands: bool | None = None
    objective: str | None = None
    value: int | None = None
    terms: tuple[str, ...] = ()


def result_to_json(result: Result) -> dict[str, Any]:
    """Return the result as a JSON document. Labels become text, as the keys of a JSON object must."""
    is_plain = result.objective == SPAN and not result.terms
    payments = [[kind, list(map(str, ends)), list(colors), weight] for kind, ends, colors, weight in result.payments]
    return {
        "format": FORMAT,
        "version": VERSION if not is_plain or result.target is not None else 1 if result.max_color is None else 2,
        "problem": str(result.problem),
        "demands": result.has_demands,
        "solver": result.solver,
        "status": str(result.status),
        "stop": str(result.stop),
        "objective": result.objective,
        "value": result.value,
        "span": result.span,
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "setup_seconds": result.setup_seconds,
        "cpu_seconds": result.cpu_seconds,
        "message": result.message,
        "stats": dict(result.stats),
        "evidence": result.evidence and _evidence_to_json(result.evidence),
        "colors": keyed_by_text(result.colors),
        "rejected": keyed_by_text(result.rejected),
        "history": [list(point) for point in result.history],
        "incumbents": None if result.incumbents is None else list(map(list, result.incumbents)),
        "proof_seconds": result.proof_seconds,
        "log": result.log,
        **({} if result.max_color is None else {"max_color": result.max_color}),
        **({} if result.target is None else {"target": result.target}),
        **({} if is_plain else {"terms": list(result.terms), "payments": payments}),
    }


def _evidence_to_json(evidence: Evidence) -> dict[str, Any]:
    prices = {} if evidence.prices is None else {"prices": list(evidence.prices)}
    member: dict[str, Any] = {"kind": evidence.kind, "vertices": list(map(str, evidence.vertices)), **prices}
    if evidence.band is not None:
        member["band"] = list(evidence.band)
    if evidence.constraints is not None:
        member["constraints"] = [
            [kind, list(map(str, ends)), list(values)] for kind, ends, values in evidence.constraints
        ]
        member["is_minimal"] = evidence.is_minimal
    return member


def _evidence_from_json(member: dict[str, Any], labels: Mapping[str, Hashable]) -> Evidence:
    vertices, prices = member.get("vertices"), member.get("prices")
    if not isinstance(vertices, list):
        raise InputError("`evidence` must list its `vertices`")
    is_priced = isinstance(prices, list) and all(type(price) in (int, float) for price in prices)
    if prices is not None and not (is_priced and len(prices) == len(vertices)):
        raise InputError("`prices` must list a number for each vertex of the evidence")

    def named(texts: list[Any]) -> tuple[Hashable, ...]:
        return tuple(labels.get(str(v), str(v)) for v in texts)

    evidence = Evidence(str(member.get("kind")), named(vertices), None if prices is None else tuple(prices))
    if (band := member.get("band")) is not None:
        if not (isinstance(band, list) and list(map(type, band)) == [int, int]):
            raise InputError("`band` must be the first and the last of some colors")
        evidence = replace(evidence, band=(band[0], band[1]))
    if member.get("constraints") is None:
        return evidence
    try:
        constraints = tuple(
            Constraint(str(kind), named(ends), tuple(values)) for kind, ends, values in member["constraints"]
        )
    except (TypeError, ValueError):
        raise InputError("each of the evidence's `constraints` must be [kind, vertices, values]") from None
    return replace(evidence, constraints=constraints, is_minimal=member.get("is_minimal") is True)


def keyed_by_text(colors: Coloring | None) -> dict[str, Any] | None:
    return None if colors is None else dict(zip(labels_by_text(colors), colors.values(), strict=True))


def result_from_json(document: dict[str, Any], labels: Mapping[str, Hashable]) -> Result:
    """Invert `result_to_json` on a document that cdgp wrote itself. `labels` maps each label's text to the label."""
    colors, rejected = (
        None if stored is None else {labels.get(text, text): color for text, color in stored.items()}
        for stored in (document["colors"], document["rejected"])
    )
    evidence, incumbents = document["evidence"], document.get("incumbents")
    return Result(
        Status(document["status"]),
        Stop(document["stop"]),
        document["solver"],
        Problem(document["problem"]),
        span=document["span"],
        lower_bound=document["lower_bound"],
        colors=colors,
        seconds=document["seconds"],
        setup_seconds=document["setup_seconds"],
        stats=document["stats"],
        message=document["message"],
        evidence=evidence and _evidence_from_json(evidence, labels),
        history=tuple(Progress(*point) for point in document["history"]),
        rejected=rejected,
        cpu_seconds=document.get("cpu_seconds"),
        log=document.get("log", ""),
        max_color=document.get("max_color"),
        incumbents=None if incumbents is None else tuple(Incumbent(*entry) for entry in incumbents),
        proof_seconds=document.get("proof_seconds"),
        has_demands=document.get("demands"),
        objective=document.get("objective", "span"),
        value=document.get("value"),
        target=document.get("target"),
        terms=tuple(document.get("terms", ())),
        payments=tuple(
            Payment(kind, tuple(labels.get(text, text) for text in ends), tuple(own), weight)
            for kind, ends, own, weight in document.get("payments", ())
        ),
    )


def solution_kind(path: PathLike) -> kinds.Kind:
    """Return what a file of this name would hold: the whole result, or the plan alone."""
    suffix = files.format_suffix(path)
    if suffix != ".json" and suffix not in files.TABLE_SUFFIXES:
        raise InputError("unknown format; end the name in .json, .csv, .tsv, .txt or .xlsx", os.fspath(path))
    return kinds.RESULT if suffix == ".json" else kinds.PLAN


def write_solution(result: Result, path: PathLike, *, row_per_cell: bool = False) -> None:
    """Write a result to a file in one step. It replaces only a result or a plan as cdgp writes one.

    Parameters
    ----------
    result : Result
        The result to write.
    path : str or path-like
        With the suffix .json the file holds the whole result. With .csv, .tsv, .txt or .xlsx it holds the coloring
        alone, and under ``cost`` a note on what is broken, moved or unserved.
    row_per_cell : bool, default False
        Whether a table has each vertex's colors side by side. By default it has a row for each color.

    Raises
    ------
    InputError
        If the suffix is unknown, a table is asked of a result without a coloring, or the file cannot or may not be
        written.

    Examples
    --------
    >>> instance = cdgp.Instance.from_edges([("a", "b", 3)])
    >>> cdgp.write_solution(cdgp.solve(instance), "result.json")
    >>> cdgp.read_solution("result.json", instance).span
    4
    """
    if solution_kind(path) is kinds.RESULT:
        output.write(path, kinds.RESULT, json.dumps(result_to_json(result)).encode() + b"\n")
        return
    if result.colors is None:
        raise InputError(f"not written: the result is {result.status} and has no coloring; use .json", os.fspath(path))
    from cdgp.io.tables.writing import plan_rows, table_bytes

    output.write(path, kinds.PLAN, table_bytes(plan_rows(result, row_per_cell), files.format_suffix(path)))


def read_solution(
    path: PathLike, instance: Instance, *, encoding: str | None = None, columns: Given | None = None
) -> Solution:
    """Read a stored result, a JSON object of colors, or a table of vertices and their colors.

    Parameters
    ----------
    path : str or path-like
        The file.
    instance : Instance
        The instance whose labels the file uses.
    encoding : str, optional
        The encoding of a text file.
    columns : mapping, optional
        The role "color" or "ignore" for columns of a table, by heading.

    Returns
    -------
    Solution
        What the file claims. Pass its `colors` to `verify` to check them.

    Raises
    ------
    InputError
        If the file cannot be read, is malformed, or could mean two things.
    """
    solution = read_solution_with(path, instance, encoding, choices := Choices(columns))
    choices.check_found(os.fspath(path))
    return solution


def read_solution_with(path: PathLike, instance: Instance, encoding: str | None, choices: Choices) -> Solution:
    try:
        data, file, labels = files.read_bytes(path), os.fspath(path), labels_by_text(instance.labels)
        content = data if files.is_workbook(data) else files.text_of(data, file, encoding)
        if isinstance(content, str) and (files.format_suffix(file) == ".json" or content.lstrip().startswith("{")):
            return _from_json(content, labels)
        from cdgp.io.tables.plan import read_plan
        from cdgp.io.tables.reading import grids_of

        return Solution(read_plan(grids_of(content, file, choices, is_main=False), instance))
    except InputError as error:
        raise error.locate(os.fspath(path)) from None


def stated_question(path: PathLike, encoding: str | None) -> Solution | None:
    """Read a result before its instance, which may depend on the objective. Any other file gives None.

    So does a faulty one, whose fault is named when it is read with its instance.
    """
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore", category=Notice):
        if Path(path).is_file() and (text := files.read_text(os.fspath(path), encoding)).lstrip().startswith("{"):
            solution = _from_json(text, {})
            return solution if solution.objective else None
    return None


def _from_json(text: str, labels: dict[str, Hashable]) -> Solution:
    document = parse_json(text)
    if not isinstance(document, dict) or ("format" not in labels and document.get("format", FORMAT) != FORMAT):
        raise InputError('not a solution: expected an object such as {"colors": {"a": 1}}')
    if not isinstance(document.get("colors", 0), dict | None) and not isinstance(document.get("status"), str):
        if "colors" in document and "colors" not in labels:
            raise InputError("`colors` must be an object that maps each vertex to its color")
        document = {"colors": document}
    check_version("result", document.get("version", VERSION), VERSION)

    def member(key: str, kind: type) -> Any:
        value = _whole(document.get(key))
        if value is not None and type(value) is not kind:
            raise InputError(f"`{key}` cannot be {quoted(value)}")
        return value

    status, problem, colors = member("status", str), member("problem", str), member("colors", dict)
    if status is not None and status not in tuple(Status):
        raise InputError(f"unknown status {quoted(status)}")
    if (evidence := member("evidence", dict)) is not None:
        evidence = _evidence_from_json(evidence, labels)
    objective = member("objective", str) or ("span" if "format" in document and "format" not in labels else None)
    return Solution(
        None if colors is None else {labels.get(text, text): _whole(color) for text, color in colors.items()},
        status and Status(status),
        member("span", int),
        member("lower_bound", int),
        evidence,
        problem and Problem(problem),
        member("solver", str),
        None if document.get("max_color") is None else largest_color(document["max_color"]),
        member("demands", bool),
        objective and str(objective_named(objective)),
        member("value", int),
        tuple(map(str, member("terms", list) or ())),
    )


def _whole(value: Any) -> Any:
    """Take 5.0 as 5. Any other value is kept, so that the verifier can name it."""
    if isinstance(value, list):
        return [item if isinstance(item, list) else _whole(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
