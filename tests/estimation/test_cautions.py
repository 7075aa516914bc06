"""The warnings that come with an estimate."""

import numpy as np
import pytest
from scipy import stats

import ssrel
from ssrel.estimation.cautions.equal_largest import suspicious_ties
from tests.estimation.examples import BOLTS, X, Y, estimate, measured


def test_inverse_chen_says_that_it_depends_on_the_unit():
    assert "depends on the unit" in repr(ssrel.estimate(X, Y, family="inverse-chen"))


@pytest.mark.parametrize(
    "options, warning",
    [
        ({"family": "exponential"}, "exponential family does not fit"),
        ({"family": "weibull", "known": {"shape": 6}}, "contradict the known shape"),
        ({"prior": 0.2}, "contradict the prior"),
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


def test_routine_cautions_are_notes_and_every_view_shows_them():
    result = estimate(BOLTS[:6], 300, family="weibull")
    assert result.warnings == []
    for view in (repr(result), result._repr_html_(), str(result.to_dict()["notes"])):
        assert "fewer than 10" in view and "beyond the data" in view


def test_a_possible_misreading_comes_before_other_warnings():
    result = ssrel.estimate(X.clip(max=6), Y, family="exponential", prior=0.01)
    assert len(result.warnings) > 2 and "largest values of strength are equal" in result.warnings[0]


def test_equal_largest_values_warn_until_they_are_flagged():
    stopped = BOLTS.clip(max=530)
    assert "the 3 largest values" in estimate(stopped, 450, family="normal").warnings[0]
    flags = {"strength": stopped == 530}
    assert estimate(stopped, 450, family="normal", censored=flags).warnings == []


@pytest.mark.parametrize("step, unit", [(1, 1), (5, 1), (20, 1), (5, 4.44822)])
def test_rounding_seldom_passes_for_run_outs(step, unit):
    rng = np.random.default_rng(step)
    samples = [unit * step * np.round(rng.normal(500, 30, n) / step) for n in [*range(5, 55)] * 6]
    assert sum(suspicious_ties(sample) > 0 for sample in measured(*samples)) <= 6


def test_repeating_every_specimen_makes_no_suspicious_tie():
    assert estimate(BOLTS, 450, family="normal", counts={"strength": [8] * 12}).warnings == []
