"""Loads and capacities that are known and not measured."""

import numpy as np
import pytest
from scipy import stats

from ssrel.core.io.errors import InputError
from tests.estimation.examples import BOLTS, LOADS, distributions, estimate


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


@pytest.mark.parametrize(
    "family", ["empirical", "normal", "lognormal", "exponential", "weibull", "gumbel-max"]
)
@pytest.mark.parametrize("capacity", [470, stats.norm(480, 20)])
def test_a_capacity_is_a_load_with_success_and_failure_swapped(family, capacity):
    result = estimate(capacity, LOADS, family=family)
    swapped = estimate(LOADS, capacity, family=family)
    assert result.reliability == pytest.approx(swapped.failure_probability)
    assert result.interval == pytest.approx(1 - np.array(swapped.interval[::-1]), abs=1e-4)
    assert result.interval_method == swapped.interval_method
    assert estimate(None, LOADS, capacity=capacity, family=family) == result


def test_a_capacity_in_other_systems_matches_the_fitted_distributions():
    result = estimate(500, [LOADS, BOLTS - 70], family="normal", separate=True)
    first, second = distributions(result)
    assert result.reliability == pytest.approx(first.cdf(500) * second.cdf(500))
    result = estimate(470, LOADS, upper=BOLTS, family="normal", separate=True)
    lower, upper = distributions(result)
    assert result.reliability == pytest.approx(lower.cdf(470) * upper.sf(470))
    assert result.lower_bound < result.reliability
    far = estimate(900, LOADS, family="normal")
    assert far.failure_probability == pytest.approx(distributions(far)[0].sf(900), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "arguments, options, message",
    [
        ((500, 400), {}, "needs measured stresses"),
        ((500, LOADS), {"allowable": "B"}, "needs measured strengths"),
        ((500, LOADS), {"s": 1, "k": 2}, "act as one"),
        ((BOLTS, LOADS), {"capacity": 500}, "takes the place of the strengths"),
        ((None, LOADS), {}, "give the strength"),
        (("normal", LOADS), {}, "the capacity must be fully known"),
    ],
)
def test_a_capacity_that_makes_no_sense_is_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        estimate(*arguments, **options)
