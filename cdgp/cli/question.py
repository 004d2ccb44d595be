"""The flags that put another question to an instance: --minimize, --relax, --keep, --forbid, --labeling, --start."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from cdgp.errors import InputError
from cdgp.io.options import Choices
from cdgp.io.solutions import read_solution_with
from cdgp.problem.color_lists import colors_text
from cdgp.problem.instance import Coloring, Instance
from cdgp.problem.labeling import labeled, labeling_rule
from cdgp.problem.relations import t_set

_FLAGS = ("minimize", "relax", "keep", "forbid", "labeling", "start", "max_color", "encoding")


def _flags(arguments: Namespace) -> Namespace:
    return Namespace(**{name: getattr(arguments, name, None) for name in _FLAGS})


def objective_asked(arguments: Namespace) -> str | None:
    flags = _flags(arguments)
    return flags.minimize or ("cost" if flags.relax or flags.keep else None)


def posed(arguments: Namespace, instance: Instance, choices: Choices) -> Instance:
    flags = _flags(arguments)
    if flags.labeling is not None:
        if flags.forbid is not None:
            raise InputError("--labeling and --forbid both set the distances; give one of them")
        rule = labeling_rule(flags.labeling)
        try:
            instance = labeled(instance, rule)
        except InputError as error:
            raise error.locate(instance.name) from None
    # The band of a plan to keep depends on whether one is given. Otherwise each command applies it in its own way.
    max_color = flags.max_color if flags.keep else None
    relaxed = instance.posed(flags.minimize, relax=flags.relax or (), forbid=flags.forbid, max_color=max_color)
    for name in ("keep", "start"):
        if (file := getattr(flags, name)) is not None:
            try:
                plan = _plan(file, relaxed, flags.encoding, choices)
                relaxed = relaxed.posed(flags.minimize, keep=plan) if name == "keep" else relaxed.posed(start=plan)
            except InputError as error:
                raise error.locate(file) from None
    return relaxed


def _plan(file: str, instance: Instance, encoding: str | None, choices: Choices) -> Coloring:
    if (colors := read_solution_with(file, instance, encoding, choices).colors) is None:
        raise InputError("holds no plan")
    return colors


def named_for_question(arguments: Namespace, instance: Instance) -> Instance:
    """Add the flags to the name, so that one study can hold several questions on one file."""
    flags = _flags(arguments)
    parts = [flags.minimize] * (flags.minimize is not None and not instance.name.endswith(f"({flags.minimize})"))
    parts += [f"relax {name}" for name in instance.relax if flags.relax]
    parts += [f"{name} {Path(file).name}" for name in ("keep", "start") if (file := getattr(flags, name))]
    parts += [f"labeling {instance.labeling.rule}"] if flags.labeling and instance.labeling else []
    if flags.forbid is not None:
        differences = (d for low, high in t_set(flags.forbid).forbidden for d in range(low, high + 1))
        parts.append(f"forbid {colors_text(tuple(differences))}")
    return replace(instance, name=instance.name + "".join(f" ({part})" for part in parts)) if parts else instance
