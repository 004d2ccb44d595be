"""`cdgp generate`, `info` and `convert`."""

import inspect
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from cdgp import formats
from cdgp.cli import DONE, say
from cdgp.cli.inputs import given, read_instance
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError
from cdgp.formats import dimacs, sheets
from cdgp.formats.files import format_suffix
from cdgp.formats.solutions import keyed_by_text
from cdgp.graphs import generate as generators
from cdgp.graphs import theorems
from cdgp.instance import Instance
from cdgp.report.wording import coloring_text
from cdgp.restrictions import KINDS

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
        show_json(
            vars(facts) | {"problem": instance.problem, "colors": keyed_by_text(facts.colors), "odd_cycle": cycle}
        )
        return DONE
    lengths = f"{instance.edges[:, 2].min()} to {instance.max_distance}" if instance.m else "none"
    is_forest = facts.graph_class == "tree" and facts.components > 1
    answer = {True: "feasible", False: "infeasible", None: "no conclusion"}[facts.feasible]
    lines = {
        "problem": instance.problem,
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
    return DONE


def _vertices_with(instance: Instance, kind: str) -> str | None:
    count = sum(own != (None if kind == "allowed" else ()) for own in getattr(instance, kind) or ())
    return f"on {count} vertices" if count else None


def convert(arguments: Namespace) -> int:
    if arguments.matrix and format_suffix(arguments.out) not in sheets.SUFFIXES:
        raise InputError("--matrix needs a table: .csv, .tsv, .txt or .xlsx", arguments.out)
    _write(
        read_instance(arguments, demands=arguments.demands),
        arguments.out,
        "matrix" if arguments.matrix else "edges",
    )
    return DONE


def _write(instance: Instance, path: str, layout: str) -> None:
    formats.write(instance, path, layout=layout)
    demands = "" if instance.demands is None else ", with demands"
    say(f"wrote {path}: {instance.problem}, {instance.n} vertices, {instance.m} edges{demands}")
