"""Whether a letter before a bracket is a parameter, as in a(1 + x), or a function, as in B(a, b).

It is a function if the bracket holds several arguments. It is a parameter if it is known to be
one, or stands elsewhere in the formula with no bracket after it. Failing that, a letter that is
the usual one for a function is taken for it in a claim, whose parameters are all known. In a
distribution it has two readings.
"""

import re
from typing import NamedTuple

from ssrel.formulas.parsing.names import parameter_name
from ssrel.formulas.parsing.printed.cursor import Cursor, Tokens, every_level, split_at
from ssrel.formulas.parsing.printed.functions import LETTERS
from ssrel.formulas.parsing.printed.pieces import Unreadable
from ssrel.formulas.parsing.printed.tokens import Token
from ssrel.formulas.parsing.printed.words import Context

_ALWAYS_FUNCTIONS = ("Gamma", "Phi")
_LETTER_AND_DIGITS = re.compile(r"([EIK])(\d+)")  # K0(z) is K_0(z)
_UNDEFINED_FUNCTION = re.compile(r"[fghA-DF-Z]\d*")  # as the G of a family G(x)^a


class LetterFunction(NamedTuple):
    """A function's pattern and its subscript, and whether the letter may be a parameter."""

    pattern: str
    subscript: Tokens
    is_in_doubt: bool


def subscripted(letter: str, subscript: Tokens) -> str:
    """The name of a letter with its subscript, which may be empty."""
    if not subscript:
        return letter
    name = f"{letter}_{''.join(token.text for token in subscript if token.text != ',')}"
    if not re.fullmatch(r"[A-Za-z]\w*", name):
        raise Unreadable(f"cannot be read: the subscript of {letter} must be letters or digits")
    return name


class Letters:
    """What the letters of one formula stand for. `indices` gathers those of its sums."""

    def __init__(self, tokens: Tokens, context: Context) -> None:
        self.context = context
        self.indices: set[str] = set()
        self._used: set[str] = set()
        self._used_with_no_bracket: set[str] = set()
        for level in every_level(tokens):
            cursor = Cursor(level)
            while cursor.position < len(level):
                letter = cursor.take()
                if letter.kind == "name" and cursor.skip("_"):
                    cursor.take_script()
                self._used.add(letter.text)
                if cursor.peek().kind != "group":
                    self._used_with_no_bracket.add(letter.text)

    def parameter(self, letter: str, subscript: Tokens) -> str:
        """The name of a parameter, which may not change with the index of a sum."""
        name = subscripted(letter, subscript)
        is_known = parameter_name(name, self.context.names) in self.context.names
        if not is_known and any(token.text in self.indices for token in subscript):
            raise Unreadable(f"has {name}, a parameter for each term of a sum: write the terms out")
        return name

    def function_at(self, letter: str, subscript: Tokens, after: Token) -> LetterFunction | None:
        """The function that a letter stands for before the token `after`, or None."""
        if after.kind != "group" or after.text == "⟦":
            return None
        arguments = len(split_at(after.inside, ",", ";"))
        if arguments == 1 and self._is_parameter(letter, subscript, after):
            return None
        if not subscript and (parts := _LETTER_AND_DIGITS.fullmatch(letter)):
            letter, subscript = parts[1], [Token("number", parts[2])]
        key = (f"{letter}_", arguments + 1) if subscript else (letter, arguments)
        if key in LETTERS:
            is_plain = arguments > 1 or letter in _ALWAYS_FUNCTIONS or self.context.names
            is_normal_density = letter == "phi" and "Phi" in self._used
            return LetterFunction(LETTERS[key], subscript, not (is_plain or is_normal_density))
        of_variable = [token.text for token in after.inside] == [self.context.variable]
        looks_like_one = of_variable or _UNDEFINED_FUNCTION.fullmatch(letter)
        if arguments > 1 or letter in _ALWAYS_FUNCTIONS or (looks_like_one and after.text == "("):
            raise Unreadable(f"has an unknown function, {letter} (write * for a product)")
        return None

    def _is_parameter(self, letter: str, subscript: Tokens, after: Token) -> bool:
        if letter in _ALWAYS_FUNCTIONS:
            return False
        spelt = f"{letter}_{''.join(token.text for token in subscript)}" if subscript else letter
        is_known = parameter_name(spelt, self.context.names) in self.context.names
        return is_known or letter in self._used_with_no_bracket or after.text == "{"
