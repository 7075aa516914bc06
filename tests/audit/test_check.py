import json

import pytest

from ssrel import ExponentiatedWeibull, InverseChen
from ssrel.audit.independent import by_integration
from ssrel.model.systems import Between, Like, Unlike


@pytest.mark.parametrize(
    ("formula", "system"),
    [
        ("a*c/((a+b)*(a+b+c))", "between"),
        ("a/(a+b) − a/(a+b+c)", "between"),
        ("1/(1+b/a)", "single"),
        ("12*a^2/((3*a+b)*(4*a+b))", "2-of-4"),
        ("beta(3+b/a, 2)/beta(3, 2)", "2-of-4"),
        ("exp(ln(a) - ln(a+b))", "single"),
        ("0.1*a/(0.1*a + 1e-1*b)", "single"),
    ],
)
def test_right_formula_holds(cli, formula, system):
    status, out, _ = cli("check", formula, "--system", system)
    assert status == 0 and "formula holds" in out


def test_wrong_formula_gets_a_counter_example(cli):
    status, out, _ = cli("check", "a*b/((a+b)*(a+b+c))", "--system", "between", "--format", "json")
    example = json.loads(out)["counter_example"]
    a, b, c = (example[name] for name in "abc")
    assert status == 1 and example["claimed"] == pytest.approx(a * b / (a + b) / (a + b + c))
    assert example["integrated"] == pytest.approx(a / (a + b) - a / (a + b + c))


@pytest.mark.parametrize(
    "formula",
    [
        "b/(a+b)",
        "a/(a+b) + 1e-30",
        "a/(a+b) + 1e-99*1e-99",
        "a/(a-a)",
        "sqrt(-a)",
        "a/(a+b) + sqrt((a-50)^2) + a - 50",
    ],
)
def test_nearly_right_or_undefined_formula_does_not_hold(cli, formula):
    assert cli("check", formula, "--system", "single")[0] == 1


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("print('a')", "may not hold"),
        ("a.real", "only mathematics"),
        ("a if b else a", "only mathematics"),
        ("a // b", "only mathematics"),
        ("abs(a)", "must be one of sqrt"),
        ("a*c", "must be one of a, b"),
        ("2a", "needs * for each product"),
        ("a/(a+b", "cannot be read"),
        ("", "cannot be read"),
        ("9^9^9^9", "too large"),
        ("((a+b)^99)^99", "too large"),
        ("factorial(factorial(20))", "too large"),
        ("exp(exp(exp(exp(a))))", "too large"),
        ("1e999999999", "too large"),
        ("a+" * 2000 + "a", "too large"),
        ("+" * 1500 + "a", "too large"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_not_modest_mathematics_is_refused(cli, formula, cause):
    status, _, err = cli("check", formula, "--system", "single")
    assert status == 2 and cause in err


@pytest.mark.parametrize(
    "family", [InverseChen(1, beta=0.2), ExponentiatedWeibull(1, theta=20)], ids=repr
)
@pytest.mark.parametrize("system", [Like(7, 20), Between(), Unlike(2, 2, 2)], ids=repr)
@pytest.mark.parametrize("powers", [(0.05, 1000, 3, 1), (1000, 0.05, 0.3, 1), (2, 2, 2, 2)])
def test_integration_over_x_matches_the_closed_forms(family, system, powers):
    powers = powers[: len(system.roles)]
    expected = pytest.approx(system.reliability(powers), rel=1e-10, abs=0)
    assert by_integration(family, system, powers) == expected
