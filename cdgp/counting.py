"""Count the optimal colorings or all within a largest color, or go through them."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from cdgp.errors import InputError
from cdgp.graphs.enumeration import Enumeration
from cdgp.limits import DEFAULT_TIME_LIMIT
from cdgp.problem.instance import Coloring, Instance, Problem
from cdgp.run.result import Result, Status, Stop
from cdgp.run.run import seconds_in
from cdgp.solving import solve


class Count(NamedTuple):
    """A number of colorings.

    Attributes
    ----------
    colorings : int
        How many there are, or at least are.
    is_complete : bool
        False if the time limit cut the count short.
    max_color : int or None
        The color within which they lie. It is None if there is no optimum, or none was proven.
    """

    colorings: int
    is_complete: bool
    max_color: int | None


def count(instance: Instance, *, max_color: int | None = None, time_limit: float = DEFAULT_TIME_LIMIT) -> Count:
    """Count the colorings of the least span, or all within a largest color.

    Mirror images count apart. With demands, the colors of one vertex have no order.

    Parameters
    ----------
    instance : Instance
        It must minimize the span.
    max_color : int, optional
        If this is given or the instance has one, all colorings within it count, whether optimal or not.
    time_limit : float, default 60
        In seconds, for proving the optimum and counting together.

    Returns
    -------
    Count

    Raises
    ------
    InputError
        If the objective is not the span, ``eq`` has no largest color, or that color exceeds 32,768.

    Examples
    --------
    >>> import networkx as nx
    >>> cdgp.count(cdgp.generate.distance_labeling(nx.cycle_graph(7), (2, 1)))
    Count(colorings=14, is_complete=True, max_color=5)
    """
    instance = countable(instance, max_color)
    result = None if instance.max_color else solve(instance, time_limit=time_limit)
    deadline = time.monotonic() + seconds_in("the time limit", time_limit) - (result.seconds if result else 0)
    return count_after(instance, result, lambda: time.monotonic() > deadline)


def colorings(
    instance: Instance, *, max_color: int | None = None, time_limit: float = DEFAULT_TIME_LIMIT
) -> Iterator[Coloring]:
    """Go through the colorings that `count` counts. Each is searched for only when it is asked for.

    Parameters
    ----------
    instance : Instance
        It must minimize the span.
    max_color : int, optional
        As in `count`.
    time_limit : float, default 60
        In seconds, for proving the optimum. The iterator has no limit.

    Returns
    -------
    iterator of dict
        Each maps the labels to their colors, as `Result.colors` does.

    Raises
    ------
    InputError
        As in `count`.
    TimeoutError
        If the optimum is not proven within the time limit.

    Examples
    --------
    >>> list(cdgp.colorings(cdgp.Instance.from_edges([("a", "b", 2)])))
    [{'a': 1, 'b': 3}, {'a': 3, 'b': 1}]
    """
    instance = countable(instance, max_color)
    result = None if instance.max_color else solve(instance, time_limit=time_limit)
    if result is not None and not result.proven:
        if result.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt
        raise TimeoutError(f"the least span was not proven ({result.stop}); give more time, or max_color")
    if (top := top_color(instance, result)) is None:
        return iter(())
    plans = Enumeration(instance, top, lambda: False).plans()
    return (
        dict(zip(instance.labels, plan if instance.demands else (c for (c,) in plan), strict=True)) for plan in plans
    )


def countable(instance: Instance, max_color: int | None) -> Instance:
    """Return the instance within that color, or raise InputError if its colorings cannot be counted."""
    instance = instance.posed(max_color=max_color)
    if instance.objective != "span":
        raise InputError(f"colorings are counted for the span, not for the {instance.objective}; see --minimize")
    if instance.problem is Problem.EQ and instance.max_color is None:
        raise InputError("under eq a coloring can be shifted without end; give --max-color, or count under mineq")
    return instance


def top_color(instance: Instance, result: Result | None) -> int | None:
    """Return the color within which the colorings are counted, if that is known."""
    return instance.max_color or (result.span if result and result.status is Status.OPTIMAL else None)


def count_after(instance: Instance, result: Result | None, should_stop: Callable[[], bool]) -> Count:
    """Count, given the result of solving the instance. Only one with a largest color may go without."""
    top = top_color(instance, result)
    if (is_infeasible := result is not None and result.status is Status.INFEASIBLE) or top is None:
        return Count(0, is_infeasible, top)
    search = Enumeration(instance, top, should_stop)
    found = search.count()
    return Count(max(found, int(result is not None and result.colors is not None)), not search.is_cut_short, top)
