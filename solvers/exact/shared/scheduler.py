"""The scheduler of an algorithm portfolio, which lets strategies take turns until the bounds meet.

A strategy is a Python generator. After each step it yields that step's cost in *nominal seconds*, an estimate that is
counted from its work and not read from the clock, so that a seed repeats a run on one thread.
"""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from cdgp.run.run import Run
from cdgp.solvers.exact.shared import tuning
from cdgp.solvers.exact.shared.bounds import Bounds
from cdgp.solvers.exact.shared.subtrees import Subtrees
from cdgp.system.stopwatch import wait_until_running

Steps = Iterator[float]
"""A strategy. It yields the nominal seconds of each step: counted work, so that one seed gives one run."""


@dataclass(frozen=True)
class Strategy:
    steps: Steps
    share: float
    head_start: float = 0.0
    replica: Callable[[], Steps] | None = None
    """Starts one more search of this kind, with other random numbers, for a thread that finds the first one busy."""
    subtrees: Subtrees | None = None
    """Where such a thread can help with the strategy's own search."""

    @classmethod
    def replicated(cls, start: Callable[[], Steps], share: float) -> "Strategy":
        """Return a randomized strategy, of which several threads may each run their own."""
        return cls(start(), share, replica=start)

    def after(self, head_start: float) -> "Strategy":
        """Return the strategy with a late start: it waits until the others have had this much time for each unit of
        share.
        """
        return replace(self, head_start=self.head_start + head_start)


def luby() -> Iterator[int]:
    """Yield the Luby sequence 1, 1, 2, 1, 1, 2, 4, ... It is unbounded, so a long search still gets its time."""
    for run in count(1):
        yield from (1 << power for power in range((run & -run).bit_length()))


def within(effort: float, steps: Steps) -> Steps:
    for seconds in steps:
        yield seconds
        if (effort := effort - seconds) <= 0:
            return


def fading(steps: Steps, progress: Callable[[], int], grace: float, most_surcharge: float) -> Steps:
    """Run a strategy, and inflate its costs the more, the longer `progress` has stood still."""
    spent, fruitful, reached = 0.0, 0.0, progress()
    for seconds in steps:
        spent += seconds
        fruitful, reached = (fruitful, reached) if progress() == reached else (spent, progress())
        yield seconds * min(1 + (spent - fruitful) / (fruitful + grace), most_surcharge)


class _Search(NamedTuple):
    rank: int
    """0 for a strategy's own search, and then 1, 2, ... for its replicas."""
    steps: Steps


@dataclass(eq=False)
class _Account:
    """What a strategy has spent, and those of its searches that no thread is running."""

    share: float
    spent: float
    idle: list[_Search]
    """A heap."""
    replica: Callable[[], Steps] | None
    subtrees: Subtrees | None
    bonus: float = 0.0
    """A further share, earned by recent successes."""
    running: int = 0
    replicas: int = 0
    last_step: float = 0.0

    def is_ready(self) -> bool:
        return bool(self.idle or self.replica or (self.subtrees and self.subtrees.are_waiting()))

    def standing(self) -> float:
        """Return the time that it has had for each unit of share, with an estimate for the steps under way.

        A strategy that would need a replica counts as further ahead, so that other strategies come first.
        """
        lag = tuning.REPLICA_LAG * self.running if self.replica else 0
        return (self.spent + self.running * self.last_step) / self.share + lag

    def take(self) -> _Search | None:
        """Return its oldest idle search, or else a new replica, or none if it takes help.

        A search often needs a while to get anywhere, so the replicas get only the time that one thread cannot use.
        """
        self.running += 1
        if self.idle:
            return heappop(self.idle)
        if not self.replica:
            return None
        self.replicas += 1
        return _Search(self.replicas, _started_later(self.replica))


def _started_later(start: Callable[[], Steps]) -> Steps:
    """Put off the work of starting a search until its first step, which holds no lock."""
    yield from start()


