"""What all provers share: the subgraph to refute, as the checker will see it, and the form of their answer."""

from collections.abc import Generator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from numpy.typing import ArrayLike

from cdgp.certificates.budget import BYTES_PER_EDGE, Budget
from cdgp.certificates.subgraph import Subgraph, subgraph_of
from cdgp.problem.instance import Instance, IntArray, induced_edges
from cdgp.run.run import Run

LIKELY_SHARE, UNLIKELY_SHARE = 1.0, 0.1
"""Of the time, for a prover that suits the subgraph, and for one that is tried in case."""
HEAD_START = 0.003
"""Seconds, divided by its share, that a prover waits. So one that is tried in case does not delay a quick proof."""

Outcome = TypeVar("Outcome")


class Task(NamedTuple):
    """A request to refute every span below `bound` on these vertices. Without a bound, every span is to be refuted."""

    instance: Instance
    vertices: IntArray
    bound: int | None
    run: Run
    owners: IntArray | None = None
    """Where the vertices are copies, the cell of each. A cell's copies are numbered in a row."""
    prices: Mapping[int, float] = {}
    """By vertex, those that the solver's evidence had."""

    def graph(self) -> Subgraph:
        edges = induced_edges(self.instance.edges, self.instance.n, self.vertices)
        return subgraph_of(len(self.vertices), edges, None if self.bound is None else self.bound - 1, self.budget())

    def budget(self) -> Budget:
        """Return a budget with the checker's limit on memory and the time limit of this run."""
        return Budget(self.run.check, BYTES_PER_EDGE * self.instance.m)

    def on(self, places: IntArray) -> "Task":
        return self._replace(vertices=self.vertices[places])


class Refutation(NamedTuple):
    vertices: IntArray
    claim: dict[str, Any]
    """The rule and its parameters."""
    steps: Sequence[ArrayLike] = ()


class Colorable(Exception):
    """The subgraph has a coloring within the span."""


Prover = Generator[None, None, Refutation | None]
"""Yields after each short turn. Returns None when it has to give up."""


def racing(shares: dict[Prover, float], run: Run) -> Prover:
    """Let the provers take turns, each for its share of the time. One with a small share also starts later."""
    spent = {prover: HEAD_START / share for prover, share in shares.items()}
    while spent:
        prover, began = min(spent, key=spent.__getitem__), run.elapsed
        try:
            next(prover)
            spent[prover] += (run.elapsed - began) / shares[prover]
        except StopIteration as end:
            if isinstance(end.value, Refutation):
                return end.value
            del spent[prover]
        yield
    return None


def first_to_finish(shares: dict[Prover, float], run: Run) -> Refutation | None:
    return finished(racing(shares, run), run)


def finished(steps: Generator[Any, None, Outcome], run: Run) -> Outcome:
    while True:
        run.check()
        try:
            next(steps)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome
