r"""One name for a parameter, however it is spelt: \beta_1, β₁, β1 and beta1 are the same."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import TypeVar

from ssrel.core.io.errors import InputError

Value = TypeVar("Value")

GREEK_LETTER = re.compile("[Α-Ωα-ω]")

_SMALL_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron
    pi rho sigma tau upsilon phi chi psi omega"""
GREEK_NAMES = frozenset(_SMALL_GREEK.split() + _SMALL_GREEK.title().split())

_MARKUP = re.compile(r"\\(?:var|mathrm|text)?|[${},\s]")
_UNDERSCORE_BEFORE_DIGIT = re.compile(r"(?<=[A-Za-z])_(?=\d)")


def spelt_out(letter: str) -> str:
    """A Greek letter's name, from Unicode's: GREEK SMALL LETTER ALPHA gives alpha."""
    # One code among the capitals is no letter. It becomes "?", which is then refused.
    words = unicodedata.name(letter, "?").split()
    name = words[-1].replace("LAMDA", "LAMBDA")
    return name.lower() if "SMALL" in words else name.title()


def parameter_name(written: str, names: Collection[str] = ()) -> str:
    r"""The one of `names` that `written` spells, or if there is none, its plainest spelling.

    >>> [parameter_name(written) for written in (r"\beta_{1}", "β₁", "β1", "beta1")]
    ['beta1', 'beta1', 'beta1', 'beta1']
    >>> parameter_name("β₁", ["alpha", "beta_1"])
    'beta_1'
    """
    if written in names or not isinstance(written, str):  # The caller refuses what is no text.
        return written
    plainest = _plainest(written)
    return next((name for name in names if _plainest(name) == plainest), plainest)


def by_parameter_name(values: Mapping[str, Value], names: Collection[str]) -> dict[str, Value]:
    """The same mapping, with each key that spells one of `names` replaced by that name.

    >>> by_parameter_name({"λ": 2, "other": 3}, ["lambda"])
    {'lambda': 2, 'other': 3}
    """
    spellings: dict[str, str] = {}
    for written in values:
        name = parameter_name(written, names)
        if name not in names:
            name = written  # so that the caller's error quotes what the user wrote
        if name in spellings:
            raise InputError(f"{name} is given twice, as {spellings[name]} and as {written}")
        spellings[name] = written
    return {name: values[written] for name, written in spellings.items()}


def _plainest(written: str) -> str:
    text = _MARKUP.sub("", unicodedata.normalize("NFKC", written))
    text = GREEK_LETTER.sub(lambda letter: spelt_out(letter[0]), text)
    return _UNDERSCORE_BEFORE_DIGIT.sub("", text)
