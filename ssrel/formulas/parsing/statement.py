r"""The parts of a distribution as a paper states it:

    [F(x) = | S(x) = | f(x) =] EXPRESSION [for LOW < x < HIGH | for x > LOW | for x < HIGH]

A comma may stand for the word "for", and the ranges of parameters may follow, as in
", x > 0, 0 < p < 1". The distributions are continuous, so it makes no difference whether an end
is included.
"""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.number_text import is_number_text
from ssrel.formulas.parsing.names import parameter_name

MOST_CHARACTERS = 2000  # The other limits on a formula's size are in size_limits.py.

Function = Literal["F", "S", "f"]

# The marks around a displayed formula, and the punctuation of the sentence that it ends.
_SURROUNDINGS = re.compile(
    r"""\$ | (?<!\\)\\[\[\]()] | \\(?:label|tag)\{[^{}]*\} | \\nonumber | \\notag
    | \\(?:begin|end)\{(?:equation|align|aligned|eqnarray|gather|multline|split)\*?\}""",
    re.VERBOSE,
)
_FINAL_PUNCTUATION = re.compile(r"(?:\\[,;]|(?<!\\right)(?<!\.)[.,;])\s*$")

# F(x), and also G_Y(y; a, b) or \bar{F}(t), once the spaces, braces and sizes are taken out.
_LAYOUT = re.compile(r"\\left|\\right|\\[,;!]|[\s{}&]")
_LEFT_SIDE = re.compile(
    r"""(?P<bar>\\bar|\\overline)? (?P<letter>[A-Za-z]) (?P<macron>[\u0304\u0305])? [\w\\,]*
    \( (?P<variable>[a-z]) (?: (?:[;,|]|\\mid) [^()]* )? \)""",
    re.VERBOSE,
)
# What F(x) = P(X <= x) = has between its two equals signs.
_DEFINITION = re.compile(r"^\s*(?:\\Pr|Pr?)\s*(?:\\left)?[(\[][^()]*[)\]]\s*=")
_FUNCTIONS: dict[str, Function] = {"F": "F", "G": "F", "S": "S", "R": "S", "f": "f", "g": "f"}

_WORD = r"\b(?:for|if|where|with|and)\b"
_BRACKET_OR_SEPARATOR = re.compile(
    rf"""(?P<separator> [,;] | \\q?quad | {_WORD}
        | \\(?:text|mbox|textrm|mathrm)\{{[\s,]*{_WORD}\s*\}})
    | (?P<opening> [(\[{{] | \\begin)
    | (?P<closing> [)\]}}] | \\end | \\right\s*\.)
    | \\[,;]""",
    re.VERBOSE,
)

_SYNONYMS = [
    (r"\\[,;:! ]|~|\\left|\\right", " "),
    (r"<=|[≤⩽]|\\(?:leqslant|leq|le|lt)(?![a-z])", "<"),
    (r">=|[≥⩾]|\\(?:geqslant|geq|ge|gt)(?![a-z])", ">"),
    (r"\\infty|\binfinity\b|\boo\b|∞", "inf"),
    (r"\\in(?![a-z])|\bin\b", "∈"),
    (r"[\N{MINUS SIGN}\N{EN DASH}]", "-"),
    (r"^\s*\|([^|]+)\|\s*<\s*([\d.]*\d)\.?\s*$", r"-\2 < \1 < \2"),
    (r"∈\s*(?:\\mathbb\s*\{?R\}?|\\Re|R)\s*(?:\^|_)?\{?\+\}?\s*$", "∈ (0, inf)"),
    (r"∈\s*(?:\\mathbb\s*\{?R\}?|\\Re|R)\s*$", "∈ (-inf, inf)"),
    (r"^(.*)∈\s*[(\[](.*),(.*)[)\]]\s*$", r"\2 < \1 < \3"),
]
_EQUATION_NUMBER = re.compile(r"(?:^|\s)\(\d+(?:\.\d+)?\)$")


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
    """A distribution's text, in its parts.

    `function` is None if no left side says what the expression is, and so is a missing `support`.
    """

    function: Function | None
    variable: str
    expression: str
    support: Support | None
    ranges: dict[str, tuple[float, float]]


