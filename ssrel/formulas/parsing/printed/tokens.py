r"""A printed formula as numbers, names, signs and bracketed groups.

>>> [token.text for token in tokenize(r"2\beta x²", Context(True, (), "x"))]
['2', 'beta', 'x', '^', '{']
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from ssrel.formulas.parsing.names import GREEK_LETTER, GREEK_NAMES, spelt_out
from ssrel.formulas.parsing.printed.functions import FUNCTION_WORDS, TAKE_BARE_ARGUMENT
from ssrel.formulas.parsing.printed.pieces import Piece, TwoReadings, Unreadable
from ssrel.formulas.parsing.printed.words import KEYWORDS, Context

Kind = Literal["number", "name", "function", "display", "sign", "group"]


class Token(NamedTuple):
    """One unit of a formula. A group's text is its opening bracket, and it has tokens `inside`."""

    kind: Kind
    text: str
    after_space: bool = False
    inside: tuple["Token", ...] = ()


# Each is replaced in turn. What only sets the layout becomes a space, or nothing.
_REPLACEMENTS = [
    (r"\\begin\{pmatrix\}([^&]*?)\\\\([^&]*?)\\end\{pmatrix\}", r"\\binom{\1}{\2}"),
    (r"\\\\(\[\d\w*\])?", " ⏎ "),
    (r"(\\left\s*)?\\\{\s*\\begin\{array\}\{[lcr@{} ]*\}|\\begin\{d?cases\*?\}", "⟦"),
    (r"\\end\{(array|d?cases\*?)\}(\s*\\right\s*\.)?", "⟧"),
    (r"\\(left|right)\s*\.", ""),
    (r"\\(left|right|[bB]igg?[lrm]?|(no)?limits|(display|text)style|rm|it)(?![A-Za-z])\s*", ""),
    (r"\\[,;:> ]|\\q?quad|~", " "),
    (r"\\!", ""),
    (r"\bo\.w\.", "otherwise"),
    (r"\.\s*(?=[⟧⏎])", ""),  # the stop that ends a sentence in its last case
    (r"\\?exp\s*(?=\^)", " e"),
    (r"\\sqrt\s*(\d|\\pi)", r"\\sqrt{\1}"),
    (r"\\([dtc]?frac|[dt]?binom)\s*(\d)\s*(\d)", r"\\\1{\2}{\3}"),
    (r"(\{\s*\})?(_\{?|\b)([12])\}?\s*F_?\{?1\}?(?=\s*[(\[])", r" hyp\3f1"),
    (r"\blog(2|10)(?=\()", r"log_\1"),
    (r"Σ(?=\s*_)", "∑"),
    (r"Π(?=\s*_)", "∏"),
]

_SYNONYMS: dict[tuple[Kind, str], str] = {
    ("sign", "-"): "\N{MINUS SIGN} \N{EN DASH} \N{HYPHEN}",
    ("sign", "*"): r"\cdot \times \ast · ⋅ ∙ ∗ ×",
    ("sign", "/"): "\N{FRACTION SLASH} \N{DIVISION SLASH}",
    ("sign", "^"): "**",
    ("sign", "<"): r"\lt",
    ("sign", ">"): r"\gt",
    ("sign", "<="): r"\le \leq \leqslant ≤ ⩽",
    ("sign", ">="): r"\ge \geq \geqslant ≥ ⩾",
    ("sign", "!="): r"\ne \neq ≠",
    ("sign", "|"): r"\vert \lvert \rvert \mid ∣",
    ("sign", "("): r"\{ \lbrace \lbrack",
    ("sign", ")"): r"\} \rbrace \rbrack",
    ("sign", "over"): r"\over",
    ("sign", "choose"): r"\choose",
    ("name", "l"): r"\ell",
    ("name", "oo"): r"\infty ∞",
    ("function", "sqrt"): "√",
    ("display", "frac"): r"\frac \dfrac \tfrac \cfrac",
    ("display", "binom"): r"\binom \dbinom \tbinom",
    ("display", "Sum"): r"\sum ∑",
    ("display", "Product"): r"\prod ∏",
    ("display", "Integral"): r"\int ∫",
}
_MEANINGS = {
    spelling: Token(*meaning)
    for meaning, spellings in _SYNONYMS.items()
    for spelling in spellings.split()
}

_SIGNS = (*"+-*/^_!|,;&<>=()[]{}⟦⟧⏎", "<=", ">=")
_CLOSING = {"(": ")", "[": "]", "{": "}", "⟦": "⟧"}

_FONT = r"\\(?:text\w*|math(?:rm|it|bf|sf)|operatorname\*?|mbox)"
_LEXEME = re.compile(
    rf"""
    (?P<space>\s*)
    (?: {_FONT} \s* \{{ (?P<words>[A-Za-z,. ]*) \}}
    |   (?P<font>{_FONT})
    |   (?P<function>hyp[12]f1)
    |   (?P<number>(?<=_)\d+ | (?:\d+\.?\d*|\.\d+) (?:[eE][-+]?\d+)?)
    |   (?P<letters>\\?[A-Za-z]+ | {GREEK_LETTER.pattern}) (?P<digits>\d*)
    |   (?P<other>\\. | \*\* | [<>]= | \S)
    )
    """,
    re.VERBOSE,
)
_OPENS_ARGUMENTS = re.compile(r"\s*(\^(\{[^{}]*\}|-?\d))?\\?[{(\[]")


