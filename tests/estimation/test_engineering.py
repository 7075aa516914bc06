"""Loads, allowable loads and every kind of sample, against independent values."""

import json
import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import ssrel
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Like
from ssrel.estimation.intervals.limits import confidence_bounds
from ssrel.estimation.intervals.profile_likelihood import ProfileLikelihoodLimits
from ssrel.estimation.kaplan_meier import masses
from ssrel.estimation.known_stress import KnownStress, LoadedSystem
from ssrel.estimation.models import goodness_of_fit
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.fitting.censored_sample import CensoredSample

X = np.array([512, 547, 468, 531, 495, 452, 523, 505, 488, 539, 476, 518.0])
Y = np.array([388, 421, 352, 440, 405, 476, 367, 412, 459, 398, 431, 490.0])


def estimate(*samples, **options):
    return ssrel.estimate(*samples, checks=False, **options)


def answer(result):
    return [result.reliability, *result.interval, result.lower_bound]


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


def test_pandas_columns_pair_by_index():
    table = pd.DataFrame({"x": X, "out": X > 520, "many": np.arange(12)})
    options = {"censored": {"strength": table.out}, "counts": {"strength": table.many}}
    as_given, shuffled = (
        estimate(x, Y, family="weibull", **options) for x in (table.x, table.x.sort_values())
    )
    assert answer(shuffled) == pytest.approx(answer(as_given), rel=1e-12)
    with pytest.raises(InputError, match="indexes do not match"):
        estimate(table.x[1:].set_axis(range(5, 16)), Y, **options)


@pytest.mark.parametrize("kind", [list, pd.Series, lambda flags: pd.array(flags, "boolean")])
def test_a_missing_flag_is_refused_by_its_place(kind):
    with pytest.raises(InputError, match=r"index 2: censored for strength must be"):
        estimate(X[:3], Y, censored={"strength": kind([True, False, pd.NA])})


@pytest.mark.parametrize("family", ["empirical", "weibull", "gamma"])
def test_counts_equal_repeated_values(family):
    counts = np.arange(12) % 4
    counted = estimate(X, Y, counts={"strength": counts}, family=family)
    assert answer(counted) == pytest.approx(answer(estimate(X.repeat(counts), Y, family=family)))
    assert counted.n == {"strength": 18, "stress": 12}


def test_left_censoring_and_lower_records_mirror_their_opposites():
    low = Y < 410
    left = estimate(X, Y.clip(410), left_censored={"stress": low}, family="gumbel-max")
    right = estimate(-Y.clip(410), -X, censored={"strength": low}, family="gumbel-min")
    assert answer(left) == pytest.approx(answer(right), rel=1e-6)
    x, y = -np.sort(-X)[:5], -np.sort(-Y)[:4]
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


def test_two_adjacent_intervals_give_the_limits_of_a_constrained_search():
    options = {"up_to": {"strength": [500, 550]}, "counts": {"strength": [5, 7]}}
    result = estimate([450, 500], Y, family="normal", separate=True, **options)
    assert "too wide to show a spread" in " ".join(result.warnings)

    def room(t):
        shares = np.diff(stats.norm.cdf([45, 50, 55], t[0], np.exp(t[1]))) + 1e-300
        height = np.log(shares) @ [5, 7] + stats.norm.logpdf(Y, 10 * t[2], 10 * np.exp(t[3])).sum()
        return height - result.fit["log_likelihood"] + stats.chi2.ppf(0.95, 1) / 2

    highest = optimize.minimize(
        lambda t: (t[2] - t[0]) / np.hypot(*np.exp(t[1::2])),
        [50.5, 0, 42, 1.4],
        constraints={"type": "ineq", "fun": room},
    )
    assert stats.norm.ppf(result.interval[1]) == pytest.approx(-highest.fun, abs=2e-3)


