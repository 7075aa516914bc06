"""A result covers no more of the ranges than was tested, and says so."""

import json

import pytest

from benchmarks.generated_formulas import generated_claim
from ssrel import Model

EXPONENTIALS = "1-exp(-a*x)", "1-exp(-b*x)"
GUMBELS = "exp(-exp(-(x-mu1)/s))", "exp(-exp(-(x-mu2)/s))"
PARETOS = "1-(k1/x)^a1 for x > k1", "1-(k2/x)^a2 for x > k2"
ONE_PARETO_CASE = "1-a1/(a1+a2)*(k2/k1)^a2"
QUICK_SEEDS = (6, 9)


def test_a_support_that_cuts_off_a_tail_is_refused_with_the_one_that_suits():
    claim = "1-exp(-mu*lambda+lambda^2*sigma^2/2)"
    with pytest.raises(ValueError, match="for -inf < x < inf"):
        Model("Phi((x-mu)/sigma)", "1-exp(-lambda*x)").check(claim)
    with pytest.raises(ValueError, match="for -inf < x < inf"):
        Model(*GUMBELS).derive()


def test_values_at_which_an_unsuitable_support_does_no_harm_give_a_number_and_no_formula():
    found = Model(*GUMBELS).derive(mu1=50, mu2=50, s=2)
    assert found.formula is None and "for -inf < x < inf" in repr(found)
    assert found.reliability == pytest.approx(0.5, rel=1e-9)


def test_a_tail_that_is_negligible_throughout_the_ranges_refutes_nothing():
    model = Model(*GUMBELS, ranges={"mu1": (40, 60), "mu2": (40, 60), "s": (5, 10)})
    finding = model.check("1/(1+exp((mu2-mu1)/s))")
    assert finding.holds and not finding.proved


@pytest.mark.slow
def test_a_model_that_is_valid_on_part_of_the_range_gives_conditional_results(cli):
    model = "--strength", "Max(0,1-(k1/x)^a1)", "--stress", "1-(k2/x)^a2", "--support", "k2", "inf"
    status, out, _ = cli("check", ONE_PARETO_CASE, *model, "--format", "json")
    finding = json.loads(out)
    assert (status, finding["holds"], finding["proved"]) == (3, None, False)
    assert (finding["verdict"], finding["conditions"]) == ("conditional", ["k2 <= k1"])

    at = [word for value in ("k1=4", "k2=1", "a1=2", "a2=3") for word in ("--at", value)]
    status, out, _ = cli("derive", *model, *at, "--format", "json")
    found = json.loads(out)
    assert (status, found["conditional"], found["conditions"]) == (3, True, ["k2 <= k1"])
    assert found["reliability"] == pytest.approx(1 - 2 / 5 / 4**3)


def test_a_sliver_of_the_range_on_which_there_is_no_model_is_found():
    model = Model("(1+a)*x-a*x^2", "x", support=(0, 1), ranges={"a": (0, 1.002)})
    finding = model.check("1/2-a/6")
    assert not finding and finding.conditions == ["a <= 1"]


def test_a_formula_for_one_order_of_two_thresholds_fails_even_if_the_other_is_rare():
    ranges = {"k1": (1, 100), "k2": (0.5, 1.01), "a1": (1, 3), "a2": (1, 3)}
    example = Model(*PARETOS, ranges=ranges).check(ONE_PARETO_CASE).counter_example
    assert example["k2"] > example["k1"]


def test_paretos_with_their_own_supports_are_derived_in_two_cases():
    formula = Model(*PARETOS).derive().formula
    for k1, k2, exact in ((4, 1, 1 - 2 / 5 / 4**3), (1, 4, 3 / 5 / 4**2)):
        point = {"k1": k1, "k2": k2, "a1": 2, "a2": 3}
        value = formula.subs({symbol: point[symbol.name] for symbol in formula.free_symbols})
        assert float(value) == pytest.approx(exact)


@pytest.mark.parametrize("case", ["a > 5000", "Eq(a, b)"])
def test_each_case_of_a_claim_is_tested(case):
    assert Model(*EXPONENTIALS).check(f"Piecewise((1/3, {case}), (b/(a+b), True))").holds is False


def test_a_case_in_which_the_formula_cannot_be_evaluated_makes_the_verdict_conditional():
    claim = "b/(a+b) + Piecewise((Integral(1/y, (y, 1, oo)), a > 60), (0, True))"
    finding = Model(*EXPONENTIALS).check(claim)
    assert finding.holds is None and "not tested" in repr(finding)


@pytest.mark.parametrize(
    "formula",
    [
        "b/(a+b) + Sum(a/(a+j*b), (j, 3, 1))",
        "b/(a+b) * Product(a+j, (j, 4, 1))",
        "b/(a+b) + Sum(Sum(a, (i, j+3, 2)), (j, 0, 2))",
    ],
)
def test_an_empty_sum_is_0_and_an_empty_product_is_1(formula):
    assert Model(*EXPONENTIALS).check(formula).proved


def test_a_difference_that_only_algebra_can_see_comes_with_a_point():
    example = Model(*EXPONENTIALS).check("b/(a+b) + a*1e-99*1e-99").counter_example
    assert example["difference"] == pytest.approx(example["a"] * 1e-198, abs=0)


@pytest.mark.slow
def test_r_as_an_integral_holds_for_shapes_from_a_hundredth_to_a_hundred():
    assert Model("1-exp(-x^a)", "1-exp(-x^b)").check("Integral(b*y^(b-1)*exp(-y^a-y^b),(y,0,oo))")


@pytest.mark.parametrize(
    "seed",
    [*QUICK_SEEDS, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 1, 2, 4, 5, 7, 8))],
)
def test_a_right_formula_never_fails_and_a_spoilt_one_never_holds(seed):
    claim = generated_claim(seed)
    verdicts = claim.verdict_on(claim.right), claim.verdict_on(claim.spoilt)
    if claim.is_sound:
        assert verdicts == ("holds", "does not hold")
    else:
        assert verdicts in [("conditional", "does not hold"), ("refused", "refused")]


@pytest.mark.slow
def test_a_double_integral_of_the_two_densities_is_decided():
    model = Model(*EXPONENTIALS, ranges={"a": (0.5, 4), "b": (0.5, 4)})
    double = "Integral(a*exp(-a*x)*b*exp(-b*y), (y, {}), (x, 0, oo))"
    assert model.check(double.format("0, x")).holds
    assert "1 - R" in model.check(double.format("x, oo")).notes[0]


@pytest.mark.slow
def test_a_condition_on_two_parameters_together_is_named():
    # The stress's density at 1 is 1 - a - b, and R = 1/2 + a/6 + b/12 by direct integration.
    model = Model("x for 0 < x < 1", "1-(1-x)*(1-a*x-b*x^2) for 0 < x < 1")
    assert model.check("1/2+a/6+b/12").conditions == ["a + b <= 1"]
