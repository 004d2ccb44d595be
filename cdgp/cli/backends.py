"""`cdgp check-solver`, `hunt` and `export`."""

import os
import re
import shutil
import sys
import tempfile
from argparse import Namespace
from itertools import count
from pathlib import Path

from cdgp.checks import hunt as hunter
from cdgp.checks.contract import run_contract
from cdgp.cli import DONE, FAILED, UNDECIDED, say
from cdgp.cli.display import progress_bar
from cdgp.cli.inputs import given, read_instance
from cdgp.cli.output import show, show_json
from cdgp.errors import CdgpError, InputError, PluginError, counted
from cdgp.io import kinds, output, writing
from cdgp.io.files import format_suffix
from cdgp.io.solutions import result_to_json
from cdgp.problem.expansion import expand
from cdgp.problem.features import features_text
from cdgp.problem.instance import Instance
from cdgp.report.wording import coloring_text
from cdgp.run import registry
from cdgp.run.run import integer_in
from cdgp.run.solver import Solver, check_support
from cdgp.workers.fingerprint import declared_files
from cdgp.workers.jobs import Package

_EXPORTERS = {".lp": "milp", ".mps": "milp", ".cnf": "sat", ".wcnf": "sat", ".pb": "cpsat", ".pbtxt": "cpsat"}
_EXPORTERS |= {".mzn": "minizinc", ".dzn": "minizinc"}


def check_solver(arguments: Namespace) -> int:
    checks = []
    with progress_bar("cases", shares_output=True) as advance:
        for check in run_contract(arguments.solver, advance):
            checks.append(check)
            cases = f" ({check.cases} cases)" if check.cases > 1 else ""
            line = f"ok    {check.name}{cases}" if check.failure is None else f"FAIL  {check.name}: {check.failure}"
            (say if arguments.json else show)(line)
            sys.stdout.flush()
    failed = sum(check.failure is not None for check in checks)
    if arguments.json:
        show_json({"passed": not failed, "checks": list(map(vars, checks))})
    else:
        show(f"{failed} of {len(checks)} checks failed" if failed else f"all {len(checks)} checks passed")
    return FAILED if failed else DONE


def hunt(arguments: Namespace) -> int:
    # Which of these files the hunt writes depends on what it finds.
    names = [] if arguments.out is None else [arguments.out, f"{arguments.out}.json"]
    outputs = [pair for name in names for pair in ((name, kinds.INSTANCE), (f"{name}.cert", kinds.CERTIFICATE))]
    if arguments.out is not None:
        writing.check_instance_suffix(arguments.out)
    output.check_all(outputs)
    options = given(arguments, "reference", "tries", "time_limit", "max_vertices", "seed", "minimize")
    with progress_bar("instances") as advance, tempfile.TemporaryDirectory(prefix="cdgp-") as folder:
        draft = Path(folder, "miss.cert")
        outcome = hunter.hunt(arguments.solver, arguments.problem, certificate=draft, on_progress=advance, **options)
        certificate = draft.read_bytes() if draft.exists() else None
    found = outcome.counterexample
    summary = {"tried": outcome.tried, "undecided": outcome.undecided, "seconds": outcome.seconds}
    if found is None:
        if arguments.json:
            show_json({**summary, "counterexample": None})
        else:
            undecided = f"; {outcome.undecided} of them hit a limit" if outcome.undecided else ""
            show(f"no counterexample: tried {counted(outcome.tried, 'instance')} in {outcome.seconds:.1f} s{undecided}")
        _set_aside_unwritten(outputs, [])
        return UNDECIDED if outcome.undecided == outcome.tried else DONE
    file = arguments.out or _unused_name(f"hunt-{found.result.solver}-{arguments.problem}", found.instance)
    if _needs_json(found.instance) and format_suffix(file) != ".json":
        file += ".json"
        held = features_text(found.instance.features) if found.instance.features else "the objective"
        say(f"notice: only JSON holds {held}, so the instance goes to {file}")
    edges = [(u + 1, v + 1, d) for u, v, d in found.instance.edge_list()]
    if arguments.json:
        runs = {"result": result_to_json(found.result), "reference": result_to_json(found.reference)}
        details = {"file": file, "kind": found.finding.kind, "message": found.finding.message, "edges": edges}
        details["certificate"] = certificate and f"{file}.cert"
        show_json({**summary, "counterexample": details | runs})
    else:
        tried = counted(outcome.tried, "instance")
        show(f"{found.finding.kind} after {tried}: {found.finding.solver} {found.finding.message}")
        listed = " ".join(f"{u}-{v}:{d}" for u, v, d in edges)
        show(f"{file}: {counted(found.instance.n, 'vertex')}, edges {listed}")
        for result in (found.result, found.reference):
            colors = result.rejected or result.colors
            coloring = "no coloring" if colors is None else f"colors {coloring_text(colors)}"
            value = "-" if result.value is None else result.value
            show(f"{result.solver}: {result.status}, {result.objective} {value}, {coloring}")
    writing.write(found.instance, file)
    if certificate is not None:
        output.write(f"{file}.cert", kinds.CERTIFICATE, certificate)
    _set_aside_unwritten(outputs, [file] if certificate is None else [file, f"{file}.cert"])
    if found.certification is not None:
        say(found.certification.message + (f", in {file}.cert" if certificate else ""))
    return DONE if found.finding.kind == "miss" and not (found.certification and found.certification.failed) else FAILED


