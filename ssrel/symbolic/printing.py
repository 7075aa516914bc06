"""A step of a derivation, as text and as LaTeX."""

import re
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

R = sp.Symbol("R")


class _PlusFirst:
    """Has a printer write 1 - x, where SymPy would write -x + 1."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


class _Text(_PlusFirst, StrPrinter):
    pass


class _Latex(_PlusFirst, LatexPrinter):
    """The notation of textbooks, where SymPy has its own."""

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return str(self._deal_with_super_sub(re.sub(r"^lam(?![a-z])", "lambda", expr.name)))

    def _applied(self, name: str, operands: Any, exp: str | None) -> str:
        inside = ", ".join(map(self._print, operands))
        return rf"{name}\left({inside}\right)" + (f"^{{{exp}}}" if exp else "")

    def _print_beta(self, expr: sp.Expr, exp: str | None = None) -> str:
        return self._applied("B", expr.args, exp)

    def _print_betainc_regularized(self, expr: sp.Expr, exp: str | None = None) -> str:
        if expr.args[2] != 0:
            return str(super()._print_betainc_regularized(expr, exp))
        return self._applied(f"I_{{{self._print(expr.args[3])}}}", expr.args[:2], exp)

    def _print_hyper(self, expr: sp.Expr, exp: str | None = None) -> str:
        return rf"\,{super()._print_hyper(expr, exp)}"


def typed(expression: Any) -> str:
    """An expression as it would be typed."""
    return str(_Text({"full_prec": False}).doprint(expression)).replace("**", "^")


def in_words(place: sp.Expr) -> str:
    """A place on the line, for a sentence."""
    return {sp.oo: "infinity", -sp.oo: "minus infinity"}.get(place) or typed(place)


def typeset(expression: Any) -> str:
    """An expression in LaTeX."""
    settings = {"ln_notation": True, "long_frac_ratio": 3, "inv_trig_style": "full"}
    return str(_Latex(settings).doprint(expression))


def escaped(words: str) -> str:
    """Words that Markdown shows as they are, except that F_X and its like become mathematics."""
    plain = re.sub(r"([*_^<])", r"\\\1", words)
    return re.sub(r"\b([Ff])\\_([XYZ]\d*)\b", r"$\1_{\2}$", plain)


class Step(NamedTuple):
    """What is done, and the equations that result: each is a left side, or None, and a right."""

    words: str
    equations: tuple[tuple[sp.Expr | None, sp.Expr], ...] = ()

    def _lines(self, write: Any) -> list[str]:
        return [" = ".join(write(s) for s in sides if s is not None) for sides in self.equations]

    @property
    def text(self) -> str:
        """The words, and below them an equation on each line."""
        return "\n".join([self.words, *(f"    {line}" for line in self._lines(typed))])

    @property
    def latex(self) -> str:
        """The equations."""
        lines = self._lines(typeset)
        gathered = r"\begin{gathered} " + r" \\[1ex] ".join(lines) + r" \end{gathered}"
        return gathered if len(lines) > 1 else "".join(lines)
