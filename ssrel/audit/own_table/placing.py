"""Placing each printed result in the study: its design, target, method and quantity.

A verdict on a result that was misread would be a false accusation. So there are three rules.

1. A result is left out if one of its labels has a word that is not known.
2. Two results are left out if they differ, and nothing known tells them apart.
3. A result is in doubt if an unknown column or a caption may say more of it. `judging` leaves
   such results out unless they fit the study.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ssrel.audit.own_table.design_matching import DesignFinder, Match, restates
from ssrel.audit.own_table.labels import usual_words
from ssrel.audit.own_table.labels.meaning import Meaning, words
from ssrel.audit.own_table.labels.vocabulary import Vocabulary
from ssrel.audit.own_table.layout.columns import Role
from ssrel.audit.own_table.layout.results import PrintedResult
from ssrel.audit.own_table.left_out import LeftOut, NotInStudy
from ssrel.audit.own_table.methods import method_of
from ssrel.audit.own_table.sampling_entries import is_complete
from ssrel.audit.procedures import Method
from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import Design
from ssrel.core.io.errors import InputError
from ssrel.fitting.studies.design import ParameterDesign
from ssrel.readers.cells.table import listing

_ARTICLE = re.compile(r"\b[aA] (?!and\b|for\b|under\b|with\b|when\b)(?=\w\w)")  # no parameter
# The numbers that a caption may have without changing what its results are.
_RUNS_OR_SEED = re.compile(
    r"\d[\d, ]*(?:replications|runs|simulations|iterations|samples)\b|\bseed\W*\d+", re.IGNORECASE
)


class PlacedResult(NamedTuple):
    """A printed result, and what it is in the study."""

    printed: PrintedResult
    table: str
    design: Design  # whose one target is the result's
    target: str  # R, or a parameter
    label: str
    method: Method
    quantity: str
    doubts: tuple[str, ...]  # what else may describe it, as in "the column 'q'"


def _with_target(design: Design, target: str) -> Design:
    """The design that estimates just this, whichever `targets` the study lists."""
    if not isinstance(design, ParameterDesign):
        return design
    if target != "R" and target not in design.free:
        raise NotInStudy(f"the study takes {target} as known, so it has no estimate")
    return replace(design, target_names=() if target == "R" else (target,))


class Placer:
    """Places the results of one table in one study."""

    def __init__(self, jobs: Sequence[Job], vocabulary: Vocabulary, quantity: str | None) -> None:
        self._job = jobs[0]
        self._vocabulary = vocabulary
        self._designs = DesignFinder([job.design for job in jobs], vocabulary)
        self._quantity = quantity
        self._shared: dict[Design, Design] = {}  # so that equal designs find their R only once

    def place_all(self, results: Iterable[PrintedResult], left_out: LeftOut) -> list[PlacedResult]:
        """The results that can be placed. The others are added to `left_out`."""
        placed = []
        for result in results:
            try:
                placed.append(self._place(result))
            except NotInStudy as reason:
                left_out.add(result, str(reason))
        return _without_twins(placed, left_out)

    def _place(self, result: PrintedResult) -> PlacedResult:
        own = self._own_meaning(result)
        caption = self._vocabulary.meaning(*result.captions)
        meaning = self._completed(self._with_method_on_left(own, result), result.captions)
        if not meaning.quantity:
            raise NotInStudy(
                f"nothing says what the column {result.heading!r} holds; add a column called "
                "quantity, name it in the heading, or give --quantity: "
                f"{', '.join(usual_words.QUANTITIES)}"
            )
        label, method = method_of(meaning, self._job)
        match = self._designs.find(
            result.row, result.under(Role.DESIGN), own.settings, caption.settings
        )
        table = " ".join(entry for _, entry in result.under(Role.TABLE))
        doubts = tuple(self._doubts(result, meaning, match))
        target = next(iter(meaning.target), "R")
        design = _with_target(match.design, target)
        design = self._shared.setdefault(design, design)
        quantity = meaning.quantity[0]
        return PlacedResult(result, table, design, target, label, method, quantity, doubts)

    def _own_meaning(self, result: PrintedResult) -> Meaning:
        """What a result's own labels say. They must be known, and must agree."""
        vocabulary = self._vocabulary
        meaning = vocabulary.meaning(*result.labels)
        if meaning.unknown:
            unknown = [
                label
                for label in result.labels
                if set(vocabulary.meaning(label).unknown) & set(meaning.unknown)
            ]
            raise NotInStudy(self._unknown_reason(unknown or result.labels, meaning.unknown))
        if meaning.contradiction:
            raise NotInStudy(f"a result is said to be both {meaning.contradiction}")
        if self._quantity is None:
            return meaning
        if meaning.quantity:
            raise InputError("the table names its quantities itself, so leave out --quantity")
        return meaning._replace(quantity=(self._quantity,))

    def _unknown_reason(self, labels: Sequence[str], unknown_words: Sequence[str]) -> str:
        # With one word for each reason, "Bayes bias" and "Bayes MSE" share a note.
        spelt = [
            word
            for label in labels
            for word in label.replace("_", " ").split()
            if set(self._vocabulary.meaning(word).unknown) & set(unknown_words)
        ]
        methods = ", ".join(self._vocabulary.estimators + self._vocabulary.intervals)
        return (
            f"{' '.join(spelt or labels)!r} is not known. The study has {methods}. If it is a "
            "method, add it to the study, as in estimators: {MPS: spacings} or intervals: [exact]. "
            "If it is a scale, undo that in the table. The audit recomputes only "
            f"{', '.join(usual_words.QUANTITIES)}"
        )

    def _with_method_on_left(self, own: Meaning, result: PrintedResult) -> Meaning:
        """In "MLE, Bias, MSE, Bayes, Bias, MSE", a column of estimates names the method."""
        if own.names_method:
            return own
        for heading in result.to_the_left:
            beside = self._vocabulary.meaning(heading)
            if self._vocabulary.foreign_methods(heading):
                raise NotInStudy(
                    f"they may belong to the column {heading!r} on their left; if they do not, "
                    "name their method in their headings"
                )
            if beside.names_method:
                is_bare = len(beside.estimator) == 1 and not beside.quantity and not beside.unknown
                return own._replace(estimator=beside.estimator) if is_bare else own
        return own

    def _completed(self, own: Meaning, captions: Sequence[str]) -> Meaning:
        """A caption is prose, so it counts only for what a result's own labels leave unsaid."""
        caption = self._vocabulary.meaning(*captions)
        if not own.level and len(caption.level) == 1:
            own = own._replace(level=caption.level)
        if not own.quantity and len(caption.quantity) == 1 and not caption.unknown:
            own = own._replace(quantity=caption.quantity)
        if not own.target and len(caption.target) == 1 and not caption.unknown:
            own = own._replace(target=caption.target)
        if own.names_method:
            return own
        if foreign := self._vocabulary.foreign_methods(*captions):
            raise NotInStudy(
                f"the title {'; '.join(captions)!r} speaks of {foreign[0]}, which the study "
                "lacks; add it to the study, or name the method in the headings"
            )
        if len(caption.estimator) == 1:
            own = own._replace(estimator=caption.estimator)
        if len(caption.interval) == 1 and set(own.quantity) & {*usual_words.INTERVAL_QUANTITIES}:
            own = own._replace(interval=caption.interval, estimator=())
        return own

    def _doubts(self, result: PrintedResult, meaning: Meaning, match: Match) -> Iterator[str]:
        """The columns and captions that are not understood, and may describe this result."""
        for heading, _ in match.unchecked:
            yield f"the column {heading!r}"
        for heading, entry in result.under(Role.UNKNOWN):
            if not restates(entry, match.design, self._job.replications):
                yield f"the column {heading!r}"
        if not meaning.names_method:
            # In "n, Ridge, Bias, MSE", the first column of results names the method of the rest.
            others = [heading for heading, _ in result.under(Role.OTHER_RESULT)]
            for heading in (*others, *result.to_the_left):
                if (
                    self._vocabulary.meaning(heading).unknown
                    and words(heading) not in usual_words.SPREADS
                ):
                    yield f"the column {heading!r}"
        for caption in result.captions:
            if self._caption_may_matter(caption, meaning, match.design):
                yield f"the title {caption!r}"

    def _caption_may_matter(self, caption: str, meaning: Meaning, design: Design) -> bool:
        unknown = set(self._vocabulary.meaning(_RUNS_OR_SEED.sub("", caption)).unknown)
        if unknown and not meaning.names_method:
            return True
        # Any other word may matter, as in "modified MLE", "R(2, 4)" or "multiplied by 100".
        foreign_methods = self._vocabulary.foreign_methods(caption)
        method_words = {word for method in foreign_methods for word in method.split()}
        judged_below = method_words | set(usual_words.SAMPLING_HINTS)
        if unknown - set(usual_words.PROSE) - judged_below:
            return True
        targets = self._vocabulary.meaning(_ARTICLE.sub("", caption)).target
        if targets and "R" not in targets and not meaning.target:
            return True
        if unknown & set(usual_words.SAMPLING_HINTS) and is_complete(design):
            return True
        # "LINEX" or "HPD" may qualify what the headings call "Bayes", but hardly the MLE.
        estimators = [self._job.estimators[label] for label in meaning.estimator]
        is_plain_mle = estimators == [self._job.design.mle] and not (
            set(meaning.quantity) & set(usual_words.INTERVAL_QUANTITIES)
        )
        named = self._vocabulary.meaning(caption).estimator
        names_another = bool(named and meaning.estimator) and meaning.estimator[0] not in named
        return (bool(foreign_methods) or names_another) and not is_plain_mle


