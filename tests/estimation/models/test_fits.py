"""Fits to every kind of sample, against published values and independent routes."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import ssrel
from ssrel.core.families import FAMILIES
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.estimation.models.ranking import RANKED
from ssrel.formulas.named_families import NAMED_FAMILIES
from tests.estimation.examples import (
    BOLTS,
    LOADS,
    SCIPY,
    W,
    X,
    Y,
    Z,
    answer,
    distributions,
    estimate,
    fit,
    measured,
    published,
)


def test_ball_bearings_match_the_reliar_and_vgam_manuals():
    samples = measured(*published("ball_bearings", "bearings"))
    found = fit("generalized-exponential", samples)
    assert found.parameters[0] == pytest.approx({"power": 5.28321139, "rate": 0.03229609}, rel=1e-4)
    assert found.fit.log_likelihood == pytest.approx(-112.9763, abs=2e-4)


def test_nichols_padgett_matches_the_reliar_manual():
    samples = measured(*published("carbon_fibres_nichols_padgett", "carbon"))
    found = fit("exponentiated-weibull", samples, scale=1).parameters[0]
    assert found == pytest.approx({"power": 7.824943, "theta": 1.026465, "scale": 1}, rel=1e-4)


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
    assert any("do not overlap" in note for note in result.notes)


@pytest.mark.parametrize("family", [name for name in RANKED if name != "inverse-chen"])
def test_results_do_not_depend_on_the_unit(family):
    small, large = (ssrel.estimate(X * unit, Y * unit, family=family) for unit in (1e-6, 1e9))
    assert (small.reliability, *small.interval, small.fit["p_value"]) == pytest.approx(
        (large.reliability, *large.interval, large.fit["p_value"]), rel=1e-6
    )


def test_a_likelihood_with_no_maximum_is_an_error():
    # Beyond the Frechet limit of the family: the power runs off to infinity.
    x = np.exp(stats.pareto(2).ppf(np.arange(1, 30) / 30))
    with pytest.raises(ConvergenceError, match="did not converge"):
        ssrel.estimate(2 * x, x, family="exponentiated-weibull")
    last = ssrel.estimate(2 * x, x).ranking[-1]
    assert (last["family"], last["aic"]) == ("exponentiated-weibull", None)


def intervals(data):
    x, y = data["strength"], data["stress"]
    by_role = {key: {"strength": x[key], "stress": y[key]} for key in x}
    return (x["lower"], y["lower"]), {"up_to": by_role["upper"], "counts": by_role["count"]}


def progressive(data):
    values, removed = data["strength"]["value"], data["strength"]["removed"]
    ones = [1] * len(values)
    options = {
        "failed": {"strength": ones + [0] * len(ones)},
        "counts": {"strength": ones + removed},
    }
    return (values * 2, data["stress"]), options


def plain(data):
    return (data["strength"], data.get("stress", data.get("load"))), {}


@pytest.mark.parametrize(
    "name, read, options",
    [
        ("weibull-strength-lognormal-stress", plain, {"family": ["weibull", "lognormal"]}),
        ("gamma", plain, {"family": "gamma", "separate": True}),
        ("weibull-3-parameter", plain, {"family": "weibull-3"}),
        ("weibull-strength-fixed-load", plain, {}),
        ("interval-censored-with-counts", intervals, {}),
        ("progressive-type-2", progressive, {}),
        ("upper-records", plain, {"records": "upper", "separate": True}),
    ],
)
def test_fits_match_survreg_and_surpyval(name, read, options):
    if "SSREL_DATA" not in os.environ:
        pytest.skip("SSREL_DATA does not name the folder of real data")
    cases = json.loads(Path(os.environ["SSREL_DATA"], "known-answers.json").read_text("utf-8"))
    case = next(each for each in cases if each["id"] == name)
    samples, more = read(case["data"])
    result, expected = (
        estimate(*samples, **{"family": "weibull"} | options | more),
        case["expected"],
    )
    assert result.reliability == pytest.approx(expected["R"], abs=1e-8)
    assert result.fit["log_likelihood"] == pytest.approx(expected["log_likelihood"], abs=1e-8)
    for role, fitted in result.fit["parameters"].items():
        for key, value in expected["parameters"][role].items():
            assert fitted[key] == pytest.approx(value, rel=1e-5)
    if "interval_profile" in expected:  # which is without r*
        assert result.interval == pytest.approx(expected["interval_profile"], abs=0.007)


@pytest.mark.parametrize("family", ["empirical", "weibull", "gamma"])
def test_counts_equal_repeated_values(family):
    counts = np.arange(12) % 4
    counted = estimate(BOLTS, LOADS, counts={"strength": counts}, family=family)
    assert answer(counted) == pytest.approx(
        answer(estimate(BOLTS.repeat(counts), LOADS, family=family))
    )
    assert counted.n == {"strength": 18, "stress": 12}


def test_left_censoring_and_lower_records_mirror_their_opposites():
    low = LOADS < 410
    left = estimate(BOLTS, LOADS.clip(410), left_censored={"stress": low}, family="gumbel-max")
    right = estimate(-LOADS.clip(410), -BOLTS, censored={"strength": low}, family="gumbel-min")
    assert answer(left) == pytest.approx(answer(right), rel=1e-6)
    x, y = -np.sort(-BOLTS)[:5], -np.sort(-LOADS)[:4]
    lower = estimate(x, y, records="lower", family="gumbel-max")
    upper = estimate(-y, -x, records="upper", family="gumbel-min")
    assert answer(lower) == pytest.approx(answer(upper), rel=1e-6)


def test_intervals_and_limits_match_scipys_censored_fit():
    low, high = [0, 450, 480, 500, 510, 530], [470, 490, 520, 500, 540, np.nan]
    fitted = estimate(low, 400, up_to={"strength": high}, family="weibull").fit["parameters"]
    data = stats.CensoredData(
        [500], left=[470], right=[530], interval=[[450, 490], [480, 520], [510, 540]]
    )
    shape, _, scale = stats.weibull_min.fit(data, 15, floc=0, scale=500)
    assert fitted["strength"] == pytest.approx({"scale": scale, "shape": shape}, rel=1e-4)


def test_a_summary_has_the_interval_of_its_sample_and_the_usual_estimate():
    summaries = [{"mean": v.mean(), "sd": v.std(ddof=1), "n": v.size} for v in (BOLTS, LOADS[:7])]
    short, full = (
        estimate(*s, family="normal", separate=True) for s in (summaries, (BOLTS, LOADS[:7]))
    )
    assert answer(short)[1:] == pytest.approx(answer(full)[1:], rel=1e-6)
    x, y = summaries
    assert short.reliability == pytest.approx(
        stats.norm.cdf((x["mean"] - y["mean"]) / np.hypot(x["sd"], y["sd"]))
    )
    assert short.fit["parameters"]["stress"] == pytest.approx({"mean": y["mean"], "sigma": y["sd"]})
    assert estimate(*map(pd.Series, summaries), family="normal", separate=True) == short


@pytest.mark.parametrize("offset", [1e8, 1e11])
@pytest.mark.parametrize(
    ("family", "limit"), [("normal", "normal"), ("lognormal", "normal"), ("weibull", "gumbel-min")]
)
def test_values_that_share_many_digits_are_fitted_as_their_differences_are(family, limit, offset):
    """Over so short a range ln x is a straight line, so each family becomes its limit."""
    x, y = np.random.default_rng(1).normal([[2], [0]], 1, (2, 12)).round(2)
    options = {"censored": {"strength": x > 2.5}}
    expected = estimate(x, y, family=limit, **options)
    found = estimate(x + offset, y + offset, family=family, **options)
    assert answer(found) == pytest.approx(answer(expected), abs=1e-4)
    assert found.fit["aic"] == pytest.approx(expected.fit["aic"], abs=1e-3)
    for role, law in found.details.distributions.items():
        assert law.cdf(offset + 1) == pytest.approx(
            expected.details.distributions[role].cdf(1), abs=1e-3
        )


def test_values_that_share_many_digits_get_a_remedy_where_offsets_do_not_help():
    with pytest.raises(InputError, match="subtract the same number"):
        estimate(BOLTS + 1e12, "normal(mean=1e12, sigma=25)", family="weibull")


def test_different_families_share_no_parameter():
    fitted = estimate(BOLTS, LOADS, family={"strength": "normal", "stress": "lognormal"}).fit[
        "parameters"
    ]
    assert [each["sigma"] for each in fitted.values()] == pytest.approx(
        [BOLTS.std(), np.log(LOADS).std()]
    )


def test_a_threshold_that_makes_the_likelihood_unbounded_is_named():
    with pytest.raises(ConvergenceError, match="unbounded"):
        estimate(100 + stats.weibull_min.ppf(np.arange(0.5, 30) / 30, 0.7), 99, family="weibull-3")
    x = 100 + stats.weibull_min.ppf(np.arange(0.5, 60) / 60, 3)
    below = estimate(x, 100, family="weibull-3")
    assert "unbounded" in " ".join(below.notes)
    assert below.failure_probability == 0 < below.failure_upper_bound
