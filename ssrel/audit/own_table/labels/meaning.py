"""The words of a label, and the record of what labels say of a printed number."""

import re
import unicodedata
from typing import NamedTuple

_GREEK_LETTER = re.compile("[α-ω]")
_ACCENT = re.compile("[\u0300-\u036f]")  # such as the hat of R̂
_WORD = re.compile(r"[^\W_]+")


def _greek_name(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0]).split()[-1].casefold()
    return "lambda" if name == "lamda" else name  # Unicode spells it without the b


def words(text: str) -> str:
    """Lower-case words with Greek letters spelt out and the punctuation between them dropped.

    >>> words("MSE(λ₁)")
    'mse lambda1'
    """
    letters = unicodedata.normalize("NFKD", text).casefold()
    letters = _ACCENT.sub("", _GREEK_LETTER.sub(_greek_name, letters))
    return " ".join(_WORD.findall(letters))


class Setting(NamedTuple):
    """What a table says of a design, such as the heading "(n, m)" and the entry "(10, 20)"."""

    heading: str
    entry: str


class Meaning(NamedTuple):
    """What labels say of a printed number. Each field lists all that they name of its kind."""

    quantity: tuple[str, ...] = ()
    estimator: tuple[str, ...] = ()
    interval: tuple[str, ...] = ()
    target: tuple[str, ...] = ()  # R, or a parameter
    level: tuple[float, ...] = ()
    settings: tuple[Setting, ...] = ()
    unknown: tuple[str, ...] = ()  # the other words

    @property
    def names_method(self) -> bool:
        return bool(self.estimator or self.interval)

    @property
    def names_result(self) -> bool:
        return bool(self.quantity or self.names_method)

    @property
    def contradiction(self) -> str:
        """Two things of one kind that are both named, as in "bias and mse", or ""."""
        for named in (self.quantity, self.estimator, self.interval, self.target, self.level):
            if len(named) > 1:
                return f"{named[0]} and {named[1]}"
        return ""
