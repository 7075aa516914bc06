"""Profile likelihood limits, against exact ones and a constrained search."""

import numpy as np
import pytest
from scipy import optimize, stats

import ssrel
from ssrel.core.systems import Like
from ssrel.estimation.intervals.limits import confidence_bounds
from ssrel.estimation.intervals.parametric import ParametricLimits
from ssrel.estimation.intervals.profile.profile_likelihood import ProfileLikelihoodLimits
from ssrel.estimation.known_roles import KnownRole, LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.fitting.censored_sample import CensoredSample
from tests.estimation.examples import BOLTS, LOADS, X, Y, estimate, fit, measured


@pytest.mark.parametrize("gap", [-3, 0, 1, 5])
def test_the_modified_profile_matches_the_exact_noncentral_t_limits(gap):
    x, y = gap + np.log(X[:8]), np.log(Y[:12])
    t, root_n = stats.ttest_ind(x, y).statistic, np.sqrt(8 * 12 / 20)
    result = ssrel.estimate(x, y, family="normal")
    tails = [result.interval[0], result.failure_upper_bound]
    scores = stats.norm.ppf(tails) * [1, -1]
    assert stats.nct.sf(t, 18, scores * np.sqrt(2) * root_n) == pytest.approx(
        [0.025, 0.05], rel=0.04
    )


@pytest.mark.parametrize("family", ["exponential", "inverse-rayleigh"])
@pytest.mark.parametrize("system", [Like(), Like(2, 5)], ids=str)
def test_the_f_limits_and_the_modified_profile_agree(family, system):
    samples = measured(X[:6], Y[:15])
    found = fit(family, samples)
    exact = confidence_bounds(ParametricLimits(found, LoadedSystem(system, {})), 0.9)
    np.testing.assert_allclose(
        confidence_bounds(ProfileLikelihoodLimits(found, LoadedSystem(system, {})), 0.9),
        exact,
        atol=1e-3,
    )


def test_two_adjacent_intervals_give_the_limits_of_a_constrained_search():
    options = {"up_to": {"strength": [500, 550]}, "counts": {"strength": [5, 7]}}
    result = estimate([450, 500], LOADS, family="normal", separate=True, **options)
    assert "too wide to show a spread" in " ".join(result.warnings)

    def room(t):
        shares = np.diff(stats.norm.cdf([45, 50, 55], t[0], np.exp(t[1]))) + 1e-300
        height = (
            np.log(shares) @ [5, 7] + stats.norm.logpdf(LOADS, 10 * t[2], 10 * np.exp(t[3])).sum()
        )
        return height - result.fit["log_likelihood"] + stats.chi2.ppf(0.95, 1) / 2

    highest = optimize.minimize(
        lambda t: (t[2] - t[0]) / np.hypot(*np.exp(t[1::2])),
        [50.5, 0, 42, 1.4],
        constraints={"type": "ineq", "fun": room},
    )
    assert stats.norm.ppf(result.interval[1]) == pytest.approx(-highest.fun, abs=2e-3)


def test_the_modified_profile_is_close_to_the_exact_tolerance_limit():
    exact = estimate(BOLTS, allowable="A", family="normal").allowable_load
    found = FittedModel(
        SampleFamilies.read(["normal"], {}, False), [CensoredSample.checked("x", BOLTS)]
    )
    with np.errstate(all="ignore"):
        bound = confidence_bounds(
            ProfileLikelihoodLimits(found, LoadedSystem(Like(), {1: KnownRole.fixed(exact)})),
            0.95,
        )[2]
    assert bound[1] == pytest.approx(0.01, rel=0.03)


def test_a_failure_probability_that_underflows_still_gets_its_bound():
    x, y = BOLTS[:4] + 1700, LOADS[:4]
    result = estimate(x, y, family="normal")
    centre = -stats.norm.ppf(result.failure_upper_bound) * 2
    assert result.failure_probability == 0
    assert stats.nct.sf(stats.ttest_ind(x, y).statistic, 6, centre) == pytest.approx(0.05, rel=0.15)
