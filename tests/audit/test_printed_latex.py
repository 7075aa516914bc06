"""A formula is shown as its paper prints it, and that same text is what is judged."""

import math

import pytest
import sympy as sp

from ssrel.audit import Equation, judge_equations, papers
from ssrel.audit.printed_latex import read_latex
from ssrel.core.io.errors import InputError

a, b, x = sp.symbols("a b x", positive=True)
NAMES = {"a": a, r"\beta_1": b, "x": x}


@pytest.mark.parametrize(
    ("latex", "value"),
    [
        (r"R_{(s,k)} = \frac{a}{a + \beta_{1}}", 2 / 5),
        (r"a \beta_1(x)^2", 2 * 3 * 25),
        (r"a - \beta_1 - x", 2 - 3 - 5),
        (r"-a^2 + x^{-a}", -4 + 1 / 25),
        (r"a / \beta_1 * x", 2 / 3 * 5),
        (r"x^12", 5 * 2),  # TeX raises only the 1
        (r"\frac12 (0.03)", 0.015),
        (r"\ln(x)^2 - \ln x^2", math.log(5) ** 2 - math.log(25)),
        (r"\ln x (1 - e^{-a})", math.log(5) * (1 - math.exp(-2))),
        (r"\sum_{i=1}^{3} (x^i) - a", 5 + 25 + 125 - 2),
        (r"\sum_{j=0}^{x/2} \binom{x}{j}", 1 + 5 + 10),
        (r"\left[\prod_{j=0}^a (x - j)\right]^{-1} \frac{x!}{(x-a)!}", 20 / 60),
        (r"\int_0^\infty e^{-a y} \, dy + \Gamma(x)", 1 / 2 + 24),
    ],
)
def test_reading_has_the_value_worked_out_by_hand(latex, value):
    read = read_latex(latex, NAMES).subs({a: 2, b: 3, x: 5}).doit()
    assert float(read) == pytest.approx(value)


@pytest.mark.parametrize(
    "latex", ["", "a + q", "(a + x", "a + x)", "x_2", "a^", "x^a^a", r"\int_0^1 x", r"\sin(x)"]
)
def test_what_is_not_understood_is_refused(latex):
    with pytest.raises(InputError, match="cannot read"):
        read_latex(latex, NAMES)


@pytest.mark.parametrize(("end", "verdict"), [("(1 - w) t", "holds"), ("(1 - w t)", "fails")])
def test_a_moved_bracket_changes_both_the_page_and_the_verdict(end, verdict):
    latex = f"T = w x + {end}"
    equation = Equation.from_latex("1", "", latex, a * x + (1 - a) * b, symbols={"w": a, "t": b})
    (row,) = judge_equations([equation]).itertuples()
    assert (row.printed, row.verdict) == (latex, verdict)
    assert not {"a", "b"} & set(row.derived), "the derived form has the paper's symbols"


def test_every_formula_of_the_book_is_given_as_printed():
    equations = [equation for paper in papers().values() for equation in paper.equations]
    assert len(equations) == 49 and all(equation.latex for equation in equations)