def test_a_summary_has_the_interval_of_its_sample_and_the_usual_estimate():
    summaries = [{"mean": v.mean(), "sd": v.std(ddof=1), "n": v.size} for v in (X, Y[:7])]
    short, full = (estimate(*s, family="normal", separate=True) for s in (summaries, (X, Y[:7])))
    assert answer(short)[1:] == pytest.approx(answer(full)[1:], rel=1e-6)
    x, y = summaries
    assert short.reliability == pytest.approx(
        stats.norm.cdf((x["mean"] - y["mean"]) / np.hypot(x["sd"], y["sd"]))
    )
    assert short.fit["parameters"]["stress"] == pytest.approx({"mean": y["mean"], "sigma": y["sd"]})
    assert estimate(*map(pd.Series, summaries), family="normal", separate=True) == short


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


def test_an_allowable_load_just_below_a_strength_of_zero_is_zero():
    assert estimate([0, 1, 2, 3] * 10, allowable="B").allowable_load == 0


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


def test_values_that_share_many_digits_get_a_remedy_where_no_scale_helps():
    with pytest.raises(InputError, match="subtract the same number"):
        estimate(X + 1e12, 1e12, family="weibull")


def test_a_normal_model_against_its_load_has_the_exact_limits_of_the_named_family():
    result = estimate(X, family=ssrel.Model("normal(mean=m, sigma=s)", 430))
    assert result.interval_method == "exact noncentral t"
    assert answer(result) == pytest.approx(answer(estimate(X, 430, family="normal")))


@pytest.mark.parametrize(
    "stress", [stats.norm(400, 25), stats.Normal(mu=400, sigma=25), "normal(mean=400, sigma=25)"]
)
def test_a_known_stress_matches_quadrature(stress):
    result = estimate(X, stress, family="weibull")
    shape, _, scale = stats.weibull_min.fit(X, floc=0)
    expected = stats.norm(400, 25).expect(stats.weibull_min(shape, scale=scale).cdf, lb=100, ub=700)
    assert result.failure_probability == pytest.approx(expected, rel=1e-3)
    free = estimate(X, stress, family="empirical")
    assert free.reliability == pytest.approx(stats.norm(400, 25).cdf(X).mean(), rel=1e-12)


def test_a_fixed_load_with_no_family_gets_clopper_and_pearsons_limits():
    result = estimate(X, 480, family="empirical")
    assert answer(result)[:3] == pytest.approx([0.75, *stats.binomtest(9, 12).proportion_ci()])
    proof = estimate([600], 600, censored={"strength": [True]}, counts={"strength": [29]})
    assert proof.lower_bound == pytest.approx(0.05 ** (1 / 29))


def test_a_known_shape_under_a_fixed_load_gets_the_chi_square_limits():
    result = estimate(X, 400, family="weibull", known={"shape": 12})
    rates = stats.chi2.ppf([0.975, 0.025, 0.95], 24) / (2 * np.sum((X / 400) ** 12))
    assert answer(result)[1:] == pytest.approx(np.exp(-rates), rel=1e-10)


@pytest.mark.parametrize("n", [3, 12])
@pytest.mark.parametrize("basis, share", [("A", 0.99), ("B", 0.9)])
def test_basis_values_match_exact_normal_tolerance_factors(n, basis, share):
    x, factor = X[:n], stats.nct.ppf(0.95, n - 1, stats.norm.ppf(share) * n**0.5) / n**0.5
    result = estimate(x, allowable=basis, family="normal")
    assert (x.mean() - result.allowable_load) / x.std(ddof=1) == pytest.approx(factor, rel=1e-7)
    assert result.lower_bound == pytest.approx(share)
    logged = estimate(np.exp(x / 100), allowable=share, family="lognormal")
    assert 100 * np.log(logged.allowable_load) == pytest.approx(result.allowable_load, rel=1e-6)


def test_the_modified_profile_is_close_to_the_exact_tolerance_limit():
    exact = estimate(X, allowable="A", family="normal").allowable_load
    found = FittedModel(
        SampleFamilies.read(["normal"], {}, False), [CensoredSample.checked("x", X)]
    )
    with np.errstate(all="ignore"):
        bound = confidence_bounds(
            ProfileLikelihoodLimits(found, LoadedSystem(Like(), {1: KnownStress.fixed(exact)})),
            0.95,
        )[2]
    assert bound[1] == pytest.approx(0.01, rel=0.03)


