"""One set of checks for every family, against mpmath at high precision."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ssrel import ExponentiatedWeibull, GeneralizedExponential, InverseChen, InverseRayleigh
from ssrel.core.io.errors import InputError
from ssrel.formulas.reading import read_distribution


def log_baseline(family, x):
    """ln G(x) and ln of its derivative, straight from the definitions."""
    if isinstance(family, InverseRayleigh):
        return -(x**-2), mp.log(2 / x**3)
    if isinstance(family, InverseChen):
        w = x ** -mp.mpf(family.beta)
        return -mp.expm1(w), mp.log(family.beta * w / x) + w
    theta = mp.mpf(family.known.get("theta", 1))
    z = (x * family.known.get("rate", 1) / family.known.get("scale", 1)) ** theta
    log_g = mp.log(-mp.expm1(-z)) if z < 1 else mp.log1p(-mp.exp(-z))
    return log_g, mp.log(theta * z / x) - z - log_g


def reference(family, x):
    with mp.workdps(400):
        log_g, log_slope = log_baseline(family, mp.mpf(x))
        logcdf = family.power * log_g
        logpdf = mp.log(family.power) + log_slope + logcdf
        logsf = mp.log(-mp.expm1(logcdf)) if logcdf > -1 else mp.log1p(-mp.exp(logcdf))
        logs = {"logcdf": logcdf, "logpdf": logpdf, "logsf": logsf}
        plain = {name[3:]: mp.exp(value) for name, value in logs.items()}
        return logs | plain | {"hazard": mp.exp(logpdf - logsf)}


BASELINES = [
    GeneralizedExponential(1),
    GeneralizedExponential(1, rate=0.03),
    ExponentiatedWeibull(1, theta=3),
    ExponentiatedWeibull(1, theta=0.4, scale=7),
    InverseChen(1, beta=2.5),
    InverseChen(1, beta=1.05),
    InverseRayleigh(1),
]
MEMBERS = [baseline.with_power(power) for baseline in BASELINES for power in (0.05, 1, 2.5, 300)]
every_member = pytest.mark.parametrize("family", MEMBERS, ids=repr)


@every_member
def test_functions_match_mpmath_far_into_both_tails(family):
    points = [1e-100, 1e-30, 1e-8, 0.01, 0.1, 0.3, 0.9, 2, 7, 45, 800, 1e6, 1e30, 1e100]
    for x in points:
        if isinstance(family, InverseChen) and x**-family.beta > 700:
            assert family.logcdf(x) == family.logpdf(x) == -np.inf  # beyond any double
            continue
        for name, value in reference(family, x).items():
            # An absolute error in a log density is a relative one in the density.
            expected = pytest.approx(float(value), 1e-12, 1e-12 if name == "logpdf" else 1e-305)
            assert getattr(family, name)(x) == expected, (name, x)


@every_member
def test_functions_match_the_named_family_made_from_its_formula(family):
    named = read_distribution(family.name).at({"power": family.power, **family.known})
    chances = np.array([1e-200, 1e-30, 1e-6, 0.1, 0.5, 0.9])
    for method in ("ppf", "isf"):
        expected = getattr(named, method)(chances)
        np.testing.assert_allclose(getattr(family, method)(chances), expected, 1e-11, 1e-300)
    x = np.r_[family.ppf(chances), family.isf(chances)]
    x = x[x > 1e-300]
    for method, absolute in (("logcdf", 0), ("logsf", 0), ("logpdf", 1e-11)):
        expected = getattr(named, method)(x)
        np.testing.assert_allclose(getattr(family, method)(x), expected, 1e-10, absolute)


@every_member
def test_quantiles_invert_mpmath_probabilities(family):
    for q in (1e-308, 1e-200, 1e-12, 0.01, 0.5, 0.99, 1 - 1e-12):
        for inverse, forward in (("ppf", "cdf"), ("isf", "sf")):
            x = getattr(family, inverse)(q)
            if 1e-300 < x < 1e300:
                ends = sorted(reference(family, x * (1 + e))[forward] for e in (-1e-12, 1e-12))
                assert ends[0] <= q <= ends[1], (inverse, q)


@pytest.mark.parametrize("family", [m for m in MEMBERS if m.power in (0.05, 2.5)], ids=repr)
def test_mean_matches_mpmath_integral_of_survival_function(family):
    def integrand(log_x):
        if isinstance(family, InverseChen) and log_x < -4:
            return mp.exp(log_x)
        return mp.exp(log_x) * -mp.expm1(family.power * log_baseline(family, mp.exp(log_x))[0])

    heavy = isinstance(family, InverseChen | InverseRayleigh)
    cuts = [-45, -20, -8, -4, -2, -1, 0, 1, 2, 3, 4, 6, 8, 11, 15, *([60, 200, 900] * heavy)]
    with mp.workdps(20):
        assert family.mean() == pytest.approx(float(mp.quad(integrand, cuts)), rel=1e-12)


def test_generalized_exponential_variance_matches_trigamma_formula():
    expected = (mp.psi(1, 1) - mp.psi(1, 3.5)) / 9
    assert GeneralizedExponential(2.5, rate=3).var() == pytest.approx(float(expected), rel=1e-12)


def test_moments_that_do_not_exist_are_inf():
    assert InverseRayleigh(2).var() == InverseRayleigh(2).moment(3) == np.inf
    assert InverseChen(2, beta=1).mean() == InverseChen(2, beta=0.5).std() == np.inf
    assert InverseChen(2, beta=2).var() == np.inf
    assert InverseChen(2, beta=2.5).var() < np.inf


@pytest.mark.parametrize("baseline", BASELINES, ids=repr)
@given(log_power=st.floats(-12, 25))
def test_power_with_mean_inverts_the_mean(baseline, log_power):
    power = np.exp(log_power)
    mean = np.array([baseline.with_power(power).mean()])
    assert baseline.power_with_mean(mean)[0] == pytest.approx(power, rel=1e-9)


@pytest.mark.parametrize("baseline", BASELINES, ids=repr)
def test_random_values_follow_the_distribution(baseline):
    family = baseline.with_power(2.5)
    assert stats.kstest(family.rvs(20_000, random_state=1), family.cdf).pvalue > 1e-4


@every_member
def test_edges_and_shapes_follow_scipy(family):
    np.testing.assert_equal(family.cdf([-1, 0, np.inf, np.nan]), [0, 0, 1, np.nan])
    np.testing.assert_equal(family.sf([-1, np.inf]), [1, 0])
    np.testing.assert_equal(family.pdf([-1, np.inf]), [0, 0])
    np.testing.assert_equal(family.ppf([0, 1, -0.1, 1.1]), [0, np.inf, np.nan, np.nan])
    np.testing.assert_equal(family.isf([0, 1, -0.1, 1.1]), [np.inf, 0, np.nan, np.nan])
    assert isinstance(family.pdf(1), float) and isinstance(family.rvs(), float)
    assert family.rvs((2, 3)).shape == family.hazard(np.ones((2, 3))).shape == (2, 3)


def test_no_nan_comes_from_an_overflow_far_in_a_tail():
    assert InverseChen(2, beta=2.5).pdf(1e-200) == InverseChen(2, beta=2.5).hazard(1e-200) == 0
    assert ExponentiatedWeibull(2, theta=3).hazard(1e110) == pytest.approx(3e220)


def test_density_at_zero_is_its_limit_as_in_scipy():
    assert GeneralizedExponential(1, rate=3).pdf(0) == pytest.approx(stats.expon(0, 1 / 3).pdf(0))
    assert GeneralizedExponential(0.5).pdf(0) == np.inf
    assert GeneralizedExponential(2).pdf(0) == InverseRayleigh(2).pdf(0) == 0
    assert ExponentiatedWeibull(0.5, theta=2, scale=4).hazard(0) == pytest.approx(0.25)


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, "2", None, True])
def test_bad_parameter_is_refused_by_name(bad):
    with pytest.raises(InputError, match="power must be a positive number"):
        InverseRayleigh(bad)
    with pytest.raises(InputError, match="beta must be a positive number"):
        InverseChen(1, beta=bad)
