"""Instances as JSON."""

import json
from collections.abc import Iterator
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.io.builder import Builder
from cdgp.io.kinds import check_version
from cdgp.io.labels import label_from_json, label_to_json, labels_by_text
from cdgp.io.objects.edges import add_edges
from cdgp.io.restrictions import EVERY_VERTEX
from cdgp.limits import MAX_EDGES, MAX_VERTICES
from cdgp.problem.features import KINDS, largest_color
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.labeling import labeling_rule, without_stale_labeling
from cdgp.problem.numerals import whole_number
from cdgp.problem.objectives import COST, SPAN, objective_named
from cdgp.problem.relations import UNBOUNDED, Listing, plain_form, weight_of

FORMAT = "cdgp-instance"
VERSION = 3
"""Version 2 adds relations, lists of colors and `max_color`, and version 3 objectives, weights, T-sets and labelings.

An instance is written in the lowest version that holds it.
"""
_KEYS = {"format", "version", "name", "comment", "problem", "vertices", "edges", "demands", "separations"}
_KEYS |= {*KINDS, "blocked_for_all", "max_color"}
_KEYS |= {"objective", "relax", "keep", "demand_weights", "start", "labeling"}


def parse_json(text: str) -> Any:
    # Counted first: a parsed list takes some twenty times the memory of its text.
    if text.count("[") + text.count("{") > MAX_EDGES + MAX_VERTICES or text.count(",") > 5 * MAX_EDGES:
        raise InputError(f"holds more than the limits of {MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg} at column {error.colno}", line=error.lineno) from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("not usable JSON: a number is too long or the nesting too deep") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members and members[key] != value:
            raise InputError(f"the key {quoted(key)} is given twice with different values")
        members[key] = value
    return members


def is_node_link(document: Any) -> bool:
    return isinstance(document, dict) and "nodes" in document and ("links" in document or "edges" in document)


def read(document: Any, builder: Builder) -> None:
    if not isinstance(document, dict) or document.get("format", FORMAT) != FORMAT or "edges" not in document:
        raise InputError('not an instance: expected an object such as {"edges": [["a", "b", 3]]}')
    check_version("instance", whole_number(document.get("version", VERSION), "the version", 10**9), VERSION)
    if unknown := document.keys() - _KEYS:
        raise InputError(f"unknown key {quoted(min(unknown))}; the keys are {', '.join(sorted(_KEYS))}")
    for key in ("vertices", "edges", "demands", "separations", "demand_weights", "relax", "keep", "start"):
        if not isinstance(document.get(key, []), list):
            raise InputError(f"`{key}` must be a list")
    builder.max_color = document.get("max_color")
    if "problem" in document:
        builder.problem = Problem(document["problem"])
    try:
        for label in document.get("vertices", []):
            builder.vertex(label_from_json(label))
        add_edges(builder, (label_from_json(edge) if type(edge) is list else edge for edge in document["edges"]))
    except RecursionError:
        raise InputError("a label is nested too deeply") from None
    listed = document.get("vertices")
    if listed is not None and len(listed) != len(builder.numbers):
        raise InputError("`vertices` must list every vertex of the edges, each once")
    for key in ("demands", "separations", "demand_weights", "start"):
        if key in document and len(document[key]) != len(listed or ()):
            raise InputError(
                f"`{key}` must have one {'list' if key == 'start' else 'number'} for each entry of `vertices`"
            )
    for v, count in enumerate(document.get("demands", [])):
        builder.demand(v, count)
    for v, separation in enumerate(document.get("separations", [])):
        builder.edge(v, v, separation, 0)
    for kind in KINDS:
        _add_lists(builder, kind, document.get(kind, []))
    if "blocked_for_all" in document:
        builder.restrictions.add("blocked", EVERY_VERTEX, document["blocked_for_all"])
    _add_question(document, builder)


def _add_question(document: dict[str, Any], builder: Builder) -> None:
    builder.relax = tuple(map(str, document.get("relax", ())))
    builder.objective = objective_named(
        document.get("objective", COST if builder.relax or "keep" in document else SPAN)
    )
    builder.demand_weights = dict(enumerate(map(weight_of, document.get("demand_weights", ()))))
    for position, entry in enumerate(document.get("keep", ()), 1):
        is_triple = isinstance(entry, list) and len(entry) == 3 and not isinstance(entry[0], dict)
        if not is_triple or (label := label_from_json(entry[0])) not in builder.numbers:
            raise InputError(f"entry {position} of `keep` must be [vertex, color, weight], not {quoted(entry)}")
        builder.keep.setdefault(builder.numbers[label], []).append((entry[1], entry[2]))
    if "labeling" in document:
        builder.labeling = labeling_rule(str(document["labeling"]))
    if "start" in document:
        if not all(isinstance(own, list) for own in document["start"]):
            raise InputError("`start` must have a list of colors for each entry of `vertices`")
        builder.start = tuple(tuple(map(largest_color, own)) for own in document["start"])