class _Pool:
    """The strategies of a portfolio. Any number of threads take steps from it, each of the one that is most overdue.

    One that improves a bound is forgiven part of what it spent. `prize` is a further share, which goes to those that
    have found a better coloring lately, and fades with the square root of the time.
    """

    def __init__(self, strategies: list[Strategy], bounds: Bounds, prize: float) -> None:
        self._accounts = [
            _Account(s.share, s.head_start * s.share, [_Search(0, s.steps)], s.replica, s.subtrees) for s in strategies
        ]
        self._bounds, self._prize, self._clock, self._lock = bounds, prize, tuning.PRIZE_GRACE, threading.Lock()

    def turns(self) -> Steps:
        """Take steps until the bounds meet, or the other threads suffice for the strategies that are left."""
        bounds = self._bounds
        while not bounds.closed and (taken := self._take()) is not None:
            (account, search), before, upper = taken, bounds.improvements(), bounds.upper
            if search is None:
                self._help(account)
                yield 0.0
                continue
            seconds = next(search.steps, None)
            has_improved, has_colored = bounds.improvements() > before, bounds.upper < upper
            with self._lock:
                account.running -= 1
                if seconds is None:
                    account.replica = None
                    continue
                heappush(account.idle, search)
                if has_improved:
                    self._reward(account, has_colored)
                else:
                    self._charge(account, seconds)
            yield seconds

    def _take(self) -> tuple[_Account, _Search | None] | None:
        """Return the strategy that is due with one of its searches, or with none if it takes help."""
        with self._lock:
            ready = filter(_Account.is_ready, self._accounts)
            account = min(ready, key=_Account.standing, default=None)
            return (account, account.take()) if account else None

    def _help(self, account: _Account) -> None:
        """Take a step in a subtree. The strategy is charged for it with its own next step."""
        if account.subtrees:
            account.subtrees.step()
        with self._lock:
            account.running -= 1

    def _charge(self, account: _Account, seconds: float) -> None:
        account.last_step = seconds / (1 + account.bonus / account.share)
        account.spent += account.last_step
        for other in self._accounts if self._prize else ():
            other.bonus *= math.sqrt(self._clock / (self._clock + seconds))
        self._clock += seconds

    def _reward(self, account: _Account, has_colored: bool) -> None:
        account.spent *= tuning.KEPT_AFTER_SUCCESS
        for other in self._accounts if has_colored else ():
            other.bonus += tuning.PRIZE_MOVED * ((self._prize if other is account else 0) - other.bonus)


def turns(strategies: list[Strategy], bounds: Bounds, prize: float = 0.0) -> Steps:
    """Return a portfolio as one strategy, which runs these in turn, each for its share of nominal time."""
    return _Pool(strategies, bounds, prize).turns()


def take_turns(
    strategies: list[Strategy],
    bounds: Bounds,
    run: Run,
    prize: float = 0.0,
    is_done: Callable[[], bool] = lambda: False,
) -> None:
    """Run a portfolio on all threads of the run, until the bounds meet or it is done. The kernels release the GIL.

    Whichever thread closes the bounds, or fails, stops the run, so that the others leave their kernels.
    """
    pool = _Pool(strategies, bounds, prize)

    def follow(steps: Steps) -> None:
        while not (run.should_stop() or is_done()) and next(steps, None) is not None:
            wait_until_running()

    def work() -> None:
        try:
            follow(pool.turns())
        except BaseException:
            run.stop()
            raise
        if bounds.closed:
            run.stop()

    follow(pool.turns() if run.threads == 1 else within(tuning.SOLO_SECONDS, pool.turns()))
    if run.threads > 1 and not (bounds.closed or run.should_stop()):
        with ThreadPoolExecutor(run.threads - 1) as threads:
            others = [threads.submit(copy_context().run, work) for _ in range(run.threads - 1)]
            work()
            for other in others:
                other.result()
