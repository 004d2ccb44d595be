"""Put another question to the same network."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from cdgp.errors import InputError, counted, notify, quoted
from cdgp.problem.evaluate import verify
from cdgp.problem.features import largest_color
from cdgp.problem.instance import Instance, capped
from cdgp.problem.objectives import COST, objective_named
from cdgp.problem.relations import Listing, t_set


def posed(
    instance: Instance,
    minimize: str | None,
    relax: str | Iterable[str],
    keep: Mapping[Any, Any] | None,
    forbid: Iterable[int] | str | None,
    max_color: int | None,
    start: Mapping[Any, Any] | None,
) -> Instance:
    """Implement `Instance.posed`."""
    instance, relaxed = capped(instance, max_color), (relax,) if isinstance(relax, str) else tuple(relax)
    fields: dict[str, Any] = {}
    if forbid is not None:
        relation, listed = t_set(forbid), {own[:2] for own in instance.listings}
        others = (Listing(u, v, relation) for u, v, _ in instance.edge_list() if (u, v) not in listed)
        fields["listings"] = (*others, *(own._replace(relation=relation) for own in instance.listings))
        fields |= {"derived_from": instance.name, "is_altered": True, "labeling": None}
    if minimize is not None or relaxed or keep is not None:
        fields["objective"] = objective_named(COST if minimize is None else minimize)
        if fields["objective"] != COST and (relaxed or keep is not None):
            raise InputError(f"--relax and --keep ask for the least cost, and not for the least {minimize}")
        fields |= {"relax": (*instance.relax, *relaxed)} if fields["objective"] == COST else _all_hard(instance)
    if "demands" in relaxed and instance.demands is None:
        fields["demands"] = (1,) * instance.n
    if keep is not None:
        fields |= _keeping(instance, keep) | {"derived_from": instance.name, "is_altered": True}
    instance = replace(instance, **fields) if fields else instance
    if start is None and instance.start is not None:
        start = dict(zip(instance.labels, instance.start, strict=True))
    return instance if start is None else _starting(instance, start)


def _starting(instance: Instance, plan: Mapping[Any, Any]) -> Instance:
    if not hasattr(plan, "items"):
        raise InputError("`start` maps each label to its color, or to a list of colors")
    given = {label: _colors_in(colors) for label, colors in plan.items()}
    colors = {label: own[0] if instance.demands is None and len(own) == 1 else own for label, own in given.items()}
    if (fault := verify(instance, colors)) is not None:
        notify(f"the first plan is passed over, since it is not valid: {fault}")
        return replace(instance, start=None)
    return replace(instance, start=tuple(given[label] for label in instance.labels))


def _colors_in(given: Any) -> tuple[int, ...]:
    colors = [] if given is None else given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(sorted(map(largest_color, colors)))


def _all_hard(instance: Instance) -> dict[str, Any]:
    """Return the fields with which the colors to keep are fixed. One that its vertex may not take leaves it none."""
    if instance.keep is None:
        return {"relax": ()}
    allowed, fixed = list(instance.allowed or (None,) * instance.n), list(instance.fixed or ((),) * instance.n)
    for v, own in enumerate(instance.keep):
        colors = tuple(sorted({*fixed[v], *(color for color, _ in own)}))
        if len(colors) > (instance.demands[v] if instance.demands else 1) or not set(colors) <= set(
            allowed[v] or colors
        ):
            notify(f"taken as hard, the colors to keep leave {quoted(instance.labels[v])} none, so nothing fits")
            allowed[v] = ()
        else:
            fixed[v] = colors
    return {"relax": (), "keep": None, "allowed": tuple(allowed), "fixed": tuple(fixed)}


def _keeping(instance: Instance, plan: Mapping[Any, Any]) -> dict[str, Any]:
    """The running plan may break constraints, lack new cells and name cells that are gone."""
    if not hasattr(plan, "items"):
        raise InputError("`keep` maps each label to its color, or to a list of colors")
    old = {label: _colors_in(colors) for label, colors in plan.items()}
    if gone := old.keys() - set(instance.labels):
        if len(gone) == len(old):
            raise InputError(f"the plan to keep names no vertex of the instance, but has {quoted(next(iter(old)))}")
        example = quoted(min(gone, key=str))
        notify(f"the plan to keep has {counted(len(gone), 'cell')} that the instance lacks, such as {example}")
    if instance.demands is None and any(own[1:] for own in old.values()):
        raise InputError(
            "the plan to keep gives a vertex several colors, but the instance has no demands; see --demands"
        )
    fields: dict[str, Any] = {"keep": tuple(tuple((c, 1) for c in old.get(label, ())) for label in instance.labels)}
    span = max((color for own in (*old.values(), *(instance.fixed or ())) for color in own), default=None)
    return fields | ({"max_color": span} if instance.max_color is None and instance.allowed is None else {})


def terms_of(instance: Instance) -> tuple[str, ...]:
    """Return what the question has beyond its objective, in the words of the flags."""
    others = ["keep"] * (instance.keep is not None) + ["forbid"] * ("forbidden" in instance.features)
    others += [f"labeling {instance.labeling.rule}"] if instance.labeling else []
    return *(f"relax {name}" for name in instance.relax), *others
