"""Rows that sum up other rows, such as a mean and an SD at the foot of a table.

Each block of rows at an end of the table is tried, the longest first. There are three kinds of
evidence: a label such as Mean or a formula over the column; a label that breaks the pattern of
those before it; and numbers that agree with statistics of the other rows.
"""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.types import Array, Flags, Indices
from ssrel.readers.cells.numerals import is_number
from ssrel.readers.cells.table import BLANK, Table, Texts, listing
from ssrel.readers.cells.values import lacks_value, rough_numbers
from ssrel.readers.formats.xlsx import is_column_formula
from ssrel.readers.heuristics.summaries.agreement import MEAN_AND_SUM, chances_of_agreement
from ssrel.readers.heuristics.summaries.statistic_names import MOST_STATISTICS, names_statistic

# How small the chance of agreeing by luck must be. With no labels it must be very small before
# rows are skipped, as a weak specimen that happens to equal the SD must not be lost.
SKIP_LABELLED_BELOW = 0.05
WARN_UNLABELLED_BELOW = 2e-3
SKIP_UNLABELLED_BELOW = 1e-5
CHANCE_OF_GAP = 0.01  # that a table's only blank row falls just before the block

ROWS_EXAMINED = 3 * MOST_STATISTICS  # the block, and twice as many to show the labels' pattern
MOST_PATTERNS_PER_ROW = 1 / 2  # with more, the labels are free text and none of them is odd
# An unlabelled summary is not looked for in so long a table: it would be slow, and matter little.
TOO_LONG_FOR_UNLABELLED = 10_000

# A word such as max that starts this many rows, and this share of them, names a kind of test.
LEAST_ROWS_OF_TEST = 3
LEAST_SHARE_OF_TEST = 1 / 4


class _SummaryBlock(NamedTuple):
    """How many rows at one end are a summary: certainly, or else perhaps."""

    size: int
    is_certain: bool

    @property
    def rows_to_skip(self) -> int:
        return self.size if self.is_certain else 0


def find_summary_rows(
    table: Table, rows: Indices, columns: list[int], group: int | None
) -> Indices:
    """Those of the `rows`, at either end, that sum up the values in `columns`. A note names them.

    Rows at the foot that are only perhaps a summary are kept, with a warning.
    """
    foot = _TableEnd(table, rows, _starts_with_statistic(table, group)[rows], columns, group).find()
    if foot.size and not foot.is_certain and _are_one_group(table, rows, group):
        table.warnings.append(
            f"row {listing(table.row_numbers[rows[-foot.size :]])} is read as data, but equals a "
            "statistic of the rows above, such as their mean; if it is a summary, remove it or "
            "label it Mean"
        )
    end = len(rows) - foot.rows_to_skip
    # The top is examined as the foot of the reversed rows. A name alone is not enough there.
    top = _TableEnd(table, rows[:end][::-1], np.zeros(end, bool), columns, group).find()
    summary = np.concatenate([rows[: top.rows_to_skip], rows[end:]])
    table.note_skipped(summary, "a summary")
    return summary


def refuse_stray_summaries(table: Table, rows: Indices, group: int | None) -> None:
    """Refuse a row that is called a summary, but lies among the values or is labelled aside."""
    strays = rows[_starts_with_statistic(table, group)[rows]].tolist()
    last = table.height - 1
    if last in rows and _last_row_names_statistic(table):
        strays.append(last)
    if strays:
        raise InputError(
            f"row {table.row_numbers[strays[0]]} looks like a summary "
            f"({table.quote_row(strays[0])}); remove or rename it"
        )


def _are_one_group(table: Table, rows: Indices, group: int | None) -> bool:
    return group is None or np.ptp(table.codes[rows, group]) == 0


def _starts_with_statistic(table: Table, group: int | None) -> Flags:
    """Which rows start with a word such as Mean, leaving aside their group.

    Such a row is skipped at the foot of its values, and refused among them.
    """
    words = table.texts[table.texts > "9"]  # letters sort after digits, so this drops the numbers
    if not any(map(names_statistic, words)):
        return np.zeros(table.height, bool)
    codes = table.codes if group is None else np.delete(table.codes, group, axis=1)
    labels = codes[np.arange(table.height), (codes != BLANK).argmax(axis=1)]
    rows_of_test = max(LEAST_ROWS_OF_TEST, LEAST_SHARE_OF_TEST * table.height)
    is_rare = np.bincount(labels)[labels] < rows_of_test
    return table.satisfy(labels, names_statistic) & is_rare


