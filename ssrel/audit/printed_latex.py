r"""A paper's formula, read from the same LaTeX that the page shows.

SymPy reorders terms and drops brackets, so it cannot show a formula as a paper prints it. A chapter
therefore types the formula once, in LaTeX. That text is shown, and its reading is judged.

The reader is a recursive descent, with one method for each line of this grammar.

    expression = term, then any number of:  + term,  - term
    term       = factor, then any number of:  factor,  * factor,  / factor
    factor     = - factor,  or a sum, product or integral of a term,  or an atom with ! or ^
    atom       = a known name,  a number,  e,  a bracket,  \frac,  \binom,  or a function

It knows only the names that it is given, so it never has to guess whether \beta(y) is a product.
That, and sums over a sample, set it apart from the reader of a user's formulas.
"""

import re
from collections.abc import Mapping

import sympy as sp

from ssrel.core.io.errors import InputError

# As in TeX, a token is a command or one character. An operator's name counts as a command.
_TOKEN = re.compile(r"\\operatorname\{\w+\}|\\[a-zA-Z]+|\\.|\S")
_LAYOUT = {r"\left", r"\right", r"\,", r"\newline"}  # which changes the look, and not the meaning
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_DIGITS = set("0123456789.")
_END = "the end"
_AFTER_A_TERM = {"+", "-", "d", _END, *_BRACKETS.values()}  # d begins an integral's dx

_FUNCTIONS = {
    r"\ln": sp.log,
    r"\operatorname{Ln}": sp.log,
    r"\exp": sp.exp,
    r"\sqrt": sp.sqrt,
    r"\Gamma": sp.gamma,
    r"\Psi": sp.digamma,
}
_SERIES = {r"\sum": sp.Sum, r"\prod": sp.Product}


def _tokens(latex: str) -> tuple[str, ...]:
    """The tokens that bear meaning. Braces round a single one bear none, so x_{i} is x_i."""
    tokens: list[str] = []
    for token in _TOKEN.findall(latex):
        if token == "}" and tokens[-2:-1] == ["{"]:
            del tokens[-2]
        elif token not in _LAYOUT:
            tokens.append(token)
    return tuple(tokens)


def _left_side(latex: str) -> str:
    """The text up to the last equals sign outside all brackets, with that sign. It may be ""."""
    depth = 0
    end = 0
    for token in _TOKEN.finditer(latex):
        if token[0] in _BRACKETS:
            depth += 1
        elif token[0] in _BRACKETS.values():
            depth -= 1
        elif token[0] == "=" and depth == 0:
            end = token.end()
    return latex[:end]


def read_latex(latex: str, names: Mapping[str, sp.Expr]) -> sp.Expr:
    r"""The right side of a formula. `names` says what each symbol, or longer stretch, stands for.

    >>> a, x = sp.symbols("a x")
    >>> read_latex(r"F(y) = 1 - e^{-\lambda y}", {r"\lambda": a, "y": x})
    1 - exp(-a*x)
    """
    reader = _Reader(latex.removeprefix(_left_side(latex)), names)
    expression = reader.expression()
    reader.expect(_END)
    return expression


class _Reader:
    """The tokens that are still to be read, and the names that are known."""

    def __init__(self, latex: str, names: Mapping[str, sp.Expr]) -> None:
        self._latex = latex.strip()
        self._rest = [*_tokens(latex), _END]
        self._names = {_tokens(name): value for name, value in names.items()}

    def _error(self, wanted: str) -> InputError:
        return InputError(f"cannot read {self._latex}: expected {wanted}, not {self._rest[0]}")

    def _accept(self, *tokens: str) -> str:
        """Take the next token if it is one of these. Otherwise give ""."""
        return self._rest.pop(0) if self._rest[0] in tokens else ""

    def expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._error(token)

    def _name_ahead(self) -> tuple[str, ...]:
        """The longest known name that the text goes on with, or () if there is none."""
        ahead = [name for name in self._names if tuple(self._rest[: len(name)]) == name]
        return max(ahead, key=len, default=())

    def expression(self) -> sp.Expr:
        total = self._term()
        while sign := self._accept("+", "-"):
            total += self._term() if sign == "+" else -self._term()
        return total

    def _term(self) -> sp.Expr:
        product = self._factor()
        while self._name_ahead() or self._rest[0] not in _AFTER_A_TERM:
            if self._accept("*", r"\cdot", "/") == "/":
                product /= self._factor()
            else:
                product *= self._factor()
        return product

    def _factor(self) -> sp.Expr:
        if not self._name_ahead():
            if self._accept("-"):
                return -self._factor()
            if self._accept(r"\int"):
                return self._integral()
            if series := self._accept(*_SERIES):
                return self._series(series)
        value = self._atom()
        if self._accept("!"):
            value = sp.factorial(value)
        return value ** self._argument() if self._accept("^") else value

    def _atom(self) -> sp.Expr:
        if name := self._name_ahead():
            del self._rest[: len(name)]
            return self._names[name]
        if self._rest[0] in _DIGITS:
            return self._number()
        if constant := self._accept("e", r"\infty"):
            return sp.E if constant == "e" else sp.oo
        if opening := self._accept(*_BRACKETS):
            inside = self.expression()
            self.expect(_BRACKETS[opening])
            return inside
        if self._accept(r"\frac"):
            return self._argument() / self._argument()
        if self._accept(r"\binom"):
            return sp.binomial(self._argument(), self._argument())
        if function := self._accept(*_FUNCTIONS):
            # In ln(x)^2 the logarithm is squared, and in ln x^2 its argument is.
            argument = self._atom() if self._rest[0] in _BRACKETS else self._factor()
            return _FUNCTIONS[function](argument)
        raise self._error("a number, a bracket or one of the formula's `symbols`")

    def _number(self) -> sp.Expr:
        digits = ""
        while digit := self._accept(*_DIGITS):
            digits += digit
        return sp.Rational(digits)

    def _argument(self) -> sp.Expr:
        r"""What TeX gives to ^ or \frac: a group in braces, or else a single token."""
        if self._rest[0] == "{":
            return self._atom()
        if self._rest[0] == _END:
            raise self._error("an argument")
        after = self._rest[1:]
        self._rest = [self._rest[0], _END]
        value = self._atom()
        self._rest = after
        return value

    def _variable(self, letter: str, **assumptions: bool) -> sp.Expr:
        """The variable of a sum or an integral, which need not be known beforehand."""
        return self._names.setdefault((letter,), sp.Symbol(letter, **assumptions))

    def _series(self, kind: str) -> sp.Expr:
        """A sum or a product. It stops at the last whole number up to its limit."""
        self.expect("_")
        self.expect("{")
        index = self._variable(self._rest.pop(0), integer=True)
        self.expect("=")
        first = self.expression()
        self.expect("}")
        self.expect("^")
        last = sp.floor(self._argument())
        return _SERIES[kind](self._term(), (index, first, last))

    def _integral(self) -> sp.Expr:
        self.expect("_")
        low = self._argument()
        self.expect("^")
        high = self._argument()
        if "d" not in self._rest:
            raise self._error("an integral that ends as in dx")
        letter = self._rest[self._rest.index("d") + 1]
        variable = self._variable(letter, positive=True)
        integrand = self._term()
        self.expect("d")
        self.expect(letter)
        return sp.Integral(integrand, (variable, low, high))
