"""Span descent on an incremental SAT solver of PySAT.

Few of them can be interrupted, so this runs in a helper process.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.models.sat.encoding import Clauses, Encoding
from cdgp.problem.instance import Problem
from cdgp.run.run import integer_in
from cdgp.solvers.engines.descent import Descent
from cdgp.system.collector import collector_paused

DEFAULT_ENGINE = "cadical195"
# PySAT documents these as complete, and as taking clauses between two calls.
INCREMENTAL = (
    *("cadical103", "cadical153", "cadical195", "cadical300", "gluecard3", "gluecard4", "glucose3", "glucose4"),
    *("glucose42", "lingeling", "maplechrono", "maplecm", "maplesat", "mergesat3", "minicard", "minisat22"),
    "minisatgh",
)
# Kissat answers once, so each span gets a new solver.
ONE_SHOT = ("kissat404",)
_SEEDED = ("cadical153", "cadical195", "cadical300")
_LARGEST_SEED = 2_000_000_000
# Clauses: enough to mix those of many edges, and few enough to keep a large formula out of memory.
_SHUFFLED_AT_ONCE = 100_000
_FAMILIES = {"cadical": DEFAULT_ENGINE, "glucose": "glucose42", "kissat": "kissat404", "minisat": "minisat22"}
COUNTERS = ("conflicts", "decisions", "propagations", "restarts")
_SWITCHES = "chrono elim lucky phase probe rephase restart stabilize stabilizeonly subsume ternary vivify walk"
PARAMETERS = dict.fromkeys(_SWITCHES.split(), (0, 1)) | {"restartint": (1, 10**9), "reduceint": (10, 10**6)}
"""CaDiCaL's options that only steer its search, with their ranges. It would pass over one that it does not know."""
Parameters = Mapping[str, int]
Encoder = Callable[[int], Encoding]
"""Encodes the instance up to a largest color. It travels by pickle."""


class ModelSize(NamedTuple):
    variables: int
    clauses: int


def load_engines() -> None:
    import pysat.solvers  # noqa: F401


def engine_named(name: object) -> str:
    """Return the engine that is meant by any of PySAT's names for it, or by the name of its family."""
    from pysat.solvers import SolverNames

    installed = [engine for engine in (*INCREMENTAL, *ONE_SHOT) if hasattr(SolverNames, engine)]
    wanted = _FAMILIES.get(str(name).lower(), str(name).lower())
    for engine in installed:
        if wanted == engine or wanted in getattr(SolverNames, engine):
            return engine
    raise InputError(f"unknown engine {quoted(name)}; choose {', '.join(installed)}")


def check_parameters(engine: str, parameters: Mapping[str, Any]) -> None:
    for name, value in parameters.items():
        if engine != DEFAULT_ENGINE:
            raise InputError(f"the parameter `{name}` is one of {DEFAULT_ENGINE}, and not of {engine}")
        integer_in(f"`{name}`", int(value) if isinstance(value, bool) else value, *PARAMETERS[name])


def new_solver(engine: str, seed: int, parameters: Parameters) -> Any:
    from pysat.solvers import Solver, SolverNames

    solver = Solver(name=getattr(SolverNames, engine)[0])
    if engine in _SEEDED:
        solver.configure({"seed": seed % _LARGEST_SEED} | {name: int(own) for name, own in parameters.items()})
    return solver


@collector_paused()
def _add_formula(solver: Any, encoding: Encoding, seed: int) -> ModelSize:
    """Add the clauses, in an order that depends on the seed unless it is 0.

    Most engines take no seed, and CaDiCaL does not use its own in a short search.
    """
    clauses, batches = 0, encoding.clause_batches()
    for batch in _shuffled(batches, seed) if seed else batches:
        clauses += len(batch)
        solver.append_formula(batch)
    return ModelSize(encoding.variables, clauses)


