r"""Reading the tokens of a printed formula, by recursive descent.

Each method reads one rule, and calls those of the rules below it:

    sum        =  term  { (+ | -) term }
    term       =  factor  { [* | /] factor }
    factor     =  primary  [!]  [^ exponent]

A primary is a number, a name, a function or a group in brackets. reader.py reads those.

Print leaves out the sign of a product, and often the brackets around a denominator, an exponent or
the argument of ln. Where both happen at once, as in a/2b, nothing says where the one part ends.
Such a text is refused with both of its readings.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ssrel.formulas.parsing.names import parameter_name
from ssrel.formulas.parsing.printed.cursor import END, Cursor, Tokens
from ssrel.formulas.parsing.printed.letters import Letters, subscripted
from ssrel.formulas.parsing.printed.pieces import Piece, TwoReadings, call
from ssrel.formulas.parsing.printed.tokens import Token


class TermFactor(NamedTuple):
    """A factor of a term, and whether it divides."""

    piece: Piece
    divides: bool = False


def product_of(factors: list[TermFactor]) -> Piece:
    """The factors, multiplied or divided from left to right."""
    product = factors[0].piece
    for piece, divides in factors[1:]:
        product = product.over(piece) if divides else product.times(piece)
    return product


class Grammar(Cursor, ABC):
    """Reads the sums, products and powers among the tokens of one level."""

    def __init__(self, tokens: Tokens, letters: Letters) -> None:
        super().__init__(tokens)
        self._letters = letters
        self._is_latex = letters.context.is_latex
        self._open_bars = 0

    def whole_formula(self) -> Piece:
        """All the tokens, as one sum."""
        formula = self._sum()
        if self.peek() is not END:
            raise self.unexpected()
        return formula

    @abstractmethod
    def _primary(self) -> Piece:
        """What a factor is made of, before any power."""

    @abstractmethod
    def _read(self, tokens: Tokens) -> Piece:
        """Other tokens, such as those of a group."""

    def _name(self, name: str) -> Piece:
        return Piece(parameter_name(name, self._letters.context.names))

    def _sum(self) -> Piece:
        sign = self.skip("+", "-")
        total = product_of(self._factors())
        if sign == "-":
            total = total.negated()
        while sign := self.skip("+", "-"):
            total = total.plus(product_of(self._factors()), sign)
        return total

    def _factors(self) -> list[TermFactor]:
        factors = [TermFactor(self._factor())]
        while True:
            if self.skip("*"):
                factors.append(TermFactor(self._factor()))
            elif self.skip("/"):
                factors.append(TermFactor(self._denominator(product_of(factors)), divides=True))
            elif self._factor_follows():
                self._refuse_stray_number(factors[-1].piece)
                factors.append(TermFactor(self._factor()))
            else:
                return factors

    def _factor_follows(self) -> bool:
        """Whether a factor comes next with no sign before it."""
        if self.peek().text == "|":
            return self._open_bars == 0
        return self.peek().kind != "sign"

    def _denominator(self, numerator: Piece) -> Piece:
        """Before another factor, it must be closed by a bracket and a space, as in a/(1+a) e^x."""
        starts_with_bracket = self.peek().kind == "group"
        denominator = self._factor()
        if not self._factor_follows():
            return denominator
        ends_with_bracket = self.peek(-1).kind == "group" and self.peek(-2).text not in ("^", "_")
        before_large_sign = self.peek().text in ("Sum", "Product", "Integral")
        is_closed = starts_with_bracket or ends_with_bracket or before_large_sign
        if is_closed and self.peek().after_space:
            return denominator
        following = self._factor()
        raise TwoReadings(
            numerator.over(denominator.times(following)),
            numerator.over(denominator).bracketed().times(following),
        )

    def _refuse_stray_number(self, before: Piece) -> None:
        """A number that ends a product is likelier a lost power, or the number of the equation."""
        token, after = self.peek(), self.peek(1)
        if token.kind == "number":
            begins_more = after.text in ("^", "!") or (self._is_latex and after.kind != "sign")
            if not begins_more or self.peek(-1).kind == "number":
                raise TwoReadings(before.times(Piece(token.text)), before.to_the(Piece(token.text)))
        holds_a_number = [inner.kind for inner in token.inside] == ["number"]
        if token.text == "(" and holds_a_number and token.after_space and after is END:
            number = Piece(token.inside[0].text)
            raise TwoReadings(
                before.times(number), Piece(f"{before.text} in equation {number.text}")
            )

    def _factor(self) -> Piece:
        if sign := self.skip("+", "-"):
            return self._factor().negated() if sign == "-" else self._factor()
        first = self.peek()
        base = self._primary()
        if self.skip("!"):
            base = call("factorial", base)
        if not self.skip("^"):
            self._refuse_lost_exponent(base)
            return base
        if first.kind == "name" and self.peek(1).text == "_" and self._owns_subscript(first):
            exponent = self._read(self.take_script())  # as in \theta^2_1
            self.skip("_")
            return self._name(subscripted(first.text, self.take_script())).to_the(exponent)
        return base.to_the(self._exponent(base))

    def _owns_subscript(self, base: Token) -> bool:
        """Whether a subscript after the exponent is the base's. In x^a_1 it is the exponent's."""
        if self.peek().kind != "name":
            return True
        if self._is_latex and base.text not in ("e", self._letters.context.variable):
            exponent = self.peek().text
            script = "".join(token.text for token in self.peek(2).inside) or self.peek(2).text
            raise TwoReadings(
                Piece(f"{base.text}_{script}^{exponent}"),
                Piece(f"{base.text}^({exponent}_{script})"),
            )
        return False

    def _refuse_lost_exponent(self, base: Piece) -> None:
        """Pasted from a PDF, e^(-ax) comes out as e-ax."""
        minus, after = self.peek(), self.peek(1)
        is_tight = minus.text == "-" and not minus.after_space and after.kind != "sign"
        is_lone_number = after.kind == "number" and self.peek(2).kind == "sign"
        if base.text == "e" and is_tight and not is_lone_number and not self._is_latex:
            self.take()
            term = product_of(self._factors())
            raise TwoReadings(base.to_the(term.negated()), base.plus(term, "-"))

    def _exponent(self, base: Piece) -> Piece:
        sign = self.skip("+", "-")
        first = self.peek()
        exponent = self._primary()
        if self.skip("^"):
            exponent = exponent.to_the(self._exponent(exponent))

        def raised_to(power: Piece) -> Piece:
            return base.to_the(power.negated() if sign == "-" else power)

        if sign and self.peek().text == "/" and self.peek(1).kind != "group":
            self.take()
            divisor = self._factor()
            raise TwoReadings(raised_to(exponent.over(divisor)), raised_to(exponent).over(divisor))
        if self._factor_follows() and (sign or not self._exponent_has_ended(base, first)):
            following = self._factor()
            raise TwoReadings(
                raised_to(exponent.times(following)), raised_to(exponent).times(following)
            )
        return exponent.negated() if sign == "-" else exponent

    def _exponent_has_ended(self, base: Piece, first: Token) -> bool:
        """Whether the factor that follows an unsigned exponent is plainly no part of it."""
        following = self.peek()
        if first.kind == "group" or following.after_space or self._is_latex:
            return True
        if base.text == "e":
            return False
        has_own_power = self.peek(1).text == "^"
        if following.kind == "function" or (following.text == "e" and has_own_power):
            return True  # x^2exp(-x), x^ae^-x
        if following.kind == "group":
            return first.kind == "number" or has_own_power  # a^2(1+x), x^a(1-x)^b
        return first.kind == "number" and has_own_power  # a^2x^2
