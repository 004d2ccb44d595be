"""The signed-rank test, held against the enumeration of all signs."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import made_up, made_up_run

from cdgp.report.summary import finding
from cdgp.report.wording import difference_text
from cdgp.studies.significance import differences, fewest_instances


def pair_with(leads):
    values = {"a": dict.fromkeys(range(len(leads)), 0.0), "b": dict(enumerate(map(float, leads)))}
    return differences("gap", values)[0]


def test_equal_wins_and_losses_get_the_exact_test():
    test = pair_with([1] * 11 + [-1] * 3)
    assert (test.wins, test.losses, round(test.p_value, 3), test.significant) == (11, 3, 0.057, False)


@given(st.lists(st.integers(-3, 3), min_size=6, max_size=11).filter(any))
def test_the_p_value_is_the_share_of_signs_that_are_as_extreme(leads):
    nonzero = np.array([lead for lead in leads if lead])
    ranks = stats.rankdata(abs(nonzero))
    sums = abs(np.array(list(product((1, -1), repeat=len(ranks)))) @ ranks)
    assert pair_with(leads).p_value == pytest.approx((sums >= abs(np.sign(nonzero) @ ranks)).mean())


@pytest.mark.parametrize("count", [250, 3000])
def test_large_samples_agree_with_the_normal_approximation(count):
    leads = np.random.default_rng(1).normal(0.03, 1, count).round(2)
    assert pair_with(leads).p_value == pytest.approx(stats.wilcoxon(leads, method="approx").pvalue, rel=0.02)


def test_a_tie_names_no_winner():
    test = pair_with([1, -1, 2, -2, 0, 0])
    assert (test.better, test.worse, test.p_value) == ("", "", 1) and "a and b tie" in difference_text(test)
    twins = made_up([made_up_run(f"g{i}", solver, [(1, 5)]) for i in range(7) for solver in "ab"])
    assert finding(twins)[0] == "No backend leads: a and b tie in their values."


@pytest.mark.parametrize("backends", [2, 3, 7, 20])
def test_the_report_says_when_no_difference_could_be_significant(backends):
    def sweep(instances):
        return made_up([made_up_run(f"g{i}", f"s{s}", [(1, 5 + s)]) for i in range(instances) for s in range(backends)])

    enough, too_few = sweep(fewest_instances(backends)), sweep(fewest_instances(backends) - 1)
    assert all(test.significant for test in enough.significance()) and "The lead is significant" in finding(enough)[0]
    assert not any(test.significant for test in too_few.significance()) and "too few instances" in finding(too_few)[0]
