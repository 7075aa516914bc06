import pytest

from ssrel.core.io.errors import ConvergenceError
from ssrel.formulas.parsing.parser import parse
from ssrel.symbolic.evaluation.evalf import evaluate


@pytest.mark.parametrize(
    ("integrand", "limits", "point", "area"),
    [
        ("b*y^(b-1)*exp(-y^b)", "0, oo", {"b": 0.01}, 1),
        ("b/w*(y/w)^(b-1)*exp(-(y/w)^b)", "0, oo", {"b": 90.0, "w": 500.0}, 1),
        ("b*(1-y)^(b-1)", "0, 1", {"b": 0.2}, 1),
        ("b*(1-exp(-y))^(b-1)*exp(-y)", "0, oo", {"b": 0.05}, 1),
        ("Phi((y-m)/w)*exp(-(y-m)^2/(2*w^2))/w/sqrt(2*pi)", "-oo, oo", {"m": 500.0, "w": 0.1}, 0.5),
        ("(exp(-(y-400)^2/2) + exp(-(y-m)^2/2))/sqrt(2*pi)", "-oo, oo", {"m": 420.0}, 2),
        ("Piecewise((1, (y > m) & (y < m+1)), (0, True))", "0, oo", {"m": 420.0}, 1),
        ("1/(1+y^2)/pi", "oo, -oo", {}, -1),
        ("exp(y-m)", "-oo, m", {"m": 300.0}, 1),
    ],
)
def test_an_integral_has_its_known_value(integrand, limits, point, area):
    formula = parse(f"Integral({integrand}, (y, {limits}))")
    assert float(evaluate(formula, point, 10, expected=area)) == pytest.approx(area, rel=1e-10)


def test_an_integral_that_does_not_settle_gets_no_value_and_is_not_said_to_diverge():
    with pytest.raises(ConvergenceError, match="could not evaluate"):
        evaluate(parse("Integral(1/y, (y, 1, oo))"), {})