def _add_lists(builder: Builder, kind: str, given: Any) -> None:
    """Add lists given as pairs of a label and its colors, or as an object by label. Bare colors hold for all."""
    if isinstance(given, dict):
        labels = labels_by_text(builder.numbers)
        given = [[labels.get(text, text), colors] for text, colors in given.items()]
    if not isinstance(given, list) or (given and not any(isinstance(entry, list) for entry in given)):
        builder.restrictions.add(kind, EVERY_VERTEX, given)
        return
    for position, entry in enumerate(given, 1):
        try:
            if not isinstance(entry, list) or len(entry) != 2:
                raise InputError("an entry is [vertex, colors]")
            if (label := label_from_json(entry[0])) not in builder.numbers:
                raise InputError(f"{quoted(label)} is not a vertex")
            builder.restrictions.add(kind, builder.numbers[label], entry[1])
        except (InputError, RecursionError) as error:
            raise InputError(f"entry {position} of `{kind}`: {getattr(error, 'cause', 'nested too deeply')}") from None


def _lists_of(instance: Instance, labels: list[Any]) -> dict[str, Any]:
    common = set.intersection(*map(set, set(instance.blocked))) if instance.blocked else set()
    members: dict[str, Any] = {"blocked_for_all": sorted(common)}
    for kind in KINDS:
        lists = zip(labels, getattr(instance, kind) or (), strict=False)
        lists_left = ((v, own if kind != "blocked" else sorted(set(own) - common)) for v, own in lists)
        members[kind] = [(v, own) for v, own in lists_left if own or (own == () and kind == "allowed")]
    return {key: value for key, value in (members | {"max_color": instance.max_color}).items() if value}


def _entries_of(listing: Listing, labels: list[Any]) -> Iterator[tuple[Any, ...]]:
    """Yield the edges that say what the listing does. Only a hard one can be a union of several kinds."""
    u, v, relation, weight = listing
    ends, tail, intervals = (labels[u], labels[v]), () if weight is None else (weight,), relation.forbidden
    if (plain := plain_form(relation)) is not None:
        yield *ends, plain[0], "=" if plain[1] else ">=", *tail
    elif intervals[-1][1] == UNBOUNDED:
        yield from [(*ends, [0]), (*ends, 0, "=")]
    else:
        if weight is None and intervals[0][1]:
            yield *ends, intervals[0][1] + 1, ">="
            intervals = ((0, 0), *intervals[1:])
        yield *ends, [d for low, high in intervals for d in range(low, high + 1)], *(tail and (None, *tail))


def _question_of(instance: Instance, labels: list[Any]) -> dict[str, Any]:
    members = {
        "objective": instance.objective != SPAN and instance.objective,
        "relax": instance.relax,
        "keep": [(label, *own) for label, kept in zip(labels, instance.keep or (), strict=False) for own in kept],
        "demand_weights": instance.demand_weights,
        "start": instance.start,
        "labeling": instance.labeling and instance.labeling.rule,
    }
    return {key: value for key, value in members.items() if value}


def write(instance: Instance) -> bytes:
    instance = without_stale_labeling(instance)
    labels = [label_to_json(label) for label in instance.labels]
    question = _question_of(instance, labels)
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION if question or instance.listings else 2 if instance.features else 1,
        "problem": instance.problem,
        "vertices": labels,
    }
    if instance.demands is not None:
        document |= {"demands": instance.demands, "separations": instance.separations}
    document["edges"] = [(labels[u], labels[v], d) for u, v, d in instance.edge_list()]
    if instance.labeling is not None:
        document["edges"] = [(labels[u], labels[v], 1) for u, v in instance.labeling.pairs]
    if instance.exact_pairs is not None:
        relations = ("=" if is_exact else ">=" for is_exact in instance.is_exact)
        document["edges"] = [(*edge, relation) for edge, relation in zip(document["edges"], relations, strict=True)]
    if instance.listings:
        listed = {own[:2] for own in instance.listings}
        pairs = zip(document["edges"], instance.edge_list(), strict=True)
        document["edges"] = [entry for entry, edge in pairs if edge[:2] not in listed]
        document["edges"] += [entry for own in instance.listings for entry in _entries_of(own, labels)]
    document |= _lists_of(instance, labels) | question
    members = ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in document.items())
    return f"{{\n{members}\n}}\n".encode()