def tokenize(text: str, context: Context) -> tuple[Token, ...]:
    """The tokens of a text, with those between brackets gathered in groups."""
    text = _with_scripts_written_out(text)
    for pattern, replacement in _REPLACEMENTS:
        text = re.sub(pattern, replacement, text)
    tokens = []
    for lexeme in _LEXEME.finditer(text):
        for position, token in enumerate(_tokens_in(lexeme, context)):
            after_space = bool(lexeme["space"]) and position == 0
            tokens.append(token._replace(after_space=after_space))
    return _grouped(iter(tokens), closing=None)


def _with_scripts_written_out(text: str) -> str:
    """x⁻² becomes x^{-2} and β₁ becomes β_{1}. Italic and other variant letters become plain."""

    def script_sign(character: str) -> str:
        kind = unicodedata.decomposition(character).partition(" ")[0]
        return {"<super>": "^", "<sub>": "_", "<fraction>": " "}.get(kind, "")

    parts = []
    for sign, characters in groupby(text, script_sign):
        plain = unicodedata.normalize("NFKC", "".join(characters))
        parts.append(f"{sign}{{{plain}}}" if sign else plain)
    return "".join(parts)


def _tokens_in(lexeme: re.Match[str], context: Context) -> list[Token]:
    following = lexeme.string[lexeme.end() :]
    before_bracket = _OPENS_ARGUMENTS.match(following) is not None
    if lexeme["font"]:
        return []
    if lexeme["words"] is not None:  # Upright letters are whole words, but for the d of dx.
        words = re.findall(r"\bd(?=[a-z]\b)|[A-Za-z]+", lexeme["words"])
        return [_word(word, before_bracket) for word in words]
    if lexeme["function"]:
        return [Token("function", lexeme["function"])]
    if lexeme["number"]:
        return [_number(lexeme["number"], following)]
    if lexeme["letters"]:
        digits = lexeme["digits"]
        *first, last = _letters(lexeme["letters"], digits + following, context)
        if last.kind == "name" and last.text != "oo":
            return [*first, _with_digits(last, digits, context)]
        return [*first, last, Token("number", digits)] if digits else [*first, last]
    if lexeme["other"] in _MEANINGS:
        return [_MEANINGS[lexeme["other"]]]
    if lexeme["other"] in _SIGNS:
        return [Token("sign", lexeme["other"])]
    raise Unreadable(f"may not hold {lexeme['other']!r}")


def _number(digits: str, following: str) -> Token:
    mantissa, _, exponent = digits.partition("e")
    if exponent and following[:1].isalpha():  # 2e-3x, where a PDF may have lost a superscript
        letter = following[0]
        raise TwoReadings(
            Piece(f"{digits}*{letter}"), Piece(f"{mantissa}*exp({exponent}*{letter})")
        )
    return Token("number", digits)


def _letters(letters: str, following: str, context: Context) -> list[Token]:
    """The tokens of a Greek letter, a LaTeX command, or a run of Latin letters."""
    if GREEK_LETTER.fullmatch(letters):
        return [Token("name", spelt_out(letters))]
    if letters in _MEANINGS:
        return [_MEANINGS[letters]]
    if not letters.startswith("\\"):
        before_bracket = _OPENS_ARGUMENTS.match(following) is not None
        *first, last = context.split(letters, before_bracket, following.startswith("^"))
        return [*(_word(word, False) for word in first), _word(last, before_bracket)]
    command = letters[1:].removeprefix("var")
    if command in GREEK_NAMES:
        return [Token("name", command)]
    if command in FUNCTION_WORDS:
        return [Token("function", command)]
    raise Unreadable(f"may not hold the LaTeX command {letters}")


def _word(word: str, before_bracket: bool) -> Token:
    if word in KEYWORDS:
        return Token("sign", word)
    if word in TAKE_BARE_ARGUMENT or (before_bracket and word in FUNCTION_WORDS):
        return Token("function", word)
    return Token("name", word)


def _with_digits(name: Token, digits: str, context: Context) -> Token:
    """Digits after a name are its subscript, but after x they may be a power that a PDF lost."""
    joined = name.text + digits
    if digits and name.text in (context.variable, "e", "pi") and joined not in context.names:
        raise TwoReadings(Piece(f"{name.text}^{digits}"), Piece(f"the name {name.text}_{digits}"))
    return Token("name", joined)


def _grouped(tokens: Iterator[Token], closing: str | None) -> tuple[Token, ...]:
    """The tokens up to the bracket `closing`, or to the end if that is None."""
    gathered: list[Token] = []
    for token in tokens:
        if token.text == closing:
            return tuple(gathered)
        if token.text in _CLOSING:
            inside = _grouped(tokens, _CLOSING[token.text])
            gathered.append(token._replace(kind="group", inside=inside))
        elif token.text in _CLOSING.values():
            raise Unreadable(f"cannot be read: its brackets do not match at a {token.text!r}")
        else:
            gathered.append(token)
    if closing is not None:
        raise Unreadable(f"cannot be read: a {closing!r} is missing")
    return tuple(gathered)
