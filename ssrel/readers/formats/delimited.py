"""Lines whose cells are parted by one character, as in CSV."""

import csv
import re
from collections.abc import Iterator, Sequence

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Row
from ssrel.readers.cells.numerals import has_number
from ssrel.readers.formats.text_files import MOST_CELLS, check_size


def _with_line_ends(lines: Sequence[str]) -> Iterator[str]:
    """The csv module needs them, to keep a line break within a quoted cell."""
    return (f"{line}\n" for line in lines)


def first_delimited_row(lines: Sequence[str], delimiter: str) -> Row:
    """The cells of the first line, or none if it is faulty. A quoted cell may run on."""
    reader = csv.reader(_with_line_ends(lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return tuple(next(reader))
    except csv.Error:
        return ()


def split_delimited(lines: Sequence[str], delimiter: str, header_number: int) -> list[Row]:
    """A row for each line. The first is the header, which is row `header_number` of its file."""
    check_size("".join(lines).count(delimiter) + len(lines), MOST_CELLS, "cells")
    reader = csv.reader(_with_line_ends(lines), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    try:
        for row in reader:
            rows.append(tuple(row))
            if reader.line_num > len(rows):  # a quoted cell has run on into further lines
                if _swallows_values(row, delimiter):
                    row_number = header_number + len(rows) - 1
                    raise InputError(f"row {row_number} has a quote that is not closed")
                # Empty rows stand in for those lines, so that later rows keep their numbers.
                rows += [()] * (reader.line_num - len(rows))
    except csv.Error:
        row_number = header_number + len(rows)
        raise InputError(f"row {row_number} has an unclosed quote or a huge cell") from None
    return rows


def _swallows_values(row: Sequence[str], delimiter: str) -> bool:
    """Whether a cell of several lines has taken in rows of data, through a stray quote.

    Its later lines then hold a number between delimiters. The file is refused.
    """
    later_lines = delimiter.join(cell.partition("\n")[2] for cell in row)
    return has_number(re.split(f'[\n"{delimiter}]', later_lines))
