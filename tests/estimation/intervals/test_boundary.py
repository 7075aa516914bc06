"""Estimates and limits where the maximum of the likelihood lies on a boundary."""

import numpy as np
import pytest
from scipy import optimize, stats

from ssrel import estimate

PARETO = "1-(k/x)^a for x > k"
X = 3 * stats.pareto(2).rvs(20, random_state=1)


def test_a_uniforms_end_is_the_greatest_value_and_has_the_exact_upper_limit():
    x = stats.uniform(0, 5).rvs(12, random_state=1)
    result = estimate(x, 1, family="x/b for 0 < x < b")
    ends = x.max() / np.array([1, 0.025 ** (1 / 12)])
    assert result.reliability == pytest.approx(1 - 1 / x.max())
    assert result.interval == pytest.approx(1 - 1 / ends, abs=1e-4)
    assert "boundary" in result.interval_method


@pytest.mark.parametrize("load", [2.9, 4])
def test_a_pareto_bound_is_the_least_r_in_the_region(load):
    """A load of 2.9 is below every value, so that R is flat round its estimate of 1."""

    def log_likelihood(a, k):
        return X.size * np.log(a) + a * np.log(k / X).sum()

    a_hat = 1 / np.log(X / X.min()).mean()
    floor = log_likelihood(a_hat, X.min()) + np.log(0.05)
    least = 1.0
    for a in a_hat * np.linspace(0.5, 2, 1000):
        if log_likelihood(a, X.min()) > floor:
            k = optimize.brentq(lambda k, a=a: log_likelihood(a, k) - floor, 0.1, X.min())
            least = min(least, (k / load) ** a)
    result = estimate(X, load, family=PARETO)
    assert result.reliability == pytest.approx(min(1, (X.min() / load) ** a_hat))
    assert result.lower_bound == pytest.approx(least, abs=2e-4)
