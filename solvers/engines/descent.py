"""Which span to ask for next, of an engine that only decides whether a span is possible."""

# An engine may return a coloring just within the span that it was asked for, so each step takes this share off. Below
# a span of 200 that is one color, and a refutation, after which the engine must start afresh, is needed only once.
_STEPS_PER_SPAN = 100


class Descent:
    """Steps down from the best span, and bisects once a step has been refuted.

    `target` is the span to ask for. All spans below `lower` are impossible, and `upper` is the largest one that would
    improve on what has been found.
    """

    def __init__(self, lower: int, upper: int) -> None:
        self.lower, self.upper, self.target = lower, upper, upper

    @property
    def is_over(self) -> bool:
        return self.upper < self.lower

    def found(self, span: int) -> None:
        self.upper = span - 1
        self._aim()

    def refuted(self) -> None:
        self.lower = self.target + 1
        self._aim()

    def _aim(self) -> None:
        best = self.upper + 1
        self.target = best - max(1, min(best // _STEPS_PER_SPAN, (best - self.lower) // 2))
