"""What each column of a printed table is for, from its headings and its entries.

A long table has its results in one column called `printed`. A wide one has them under headings
such as "MLE" or "MSE(MLE)", and the columns on their left describe the rows.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from ssrel.audit.own_table.labels import usual_words
from ssrel.audit.own_table.labels.meaning import words
from ssrel.audit.own_table.labels.vocabulary import Vocabulary
from ssrel.audit.own_table.layout.sections import Row, Section, is_numeric
from ssrel.core.io.errors import InputError
from ssrel.readers.cells.numerals import is_missing, is_number
from ssrel.readers.heuristics.headerless import counts_up

# A judgement: results are printed to three decimals or more, and a design's values seldom are.
_MANY_DECIMALS = re.compile(r"[.,]\d{3}|\d[eE][-+−]?\d")
_HAT = re.compile("[\u0302âĉ^]|hat")  # which marks an estimate
_FRACTION = re.compile(r"0?[.,]\d+")


class Role(Enum):
    """What the entries of a column are."""

    RESULT = auto()
    DESIGN = auto()  # such as n
    LABEL = auto()  # such as a method or a quantity
    QUALIFIER = auto()  # a label that only some methods have, such as a loss
    LEVEL = auto()  # the confidence level
    TABLE = auto()  # the number of the printed table
    TRUTH = auto()  # the true R
    REMARK = auto()  # such as the number of the row
    UNKNOWN = auto()  # perhaps a setting that the study lacks
    OTHER_RESULT = auto()  # unknown too, but it looks like results or stands among them


class Column(NamedTuple):
    """One column of a section."""

    place: int
    headings: tuple[str, ...]  # from the top down
    role: Role

    @property
    def name(self) -> str:
        """What the output and its notes call it."""
        if self.role in (Role.RESULT, Role.OTHER_RESULT) and self.headings:
            return " ".join(self.headings)
        return self.headings[-1] if self.headings else f"column {self.place + 1}"


def _spanning_heading(header: Sequence[Row], level: int, place: int) -> int | None:
    """The column of the heading that reaches over a blank cell. A span is saved at its left end."""

    def has_heading_below(column: int) -> bool:
        return any(row.cell(column) for row in header[level + 1 :])

    if not has_heading_below(place):
        return None
    for start in range(place - 1, -1, -1):
        if any(row.cell(start + 1) for row in header[:level]):
            return None  # it ends where the span above it ends
        if header[level].cell(start):
            return start if has_heading_below(start) else None
    return None


def _headings(header: Sequence[Row], place: int, vocabulary: Vocabulary) -> tuple[str, ...]:
    """All the headings over one column. A span stops short of a column that contradicts it."""
    own = tuple(row.cell(place) for row in header if row.cell(place))
    headings = []
    for level, row in enumerate(header):
        if row.cell(place):
            headings.append(row.cell(place))
        elif (start := _spanning_heading(header, level, place)) is not None:
            contradicts = vocabulary.meaning(row.cell(start), *own).contradiction
            if not contradicts or vocabulary.meaning(*own).contradiction:
                headings.append(row.cell(start))
    return tuple(headings)


def _check_spans(columns: Sequence[Column]) -> None:
    """Refuse spans that are centred over their columns, since nothing shows where they begin."""
    results = [column.headings for column in columns if column.role is Role.RESULT]
    spanned = [headings for headings in results if len(headings) > 1]
    if spanned and len(results[0]) == 1:
        (first,) = results[0]
        if first != spanned[0][-1] and any(headings[-1] == first for headings in spanned):
            raise InputError(
                f"it is not clear which columns the heading {spanned[0][0]!r} spans; put each "
                "such heading over the first of its columns"
            )


def _check_row_lengths(section: Section) -> None:
    width = max(len(row.cells) for row in section.header)
    for row in section.rows:
        if any(row.cells[width:]):
            raise InputError(
                f"row {row.number} has more cells than the header; give every column a heading, "
                "and put quotes round a cell that holds the separator"
            )


def _entries(section: Section, place: int) -> list[str]:
    return [row.cell(place) for row in section.rows if not is_missing(row.cell(place))]


def _look_like_results(entries: Sequence[str]) -> bool:
    precise = [entry for entry in entries if is_numeric(entry) and _MANY_DECIMALS.search(entry)]
    return len(precise) > len(entries) / 2


def _role_by_heading(
    headings: Sequence[str], entries: Sequence[str], vocabulary: Vocabulary
) -> Role | None:
    """The role of a column that has one of the usual headings for describing rows."""
    heading = headings[-1]
    above = vocabulary.meaning(*headings[:-1])
    if (above.names_result or above.unknown) and _look_like_results(entries):
        return Role.RESULT  # such as R under MLE
    if _HAT.search(heading) and vocabulary.meaning(heading).target:
        return Role.RESULT
    names = vocabulary.design_columns(heading)
    if names == ["R"] and all(map(is_number, entries)):
        return Role.TRUTH
    if names == ["failures"] and all(map(_FRACTION.fullmatch, entries)):
        return Role.TRUTH  # r for R
    if names:
        return Role.DESIGN
    if heading in vocabulary.estimators:
        return None
    for role, usual_headings in (
        (Role.TABLE, ("table",)),
        (Role.LABEL, usual_words.LABEL_HEADINGS),
        (Role.QUALIFIER, usual_words.QUALIFIER_HEADINGS),
        (Role.LEVEL, usual_words.LEVEL_HEADINGS),
        (Role.TRUTH, usual_words.TRUTH_HEADINGS),
    ):
        if words(heading) in usual_headings:
            return role
    return None


def _belies(
    role: Role, heading: str, entries: Sequence[str], is_on_left: bool, vocabulary: Vocabulary
) -> bool:
    """Whether a column's entries or its place show that its heading means something else."""
    if role is Role.DESIGN:  # A time beside the results is the computer's.
        return vocabulary.design_columns(heading) == ["time"] and not is_on_left
    if role is Role.TRUTH:
        return not all(map(is_number, entries))
    if role is Role.QUALIFIER and "prior" in words(heading) and len(set(entries)) == 1:
        return bool(vocabulary.meaning(entries[0]).unknown)  # It may be the study's one prior.
    if role in (Role.LABEL, Role.QUALIFIER):  # as with a prior that is given by its number
        return all(is_numeric(entry) and entry not in vocabulary.estimators for entry in entries)
    return False


