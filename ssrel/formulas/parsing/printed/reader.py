r"""Reading a whole printed formula. grammar.py has its operators, and here is what they join:

primary    =  number | name | function | (condition) | |sum| | \frac | \sum | \int | cases
condition  =  sum  { (< | <= | > | >= | = | !=) sum }, or several joined by "and" or "or"
"""

from functools import reduce

from ssrel.formulas.parsing.notation import free_names
from ssrel.formulas.parsing.printed import displays
from ssrel.formulas.parsing.printed.cursor import Tokens, split_at
from ssrel.formulas.parsing.printed.functions import TAKE_BARE_ARGUMENT, applied, filled
from ssrel.formulas.parsing.printed.grammar import Grammar, TermFactor, product_of
from ssrel.formulas.parsing.printed.letters import Letters, subscripted
from ssrel.formulas.parsing.printed.pieces import Binding, Piece, TwoReadings, Unreadable, call
from ssrel.formulas.parsing.printed.tokens import Token, tokenize
from ssrel.formulas.parsing.printed.words import Context

_COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")
_EQUALITIES = {"=": "Eq", "!=": "Ne"}


def rewritten(text: str, context: Context) -> str:
    r"""A printed formula in plain notation.

    >>> rewritten(r"1 - \frac{\beta_1}{2} e^{-λx}", Context(True, (), "x"))
    '1 - beta1/2*exp(-lambda*x)'
    """
    tokens = tokenize(text, context)
    if context.is_latex:  # An equation that is aligned over several lines is still one.
        tokens = tuple(token for token in tokens if token.text not in ("&", "⏎"))
    letters = Letters(tokens, context)
    formula = _TokenReader(tokens, letters).whole_formula()
    if strays := letters.indices & free_names(formula.text) - set(context.names):
        raise Unreadable(f"has the index {min(strays)} outside its sum: put the terms in brackets")
    return formula.text


