"""Stresses that are known and not measured."""

import numpy as np
import pytest
from scipy import stats

from ssrel.core.io.errors import InputError
from tests.estimation.examples import BOLTS, estimate


@pytest.mark.parametrize(
    "stress", [stats.norm(400, 25), stats.Normal(mu=400, sigma=25), "normal(mean=400, sigma=25)"]
)
def test_a_known_stress_matches_quadrature(stress):
    result = estimate(BOLTS, stress, family="weibull")
    shape, _, scale = stats.weibull_min.fit(BOLTS, floc=0)
    expected = stats.norm(400, 25).expect(stats.weibull_min(shape, scale=scale).cdf, lb=100, ub=700)
    assert result.failure_probability == pytest.approx(expected, rel=1e-3)
    free = estimate(BOLTS, stress, family="empirical")
    assert free.reliability == pytest.approx(stats.norm(400, 25).cdf(BOLTS).mean(), rel=1e-12)


@pytest.mark.parametrize("load", [np.array("a"), np.array(None), 10**400, True])
def test_a_load_that_is_no_usable_number_is_refused(load):
    with pytest.raises(InputError, match="a finite number below 1e100"):
        estimate(BOLTS, load)