def _set_aside_unwritten(outputs: list[tuple[str, kinds.Kind]], written: list[str]) -> None:
    for path, kind in outputs:
        if path not in written:
            output.set_aside(path, kind)


def _needs_json(instance: Instance) -> bool:
    return bool(instance.features) or not instance.asks_plain_span


def _unused_name(stem: str, instance: Instance) -> str:
    stem, suffix = re.sub(r"[^\w-]+", "_", stem)[:100], ".json" if _needs_json(instance) else ".col"
    names = (f"{stem}{suffix}" if number == 1 else f"{stem}-{number}{suffix}" for number in count(1))
    return next(name for name in names if not (os.path.lexists(name) or os.path.lexists(f"{name}.cert")))


def export(arguments: Namespace) -> int:
    name = arguments.solver or _EXPORTERS.get(Path(arguments.out).suffix.lower())
    if name is None:
        raise InputError(f"unknown format; end the name in {', '.join(_EXPORTERS)}", arguments.out)
    if arguments.max_color is not None:
        integer_in("the largest color", arguments.max_color, 1, 2**62)
    instance = read_instance(arguments)
    backend = registry.Backend.of(name)
    solver = registry.load(backend.solver)
    solver.check_options(solver._own_options(backend.options))
    solver = solver._for_options(backend.options)
    if instance.problem not in solver.problems:
        raise InputError(f"{name} does not take {instance.problem}", arguments.file)
    check_support(solver, name, instance)
    try:
        instance = instance if solver._takes_cells(instance) else expand(instance)
    except InputError as error:
        raise error.locate(arguments.file) from None
    if instance.n == 0:
        raise InputError("has no vertices, so there is no model", arguments.file)
    output.note_inputs([*Package.of(backend.solver).files, *declared_files(solver)])
    # What a plug-in's own `export` writes is known only once it has done so.
    is_own_format = not type(solver).export.__module__.startswith("cdgp.")
    output.check(arguments.out, kinds.ANY if is_own_format else kinds.MODEL)
    with tempfile.TemporaryDirectory(prefix="cdgp-") as folder:
        _build_model(solver, name, instance, model := Path(folder, Path(arguments.out).name), arguments.max_color)
        with output.atomic(arguments.out, kinds.kind_like("a model", model) if is_own_format else kinds.MODEL) as draft:
            shutil.copyfile(model, draft)
    say(f"wrote {arguments.out}")
    return DONE


def _build_model(solver: Solver, name: str, instance: Instance, path: Path, max_color: int | None) -> None:
    try:
        solver.export(instance, path, max_color)
    except (CdgpError, OSError):
        raise
    except Exception as error:
        raise PluginError(f"{name} failed to build its model: {type(error).__name__}: {error}") from None
    if not path.is_file():
        raise PluginError(f"{name} did not write its model")
