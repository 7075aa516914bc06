"""What the words of a printed table mean: its estimators, quantities and design columns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NoReturn

from ssrel.core.io.errors import InputError, input_error

QUANTITIES = {
    "mean": ("average", "avg", "estimate", "average estimate"),
    "bias": ("average bias",),
    "mse": ("mean squared error", "mean square error"),
    "coverage": ("cp", "coverage probability"),
    "width": ("length", "al", "aw", "average length", "average width", "mean width"),
}
_SYMBOLS = {
    "a": "strength_power",
    "b": "stress_power",
    "c": "upper_power",
    "n": "strength_size",
    "m": "stress_size",
}
_FILLERS = ("r", "rhat", "hat", "of", "ci", "interval")


def words(text: str) -> str:
    """Lower-case words with Greek letters spelt out and the punctuation between them dropped.

    >>> words("MSE(λ₁)")
    'mse lambda1'
    """
    letters = unicodedata.normalize("NFKD", text).casefold()
    spelt = re.sub("[α-ω]", lambda greek: unicodedata.name(greek[0]).split()[-1], letters)
    spelt = re.sub("[\u0300-\u036f]", "", spelt).replace("LAMDA", "LAMBDA")  # accents, as in R̂
    return " ".join(re.findall(r"[^\W_]+", spelt.casefold()))


class Vocabulary:
    """The names that a table of this study may use, in any case and with any punctuation."""

    def __init__(self, names: Mapping[str, Iterable[str]], design_columns: Iterable[str]) -> None:
        """`names` lists the study's labels of each kind: `estimator` and `interval`."""
        self.names = {"quantity": list(QUANTITIES)} | {k: list(v) for k, v in names.items()}
        self.design_columns = list(design_columns)
        self._phrases: dict[str, dict[str, str]] = {filler: {} for filler in _FILLERS}
        for quantity, others in QUANTITIES.items():
            self._phrases |= dict.fromkeys(others, {"quantity": quantity})
        for kind, labels in self.names.items():
            self._phrases |= {words(label): {kind: label} for label in labels if words(label)}
        longest_first = sorted(self._phrases, key=len, reverse=True)
        self._phrase = re.compile(rf"\b(?:{'|'.join(map(re.escape, longest_first))})\b")

    def meaning(self, text: str) -> dict[str, str]:
        """The estimator, interval and quantity that `text` names. Empty if it says more."""
        if text in self.names["estimator"]:
            return {"estimator": text}
        parts = [self._phrases[phrase] for phrase in self._phrase.findall(words(text))]
        meant = {kind: label for part in parts for kind, label in part.items()}
        whole = not self._phrase.sub("", words(text)).strip() and len(meant) == sum(map(len, parts))
        return meant if whole else {}

    def refuse(self, text: str, kind: str, row: object) -> NoReturn:
        """Raise the error for an entry of a column of this kind that has no meaning."""
        choices = [*self.names[kind], *self.names["interval"] * (kind == "estimator")]
        raise input_error(f"row {row}: {kind}", f"one of {', '.join(choices)}", text)

    def _design_column(self, text: str) -> str | None:
        key = words(text).replace(" ", "")
        spelt = [name for name in self.design_columns if words(name).replace(" ", "") == key]
        if text in spelt or len(spelt) == 1:
            return text if text in spelt else spelt[0]
        if spelt:
            raise InputError(f"the heading {text!r} could be any of {', '.join(spelt)}")
        is_symbol = _SYMBOLS.get(key) in self.design_columns and text not in self.names["estimator"]
        return _SYMBOLS[key] if is_symbol else None

    def design(self, heading: str) -> Sequence[str]:
        """The design columns under a heading: one, several as in `(n, m)`, or none."""
        found = [self._design_column(part.strip(" ()")) for part in re.split("[,;]", heading)]
        return [] if None in found else [name for name in found if name]
