r"""Deciding whether a formula is in plain notation already, and rewriting it if it is not.

Plain notation has * for every product, so that a run of letters is one name. A text that makes
sense in it is left alone. Any other is read as print, in which `ax` is a product:

>>> in_plain_notation("1 - exp(-ab*x)", variable="x")
'1 - exp(-ab*x)'
>>> in_plain_notation("1 - exp(-ax)", variable="x")
'1 - exp(-a*x)'
>>> in_plain_notation(r"R = \frac{\beta_1}{β₁ + β2}")
'beta1/(beta1 + beta2)'
"""

import ast
import re
import warnings
from collections.abc import Collection

from ssrel.core.io.errors import InputError, Note
from ssrel.formulas.parsing.names import GREEK_LETTER, parameter_name
from ssrel.formulas.parsing.notation import FUNCTION_NAMES, free_names, syntax_tree
from ssrel.formulas.parsing.printed.pieces import TwoReadings, Unreadable
from ssrel.formulas.parsing.printed.reader import rewritten
from ssrel.formulas.parsing.printed.words import Context
from ssrel.formulas.parsing.statement import checked_length, without_surroundings

# R =, R_{s,k} = or P(Y < X) =, perhaps several in a row.
_LEFT_SIDES = re.compile(
    r"""^(?: \s* (?:R|Pr?|\\Pr|\\math(?:bb|cal|rm)\{[PR]\})
             (?: _?\{[^{}=]*\} | _?\w+(?:,\w+)? )?
             \s* (?: (?:\\left)?[(\[] [^()\[\]=]* [)\]] )?
             \s* &? = )+""",
    re.VERBOSE,
)

_GREEK = GREEK_LETTER.pattern

# Plain notation would run these together into one name, which is never what they mean.
_NEVER_ONE_NAME = re.compile(rf"{_GREEK}_?[\d₀-₉]*{_GREEK}|π[A-Za-z]|\wπ|√(?![(\[{{])|\w√")

# These are products in print, but in plain notation a name and a function.
_GAMMA_BEFORE_BRACKET = re.compile(r"γ\s*[(\[{]")
_GREEK_BESIDE_LATIN = re.compile(rf"{_GREEK}_?[\d₀-₉]*[A-Za-z]|[A-Za-z][\d₀-₉]*{_GREEK}")

# With any other number of arguments, these are a parameter before a bracket, or another function.
_ARGUMENTS = {"beta": 2, "gamma": 1, "Gamma": 1}


def in_plain_notation(
    text: str,
    label: str = "the formula",
    names: Collection[str] = (),
    *,
    variable: str | None = None,
    is_printed: bool = False,
) -> str:
    """The text in plain notation, which for a text that is so already is the text itself.

    Parameters
    ----------
    text : str
        The formula.
    label : str
        What an InputError calls it.
    names : collection of str
        The parameters that it is expected to use, if they are known.
    variable : str, optional
        A name that it is expected to hold, as a distribution holds x.
    is_printed : bool
        Whether it is known to come from print. Then a Greek letter is a name by itself.
    """
    formula = without_surroundings(checked_length(text, label))
    is_latex = "\\" in formula
    formula = _LEFT_SIDES.sub("", formula).strip() if variable is None else formula
    is_printed = is_printed or formula != text.strip()
    tree = _plain_tree(formula, is_printed)
    if tree is not None and _is_as_expected(free_names(formula), names, variable):
        _note_if_variable_is_hidden(formula, label, variable, is_printed)
        if _GAMMA_BEFORE_BRACKET.search(formula):
            doubt = "γ(...) was read as the gamma function. For a product, write γ*(...)"
            warnings.warn(f"in {label}, {doubt}", Note, stacklevel=2)
        return formula if is_printed else text
    try:
        plain = rewritten(formula, Context(is_latex, tuple(names), variable))
    except RecursionError:
        raise InputError(f"{label} is too large: it is nested too deeply") from None
    except Unreadable as cause:
        if tree is not None and not isinstance(cause, TwoReadings):
            return formula  # The caller's complaint about the plain reading is the clearer one.
        raise InputError(f"{label} {cause}") from None
    if tree is not None and not _is_as_expected(free_names(plain), names, variable):
        return formula
    return plain


def _plain_tree(formula: str, is_printed: bool) -> ast.expr | None:
    """The syntax tree, if the formula is written in plain notation."""
    if _NEVER_ONE_NAME.search(formula):
        return None
    if is_printed and (
        _GREEK_BESIDE_LATIN.search(formula) or _GAMMA_BEFORE_BRACKET.search(formula)
    ):
        return None
    if is_printed and "^{" in formula and "*" not in formula:
        return None  # The power in x^{ab} is a product, unless the text writes * for products.
    tree = syntax_tree(formula)
    for node in () if tree is None else ast.walk(tree):
        match node:
            case ast.Call(ast.Name(name), arguments) if name in FUNCTION_NAMES:
                if len(arguments) != _ARGUMENTS.get(name, len(arguments)):
                    return None
            case ast.Call():
                return None
            case ast.BinOp(op=ast.BitOr()) if not re.search("[<>]|Eq|Ne|True", formula):
                return None  # With no condition to join, the bars are those of an absolute value.
    return tree


def _is_as_expected(used: set[str], names: Collection[str], variable: str | None) -> bool:
    if variable is not None:
        # Unless the variable hides in a name, no other reading would find it.
        return variable in used or not any(variable in name for name in used)
    return not names or used <= set(names)


def _note_if_variable_is_hidden(
    formula: str, label: str, variable: str | None, is_printed: bool
) -> None:
    """Plain notation takes λx for one name, which is seldom meant."""
    if variable is None:
        return
    used = free_names(formula)
    for word in dict.fromkeys(re.findall(rf"(?<!\w)\w+{variable}(?!\w)", formula)):
        front = word.removesuffix(variable)
        is_letter = GREEK_LETTER.match(front) or (is_printed and len(front) == 1)
        is_a_name = is_letter or parameter_name(front) in used
        if is_a_name and not front.endswith("_") and word not in FUNCTION_NAMES:
            advice = f"For a product, write {front}*{variable}"
            warnings.warn(f"in {label}, {word} was read as one name. {advice}", Note, stacklevel=2)
