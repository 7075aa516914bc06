"""Pieces of plain notation, joined with just the brackets that they need.

>>> a, b = Piece("a"), Piece("b")
>>> a.plus(b).over(a.times(b)).text
'(a + b)/(a*b)'
"""

from enum import IntEnum
from typing import NamedTuple


class Unreadable(Exception):
    """A text that cannot be read. The message follows the formula's label, as "may not hold"."""


class TwoReadings(Unreadable):
    """A text that a careful reader could take in two ways."""

    def __init__(self, first: "Piece", second: "Piece") -> None:
        super().__init__(
            f"has a part with two readings, {first.text} and {second.text}. "
            "Write the one that is meant, with its brackets and *"
        )


class Binding(IntEnum):
    """How tightly a piece holds together. It needs brackets where a tighter one is called for."""

    CONDITION = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    WHOLE = 4


class Piece(NamedTuple):
    """A part of a formula in plain notation."""

    text: str
    binding: Binding = Binding.WHOLE

    def as_part(self, binding: Binding) -> str:
        """The text, in brackets unless it holds together at least so tightly."""
        return self.text if self.binding >= binding else f"({self.text})"

    def plus(self, other: "Piece", sign: str = "+") -> "Piece":
        """The sum, or with the sign "-" the difference."""
        left, right = self.as_part(Binding.SUM), other.as_part(Binding.PRODUCT)
        return Piece(f"{left} {sign} {right}", Binding.SUM)

    def negated(self) -> "Piece":
        """The piece with a minus before it."""
        return Piece(f"-{self.as_part(Binding.PRODUCT)}", Binding.SUM)

    def times(self, other: "Piece") -> "Piece":
        """The product."""
        left, right = self.as_part(Binding.PRODUCT), other.as_part(Binding.PRODUCT)
        return Piece(f"{left}*{right}", Binding.PRODUCT)

    def over(self, other: "Piece") -> "Piece":
        """The quotient."""
        left, right = self.as_part(Binding.PRODUCT), other.as_part(Binding.POWER)
        return Piece(f"{left}/{right}", Binding.PRODUCT)

    def to_the(self, exponent: "Piece") -> "Piece":
        """The power."""
        if self.text == "e":
            return call("exp", exponent)
        left, right = self.as_part(Binding.WHOLE), exponent.as_part(Binding.WHOLE)
        return Piece(f"{left}^{right}", Binding.POWER)

    def bracketed(self) -> "Piece":
        """The piece in brackets that it may not need, to show a reading plainly."""
        return Piece(f"({self.text})")


def call(function: str, *arguments: Piece) -> Piece:
    """A function of some arguments. With no name it is a list of them."""
    return Piece(f"{function}({', '.join(argument.text for argument in arguments)})")
