"""Values that share most of their digits, against the same values unshifted and against mpmath."""

import mpmath as mp
import numpy as np
import pytest

from ssrel import estimate
from ssrel.core.io.errors import InputError

# Multiples of 1/64 stay exact when 1e13 is added, so both fits see the same differences.
X, Y, Z = (np.random.default_rng(1).normal([[2], [0], [4]], 1, (3, 15)) * 64).round() / 64
SHIFTS = [1e9, 1e11, 1e13]

# Over so short a range ln x is a straight line, so a family on ln x becomes the same one on x.
LIMITS = {"normal": "normal", "lognormal": "normal", "weibull": "gumbel-min"}

QUESTIONS = {
    "common baseline": lambda shift: {"stress": Y + shift},
    "separate": lambda shift: {"stress": Y + shift, "separate": True},
    "censored": lambda shift: {"stress": Y + shift, "censored": {"strength": X > 2.5}},
    "between": lambda shift: {"stress": Y + shift, "upper": Z + shift},
    "2 of 3": lambda shift: {"stress": Y + shift, "s": 2, "k": 3},
    "fixed load": lambda shift: {"stress": shift + 0.5},
    "fixed limits": lambda shift: {"stress": shift + 0.5, "upper": shift + 3},
}


def assert_same_answer(result, expected, tolerance=2e-6):
    assert result.reliability == pytest.approx(expected.reliability, abs=tolerance)
    assert result.interval == pytest.approx(expected.interval, abs=tolerance)
    assert result.interval_method == expected.interval_method
    for field in ("aic", "anderson_darling", "baseline_p_value"):
        assert result.fit[field] == pytest.approx(expected.fit[field], abs=50 * tolerance)
    # The bootstrap's own values are rounded, which may turn one or two of its comparisons.
    assert result.fit["p_value"] == pytest.approx(expected.fit["p_value"], abs=0.01)


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("family", LIMITS)
def test_shifted_values_give_the_answer_of_the_unshifted_ones(family, question):
    expected = estimate(X, family=LIMITS[family], **QUESTIONS[question](0))
    for shift in SHIFTS:
        result = estimate(X + shift, family=family, **QUESTIONS[question](shift))
        assert_same_answer(result, expected)


@pytest.mark.parametrize("shift", SHIFTS)
def test_known_parameters_of_the_same_size_keep_their_digits(shift):
    def shifted(family, **known):
        return estimate(X + shift, Y + shift, family=family, known=known)

    gumbel = estimate(X, Y, family="gumbel-min", known={"scale": 1})
    assert_same_answer(shifted("weibull", shape=shift), gumbel)
    normal = estimate(X, Y, family="normal", known={"sigma": 1})
    assert_same_answer(shifted("lognormal", sigma=1 / shift), normal)
    # At its scale, a known one, the exponentiated Weibull needs ln x - ln scale in full.
    at_1e8 = estimate(X + 1e8, Y + 1e8, family="exponentiated-weibull", known={"scale": 1e8})
    assert_same_answer(shifted("exponentiated-weibull", scale=shift), at_1e8)


@pytest.mark.parametrize("shift", [1e6, *SHIFTS])
@pytest.mark.parametrize(
    ("family", "known", "exponent"),
    [("exponential", None, 1), ("weibull", {"shape": 5}, 5), ("inverse-rayleigh", None, -2)],
)
def test_a_known_baseline_matches_its_closed_form_in_mpmath(family, known, exponent, shift):
    result = estimate(X + shift, Y + shift, family=family, known=known)
    with mp.workdps(40):
        log_likelihood, means = 0, []
        for sample in (X + shift, Y + shift):
            values = [mp.mpf(x) for x in sample]
            mean = mp.fsum(x**exponent for x in values) / len(values)
            means.append(mean)
            for x in values:
                log_likelihood += mp.log(abs(exponent) * x ** (exponent - 1) / mean)
                log_likelihood -= x**exponent / mean
        reliability = means[0 if exponent > 0 else 1] / mp.fsum(means)
    assert result.reliability == pytest.approx(float(reliability), abs=1e-14)
    assert result.fit["log_likelihood"] == pytest.approx(float(log_likelihood), rel=1e-13)


@pytest.mark.parametrize("shift", [1e6, *SHIFTS])
def test_the_ranking_is_kept(shift):
    rows = {row["family"]: row for row in estimate(X + shift, Y + shift).ranking}
    for family, limit in LIMITS.items():
        expected = estimate(X, Y, family=limit)
        assert rows[family]["aic"] == pytest.approx(expected.fit["aic"], abs=1e-3)
        assert rows[family]["reliability"] == pytest.approx(expected.reliability, abs=1e-5)
    for family in ("exponential", "exponentiated-weibull", "inverse-rayleigh"):
        assert rows[family]["aic"] is not None


@pytest.mark.parametrize("shift", SHIFTS)
def test_the_allowable_load_moves_with_the_values(shift):
    expected = estimate(X, family="gumbel-min", allowable="B").allowable_load
    result = estimate(X + shift, family="weibull", allowable="B").allowable_load
    assert result - shift == pytest.approx(expected, abs=4 * np.spacing(shift))


def test_a_fitted_threshold_moves_with_the_values():
    x = (np.random.default_rng(0).weibull(3, 60) * 256).round() / 64
    expected = estimate(x, 1.5, family="weibull-3")
    assert_same_answer(estimate(x + 1e11, 1e11 + 1.5, family="weibull-3"), expected, 1e-5)


@pytest.mark.parametrize("separate", [False, True])
@pytest.mark.parametrize("family", ["inverse-chen", "generalized-exponential"])
def test_a_power_beyond_any_float_gives_the_gumbel_limit(family, separate):
    expected = estimate(X, Y, family="gumbel-max", separate=separate)
    result = estimate(X + 1e6, Y + 1e6, family=family, separate=separate)
    assert_same_answer(result, expected, 2e-5)


def test_a_random_load_is_integrated_while_the_digits_last():
    expected = estimate(X, "normal(mean=0, sigma=1)", family="gumbel-min")
    result = estimate(X + 1e9, "normal(mean=1e9, sigma=1)", family="weibull")
    assert_same_answer(result, expected, 1e-4)
    with pytest.raises(InputError, match="subtract the same number"):
        estimate(X + 1e13, "normal(mean=1e13, sigma=1)", family="weibull")


def test_a_family_in_which_the_digits_do_not_cancel_is_refused_with_a_remedy():
    with pytest.raises(InputError, match="subtract the same number"):
        estimate(X + 1e13, Y + 1e13, family="generalized-exponential", known={"rate": 1})


def test_values_far_below_the_origin_keep_their_digits():
    """With so small a shape the values span dozens of orders of magnitude."""
    x, y = np.exp(20 * X), np.exp(20 * Y)
    result = estimate(x, y, family="weibull", separate=True)
    expected = estimate(X, Y, family="gumbel-min", separate=True)
    assert result.reliability == pytest.approx(expected.reliability, abs=1e-8)
    assert result.interval == pytest.approx(expected.interval, abs=2e-6)


def test_a_load_of_zero_or_less_lies_below_every_positive_strength():
    for load in (0, -3):
        assert estimate(X + 5, load, family="weibull").reliability == 1
