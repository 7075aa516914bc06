"""One set of checks for every named family and for formulas, against mpmath."""

import pickle
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from ssrel.core.io.errors import InputError
from ssrel.formulas.named_families import NAMED_FAMILIES
from ssrel.formulas.reading import read_distribution
from ssrel.formulas.validity import check_distribution

LINE = ("-inf", "inf")
FORMULAS = {
    "1-(1+x^c)^(-a)": None,
    "(1+x^(-c))^(-a)": None,
    "1-(1+a*x^c/(1+a))*exp(-a*x^c)": None,
    "1-(1-exp(-a/x^2))^c": None,
    "1-exp(-a/c*(exp(c*x)-1))": None,
    "uppergamma(a, c/x)/gamma(a)": None,
    "1-(1-x^c)^a": (0, 1),
    "betainc_regularized(a, c, 0, x)": (0, 1),
    "(1+erf((x-a)/(c*sqrt(2))))/2": LINE,
    "Piecewise((exp((x-a)/c)/2, x<a), (1-exp((a-x)/c)/2, True))": LINE,
}
every = pytest.mark.parametrize("text", [*NAMED_FAMILIES, *FORMULAS])


def example(text):
    written = read_distribution(text, FORMULAS.get(text))
    return written, dict(zip(written.parameters, [2.5, 1.25, 0.75], strict=False))


@every
def test_tails_density_and_quantiles_match_mpmath(text):
    written, values = example(text)
    frozen, formula = written.at(values), written.expression
    formula = formula.subs(
        {s: sp.Rational(values[s.name]) for s in formula.free_symbols if s.name != "x"}
    )
    cdf = sp.lambdify(
        [*formula.free_symbols], formula, [{"betainc_regularized": regularized}, "mpmath"]
    )
    compared = 0
    for side, quantile in enumerate((frozen.ppf, frozen.isf)):
        for chance in (1e-100, 1e-20, 1e-6, 0.3):
            x = quantile(chance)
            if any(end and abs(x - end) < 1e-4 for end in frozen.support()):
                continue  # floats are too coarse beside an end that is not 0
            with mp.workdps(180):
                below, step = cdf(mp.mpf(x)), mp.mpf(x) / 10**25
                density = (cdf(x + step) - cdf(x - step)) / (2 * step)
                exact = [float(mp.log(each)) for each in (below, 1 - below, density)]
            assert [frozen.logcdf(x), frozen.logsf(x), frozen.logpdf(x)] == pytest.approx(
                exact, rel=1e-10, abs=0
            )
            assert exact[side] == pytest.approx(np.log(chance), rel=1e-10)
            compared += 1
    assert compared >= (2 if text == "uniform" else 5)  # both of its tails are beside an end


def regularized(*args):
    return mp.betainc(*args, regularized=True)


@every
def test_random_values_follow_the_distribution_and_match_single_quantiles(text):
    written, values = example(text)
    frozen = written.at(values)
    assert stats.kstest(frozen.rvs(5000, 1), frozen.cdf).pvalue > 1e-4
    hazards = np.random.default_rng(0).standard_exponential(5000)
    singly = [frozen.from_hazard(each) for each in hazards[:5]]
    assert frozen.from_hazard(hazards)[:5] == pytest.approx(singly, rel=1e-11)


@every
def test_arrays_of_parameters_broadcast_and_edges_follow_scipy(text):
    written, values = example(text)
    many = written.at({name: value * np.array([[1], [1.5]]) for name, value in values.items()})
    frozen, chances = written.at(values), np.array([0.1, 0.5, 0.9])
    np.testing.assert_allclose(many.ppf(chances)[0], frozen.ppf(chances), rtol=1e-12)
    np.testing.assert_allclose(many.cdf(many.ppf(chances)), [chances] * 2, rtol=1e-12)
    low, high = frozen.support()
    np.testing.assert_equal(frozen.cdf([low - 1, low, high, np.nan]), [0, 0, 1, np.nan])
    np.testing.assert_equal(frozen.ppf([0, 1, -0.1, 1.1]), [low, high, np.nan, np.nan])


