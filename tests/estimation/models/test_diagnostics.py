"""The tests of a family and of a common baseline."""

import numpy as np
import pytest
from scipy import stats

import ssrel
from ssrel.estimation.models import goodness_of_fit
from ssrel.fitting.censored_sample import CensoredSample
from tests.estimation.examples import X, Y, fit, measured


def test_the_anderson_darling_statistic_matches_scipy():
    found = fit("normal", measured(X))
    statistic, p_value = goodness_of_fit.goodness_of_fit(found, np.random.default_rng(0))
    known = dict(zip(["loc", "scale"], stats.norm.fit(X), strict=True))
    expected = stats.goodness_of_fit(stats.norm, X, known_params=known, n_mc_samples=1)
    assert statistic == pytest.approx(expected.statistic, rel=1e-5)
    assert p_value == pytest.approx(stats.goodness_of_fit(stats.norm, X, rng=0).pvalue, abs=0.06)


@pytest.mark.parametrize("limit", [np.inf, 0.9])
def test_p_values_are_uniform_when_the_family_is_right(limit, monkeypatch):
    monkeypatch.setattr(goodness_of_fit, "RESAMPLES", 39)
    rng, p_values = np.random.default_rng(0), []
    for x in rng.weibull(2, (150, 25)):
        sample = CensoredSample.checked("x", np.minimum(x, limit), x > limit)
        found = fit("weibull", [sample])
        p_values.append(goodness_of_fit.goodness_of_fit(found, rng)[1] - rng.random() / 40)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_the_test_of_a_common_sigma_is_the_likelihood_ratio():
    result = ssrel.estimate(3 * X, Y, family="normal")
    pooled = (9 * X.var() + Y.var()) / 2
    ratio = 80 * np.log(pooled) - 40 * np.log(9 * X.var() * Y.var())
    assert result.fit["baseline_p_value"] == pytest.approx(stats.chi2.sf(ratio, 1), rel=1e-6, abs=0)
    assert any("contradict a common sigma" in warning for warning in result.warnings)


def test_p_values_for_grouped_values_are_not_too_small_and_have_power(monkeypatch):
    monkeypatch.setattr(goodness_of_fit, "RESAMPLES", 39)
    rng = np.random.default_rng(0)

    def p_value(x):
        low, counts = np.unique(np.floor(2 * x) / 2, return_counts=True)
        options = {"up_to": {"strength": low + 0.5}, "counts": {"strength": counts}}
        return ssrel.estimate(low, -5, family="normal", rng=rng, **options).fit["p_value"]

    assert stats.kstest([p_value(x) for x in rng.normal(size=(40, 40))], "uniform").pvalue > 0.01
    assert p_value(rng.exponential(size=200)) < 0.05
