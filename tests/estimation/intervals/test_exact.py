"""Exact limits, against their textbook formulas."""

import numpy as np
import pytest
from scipy import optimize, stats

import ssrel
from tests.estimation.examples import BOLTS, X, Y, answer, estimate


def test_the_f_interval_matches_the_textbook_formula():
    result = ssrel.estimate(X[:7], Y, family="weibull", known={"shape": 2})
    odds = np.mean(X[:7] ** 2) / np.mean(Y**2) / stats.f.ppf([0.975, 0.025, 0.95], 14, 80)
    assert result.interval_method == "exact F"
    assert [*result.interval, result.lower_bound] == pytest.approx(odds / (1 + odds), rel=1e-12)


@pytest.mark.parametrize(
    "family, known, law",
    [
        ("normal", {"sigma": 50}, lambda level: stats.norm(level, 50)),
        ("gamma", {"shape": 40}, lambda level: stats.gamma(40, scale=level / 40)),
        ("loglogistic", {"shape": 9}, lambda level: stats.fisk(9, scale=level)),
    ],
)
def test_with_no_failure_all_would_hold_at_the_bound_with_a_chance_of_5_per_cent(
    family, known, law
):
    limits, counts = [500, 550, 580, 600], [300, 2, 5, 1]
    options = {"failed": {"strength": [0] * 4}, "counts": {"strength": counts}}
    result = estimate(limits, 450, family=family, known=known, **options)
    level = optimize.brentq(lambda m: law(m).logsf(limits) @ counts - np.log(0.05), 400, 2000)
    assert result.failure_upper_bound == pytest.approx(law(level).cdf(450), rel=1e-6)


def test_a_normal_model_against_its_load_has_the_exact_limits_of_the_named_family():
    result = estimate(BOLTS, family=ssrel.Model("normal(mean=m, sigma=s)", 430))
    assert result.interval_method == "exact noncentral t"
    assert answer(result) == pytest.approx(answer(estimate(BOLTS, 430, family="normal")))


def test_a_known_shape_under_a_fixed_load_gets_the_chi_square_limits():
    result = estimate(BOLTS, 400, family="weibull", known={"shape": 12})
    rates = stats.chi2.ppf([0.975, 0.025, 0.95], 24) / (2 * np.sum((BOLTS / 400) ** 12))
    assert answer(result)[1:] == pytest.approx(np.exp(-rates), rel=1e-10)
