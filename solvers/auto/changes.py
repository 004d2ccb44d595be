"""The fewest changes to a running plan, by SAT on a core that starts at the trouble and widens around what it moves.

The cells outside the core are left out, so a core that needs k changes bounds the whole. If its solution also fits
beside their old colors, it is optimal.
"""

from collections.abc import Generator

import numpy as np

from cdgp.graphs.adjacency import graph_of
from cdgp.models.common.assignment_model import assignment_model, assignment_size
from cdgp.models.sat.objectives import hard_clauses
from cdgp.problem.instance import Instance
from cdgp.problem.objectives import highest_color
from cdgp.solvers.exact.cost.patches import running_plan
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds
from cdgp.solvers.exact.network.cores import MOST_CORE_CLAUSES
from cdgp.solvers.exact.network.formula import CLAUSE_SECONDS, ENGINE, seconds_of, solve_briefly
from cdgp.solvers.exact.shared.scheduler import Steps


def widen_around_changes(bounds: ValueBounds) -> Steps:
    instance = bounds.instance
    old = running_plan(instance)
    graph, top = graph_of(instance.n, instance.edges), highest_color(instance)
    changed, plan = _troubled(instance, old), old
    core: list[int] = []
    while True:
        near = (u for v in changed for u in graph.neighbor[graph.start[v] : graph.start[v + 1]].tolist())
        if (wider := sorted({*core, *changed, *near})) == core:
            bounds.offer_plan(plan)
            return
        core, part = wider, instance.subgraph(instance.labels[v] for v in wider)
        if assignment_size(part, top) > MOST_CORE_CLAUSES / 4:
            return
        if (solution := (yield from _fewest_changes(bounds, part, core, top))) is None:
            return
        plan = old.copy()
        for v, colors in zip(core, solution, strict=True):
            plan[v] = colors
        changed = [v for v in core if not set(plan[v]) <= set(old[v]) or len(plan[v]) > len(old[v])]


def _troubled(instance: Instance, old: list[list[int]]) -> list[int]:
    """Return the cells whose old colors are too few, too many or not permitted, or break a constraint."""
    troubled = set()
    for v, (own, demand) in enumerate(zip(old, instance.demands or (1,) * instance.n, strict=True)):
        palette = instance.palette(v, max(own, default=1))
        is_permitted = all(any(low <= color <= high for low, high in palette) for color in own)
        is_spread = (np.diff(sorted(own)) >= (instance.separations[v] if instance.separations else 0)).all()
        if not (
            len(own) == demand
            and is_permitted
            and is_spread
            and set(instance.fixed[v] if instance.fixed else ()) <= set(own)
        ):
            troubled.add(v)
    for u, v, relation, _ in instance.constraints():
        if any(low <= abs(a - b) <= high for low, high in relation.forbidden for a in old[u] for b in old[v]):
            troubled |= {u, v}
    return sorted(troubled)


def _fewest_changes(
    bounds: ValueBounds, part: Instance, core: list[int], top: int
) -> Generator[float, None, list[list[int]] | None]:
    """Raise the lower bound until the core has a plan within it, and return that. Returns None if it has no plan."""
    from pysat.card import ITotalizer
    from pysat.solvers import Glucose4

    boolean = assignment_model(part, top, bounds.run.check, is_whole=True)
    clauses, paid = list(hard_clauses(boolean)), [literal for literal, _ in boolean.costs]
    with Glucose4(bootstrap_with=clauses) as solver, ITotalizer(paid or [-1], 1, boolean.variables) as counter:
        solver.append_formula(counter.cnf.clauses)
        yield 4 * CLAUSE_SECONDS * len(clauses)
        while True:
            bound, before = bounds.lower, seconds_of(solver)
            if (most := bound - boolean.offset) < len(paid):
                known = len(counter.cnf.clauses)
                counter.increase(most)
                solver.append_formula(counter.cnf.clauses[known:])
            if answer := solve_briefly(solver, [-counter.rhs[most]] if most < len(paid) else []):
                return boolean.plan(set(solver.get_model()).__contains__)
            if answer is False:
                bounds.prove_value(bound + 1 if most < len(paid) else NO_PLAN, "core", core, ENGINE)
            yield seconds_of(solver) - before
