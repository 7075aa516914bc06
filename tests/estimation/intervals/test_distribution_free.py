"""R with no family, against enumeration and textbook formulas."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ssrel
from ssrel.core.systems import Between, Like, Unlike
from ssrel.estimation.intervals.distribution_free import DistributionFreeLimits
from ssrel.estimation.intervals.limits import confidence_bounds
from tests.estimation.examples import BOLTS, X, Y, answer, estimate, measured, published


def test_three_groups_match_the_diagtest3grp_vignette():
    y, x, z = published("three_group_alzheimer_neg_kfront", "D-", "D0", "D+")
    assert ssrel.estimate(x, y, upper=z).reliability == pytest.approx(0.6565, abs=5e-5)


TIED = st.lists(st.integers(0, 3), min_size=2, max_size=4)


def by_enumeration(event, *samples):
    """Every choice of one value from each sample, with every way to break their ties."""
    orders = np.array(list(itertools.permutations(range(len(samples))))) / 10
    values = np.array(list(itertools.product(*samples)))[:, None] + orders
    return event(*values.T).mean()


@given(TIED, TIED, TIED, TIED)
def test_the_empirical_estimate_matches_enumeration(x, y, z, w):
    for system, samples, expected in [
        (Like(), (x, y), by_enumeration(lambda x, y: y < x, x, y)),
        (Between(), (x, y, z), by_enumeration(lambda x, y, z: (y < x) & (x < z), x, y, z)),
        (Like(2, 3), (x, y), by_enumeration(lambda *v: np.median(v[:3], 0) > v[3], x, x, x, y)),
        (
            Unlike(1, 2, 2),
            (x, z, y, w),
            by_enumeration(lambda *v: np.max(v[:2], 0) > np.max(v[2:], 0), x, z, y, w),
        ),
    ]:
        limits = DistributionFreeLimits(measured(*samples), system)
        assert limits.estimate[0] == pytest.approx(expected, abs=1e-12)
        low, high, bound = (limit[0] for limit in confidence_bounds(limits, 0.95))
        assert 0 <= low <= bound <= expected + 1e-12 <= high + 2e-12 <= 1 + 2e-12
        assert high - low > 0.3


@pytest.mark.parametrize("digits", [0, 8])
def test_the_empirical_variance_is_delongs(digits):
    x, y = X.round(digits), Y[:25].round(digits)
    wins = (1 + np.sign(x[:, None] - y)) / 2
    expected = wins.mean(axis=1).var(ddof=1) / 40 + wins.mean(axis=0).var(ddof=1) / 25
    assert DistributionFreeLimits(measured(x, y), Like()).variance == pytest.approx(
        expected, rel=1e-6
    )


def test_samples_that_do_not_overlap_get_the_exact_binomial_limits():
    safe = ssrel.estimate(X[:20] + 100, Y, family="empirical")
    assert safe.interval == pytest.approx(tuple(stats.binomtest(20, 20).proportion_ci()))
    assert safe.lower_bound == pytest.approx(0.05 ** (1 / 20))
    doomed = ssrel.estimate(Y, X[:20] + 100, family="empirical")
    assert doomed.interval == pytest.approx(tuple(stats.binomtest(0, 20).proportion_ci()))
    nearly = ssrel.estimate([*X[:19] + 100, Y.max() - 1e-9], Y, family="empirical")
    assert nearly.lower_bound < safe.lower_bound


def test_a_fixed_load_with_no_family_gets_clopper_and_pearsons_limits():
    result = estimate(BOLTS, 480, family="empirical")
    assert answer(result)[:3] == pytest.approx([0.75, *stats.binomtest(9, 12).proportion_ci()])
    proof = estimate([600], 600, censored={"strength": [True]}, counts={"strength": [29]})
    assert proof.lower_bound == pytest.approx(0.05 ** (1 / 29))
