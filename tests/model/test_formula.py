import math
import threading

import mpmath
import pytest
import sympy as sp

from ssrel.io.errors import InputError
from ssrel.model.deadline import within
from ssrel.model.formula import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("lambda*beta + gamma", 6),
        ("gamma(gamma + 3) * beta(beta, 1)", 12),
        ("λ₁² − α·[1 + θ]", -2),
        ("2^-x^2", 1 / 16),
        ("e^a - E^a + pi", math.pi),
        ("Phi(a)", 0.9772498680518208),
        ("Sum(j*a, (j, 1, 3)) + Product(j, (j, 1, 4))", 36),
        ("hyper([1, 1], [2], 1/a)", 2 * math.log(2)),
        ("Piecewise((0, x < 1), (a, 1 <= x < 3), (5, True))", 2),
        ("(x/1200)^10.623456789", (2 / 1200) ** 10.623456789),
        ("exp(-1e9*x/1e9) + alpha1e2", math.exp(-2) + 2),
    ],
)
def test_formula_has_the_value_that_a_reader_expects_when_each_symbol_is_two(text, value):
    expression = parse(text)
    found = expression.subs(dict.fromkeys(expression.free_symbols, sp.Float(2))).doit()
    assert float(found) == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("print('a')", "may not hold"),
        ("R = a", "right side only"),
        ("a.real", "only mathematics"),
        ("a if b else a", "only mathematics"),
        ("a // b", "only mathematics"),
        ("1+...", "only mathematics"),
        ("(a, b) * 2", "only mathematics"),
        ("a < b", "one expression"),
        ("open(a)", "must be one of sqrt"),
        ("a(1+b)", "write \\* for a product"),
        ("2a", "needs \\* for each product"),
        ("erf(a, b)", "takes exactly 1"),
        ("Sum(a, j)", "give limits"),
        ("a/(a+b", "cannot be read"),
        ("", "cannot be read"),
        ("9^9^9^9", "too large"),
        ("((a+b)^999)^99", "too large"),
        ("(9^(1e9*a))^(1/a)", "too large"),
        ("exp(x + 1e9*log(3))", "too large"),
        ("exp(exp(exp(exp(9))))", "too large"),
        ("factorial(factorial(20))", "too large"),
        ("0*sqrt(factorial(999)^20+1)", "too large"),
        ("sqrt(factorial(999)+1)", "too large"),
        ("1e999999999", "too large"),
        ("a+" * 2000 + "a", "too large"),
        ("+" * 1500 + "a", "too large"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_not_modest_mathematics_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def endless():
    mpmath.mp.dps = 99
    while True:
        sum(range(100))


def test_an_outer_time_limit_passes_through_an_inner_one_in_any_thread():
    seen = []

    def nested():
        with pytest.raises(TimeoutError) as caught:
            within(0.05, lambda: within(60, endless))
        seen.append(str(caught.value))

    thread = threading.Thread(target=nested, daemon=True)
    thread.start()
    thread.join(30)
    assert seen == ["it takes more than 0.05 s"] and mpmath.mp.dps == 15
