"""What the words of a printed table mean, for one study.

A label is any text that speaks of a number: a heading above it, an entry in its row, or a title.
Every word of a label must be known, since one that is not may be what sets the number apart.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ssrel.audit.own_table.labels import usual_words
from ssrel.audit.own_table.labels.bayes_labels import BayesWords, estimators_meant
from ssrel.audit.own_table.labels.meaning import Meaning, Setting, words
from ssrel.core.io.errors import InputError
from ssrel.fitting.bayes import Loss

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:e-?\d+)?(?![.,]?\s?\d)"  # and not the start of a list
_BRACKETED = r"\((?:[^()]|\([^()]*\))*\)"
# As in "a = 1.5" or "(n, m) = (10, 20)".
_SETTING = re.compile(rf"(\([^()]*\)|[^\W\d]\w*)\s*=\s*({_BRACKETED}|{_NUMBER})")
_LEVEL = re.compile(r"(\d\d(?:[.,]\d+)?) ?%")
_BARE_LEVEL = re.compile(r"(?:0?[.,](?=9))?(9[059]|(?<=[.,])9)")  # 90, 95 or 99, perhaps as a share
# As in "Table 2:" or "Panel A". Such a number says nothing of what stands under it.
_NUMBERING = re.compile(
    r"^\W*(?:table|tab\.|panel|case|set|part|block)\s*\(?(?:[A-Z]?\d[\d.]*[a-z]?|[IVX]+|[A-Z])\b"
    r"|^\([a-z]\) ",
    re.IGNORECASE,
)


# Signs that say something, and the words for them. All other punctuation is dropped.
_SIGNS = {
    re.compile(r"\|([^|]+)\|"): r"absolute \1",  # as in |Bias|
    re.compile(r"\bA[. -]+(?=[Bb]ias)"): "A",  # which is not the parameter a
    re.compile("√"): "root ",
    re.compile(r"(?<!\d)(?<!\d )%"): " percent ",
    re.compile(r"((?:bias|mse)[^/]*)/(?=\s*(?:r\b|mse))", re.IGNORECASE): r"\1 over ",
}
_SCHEME_NAMES = {name for names in usual_words.SCHEMES.values() for name in names}


class _Phrase(NamedTuple):
    """What some words name: a field of `Meaning`, and the entry for it."""

    kind: str
    name: str


class _Numbers(NamedTuple):
    """The parts of some labels that are not words."""

    settings: list[Setting]
    levels: list[float]
    loss_constants: list[float]


def _as_float(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))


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
        self,
        estimators: Iterable[str],
        intervals: Iterable[str] = (),
        design_columns: Iterable[str] = (),
        parameters: Iterable[str] = (),
        losses: Mapping[str, Loss] | None = None,
    ) -> None:
        """`parameters` are those that are estimated, and `losses` those of the Bayes estimators."""
        self.parameters = list(parameters)
        self._losses = losses or {}
        self.estimators = list(estimators)
        self.intervals = list(intervals)
        self._design_columns = list(dict.fromkeys(design_columns))
        self._meanings: dict[tuple[str, ...], Meaning] = {}

        # A later entry replaces an earlier one, so the study's own labels prevail.
        self._phrases = {filler: _Phrase("filler", filler) for filler in usual_words.FILLERS}
        self._learn_targets()
        for quantity, other_names in usual_words.QUANTITIES.items():
            self._learn("quantity", quantity, [quantity, *other_names])
        self._learn_methods()
        if self._losses:
            self._learn_bayes_words()
        self._phrases.pop("", None)  # from a label that is all punctuation
        self._any_phrase = _any_of(self._phrases)

    def _learn_targets(self) -> None:
        for name in self.parameters:
            spaced = re.sub(r"(?<=[a-z])(?=\d)", " ", words(name))  # alpha1 may be alpha_1
            self._learn("target", name, [words(name), spaced, words(name).replace(" ", "")])
        self._learn("target", "R", usual_words.RELIABILITY)

    def _learn_methods(self) -> None:
        """A label that is one name of a usual method, such as MPS, brings its other names too."""
        methods = [_Phrase("estimator", label) for label in self.estimators]
        methods += [_Phrase("interval", label) for label in self.intervals]
        for method, other_names in usual_words.METHODS.items():
            names = [words(method), *other_names]
            own = [phrase for phrase in methods if words(phrase.name) in names]
            if len(own) == 1:
                self._learn(own[0].kind, own[0].name, names)
        for kind, label in methods:
            self._learn(kind, label, [words(label)])

    def _learn_bayes_words(self) -> None:
        """The word "Bayes" may stand over any Bayes estimator, even if one has it as its label."""
        others = [words(label) for label in self.estimators if label not in self._losses]
        self._learn("bayes", "", [name for name in usual_words.BAYES if name not in others])
        labels = [words(label) for label in self.estimators]
        for loss, names in usual_words.LOSSES.items():
            self._learn("loss", loss, [name for name in names if name not in labels])

    def _learn(self, kind: str, name: str, phrases: Iterable[str]) -> None:
        self._phrases.update(dict.fromkeys(phrases, _Phrase(kind, name)))

    def meaning(self, *labels: str) -> Meaning:
        """What these labels say together.

        >>> vocabulary = Vocabulary(estimators=["mle"])
        >>> meaning = vocabulary.meaning("MLE", "Average bias")
        >>> meaning.estimator, meaning.quantity
        (('mle',), ('bias',))
        >>> vocabulary.meaning("MSE(Bayes)").unknown
        ('bayes',)
        """
        if labels not in self._meanings:
            self._meanings[labels] = self._read(labels)
        return self._meanings[labels]

    def _take_apart(self, label: str, numbers: _Numbers) -> str:
        """The words of a label, after its settings and levels have been added to `numbers`."""
        if words(label) in _SCHEME_NAMES and words(label) not in self._phrases:
            numbers.settings.append(Setting("scheme", label))
            return ""
        if label not in self.estimators:
            for sign, in_words in _SIGNS.items():
                label = sign.sub(in_words, label)
        if words(label) in self._phrases:
            return words(label)
        if level := _BARE_LEVEL.fullmatch(label):
            label = f"{level[1]:0<2}%"
        label = _NUMBERING.sub("", label)
        for match in _SETTING.finditer(label):
            name, value = match.groups()
            if self.design_columns(name):
                numbers.settings.append(Setting(name, value))
            elif self._losses and len(name) == 1 and not value.startswith("("):
                numbers.loss_constants.append(_as_float(value))
            else:
                continue
            label = label.replace(match[0], " ")
        numbers.levels.extend(_as_float(text) / 100 for text in _LEVEL.findall(label))
        return words(_LEVEL.sub(" ", label))

    def _phrase(self, spelling: str, labels: Sequence[str]) -> _Phrase:
        """A label that is exactly the study's settles what case or punctuation would leave open."""
        for label in labels:
            if words(label) == spelling:
                if label in self.estimators and spelling not in usual_words.BAYES:
                    return _Phrase("estimator", label)
                if label in self.parameters and self._phrases[spelling].kind == "target":
                    return _Phrase("target", label)
        return self._phrases[spelling]

    def _read(self, labels: Sequence[str]) -> Meaning:
        numbers = _Numbers(settings=[], levels=[], loss_constants=[])
        text = " ".join(filter(None, (self._take_apart(label, numbers) for label in labels)))
        spellings = self._any_phrase.findall(text)
        found = [self._phrase(spelling, labels) for spelling in spellings]
        unknown = self._any_phrase.sub(" ", text).split()

        def named(kind: str) -> tuple[str, ...]:
            return tuple(dict.fromkeys(phrase.name for phrase in found if phrase.kind == kind))

        estimators = named("estimator")
        bayes_words = BayesWords(bool(named("bayes")), named("loss"), numbers.loss_constants)
        if any(bayes_words):
            meant = estimators_meant(estimators, bayes_words, self._losses)
            if len(meant) == 1 or (meant and estimators):
                estimators = tuple(meant)
            elif not meant or not named("interval"):  # an interval is the same under any loss
                unknown += [*bayes_words.losses, *(f"{c:g}" for c in bayes_words.constants)]
                unknown += ["bayes"] * bayes_words.says_bayes

        # Every quantity is a mean, so "average bias" is a bias.
        quantities = tuple(name for name in named("quantity") if name != "mean")
        if quantities == ("coverage",):
            unknown = [word for word in unknown if word != "percent"]
        return Meaning(
            quantity=quantities or named("quantity"),
            estimator=estimators,
            interval=named("interval"),
            target=named("target"),
            level=tuple(dict.fromkeys(numbers.levels)),
            settings=tuple(numbers.settings),
            unknown=tuple(unknown),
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

        The settings of a sampling scheme, such as its `failures`, count as design columns. So
        does R, which is the true reliability or the removals of a progressive scheme.
        """
        names = [self._design_column(part.strip(" ()")) for part in re.split("[,;]", heading)]
        return names if all(names) else []

    def _design_column(self, text: str) -> str:
        """The design column that `text` names, or ""."""
        if text in self._design_columns or text == "R":
            return text
        if text in self.estimators:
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
