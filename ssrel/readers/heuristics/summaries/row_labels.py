"""What the labels of rows say: that a row is a statistic, or just that it is unlike the others."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ssrel.core.types import Flags, Indices
from ssrel.readers.cells.numerals import has_digit, is_missing
from ssrel.readers.cells.table import BLANK, Codes, Table
from ssrel.readers.heuristics.summaries.statistic_names import (
    LONGEST_INITIALS,
    is_everyday_word,
    names_extra_specimen,
    names_statistic,
)

# A word such as max that is in this many rows, and this share of them, names a kind of test.
LEAST_ROWS_OF_TEST = 3
LEAST_SHARE_OF_TEST = 1 / 4


class Naming(IntEnum):
    """Whether a row is called a statistic."""

    NONE = 0
    DOUBTFUL = 1  # as by Max or μ, or by "average" among grades
    CERTAIN = 2  # as by Mean


def naming_of_rows(table: Table, columns: list[int]) -> NDArray[np.int8]:
    """For each row of the table, the `Naming` that its labels in these columns give it."""
    naming = np.zeros(table.height, np.int8)
    if not columns:
        return naming
    words = np.flatnonzero(table.texts > "9")  # letters sort after digits, so this drops numbers
    names = [code for code in words.tolist() if names_statistic(table.texts[code])]
    rows_of_test = max(LEAST_ROWS_OF_TEST, LEAST_SHARE_OF_TEST * table.height)
    for column in columns if names else ():
        codes = table.codes[:, column]
        others = codes[~np.isin(codes, names)]
        for name in np.intersect1d(codes, names):
            is_named = codes == name
            if is_named.sum() < rows_of_test:
                is_doubtful = _may_be_ordinary_label(table, table.texts[name], others)
                level = Naming.DOUBTFUL if is_doubtful else Naming.CERTAIN
                naming[is_named] = np.maximum(naming[is_named], level)
    return naming


def _may_be_ordinary_label(table: Table, name: str, others: Codes) -> bool:
    """Whether the name of a statistic may label a specimen, among these `others` of its column."""
    if len(name) <= LONGEST_INITIALS and name.isalpha():
        return True
    words = others[~table.satisfy(others, has_digit) & (others != BLANK)]
    return bool(is_everyday_word(name)) and len(set(words)) < len(words)


def has_odd_label(table: Table, rows: Indices, above: Indices, columns: list[int]) -> Flags:
    """Which `rows` have no number in a column where all of the rows `above` have, as x after 12.

    A label with a number in it is never odd: B1 after A10 starts another lot.
    """
    is_odd = np.zeros(len(rows), bool)
    for column in columns:
        labels_above = table.levels(column, above).labels
        are_numbered = all(map(has_digit, labels_above))
        if are_numbered or (column == 0 and all(map(is_missing, labels_above))):
            codes, labels = table.levels(column, rows)
            is_odd |= np.array([_is_odd(label, are_numbered) for label in labels])[codes]
    return is_odd


def _is_odd(label: str, among_numbered: bool) -> bool:
    if has_digit(label) or names_extra_specimen(label):
        return False
    return among_numbered or not is_missing(label)
