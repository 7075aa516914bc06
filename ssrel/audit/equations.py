"""A verdict on each printed formula: a proof, agreement at test points, or a counter-example."""

from collections.abc import Mapping, Sequence
from typing import Any

import mpmath
import pandas as pd
import sympy as sp

from ssrel.audit.paper import Equation, Paper

# Sums are written out at these sizes, which differ so that a mix-up of the two shows.
_SIZES = {"n": 3, "m": 4}
_POINTS = [(15, 25, 7, 32, 19, 11, 44, 28), (31, 12, 22, 16, 8, 27, 14, 36)]  # in tenths


def _written_out(expression: Any, case: Mapping[Any, Any]) -> sp.Expr:
    """The expression with its sums and products written out, and its integrals left."""
    fixed = expression.subs(case)
    for _ in range(2):  # a product's limit may be the index of the sum round it
        fixed = fixed.replace(
            lambda part: isinstance(part, sp.Sum | sp.Product) and part.limits[0][2].is_number,
            lambda part: part.doit(deep=False),
        )
    return fixed.xreplace(
        {
            value: sp.Symbol(f"x_{value.indices[0]}", positive=True)
            for value in fixed.atoms(sp.Indexed)
        }
    )


@mpmath.workdps(20)
def _value(constant: sp.Expr) -> complex:
    """Through mpmath, since SymPy's own numerical integrals take seconds."""
    return complex(sp.lambdify([], constant, "mpmath")())


def _counter_example(printed: sp.Expr, derived: sp.Expr, case: Mapping[Any, Any]) -> str:
    symbols = sorted(printed.free_symbols | derived.free_symbols, key=str)
    for tenths in _POINTS:
        values = [sp.Rational(value, 10) for value in tenths[: len(symbols)]]
        point = dict(zip(symbols, values, strict=True))
        sample = [symbol for symbol in symbols if symbol.name.startswith("x_")]
        point |= dict(zip(sample, sorted(point[symbol] for symbol in sample), strict=True))
        point |= {symbol: point[symbol] / 5 for symbol in symbols if symbol.name == "u"}
        one, other = (_value(side.subs(point)) for side in (printed, derived))
        if not abs(one - other) <= 1e-11 * abs(other):
            where = ", ".join(
                f"{sp.pretty(symbol, use_unicode=True)} = {float(value):.4g}"
                for symbol, value in {**case, **point}.items()
            )
            return f"{one.real:.5g} against {other.real:.5g}" + f" at {where}" * bool(where)
    return ""


def judge(equation: Equation) -> tuple[str, str]:
    """`holds` or `fails`, and the evidence."""
    sides, proved = sp.Tuple(equation.printed, equation.derived), True
    sizes = {
        symbol: value
        for name, value in _SIZES.items()
        for symbol in sides.free_symbols
        if str(symbol) == name
    }
    sums = sizes if sides.has(sp.Sum) else {}
    for case in equation.cases:
        printed, derived = (_written_out(side, {**sums, **case}) for side in sides)
        if example := _counter_example(printed.subs(sizes), derived.subs(sizes), {**sizes, **case}):
            return "fails", example
        difference = printed - derived
        proved = proved and not difference.has(sp.Integral) and sp.simplify(difference) == 0
    if not proved:
        return "holds", "equal to 11 digits at test points"
    return "holds", "SymPy proves it" + f" at n = {_SIZES['n']}" * bool(sums)


def judge_equations(equations: Sequence[Equation]) -> pd.DataFrame:
    """The verdict on each of a paper's formulas, with both forms in LaTeX."""
    rows = []
    for equation in equations:
        verdict, evidence = judge(equation)
        rows.append(
            {
                "equation": equation.number,
                "subject": equation.subject,
                "printed": sp.latex(equation.printed, ln_notation=True),
                "derived": sp.latex(equation.derived, ln_notation=True),
                "verdict": verdict,
                "evidence": evidence,
                "note": equation.note,
                "could_be_copy": verdict == "fails" and equation.copy,
            }
        )
    return pd.DataFrame(rows)


def audit_equations(paper: Paper) -> pd.DataFrame:
    """The same for a paper, as release 0.1's notebooks ask for it."""
    return judge_equations(paper.equations)
