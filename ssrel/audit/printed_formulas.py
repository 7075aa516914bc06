"""A verdict on each printed formula: a proof, agreement at test points, or a counter-example.

The printed and the derived form are first evaluated at two points. If at one of them

    |printed - derived| > 1e-11 |derived|,

the formula fails, and that point is a counter-example that a reader can check by hand. Otherwise it
holds, and SymPy is asked for a proof: that printed - derived simplifies to 0. Sums are written out
at small sample sizes, so a proof that involves one is for those sizes alone.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import mpmath
import pandas as pd
import sympy as sp
from sympy.printing.latex import LatexPrinter

from ssrel.audit.paper import Equation

Substitution = Mapping[sp.Symbol, float | sp.Expr]

# The two sample sizes differ, so that a mix-up of them shows.
_SAMPLE_SIZES = {"n": 3, "m": 4}
# Values for up to eight symbols, in tenths: distinct, away from 1, and easy to check by hand.
_TEST_POINTS = [(15, 25, 7, 32, 19, 11, 44, 28), (31, 12, 22, 16, 8, 27, 14, 36)]
_ABOVE_TEST_VALUES = 5  # dividing by this puts any of them between 0 and 1

_WORKING_DIGITS = 20
_AGREEING_DIGITS = 11  # leaves room for cancellation, and for the error of a numerical integral


class FormulaVerdict(NamedTuple):
    """Whether a formula "holds" or "fails", and the evidence in words."""

    verdict: str
    evidence: str


class _PapersNotation(LatexPrinter):
    """Writes our expressions in LaTeX, with the symbols that an equation's paper has for them."""

    def __init__(self, equation: Equation) -> None:
        self._names = {ours: theirs for theirs, ours in equation.symbols.items()}
        super().__init__({"ln_notation": True, "symbol_names": self._names})

    def _print_Indexed(self, value: sp.Indexed) -> str:
        return self._names.get(value) or super()._print_Indexed(value)

    def _print_polygamma(self, value: sp.polygamma, exp: str | None = None) -> str:
        order, argument = value.args
        if order != 0 or exp:
            return self._print_Function(value, exp)
        return rf"\Psi\left({self._print(argument)}\right)"


def _has_known_length(part: sp.Basic) -> bool:
    if not isinstance(part, sp.Sum | sp.Product):
        return False
    _index, _first, last = part.limits[0]
    return last.is_number


def _written_out(expression: sp.Expr, case: Substitution) -> sp.Expr:
    """The expression with its sums and products written out, and its integrals left."""
    expression = expression.subs(case)
    for _ in range(2):  # a product's limit may be the index of the sum round it
        expression = expression.replace(_has_known_length, lambda part: part.doit(deep=False))
    numbered = {
        indexed: sp.Symbol(f"{indexed.base}_{indexed.indices[0]}", positive=True)
        for indexed in expression.atoms(sp.Indexed)
    }
    return expression.xreplace(numbered)


def _test_point(symbols: Sequence[sp.Symbol], tenths: Sequence[int]) -> Substitution:
    """A value for each symbol, with the observations in rising order and u between 0 and 1."""
    values = [sp.Rational(value, 10) for value in tenths[: len(symbols)]]
    point = dict(zip(symbols, values, strict=True))

    observations = [symbol for symbol in symbols if symbol.name.startswith("x_")]
    rising_values = sorted(point[symbol] for symbol in observations)
    point.update(zip(observations, rising_values, strict=True))

    for symbol in symbols:
        if symbol.name == "u":
            point[symbol] /= _ABOVE_TEST_VALUES
    return point


@mpmath.workdps(_WORKING_DIGITS)
def _evaluate(constant: sp.Expr) -> complex:
    """Its value by mpmath, since SymPy's own numerical integrals take seconds."""
    return complex(sp.lambdify([], constant, "mpmath")())


def _setting(equation: Equation, symbol: sp.Symbol, value: float | sp.Expr) -> str:
    """As "a = 1.5". It is in LaTeX if the printed form is, so that both have the same symbols."""
    if equation.latex:
        return f"${_PapersNotation(equation).doprint(symbol)} = {float(value):.4g}$"
    return f"{sp.pretty(symbol, use_unicode=True)} = {float(value):.4g}"


