"""The quick ways to a likelihood and to R at many points, against the plain ways."""

import numpy as np
import pytest

import ssrel
from ssrel.fitting.bayes import many_points
from ssrel.fitting.bayes.point_reliability import chances_at_points
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import fit
from ssrel.fitting.terms import Term


def weibull_data(n):
    rng = np.random.default_rng(n)
    return [[Term("density", scale * rng.weibull(2, (4, n)))] for scale in (1, 0.7)]


def around_the_maximum(likelihood, reach):
    found = fit(likelihood)
    moves = np.random.default_rng(0).uniform(-reach, reach, (200, len(likelihood.free)))
    return found.last_theta + np.einsum("rij,mj->mri", np.nan_to_num(found.basis), moves)


@pytest.mark.parametrize(
    "formula", ["1-exp(-A*x^c)", "1-(1+x^c)^(-A)", "(1-exp(-c*x))^A", "1/(1+(x/A)^(-c))"]
)
@pytest.mark.parametrize(("n", "reach"), [(30, 8), (3, 20)])
def test_the_likelihood_at_many_points_is_the_plain_one(formula, n, reach):
    model = ssrel.Model(formula.replace("A", "a"), formula.replace("A", "b"))
    likelihood = Likelihood(model.distributions, weibull_data(n))
    theta = around_the_maximum(likelihood, reach)
    with np.errstate(all="ignore"):
        quick = many_points.log_likelihoods(likelihood, theta)
    plain = likelihood(theta)
    assert quick == pytest.approx(np.where(np.isfinite(plain), plain, -np.inf), rel=1e-7, abs=1e-6)


def test_an_ordinary_weibull_sample_needs_no_sum_at_each_point(monkeypatch):
    likelihood = Likelihood(ssrel.Model("weibull", "weibull").distributions, weibull_data(30))
    monkeypatch.delattr(many_points, "_by_sums")
    theta = around_the_maximum(likelihood, reach=4)
    assert many_points.log_likelihoods(likelihood, theta) == pytest.approx(likelihood(theta))


@pytest.mark.parametrize(
    ("strength", "stress", "system"),
    [
        ("1-exp(-a*x^c)", "1-exp(-b*x^d)", None),
        ("1-exp(-a*x^c)", "1-exp(-b*x^d)", "2-of-4"),
        ("1-(1+x^c)^(-a)", "lognormal(median=b, sigma=d)", None),
        ("normal(mean=a, sigma=c)", "normal(mean=b, sigma=d)", None),
    ],
)
def test_the_quick_rule_for_r_agrees_with_the_accurate_one(strength, stress, system):
    model = ssrel.Model(strength, stress, system=system)
    likelihood = Likelihood(model.distributions, weibull_data(9))
    theta = likelihood.start() + np.random.default_rng(0).normal(0, 0.7, (100, 4, 4))
    quick = chances_at_points(likelihood, model.system, theta, np.ones((4, 100), bool))
    accurate = likelihood.chances(model.system, theta)
    for ours, theirs in zip(quick, accurate, strict=True):
        assert ours == pytest.approx(theirs.T, rel=1e-3, abs=0)
        assert np.mean(abs(ours / theirs.T - 1)) < 1e-5
