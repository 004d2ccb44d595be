"""The rule `lists` takes the relations and the colors from the instance, and accepts nothing that it lacks."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from certificate_files import check, pack, unpack
from support import by_colors, restricted

import cdgp
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.proving import certifier, lists
from cdgp.solvers.exact.proving.task import Colorable, Task, first_to_finish
from cdgp.solvers.exact.restricted.minimal_conflict import constraints_of, with_only


def proofs_of(instance, bound):
    with tempfile.TemporaryDirectory() as folder:
        run = Run(instance, Settings(options={"path": (file := Path(folder, "proof.cert"))}))
        task = Task(instance, np.zeros(0, int), bound, run)
        for prover in lists.provers(task):
            certifier._write(first_to_finish({prover: 1}, run), task)
            yield unpack(file.read_bytes())


@cache
def cases():
    instances = (replace(restricted(seed), max_color=None) for seed in range(90))
    return [(item, best) for item in instances if item.features and (best := by_colors(item)) not in (0, 1)]


@pytest.mark.kernels
def test_both_provers_with_lists_are_accepted_and_refute_no_more():
    for instance, best in cases():
        assert [check(instance, pack(*proof)).flaw for proof in proofs_of(instance, best)] == [None, None]
        if best is not None:
            with pytest.raises(Colorable):
                list(proofs_of(instance, best + 1))


def test_a_proof_with_lists_fails_on_a_weaker_instance_or_a_higher_bound():
    for instance, best in cases():
        claim, numbers = next(proofs_of(instance, best))
        if best is not None:
            assert check(instance, pack(claim | {"lower_bound": best + 1}, numbers)).flaw
            assert check(instance, pack(claim | {"infeasible": True}, numbers)).flaw
        constraints = list(constraints_of(instance)) if all(instance.demands or (1,)) else []
        for i, dropped in enumerate(constraints):
            softened = [dropped._replace(kind=">=")] if dropped.kind == "=" else []
            weaker = with_only(instance, [*constraints[:i], *softened, *constraints[i + 1 :]])
            if check(weaker, pack(claim, numbers)).flaw is None:
                assert (span := by_colors(weaker)) is None or span == best, (instance.name, dropped)


@pytest.mark.parametrize(
    ("edges", "lists", "claim", "flaw"),
    [
        ([(0, 1, 1)], {"fixed": {0: 2}}, {"rule": "lists", "pinned": [], "ordered": [0]}, "no twins"),
        ([(0, 1, 1), (0, 2, 1, "="), (1, 2, 1)], {}, {"rule": "lists", "pinned": [], "ordered": [0]}, "no twins"),
        ([(0, 1, 1)], {"fixed": {0: 2}}, {"rule": "lists", "pinned": [0, 1]}, "pinned"),
        ([(0, 1, 1, ">="), (0, 2, 1), (1, 2, 1)], {"problem": "mineq"}, {"rule": "parity"}, "no rule"),
    ],
)
def test_what_restrictions_break_is_refused(edges, lists, claim, flaw):
    instance = cdgp.Instance.from_edges(edges, **lists)
    claim = claim | {"lower_bound": 9, "vertices": list(map(str, instance.labels))}
    assert flaw in check(instance, pack(claim, [-1])).flaw