def checked_length(text: str, label: str) -> str:
    """The text, unless it is too long to be read."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{label} is too large: the limit is {MOST_CHARACTERS:,} characters")
    return text


def without_surroundings(text: str) -> str:
    """A formula without the $ signs or the like around it, and without a final stop or comma."""
    return _FINAL_PUNCTUATION.sub("", _SURROUNDINGS.sub(" ", text)).strip()


def read_statement(text: str, label: str) -> Statement:
    """Split a distribution's text into its parts. An error calls it `label`.

    >>> statement = read_statement("f(x) = 1/theta for 0 < x ≤ theta", "the strength")
    >>> statement.function, statement.expression, statement.support
    ('f', '1/theta', Support(low='0', high='theta'))
    """
    text = without_surroundings(checked_length(text, label))
    function, variable = None, "x"
    left, equals, right = text.partition("=")
    left_side = _LEFT_SIDE.fullmatch(_LAYOUT.sub("", unicodedata.normalize("NFKC", left)))
    if equals and left_side:
        function, variable = _function_of(left_side, label), left_side["variable"]
        text = _DEFINITION.sub("", right.removeprefix("&"))
    expression, *conditions = _split_at_separators(text)
    if not re.search(r"\bfor\b", text) and not any(map(_is_condition, conditions)):
        return Statement(function, variable, text.strip(), None, {})
    support, ranges = _read_conditions(conditions, variable, label)
    return Statement(function, variable, expression.strip(), support, ranges)


def _function_of(left_side: re.Match[str], label: str) -> Function:
    function = _FUNCTIONS.get(left_side["letter"])
    has_bar = left_side["bar"] or left_side["macron"]
    if function is None or (has_bar and function != "F"):
        accepted = "F(x) = for a distribution function, S(x) = for survival or f(x) = for a density"
        raise input_error(f"the left side of {label}", accepted, left_side[0])
    return "S" if has_bar else function


def _split_at_separators(text: str) -> list[str]:
    """The expression, and then each condition. A comma within brackets separates nothing."""
    parts: list[str] = []
    start, depth = 0, 0
    for mark in _BRACKET_OR_SEPARATOR.finditer(text):
        depth += bool(mark["opening"]) - bool(mark["closing"])
        # Until the conditions begin, a wide space may be only that.
        is_space = "quad" in mark[0] and not parts and not _is_condition(text[mark.end() :])
        if mark["separator"] and depth == 0 and not is_space:
            parts.append(text[start : mark.start()])
            start = mark.end()
    return [*parts, text[start:]]


def _is_condition(text: str) -> bool:
    return re.search("[<>]", _in_plain_signs(re.split(r"\\q?quad|\bfor\b", text)[0])) is not None


def _in_plain_signs(condition: str) -> str:
    condition = _EQUATION_NUMBER.sub("", unicodedata.normalize("NFKC", condition).strip())
    for pattern, replacement in _SYNONYMS:
        condition = re.sub(pattern, replacement, condition)
    return condition.lstrip(" &").rstrip(" .\\")


def _read_conditions(
    conditions: list[str], variable: str, label: str
) -> tuple[Support | None, dict[str, tuple[float, float]]]:
    """The support, and the ranges of parameters. In "a, b > 0" the last range serves both."""
    ends: dict[str, Support] = {}
    waiting: list[str] = []
    understood = True
    for condition in filter(None, map(_in_plain_signs, conditions)):
        if not re.search("[<>]", condition):
            waiting.append(parameter_name(condition))
        elif (bounded := _bounded_by(condition, variable)) and bounded[0] not in ends:
            ends |= dict.fromkeys([*waiting, bounded[0]], bounded[1])
            waiting = []
        else:
            understood = False
    support = ends.pop(variable, None)
    has_ranges = all(name.isidentifier() and all(map(_is_number, ends[name])) for name in ends)
    if waiting or not understood or not has_ranges or (conditions and not (support or ends)):
        examples = "written as in 'for x > k', 'for -inf < x < inf' or 'for 0 < x < 1, 0 < p < 1'"
        raise input_error(f"the support of {label}", examples, ",".join(conditions).strip())
    return support, {name: (float(low), float(high)) for name, (low, high) in ends.items()}


def _bounded_by(inequality: str, variable: str) -> tuple[str, Support] | None:
    """The name that an inequality bounds, and its ends. A side that is left open is infinite."""
    if "<" in inequality and ">" in inequality:
        return None
    sides = [
        side.strip().removeprefix("+").replace("- ", "-") for side in re.split("[<>]", inequality)
    ]
    if ">" in inequality:
        sides.reverse()
    match sides:
        case _ if not all(sides):
            return None
        case [low, name, high]:
            return parameter_name(name), Support(low, high)
        case [low, name] if name == variable or (low != variable and _is_number(low)):
            return parameter_name(name), Support(low, "inf")
        case [name, high]:
            return parameter_name(name), Support("-inf", high)
    return None


def _is_number(end: str) -> bool:
    return is_number_text(end) or end in (str(math.inf), str(-math.inf))