def _last_row_names_statistic(table: Table) -> bool:
    """Whether some cell of the last row names a statistic, in a word that no other row has."""
    return any(
        names_statistic(table.texts[code]) and code not in table.codes[:-1]
        for code in table.codes[-1]
    )


def _label_pattern(labels: Texts) -> tuple[str, ...]:
    """Labels with each number as 0, so that P-11 and P-12 have one pattern."""
    return tuple("0" if is_number(label) else re.sub(r"\d+", "0", label) for label in labels)


class _TableEnd:
    """The last of some rows, to be examined for a summary of the values in `columns`.

    `is_named` says which of the rows start with the name of a statistic.
    """

    def __init__(
        self, table: Table, rows: Indices, is_named: Flags, columns: list[int], group: int | None
    ) -> None:
        self.table = table
        self.rows = rows
        self.columns = columns
        last_rows = [table.row(row) for row in rows[-ROWS_EXAMINED:]]
        label_columns = [j for j in range(max(columns)) if j not in columns and j != group]
        self.patterns = [_label_pattern(cells[label_columns]) for cells in last_rows]
        has_formula = [any(map(is_column_formula, cells[columns])) for cells in last_rows]
        self.is_declared = is_named[-ROWS_EXAMINED:] | np.array(has_formula, bool)
        # A row that heads a block has blanks for values, or the headings over again.
        no_values = {"", *table.header.names}
        self.is_heading = np.array([set(cells[columns]) <= no_values for cells in last_rows], bool)

    @cached_property
    def numbers(self) -> Array:
        """The values of all the rows, with NaN for none. They are slow to read, so they wait."""
        columns = []
        for column in self.columns:
            numbers = rough_numbers(self.table, self.rows, column)
            numbers[lacks_value(self.table, self.rows, column)] = np.nan
            columns.append(numbers)
        return np.column_stack(columns)

    def find(self) -> _SummaryBlock:
        """The longest block that is a summary. Its size is 0 if there is none."""
        for size in range(min(MOST_STATISTICS, len(self.rows) - 1), 0, -1):
            if block := self._examine(size):
                return block
        return _SummaryBlock(0, is_certain=False)

    def _examine(self, size: int) -> _SummaryBlock | None:
        """The last `size` rows, if they are or may be a summary."""
        is_declared = self.is_declared[-size:]
        is_odd = self._has_odd_label(size)
        labelled = bool((is_odd | is_declared).all())
        if labelled and is_declared[0]:
            return _SummaryBlock(size, is_certain=True)
        if not labelled and len(self.rows) >= TOO_LONG_FOR_UNLABELLED:
            return None

        block = self.numbers[-size:]
        by_statistic = chances_of_agreement(self.numbers[:-size], block, labelled)
        chances = np.fmin.reduce(by_statistic, axis=1)  # NaN if a row agrees with no statistic
        is_explained = ~np.isnan(chances) | is_declared | (is_odd & self.is_heading[-size:])
        # Later rows with odd labels may hold statistics that are not known here.
        if not (is_explained[0] and (is_explained | is_odd).all()):
            return None
        _, distinct_rows = np.unique(block, axis=0, return_index=True)
        luck = np.nanprod(chances[distinct_rows])  # a repeated row is no further evidence
        if labelled and (is_declared.any() or luck < SKIP_LABELLED_BELOW):
            return _SummaryBlock(size, is_certain=True)

        # The numbers must now speak for themselves: no row repeats, and one is a mean or a sum.
        has_mean_or_sum = not np.isnan(by_statistic[:, MEAN_AND_SUM]).all()
        if len(distinct_rows) < size or not has_mean_or_sum:
            return None
        if self._follows_only_gap(size):
            luck *= CHANCE_OF_GAP
        if luck < WARN_UNLABELLED_BELOW:
            return _SummaryBlock(size, is_certain=luck < SKIP_UNLABELLED_BELOW)
        return None

    def _has_odd_label(self, size: int) -> Flags:
        """Which of the last rows break the pattern of the labels above, as x after 11 and 12."""
        above = self.patterns[:-size]
        usual = set(above)
        if len(usual) > MOST_PATTERNS_PER_ROW * len(above):
            return np.zeros(size, bool)
        return np.array([pattern not in usual for pattern in self.patterns[-size:]])

    def _follows_only_gap(self, size: int) -> bool:
        """Whether the last rows are set off by the only gap that there is."""
        steps = abs(np.diff(self.table.row_numbers[self.rows]))
        return bool(steps[-size] > 1 and np.count_nonzero(steps > 1) == 1)
