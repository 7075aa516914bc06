"""`derive` gives the form that a paper would print, and that form has the value from SciPy."""

import math

import pytest
import sympy as sp
from scipy import integrate, special

from ssrel import Model
from ssrel.formulas.parsing.parser import parse
from ssrel.symbolic.evaluation.evalf import evaluate

A, B, C = 0.7, 1.9, 1.6


def lindley_one_of_three():
    def integrand(x):
        fails = 1 - (1 + A * x / (1 + A)) * math.exp(-A * x)
        return (1 - fails**3) * B**2 / (1 + B) * (1 + x) * math.exp(-B * x)

    return integrate.quad(integrand, 0, math.inf, epsrel=1e-12)[0]


RATIO = (A / B) ** C
LOG_LOGISTIC = RATIO * (RATIO - 1 - math.log(RATIO)) / (RATIO - 1) ** 2
BESSEL = 2 * math.sqrt(A * B) * special.k1(2 * math.sqrt(A * B))
ARCTANGENT = 2 / math.pi * math.atan(A / B)


@pytest.mark.parametrize(
    ("strength", "stress", "system", "function", "longest", "exact"),
    [
        ("x^c/(a^c+x^c)", None, None, sp.log, 60, LOG_LOGISTIC),
        ("1-exp(-a*x^c)", "exp(-b/x^c)", None, sp.besselk, 60, BESSEL),
        ("2*Phi(x/(a*(1-x)))-1 for 0 < x < 1", None, None, sp.atan, 20, ARCTANGENT),
        ("1-(1+a*x/(1+a))*exp(-a*x)", None, "1-of-3", sp.Sum, 200, lindley_one_of_three()),
    ],
)
def test_the_formula_is_short_and_right(strength, stress, system, function, longest, exact):
    found = Model(strength, stress or strength.replace("a", "b"), system=system).derive()
    text = found.to_dict()["formula"].replace("**", "^")
    assert found.formula.has(function) and len(text) <= longest
    value = evaluate(parse(text), {"a": A, "b": B, "c": C})
    assert float(value) == pytest.approx(exact, rel=1e-10)
