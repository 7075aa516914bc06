"""What the words of a printed table mean: its estimators, quantities and design columns."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from ssrel.core.io.errors import InputError, input_error

# Each quantity, and the other names that papers give it.
QUANTITIES = {
    "mean": ("average", "avg", "estimate", "average estimate"),
    "bias": ("average bias",),
    "mse": ("mean squared error", "mean square error"),
    "coverage": ("cp", "coverage probability"),
    "width": ("length", "al", "aw", "average length", "average width", "mean width"),
}
# The letters that papers use for a study's design columns.
_DESIGN_SYMBOLS = {
    "a": "strength_power",
    "b": "stress_power",
    "c": "upper_power",
    "n": "strength_size",
    "m": "stress_size",
}
# Words that add nothing to a heading, as in "MSE of R hat".
_FILLERS = ("r", "rhat", "hat", "of", "ci", "interval")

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


def heading_for(table: pd.DataFrame, name: str) -> str | None:
    """The table's heading that spells `name`, in any case, if it has one."""
    headings = [heading for heading in table if words(heading) == name]
    if len(headings) > 1:
        raise InputError(f"the table has two columns called {name}")
    return headings[0] if headings else None


class Meaning(NamedTuple):
    """What a heading or an entry says of a printed number. What it leaves unsaid is ""."""

    quantity: str = ""
    estimator: str = ""
    interval: str = ""

    def parts(self) -> dict[str, str]:
        """The fields that it does give, by name."""
        return {kind: label for kind, label in self._asdict().items() if label}


UNSAID = Meaning()


class Vocabulary:
    """The names that a table of one study may use, in any case and with any punctuation."""

    def __init__(
        self, estimators: Iterable[str], intervals: Iterable[str], design_columns: Iterable[str]
    ) -> None:
        self.estimators = list(estimators)
        self.intervals = list(intervals)
        self._design_columns = list(dict.fromkeys(design_columns))

        # A later entry replaces an earlier one, so the study's own labels prevail.
        self._phrases = dict.fromkeys(_FILLERS, UNSAID)
        for quantity, other_names in QUANTITIES.items():
            for name in (quantity, *other_names):
                self._phrases[name] = Meaning(quantity=quantity)
        for label in self.estimators:
            self._phrases[words(label)] = Meaning(estimator=label)
        for label in self.intervals:
            self._phrases[words(label)] = Meaning(interval=label)
        self._phrases.pop("", None)  # from a label that is all punctuation

        # With the longest first, "mean squared error" is not taken for "mean".
        longest_first = sorted(self._phrases, key=len, reverse=True)
        self._any_phrase = re.compile(rf"\b(?:{'|'.join(map(re.escape, longest_first))})\b")

    def meaning(self, text: str) -> Meaning:
        """What `text` names. It is `UNSAID` if the text has other words, or two of one kind.

        >>> vocabulary = Vocabulary(estimators=["mle"], intervals=[], design_columns=[])
        >>> vocabulary.meaning("MSE(MLE)")
        Meaning(quantity='mse', estimator='mle', interval='')
        >>> vocabulary.meaning("root MSE") == UNSAID
        True
        """
        if text in self.estimators:
            return Meaning(estimator=text)
        plain_text = words(text)
        other_words = self._any_phrase.sub("", plain_text).strip()
        if other_words:
            return UNSAID
        labels: dict[str, str] = {}
        for phrase in self._any_phrase.findall(plain_text):
            for kind, label in self._phrases[phrase].parts().items():
                if kind in labels:
                    return UNSAID
                labels[kind] = label
        return Meaning(**labels)

    def unknown_entry(self, text: str, kind: str, row: object) -> InputError:
        """The error for an entry that means nothing, in the column called `kind`."""
        choices = {
            "quantity": list(QUANTITIES),
            "estimator": self.estimators + self.intervals,
            "interval": self.intervals,
        }
        return input_error(f"row {row}: {kind}", f"one of {', '.join(choices[kind])}", text)

    def design_columns(self, heading: str) -> list[str]:
        """The design columns under a heading: one, several as in `(n, m)`, or none."""
        names = [self._design_column(part.strip(" ()")) for part in re.split("[,;]", heading)]
        return names if all(names) else []

    def _design_column(self, text: str) -> str:
        """The design column that `text` names, or ""."""
        if text in self._design_columns:
            return text
        letters = words(text).replace(" ", "")
        alike = [name for name in self._design_columns if words(name).replace(" ", "") == letters]
        if len(alike) > 1:
            raise InputError(f"the heading {text!r} could be any of {', '.join(alike)}")
        if alike:
            return alike[0]
        by_symbol = _DESIGN_SYMBOLS.get(letters, "")
        if by_symbol in self._design_columns and text not in self.estimators:
            return by_symbol
        return ""
