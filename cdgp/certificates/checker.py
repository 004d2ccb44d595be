"""The certificate checker, which decides what a certificate proves about an instance."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import repeat

import numpy as np

from cdgp.certificates import direct, dolls, equality, list_prices, nogoods, orders, prices, tours
from cdgp.certificates.budget import BYTES_PER_EDGE, Budget
from cdgp.certificates.clauses import refute
from cdgp.certificates.file import Flaw, Reader, opened, require
from cdgp.certificates.questions import NO_RULES, for_distinct_colors, for_the_span, formula_of, has_rules
from cdgp.certificates.raster import claimed_raster, highest_color, in_channels
from cdgp.certificates.subgraph import (
    BYTES_PER_ROW,
    Subgraph,
    edges_among,
    named_vertices,
    subgraph_of,
    subgraph_with_lists,
)
from cdgp.errors import InputError, quoted
from cdgp.io.output import PathLike
from cdgp.limits import DEFAULT_CERTIFYING_TIME
from cdgp.problem.instance import Instance, uncapped
from cdgp.problem.objectives import ORDER, SPAN
from cdgp.system.stopwatch import Stopwatch, timed_by

_Rules = dict[str, Callable[[Subgraph, Reader], None]]
# An exact distance is also a least one, so these and the rules on cells hold under every problem.
_FOR_ALL: _Rules = {"tree": direct.check_tree, "orders": orders.check_orders, "nogoods": nogoods.check_nogoods}
_FOR_ALL |= {"dolls": dolls.check_dolls}
_FOR_EQUALITY: _Rules = {"parity": direct.check_parity, "balance": direct.check_balance}
_FOR_EQUALITY |= {"splits": equality.check_splits, "directions": equality.check_directions}
_ON_CELLS = {"prices": prices.check_prices, "tours": tours.check_tours}
_WITH_LISTS = ("lists", "list-prices")
_LARGEST_BOUND = 2**62
_CLAIM_BYTES, _BYTES_PER_LISTING, _BYTES_PER_CHARACTER = 2**20, 128, 12
"""A claim's members; a vertex's places in its lists, however they are spaced; and the longest escape in JSON."""


class OutOfTime(InputError):
    pass


@dataclass(frozen=True)
class Proof:
    """What a certificate proves about an instance.

    Attributes
    ----------
    lower_bound : int or None
        No coloring has a smaller value than this.
    infeasible : bool
        Whether it proves that there is no coloring at all.
    flaw : str or None
        The step of the proof that does not hold. If there is one, nothing is proven.
    objective : str
        What `lower_bound` bounds. Under any objective, a bound on the span can show that nothing fits in a band.
    """

    lower_bound: int | None = None
    infeasible: bool = False
    flaw: str | None = None
    objective: str = field(default="span", repr=False)


def check_certificate(
    instance: Instance, path: PathLike, *, time_limit: float | None = DEFAULT_CERTIFYING_TIME
) -> Proof:
    """Check a certificate, without trusting any solver.

    Parameters
    ----------
    instance : Instance
        The instance that the certificate is about.
    path : str or path-like
        The certificate, as `certify` wrote it.
    time_limit : float or None, default 600
        A limit in seconds, since a short certificate can describe a long search. Compilation does not count against
        it, and None lifts it.

    Returns
    -------
    Proof
        What is proven. A wrong proof does not raise, but has a `flaw`.

    Raises
    ------
    InputError
        If the file is unreadable or cut short, or checking it would pass the limit on memory or time.
    """
    if not has_rules(instance):
        raise InputError(NO_RULES, os.fspath(path))
    clock = Stopwatch()

    def tick() -> None:
        if time_limit is not None and clock.seconds > time_limit:
            raise OutOfTime("the time ran out before the certificate was checked")

    try:
        with (
            timed_by(clock),
            opened(path, Budget(tick, BYTES_PER_EDGE * instance.m), _longest_claim(instance)) as proof,
        ):
            try:
                return _check(instance, proof)
            except Flaw as flaw:
                proof.check_integrity()
                return Proof(flaw=str(flaw))
    except InputError as error:
        raise error.locate(os.fspath(path)) from None


def _longest_claim(instance: Instance) -> int:
    """Return the size in bytes of a claim that lists every vertex as often as it may."""
    listings = zip(instance.labels, instance.demands or repeat(1), strict=False)
    return _CLAIM_BYTES + sum(k * (_BYTES_PER_LISTING + _BYTES_PER_CHARACTER * len(str(v))) for v, k in listings)


def _check(instance: Instance, proof: Reader) -> Proof:
    objective = proof.claim.get("objective", SPAN)
    require(
        objective in (SPAN, instance.objective),
        f"it is about the {quoted(objective)}, and not the {instance.objective}",
    )
    if proof.claim.get("rule") != "clauses":
        require(
            objective in (SPAN, ORDER) or (proof.claim.get("lower_bound"), proof.claim.get("infeasible")) == (0, None),
            "only the rule `clauses` bounds a cost",
        )
        plain = for_distinct_colors(instance) if objective == ORDER else for_the_span(instance)
        return replace(_check_span(plain, proof), objective=str(objective))
    require(objective == instance.objective, f"it is about the {objective}, and not the {instance.objective}")
    is_infeasible = proof.claim.get("infeasible") is True
    bound = None if is_infeasible else proof.integer("lower_bound", 1, _LARGEST_BOUND)
    # A band is a part of any other question. The span's is left out, as under every other rule.
    instance = uncapped(instance) if objective == SPAN else instance
    refute(
        formula_of(instance, named_vertices(instance, proof.claim.get("vertices")), bound, proof.claim, proof.budget),
        proof,
    )
    return Proof(bound, is_infeasible, objective=str(objective))


def _check_span(instance: Instance, proof: Reader) -> Proof:
    is_equality = instance.problem.is_equality and instance.exact_pairs is None
    rules = _FOR_ALL | (_FOR_EQUALITY if is_equality else {})
    rule, is_infeasible = proof.claim.get("rule", ""), proof.claim.get("infeasible") is True
    is_rule = type(rule) is str and rule in (*rules, *_ON_CELLS, *_WITH_LISTS)
    require(is_rule, f"{quoted(rule)} is no rule under {instance.problem}")
    bound = None if is_infeasible else proof.integer("lower_bound", 0, _LARGEST_BOUND)
    vertices = named_vertices(instance, proof.claim.get("vertices"))
    # Every span is at least 0.
    if bound != 0:
        require(vertices, "there are no vertices")
        instance, vertices, span = _as_claimed(instance, vertices, None if bound is None else bound - 1, proof)
        require(span is not None or is_equality or rule in _WITH_LISTS, "least distances alone always allow a coloring")
        # A vertex needs the color 1.
        if span != 0:
            _check_rule(instance, vertices, span, rules, proof)
    proof.finish()
    return Proof(bound, is_infeasible)


def _as_claimed(
    instance: Instance, vertices: list[int], span: int | None, proof: Reader
) -> tuple[Instance, list[int], int | None]:
    """Apply the members `raster` and `within`. Returns the instance, vertices and span that the rule is about."""
    if "raster" in proof.claim:
        raster = claimed_raster(proof.claim["raster"])
        instance, span = in_channels(instance, vertices, raster, proof.budget), span and raster.channel(span)
        vertices = np.unique(vertices, return_inverse=True)[1].tolist()
    if "within" in proof.claim:
        within, highest = proof.integer("within", 0, _LARGEST_BOUND), highest_color(instance, vertices, proof.budget)
        require(highest is not None and highest <= within, "a vertex may take a color above `within`")
        span = within if span is None else min(span, within)
    return instance, vertices, span


def _check_rule(instance: Instance, vertices: list[int], span: int | None, rules: _Rules, proof: Reader) -> None:
    rule, budget = proof.claim["rule"], proof.budget
    if rule in _ON_CELLS:
        require(span is not None, "prices prove only bounds")
        _ON_CELLS[rule](instance, vertices, span or 0, proof)
    elif rule == "list-prices":
        list_prices.check_list_prices(instance, vertices, span, proof)
    elif rule == "lists":
        nogoods.check_nogoods(subgraph_with_lists(instance, vertices, span, budget), proof)
    else:
        edges = edges_among(instance, vertices, budget, BYTES_PER_EDGE if rule == "nogoods" else BYTES_PER_ROW)
        rules[rule](subgraph_of(len(vertices), edges, span, budget), proof)
