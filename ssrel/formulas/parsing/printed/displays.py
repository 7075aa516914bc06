"""The large signs of a displayed formula: sums, products, integrals and cases.

The functions here only find the tokens of each part. grammar.py reads those.
"""

from typing import NamedTuple

from ssrel.formulas.parsing.printed.cursor import Cursor, Tokens, split_at
from ssrel.formulas.parsing.printed.pieces import Unreadable
from ssrel.formulas.parsing.printed.tokens import Token

_BEFORE_A_CONDITION = ("&", ",", ";", "if", "for", "when")
_OTHERWISE = ("otherwise", "else", "elsewhere")


class Limits(NamedTuple):
    """What stands below and above a large sign."""

    below: Tokens
    above: Tokens


class IntegralBody(NamedTuple):
    """What is integrated, and the variable of its differential."""

    tokens: Tokens
    variable: str


class Case(NamedTuple):
    """A row of cases: a value, and the conditions that must all hold. "Otherwise" has none."""

    value: Tokens
    conditions: list[Tokens]


def take_limits(cursor: Cursor) -> Limits:
    """Both limits, which may come in either order."""
    scripts: dict[str, Tokens] = {}
    while len(scripts) < len(Limits._fields) and (sign := cursor.skip("_", "^")):
        scripts[sign] = cursor.take_script()
    if len(scripts) < len(Limits._fields):
        examples = r"\sum_{j=0}^{k} or \int_{0}^{\infty}"
        raise Unreadable(f"needs both limits of each sum, product and integral, as in {examples}")
    return Limits(scripts["_"], scripts["^"])


def indices_and_start(below: Tokens) -> tuple[list[str], Tokens]:
    """The two sides of j = 0, or of i, j = 0."""
    left, *right = split_at(below, "=")
    indices = split_at(left, ",")
    if len(right) != 1 or any([token.kind for token in index] != ["name"] for index in indices):
        raise Unreadable(r"needs the index of each sum and product, as in \sum_{j=0}^{k}")
    return [index.text for (index,) in indices], right[0]


def take_integrand(cursor: Cursor) -> IntegralBody:
    """All up to the integral's own differential, such as dx. It may stand in a numerator."""
    start = cursor.position
    open_integrals = 1
    while cursor.position < len(cursor.tokens):
        if variable := _differential(cursor):
            cursor.position += 2
            open_integrals -= 1
            if open_integrals == 0:
                return IntegralBody(cursor.tokens[start : cursor.position - 2], variable)
        elif (token := cursor.take()).text == "Integral" and token.kind == "display":
            open_integrals += 1
        elif token.text == "frac" and open_integrals == 1:
            numerator = Cursor(cursor.peek().inside)
            numerator.position = len(numerator.tokens) - 2
            if variable := _differential(numerator):
                before = cursor.tokens[start : cursor.position]
                rest = tuple(numerator.tokens[:-2]) or (Token("number", "1"),)
                fraction = [cursor.take()._replace(inside=rest), cursor.take()]
                return IntegralBody([*before, *fraction], variable)
    raise Unreadable("needs a differential, such as dx, at the end of each integral")


def _differential(cursor: Cursor) -> str | None:
    """The variable, if a differential comes next. Its d may be in braces, to set it upright."""
    letter = cursor.peek()
    is_d = letter.text == "d" or [token.text for token in letter.inside] == ["d"]
    # In d*e^x or d*ln(x), and in the d*x of "d x dx", the d is a parameter.
    is_last = cursor.peek(2).text not in ("^", "_") and cursor.peek(1).text != "d"
    if is_d and cursor.peek(1).kind == "name" and is_last:
        return cursor.peek(1).text
    return None


def cases_in(tokens: Tokens) -> list[Case]:
    """The rows of a display of cases."""
    cases = []
    for row in filter(None, split_at(tokens, "⏎")):
        value, *rest = split_at(row, *_BEFORE_A_CONDITION)
        conditions = [part for part in rest if part]
        if any(token.text in _OTHERWISE for token in row):
            cases.append(Case(split_at(value, *_OTHERWISE)[0], []))
        elif conditions:
            cases.append(Case(value, conditions))
        else:
            raise Unreadable("needs a condition, or 'otherwise', for each of its cases")
    return cases
