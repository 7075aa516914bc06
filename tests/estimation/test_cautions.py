"""The warnings that come with an estimate."""

import numpy as np
import pytest
from scipy import stats

import ssrel
from tests.estimation.examples import X, Y, estimate


def test_inverse_chen_says_that_it_depends_on_the_unit():
    assert "depends on the unit" in repr(ssrel.estimate(X, Y, family="inverse-chen"))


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


def test_constant_samples_get_an_empirical_answer_only():
    result = ssrel.estimate([5.0] * 12, [5.0] * 12)
    assert result.reliability == pytest.approx(0.5)
    assert result.interval[0] < 0.4 and "all equal" in result.warnings[0]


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