def _shuffled(batches: Iterable[Clauses], seed: int) -> Iterator[Clauses]:
    clauses, rng = chain.from_iterable(batches), np.random.default_rng(seed)
    while window := list(islice(clauses, _SHUFFLED_AT_ONCE)):
        yield [window[position] for position in rng.permutation(len(window)).tolist()]


def descend(
    encode: Encoder, max_color: int, engine: str, seed: int, parameters: Parameters, send: Callable[[Any], None]
) -> None:
    """Send the first model's size. Then send each better coloring or lower bound, with the counters so far."""
    descent, earlier, is_first = Descent(1, max_color), dict.fromkeys(COUNTERS, 0), True
    while not descent.is_over:
        with new_solver(engine, seed, parameters) as solver:
            size = _add_formula(solver, encoding := encode(descent.target), seed)
            if is_first:
                send(size)
            is_first = False
            for news in _answers(solver, encoding, descent, engine):
                own = {} if engine in ONE_SHOT else solver.accum_stats()
                send((news, counters := {name: earlier[name] + own.get(name, 0) for name in COUNTERS}))
                if encoding.instance.problem is Problem.EQ:
                    return
            earlier = counters


def _answers(solver: Any, encoding: Encoding, descent: Descent, engine: str) -> Iterator[list[int] | int]:
    """Yield colorings for as long as this solver is of use, and the lower bound if a refutation ends that."""
    while True:
        for clause in encoding.span_at_most(descent.target):
            solver.add_clause(clause)
        if (satisfiable := solver.solve()) is None:
            raise RuntimeError(f"{engine} gave no answer")
        if not satisfiable:
            descent.refuted()
            yield descent.lower
            return
        colors = encoding.colors(solver.get_model())
        shift = 0 if encoding.instance.restricts_colors else min(colors) - 1
        descent.found(max(colors) - shift)
        yield [color - shift for color in colors]
        if descent.is_over or engine in ONE_SHOT:
            return


def _formula(encoding: Encoding) -> Iterator[list[int]]:
    return chain(chain.from_iterable(encoding.clause_batches()), encoding.span_at_most(encoding.max_color))


def write_cnf(encoding: Encoding, path: Path) -> None:
    span = encoding.max_color
    with path.open("w") as file:
        file.write(f"c satisfiable exactly when a coloring of span at most {span} exists\n")
        file.writelines(f"c {line}\n" for line in encoding.legend().splitlines())
        file.write(f"p cnf {encoding.variables} {sum(1 for _ in _formula(encoding))}\n")
        file.writelines(" ".join(map(str, clause)) + " 0\n" for clause in _formula(encoding))


def write_refutation(encode: Encoder, span: int, cnf: Path, drat: Path, send: Callable[[Any], None]) -> None:
    from pysat.solvers import Cadical195

    write_cnf(encoding := encode(span), cnf)
    with Cadical195(with_proof=True) as solver, drat.open("w") as file:
        for clause in _formula(encoding):
            solver.add_clause(clause)
        if solver.solve() is not False:
            raise RuntimeError(f"the span {span} is not refuted a second time")
        steps = solver.get_proof()
        if not is_finished(steps, _formula(encoding)):
            raise RuntimeError("python-sat returned a proof that is cut short; upgrade it")
        # Where unit propagation alone refutes the formula, CaDiCaL may leave the empty clause out.
        file.writelines(f"{step}\n" for step in (*steps, "0"))


def is_finished(steps: list[str], formula: Iterable[list[int]]) -> bool:
    """Return whether the empty clause may end this DRAT proof: it has one, or unit propagation refutes its formula."""
    from pysat.solvers import Minisat22

    if any(step.strip() == "0" for step in steps):
        return True
    # MiniSat propagates each unit clause as it is added, and says when that ends in a conflict.
    with Minisat22() as solver:
        lemmas = (list(map(int, step.split()[:-1])) for step in steps if step.endswith(" 0") and step[0] != "d")
        return any(solver.add_clause(clause, no_return=False) is False for clause in chain(formula, lemmas))
