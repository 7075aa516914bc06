"""Samples that a file gives by their mean, SD and count, and not by their values."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.types import Indices
from ssrel.readers.cells.numerals import has_digit
from ssrel.readers.cells.table import BLANK, Table
from ssrel.readers.cells.values import ColumnPart, read_values
from ssrel.readers.file_sample import StatedStatistics
from ssrel.readers.heuristics.summaries.statistic_names import (
    COUNT_LABEL,
    MEAN_LABEL,
    MOST_STATISTICS,
    SD_LABEL,
    names_statistic,
)
from ssrel.readers.request import SampleRequest


class _Needed(StrEnum):
    """The three statistics that make a sample, as a message names them."""

    MEAN = "mean"
    SD = "standard deviation"
    COUNT = "count of specimens"


_LABELS = {_Needed.MEAN: MEAN_LABEL, _Needed.SD: SD_LABEL, _Needed.COUNT: COUNT_LABEL}
_REMEDIES = {
    _Needed.MEAN: "label them mean, sd and n",
    _Needed.SD: "label them mean, sd and n",
    _Needed.COUNT: "add the number of specimens behind them, labelled n",
}

# The row and column of each statistic that was found.
_Places = dict[_Needed, tuple[int, int]]


def read_stated_statistics(
    table: Table, request: SampleRequest, rows: Indices, column: int
) -> StatedStatistics | None:
    """The mean, SD and count, if these rows give a sample by its statistics.

    A note says so. A sample that has only some of the three is refused.
    """
    places = _find_statistics(table, rows[table.codes[rows, column] != BLANK], column)
    if not places:
        return None
    name = request.name
    if request.flag_columns:
        raise InputError(f"{name!r} is given by statistics, so it can have no flags")
    if request.batch_column:
        raise InputError(f"{name!r} is given by statistics, but --batch needs each specimen")
    if request.count_column:
        places[_Needed.COUNT] = rows[0], table.column(request.count_column)
    parts = []
    for statistic in _Needed:
        if statistic not in places or table.codes[places[statistic]] == BLANK:
            raise InputError(
                f"{name!r} is given by statistics, not by values, and lacks its {statistic}: "
                f"{_REMEDIES[statistic]}"
            )
        row, its_column = places[statistic]
        parts.append(ColumnPart(np.array([row]), its_column))
    table.notes.append(f"{name!r} is given by its mean, standard deviation and count")
    return StatedStatistics(*(cell.numbers.item() for cell in read_values(table, parts)))


def _find_statistics(table: Table, rows: Indices, column: int) -> _Places:
    """The cells that are labelled as the statistics: across one row, or down the `column`."""
    if len(rows) == 1:
        headings = table.header.names
        columns = _label_positions(headings)
        if columns.get(_Needed.MEAN) == column:
            # A lone heading x is no mean, but x beside s is.
            if len(columns) > 1 or names_statistic(headings[column]):
                return {statistic: (rows[0], j) for statistic, j in columns.items()}
            return {}
    if len(rows) <= MOST_STATISTICS:
        cells = [table.row(row) for row in rows]
        for label_column in range(table.width):
            labels = [row_cells[label_column] for row_cells in cells]
            positions = _label_positions(labels)
            if _labels_statistics(labels, list(positions.values())):
                return {statistic: (rows[i], column) for statistic, i in positions.items()}
    return {}


def _label_positions(labels: Sequence[str]) -> dict[_Needed, int]:
    """Where the mean, the SD and the count are, for those that just one of the labels names."""
    positions = {}
    for statistic, pattern in _LABELS.items():
        matches = [i for i, label in enumerate(labels) if pattern.fullmatch(label)]
        if len(matches) == 1:
            positions[statistic] = matches[0]
    return positions


def _labels_statistics(labels: Sequence[str], positions: Sequence[int]) -> bool:
    """Whether a column of labels, with mean, SD or count at these `positions`, lists statistics.

    It has all three, or just two such as μ and σ, or one by a full name. Its other labels are
    statistics too, or percentiles, or else a few words with no digit, as a specimen's would have.
    """
    are_together = len(positions) == len(_Needed) or len(positions) == len(labels) > 1
    if not (are_together or any(names_statistic(labels[i]) for i in positions)):
        return False
    unknown = [
        label
        for i, label in enumerate(labels)
        if i not in positions and not label.endswith("%") and not names_statistic(label)
    ]
    are_few = len(unknown) < len(positions) or len(labels) <= len(_Needed)
    return are_few and all(label and not has_digit(label) for label in unknown)