class _TokenReader(Grammar):
    """Reads the tokens of one level. Each group within them gets a reader of its own."""

    def _read(self, tokens: Tokens) -> Piece:
        """Other tokens, such as those of a group, which may be a condition."""
        for word, join in (("or", "Or"), ("and", "And"), ("&", "And"), ("choose", "binomial")):
            if len(parts := split_at(tokens, word)) > 1:
                return call(join, *map(self._read, parts))
        if len(parts := split_at(tokens, "over")) > 1:
            return reduce(Piece.over, map(self._read, parts))
        first, *rest = split_at(tokens, *_COMPARISONS)
        sides = [_TokenReader(side, self._letters).whole_formula() for side in (first, *rest)]
        signs = [token.text for token in tokens if token.text in _COMPARISONS]
        comparisons = [
            call(_EQUALITIES[sign], left, right)
            if sign in _EQUALITIES
            else Piece(f"{left.text} {sign} {right.text}", Binding.CONDITION)
            for left, sign, right in zip(sides, signs, sides[1:], strict=False)
        ]
        return _all_of(comparisons) if comparisons else sides[0]

    def _entries(self, group: Token) -> list[Piece]:
        return [self._read(entry) for entry in split_at(group.inside, ",", ";")]

    def _primary(self) -> Piece:
        if self.peek().kind == "sign" and self.peek().text != "|":
            raise self.unexpected()
        token = self.take()
        match token.kind:
            case "number":
                return Piece(token.text)
            case "name":
                return self._name_or_call(token)
            case "function":
                return self._function(token.text)
            case "group":
                return self._group(token)
            case "display":
                return self._display(token.text)
        return self._absolute_value()

    def _absolute_value(self) -> Piece:
        self._open_bars += 1
        inside = self._sum()
        self._open_bars -= 1
        if not self.skip("|"):
            raise Unreadable("cannot be read: a '|' is missing")
        return call("Abs", inside)

    def _group(self, group: Token) -> Piece:
        if group.text == "⟦":
            return call("Piecewise", *map(self._case, displays.cases_in(group.inside)))
        entries = self._entries(group)
        if len(entries) > 1:
            return call("", *entries)
        if group.text == "(" and self.skip("_"):  # Pochhammer's symbol, (a)_n
            return call("rf", entries[0], self._read(self.take_script()))
        if group.text == "{" and self.skip("_"):  # {\beta}_1
            return self._name(subscripted(entries[0].text, self.take_script()))
        return entries[0]

    def _name_or_call(self, letter: Token) -> Piece:
        """A parameter, or a function that is printed as a letter, such as B(a, b) or K_1(z)."""
        has_power = self.peek().text == "^" and self.peek(2).kind == "group"
        if letter.text in ("Gamma", "Phi") and has_power:
            return self._function(letter.text)
        subscript = self.take_script() if self.skip("_") else ()
        bracket = self.peek()
        meaning = self._letters.function_at(letter.text, subscript, bracket)
        if meaning is None:
            return self._name(self._letters.parameter(letter.text, subscript))
        arguments = self._entries(self.take())
        index = [self._read(meaning.subscript)] if meaning.subscript else []
        value = filled(meaning.pattern, index + arguments)
        if meaning.is_in_doubt:
            as_product = Piece(subscripted(letter.text, subscript)).times(arguments[0].bracketed())
            raise TwoReadings(value, as_product)
        return value

    def _function(self, name: str) -> Piece:
        """A function that is printed as a word, with its subscript, power and argument."""
        if name == "sqrt" and self.peek().text == "[" and self.peek(1).text == "{":
            degree = self._group(self.take())
            return self._group(self.take()).to_the(Piece("1").over(degree))
        index = [self._read(self.take_script())] if self.skip("_") else []
        power = self._read(self.take_script()) if self.skip("^") else None
        key = f"{name}_" if index else name

        def of(*arguments: Piece) -> Piece:
            return applied(key, [*index, *arguments], power)

        if self.peek().kind == "group":
            arguments = self._entries(self.take())
            is_elementary = name in TAKE_BARE_ARGUMENT and name != "sqrt" and len(arguments) == 1
            if self._is_latex and is_elementary and self.skip("^"):  # \ln(1 + x)^2
                exponent = self._read(self.take_script())
                raise TwoReadings(
                    of(arguments[0].to_the(exponent)), of(*arguments).bracketed().to_the(exponent)
                )
            return of(*arguments)

        argument = self._factor()
        if self._factor_follows() and self.peek().kind != "function":  # ln 2x
            following = self._factor()
            raise TwoReadings(of(argument.times(following)), of(argument).times(following))
        if name != "sqrt" and self.peek(1).kind != "function" and self.skip("/"):  # ln x/2
            divisor = self._factor()
            raise TwoReadings(of(argument.over(divisor)), of(argument).over(divisor))
        return of(argument)

    def _display(self, name: str) -> Piece:
        if name in ("frac", "binom"):
            top, bottom = self._read(self.take_script()), self._read(self.take_script())
            return top.over(bottom) if name == "frac" else call("binomial", top, bottom)
        limits = displays.take_limits(self)
        end = self._read(limits.above)
        if name == "Integral":
            integrand = displays.take_integrand(self)
            span = call("", Piece(integrand.variable), self._read(limits.below), end)
            return call(name, self._read(integrand.tokens), span)

        indices, start = displays.indices_and_start(limits.below)
        spans = [call("", Piece(index), self._read(start), end) for index in indices]
        self._letters.indices.update(indices)
        factors = self._factors()  # It reaches to the next plus or minus.
        whole = call(name, product_of(factors), *spans)
        last_is_constant = free_names(factors[-1].piece.text).isdisjoint(indices)
        if name == "Product" and len(factors) > 1 and last_is_constant:
            shorter = call(name, product_of(factors[:-1]), *spans)
            raise TwoReadings(whole, product_of([TermFactor(shorter), factors[-1]]))
        return whole

    def _case(self, case: displays.Case) -> Piece:
        conditions = [self._read(condition) for condition in case.conditions]
        return call("", self._read(case.value), _all_of(conditions or [Piece("True")]))


def _all_of(conditions: list[Piece]) -> Piece:
    return conditions[0] if len(conditions) == 1 else call("And", *conditions)