def _role(
    headings: Sequence[str], entries: Sequence[str], is_on_left: bool, vocabulary: Vocabulary
) -> Role:
    """`is_on_left` says that no column of results stands before this one."""
    texts = [entry for entry in entries if not is_numeric(entry)]
    role = _role_by_heading(headings, entries, vocabulary) if headings else None
    if role and not _belies(role, headings[-1], entries, is_on_left, vocabulary):
        return role
    if role in (Role.LABEL, Role.QUALIFIER):
        return Role.UNKNOWN

    if is_on_left and len(texts) > len(entries) / 2:
        for text in dict.fromkeys(texts):
            meaning = vocabulary.meaning(text)
            is_target = bool(meaning.target) and not meaning.unknown
            says_something = meaning.names_result or meaning.settings or is_target
            if says_something or vocabulary.foreign_methods(text):
                return Role.LABEL
    if vocabulary.meaning(*headings).names_result or vocabulary.foreign_methods(*headings):
        return Role.RESULT
    is_remark = bool(headings) and words(headings[-1]) in ("", *usual_words.REMARK_HEADINGS)
    if is_remark or (not headings and counts_up(entries)):
        return Role.REMARK
    if _look_like_results(entries):
        # If the rows name the quantities, "n = 10", "95%" or "â" may be all that a heading says.
        meaning = vocabulary.meaning(*headings)
        says_enough = (meaning.settings or meaning.level or meaning.target) and not meaning.unknown
        return Role.RESULT if says_enough else Role.OTHER_RESULT
    if texts and all(vocabulary.meaning(text).estimator for text in texts):
        return Role.REMARK  # such as the best estimator of each row
    if not is_on_left and headings and set(words(headings[-1]).split()) <= {*usual_words.SPREADS}:
        return Role.OTHER_RESULT
    repeats = len(set(entries)) < len(entries)  # as a setting does, and a result hardly ever
    return Role.UNKNOWN if is_on_left or texts or repeats else Role.OTHER_RESULT


def _as_result(column: Column, section: Section, vocabulary: Vocabulary) -> Column:
    """The column as one of results, if its heading is a parameter, R, or a name for a note."""
    is_unknown = column.role in (Role.UNKNOWN, Role.OTHER_RESULT) and bool(column.headings)
    is_target = bool(vocabulary.meaning(*column.headings).target)
    if is_unknown or (is_target and _look_like_results(_entries(section, column.place))):
        return column._replace(role=Role.RESULT)
    return column


def _is_printed(column: Column) -> bool:
    return bool(column.headings) and words(column.headings[-1]) == "printed"


def _as_long_table(columns: Sequence[Column]) -> list[Column]:
    """Only the column `printed` holds results. Its heading says nothing more of them."""
    long = []
    for column in columns:
        if _is_printed(column):
            long.append(column._replace(role=Role.RESULT))
        elif column.role in (Role.RESULT, Role.OTHER_RESULT):
            long.append(column._replace(role=Role.REMARK))
        else:
            long.append(column)
    return long


def is_long(columns: Sequence[Column]) -> bool:
    """Whether the table has one result a row, in a column called `printed`."""
    return any(map(_is_printed, columns))


def find_columns(section: Section, vocabulary: Vocabulary) -> list[Column]:
    """Each column that has a heading or an entry."""
    _check_row_lengths(section)
    columns: list[Column] = []
    is_on_left = True
    for place in range(max(len(row.cells) for row in section.header)):
        headings = _headings(section.header, place, vocabulary)
        entries = _entries(section, place)
        if headings or entries:
            column = Column(place, headings, _role(headings, entries, is_on_left, vocabulary))
            columns.append(column)
            is_on_left &= column.role is not Role.RESULT and not _is_printed(column)
    if is_long(columns):
        return _as_long_table(columns)
    if is_on_left:  # so no heading names a method or a quantity
        return [_as_result(column, section, vocabulary) for column in columns]
    _check_spans(columns)
    return columns
