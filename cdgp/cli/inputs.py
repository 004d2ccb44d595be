"""Turn the flags of a command into instances and settings."""

import os
import warnings
from argparse import Namespace
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from cdgp.cli import say
from cdgp.cli.question import named_for_question, objective_asked, posed
from cdgp.errors import InputError, Notice, OtherProblem, counted, notify
from cdgp.io import calma, reading
from cdgp.io.files import format_suffix
from cdgp.io.options import Choices, Options
from cdgp.problem.color_lists import color_list, colors_text
from cdgp.problem.instance import Instance
from cdgp.run.run import Settings
from cdgp.studies.names import natural_order
from cdgp.suites.naming import PREFIX, names_a_suite

_OPTIONS = ["problem", "uniform", "demands", "cells", "blocked", "layout", "header", "diagonal", "commas"]
_OPTIONS += ["similar_names", "delimiter", "encoding", "sheet"]
_CHOICES = ["columns", "rows", "vertex_columns", "distance_column", "demand_column"]


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """Return only the flags that the user set, so that the defaults stay with the Python functions."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def choices_of(arguments: Namespace) -> Choices:
    return Choices(**given(arguments, *_CHOICES))


def options_of(arguments: Namespace, choices: Choices, **overrides: Any) -> Options:
    return Options(choices=choices, minimize=objective_asked(arguments), **given(arguments, *_OPTIONS) | overrides)


def read_instance(
    arguments: Namespace,
    file: str | None = None,
    *,
    explain: bool = True,
    choices: Choices | None = None,
    **overrides: Any,
) -> Instance:
    """Read an instance as the flags ask. With `explain`, print a line on how a table or a graph file was understood.

    A caller that reads several files passes `choices`, and checks in the end that each column has turned up.
    """
    file, own = file or arguments.file, choices_of(arguments) if choices is None else choices
    if names_a_suite(file):
        return posed(arguments, _one_of_a_suite(arguments, file), own)
    instance, account = reading.read_with_account(file, options_of(arguments, own, **overrides))
    if explain and account:
        say(f"{file}: read as {account}")
    instance = posed(arguments, instance, own)
    if choices is None:
        own.check_found(file)
    return instance


def _one_of_a_suite(arguments: Namespace, text: str) -> Instance:
    from cdgp.suites.loading import choose, load

    if len(chosen := choose(text)) > 1:
        example = f"{PREFIX}{chosen[0].suite}/{chosen[0].name}"
        raise InputError(f"has {len(chosen)} instances; name one, as in {example}, or use `cdgp compare`", text)
    instances = load(chosen)
    _refuse_reading_flags(arguments, instances, text)
    return instances[0]


def _refuse_reading_flags(arguments: Namespace, instances: list[Instance], text: str) -> None:
    """Refuse a flag that would change how a file is read, since passing it over would answer another question."""
    flags = given(arguments, *_OPTIONS, *_CHOICES)
    if all(item.problem == flags.get("problem") for item in instances):
        del flags["problem"]
    if all((item.demands is not None) is flags.get("demands") for item in instances):
        del flags["demands"]
    if flags:
        name, value = next(iter(flags.items()))
        flag = "--" + "no-" * (value is False) + (name[:-1] if name in ("columns", "rows") else name.replace("_", "-"))
        advice = "use suite:geom-demands" if flag == "--demands" and instances[0].folder == "geom" else None
        advice = advice or "write an instance to a file with `cdgp convert`, and give the flag for that"
        raise InputError(f"a suite sets its own problem and demands, so {flag} does not apply; {advice}", text)


def settings_of(arguments: Namespace) -> Settings:
    return Settings(**given(arguments, "time_limit", "threads", "seed"))


def read_instances(arguments: Namespace, paths: list[str]) -> list[Instance]:
    """Return the instances of the suites, and then those of the files, to which alone the reading flags apply."""
    from cdgp.suites.loading import choose_all, load

    suites = list(filter(names_a_suite, paths))
    chosen = choose_all(suites)
    from_files = _read_files(arguments, files) if (files := [path for path in paths if path not in suites]) else []
    instances = load(chosen)
    if not files:
        _refuse_reading_flags(arguments, instances, suites[0])
    elif suites and given(arguments, *_OPTIONS, *_CHOICES):
        notify("the flags on reading apply to the files only; a suite sets its own problem and demands")
    instances = [posed(arguments, item, choices_of(arguments)) for item in instances]
    return [named_for_question(arguments, item) for item in instances + from_files]


def _read_files(arguments: Namespace, paths: list[str]) -> list[Instance]:
    found: dict[Path, Instance] = {}
    choices = choices_of(arguments)
    with warnings.catch_warnings(record=True, action="always", category=Notice) as notices:
        for path in paths:
            if Path(path).is_dir() and len(calma.sets_in(Path(path))) != 1:
                found |= _read_folder(arguments, Path(path), choices)
            else:
                found[Path(os.path.abspath(path))] = read_instance(arguments, path, explain=False, choices=choices)
    messages = [str(notice.message) for notice in notices]
    multicoloring = [message for message in messages if "multicoloring" in message]
    for message in messages:
        if message not in multicoloring[1:]:
            others = len(multicoloring) - 1 if message in multicoloring else 0
            notify(message + (f" (likewise in {counted(others, 'more file')})" if others else ""))
    choices.check_found()
    repeats = Counter(instance.name for instance in found.values())
    common = Path(os.path.commonpath(list(found)))
    return [
        named_for_reading(
            arguments, replace(item, name=str(path.relative_to(common))) if repeats[item.name] > 1 else item
        )
        for path, item in found.items()
    ]


def named_for_reading(arguments: Namespace, instance: Instance) -> Instance:
    """Add to the name how the file was read, so that one study can hold several readings of it."""
    suffix = "" if arguments.uniform is None else f" (uniform {arguments.uniform})"
    suffix += "" if instance.demands is None else " (demands)"
    suffix += "" if arguments.cells is None else f" (cells {Path(arguments.cells).name})"
    suffix += "" if arguments.blocked is None else f" (blocked {colors_text(color_list(arguments.blocked, 'blocked'))})"
    return replace(instance, name=instance.name + suffix) if suffix else instance


def _read_folder(arguments: Namespace, folder: Path, choices: Choices) -> dict[Path, Instance]:
    """Read the instances of a folder.

    Other tables often lie beside them, so a table that is no instance is passed over. A broken DIMACS file or CALMA
    instance is an error.
    """
    study = None if arguments.out is None else Path(arguments.out).resolve() / "report"
    found, others = {}, []
    cells = None if arguments.cells is None else Path(arguments.cells).resolve()
    paths = sorted(folder.rglob("*"), key=natural_order)
    radio_links = calma.instances_among(paths)
    for path in paths:
        hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        if hidden or not path.is_file() or path.resolve().parent == study or path.resolve() == cells:
            continue
        if path in radio_links:
            if (source := radio_links[path]) is not None:
                found[Path(os.path.abspath(source))] = read_instance(
                    arguments, str(source), explain=False, choices=choices
                )
            continue
        if format_suffix(path) not in reading.SUFFIXES:
            others.append(str(path.relative_to(folder)))
            continue
        try:
            found[Path(os.path.abspath(path))] = read_instance(arguments, str(path), explain=False, choices=choices)
        except InputError as error:
            if format_suffix(path) in (".col", ".b") and not isinstance(error, OtherProblem):
                raise
            notify(f"skipped {error}")
    if others:
        more = f" and {len(others) - 3} more" if len(others) > 3 else ""
        notify(f"{folder}: passed over {', '.join(others[:3])}{more}; a file of another suffix is read only if named")
    if not found:
        raise InputError("the folder holds no instance", str(folder))
    return found
