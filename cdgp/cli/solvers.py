"""`cdgp solvers`."""

from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor

from cdgp.cli import DONE
from cdgp.cli.display import show_table
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError
from cdgp.problem.features import FEATURES, RESTRICTIONS
from cdgp.problem.instance import Problem
from cdgp.problem.objectives import OBJECTIVES
from cdgp.run import registry
from cdgp.run.registry import DEFAULT, GROUPS, KINDS
from cdgp.system.cores import usable_cores
from cdgp.workers.backends import LoadedBackend
from cdgp.workers.jobs import Description
from cdgp.workers.supervisor import Supervisor

_PLUG_INS = "plug-ins"
_MILP_ENGINES = [f"milp[engine={name}]" for name in ("highs", "scip", "gurobi", "cplex")]
_JSON_KEYS = ("summary", "problems", "exact_for", "objectives", "supports", "takes_demands", "libraries", "failure")


def solvers(arguments: Namespace) -> int:
    kind_of = {member.partition("[")[0]: kind for kind, members in KINDS.items() for member in members}
    points = registry.entry_points()
    for name in registry.reserved_names():
        registry.check_namesakes(name)
    names = {name: kind_of[name] if registry.is_built_in(point) else _PLUG_INS for name, point in points.items()}
    variants = [member for member in (*KINDS["cp"], *_MILP_ENGINES) if member not in names]
    described = _describe([*names, *variants])
    if arguments.json:
        listed = [{"name": name, "group": kind} | _members(described[name]) for name, kind in names.items()]
        engines = [{"name": name, "failure": described[name].failure} for name in variants]
        show_json({"solvers": listed, "engines": engines, "groups": GROUPS})
        return DONE
    rows = [_row(kind, name, described[name]) for kind in (*KINDS, _PLUG_INS) for name in names if names[name] == kind]
    show_table(["solver", "group", "takes", "exact for", "minimizes", "supports", "installed", "what it is"], rows)
    show_table(["further engines", "installed"], ([name, _installed(described[name])] for name in variants))
    for failure in dict.fromkeys(item.failure for item in described.values() if item.failure):
        show(f"UNAVAILABLE: {failure}")
    show(f"Each group is a name for --solvers, as are `all` and `default` ({', '.join(DEFAULT)}).")
    show("Any program can be a backend too: command[run=./mine {instance} {time_limit}]. `cdgp new` starts a plug-in.")
    return DONE


def _describe(names: list[str]) -> dict[str, Description]:
    def describe(name: str) -> Description:
        try:
            return LoadedBackend.of(name, supervisor).description
        except InputError as error:
            return Description(name, failure=str(error))

    with Supervisor() as supervisor, ThreadPoolExecutor(usable_cores()) as threads:
        return dict(zip(names, threads.map(describe, names), strict=True))


def _members(item: Description) -> dict[str, object]:
    return {key: getattr(item, key) for key in _JSON_KEYS}


def _installed(item: Description) -> str:
    versions = ", ".join(f"{library} {version}" for library, version in item.libraries.items() if version)
    return "no" if item.failure else versions or "yes"


def _row(kind: str, name: str, item: Description) -> list[str]:
    def listed(own: tuple[str, ...], every: tuple[str, ...]) -> str:
        return "all" if own == every else " ".join(own) or "-"

    problems = (listed(own, tuple(Problem)) for own in (item.problems, item.exact_for))
    is_nearly_all = item.supports == RESTRICTIONS
    supports = "all but forbidden, unserved" if is_nearly_all else listed(item.supports, FEATURES)
    return [name, kind, *problems, listed(item.objectives, tuple(OBJECTIVES)), supports, _installed(item), item.summary]
