"""A step of a derivation, as text and as LaTeX."""

import re
from typing import Any, NamedTuple

import sympy as sp

R = sp.Symbol("R")


def typed(expression: Any) -> str:
    """An expression as it would be typed."""
    return str(sp.sstr(expression, full_prec=False)).replace("**", "^")


def typeset(expression: Any) -> str:
    """An expression in LaTeX, with `lam` read as the letter lambda."""
    symbols = expression.atoms(sp.Symbol)
    names = {s: sp.latex(sp.Symbol(re.sub(r"^lam(?![a-z])", "lambda", s.name))) for s in symbols}
    return str(sp.latex(expression, symbol_names=names, ln_notation=True))


def escaped(words: str) -> str:
    """Words that Markdown shows as they are."""
    return re.sub(r"([*_^<])", r"\\\1", words)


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
