"""Pass/fail tests, against a probit fit and a profile likelihood made with SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

from ssrel.core.io.errors import InputError
from tests.estimation.examples import LOADS, estimate

LEVELS = np.array([400, 420, 440, 460, 480.0])


def tried(failures, of=8, stress=410, **options):
    failures = np.array(failures)
    levels = LEVELS[: failures.size]
    return estimate(
        np.tile(levels, 2),
        stress,
        failed={"strength": np.repeat([True, False], levels.size)},
        counts={"strength": np.append(failures, of - failures)},
        pass_fail=True,
        **options,
    )


def log_likelihood(score, slope, failed, held):
    """Of a probit line that has this normal score at the load of 410."""
    scores = score + slope * (LEVELS - 410) / 20
    return failed @ stats.norm.logcdf(scores) + held @ stats.norm.logsf(scores)


def test_the_estimate_and_bound_match_scipy():
    failed = np.array([0, 1, 3, 6, 7.0])
    held = 8 - failed
    result = tried(failed, family="normal")

    def best_fit(failed):
        return optimize.minimize(lambda line: -log_likelihood(*line, failed, held), [0, 1])

    assert result.reliability == pytest.approx(stats.norm.sf(best_fit(failed).x[0]), abs=1e-5)
    failed[0] += 0.5  # the continuity correction
    score = stats.norm.isf(result.lower_bound)
    profile = optimize.minimize_scalar(lambda slope: -log_likelihood(score, slope, failed, held))
    root = np.sqrt(2 * (profile.fun - best_fit(failed).fun))
    assert root == pytest.approx(stats.norm.ppf(0.95), abs=1e-3)


@pytest.mark.parametrize("family", ["normal", "weibull", None])
@pytest.mark.parametrize(
    "failures, cause",
    [([3], "all were tried at 400"), ([0, 0, 8], "none held"), ([0, 4, 8], "none held"),
     ([6, 4, 2], "no more common"), ([4, 4], "no more common")],
)  # fmt: skip
def test_outcomes_that_cannot_fix_a_spread_are_refused(failures, cause, family):
    with pytest.raises(InputError, match=f"cannot fix a spread, as .*{cause}"):
        tried(failures, family=family)


def test_measured_stresses_do_not_lend_their_spread():
    with pytest.raises(InputError, match="cannot fix a spread"):
        tried([0, 4, 8], stress=LOADS, family="normal")


def test_one_level_needs_a_known_spread_or_a_load_at_that_level():
    known = tried([2], family="normal", known={"sigma": 20})
    assert known.reliability == pytest.approx(stats.norm.cdf(stats.norm.ppf(0.75) - 0.5))
    assert tried([2], stress=400).lower_bound == pytest.approx(stats.beta.ppf(0.05, 6, 3))


def test_a_weak_trend_bounds_even_a_tiny_load_by_the_share_that_held():
    result = tried([3, 4, 5], stress=1, family="normal")
    assert result.reliability > 0.99 and 0.25 < result.lower_bound < 0.5
    assert "hardly show a spread" in result.warnings[0]
    with pytest.raises(InputError, match="show no load"):
        tried([3, 4, 5], stress=None, family="normal", allowable="B")


def test_the_outcomes_are_needed():
    with pytest.raises(InputError, match="needs the outcomes"):
        estimate(LEVELS, 410, pass_fail=True)
