"""What the parser reads, and what it refuses."""

import math
import random
from collections import Counter

import pytest
import sympy as sp

from ssrel import Model
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.formulas.parsing.parser import FUNCTIONS, parse
from ssrel.formulas.reading import read_distribution
from ssrel.formulas.time_limit import within
from ssrel.symbolic.checking import check_powers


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
        ("a + 'a'", "may not hold"),
        ("a = b", "right side only"),
        ("a.real", "only mathematics"),
        ("a if b else a", "only mathematics"),
        ("a // b", "only mathematics"),
        ("1+...", "only mathematics"),
        ("(a, b) * 2", "only mathematics"),
        ("a < b", "one expression"),
        ("open(a)", "unknown function, open"),
        ("g(1+b)", "write \\* for a product"),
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
        (r"9^{9^{9^{9}}}\alpha", "too large"),
        (r"\binom{999!}{9}", "too large"),
        ("{" * 900 + "2a" + "}" * 900, "too large"),
        (r"\ln" * 600 + " a", "too large"),
        (r"\alpha " * 400, "too large"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_not_modest_mathematics_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


NUMBERS = ["0", "1", "2", "-1", "0.5", "12", "999", "1e9", "1e-99", "0.623456789", "oo", "pi"]


def random_formula(rng, depth, atoms):
    def part(*more):
        return random_formula(rng, depth - 1, [*atoms, *more])

    kind = rng.random()
    if depth == 0 or kind < 0.15:
        return rng.choice(atoms)
    if kind < 0.6:
        return f"({part()}{rng.choice('++--**//^^^,<&')}{part()})"
    if kind < 0.66:
        binding = rng.choice(["Sum", "Product", "Integral"])
        return f"{binding}({part(*'jjjjjj')},(j,1,{rng.choice(['oo', '5', part()])}))"
    if kind < 0.7:
        return f"Piecewise(({part()},{part()}<{part()}),({part()},True))"
    operands = ",".join(part() for _ in range(rng.choice([1, 1, 1, 1, 2, 2, 4])))
    return f"{rng.choice(list(FUNCTIONS))}({operands})"


PRINTED = r"""a b x λ β₁ \alpha _1 _ ^ ^2 ² - + / 2 0.5 1e9 ! | ( ) { } \left( \right) , ; = < & \\
    \frac \frac{a}{b} \sqrt √ \ln exp e^ \Gamma B(a,b) K_ \binom \sum_{j=0}^{9} \prod_{j=1}^{a} j
    \int_0^\infty dx \begin{cases} \end{cases} \text{if} otherwise for \quad $ \ ' __"""


def random_print(rng, depth, _atoms):
    """Scraps of print in any order, with their brackets paired more often than not."""
    scraps = rng.choices(PRINTED.split()[: rng.choice([6, 16, None])], k=rng.randint(1, 4))
    if depth > 1:
        bracket = rng.choice(["(%s)", "{%s}", "^{%s}", "|%s|", r"\frac{%s}{b}", r"\int_0^1 %s dx"])
        scraps.insert(rng.randrange(5), bracket % random_print(rng, depth - 1, []))
    return rng.choice(["", " "]).join(scraps)


def as_a_statement(text):
    return read_distribution(f"S(x) = {text}")


def as_a_claim(text):
    return str(check_powers(text, "single"))


def as_a_distribution(text):
    return Model(f"1-exp(-x*Abs({text}))", "1-exp(-b*x)").reliability


@pytest.mark.parametrize(
    ("make", "use", "names", "runs"),
    [
        (random_formula, parse, "ab", 400),
        (random_print, parse, "ab", 1500),
        (random_print, as_a_statement, "ax", 500),
        (random_formula, as_a_claim, "ab", 8),
        (random_formula, as_a_distribution, "ax", 40),
        pytest.param(random_formula, parse, "abx", 3000, marks=pytest.mark.slow),
        pytest.param(random_formula, as_a_claim, "ba", 60, marks=pytest.mark.slow),
    ],
)
def test_no_random_formula_crashes_or_hangs(make, use, names, runs):
    outcomes = Counter()
    for seed in range(runs):
        rng = random.Random(f"{names}{seed}")
        text = make(rng, rng.randint(1, 4), [*NUMBERS, *names * 5])
        try:
            within(60, lambda text=text: use(text))
            outcomes["taken"] += 1
        except (InputError, ConvergenceError):
            outcomes["refused"] += 1
    assert outcomes["taken"] and outcomes["refused"]


def test_sympy_is_kept_from_adding_up_a_constant_sum():
    assert parse("Max(log(Product(999, (j, 2, 1e99))), 1)").has(sp.Product)
