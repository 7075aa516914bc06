"""Named families by their rate or their moments, against SciPy, and hints at their names."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import ssrel
from ssrel.core.io.errors import InputError
from ssrel.formulas.named_families import NAMED_FAMILIES
from ssrel.formulas.reading import read_distribution

TWO_PARAMETERS = [name for name, family in NAMED_FAMILIES.items() if len(family.parameters) == 2]


@pytest.mark.parametrize(("mean", "sd"), [(350, 50), (2, 1)])
@pytest.mark.parametrize("family", TWO_PARAMETERS)
def test_a_family_has_the_mean_and_sd_that_it_was_given(family, mean, sd):
    frozen = read_distribution(f"{family}(mean={mean}, sd={sd})").at({})
    # The moments by the trapezoidal rule over the normal scores z of the quantiles.
    z, step = np.linspace(-20, 20, 401, retstep=True)
    x = np.where(z < 0, frozen.ppf(stats.norm.cdf(z)), frozen.isf(stats.norm.sf(z)))
    weights = stats.norm.pdf(z) * step
    assert [weights @ x, np.sqrt(weights @ (x - mean) ** 2)] == pytest.approx([mean, sd], rel=1e-7)


@pytest.mark.parametrize(
    ("family", "scipy_family"), [("weibull", stats.weibull_min), ("loglogistic", stats.fisk)]
)
@pytest.mark.parametrize("sd", [0.01, 1, 20])
def test_solved_parameters_give_scipy_the_same_moments(family, scipy_family, sd):
    found = read_distribution(f"{family}(mean=6/2, sd={sd})").arguments
    same = scipy_family(float(found["shape"]), scale=float(found["scale"]))
    assert [same.mean(), same.std()] == pytest.approx([3, sd], rel=1e-7)


def test_symbols_and_rates_give_the_distributions_of_scipy():
    for text, same in [
        ("gamma(shape=3, rate=a)", stats.gamma(3, scale=1 / 2)),
        ("exponential(rate=a)", stats.expon(scale=1 / 2)),
        ("gamma(mean=a, sd=1)", stats.gamma(4, scale=1 / 2)),
        ("uniform(low=-1, high=a)", stats.uniform(-1, 3)),
    ]:
        assert read_distribution(text).at({"a": 2}).cdf(0.7) == pytest.approx(same.cdf(0.7))


def test_a_sample_owns_the_first_parameter_of_the_form_that_was_given():
    model = ssrel.Model("gumbel-min(sd=s)", "gumbel-min(sd=s)")
    assert model.parameters == ("mean1", "s", "mean2")
    assert model.distributions[0].expression.has(sp.EulerGamma)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("weibull(mean=m, sd=2)", "must be a number, since no formula"),
        ("weibull(mean=3, shape=2)", "takes scale and shape, or mean and sd"),
        ("weibull(mean=-3, sd=2)", "a positive number"),
        ("weibull(mean=3, sd=1e-9)", "sd/mean must be from"),
        ("inverse-chen(mean=0.1, sd=0.5)", "search for its parameters failed"),
        ("lognormal(mean=3, sigma=1)", "takes median and sigma, or mean and sd"),
        ("gamma(scale=1, rate=1)", "got scale and rate"),
        ("normal(mean=3, sd=0)", "a positive number"),
        ("weibull-3(mean=3, sd=1)", "one of scale, shape, location"),
    ],
)
def test_moments_that_cannot_be_met_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_distribution(text)


@pytest.mark.parametrize("name", ["gumbel", "Gumble", "gumbel_r", "gumbel-mix", "extreme-value"])
def test_neither_gumbel_is_offered_alone(name):
    with pytest.raises(InputError, match=r"load.*'gumbel-max'.*strength.*'gumbel-min'") as refusal:
        read_distribution(f"{name}(mean=350, sd=50)")
    assert "did you mean" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    ["rayleigh", "logistic", "inverse-weibull", "half-normal", "exponential(median=3)", "erfcx(x)"],
)
def test_another_thing_with_a_like_name_is_never_suggested(text):
    with pytest.raises(InputError) as refusal:
        read_distribution(text)
    assert "did you mean" not in str(refusal.value)
