"""The statistics behind `ssrel.estimate`, each against an independent route to the same number."""

import itertools
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import ssrel
from ssrel.core.families import FAMILIES
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Between, Like, Unlike
from ssrel.estimation.estimators.umvue import umvue
from ssrel.estimation.intervals.distribution_free import DistributionFreeLimits
from ssrel.estimation.intervals.limits import confidence_bounds
from ssrel.estimation.intervals.parametric import ParametricLimits
from ssrel.estimation.intervals.profile_likelihood import ProfileLikelihoodLimits
from ssrel.estimation.known_stress import LoadedSystem
from ssrel.estimation.models import goodness_of_fit
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.ranking import RANKED
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.formulas.named_families import NAMED_FAMILIES

RNG = np.random.default_rng(3)
X, Y, Z, W = (ssrel.GeneralizedExponential(a, rate=0.5).rvs(40, RNG) for a in (9, 3, 40, 6))

SCIPY = {
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda median, sigma: stats.lognorm(sigma, scale=median),
    "normal": lambda mean, sigma: stats.norm(mean, sigma),
    "exponential": lambda mean: stats.expon(scale=mean),
}


@pytest.fixture(autouse=True)
def quiet_overflow():
    with np.errstate(all="ignore"):
        yield


def distributions(result):
    make = (SCIPY | FAMILIES)[result.family]
    return [make(**parameters) for parameters in result.fit["parameters"].values()]


def measured(*samples):
    return [CensoredSample.checked("x", sample) for sample in samples]


def fit(family, samples, **known):
    return FittedModel(SampleFamilies.read([family] * len(samples), known, False), samples)


def published(name, *groups):
    if "SSREL_DATA" not in os.environ:
        pytest.skip("SSREL_DATA does not name the folder of real data")
    table = pd.read_csv(Path(os.environ["SSREL_DATA"], f"{name}.csv"))
    return [table.value[table.group == group] for group in groups]


def test_ball_bearings_match_the_reliar_and_vgam_manuals():
    samples = measured(*published("ball_bearings", "bearings"))
    found = fit("generalized-exponential", samples)
    assert found.parameters[0] == pytest.approx({"power": 5.28321139, "rate": 0.03229609}, rel=1e-4)
    assert found.fit.log_likelihood == pytest.approx(-112.9763, abs=2e-4)


def test_nichols_padgett_matches_the_reliar_manual():
    samples = measured(*published("carbon_fibres_nichols_padgett", "carbon"))
    found = fit("exponentiated-weibull", samples, scale=1).parameters[0]
    assert found == pytest.approx({"power": 7.824943, "theta": 1.026465, "scale": 1}, rel=1e-4)


def test_three_groups_match_the_diagtest3grp_vignette():
    y, x, z = published("three_group_alzheimer_neg_kfront", "D-", "D0", "D+")
    assert ssrel.estimate(x, y, upper=z).reliability == pytest.approx(0.6565, abs=5e-5)


def test_bader_priest_matches_scipy():
    x, y = published("carbon_fibres_bader_priest", "10mm", "20mm")
    assert ssrel.estimate(x, y).reliability == pytest.approx(0.7701863, abs=5e-8)
    weibull = ssrel.estimate(x, y, family="weibull")
    assert weibull.reliability == pytest.approx(0.7715073, abs=5e-8)
    assert weibull.fit["parameters"]["stress"]["shape"] == pytest.approx(5.261922, abs=1e-6)


@pytest.mark.parametrize("family", RANKED)
def test_a_censored_fit_is_the_maximum_of_the_distributions_own_likelihood(family):
    x, out = np.minimum(X, 7), X > 7
    result = ssrel.estimate(x, Y, family=family, censored={"strength": out})
    strength, stress = result.fit["parameters"].values()

    def likelihood(factors):
        moved = dict(zip(strength, factors[1:], strict=True))
        one, two = (
            (SCIPY | FAMILIES)[family](**{name: each[name] * by[name] for name in each})
            for each, by in (
                (strength, moved),
                (stress, moved | {NAMED_FAMILIES[family].own: factors[0]}),
            )
        )
        return one.logpdf(x[~out]).sum() + one.logsf(x[out]).sum() + two.logpdf(Y).sum()

    ones = np.ones(1 + len(strength))
    assert likelihood(ones) == pytest.approx(result.fit["log_likelihood"], rel=1e-10)
    assert result.fit["aic"] == pytest.approx(2 * ones.size - 2 * likelihood(ones))
    assert np.abs(optimize.approx_fprime(ones, likelihood, 1e-7)).max() < 1e-3
    assert result.reliability == pytest.approx(ssrel.reliability(*distributions(result)), rel=1e-9)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "generalized-exponential"])
