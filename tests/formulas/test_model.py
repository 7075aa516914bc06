"""R from a `Model`, against closed forms, mpmath, and simulating the system itself."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import ssrel
from ssrel import Model
from ssrel.core.integral import integral
from ssrel.core.io.errors import InputError
from ssrel.formulas.named_families import NAMED_FAMILIES
from ssrel.formulas.system_reliability import common_baseline

LINDLEY = "1-(1+{0}*x/(1+{0}))*exp(-{0}*x)"
LAYOUTS = {
    "single": (1, 1, 0),
    "3-of-7": (1, 1, 0),
    "between": (1, 1, 1),
    "series": (2, 1, 0),
    "2-of-3": (3, 2, 0),
}


def model_of(family, system):
    strengths, stresses, upper = LAYOUTS[system]
    model = Model([family] * strengths, [family] * stresses, family if upper else None, system)
    values = dict(zip(model.parameters, [2.0, 1.5, 1.2, 2.5, 0.9, 1.1, 1.7], strict=False))
    return model, values | ({"low": 0.5} if family == "uniform" else {})


@pytest.mark.parametrize("system", LAYOUTS)
@pytest.mark.parametrize("family", NAMED_FAMILIES)
def test_every_route_to_r_agrees_with_the_adaptive_integral(family, system):
    model, values = model_of(family, system)
    frozen = [each.at(values) for each in model.distributions]
    expected = [integral(model.system, frozen, works) for works in (True, False)]
    assert [model.reliability(values), model.failure_probability(values)] == pytest.approx(
        expected, rel=1e-9
    )
    arrays = {name: np.array([value, np.nan]) for name, value in values.items()}
    for rough, error in ((False, 1e-8), (True, 1e-5)):
        found = np.array(model.reliability_and_failure(arrays, rough))
        assert found[:, 0] == pytest.approx(expected, rel=error)
        assert np.isnan(found[:, 1]).all()


@pytest.mark.parametrize("family", ["weibull", "gumbel-max", "gamma"])
def test_r_agrees_with_simulating_the_system(family):
    model, values = model_of(family, "2-of-3")
    drawn = np.array([d.at(values).rvs(40_000, i) for i, d in enumerate(model.distributions)])
    works = (drawn[:3] > drawn[3:].max(axis=0)).sum(axis=0) >= 2
    assert stats.binomtest(works.sum(), works.size, model.reliability(values)).pvalue > 1e-3


def test_only_a_common_baseline_takes_the_closed_form():
    def closed(*texts):
        model = Model(*texts)
        roles = [distribution.graphs for distribution in model.distributions]
        return common_baseline(model.system, roles) is not None

    assert closed("weibull", "weibull") and closed("1-exp(-a*x)", "exponential(mean=3)")
    assert not closed("1-(1+x^c)^(-a)", "1-(1+x^d)^(-b)")
    assert not closed("1-exp(-a*x)", "exp(-b/x)")


def test_lindley_matches_mpmath():
    model = Model(LINDLEY.format("a"), LINDLEY.format("b"))
    expected = mp.quad(
        lambda y: (1 + y / 2) * mp.exp(-y) * 9 / 4 * (1 + y) * mp.exp(-3 * y), [0, 5, mp.inf]
    )
    assert model.reliability(a=1, b=3) == pytest.approx(float(expected), rel=1e-10)


def test_heavy_tails_on_the_whole_line():
    texts = "1/2+atan((x-a)/2)/pi", "1/2+atan(x)/pi"
    model = Model(*texts, support=["-inf", "inf"])
    found = model.reliability_and_failure({"a": np.array([1.0, 9])}, rough=True)
    assert found[0] == pytest.approx(stats.cauchy(0, 3).cdf([1, 9]), abs=1e-5)


def test_tiny_failure_probabilities_keep_their_digits():
    normal, gaps = Model("normal", "normal"), np.array([5.0, 15, 40])
    expected = [float(mp.ncdf(-gap / mp.sqrt(2))) for gap in gaps]
    found = normal.failure_probability(mean1=gaps, mean2=0, sigma=1)
    assert found == pytest.approx(expected, rel=1e-8, abs=0)
    found = Model("weibull", "weibull").failure_probability(scale1=1e9, scale2=1, shape=30)
    assert found == pytest.approx(1e-270, rel=1e-9, abs=0)


@pytest.mark.parametrize("mean", [0.0, [0.0, 0.0]])
def test_fixed_loads(mean):
    strength = "normal(mean=m, sigma=1)"
    assert Model(strength, -2).reliability(m=mean) == pytest.approx(stats.norm.cdf(2))
    assert Model(strength, 0, system="2-of-4").reliability(m=mean) == pytest.approx(11 / 16)
    assert Model(strength, -1, 1).failure_probability(m=mean) == pytest.approx(2 * stats.norm.sf(1))
    assert Model(strength, [0, strength]).reliability(m=mean) == pytest.approx(3 / 8)


def test_a_supports_end_may_be_a_parameter():
    pareto = Model("1-(b/x)^a", "1-(b/x)^c", support=["b", "inf"])
    assert pareto.reliability(a=1, b=2, c=3) == pytest.approx(0.75)


def test_arguments_that_are_left_out_become_parameters():
    assert Model("weibull", "weibull").parameters == ("scale1", "shape", "scale2")
    assert Model("weibull", "gamma(scale=2)").parameters == ("scale", "shape1", "shape2")


def test_reliability_takes_distributions_as_text():
    assert ssrel.reliability("gamma(shape=2, scale=1)", stats.expon()) == pytest.approx(0.75)
    with pytest.raises(InputError, match="needs a number for scale"):
        ssrel.reliability("gamma(shape=2)", "1-exp(-x)")


@pytest.mark.parametrize("power", [1e308, 1.7e308, 5e-324])
def test_extreme_powers_give_the_share_of_ranks_in_every_system(power):
    x = ssrel.InverseRayleigh(power)
    for chance, share in (
        (ssrel.reliability, lambda r: r),
        (ssrel.failure_probability, lambda r: 1 - r),
    ):
        assert chance(x, x, upper=x) == pytest.approx(share(1 / 6))
        assert chance(x, [x, x], s=1, k=2) == pytest.approx(share(1 / 2))
        assert chance([x, x], [x, x], s=2) == pytest.approx(share(1 / 6))
        assert chance([x, x, x], x, s=1) == pytest.approx(share(3 / 4))
        assert chance([x] * 9, x, s=3) == pytest.approx(share(7 / 10))


def test_a_stress_with_a_coarse_tail_is_integrated_by_its_density():
    expected = mp.quad(
        lambda x: mp.npdf(x, 1200, 30) / (1 + (x / 200) ** 10), mp.linspace(800, 1600, 9)
    )
    found = ssrel.failure_probability(stats.norm(1200, 30), stats.fisk(10, scale=200))
    assert found == pytest.approx(float(expected), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("options", "values", "message"),
    [
        ({}, {}, "needs a value for a"),
        ({}, {"a": 0}, "a must be a positive number"),
        ({}, {"a": "1"}, "a must be a positive number"),
        ({}, {"a": 1, "b": 1}, "must be one of a"),
        ({"ranges": {"a": [1, 2]}}, {"a": [1, 3]}, "from 1 to 2"),
        ({"ranges": {"a": [2, 1]}}, {}, "the lower first"),
        ({"ranges": {"b": [1, 2]}}, {}, "a parameter in ranges"),
        ({"support": [1, 0]}, {}, "the lower first"),
        ({"support": [0, 1]}, {"a": 1}, "the strength is not a distribution function"),
        ({"strength": "weibull", "support": [0, 1]}, {}, "a named family has its own"),
        ({"strength": 3}, {}, "a strength must be a distribution"),
        ({"strength": ["weibull"] * 2}, {}, "several strengths need a system"),
        ({"system": "between"}, {}, "takes an upper stress"),
        (
            {"strength": "(1+a)*(1-exp(-x))-a*(1-exp(-x))^2"},
            {"a": [0.5, 3]},
            "with a = 3, it is 1.3",
        ),
    ],
)
def test_bad_models_and_values_are_refused_by_name(options, values, message):
    with pytest.raises(InputError, match=message):
        Model(**{"strength": "1-exp(-a*x)", "stress": 2} | options).reliability(values)


def test_arrays_keep_their_digits_far_out_in_a_steep_tail():
    means = np.array([10, 14, 20])
    found = Model("normal(mean=m, sigma=1)", -1, upper=2).reliability(m=means)
    expected = [float(mp.ncdf(2 - m) - mp.ncdf(-1 - m)) for m in means.tolist()]
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_steep_rise_at_the_end_of_a_support_is_no_jump():
    model = Model("1-(1-x)^a", "1-(1-x)^b", support=(0, 1))
    assert model.reliability(a=0.02, b=0.06) == pytest.approx(0.75)
