"""The pool of strategies, with stand-ins that do no search."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest

import cdgp
from cdgp import generate
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared import scheduler
from cdgp.solvers.exact.shared.bounds import Scaled
from cdgp.solvers.exact.shared.scheduler import Strategy, _Pool, take_turns, turns
from cdgp.solvers.exact.shared.subtrees import SUBTREE_WAIT_SECONDS, Subtrees

TRIANGLE = cdgp.Instance.from_edges([(0, 1, 1), (1, 2, 1), (0, 2, 1)])


def opened(threads=1):
    run = Run(TRIANGLE, Settings(600, threads))
    return Scaled(TRIANGLE, run), run


def counting(counts, name, seconds=1.0):
    while True:
        counts[name] += 1
        yield seconds


def test_one_thread_keeps_the_shares_and_starts_no_replica():
    counts, starts = Counter(), []
    replicated = Strategy.replicated(lambda: starts.append(1) or counting(counts, "large"), 3)
    late = Strategy(counting(counts, "late"), 1).after(50)
    list(islice(turns([replicated, Strategy(counting(counts, "small"), 1), late], opened()[0]), 450))
    assert (counts, len(starts)) == ({"large": 300, "small": 100, "late": 50}, 1)


@pytest.mark.parametrize("threads", [2, 5])
def test_every_thread_runs_a_replica_of_its_own(threads):
    bounds, run = opened(threads)
    barrier, draws = threading.Barrier(threads, timeout=300), []

    def search():
        draws.append(bounds.new_random().random())
        yield 1.0
        barrier.wait()
        bounds.offer(np.array([1, 2, 3]))
        bounds.prove(3, "clique", range(3))

    take_turns([Strategy.replicated(search, 1)], bounds, run)
    assert bounds.closed and len(set(draws)) == threads


def test_the_first_search_goes_on_although_a_replica_ran_last():
    counts, has_started, may_end = Counter(), threading.Event(), threading.Event()

    def first():
        other_thread.submit(next, pool.turns())
        has_started.wait(300)
        yield from counting(counts, "first")

    def replica():
        has_started.set()
        may_end.wait(300)
        yield from counting(counts, "replica")

    pool = _Pool([Strategy(first(), 1, replica=replica)], opened()[0], rewards=False)
    with ThreadPoolExecutor(1) as other_thread:
        next(pool.turns())
        may_end.set()
    list(islice(pool.turns(), 10))
    assert counts == {"first": 11, "replica": 1}


def test_a_replica_starts_only_once_its_strategy_lags_behind():
    counts, seen = Counter(), []

    def first():
        # These are the turns that another thread would take during this step.
        seen.extend(counts["replica"] for _ in islice(pool.turns(), 5))
        yield 1.0

    busy = Strategy(first(), 1, replica=lambda: counting(counts, "replica"))
    other = Strategy(counting(counts, "other", 0.3 * options().replica_lag), 1)
    pool = _Pool([busy, other], opened()[0], rewards=False)
    next(pool.turns())
    assert seen == [0, 0, 0, 0, 1]


def test_a_strategy_without_replicas_ends_with_threads_to_spare():
    bounds, run = opened(4)
    steps = (1.0 for _ in range(500))
    take_turns([Strategy(steps, 1)], bounds, run)
    assert next(steps, None) is None and not run.should_stop()


def test_threads_search_the_subtrees_of_one_strategy_side_by_side():
    (bounds, run), subtrees, barrier = opened(3), Subtrees(), threading.Barrier(3, timeout=300)

    def subtree():
        barrier.wait()
        yield 1.0

    def strategy():
        yield 1.0
        yield from subtrees.search(subtree() for _ in range(3))
        bounds.offer(np.array([1, 2, 3]))
        bounds.prove(3, "clique", range(3))

    # A share so small that the other strategy only keeps the threads from leaving before the subtrees are there.
    filler = Strategy.replicated(lambda: counting(Counter(), 0), 1e-3)
    take_turns([Strategy(strategy(), 1, subtrees=subtrees), filler], bounds, run)
    assert bounds.closed


def test_a_search_waits_for_the_subtree_of_a_helper_and_reports_its_cost():
    subtrees, while_helping = Subtrees(), []

    def subtree():
        yield 1.0
        while_helping.extend(islice(leader, 5))
        yield 2.0

    leader = subtrees.search([subtree()])
    assert next(leader) == 1.0 and subtrees.step()
    assert while_helping == [SUBTREE_WAIT_SECONDS] * 5 and list(leader) == [2.0]


def test_a_subtree_that_fails_in_a_helper_never_passes_for_searched():
    def failing():
        yield 1.0
        raise MemoryError

    next(leader := (subtrees := Subtrees()).search([failing()]))
    with pytest.raises(MemoryError):
        subtrees.step()
    assert len(list(islice(leader, 100))) == 100


def test_a_failure_in_any_thread_stops_the_others():
    def failing():
        yield from [1.0] * 20
        raise MemoryError

    bounds, run = opened(3)
    with pytest.raises(MemoryError):
        take_turns([Strategy.replicated(lambda: counting(Counter(), 0), 1), Strategy(failing(), 1)], bounds, run)
    assert run.should_stop()


@pytest.mark.parametrize("problem", ["eq", "mineq"])
def test_threads_under_equality_agree_with_one_over_many_blocks(monkeypatch, problem):
    """The thread that settles a block stops the others, and the next block must still be searched."""
    monkeypatch.setattr(scheduler, "SOLO_SECONDS", 0)
    for seed in range(6):
        blocks = [generate.planted(25, max_distance=9, seed=10 * seed + k).edges.tolist() for k in range(4)]
        edges = [(u + 24 * k, v + 24 * k, d) for k, block in enumerate(blocks) for u, v, d in block]
        instance = cdgp.Instance.from_edges(edges, problem)
        alone, together = (cdgp.solve(instance, threads=threads) for threads in (1, 3))
        assert together.proven and together.status == alone.status
        assert problem == "eq" or together.span == alone.span