@pytest.mark.parametrize("separate", [False, True])
def test_every_system_matches_the_integral_of_the_fitted_distributions(family, separate):
    options = {"family": family, "separate": separate}
    between = ssrel.estimate(X, Y, upper=Z, **options)
    x, y, z = distributions(between)
    assert between.reliability == pytest.approx(ssrel.reliability(x, y, upper=z), rel=1e-9)
    like = ssrel.estimate(X, Y, s=150, k=200, **options)
    assert like.reliability == pytest.approx(ssrel.reliability(*distributions(like), s=150, k=200))
    unlike = ssrel.estimate([X, Z, W], [Y, Y[:20] / 2], s=2, **options)
    laws = distributions(unlike)
    assert unlike.reliability == pytest.approx(ssrel.reliability(laws[:3], laws[3:], s=2), rel=1e-9)
    for result in (between, like, unlike):
        assert result.interval[0] < result.lower_bound < result.reliability < result.interval[1]


def test_a_tiny_failure_probability_keeps_its_digits():
    result = ssrel.estimate(X / 9 + 25, Y, family="normal", separate=True)
    x, y = distributions(result)
    expected = stats.norm.sf((x.mean() - y.mean()) / np.hypot(x.std(), y.std()))
    assert expected < 1e-17
    assert result.failure_probability == pytest.approx(expected, rel=1e-6, abs=0)
    assert result.failure_probability < result.failure_upper_bound < 1e-9
    assert any("do not overlap" in warning for warning in result.warnings)


@pytest.mark.parametrize("family", [name for name in RANKED if name != "inverse-chen"])
def test_results_do_not_depend_on_the_unit(family):
    small, large = (ssrel.estimate(X * unit, Y * unit, family=family) for unit in (1e-6, 1e9))
    assert (small.reliability, *small.interval, small.fit["p_value"]) == pytest.approx(
        (large.reliability, *large.interval, large.fit["p_value"]), rel=1e-6
    )


def test_inverse_chen_says_that_it_depends_on_the_unit():
    assert "depends on the unit" in repr(ssrel.estimate(X, Y, family="inverse-chen"))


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


def test_the_f_interval_matches_the_textbook_formula():
    result = ssrel.estimate(X[:7], Y, family="weibull", known={"shape": 2})
    odds = np.mean(X[:7] ** 2) / np.mean(Y**2) / stats.f.ppf([0.975, 0.025, 0.95], 14, 80)
    assert result.interval_method == "exact F"
    assert [*result.interval, result.lower_bound] == pytest.approx(odds / (1 + odds), rel=1e-12)


@pytest.mark.parametrize(
    "family, law",
    [("exponential", SCIPY["exponential"]), ("inverse-rayleigh", ssrel.InverseRayleigh)],
)
@pytest.mark.parametrize("system", [Like(3, 4), Between(), Unlike(2, 2, 1)], ids=str)
def test_the_umvue_from_data_is_unbiased(family, law, system):
    laws = [law(a) for a in (4, 1, 12)][: len(system.roles)]
    if isinstance(system, Between):
        truth = ssrel.reliability(laws[0], laws[1], upper=laws[2])
    else:
        truth = ssrel.reliability(
            laws[:-1] if laws[2:] else laws[0], laws[-1], s=system.s, k=system.k
        )
    drawn = zip(
        *(
            each.rvs((300, 5), np.random.default_rng(i))
            if family != "exponential"
            else each.rvs((300, 5), random_state=i)
            for i, each in enumerate(laws)
        ),
        strict=True,
    )
    estimates = [umvue(fit(family, measured(*each)), LoadedSystem(system, {}))[0] for each in drawn]
    assert abs(stats.ttest_1samp(estimates, truth).statistic) < 3.5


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


