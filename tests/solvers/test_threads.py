"""Several threads on every kind of instance: no lock is taken under another, and no run hangs."""

import random
import sys
import threading
import time
from dataclasses import replace
from itertools import cycle
from types import SimpleNamespace

import pytest
from support import PROBLEMS, ROOT, network, optimum, restricted

import cdgp
from cdgp.checks.contract_cases import drawn
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.shared import scheduler
from cdgp.system.outbox import Outbox

# Its relaxation and its clause learner improve the bounds at nearly the same instant.
CONTENDED = cdgp.Instance.from_edges(
    [(0, 1, 3), (0, 2, 3), (0, 3, 0), (1, 4, 3), (2, 3, 3, ">="), (2, 4, 1), (3, 4, 3)], "mineq"
)


def plain(problem):
    return lambda seed: drawn(cdgp.Problem(problem), 6, 6, random.Random(seed))


KINDS = {
    **{problem: plain(problem) for problem in PROBLEMS},
    "demands": network,
    "restricted": restricted,
    "capped": lambda seed: replace(network(seed, 3, 2), max_color=2 + seed % 9),
    "mixed relations": lambda seed: CONTENDED,
}


@pytest.fixture
def locks(monkeypatch):
    """Give the runs, their bounds and their stopwatches locks that force a thread switch and note any nesting."""
    state = SimpleNamespace(held=threading.local(), nested=[], taken=0)

    class WatchedLock:
        def __init__(self):
            self._lock = threading.RLock()

        def __enter__(self):
            if getattr(state.held, "lock", None):
                # Failing here keeps a deadlock from stalling the test.
                state.nested.append(sys._getframe(1).f_code.co_qualname)
                raise AssertionError("a lock is taken under another")
            time.sleep(random.random() * 1e-4)
            self._lock.acquire()
            state.held.lock, state.taken = self, state.taken + 1
            time.sleep(0)

        def __exit__(self, *exception):
            state.held.lock = None
            self._lock.release()
            time.sleep(random.random() * 1e-4)

    watched = SimpleNamespace(**vars(threading) | {"Lock": WatchedLock, "RLock": WatchedLock})
    cdgp.solve(CONTENDED)
    monkeypatch.setattr(scheduler, "SOLO_SECONDS", 0)
    for name, module in list(sys.modules.items()):
        if name.startswith("cdgp.") and getattr(module, "threading", None) is threading:
            monkeypatch.setattr(module, "threading", watched)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield state
    sys.setswitchinterval(interval)


def solved_with_threads(instance, locks, threads=2):
    heard = []

    def listen(point):
        assert not getattr(locks.held, "lock", None)
        heard.append(point)

    result = cdgp.solve(instance, threads=threads, time_limit=600, on_progress=listen)
    assert not locks.nested and result.stop == "proven", (locks.nested, result.message)
    assert tuple(heard) == result.history
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_forced_thread_switches(locks, kind):
    for instance, threads in zip(map(KINDS[kind], range(40)), cycle((2, 3, 2, 8))):
        result, best = solved_with_threads(instance, locks, threads), optimum(instance)
        assert (result.status == "infeasible") == (best is None)
        assert result.span == best or instance.problem == "eq"
    assert locks.taken


def test_forced_thread_switches_while_a_conflict_is_explained(locks):
    district = cdgp.read(ROOT / "experiments" / "plans" / "district.xlsx", demands=True, blocked="13,20-22")
    assert solved_with_threads(replace(district, max_color=32), locks).status == "infeasible"


def test_a_late_bound_leaves_the_evidence_of_infeasibility():
    run = Run(CONTENDED, Settings())
    run.report_infeasible(("core", [0, 1, 2]))
    run.report_bound(4, ("edge", [0, 1]))
    assert run.claims.evidence == ("core", [0, 1, 2])


def test_a_listener_may_cause_further_calls_and_may_fail():
    outbox, made = Outbox(), []

    def first():
        outbox.put(lambda: made.append("second"))
        outbox.deliver()
        made.append("first")
        raise KeyError

    outbox.put(first)
    with pytest.raises(KeyError):
        outbox.deliver()
    outbox.deliver()
    assert made == ["first", "second"]