@pytest.mark.parametrize("n, rank", [(29, 1), (45, 1), (46, 2), (100, 5)])
def test_the_b_basis_with_no_family_is_the_usual_order_statistic(n, rank):
    assert stats.binom.sf(rank - 1, n, 0.1) >= 0.95 > stats.binom.sf(rank, n, 0.1)
    assert estimate(np.arange(n, 0, -1), allowable="B", family="empirical").allowable_load == rank


def test_a_test_with_no_failures_gives_a_bound():
    options = {"censored": {"strength": [1] * 12}, "family": "weibull", "known": {"shape": 12}}
    fixed = estimate([600] * 12, 450, **options)
    assert fixed.lower_bound ** (12 * (600 / 450) ** 12) == pytest.approx(0.05)
    options_normal = options | {"family": "normal", "known": {"sigma": 30}}
    assert estimate([600] * 12, 600, **options_normal).lower_bound ** 12 == pytest.approx(
        0.05, rel=0.05
    )
    measured = estimate([600] * 12, Y, **options)
    odds = 12 * 600.0**12 / np.mean(Y**12) / stats.f.ppf(0.95, 2, 24)
    assert answer(measured)[::3] == pytest.approx([1, odds / (1 + odds)])


@pytest.mark.parametrize("failures", [1, 4])
def test_a_test_stopped_early_gets_the_chi_square_bound_with_half_a_failure_more(failures):
    x = np.append(np.linspace(10, 90, failures), [100] * 16)
    result = estimate(x, 1, censored={"strength": x == 100}, family="exponential")
    rate = stats.chi2.ppf(0.95, 2 * failures + 1) / (2 * x.sum())
    assert -np.log(result.lower_bound) == pytest.approx(rate, rel=0.01)  # r* is not exact


def test_a_common_spread_comes_with_the_separate_fits_and_warns_if_it_flatters():
    x, y = (
        480 + 25 * stats.norm.ppf(np.arange(0.5, 10) / 10),
        400 + 20 * stats.norm.ppf(np.arange(0.5, 50) / 50),
    )
    common, separate = (estimate(x, y, family="normal", separate=each) for each in (False, True))
    assert common.separate == pytest.approx(
        {key: getattr(separate, key) for key in common.separate}
    )
    assert common.fit["baseline_p_value"] > 0.3  # so the test alone would stay silent
    assert "makes the answer look safer" in common.warnings[0]
    assert separate.separate is None
    assert estimate(y + 40, y, family="normal").warnings == []


def test_a_formula_or_a_model_gives_what_its_named_family_gives():
    common, separate = (estimate(X, Y, family="weibull", separate=each) for each in (False, True))
    texts = ["1-exp(-(x/a)^c)", "1-exp(-(x/b)^c)"]
    for family in (texts, ssrel.Model(*texts), ssrel.Model("weibull", "weibull")):
        result = estimate(X, Y, family=family)
        assert answer(result) == pytest.approx(answer(common), rel=1e-6)
        assert result.separate == pytest.approx(common.separate, rel=1e-5)
    assert answer(estimate(X, Y, family=texts[0])) == pytest.approx(answer(separate), rel=1e-6)
    loaded = estimate(X, family=ssrel.Model("weibull", 430))
    assert answer(loaded) == pytest.approx(answer(estimate(X, 430, family="weibull")))


def test_different_families_share_no_parameter():
    fitted = estimate(X, Y, family={"strength": "normal", "stress": "lognormal"}).fit["parameters"]
    assert [each["sigma"] for each in fitted.values()] == pytest.approx([X.std(), np.log(Y).std()])


def test_a_threshold_that_makes_the_likelihood_unbounded_is_named():
    with pytest.raises(ConvergenceError, match="unbounded"):
        estimate(100 + stats.weibull_min.ppf(np.arange(0.5, 30) / 30, 0.7), 99, family="weibull-3")
    x = 100 + stats.weibull_min.ppf(np.arange(0.5, 60) / 60, 3)
    below = estimate(x, 100, family="weibull-3")
    assert "unbounded" in below.warnings[0]
    assert below.failure_probability == 0 < below.failure_upper_bound


