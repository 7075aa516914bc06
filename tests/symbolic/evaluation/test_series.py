import math

import mpmath
import pytest

from ssrel.core.io.errors import ConvergenceError
from ssrel.formulas.parsing.parser import parse
from ssrel.symbolic.evaluation.evalf import evaluate
from ssrel.symbolic.evaluation.series import DivergentError


def summed(term):
    return evaluate(parse(f"Sum({term}, (n, 1, oo))"), {}, digits=9)


@pytest.mark.parametrize(
    ("term", "total"),
    [
        ("1/n^1.2", mpmath.zeta(1.2)),
        ("(-1)^n/sqrt(n)", -mpmath.altzeta(0.5)),
        ("(-1)^n*binomial(0.3, n)", -1),
        ("binomial(n, 20)/2^n", 2),
        ("binomial(100, n)", 2**100 - 1),
        ("0.99^n/n", math.log(100)),
        ("(1 + (-1)^n)/factorial(n)", 2 * math.cosh(1) - 2),
        ("(-60)^n/factorial(n - 1)", -60 * math.exp(-60)),
    ],
)
def test_series_has_its_known_sum(term, total):
    assert float(summed(term)) == pytest.approx(float(total), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "term",
    ["1/n", "(-1)^n", "(-1.01)^n/n", "gamma(1.1*n)/factorial(n)", "Sum(2^i, (i, 0, n))"],
)
def test_divergent_series_is_not_given_a_sum(term):
    with pytest.raises(DivergentError):
        summed(term)


@pytest.mark.parametrize(
    "term", ["binomial(n + 40, n)*0.9999^n", "(1 - 1e-9)^n*n", "3^n*gamma(0.99*n)/factorial(n)"]
)
def test_series_that_grows_for_long_but_converges_is_not_called_divergent(term):
    with pytest.raises(ConvergenceError, match="too slowly"):
        summed(term)


def test_two_slow_series_one_inside_the_other_agree_with_their_integral():
    inner = "Sum((-1)^(i+j)*binomial(0.3, i)*binomial(0.7, j)/(i + 1 + 2*j), (i, 0, oo))"
    integral = mpmath.quad(lambda u: (1 - u) ** 0.3 * (1 - u**2) ** 0.7, [0, 1])
    found = evaluate(parse(f"Sum({inner}, (j, 0, oo))"), {}, digits=8, expected=integral)
    assert float(found) == pytest.approx(float(integral), rel=1e-8)


def test_series_whose_first_term_is_infinite_has_no_value():
    assert mpmath.isnan(summed("log(n - 1)/2^n"))
