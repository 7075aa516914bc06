"""From the notation of a paper to that of Python's parser.

>>> to_python_notation("α·[1 − x²]^β₁", "the formula")
'alpha*(1 - x**2)**beta1'
"""

import re

from ssrel.core.io.errors import InputError
from ssrel.formulas.parsing.names import GREEK_LETTER, spelt_out

# Python's parser reserves the word lambda. This letter can stand in for it, since every Greek
# letter of the user's has been spelt out by then.
_LAMBDA = "λ"

_TYPESET_SIGNS = str.maketrans(
    {
        "^": "**",
        "²": "**2",
        "³": "**3",
        "≤": "<=",
        "≥": ">=",
        "∞": "oo",
        "√": "sqrt",
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{MULTIPLICATION SIGN}": "*",
        "\N{MIDDLE DOT}": "*",
        "\N{MICRO SIGN}": "\N{GREEK SMALL LETTER MU}",
    }
)
_BRACKETS = str.maketrans("[]{}", "()()")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

# A character that no formula needs, or an = that is not part of <= or >=.
_STRAY_CHARACTER = re.compile(r"[^A-Za-z0-9_+\-*/()., <>&|=]|(?<![<>])=")
_ADVICE = {"!": ": write factorial(n)", "=": ": give the right side only"}

_IMPLIED_PRODUCT = re.compile(
    r"""
    (   (?<![\w.]) [\d.]++ (?![eE][-+]?\d)   # a number that ends no name and has no exponent
    |   \)                                   # or a closing bracket,
    )
    [ ]? [A-Za-z(]                           # and then a name or an opening bracket
    """,
    re.VERBOSE,
)


def to_python_notation(text: str, label: str) -> str:
    """The text as Python's parser can read it. An error calls it `label`."""
    for table in (_TYPESET_SIGNS, _BRACKETS, _SUBSCRIPTS):
        text = text.translate(table)
    text = " ".join(text.split())
    text = GREEK_LETTER.sub(lambda letter: spelt_out(letter[0]), text)
    if stray := _STRAY_CHARACTER.search(text):
        advice = _ADVICE.get(stray[0], "")
        raise InputError(f"{label} may not hold {stray[0]!r}{advice}")
    if _IMPLIED_PRODUCT.search(text):
        raise InputError(f"{label} needs * for each product, as in 2*a*(a+b)")
    return re.sub(r"\blambda\b", _LAMBDA, text)


def with_lambda_restored(text: str) -> str:
    """A part of the result of `to_python_notation`, fit to be a name or to be quoted."""
    return text.replace(_LAMBDA, "lambda")
