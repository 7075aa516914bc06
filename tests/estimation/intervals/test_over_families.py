"""With run-outs and no family, against the answers under each family by name."""

import numpy as np
import pytest

import ssrel
from ssrel.core.io.errors import ConvergenceError
from ssrel.estimation.intervals.parametric import ParametricLimits
from tests.estimation.examples import BOLTS, LOADS, estimate

RUN_OUTS = {"censored": {"strength": BOLTS > 530}}
STOPPED = BOLTS.clip(max=530)


def test_the_limits_and_the_allowable_load_are_the_outermost_of_the_families_that_fit():
    options = {"stress": 430, "allowable": "A", **RUN_OUTS}
    result = estimate(STOPPED, **options)
    assert {"weibull", "normal", "lognormal"} <= set(result.bound_families)
    assert "exponential" not in result.bound_families
    each = [estimate(STOPPED, family=name, **options) for name in result.bound_families]
    assert result.reliability == each[0].reliability
    assert result.lower_bound == min(one.lower_bound for one in each) < each[0].lower_bound
    assert result.interval[1] == max(one.interval[1] for one in each)
    assert result.allowable_load == min(one.allowable_load for one in each)


def test_the_answer_does_not_depend_on_the_unit_even_if_inverse_chen_ranks_first():
    x = ssrel.InverseChen(3, beta=1.5).rvs(40, np.random.default_rng(1))
    flags = {"strength": x > 8}
    one, other = (estimate(unit * x.clip(max=8), unit, censored=flags) for unit in (1, 1000))
    assert one.ranking[0]["family"] == "inverse-chen" != one.family
    assert one.lower_bound == pytest.approx(other.lower_bound, rel=1e-4)


@pytest.mark.slow
def test_a_family_that_assumes_its_spread_does_not_answer_alone():
    with pytest.raises(ConvergenceError):
        estimate([500, 500, 510], 505, censored={"strength": [1, 1, 0]})


def test_a_family_with_no_limit_is_named_in_a_warning(monkeypatch):
    at = ParametricLimits.at

    def failing(self, z):
        if self.model.families.name == "weibull":
            raise ConvergenceError("no limit")
        return at(self, z)

    monkeypatch.setattr(ParametricLimits, "at", failing)
    result = estimate(STOPPED, 430, **RUN_OUTS)
    assert "weibull" not in [result.family, *result.bound_families]
    assert "no confidence limit was found under weibull" in result.warnings[0]


@pytest.mark.slow
def test_the_separate_fits_beside_the_answer_are_what_asking_for_them_gives():
    common, separate = (estimate(STOPPED, LOADS, separate=s, **RUN_OUTS) for s in (False, True))
    assert common.separate["lower_bound"] == pytest.approx(separate.lower_bound)
