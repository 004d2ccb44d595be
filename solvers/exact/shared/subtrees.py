"""One tree search on several threads, each of which takes steps in a subtree that no other is searching."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator

SUBTREE_WAIT_SECONDS = 5e-3
"""What a strategy charges itself while helpers hold all its open subtrees: about one of their steps."""


class Subtrees:
    """The open subtrees of a strategy's search. The strategy leads, and any other thread may help.

    The steps of helpers are yielded by the strategy with its own, so that whatever weighs its costs sees them all.
    """

    def __init__(self) -> None:
        self._waiting: deque[Iterator[float]] = deque()
        self._unfinished, self._unreported, self._lock = 0, 0.0, threading.Lock()

    def are_waiting(self) -> bool:
        return bool(self._waiting)

    def search(self, subtrees: Iterable[Iterator[float]]) -> Iterator[float]:
        """Search the subtrees in their order. This ends only once each has, and yields after the last step of any."""
        with self._lock:
            self._waiting.extend(subtrees)
            self._unfinished = len(self._waiting)
        while True:
            has_stepped = self.step()
            with self._lock:
                seconds, self._unreported, is_over = self._unreported, 0.0, not self._unfinished
            if seconds or not (has_stepped or is_over):
                yield seconds or SUBTREE_WAIT_SECONDS
            if is_over:
                return

    def step(self) -> bool:
        """Take a step in the first subtree that is waiting, and return whether there was one.

        A subtree that raises an exception stays unfinished, so that it never passes for refuted.
        """
        with self._lock:
            if not self._waiting:
                return False
            subtree = self._waiting.popleft()
        seconds = next(subtree, None)
        with self._lock:
            if seconds is None:
                self._unfinished -= 1
            else:
                self._unreported += seconds
                self._waiting.appendleft(subtree)
        return True
