"""Splitting a table quickly, however long it is.

Units, remarks and summaries lie near the two ends of a table, so those margins are split line by
line. The middle goes to pandas, which is many times faster. At any sign that the middle is not
regular, the whole table is split line by line after all, so both ways give the same values.
"""

import io
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssrel.core.io.errors import InputError
from ssrel.core.types import Indices
from ssrel.readers.cells.numerals import evident_decimal_mark, is_number
from ssrel.readers.cells.table import BLANK, PARSED, CellGrid, Texts
from ssrel.readers.formats.splitting import Delimiter, first_row, split_lines
from ssrel.readers.formats.text_files import MOST_CELLS, check_size

MARGIN = 1000  # lines at each end: more than any summary has, and still quick to split

# With up to one distinct value in ten rows, a column is cheaper as text, and may name groups.
ROWS_PER_REPEATED_VALUE = 10
_LONGEST_LINE = 10_000  # characters; spares splitting the whole middle to see its first line

# Before 3.1, pandas misses the last digit of some numbers by default, which would break ties.
_PANDAS_VERSION = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS_VERSION < (3, 1) else {}


class SplitTable(NamedTuple):
    """A table's cells from its header down, and how many cells each row had."""

    cells: CellGrid
    lengths: Indices


class _ParsedMiddle(NamedTuple):
    frame: pd.DataFrame
    lengths: Indices


def split_table(
    text: str, delimiter: Delimiter, header_number: int, decimal: str | None
) -> SplitTable:
    """The cells of `text`. Its first line is the header, and row `header_number` of its file."""
    if table := _split_long_table(text, delimiter, header_number, decimal):
        return table
    cells, lengths = split_lines(text.split("\n"), delimiter, header_number)
    return SplitTable(CellGrid.from_texts(cells), lengths)


def _split_long_table(
    text: str, delimiter: Delimiter, header_number: int, decimal: str | None
) -> SplitTable | None:
    """The cells by way of pandas, or None if the table is short or irregular."""
    *head, rest = text.split("\n", MARGIN)
    middle, *tail = rest.rsplit("\n", MARGIN)
    if len(tail) < MARGIN or _has_open_quote("".join(head)):
        return None
    try:
        margins, lengths = split_lines([*head, *tail], delimiter, header_number)
        typical_rows = margins[MARGIN // 2 : MARGIN]  # well below any rows of units
        parsed = _parse_middle(middle, typical_rows, delimiter, decimal)
    except InputError:
        return None  # splitting every line gives the message its true row
    if parsed is None:
        return None
    return SplitTable(_splice(margins, parsed.frame), np.insert(lengths, MARGIN, parsed.lengths))


def _has_open_quote(text: str) -> bool:
    return text.count('"') % 2 == 1


def _row_lengths(raw: bytes, separator: str) -> Indices:
    """The number of cells in each line, counted without splitting the text."""
    characters = np.frombuffer(raw, np.uint8)
    cell_ends = characters[(characters == ord("\n")) | (characters == ord(separator))]
    line_ends = np.flatnonzero(cell_ends == ord("\n"))
    return np.diff(line_ends, prepend=-1, append=len(cell_ends))


def _holds_measurements(cells: Texts) -> bool:
    """Whether a column is worth parsing as numbers: it has nothing else, and many distinct ones."""
    is_varied = len(set(cells)) > len(cells) / ROWS_PER_REPEATED_VALUE
    return is_varied and all(is_number(cell) for cell in cells if cell)


def _parse_middle(
    middle: str, typical_rows: Texts, delimiter: Delimiter, decimal: str | None
) -> _ParsedMiddle | None:
    """The middle through pandas, or None unless it goes on like the `typical_rows`."""
    raw = middle.encode()
    width = typical_rows.shape[1]
    by_spaces = not isinstance(delimiter, str)
    separator = delimiter if isinstance(delimiter, str) else " "
    lengths = _row_lengths(raw, separator)
    if by_spaces:  # pandas refuses a long row, but takes the spare cells of the first for an index
        lengths[:] = max(width, len(first_row(middle[:_LONGEST_LINE].split("\n"), delimiter)))
    check_size(len(lengths) * width, MOST_CELLS, "cells")
    if _has_open_quote(middle) or lengths.max() > width:
        return None

    numeric = [j for j in range(width) if _holds_measurements(typical_rows[:, j])]
    numerals = [cell for cell in typical_rows[:, numeric].ravel() if cell]
    mark = decimal or evident_decimal_mark(numerals, separator)
    mark_in_doubt = not mark and ("." in middle or "," in middle)
    if mark_in_doubt or mark == separator:
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(raw),
            sep=r"\s+" if by_spaces else separator,
            names=range(width),
            dtype={j: float if j in numeric else object for j in range(width)},
            decimal=mark or ".",
            keep_default_na=False,
            na_values={j: ["", "NA", "NaN", "nan"] for j in numeric},
            skipinitialspace=True,
            skip_blank_lines=False,
            **_EXACT_FLOATS,
        )
    except ValueError:
        return None
    if len(frame) != len(lengths) or any(np.isinf(frame[j]).any() for j in numeric):
        return None
    # Among spaces, only position shows which cell is blank.
    if by_spaces and (frame.isna() | (frame == "")).any(axis=None):
        return None
    return _ParsedMiddle(frame, lengths)


def _splice(margins: Texts, middle: pd.DataFrame) -> CellGrid:
    """The cells of a table whose `middle` belongs after the first MARGIN rows of `margins`."""
    # The margins and the distinct texts of the middle's columns get their codes together.
    label_indices = {}
    all_texts = [margins.ravel()]
    for j in middle:
        if middle[j].dtype != float:
            label_indices[j], labels = pd.factorize(middle[j])
            all_texts.append(np.array([label.strip() for label in labels], object))
    coded = CellGrid.from_texts(np.concatenate(all_texts))
    margin_codes, *label_codes = np.split(coded.codes, np.cumsum(list(map(len, all_texts)))[:-1])

    # Column by column in memory, as that is how the cells are written here and read later.
    shape = len(margins) + len(middle), margins.shape[1]
    codes = np.zeros(shape, np.int32, order="F")
    numbers = np.full(shape, np.nan, order="F")
    inside = slice(MARGIN, MARGIN + len(middle))
    margin_codes = margin_codes.reshape(margins.shape)
    codes[: inside.start] = margin_codes[:MARGIN]
    codes[inside.stop :] = margin_codes[MARGIN:]
    for (j, indices), lookup in zip(label_indices.items(), label_codes, strict=True):
        # pandas gives a missing cell the index -1, which finds the BLANK at the end.
        codes[inside, j] = np.append(lookup, BLANK)[indices]
    for j in set(middle) - set(label_indices):
        numbers[inside, j] = middle[j]
        codes[inside, j] = np.where(middle[j].isna(), BLANK, PARSED)
    return CellGrid(codes, coded.texts, numbers)