def _twins_reason(twins: Sequence[PlacedResult]) -> str:
    """Why results that would be the same quantity are left out."""
    entries: dict[str, set[str]] = defaultdict(set)
    for twin in twins:
        unread = twin.printed.under(Role.UNKNOWN, Role.REMARK, Role.DESIGN, Role.TRUTH)
        for heading, entry in unread:
            entries[heading].add(entry)
    if differing := [heading for heading in entries if len(entries[heading]) > 1]:
        return (
            f"only the column {listing(differing)} tells these apart, and the study has no such "
            "setting; keep the rows that the study describes, and delete the others"
        )
    places = "columns" if len({twin.printed.row for twin in twins}) == 1 else "rows"
    return (
        f"two {places} would be the same quantity at the same design; name each one's method "
        "as the study does, or number the tables in a column called table"
    )


def _without_twins(placed: Sequence[PlacedResult], left_out: LeftOut) -> list[PlacedResult]:
    """The results that are the only ones for their quantity. One number may be printed twice."""

    def key(result: PlacedResult) -> tuple[str, Design, str, str]:
        return result.table, result.design, result.label, result.quantity

    alike = defaultdict(list)
    for result in placed:
        alike[key(result)].append(result)
    reasons = {
        shared: _twins_reason(twins)
        for shared, twins in alike.items()
        if len({twin.printed.text for twin in twins}) > 1
    }
    for result in placed:
        if key(result) in reasons:
            left_out.add(result.printed, reasons[key(result)])
    return [result for result in placed if key(result) not in reasons]
