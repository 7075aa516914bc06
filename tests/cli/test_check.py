import json

import pytest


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


@pytest.mark.slow
def test_the_largest_system_is_derived_as_a_product(cli):
    product = "Product(j*a/(j*a+b), (j, k-s+1, k))"
    finding = json.loads(cli("check", product, "--system", "25-of-50", "--format", "json")[1])
    assert finding["proved"] and "*a^25/((26*a + b)*(27*a + b)*" in finding["derived"]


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
        ("1+...", "only mathematics"),
        ("a/(a+b)+0*sqrt(factorial(999)^20+1)", "too large"),
        ("((a+b)^99)^99", "too large"),
        ("exp(exp(exp(exp(a))))", "too large"),
        ("a*c", "For other symbols, give --strength"),
    ],
)
def test_what_is_not_modest_mathematics_is_refused(cli, formula, cause):
    status, _, err = cli("check", formula, "--system", "single")
    assert status == 2 and cause in err


def test_without_a_model_a_formula_for_the_mirror_family_draws_a_hint(cli):
    status, out, _ = cli("check", "b/(a+b)")
    assert status == 1 and "1 - F = (1 - G)^a" in out and "F = G^power" in out
    assert "(1 - G)^a" not in cli("check", "b/(a+2*b)")[1]


def test_a_formula_in_a_papers_own_symbols_holds_and_the_verdict_states_the_model(cli):
    model = "--strength", "1-exp(-lam1*x)", "--stress", "1-exp(-lam2*x)"
    status, out, _ = cli("check", "-lam1/(lam1+lam2)+1", *model, "--format", "json")
    finding = json.loads(out)
    assert status == 0 and finding["proved"] and "1 - exp(-lam2*x)" in finding["model"]


def test_no_verdict_exits_2_and_says_why(cli):
    status, out, err = cli("check", "a/(a+b) + Sum(1/(n*log(n)^2), (n, 2, oo)) - 2.1097428012")
    assert (status, out) == (2, "") and "cannot decide: a series in it converges too slowly" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--stress", "1-exp(-x)"], "both --strength and --stress"),
        (["--system", "series"], "unless --strength is given"),
        (["--system", "2-of-51"], "up to 50 components"),
        (["--range", "a", "1", "2", "--range", "a", "1", "3"], "given twice"),
        (["--strength", "exp(-a*x)", "--stress", "1-exp(-b*x)"], "not a distribution function"),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(cli, words, cause):
    status, _, err = cli("check", "a/(a+b)", *words)
    assert status == 2 and cause in err
