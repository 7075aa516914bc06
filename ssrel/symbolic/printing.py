"""Expressions, and the steps of a derivation, as text and as LaTeX."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

R = sp.Symbol("R")


class StepEquation(NamedTuple):
    """A line of mathematics. With no left side, it is an expression or a condition by itself."""

    left: sp.Expr | None
    right: sp.Basic

    def written_by(self, write: Callable[[sp.Basic], str]) -> str:
        if self.left is None:
            return write(self.right)
        return f"{write(self.left)} = {write(self.right)}"


class Step(NamedTuple):
    """What is done, in words, and the equations that result."""

    words: str
    equations: tuple[StepEquation, ...] = ()

    @property
    def text(self) -> str:
        """The words, and below them an equation on each line."""
        lines = [f"    {equation.written_by(as_text)}" for equation in self.equations]
        return "\n".join([self.words, *lines])

    @property
    def latex(self) -> str:
        """The equations, one below another."""
        lines = [equation.written_by(as_latex) for equation in self.equations]
        stacked = r" \\[1ex] ".join(lines)
        if len(lines) > 1:
            return rf"\begin{{gathered}} {stacked} \end{{gathered}}"
        return stacked


def step_for_r(words: str, expression: sp.Expr) -> Step:
    """A step whose one equation is R = `expression`."""
    return Step(words, (StepEquation(R, expression),))


def as_text(expression: sp.Basic) -> str:
    """An expression as it would be typed, with ^ for a power."""
    printer = _TextPrinter({"full_prec": False})
    return str(printer.doprint(expression)).replace("**", "^")


def as_latex(expression: sp.Basic) -> str:
    """An expression in the notation of textbooks."""
    printer = _TextbookPrinter(
        {"ln_notation": True, "long_frac_ratio": 3, "inv_trig_style": "full"}
    )
    return str(printer.doprint(expression))


def as_markdown(words: str) -> str:
    """Words that Markdown shows as they are, except that F_X and its like become mathematics."""
    escaped = re.sub(r"([*_^<])", r"\\\1", words)
    return re.sub(r"\b([Ff])\\_([XYZ]\d*)\b", r"$\1_{\2}$", escaped)


def limit_in_words(limit: sp.Expr) -> str:
    """A limit of integration, for use in a sentence."""
    if limit == sp.oo:
        return "infinity"
    if limit == -sp.oo:
        return "minus infinity"
    return as_text(limit)


def points_in_words(count: int) -> str:
    """Such as "1 point" or "8 points"."""
    return f"{count} points" if count > 1 else f"{count} point"


def point_in_words(point: Mapping[str, float]) -> str:
    """Such as "a = 2, b = 0.7"."""
    return ", ".join(f"{name} = {value:g}" for name, value in point.items())


class _PositiveTermsFirst:
    """Has a printer write 1 - x, where SymPy would write -x + 1."""

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


class _TextPrinter(_PositiveTermsFirst, StrPrinter):
    pass


class _TextbookPrinter(_PositiveTermsFirst, LatexPrinter):
    """LaTeX in the notation of textbooks, where SymPy has one of its own.

    SymPy calls `_print_NAME` for each node of the class NAME. `exp` is the node's exponent, in
    LaTeX, if it has one.
    """

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        name = re.sub(r"^lam(?![a-z])", "lambda", expr.name)
        return str(self._deal_with_super_sub(name))

    def _print_beta(self, expr: sp.Expr, exp: str | None = None) -> str:
        return self._function("B", expr.args, exp)

    def _print_betainc_regularized(self, expr: sp.Expr, exp: str | None = None) -> str:
        p, q, low, high = expr.args
        if low != 0:
            return str(super()._print_betainc_regularized(expr, exp))
        return self._function(f"I_{{{self._print(high)}}}", (p, q), exp)

    def _print_hyper(self, expr: sp.Expr, exp: str | None = None) -> str:
        # The space keeps the left subscript of pFq apart from the factor before it.
        return rf"\,{super()._print_hyper(expr, exp)}"

    def _function(self, name: str, arguments: Iterable[sp.Expr], exp: str | None) -> str:
        inside = ", ".join(self._print(argument) for argument in arguments)
        applied = rf"{name}\left({inside}\right)"
        return f"{applied}^{{{exp}}}" if exp else applied
