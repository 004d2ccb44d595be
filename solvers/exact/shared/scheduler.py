"""The scheduler of an algorithm portfolio, which lets strategies take turns until the bounds meet.

A strategy is a Python generator. After each step it yields that step's cost in *nominal seconds*, an estimate that is
counted from its work and not read from the clock, so that a seed repeats a run on one thread.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from cdgp.run.run import Run
from cdgp.solvers.exact.options import Profile, options, profile
from cdgp.solvers.exact.shared.bounds import Bounds
from cdgp.solvers.exact.shared.subtrees import Subtrees
from cdgp.system.stopwatch import wait_until_running

Steps = Iterator[float]
"""A strategy. It yields the nominal seconds of each step: counted work, so that one seed gives one run."""
BONUS_MOVED = 0.3
"""The part of the share for successes that each one wins, so that it follows the last three or so."""
BONUS_GRACE = 0.3
"""Nominal seconds in which a bonus hardly fades. Every strategy succeeds that early, so those successes say little."""
SOLO_SECONDS = 2e-3
"""Before the other threads start. Many runs and blocks take less time than starting those."""


@dataclass(frozen=True)
class Strategy:
    steps: Steps
    share: float
    head_start: float = 0.0
    replica: Callable[[], Steps] | None = None
    """Starts one more search of this kind, with other random numbers, for a thread that finds the first one busy."""
    subtrees: Subtrees | None = None
    """Where such a thread can help with the strategy's own search."""
    name: str = ""
    """The option that scales its share, if it has one."""

    @classmethod
    def replicated(cls, start: Callable[[], Steps], share: float, name: str = "") -> "Strategy":
        """Return a randomized strategy, of which several threads may each run their own."""
        return cls(start(), share, replica=start, name=name)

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


def fading(steps: Steps, progress: Callable[[], int], grace: float, most_slowdown: float) -> Steps:
    """Run a strategy, and inflate its costs the more, the longer `progress` has stood still."""
    spent, fruitful, reached = 0.0, 0.0, progress()
    for seconds in steps:
        spent += seconds
        fruitful, reached = (fruitful, reached) if progress() == reached else (spent, progress())
        yield seconds * min(1 + (spent - fruitful) / (fruitful + grace), most_slowdown)


class _Search(NamedTuple):
    rank: int
    """0 for a strategy's own search, and then 1, 2, ... for its replicas."""
    steps: Steps


@dataclass(eq=False)
class _Account:
    """What a strategy has spent, and those of its searches that no thread is running."""

    name: str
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
        lag = options().replica_lag * self.running if self.replica else 0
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

    One that improves a bound is forgiven part of what it spent. With `rewards`, those that have found a better coloring
    lately also get a bonus on their share, which fades with the square root of the time.
    """

    def __init__(
        self, strategies: list[Strategy], bounds: Bounds, rewards: bool, profile: Profile | None = None
    ) -> None:
        shares = [own.share * options().factor(own.name) for own in strategies]
        self._accounts = [
            _Account(own.name, share, own.head_start * share, [_Search(0, own.steps)], own.replica, own.subtrees)
            for own, share in zip(strategies, shares, strict=True)
            if share > 0
        ]
        self._bounds, self._profile, self._clock, self._lock = bounds, profile, BONUS_GRACE, threading.Lock()
        self._bonuses = options().success_share * rewards

    def turns(self) -> Steps:
        """Take steps until the bounds meet, or the other threads suffice for the strategies that are left."""
        bounds = self._bounds
        while not bounds.closed and (taken := self._take()) is not None:
            (account, search), before, upper = taken, bounds.improvements(), bounds.upper
            if search is None:
                self._help(account)
                yield 0.0
                continue
            seconds = next(search.steps, None) if self._profile is None else self._profiled(account, search)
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

    def _profiled(self, account: _Account, search: _Search) -> float | None:
        bounds, began = self._bounds, time.thread_time()
        lower, upper, before = bounds.lower, bounds.upper, bounds.improvements()
        seconds = next(search.steps, None)
        if self._profile is not None and account.name:
            with self._lock:
                self._profile.seconds[account.name] += time.thread_time() - began
                for kind, has_moved in ("coloring", bounds.upper < upper), ("bound", bounds.lower > lower):
                    if has_moved and bounds.improvements() > before:
                        self._profile.last[kind] = account.name
        return seconds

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
        for other in self._accounts if self._bonuses else ():
            other.bonus *= math.sqrt(self._clock / (self._clock + seconds))
        self._clock += seconds

    def _reward(self, account: _Account, has_colored: bool) -> None:
        account.spent *= options().kept_after_success
        for other in self._accounts if has_colored else ():
            other.bonus += BONUS_MOVED * ((self._bonuses if other is account else 0) - other.bonus)


def turns(strategies: list[Strategy], bounds: Bounds, rewards: bool = False) -> Steps:
    """Return a portfolio as one strategy, which runs these in turn, each for its share of nominal time."""
    return _Pool(strategies, bounds, rewards).turns()


def take_turns(
    strategies: list[Strategy],
    bounds: Bounds,
    run: Run,
    rewards: bool = False,
    is_done: Callable[[], bool] = lambda: False,
) -> None:
    """Run a portfolio on all threads of the run, until the bounds meet or it is done. The kernels release the GIL.

    Whichever thread closes the bounds, or fails, stops the run, so that the others leave their kernels.
    """
    pool = _Pool(strategies, bounds, rewards, profile())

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

    follow(pool.turns() if run.threads == 1 else within(SOLO_SECONDS, pool.turns()))
    if run.threads > 1 and not (bounds.closed or run.should_stop()):
        with ThreadPoolExecutor(run.threads - 1) as threads:
            others = [threads.submit(copy_context().run, work) for _ in range(run.threads - 1)]
            work()
            for other in others:
                other.result()