@pytest.mark.parametrize(
    ("text", "power"),
    [
        ("(1-exp(-lam*x))^a", ("a", False)),
        ("1-(1+x^c)^(-a)", ("a", True)),
        ("1-exp(-x^c/theta)", ("theta", True)),
        ("exp(a-a*exp(1/x))", ("a", False)),
        ("weibull(shape=c, scale=s)", ("s", True)),
        ("gumbel-max", ("location", False)),
        ("1-(1+a*x/(1+a))*exp(-a*x)", None),
        ("(1-exp(-a*x))^a", None),
        ("lognormal", None),
    ],
)
def test_a_power_is_recognised_from_the_formula(text, power):
    assert read_distribution(text).power == power


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gamma(shape=228, scale=0.004)", stats.gamma(228, scale=0.004)),
        ("weibull(shape=60, scale=1e6)", stats.weibull_min(60, scale=1e6)),
        ("weibull-3(shape=60, scale=1e-6, location=0)", stats.weibull_min(60, scale=1e-6)),
        ("1-exp(-(x/1e6)^40)", stats.weibull_min(40, scale=1e6)),
        ("1-exp(-(x/1e6)^40.5)", stats.weibull_min(40.5, scale=1e6)),
        ("1/(1+(x/1e-9)^(-30))", stats.fisk(30, scale=1e-9)),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_numbers_whose_powers_overflow_match_scipy(text, expected):
    check_distribution(written := read_distribution(text), {}, "it")
    frozen, x = written.at({}), expected.ppf([0.01, 0.5, 0.99])
    assert frozen.logpdf(x) == pytest.approx(expected.logpdf(x), rel=1e-9)
    assert frozen.ppf([0.01, 0.5, 0.99]) == pytest.approx(x, rel=1e-9, abs=0)


def test_renaming_changes_the_numbers_and_the_formula_alike():
    renamed = read_distribution("1-exp(-a*x^c)").renamed({"a": "b"}).renamed({"b": "a2"})
    assert str(renamed.expression) == "1 - exp(-a2*x**c)"
    assert renamed.at({"a2": 2, "c": 3}).logsf(2) == pytest.approx(-16)


def test_a_named_family_or_a_pickled_formula_needs_no_sympy():
    code = (
        "import pickle, sys, ssrel; burr = pickle.load(sys.stdin.buffer);"
        "ssrel.Model('gamma', 'weibull(shape=2, scale=b)').reliability(shape=2, scale=1, b=1);"
        "print(float(burr.at({'a': 2}).sf(1)), 'sympy' in sys.modules)"
    )
    sent = pickle.dumps(read_distribution("1-(1+x)^(-a)"))
    done = subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True, check=True)
    assert done.stdout.split() == [b"0.25", b"False"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("exp(-x)", "falls from 0.9.* at x = .* to 0.4.* at x ="),
        ("1-2*exp(-x)", "it is -0.0.* at x = 0.6.*not between 0 and 1"),
        ("1-exp(exp(-x)-1)", "tends to 0.632.*, not 1, as x goes to inf"),
        ("exp(-exp(-x))", "tends to 0.367.*, not 0, as x goes to 0"),
        ("1-(1-x^2)^1.5", "not a real number at x = 1"),
        ("Piecewise((x/4, x<1), (1-exp(-x), True))", "jumps from 0.25 to 0.632121 at x = 1"),
        ("1-exp(-x)*(1+sin(9*x)/2)", "not between 0 and 1"),
        ("Piecewise((1/2, log(x)/(1/x+1) < a), (1, True))", "not 0, as x goes to 0"),
        ("weibull(shape=a-2, scale=1)", "with a = 1, it falls"),
    ],
)
def test_what_is_no_distribution_function_is_refused_with_a_point(text, fault):
    with pytest.raises(InputError, match=fault):
        check_distribution(read_distribution(text), {"a": 1}, "it")


@pytest.mark.parametrize("a", [1e-4, 1, 1e4])
@pytest.mark.parametrize("text", FORMULAS)
def test_a_sound_formula_is_accepted_at_extreme_values(text, a):
    assert check_distribution(example(text)[0], {"a": a, "c": 3}, "it") is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("weibul", "did you mean 'weibull'"),
        ("weibull(2, 3)", r"as in weibull\(scale=..., shape=...\)"),
        ("weibull(shape=2, shape=3)", "each name once"),
        ("weibull(rate=2)", "one of scale, shape"),
        ("weibull(shape=0)", "shape in the distribution must be a positive number"),
        ("weibull(shape=x)", "free of x"),
        ("a/(a+b)", "a distribution function in x"),
        ("zeta(x)", "cannot be evaluated, as it holds zeta"),
        (None, "must be text"),
    ],
)
def test_unreadable_distributions_are_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        read_distribution(text)
