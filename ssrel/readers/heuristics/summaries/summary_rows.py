"""Rows that sum up other rows, such as a mean and an SD at the foot of a table.

A row is skipped only on evidence that chance cannot give. That is a label which no specimen would
have, such as Mean, or a formula over its column. Or it is a block of rows that each agree with a
statistic of the others, more closely than specimens would in ten million files. On less evidence
the rows are kept, with a warning.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssrel.core.io.errors import InputError
from ssrel.core.types import Array, Flags, Indices
from ssrel.readers.cells.numerals import is_number
from ssrel.readers.cells.table import Stake, Table, listing
from ssrel.readers.cells.values import lacks_value, rough_numbers
from ssrel.readers.formats.xlsx import is_column_formula
from ssrel.readers.heuristics.summaries.agreement import (
    LEAST_VALUES,
    MEAN_AND_SUM,
    chances_of_agreement,
    may_hold_mean_or_sum,
)
from ssrel.readers.heuristics.summaries.row_labels import Naming, has_odd_label, naming_of_rows
from ssrel.readers.heuristics.summaries.statistic_names import (
    MOST_STATISTICS,
    names_limit,
    names_statistic,
)

# The chance that specimens would look as a block does, below which it is skipped or warned of.
SKIP_BELOW = 1e-7
WARN_BELOW = 2e-3
# The chances of the signs that count beside the agreement of the numbers.
CHANCE_OF_ODD_LABELS = 1e-3  # that the last specimens, and no others, are not numbered
CHANCE_OF_NAME = 1e-4  # that one of them is labelled Max or Average
CHANCE_OF_GAP = 0.01  # that a table's only blank row falls just before them
# An unlabelled row beside a mean has about this many statistics that it could match by luck.
CHOICE_OF_STATISTICS = 4

ROWS_EXAMINED = 3 * MOST_STATISTICS  # the block, and twice as many to show the usual labels
# An unlabelled summary is not looked for in so long a table: it would be slow, and matter little.
TOO_LONG_FOR_UNLABELLED = 10_000


class _SummaryBlock(NamedTuple):
    """How many rows at one end may be a summary, and the chance that specimens look so."""

    size: int
    chance: float


def find_summary_rows(
    table: Table, rows: Indices, columns: list[int], group: int | None
) -> Indices:
    """Those of the `rows`, at either end, that sum up the values in `columns`. A note names them.

    Rows at the foot that are only perhaps a summary are kept, with a warning.
    """
    label_columns = _label_columns(columns, group)
    naming = naming_of_rows(table, label_columns)
    kept = rows
    # The top is examined as the foot of the reversed rows.
    for is_foot in (True, False):
        end = whole = _TableEnd(table, kept, naming[kept], columns, label_columns)
        while (block := end.likeliest_block(beside_summary=end is not whole)).chance < SKIP_BELOW:
            kept = kept[: -block.size]
            end = _TableEnd(table, kept, naming[kept], columns, label_columns)
        if end is not whole and whole.disagrees(len(whole.rows) - len(kept)):
            _warn_of_stale_summary(table, whole.rows[len(kept)])
        if is_foot and block.chance < WARN_BELOW and _are_one_group(table, rows, group):
            table.warn(
                Stake.ROWS,
                f"row {listing(table.row_numbers[kept[-block.size :]])} is read as data, but "
                "equals a statistic of the rows above, such as their mean; if it is a summary, "
                "remove it",
            )
        kept = kept[::-1]
    summary = rows[(rows < kept[0]) | (rows > kept[-1])]
    table.note_skipped(summary, "a summary")
    return summary


def _warn_of_stale_summary(table: Table, row: int) -> None:
    table.warn(
        Stake.ROWS,
        f"row {table.row_numbers[row]} ({table.quote_row(row)}) is skipped as a summary, but does "
        "not agree with the values; check that none is missing, and if it is a specimen, rename it",
    )


def check_stray_summaries(
    table: Table, rows: Indices, columns: list[int], group: int | None
) -> None:
    """Refuse a row that is called a summary, but lies among the values or is labelled aside.

    If its label may also be a specimen's, the row is kept, with a warning.
    """
    label_columns = _label_columns(columns, group)
    naming = naming_of_rows(table, label_columns)
    # Beyond the values are remarks, which may say anything. So only the last row's count.
    beyond = [j for j in range(max(columns) + 1, table.width) if j != group]
    beyond = [j for j in beyond if names_statistic(table.row(-1)[j])]
    if naming_of_rows(table, beyond)[-1] == Naming.CERTAIN:
        naming[-1] = Naming.CERTAIN
    if len(strays := rows[naming[rows] == Naming.CERTAIN]):
        raise InputError(
            f"row {table.row_numbers[strays[0]]} looks like a summary "
            f"({table.quote_row(strays[0])}); remove or rename it"
        )
    doubtful = rows[naming[rows] == Naming.DOUBTFUL]
    # Operators and grades come anywhere, but a summary ends its block.
    if len(doubtful) and _may_end_block(table, doubtful, rows, columns):
        table.warn(
            Stake.ROWS,
            f"row {listing(table.row_numbers[doubtful])} ({table.quote_row(doubtful[0])}) is "
            "read as data; if it is a summary, remove it",
        )


def _may_end_block(table: Table, named: Indices, rows: Indices, columns: list[int]) -> bool:
    """Whether the `named` rows are the last, or the first is the mean or sum of those above it."""
    if np.array_equal(named, rows[-len(named) :]):
        return True
    block = rows[rows <= named[0]]
    numbers = np.column_stack([rough_numbers(table, block, column) for column in columns])
    return may_hold_mean_or_sum(numbers[:-1], numbers[-1:])


def _label_columns(columns: list[int], group: int | None) -> list[int]:
    """The columns in which a row's label may stand: those before its last value."""
    return [j for j in range(max(columns)) if j not in columns and j != group]


