"""`cdgp generate`, `info`, `convert` and `template`."""

import inspect
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from textwrap import shorten

from cdgp.cli import DONE, say
from cdgp.cli.inputs import given, read_instance
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError, counted
from cdgp.graphs import generate as generators
from cdgp.graphs import theorems
from cdgp.io import dimacs, kinds, output, writing
from cdgp.io.files import TABLE_SUFFIXES, format_suffix
from cdgp.io.solutions import keyed_by_text
from cdgp.problem.color_lists import colors_text
from cdgp.problem.features import KINDS
from cdgp.problem.instance import Instance
from cdgp.report.wording import coloring_text

_CELLS_SHOWN, _LONGEST_LIST = 5, 60
_CLASS_NAMES = {"tree": "tree", "even": "even cycles only", "odd": "odd cycle"}
_GENERATORS: dict[str, Callable[..., Instance]] = {
    "random": generators.random_graph,
    **{str(kind): partial(generators.random_graph, graph_class=str(kind)) for kind in theorems.GraphClass},
    "planted": generators.planted,
    "geometric": generators.geometric,
    "partition": generators.partition,
}


def generate(arguments: Namespace) -> int:
    generator = _GENERATORS[arguments.kind]
    options = given(arguments, "edges", "max_distance", "span", "radius", "problem", "seed")
    if unknown := options.keys() - inspect.signature(generator).parameters.keys():
        raise InputError(f"--{min(unknown).replace('_', '-')} does not apply to {arguments.kind}")
    if arguments.kind != "partition" and len(arguments.numbers) > 1:
        raise InputError(f"{arguments.kind} takes one number: how many vertices")
    if arguments.out is not None:
        writing.check_instance_suffix(arguments.out)
        output.check(arguments.out, kinds.INSTANCE)
    instance = generator(arguments.numbers if arguments.kind == "partition" else arguments.numbers[0], **options)
    if arguments.uniform is not None:
        instance = instance.with_uniform(arguments.uniform)
    if arguments.out is None:
        sys.stdout.write(dimacs.write_text(instance).decode())
    else:
        _write(instance, arguments.out, "edges")
    return DONE


def info(arguments: Namespace) -> int:
    instance = read_instance(arguments)
    facts = theorems.info(instance)
    if arguments.json:
        cycle = facts.odd_cycle and list(map(str, facts.odd_cycle))
        shown = {
            "problem": instance.problem,
            "objective": instance.objective,
            "colors": keyed_by_text(facts.colors),
            "odd_cycle": cycle,
        }
        show_json(vars(facts) | shown | {"first_cells": _first_cells(instance)})
        return DONE
    lengths = f"{instance.edges[:, 2].min()} to {instance.max_distance}" if instance.m else "none"
    is_forest = facts.graph_class == "tree" and facts.components > 1
    answer = {True: "feasible", False: "infeasible", None: "no conclusion"}[facts.feasible]
    lines = {
        "problem": instance.problem,
        "objective": None if instance.objective == "span" else instance.objective,
        "soft edges": sum(own.weight is not None for own in instance.listings) or None,
        "vertices": facts.vertices,
        "edges": facts.edges,
        "total demand": instance.demands and sum(instance.demands),
        "exact edges": None if instance.exact_pairs is None else len(instance.exact_pairs),
        **{f"{kind} colors": _vertices_with(instance, kind) for kind in KINDS},
        "largest color": instance.max_color,
        "components": facts.components,
        "class": _CLASS_NAMES[facts.graph_class] + (" (a forest)" if is_forest else ""),
        "distances": f"uniform, {instance.max_distance}" if facts.uniform and instance.m else lengths,
        "under equality": f"{answer}: {facts.reason}",
        "coloring": facts.colors and coloring_text(facts.colors, 2000),
        "odd cycle": facts.odd_cycle and " ".join(map(str, facts.odd_cycle)),
    }
    for name, value in lines.items():
        if value is not None:
            show(f"{name:15} {value}")
    for place, cell in enumerate(_first_cells(instance)):
        parts = (f"{key} {value}" for key, value in cell.items() if key != "cell")
        show(f"{'' if place else 'first cells':15} {cell['cell']}: {'; '.join(parts)}")
    return DONE


def _first_cells(instance: Instance) -> list[dict[str, object]]:
    """Describe how the first vertices were understood, and the first one that has each kind of list."""
    lists = {kind: getattr(instance, kind) for kind in KINDS if getattr(instance, kind)}
    shown = {*range(min(_CELLS_SHOWN, instance.n)), *(_with_list(instance, kind)[0] for kind in lists)}
    cells = []
    for v in sorted(shown):
        cell: dict[str, object] = {"cell": str(instance.labels[v])}
        if instance.demands and instance.separations:
            cell |= {"demand": instance.demands[v], "separation": instance.separations[v]}
        for kind, own in lists.items():
            if own[v] != (None if kind == "allowed" else ()):
                cell[kind] = shorten(colors_text(own[v], ", "), _LONGEST_LIST, placeholder=" ...")
        edges = instance.edges[(instance.edges[:, :2] == v).any(axis=1)]
        near = [f"{instance.labels[a + b - v]} ({d})" for a, b, d in edges[:_LONGEST_LIST].tolist()]
        cells.append(cell | {"neighbors": shorten(", ".join(near), _LONGEST_LIST, placeholder=" ...") or "none"})
    return cells


def _with_list(instance: Instance, kind: str) -> list[int]:
    return [v for v, own in enumerate(getattr(instance, kind) or ()) if own != (None if kind == "allowed" else ())]


def _vertices_with(instance: Instance, kind: str) -> str | None:
    count = len(_with_list(instance, kind))
    return f"on {counted(count, 'vertex')}" if count else None


def template(arguments: Namespace) -> int:
    from cdgp.io.template import write_template

    write_template(arguments.out)
    say(f"wrote {arguments.out}; replace its example rows, and then: cdgp solve {shlex.quote(arguments.out)}")
    return DONE


def convert(arguments: Namespace) -> int:
    if arguments.matrix and format_suffix(arguments.out) not in TABLE_SUFFIXES:
        raise InputError("--matrix needs a table: .csv, .tsv, .txt or .xlsx", arguments.out)
    _write(
        read_instance(arguments, demands=arguments.demands),
        arguments.out,
        "matrix" if arguments.matrix else "edges",
    )
    return DONE


def _write(instance: Instance, path: str, layout: str) -> None:
    writing.write(instance, path, layout=layout)
    demands = "" if instance.demands is None else ", with demands"
    say(f"wrote {path}: {instance.problem}, {counted(instance.n, 'vertex')}, {counted(instance.m, 'edge')}{demands}")
