"""What the words of a printed table mean, for one study.

A label is any text that speaks of a number: a heading above it, an entry in its row, or a title.
Every word of a label must be known, since one that is not may be what sets the number apart.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from ssrel.audit.own_table import usual_words
from ssrel.core.io.errors import InputError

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


_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:e-?\d+)?(?![.,]?\s?\d)"  # and not the start of a list
_BRACKETED = r"\((?:[^()]|\([^()]*\))*\)"
# As in "a = 1.5" or "(n, m) = (10, 20)".
_SETTING = re.compile(rf"(\([^()]*\)|[^\W\d]\w*)\s*=\s*({_BRACKETED}|{_NUMBER})")
_LEVEL = re.compile(r"(\d\d(?:[.,]\d+)?) ?%")
# As in "Table 2:" or "Panel A". Such a number says nothing of what stands under it.
_NUMBERING = re.compile(
    r"^\W*(?:table|tab\.|panel|case|set|part|block)\s*\(?(?:[A-Z]?\d[\d.]*[a-z]?|[IVX]+|[A-Z])\b",
    re.IGNORECASE,
)


class Setting(NamedTuple):
    """What a table says of a design, such as the heading "(n, m)" and the entry "(10, 20)"."""

    heading: str
    entry: str


class Meaning(NamedTuple):
    """What labels say of a printed number. Each field lists all that they name of its kind."""

    quantity: tuple[str, ...] = ()
    estimator: tuple[str, ...] = ()
    interval: tuple[str, ...] = ()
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
        for named in (self.quantity, self.estimator, self.interval, self.level):
            if len(named) > 1:
                return f"{named[0]} and {named[1]}"
        return ""


class _Phrase(NamedTuple):
    """What some words name: a field of `Meaning`, and the entry for it."""

    kind: str
    name: str


def _any_of(phrases: Iterable[str]) -> re.Pattern[str]:
    """With the longest first, "mean squared error" is not taken for "mean"."""
    longest_first = sorted(phrases, key=len, reverse=True)
    return re.compile(rf"\b(?:{'|'.join(map(re.escape, longest_first))})\b")


_ANY_METHOD = _any_of(
    [
        *map(words, usual_words.METHODS),
        *(name for names in usual_words.METHODS.values() for name in names),
        *usual_words.METHOD_HINTS,
    ]
)


class Vocabulary:
    """The names that a table of one study may use, in any case and with any punctuation."""

    def __init__(
        self, estimators: Iterable[str], intervals: Iterable[str], design_columns: Iterable[str]
    ) -> None:
        self.estimators = list(estimators)
        self.intervals = list(intervals)
        self._design_columns = list(dict.fromkeys(design_columns))
        self._meanings: dict[tuple[str, ...], Meaning] = {}

        # A later entry replaces an earlier one, so the study's own labels prevail.
        self._phrases = {filler: _Phrase("filler", filler) for filler in usual_words.FILLERS}
        for quantity, other_names in usual_words.QUANTITIES.items():
            self._learn("quantity", quantity, [quantity, *other_names])
        methods = [_Phrase("estimator", label) for label in self.estimators]
        methods += [_Phrase("interval", label) for label in self.intervals]
        for method, other_names in usual_words.METHODS.items():
            names = [words(method), *other_names]
            own = [phrase for phrase in methods if words(phrase.name) in names]
            if len(own) == 1:
                self._learn(own[0].kind, own[0].name, names)
        for kind, label in methods:
            self._learn(kind, label, [words(label)])
        self._phrases.pop("", None)  # from a label that is all punctuation
        self._any_phrase = _any_of(self._phrases)

    def _learn(self, kind: str, name: str, phrases: Iterable[str]) -> None:
        self._phrases.update(dict.fromkeys(phrases, _Phrase(kind, name)))

    def meaning(self, *labels: str) -> Meaning:
        """What these labels say together.

        >>> vocabulary = Vocabulary(estimators=["mle"], intervals=[], design_columns=[])
        >>> meaning = vocabulary.meaning("MLE", "Average bias")
        >>> meaning.estimator, meaning.quantity
        (('mle',), ('bias',))
        >>> vocabulary.meaning("MSE(Bayes)").unknown
        ('bayes',)
        """
        if labels not in self._meanings:
            self._meanings[labels] = self._read(labels)
        return self._meanings[labels]

    def _read(self, labels: Iterable[str]) -> Meaning:
        found: list[_Phrase] = []
        settings: list[Setting] = []
        levels: list[float] = []
        texts = []
        for label in labels:
            if label in self.estimators:
                found.append(_Phrase("estimator", label))
                texts.append(words(label))  # it may also be the start of a longer label
                continue
            if words(label) not in self._phrases:
                label = _NUMBERING.sub("", label)
                for match in _SETTING.finditer(label):
                    if self.design_columns(match[1]):
                        settings.append(Setting(*match.groups()))
                        label = label.replace(match[0], " ")
                levels += [float(text.replace(",", ".")) / 100 for text in _LEVEL.findall(label)]
                label = _LEVEL.sub(" ", label)
            texts.append(words(label))

        text = " ".join(filter(None, texts))
        phrases = self._any_phrase.findall(text)
        # An exact label settles which is meant, where labels differ only in case or punctuation.
        exact = {words(phrase.name): phrase for phrase in found}
        found = [exact.get(phrase, self._phrases[phrase]) for phrase in phrases]
        found += [phrase for spelling, phrase in exact.items() if not spelling]

        def named(kind: str) -> tuple[str, ...]:
            return tuple(dict.fromkeys(phrase.name for phrase in found if phrase.kind == kind))

        # Every quantity is a mean, so "average bias" is a bias.
        quantities = tuple(name for name in named("quantity") if name != "mean")
        return Meaning(
            quantity=quantities or named("quantity"),
            estimator=named("estimator"),
            interval=named("interval"),
            level=tuple(dict.fromkeys(levels)),
            settings=tuple(settings),
            unknown=tuple(self._any_phrase.sub(" ", text).split()),
        )

    def without_quantity(self, label: str) -> str:
        """The rest of a label: "MLE" of "MLE bias"."""

        def kept(phrase: re.Match[str]) -> str:
            known = self._phrases.get(words(phrase[0]))
            return "" if known and known.kind == "quantity" else phrase[0]

        in_any_case = re.compile(self._any_phrase.pattern, re.IGNORECASE)
        return in_any_case.sub(kept, label.replace("_", " ")).strip()

    def foreign_methods(self, *labels: str) -> list[str]:
        """The words of these labels that show a method which the study does not have."""
        return _ANY_METHOD.findall(" ".join(self.meaning(*labels).unknown))

    def is_heading(self, text: str) -> bool:
        """Whether a cell could be a heading that is known in full."""
        if self.describes_rows(text) or words(text) == "printed":
            return True
        meaning = self.meaning(text)
        return meaning.names_result and not meaning.unknown

    def describes_rows(self, heading: str) -> bool:
        """Whether it is the heading of a column that gives designs or labels."""
        names_labels = words(heading) in usual_words.LABEL_HEADINGS
        return names_labels or bool(self.design_columns(heading))

    def design_columns(self, heading: str) -> list[str]:
        """The design columns under a heading: one, several as in `(n, m)`, or none.

        The settings of a sampling scheme, such as its `failures`, count as design columns.
        """
        names = [self._design_column(part.strip(" ()")) for part in re.split("[,;]", heading)]
        return names if all(names) else []

    def _design_column(self, text: str) -> str:
        """The design column that `text` names, or ""."""
        if text in self._design_columns:
            return text
        if text == "R" or text in self.estimators:
            return ""
        letters = words(text).replace(" ", "")
        alike = [name for name in self._design_columns if words(name).replace(" ", "") == letters]
        if len(alike) > 1:
            raise InputError(f"the heading {text!r} could be any of {', '.join(alike)}")
        if alike:
            return alike[0]
        by_symbol = usual_words.DESIGN_SYMBOLS.get(letters, "")
        if by_symbol in self._design_columns:
            return by_symbol
        return usual_words.SAMPLING_SYMBOLS.get(letters, "")
