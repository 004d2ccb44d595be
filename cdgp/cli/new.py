"""`cdgp new`."""

import keyword
import re
import shlex
from argparse import Namespace
from pathlib import Path
from string import Template

from cdgp.cli import DONE, say
from cdgp.cli.output import show
from cdgp.errors import InputError, quoted
from cdgp.io import kinds, output
from cdgp.run.registry import adapters, load, reserved_names, solver_names

_EXAMPLE, _WITH_DEMANDS = "suite:paper/mingeq-[67]-odd-*", "suite:districts/hex19-9-plain"
_WITH_EXTRAS = ("cpmpy", "minizinc")
"""The kinds that need more than cdgp itself. The built-in backend of the same name knows what."""


def new(arguments: Namespace) -> int:
    suffix, given = ".mzn" if arguments.kind == "minizinc" else ".py", Path(arguments.name)
    name = given.name.removesuffix(suffix)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,59}", name):
        raise InputError(f"{quoted(name)} cannot name a backend; use a letter, and then letters, digits, - and _")
    if name in (*solver_names(), *adapters(), *reserved_names()):
        raise InputError(
            f"{quoted(name)} is taken by cdgp, and a study could not tell the two apart; choose another name"
        )
    if (path := given.with_name(name + suffix)).exists() or path.is_symlink():
        raise InputError("exists already; choose another name", str(path))
    class_name = "".join(part[:1].upper() + part[1:] for part in re.split("[-_]", name))
    class_name += "Solver" if keyword.iskeyword(class_name) else ""
    starter = Path(__file__).with_name("starters") / f"{arguments.kind}{'-demands' * arguments.demands}.txt"
    if not starter.exists():
        raise InputError("--demands goes with the kinds sat, milp, cpsat and cpmpy")
    output.write(path, kinds.NEW, Template(starter.read_text()).substitute(name=name, Class=class_name).encode())
    backend = f"minizinc[model={path},label={name}]" if suffix == ".mzn" else f"{path}:{class_name}"
    show(f"wrote {path}. To test it, and then to compare it:")
    show(f"  cdgp check-solver {shlex.quote(backend)}")
    example = _WITH_DEMANDS if arguments.demands else _EXAMPLE
    show(f"  cdgp compare {shlex.quote(example)} --solvers {shlex.quote(f'auto,{backend}')}")
    if arguments.kind in _WITH_EXTRAS and (missing := load(arguments.kind)._missing()):
        say(f"notice: {missing}")
    return DONE
