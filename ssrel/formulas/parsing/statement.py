"""The parts of a distribution as a paper states it: a formula, and perhaps its own support.

    EXPRESSION [for LOW < x < HIGH | for x > LOW | for x < HIGH]

The distributions are continuous, so it makes no difference whether an end is included.
"""

import re
from typing import NamedTuple

from ssrel.core.io.errors import input_error

_FOR = re.compile(r"[\s,;]+for\b")
_SIGN = re.compile(r"(<=?|>=?|[≤≥⩽⩾])")
_RISING_SIGNS = ("<", "<=", "≤", "⩽")
_INFINITY = re.compile(r"(?:\+|(?P<minus>[-\N{MINUS SIGN}\N{EN DASH}]))?\s*(?:inf|infinity|oo|∞)")


class Support(NamedTuple):
    """The ends of a support, as text."""

    low: str
    high: str

    @property
    def clause(self) -> str:
        """The words that give a formula this support.

        >>> Support("k", "inf").clause
        'for x > k'
        """
        if self.high == "inf" and self.low != "-inf":
            return f"for x > {self.low}"
        return f"for {self.low} < x < {self.high}"


class Statement(NamedTuple):
    """A formula, and the support that follows it, or None if none does."""

    expression: str
    support: Support | None


def read_statement(text: str, label: str) -> Statement:
    """Split a distribution's text into its parts. An error calls it `label`.

    >>> read_statement("x/theta for 0 < x ≤ theta", "the strength")
    Statement(expression='x/theta', support=Support(low='0', high='theta'))
    """
    expression, *clause = _FOR.split(text, maxsplit=1)
    if not clause:
        return Statement(text, None)
    support = _support_in(clause[0])
    if support is None:
        examples = "written as in 'for x > k', 'for 0 < x < 1' or 'for -inf < x < inf'"
        raise input_error(f"the support of {label}", examples, clause[0].strip())
    return Statement(expression, support)


def _support_in(inequality: str) -> Support | None:
    """The ends that an inequality sets to x. A side that it leaves open is infinite."""
    parts = [part.strip() for part in _SIGN.split(inequality)]
    sides, signs = parts[::2], parts[1::2]
    directions = {sign in _RISING_SIGNS for sign in signs}
    if len(directions) != 1 or not all(sides):
        return None
    if directions == {False}:
        sides.reverse()
    match [_with_plain_infinity(side) for side in sides]:
        case [low, "x", high]:
            return Support(low, high)
        case [low, "x"]:
            return Support(low, "inf")
        case ["x", high]:
            return Support("-inf", high)
    return None


def _with_plain_infinity(end: str) -> str:
    infinity = _INFINITY.fullmatch(end)
    if infinity is None:
        return end
    return "-inf" if infinity["minus"] else "inf"
