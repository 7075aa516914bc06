"""Tests that stop with few failures or none."""

import numpy as np
import pytest
from scipy import stats

from tests.estimation.examples import BOLTS, LOADS, answer, estimate


def test_a_test_with_no_failures_gives_a_bound():
    options = {"censored": {"strength": [1] * 12}, "family": "weibull", "known": {"shape": 12}}
    fixed = estimate([600] * 12, 450, **options)
    assert fixed.lower_bound ** (12 * (600 / 450) ** 12) == pytest.approx(0.05)
    options_normal = options | {"family": "normal", "known": {"sigma": 30}}
    assert estimate([600] * 12, 600, **options_normal).lower_bound ** 12 == pytest.approx(
        0.05, rel=0.05
    )
    measured = estimate([600] * 12, LOADS, **options)
    odds = 12 * 600.0**12 / np.mean(LOADS**12) / stats.f.ppf(0.95, 2, 24)
    assert answer(measured)[::3] == pytest.approx([1, odds / (1 + odds)])


@pytest.mark.parametrize("failures", [1, 4])
def test_a_test_stopped_early_gets_the_chi_square_bound_with_half_a_failure_more(failures):
    x = np.append(np.linspace(10, 90, failures), [100] * 16)
    result = estimate(x, 1, censored={"strength": x == 100}, family="exponential")
    rate = stats.chi2.ppf(0.95, 2 * failures + 1) / (2 * x.sum())
    assert -np.log(result.lower_bound) == pytest.approx(rate, rel=0.01)  # r* is not exact


def test_a_test_stopped_early_gets_limits_against_stresses_too_coarse_to_show_a_spread():
    result = estimate(
        BOLTS.clip(max=490),
        [400, 450],
        censored={"strength": BOLTS > 490},
        up_to={"stress": [450, 500]},
        counts={"stress": [5, 7]},
        family="normal",
        separate=True,
    )
    assert result.interval_method == "profile likelihood"
    assert result.interval[0] < result.lower_bound < result.reliability < result.interval[1]
