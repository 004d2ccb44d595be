"""Which backends can confirm each other's proofs: those that run no engine in common."""

import re
from collections.abc import Collection

from cdgp.problem.instance import Instance

# By name without case or punctuation. Stored runs and solution files also name a backend by its title.
_ALIASES = {"bpbexact": "auto", "bpbprevfull": "bpb-prev", "bpbprev": "bpb-prev", "milporder": "milp"}
_ALIASES |= {"milphybrid": "milp", "milpassignment": "milp", "cpsatcliques": "cpsat"}
_ALIASES |= {"milpcells": "milp", "satcells": "sat", "cpsatcells": "cpsat"}
_ALIASES |= {"cpsat": "cpsat", "ortools": "cpsat", "ortoolscpsat": "cpsat", "pysat": "sat", "pythonsat": "sat"}
_ALIASES |= {"rc2": "sat", "coinbc": "cbc", "osicbc": "cbc"}
_DEFAULT_ENGINES = {"cpmpy": ["ortools"], "milp": ["cbc"], "sat": ["cadical"], "minizinc": ["gecode"]}
# The versions of a SAT solver are one engine.
_SAT_FAMILIES = ("cadical", "glucose", "gluecard", "kissat", "lingeling", "maple", "mergesat", "minicard", "minisat")


def engine_names(declared: object, backend: str) -> list[str]:
    """Return the declared engines in their standard spelling, or the backend's name if it declares none.

    A plug-in may use the attribute `engines` for something else, so anything but names is passed over.
    """
    listed = declared if isinstance(declared, Collection) and not isinstance(declared, str) else [declared]
    names = [name for name in listed if isinstance(name, str) and name] or [backend]
    return sorted(set(map(_standard, names)))


def engines_by_title(title: str) -> list[str]:
    """Return the engines of a backend that is known only by its title, such as `milp-order[engine=highs]`."""
    name, option = title.partition("[")[0].partition(" ")[0], re.search(r"[\[,]engine=([^,\]]+)", title)
    engine = option[1].split(":") if option else _DEFAULT_ENGINES.get(_standard(name), [])
    return engine_names([name, *(map(engine_in_minizinc, engine) if "minizinc" in (name, *engine) else engine)], name)


def engines_on(instance: Instance, engines: Collection[str]) -> set[str]:
    """Return the engines that a backend's proof may rest on. On all but the plain span, `auto` calls on others."""
    if "auto" not in engines or instance.asks_plain_span:
        return set(engines)
    return {*engines, "glucose", "toulbar2", *["cpsat"] * (instance.objective == "cost")}


def engine_in_minizinc(solver: str) -> str:
    """Return the engine behind one of MiniZinc's solvers, which is given by its id, a part of that, or its name."""
    bare = re.sub(r"[-_ ]", "", solver.lower())
    # The id of OR-Tools has been com.google.or-tools, com.google.ortools.sat and cp-sat.
    return "cpsat" if bare == "sat" or "ortools" in bare else _standard(solver.rpartition(".")[2])


def _standard(name: str) -> str:
    bare = re.sub(r"[-_ ]", "", name.lower())
    family = next((family for family in _SAT_FAMILIES if bare.startswith(family)), None)
    return family or _ALIASES.get(bare, name.lower())
