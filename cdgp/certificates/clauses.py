"""Refutation of a formula by clauses, each of which follows from the earlier ones by unit propagation (DRUP)."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from cdgp.certificates.budget import Budget
from cdgp.certificates.file import CUT_SHORT, Reader, require
from cdgp.errors import PluginError
from cdgp.native.arrays import Ints
from cdgp.native.jit import checked_helper, checked_kernel, is_disabled

TRUE = 1
_BYTES_PER_LITERAL, _BYTES_PER_NUMBER = 120, 40
"""Of a formula, while it is a list of lists; and of the steps, with their copies."""
_PLAIN_NUMBERS, _ROUND_WORK = 20_000, 10**5
"""A proof this short is followed without the compiler. A round takes plain Python a few hundredths of a second."""
_NEXT, _TRAIL, _HEAD, _WORK = range(4)
_PAUSED, _REFUTED, _NOT_IMPLIED, _ENDED = range(4)


class Cnf:
    """Clauses over literals as DIMACS numbers them. The literal 1 always holds."""

    def __init__(self, budget: Budget) -> None:
        self.variables, self.clauses, self._size, self._budget = TRUE, [[TRUE]], 0, budget

    def new(self, count: int) -> list[int]:
        self.variables += count
        self._budget.reserve("the variables", _BYTES_PER_LITERAL * self.variables)
        return list(range(self.variables - count + 1, self.variables + 1))

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        for clause in clauses:
            self._budget.work(1)
            if TRUE not in clause:
                self.clauses.append([own for own in dict.fromkeys(clause) if own != -TRUE] or [-TRUE])
                self._size += len(clause)
        self._budget.reserve("the formula", _BYTES_PER_LITERAL * self._size)

    def at_least(self, literals: Sequence[int], most: int) -> list[int]:
        """Return, for each k from 0 to `most`, a new literal that holds exactly if k or more of these do."""
        row = [TRUE, *[-TRUE] * most]
        for place, literal in enumerate(literals, 1):
            after = [TRUE, *self.new(min(place, most)), *[-TRUE] * (most - place)]
            for k in range(1, min(place, most) + 1):
                rises = [-row[k], after[k]], [-row[k - 1], -literal, after[k]]
                self.add([*rises, [-after[k], row[k], literal], [-after[k], row[k - 1]]])
            row = after
        return row


class _Tables(NamedTuple):
    """The literal v is 2v here, and -v is 2v + 1. The first two literals of a clause are watched."""

    given: int
    """The clauses of the formula, which the steps follow."""
    clauses: int
    start: Ints
    literals: Ints
    is_forgotten_at: Ints
    """For each clause, the number of the first clause that may no longer use it."""
    first_watch: Ints
    next_watch: Ints
    """A watch is 1 + twice its clause + its side, and 0 ends a list."""
    holds: Ints
    trail: Ints
    counters: Ints


@checked_helper
def _assume(t: _Tables, literal: int) -> bool:
    """Make a literal hold, and return whether it can."""
    if not t.holds[literal] and not t.holds[literal ^ 1]:
        t.holds[literal], t.trail[t.counters[_TRAIL]] = 1, literal
        t.counters[_TRAIL] += 1
    return bool(t.holds[literal])


@checked_helper
def _watch(t: _Tables, literal: int, watch: int) -> None:
    t.next_watch[watch], t.first_watch[literal] = t.first_watch[literal], watch


@checked_helper
def _propagate(t: _Tables) -> bool:
    """Return whether unit propagation ends without a conflict."""
    is_consistent = True
    while is_consistent and t.counters[_HEAD] < t.counters[_TRAIL]:
        failed = t.trail[t.counters[_HEAD]] ^ 1
        t.counters[_HEAD] += 1
        watch, t.first_watch[failed] = t.first_watch[failed], 0
        while watch:
            t.counters[_WORK] += 1
            clause, side, following = (watch - 1) >> 1, (watch - 1) & 1, t.next_watch[watch]
            if t.is_forgotten_at[clause] > t.counters[_NEXT]:
                first, end = t.start[clause], t.start[clause + 1]
                other, place = t.literals[first + 1 - side], first + 2
                if is_consistent and not t.holds[other]:
                    while place < end and t.holds[t.literals[place] ^ 1]:
                        place += 1
                    if place < end:
                        t.literals[first + side], t.literals[place] = t.literals[place], failed
                    else:
                        is_consistent = _assume(t, other)
                _watch(t, t.literals[first + side], watch)
            watch = following
    return is_consistent


@checked_helper
def _is_implied(t: _Tables, clause: int) -> bool:
    settled, is_consistent = t.counters[_TRAIL], True
    for place in range(t.start[clause], t.start[clause + 1]):
        is_consistent = is_consistent and _assume(t, t.literals[place] ^ 1)
    is_consistent = is_consistent and _propagate(t)
    for place in range(settled, t.counters[_TRAIL]):
        t.holds[t.trail[place]] = 0
    t.counters[_TRAIL] = t.counters[_HEAD] = settled
    return not is_consistent


@checked_helper
def _learn(t: _Tables, clause: int) -> bool:
    """Add a clause, and return whether what holds for good stays consistent."""
    first, still_open = t.start[clause], 0
    for place in range(first, t.start[clause + 1]):
        literal = t.literals[place]
        if t.holds[literal]:
            return True
        if not t.holds[literal ^ 1] and still_open < 2 and (still_open == 0 or literal != t.literals[first]):
            t.literals[place], t.literals[first + still_open] = t.literals[first + still_open], literal
            still_open += 1
    if still_open < 2:
        return still_open == 1 and _assume(t, t.literals[first]) and _propagate(t)
    _watch(t, t.literals[first], 2 * clause + 1)
    _watch(t, t.literals[first + 1], 2 * clause + 2)
    return True


def _follow(t: _Tables, work: int) -> int:
    end = t.counters[_WORK] + work
    while t.counters[_NEXT] < t.clauses:
        if t.counters[_WORK] > end:
            return _PAUSED
        clause = t.counters[_NEXT]
        if clause >= t.given and not _is_implied(t, clause):
            return _NOT_IMPLIED
        if not _learn(t, clause):
            return _REFUTED
        t.counters[_NEXT] += 1
        t.counters[_WORK] += 1
    return _ENDED


_follow_compiled = checked_kernel(_follow)


def refute(cnf: Cnf, proof: Reader) -> None:
    """Follow the steps. The first is their number of clauses; then come when each is forgotten, and the literals."""
    steps = proof.rest(_BYTES_PER_NUMBER)
    require(len(steps) and 0 <= steps[0] < len(steps), CUT_SHORT)
    count, given = int(steps[0]), len(cnf.clauses)
    lifetimes, learned = steps[1 : 1 + count], steps[1 + count :]
    require(np.count_nonzero(learned == 0) == count and not learned[-1:].any(), CUT_SHORT)
    require(((-cnf.variables <= learned) & (learned <= cnf.variables)).all(), "a clause names no variable")
    numbers = np.append(np.fromiter(chain.from_iterable((*own, 0) for own in cnf.clauses), np.int64), learned)
    ends, literals = np.flatnonzero(numbers == 0), numbers[numbers != 0]
    forgotten = np.append(np.full(given, given + count), given + np.clip(lifetimes, 0, count))
    first_watch, holds, trail = np.zeros((3, 2 * cnf.variables + 2), np.int64)
    start, coded = np.append(0, ends - np.arange(len(ends))), 2 * np.abs(literals) + (literals < 0)
    next_watch, counters = np.zeros(2 * len(ends) + 1, np.int64), np.zeros(4, np.int64)
    tables = _Tables(given, len(ends), start, coded, forgotten, first_watch, next_watch, holds, trail, counters)
    plain = _Tables(*(memoryview(own) if isinstance(own, np.ndarray) else own for own in tables))  # type: ignore[arg-type]
    may_compile, outcome = len(numbers) > _PLAIN_NUMBERS and not is_disabled(), _PAUSED
    while outcome == _PAUSED:
        proof.budget.tick()
        try:
            outcome = _follow_compiled(tables, 10 * _ROUND_WORK) if may_compile else _follow(plain, _ROUND_WORK)
        except PluginError:
            may_compile = False
    require(outcome != _NOT_IMPLIED, f"clause {counters[_NEXT] - given} does not follow by propagation")
    require(outcome == _REFUTED, "the clauses lead to no contradiction")