def test_a_failure_probability_that_underflows_still_gets_its_bound():
    x, y = X[:4] + 1700, Y[:4]
    result = estimate(x, y, family="normal")
    centre = -stats.norm.ppf(result.failure_upper_bound) * 2
    assert result.failure_probability == 0
    assert stats.nct.sf(stats.ttest_ind(x, y).statistic, 6, centre) == pytest.approx(0.05, rel=0.15)


def test_p_values_for_grouped_values_are_not_too_small_and_have_power(monkeypatch):
    monkeypatch.setattr(goodness_of_fit, "RESAMPLES", 39)
    rng = np.random.default_rng(0)

    def p_value(x):
        low, counts = np.unique(np.floor(2 * x) / 2, return_counts=True)
        options = {"up_to": {"strength": low + 0.5}, "counts": {"strength": counts}}
        return ssrel.estimate(low, -5, family="normal", rng=rng, **options).fit["p_value"]

    assert stats.kstest([p_value(x) for x in rng.normal(size=(40, 40))], "uniform").pvalue > 0.01
    assert p_value(rng.exponential(size=200)) < 0.05


def test_turnbulls_estimate_is_the_mirrored_kaplan_meier_one():
    low = Y % 3 == 0
    _, ends, mass = masses(CensoredSample.checked("y", Y, left_censored=low))
    mirrored = stats.ecdf(stats.CensoredData.right_censored(-Y, low)).sf
    assert mass.cumsum() == pytest.approx(mirrored.evaluate(-ends - 0.5), abs=1e-6)


def test_an_estimate_survives_pickling():
    result = estimate(X, 430, family="weibull")
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    "samples, options, message",
    [
        ([X], {}, "give the stress"),
        ([X, np.nan], {}, "finite number"),
        ([X, "normal(mean=400)"], {}, "no value for sigma"),
        ([X, Y], {"family": "gumbel_min"}, "did you mean 'gumbel-min'"),
        ([X, 560], {"upper": 420}, "upper must be above the load"),
        ([pd.Series(X).describe(), 430], {}, "as a summary"),
        ([X, Y], {"family": ssrel.Model("weibull", 430)}, "stress is a fixed load"),
        ([[X, X], Y], {"family": ssrel.Model("weibull", "weibull")}, "data must match"),
        ([X, Y], {"family": ssrel.Model("weibull", "weibull"), "upper": 900}, "data must match"),
        ([X, Y], {"family": "weibull", "known": 5}, "known must be a dict"),
        ([X, Y], {"allowable": "B"}, "strengths alone"),
        ([X], {"allowable": "B"}, "at least 29 specimens"),
        ([X], {"allowable": "C"}, "a probability, A"),
        ([X, Y], {"family": ["weibull"] * 3}, "one for each of the 2"),
        ([X, Y], {"family": "exp(-a*x)"}, "not a distribution function"),
        ([X, Y], {"family": "weibull(scale=500)"}, "no parameter to differ in"),
        ([X, Y], {"family": "weibull-3", "known": {"location": 400}}, "values above 400"),
        ([X, Y], {"records": "upper"}, "index 2: each upper record"),
        ([X, Y], {"counts": {"stress": Y / 7}}, "index 0: a count must be a whole number"),
        ([X, Y], {"up_to": {"strength": Y}}, "high end"),
        ([X, Y], {"censored": {"stress": Y > 0}, "failed": {"stress": Y > 0}}, "not both"),
        ([X, Y], {"failed": {"strength": X < 0}, "family": "weibull"}, "known shape"),
        ([{"mean": 500, "sd": 30}, Y], {}, "mean, sd and n"),
        ([{"mean": 500, "sd": 30, "n": 9}, Y], {"family": "weibull"}, "values themselves"),
    ],
)
def test_bad_input_is_refused_by_name(samples, options, message):
    with pytest.raises(InputError, match=message):
        estimate(*samples, **options)
