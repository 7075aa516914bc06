"""`derive` and `check` on formulas from the literature. Each `R` in the file is from mpmath."""

import json
from pathlib import Path

import mpmath
import pytest
import sympy as sp

from ssrel import Model
from ssrel.formulas.parsing.parser import parse
from ssrel.symbolic.integration import integral_table

CASES = {
    case["id"]: case
    for name in ("closed-forms.json", "more-closed-forms.json")
    for case in json.loads(Path(__file__).with_name(name).read_text("utf-8"))
}
QUICK = {"lindley", "laplace", "weibull-sk", "erlang", "load"}
WITHOUT_CLOSED_FORM = ("km-exponential", "unit-power", "kumaraswamy-series", "weibull-two-shapes")


def cases(keep):
    return [
        pytest.param(case, id=name, marks=[pytest.mark.slow] * (name not in QUICK))
        for name, case in CASES.items()
        if keep(case)
    ]


def model_of(case):
    return Model(*map(case.get, ("strength", "stress", "upper", "system", "support", "ranges")))


@pytest.mark.parametrize("case", cases(lambda case: True))
def test_verdict_is_right_and_a_slightly_larger_formula_is_rejected(case):
    model = model_of(case)
    assert model.check(case["formula"]).holds == case["holds"]
    assert not model.check(f"1.00001*({case['formula']})").holds


@pytest.mark.parametrize("case", cases(lambda c: not c["id"].startswith(WITHOUT_CLOSED_FORM)))
def test_derived_formula_read_back_has_the_value_from_mpmath(case):
    found = model_of(case).derive(case["point"])
    point = {name: sp.Float(value, 30) for name, value in case["point"].items()}
    read_back = parse(found.to_dict()["formula"], symbols=point, closed=True)
    assert complex(read_back.evalf()) == pytest.approx(case["R"], rel=1e-11)
    assert found.reliability == pytest.approx(case["R"], rel=1e-11)


def test_a_wrong_table_of_integrals_is_caught_before_the_result_is_shown(monkeypatch):
    right = integral_table.look_up
    monkeypatch.setattr(
        integral_table, "look_up", lambda *given: right(*given) * (1 + sp.S(10) ** -6)
    )
    monkeypatch.setattr(sp, "integrate", lambda *given, **options: sp.S.Half)
    assert Model("1-exp(-a*x)", "1-exp(-b*x)", system="2-of-2").derive().formula is None


def test_derivation_marks_a_quoted_result_and_states_a_condition():
    assert model_of(CASES["normal"]).derive().quoted
    found = model_of(CASES["marshall-olkin"]).derive(a1=2, a2=2)
    assert not found.quoted and list(map(str, found.conditions)) == ["Ne(a1 - a2, 0)"]
    assert found.reliability == pytest.approx(0.5, rel=1e-9)
    assert f"$$R = {found.latex}$$" in found._repr_markdown_()


@pytest.mark.parametrize(
    ("formula", "system", "note"),
    [
        ("a/(a+b)", "single", "right for 1 - R"),
        ("a/(2*b+a)", "2-of-2", "roles of strength and stress swapped"),
        ("(b/(a+b))^2", "2-of-2", "each meet their own stress"),
        ("b/(2*a+b)", "1-of-2", "a 2-of-2 system"),
        ("a*c/((a+b)*(a+b+c))", "between", "two stresses swapped"),
        ("b/(a+b) * a/(a+c)", "between", "P(Y < X) P(X < Z)"),
        ("2*b/(a+b)", "single", "2 times R"),
        (
            "Min(a, b)/(a+b)",
            "single",
            "part of the range, at 13 of the 26 points tried: those with b < a",
        ),
        (
            "Sum((-a/b)^n, (n, 0, oo))",
            "single",
            "diverges at 13 of the 26 points tried: those with b < a",
        ),
    ],
)
def test_a_failure_is_diagnosed(formula, system, note):
    roles = (f"1-exp(-{rate}*x)" for rate in ("abc" if system == "between" else "ab"))
    finding = Model(*roles, system=system).check(formula)
    assert not finding and any(note in each for each in finding.notes), finding.notes


@pytest.mark.parametrize(
    "formula",
    [
        "(b^2 - 2*b)/((a+b)*(b-2)) * sin(pi*a)/(2*sin(pi*a/2)*cos(pi*a/2))",  # 0/0 at plain values
        "b/(a+b) * exp(90)*Sum((-90)^n/factorial(n), (n, 0, oo))",  # large terms that cancel
        "b/(a+b) * (1 - erf(12 + a/100))/erfc(12 + a/100)",  # a difference that rounds to zero
        "b/(a+b) * Sum(Sum((-1)^i*binomial(n, i)/(i+1), (i, 0, n))/(n+2), (n, 0, oo))",
    ],
)
def test_a_right_formula_that_is_awkward_to_evaluate_holds(formula):
    assert Model("1-exp(-a*x)", "1-exp(-b*x)").check(formula).holds


def test_a_point_at_which_r_underflows_is_no_counter_example():
    model = Model("1-exp(-(x/s)^c)", "1-exp(-x^c)", ranges={"s": (0.01, 2), "c": (1, 300)})
    assert model.check("s^c/(1+s^c)").holds


def test_a_model_with_large_constants_is_tested_where_r_is_not_all_but_one():
    model = Model("weibull(shape=20, scale=5000)", "gumbel-max(location=m, scale=1)")
    assert model.check("1").counter_example["m"] > 1000
    narrow = Model(
        "weibull(shape=20, scale=5000)", "gumbel-max(location=m, scale=1)", ranges={"m": (1, 9)}
    )
    with pytest.raises(RuntimeError, match="too near 0 or 1"):
        narrow.check("1 - 1e-12*m")


def test_a_counter_example_without_a_derivation_has_the_integral_from_mpmath():
    example = Model("1-exp(-x^a)", "1-exp(-x^b)").check("a/(a+b)").counter_example
    ratio = example["a"] / example["b"]
    exact = mpmath.quad(lambda t: mpmath.exp(-t - t**ratio), [0, 1, mpmath.inf])
    assert example["integrated"] == pytest.approx(float(exact), rel=1e-9)


def test_a_parameter_called_k_is_never_silently_taken_for_the_count():
    model = Model("1-exp(-k*x)", "1-exp(-b*x)", system="2-of-2")
    assert model.check("b/(2*k+b)").holds
    mixed = model.check("b/(k*k+b)")
    assert not mixed and "Rename a parameter" in mixed.notes[-1]


def test_a_printed_verdict_ends_with_the_model():
    finding = Model("1-exp(-a*x)", "1-exp(-b*x)").check("b/(a+b)")
    assert "\nModel: system single;\n" in repr(finding)


@pytest.mark.slow
def test_a_gamma_pair_is_derived_for_shapes_so_small_that_values_underflow():
    model = Model("lowergamma(a,l*x)/gamma(a)", "lowergamma(b,m*x)/gamma(b)")
    assert model.derive().formula.has(sp.betainc_regularized)
