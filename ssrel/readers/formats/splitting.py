"""From lines of text to a rectangle of cells, whatever parts them."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Indices
from ssrel.readers.cells.header import Row
from ssrel.readers.cells.table import Texts
from ssrel.readers.formats.aligned import aligned_cells, split_aligned
from ssrel.readers.formats.delimited import first_delimited_row, split_delimited
from ssrel.readers.formats.text_files import MOST_CELLS, check_size

# The character between the cells or, where spaces part them, the pattern of one cell.
Delimiter = str | re.Pattern[str]


class SplitLines(NamedTuple):
    """Lines as a rectangle of trimmed cells."""

    cells: Texts  # short rows are padded with blanks
    lengths: Indices  # how many cells each row had before that


def first_row(lines: Sequence[str], delimiter: Delimiter) -> Row:
    """The cells of the first line. A quoted heading may run on into the next."""
    if isinstance(delimiter, str):
        return first_delimited_row(lines, delimiter)
    return aligned_cells(lines[0], delimiter)


def split_lines(lines: Sequence[str], delimiter: Delimiter, header_number: int) -> SplitLines:
    """The cells of `lines`. The first is the header, which is row `header_number` of its file."""
    if isinstance(delimiter, str):
        rows = split_delimited(lines, delimiter, header_number)
    else:
        rows = split_aligned(lines, delimiter, header_number)
    lengths = np.fromiter(map(len, rows), np.intp, len(rows))
    width = int(lengths.max())
    check_size(width * len(rows), MOST_CELLS, "cells")
    for index in np.flatnonzero(lengths < width).tolist():
        rows[index] += ("",) * (width - len(rows[index]))
    if not isinstance(delimiter, str):
        lengths[:] = width  # position places each cell, so none can slide
    cells = np.fromiter(map(str.strip, chain.from_iterable(rows)), object)
    return SplitLines(cells.reshape(-1, width), lengths)
