"""Distributions with supports of their own, and the remedy for a support that does not suit."""

import re

import mpmath as mp
import numpy as np
import pytest

import ssrel
from ssrel import Model
from ssrel.core.io.errors import InputError
from ssrel.formulas.reading import read_distribution
from ssrel.formulas.validity import suitable_support


@pytest.mark.parametrize(
    ("clause", "support"),
    [
        ("for x > k", ("k", "inf")),
        (", for x ≥ k", ("k", "inf")),
        ("for k<=x", ("k", "inf")),
        ("for x < k", ("-inf", "k")),
        ("for 0 < x ≤ 1/k", ("0", "1/k")),
        ("for 2*k > x >= k", ("k", "2*k")),
        ("for −∞ < x < +∞", ("-inf", "inf")),
    ],
)
def test_a_clause_overrides_the_support_of_the_model(clause, support):
    assert read_distribution(f"x/k {clause}", support=[3, 4]).support == support


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x for y > k", "written as in 'for x > k'"),
        ("x for 0 < x > 1", "written as in"),
        ("x for", "written as in"),
        ("x for 1 < x < 0", "the lower first"),
        ("x for 0 < x < 2*x", "free of x"),
        ("normal(mean=1, sd=1) for x > 0", "has its own support"),
        ("uniform(low=2, high=1)", "the lower first"),
    ],
)
def test_a_support_that_makes_no_sense_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_distribution(text)


# For each, F as mpmath is to compute it, and the ends of the support.
EXACT = {
    "1-(1.5/x)^2.2 for x > 1.5": (lambda x: 1 - (1.5 / x) ** 2.2, 1.5, mp.inf),
    "1-(0.8/x)^1.4 for x > 0.8": (lambda x: 1 - (0.8 / x) ** 1.4, 0.8, mp.inf),
    "x/2 for 0 < x < 2": (lambda x: x / 2, 0, 2),
    "uniform(low=-1, high=1.2)": (lambda x: (x + 1) / 2.2, -1, 1.2),
    "1-exp(-(x-1)^1.5) for x > 1": (lambda x: 1 - mp.exp(-((x - 1) ** 1.5)), 1, mp.inf),
    "exp(-(3-x)^2) for x < 3": (lambda x: mp.exp(-((3 - x) ** 2)), -mp.inf, 3),
}
ENDS = sorted({end for _, *ends in EXACT.values() for end in ends})


def cdf(text, x):
    formula, low, high = EXACT[text]
    return 0 if x <= low else 1 if x >= high else formula(x)


def expectation(function, text):
    formula, low, high = EXACT[text]
    pieces = [end for end in ENDS if low <= end <= high]
    return float(mp.re(mp.quad(lambda x: function(x) * mp.diff(formula, x), pieces)))


@pytest.mark.parametrize("stress", EXACT)
@pytest.mark.parametrize("strength", list(EXACT)[::2])
def test_r_for_unlike_supports_matches_mpmath(strength, stress):
    def two_of_three(y):
        holds = 1 - cdf(strength, y)
        return 3 * holds**2 - 2 * holds**3

    upper = "1-(0.8/x)^1.4 for x > 0.8"
    cases = [
        (Model(strength, stress), expectation(lambda x: cdf(stress, x), strength)),
        (Model(strength, stress, system="2-of-3"), expectation(two_of_three, stress)),
        (
            Model(strength, stress, upper),
            expectation(lambda x: cdf(stress, x) * (1 - cdf(upper, x)), strength),
        ),
    ]
    for model, exact in cases:
        assert model.reliability() == pytest.approx(exact, abs=1e-9)
        assert model.failure_probability() == pytest.approx(1 - exact, abs=1e-9)
        assert model.reliability_and_failure({}).works == pytest.approx(exact, abs=1e-8)


def test_r_follows_ends_that_pass_each_other():
    k = np.array([0.01, 0.5, 1, 2, 100])
    pareto = Model("1-(k/x)^a for x > k", "1-(1/x)^b for x > 1")
    exact = np.where(k >= 1, 1 - 2 / 5 * k**-3.0, 3 / 5 * k**2)
    assert pareto.reliability(k=k, a=2, b=3) == pytest.approx(exact, rel=1e-8)

    uniform = Model("uniform(low=a, high=a+1)", "x for 0 < x < 1", ranges={"a": [-5, 5]})
    assert uniform.reliability(a=[-3, -1, -0.5, 0, 0.5, 1, 3]) == pytest.approx(
        [0, 0, 0.125, 0.5, 0.875, 1, 1], abs=1e-9
    )
    assert ssrel.failure_probability("uniform(low=2, high=3)", "x for 0 < x < 1") == 0


@pytest.mark.parametrize(
    ("formula", "clause"),
    [
        ("exp(-exp(-(x-a)/b))", "for -inf < x < inf"),
        ("Phi((x-a)/b)", "for -inf < x < inf"),
        ("1-(a/x)^b", "for x > a"),
        ("1-exp(-(x-a)^b)", "for x > a"),
        ("(x/a)^b", "for 0 < x < a"),
        ("1-(1+x-2*a)^(-b)", "for x > 2*a"),
        ("(x-a)/(b-a)", "for a < x < b"),
        ("1-(1-x^a)^b", "for 0 < x < 1"),
        ("1-(1-a*x)^b", "for 0 < x < 1/a"),
        ("exp(-(a-x)^b)", "for -inf < x < a"),
    ],
)
def test_the_remedy_for_a_wrong_support_works_when_it_is_carried_out(formula, clause):
    values = {"a": 1.25, "b": 2.5}
    with pytest.raises(InputError, match=re.escape(clause)) as refusal:
        Model(formula, formula).reliability(values)
    remedy = re.search("so write '(.*)'", str(refusal.value))[1]
    assert Model(remedy, remedy).reliability(values) == pytest.approx(0.5)


def test_no_support_is_offered_where_none_would_help():
    assert suitable_support(read_distribution("exp(-x)")) is None
    uniform = read_distribution("(x-a)/(b-a) for a < x < b")
    assert suitable_support(uniform, {"a": 2, "b": 1}) is None


def test_the_remedy_for_a_renamed_formula_is_in_the_names_that_were_written():
    renamed = read_distribution("1-(k/x)^a").renamed({"k": "k#0"})
    assert suitable_support(renamed, {"k#0": 2, "a": 3}).clause == "for x > k"


@pytest.mark.parametrize("power", [0.3, 0.1])
@pytest.mark.parametrize(
    ("text", "survival"),
    [
        ("1-cos(pi*x/2)^a for 0 < x < 1", lambda x: mp.cospi(x / 2)),
        ("1-(1-sin(pi*x/2))^a for 0 < x < 1", lambda x: 1 - mp.sinpi(x / 2)),
    ],
)
def test_rounding_beside_an_end_is_no_fault_of_the_formula(text, survival, power):
    with mp.workdps(40):
        expected = mp.quad(lambda x: survival(x) ** power, [0, 1])
    found = Model(text, "x for 0 < x < 1").reliability(a=power)
    assert found == pytest.approx(float(expected), rel=1e-8)


@pytest.mark.parametrize("place", ["0.3", "0.1", "1/3", "0.5"])
def test_a_true_jump_is_not_put_down_to_rounding(place):
    with pytest.raises(InputError, match="it jumps"):
        text = f"Piecewise((x/2, x < {place}), (x/2 + 0.5, True)) for 0 < x < 1"
        Model(text, "x for 0 < x < 1").reliability()