def _counter_example(
    equation: Equation, printed: sp.Expr, derived: sp.Expr, case: Substitution
) -> str:
    """The two values and the test point at which they differ, or "" if there is none."""
    symbols = sorted(printed.free_symbols | derived.free_symbols, key=str)
    for tenths in _TEST_POINTS:
        point = _test_point(symbols, tenths)
        printed_value = _evaluate(printed.subs(point))
        derived_value = _evaluate(derived.subs(point))
        if abs(printed_value - derived_value) <= 10**-_AGREEING_DIGITS * abs(derived_value):
            continue
        values = f"{printed_value.real:.5g} against {derived_value.real:.5g}"
        settings = ", ".join(
            _setting(equation, symbol, value) for symbol, value in {**case, **point}.items()
        )
        return f"{values} at {settings}" if settings else values
    return ""


def _sample_sizes(symbols: set[sp.Symbol]) -> Substitution:
    """Values for those of the symbols that stand for sample sizes."""
    sizes = {}
    for name, size in _SAMPLE_SIZES.items():
        for symbol in symbols:
            if str(symbol) == name:
                sizes[symbol] = size
    return sizes


def _proved_equal(printed: sp.Expr, derived: sp.Expr) -> bool:
    difference = printed - derived
    if difference.has(sp.Integral):
        return False  # SymPy would try to do the integral, and may not finish.
    return sp.simplify(difference) == 0


def judge(equation: Equation) -> FormulaVerdict:
    """The verdict on one formula, over all its cases."""
    sides = sp.Tuple(equation.printed, equation.derived)
    sizes = _sample_sizes(sides.free_symbols)
    # A formula with no sum is proved for all sizes at once.
    sizes_in_proof = sizes if sides.has(sp.Sum) else {}

    proved = True
    for case in equation.cases:
        printed, derived = (_written_out(side, {**sizes_in_proof, **case}) for side in sides)
        example = _counter_example(
            equation, printed.subs(sizes), derived.subs(sizes), {**sizes, **case}
        )
        if example:
            return FormulaVerdict("fails", example)
        if proved:
            proved = _proved_equal(printed, derived)

    if not proved:
        return FormulaVerdict("holds", f"equal to {_AGREEING_DIGITS} digits at test points")
    if sizes_in_proof:
        return FormulaVerdict("holds", f"SymPy proves it at n = {_SAMPLE_SIZES['n']}")
    return FormulaVerdict("holds", "SymPy proves it")


def judge_equations(equations: Sequence[Equation]) -> pd.DataFrame:
    """Give a verdict on each of a paper's formulas.

    Parameters
    ----------
    equations
        Each printed formula, with the derived one.

    Returns
    -------
    pandas.DataFrame
        A row for each: its number as `equation`, its `subject`, the `printed` and `derived` forms
        in LaTeX, the `verdict` ("holds" or "fails"), the `evidence`, its `note`, and whether a
        fault `could_be_copy`, that is, the text copy's and not the paper's. Its `readings` are in
        LaTeX too, one a line.

    Examples
    --------
    >>> a, b = sp.symbols("a b", positive=True)
    >>> judged = judge_equations([Equation("7", "R", printed=b / (a + b), derived=a / (a + b))])
    >>> judged.loc[0, ["verdict", "evidence"]].tolist()
    ['fails', '0.625 against 0.375 at a = 1.5, b = 2.5']
    """
    rows = []
    for equation in equations:
        verdict, evidence = judge(equation)
        write = _PapersNotation(equation).doprint
        readings = [
            rf"{text} \text{{ as }} {write(meaning)}" for text, meaning in equation.readings.items()
        ]
        rows.append(
            {
                "equation": equation.number,
                "subject": equation.subject,
                "printed": equation.latex or write(equation.printed),
                "derived": write(equation.derived),
                "verdict": verdict,
                "evidence": evidence,
                "note": equation.note,
                "could_be_copy": verdict == "fails" and equation.copy,
                "readings": "\n".join(readings),
            }
        )
    return pd.DataFrame(rows)