@pytest.mark.parametrize(
    "options, warning",
    [
        ({"family": "exponential"}, "exponential family does not fit"),
        ({"family": "weibull", "known": {"shape": 6}}, "contradict the known shape"),
        ({"prior": 0.2}, "contradict the prior"),
        ({"censored": {"strength": X > 9}}, "the family with the lowest AIC"),
    ],
)
def test_warnings(options, warning):
    assert warning in " ".join(ssrel.estimate(X, Y, **options).warnings)


def test_the_true_family_draws_no_warning_and_repeats_exactly():
    one, two = (ssrel.estimate(X, Y, family="generalized-exponential") for _ in range(2))
    assert one.warnings == []
    assert one == two


def test_a_prior_pulls_less_the_more_the_data_contradict_it():
    plain = ssrel.estimate(X, Y, family="weibull")
    priors = plain.reliability - np.array([0.02, 0.5])
    near, far = (ssrel.estimate(X, Y, family="weibull", prior=prior) for prior in priors)
    assert near.interval == far.interval == plain.interval
    assert priors[0] < near.reliability < far.reliability < plain.reliability
    assert far.reliability + far.failure_probability == pytest.approx(1)


def test_a_likelihood_with_no_maximum_is_an_error():
    # Beyond the Frechet limit of the family: the power runs off to infinity.
    x = np.exp(stats.pareto(2).ppf(np.arange(1, 30) / 30))
    with pytest.raises(ConvergenceError, match="did not converge"):
        ssrel.estimate(2 * x, x, family="exponentiated-weibull")
    last = ssrel.estimate(2 * x, x).ranking[-1]
    assert (last["family"], last["aic"]) == ("exponentiated-weibull", None)


def test_constant_samples_get_an_empirical_answer_only():
    result = ssrel.estimate([5.0] * 12, [5.0] * 12)
    assert result.reliability == pytest.approx(0.5)
    assert result.interval[0] < 0.4 and "all equal" in result.warnings[0]


@pytest.mark.parametrize(
    "x, options, message",
    [
        ([1.0], {}, "at least 2 numbers"),
        (["1", "2"], {}, "at least 2 numbers"),
        (np.ones((3, 2)), {}, "at least 2 numbers"),
        ([1, [2, 3]], {}, "at least 2 numbers"),
        ([1, np.nan, 3], {}, "strength, index 1: values must be finite"),
        (np.ma.masked_equal([1, 2, 3], 3), {}, "index 2"),
        ([4, 0, -1], {"family": "weibull"}, "index 1: weibull needs positive values; got 0"),
        ([2, 2], {"family": "normal", "separate": True}, "strength are all equal"),
        ([1, 2], {"censored": {"strength": [1, 1]}}, "every value of strength is censored"),
        ([1, 2], {"censored": {"strength": [0, 2]}}, "2 True or False flags"),
        ([1, 2], {"censored": {"upper": [0, 1]}}, "a role in censored"),
        ([1, 2], {"censored": [0, 1]}, "a dict of flags"),
        ([1, 2], {"censored": {"strength": [0, 1]}, "family": "empirical"}, "fitted family"),
        (X, {"family": "weibul"}, "did you mean 'weibull'"),
        (X, {"family": "weibull", "known": {"rate": 1}}, "one of shape"),
        (X, {"family": "weibull", "estimator": "umvue"}, "needs shape to be known"),
        (X, {"known": {"shape": 1}}, "known needs a fitted family"),
        (X, {"confidence_level": 95}, "confidence_level"),
        (X, {"prior": 1}, "prior"),
        (X, {"upper": Z, "s": 1, "k": 2}, "upper cannot"),
        ([X, Z], {}, "give s"),
    ],
)
def test_bad_input_is_refused_by_name(x, options, message):
    with pytest.raises(InputError, match=message):
        ssrel.estimate(x, Y, **options)
