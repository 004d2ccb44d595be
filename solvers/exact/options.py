"""The options of `auto` and `bpb-exact`, in one table. No value can make an answer wrong, only slow.

The options of a run hold for all that it starts, such as a portfolio on a subproblem, so they live in a context.
"""

import difflib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.run.run import Run, integer_in


def _option(default: Any, lowest: float, highest: float, meaning: str) -> Any:
    return field(default=default, metadata={"lowest": lowest, "highest": highest, "meaning": meaning})


def _strategy(meaning: str) -> Any:
    """Declare a strategy. Its option multiplies its share of the time, and 0 leaves it out."""
    return field(default=1.0, metadata={"lowest": 0, "highest": 100, "meaning": meaning, "is_strategy": True})


@dataclass(frozen=True)
class Options:
    """Each option with its default, its lowest and highest value, and its meaning."""

    guided: float = _strategy("CDCL finds a tight core, whose colorings the search over orders enumerates")
    growing_cores: float = _strategy("The exact optima of ever larger subgraphs")
    conflict_cores: float = _strategy("The exact optima of the vertices with the most conflicts")
    dolls: float = _strategy("The Russian doll search, on nearly complete graphs")
    cdcl: float = _strategy("CDCL over the colors of the whole graph")
    descent: float = _strategy("CDCL over the directions of the edges, down from the best span")
    bisection: float = _strategy("The same between the bounds")
    breakout: float = _strategy("Breakout local search")
    squeaky_wheel: float = _strategy("Greedy colorings, in which a vertex that came late goes earlier next time")
    prices: float = _strategy("The search for cores of cells with a high Lagrangian bound")
    priced_cores: float = _strategy("Priced cores of a dense graph, which grow while they can be refuted")
    counting: float = _strategy("The counting search, on the last colors above the prices")
    anchoring: float = _strategy("A core is annealed, and CDCL fits the other cells around it")
    annealing: float = _strategy("Simulated annealing over the order of the placements")
    tabu: float = _strategy("Tabu search over partial plans")
    replanning: float = _strategy("Tabu search, between whose rounds a beam search plans a core anew")
    patterns: float = _strategy("A short cycle of colors that is repeated")
    regions: float = _strategy("The tight regions of a large sparse network are planned alone, and frozen")
    overlaps: float = _strategy("Simulated annealing over colors, on a large dense network")
    tours: float = _strategy("Prices for the wide cores of a dense network")
    copies: float = _strategy("The strategies for single colors, with a vertex for each placement")
    relaxation: float = _strategy("Under lists of colors or mixed relations, the instance without them")
    greedy: float = _strategy("In `auto`, a greedy coloring of a restricted instance that has no other yet")
    cpsat: float = _strategy("In `auto`, CP-SAT for restricted spans that are too wide for CDCL")

    success_share: float = _option(1.2, 0, 100, "A further share for the strategies on cells that found a plan lately")
    kept_after_success: float = _option(0.7, 0, 1, "The part of its spent time that still counts after a success")
    replica_lag: float = _option(0.5, 0, 100, "The seconds that a strategy falls behind before it gets another thread")
    first_core: int = _option(16, 2, 32, "The vertices in the first core of the guided search")
    restart_effort: float = _option(0.7, 0.05, 100, "The seconds of a round at which the guided search first restarts")
    box_conflicts: int = _option(10_000, 1, 10**7, "The conflicts that the guided search spends on one box")
    core_memory: int = _option(384, 1, 65_536, "The MiB for the failed states of a core that grows alone")
    most_states: int = _option(200_000, 1000, 2_000_000, "The states of a priced core, at some 300 bytes each")
    most_nodes: int = _option(16_000_000, 1000, 16_000_000, "The nodes of one counting search")
    first_sweeps: int = _option(30, 1, 10**5, "The sweeps of the first cooling over the order")
    tabu_tenure: int = _option(10, 0, 10**4, "The moves before an evicted color may return")
    beam_width: int = _option(200, 1, 1000, "The width of replanning's first beam")
    frozen_part: float = _option(0.6, 0, 1, "The part of the span in which replanning freezes a core")
    first_region: int = _option(20, 1, 100, "The cells that a region starts with")
    squeeze: float = _option(0.035, 0, 0.5, "The part of the span that annealing over colors first tries to save")
    profile: int = _option(0, 0, 1, "With 1, the stats say how long each strategy ran, and which gave the last bounds")

    def factor(self, strategy: str) -> float:
        """Return the factor on the share of this strategy. One without a name has no option."""
        return float(getattr(self, strategy)) if strategy else 1.0


TABLE = {own.name: own for own in fields(Options)}
STRATEGIES = [name for name, own in TABLE.items() if own.metadata.get("is_strategy")]


def options_from(given: Mapping[str, Any]) -> Options:
    """Return the options that a user has set, or raise InputError. `without=a+b` stands for `a=0,b=0`."""
    values = {_known(name, "option", ["without", *TABLE]): value for name, value in given.items()}
    without = values.pop("without", ())
    for name in without if isinstance(without, list | tuple) else str(without).split("+"):
        if values.setdefault(name := _known(str(name).strip(), "strategy", STRATEGIES), 0) != 0:
            raise InputError(f"the strategy `{name}` is both left out and given a share")
    return Options(**{name: _checked(name, value) for name, value in values.items()})


def _known(name: str, kind: str, names: list[str]) -> str:
    if name not in names:
        hint = "".join(f" (did you mean {close}?)" for close in difflib.get_close_matches(str(name), names, n=1))
        raise InputError(f"there is no {kind} {quoted(name)}{hint}; choose from {', '.join(names)}")
    return name


def _checked(name: str, value: Any) -> Any:
    lowest, highest = (TABLE[name].metadata[end] for end in ("lowest", "highest"))
    if TABLE[name].type is int:
        return integer_in(f"the option `{name}`", value, lowest, highest)
    if isinstance(value, bool) or not isinstance(value, int | float) or not lowest <= value <= highest:
        raise InputError(f"the option `{name}` must be a number from {lowest} to {highest}, not {quoted(value)}")
    return float(value)


@dataclass
class Profile:
    """What the strategies of a run have done. One that runs inside another counts for the outer one."""

    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    last: dict[str, str] = field(default_factory=dict)
    """The strategies that gave the last "coloring" and the last "bound"."""


_DEFAULTS = Options()
_options: ContextVar[Options] = ContextVar("options", default=_DEFAULTS)
_profile: ContextVar[Profile | None] = ContextVar("profile", default=None)
options, profile = _options.get, _profile.get
"""Return those of the run that is under way. There is a profile only if it was asked for."""


@contextmanager
def using_options_of(run: Run) -> Iterator[None]:
    chosen = options_from(run.options)
    found = Profile()
    tokens = _options.set(chosen), _profile.set(found if chosen.profile else None)
    try:
        yield
    finally:
        _options.reset(tokens[0])
        _profile.reset(tokens[1])
        run.stats.update({f"{name}_seconds": round(seconds, 6) for name, seconds in found.seconds.items()})
        run.stats.update({f"last_{kind}_from": name for kind, name in found.last.items()})
