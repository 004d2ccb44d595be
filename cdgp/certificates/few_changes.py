"""The formula which says that some cells can meet their demands while few of their colors to keep are lost."""

from bisect import bisect_left, bisect_right

from cdgp.certificates.budget import Budget
from cdgp.certificates.clauses import TRUE, Cnf
from cdgp.certificates.file import require
from cdgp.problem.instance import Instance
from cdgp.problem.relations import signed_intervals


def few_changes(instance: Instance, cells: list[int], top: int, most: int, budget: Budget) -> Cnf:
    """A literal says that a cell has a color. One that lacks k old colors needs k new ones, beyond a new demand."""
    require(instance._counts_changes, "the rule `clauses` covers a cost only if it counts changes")
    require(len(set(cells)) == len(cells), "a cell is listed twice")
    cnf, has, losses, forgiven = Cnf(budget), dict[int, dict[int, int]](), list[int](), 0
    for v in cells:
        demand, separation = (
            (instance.demands[v], instance.separations[v]) if instance.demands and instance.separations else (1, top)
        )
        require(separation or demand < 2, "a cell with a separation of 0 may repeat a color")
        palette = instance.palette(v, top)
        literals = iter(cnf.new(sum(high - low + 1 for low, high in palette)))
        own = has[v] = {c: next(literals) for low, high in palette for c in range(low, high + 1)}
        old = [color for color, _ in instance.keep[v]] if instance.keep else []
        # A color that is to be kept twice can be had only once.
        lost = [-own.get(color, -TRUE) if color not in old[:place] else TRUE for place, color in enumerate(old)]
        losses, forgiven = losses + lost, forgiven + max(0, len(old) - demand)
        _bar(cnf, own, own, 1, separation - 1)
        cnf.add([own.get(color, -TRUE)] for color in (instance.fixed[v] if instance.fixed else ()))
        lacks = cnf.at_least(lost, reach := min(len(old), max(0, len(old) - demand) + most))
        gains = cnf.at_least([literal for c, literal in own.items() if c not in old], max(0, demand - len(old) + reach))
        cnf.add([-lacks[k], gains[demand - len(old) + k]] for k in range(reach + 1) if demand - len(old) + k > 0)
        if len(old) > demand:
            cnf.add([[lacks[len(old) - demand]]])
    for u, v, relation, _ in instance.constraints():
        for low, high in signed_intervals(relation) if u in has and v in has else ():
            _bar(cnf, has[u], has[v], low, high)
    cnf.add([[-cnf.at_least(losses, min(len(losses), most + forgiven) + 1)[-1]]])
    return cnf


def _bar(cnf: Cnf, ours: dict[int, int], theirs: dict[int, int], low: int, high: int) -> None:
    colors = list(theirs)
    for color, literal in ours.items():
        window = colors[bisect_left(colors, color + low) : bisect_right(colors, color + high)]
        cnf.add([-literal, -theirs[other]] for other in window)