def _are_one_group(table: Table, rows: Indices, group: int | None) -> bool:
    return group is None or len(table.levels(group, rows).labels) == 1


class _TableEnd:
    """The last of some rows, to be examined for a summary of the values in `columns`.

    `naming` says which of the rows are labelled as statistics.
    """

    def __init__(
        self,
        table: Table,
        rows: Indices,
        naming: NDArray[np.int8],
        columns: list[int],
        label_columns: list[int],
    ) -> None:
        self.table = table
        self.rows = rows
        self.columns = columns
        self.label_columns = label_columns
        last_rows = [table.row(row) for row in rows[-MOST_STATISTICS:]]
        has_formula = [any(map(is_column_formula, cells[columns])) for cells in last_rows]
        self.is_declared = (naming[-MOST_STATISTICS:] == Naming.CERTAIN) | has_formula
        self.is_named = (naming[-MOST_STATISTICS:] != Naming.NONE) | self.is_declared
        self.is_limit = np.array([any(map(names_limit, row[label_columns])) for row in last_rows])
        # A row that heads a block has blanks for values, or the headings over again.
        no_values = {"", *(name for name in table.header.names if not is_number(name))}
        self.is_heading = np.array([set(cells[columns]) <= no_values for cells in last_rows])

    @cached_property
    def numbers(self) -> Array:
        """The values of all the rows, with NaN for none. They are slow to read, so they wait."""
        columns = []
        for column in self.columns:
            numbers = rough_numbers(self.table, self.rows, column)
            numbers[lacks_value(self.table, self.rows, column)] = np.nan
            columns.append(numbers)
        return np.column_stack(columns)

    def likeliest_block(self, beside_summary: bool) -> _SummaryBlock:
        """The block to skip, or else the one that comes nearest to it.

        Blocks that start with a name are tried first, from the longest. The others are tried from
        the shortest, so that a true summary cannot take the last specimen with it. The rows are
        `beside_summary` if those after them have been skipped as one.
        """
        sizes = range(1, min(MOST_STATISTICS + 1, len(self.rows)))
        named = [size for size in reversed(sizes) if self.is_named[-size]]
        best = _SummaryBlock(0, chance=1.0)
        for size in [*named, *(size for size in sizes if size not in named)]:
            if not (beside_summary or self._is_worth_examining(size)):
                continue
            chance = self._chance(size, beside_summary)
            if chance < best.chance:
                best = _SummaryBlock(size, chance)
            if chance < SKIP_BELOW:
                break
        return best

    def disagrees(self, size: int) -> bool:
        """Whether the last rows could be checked against the others, and none is a statistic."""
        if len(self.rows) >= TOO_LONG_FOR_UNLABELLED:
            return False
        values, block = self.numbers[:-size], self.numbers[-size:]
        has_enough = np.isfinite(values).sum(axis=0) >= LEAST_VALUES
        can_be_checked = np.isfinite(block[:, has_enough]).any()
        return bool(can_be_checked and np.isnan(chances_of_agreement(values, block, True)).all())

    def _is_worth_examining(self, size: int) -> bool:
        """A block with no name needs a mean or a sum, and in a long table an odd label."""
        if self.is_named[-size:].any():
            return True
        if len(self.rows) >= TOO_LONG_FOR_UNLABELLED and not self._has_odd_label(size)[0]:
            return False
        return may_hold_mean_or_sum(self.numbers[:-size], self.numbers[-size:])

    def _chance(self, size: int, beside_summary: bool) -> float:
        """Roughly how likely specimens are to look as the last `size` rows do."""
        is_named, is_declared = self.is_named[-size:], self.is_declared[-size:]
        is_odd = self._has_odd_label(size)
        # These rows need not agree with anything, as a summary may be out of date.
        needs_no_numbers = is_declared | (is_odd & self.is_heading[-size:])
        needs_no_numbers[1:] |= is_declared[0] & is_named[1:]
        needs_no_numbers[1:] |= (is_named[0] | is_odd[0]) & self.is_limit[-size:][1:]
        if needs_no_numbers.all() and (is_declared.any() or beside_summary):
            return 0.0
        labelled = bool((is_odd | is_named | needs_no_numbers).all())
        if not labelled and len(self.rows) >= TOO_LONG_FOR_UNLABELLED:
            return 1.0

        block = self.numbers[-size:]
        by_statistic = chances_of_agreement(self.numbers[:-size], block, labelled)
        chances = np.fmin.reduce(by_statistic, axis=1)  # NaN if a row agrees with no statistic
        if (np.isnan(chances) & ~needs_no_numbers).any():
            return 1.0
        if labelled and is_declared.any():
            return 0.0
        # Any number is near one of so many statistics, so there must be a mean or a sum.
        has_mean_or_sum = not np.isnan(by_statistic[:, MEAN_AND_SUM]).all()
        if not (has_mean_or_sum or is_named.all() or (labelled and beside_summary)):
            return 1.0
        _, distinct_rows = np.unique(block, axis=0, return_index=True)
        if len(distinct_rows) < size and not labelled:
            return 1.0  # ties are a habit of specimens
        chance = float(np.nanprod(chances[distinct_rows]))
        if labelled:
            chance *= CHANCE_OF_NAME ** is_named.sum()
            chance *= CHANCE_OF_ODD_LABELS if is_odd.any() else 1
        else:
            chance *= CHOICE_OF_STATISTICS ** (size - 1)
        if self._follows_only_gap(size):
            chance *= CHANCE_OF_GAP
        return chance

    def _has_odd_label(self, size: int) -> Flags:
        above = self.rows[-ROWS_EXAMINED:-size]
        return has_odd_label(self.table, self.rows[-size:], above, self.label_columns)

    def _follows_only_gap(self, size: int) -> bool:
        """Whether the last rows are set off by the only gap that there is."""
        steps = abs(np.diff(self.table.row_numbers[self.rows]))
        return bool(steps[-size] > 1 and np.count_nonzero(steps > 1) == 1)
