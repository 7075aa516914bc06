"""Tables with no header, whose columns are asked for by number."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Header, Row
from ssrel.readers.cells.numerals import are_numbers, has_number, is_missing, is_number
from ssrel.readers.formats.splitting import Delimiter
from ssrel.readers.formats.table_sources import TableSource, TableStart

_RULED_LINE = re.compile(r"[-=_*+:|` ]{3,}")


class _FirstValues(NamedTuple):
    """The first row of values by one delimiter."""

    start: TableStart
    is_split: bool  # the delimiter really parts cells
    is_headed: bool  # the table has a header after all

    def plausibility(self) -> tuple[bool, bool]:
        """Beside any other separator, a comma is a decimal mark."""
        return self.is_split, self.start.delimiter != ","


def is_ruled_line(cells: Iterable[str]) -> bool:
    """Whether a row is a line such as ----- or |---|--:|. It is skipped without a note."""
    return _RULED_LINE.fullmatch("".join(cells)) is not None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 1, 2, 3 and so on, or start from 0."""
    texts = [cell.strip() for cell in cells]
    return any(texts == [str(first + i) for i in range(len(texts))] for first in (0, 1))


def find_numbered_columns(source: TableSource, names: Sequence[str]) -> TableStart | None:
    """The table, if it has no header and the `names` are numbers of its columns."""
    if not all(name[-1].isdigit() for name in names):
        return None
    start = find_headerless_table(source)
    if start is None or not all(start.header.find(name) for name in names):
        return None
    if start.delimiter == "," and not source.decimal and len(set(names)) == 1:
        _refuse_possible_decimal_commas(source, start)
    return start


def _refuse_possible_decimal_commas(source: TableSource, start: TableStart) -> None:
    """Refuse one column of a file whose every line is like 512,5: one number, or two."""
    lines = [",".join(row) for index, row in source.layouts[","].items() if index >= start.index]
    if all(re.fullmatch(r"-?\d+,\d+", line) for line in lines):
        raise InputError(f"{lines[0]!r} may be one value or two; settle it with --decimal")


def find_headerless_table(source: TableSource) -> TableStart | None:
    """The table, if it starts with numbers and has no row of headings above them."""
    candidates = []
    for delimiter in source.layouts:
        if first_values := _find_first_values(source, delimiter):
            candidates.append(first_values)
    if not candidates:
        return None
    best = max(candidates, key=_FirstValues.plausibility)
    return None if best.is_headed else best.start


def _find_first_values(source: TableSource, delimiter: Delimiter) -> _FirstValues | None:
    """The first row of values. A row of the same width just above it is taken for a header."""
    rows = [
        (index, row)
        for index, row in source.layouts[delimiter].items()
        if not row[0].startswith("#") and not is_ruled_line(row)
    ]
    above: Row = ()
    for (index, row), (_, below) in pairwise(rows):
        if _are_rows_of_values(row, below):
            numbers = tuple(str(column + 1) for column in range(len(row)))
            header = Header(numbers, titles=source.titles)
            return _FirstValues(
                TableStart(header, delimiter, index, has_header=False),
                is_split=_parts_cells(delimiter, row, source.decimal),
                is_headed=len(above) == len(row) or _numbers_columns(row),
            )
        above = row
    return None


def _are_rows_of_values(row: Row, below: Row) -> bool:
    """Whether two rows are equally wide and have numbers, with no word standing over a number."""
    if len(row) != len(below) or not has_number(row) or not has_number(below):
        return False
    for cell, number_below in zip(row, are_numbers(below), strict=True):
        is_word = not is_number(cell.strip(" <>")) and not is_missing(cell.strip())
        if is_word and number_below:
            return False
    return True


def _parts_cells(delimiter: Delimiter, row: Row, decimal: str | None) -> bool:
    """Whether a delimiter gives several cells, and is no decimal comma or space after a comma."""
    if len(row) < 2:
        return False
    if isinstance(delimiter, str):
        return not (delimiter == "," and decimal == ",")
    return not any(cell.endswith(",") for cell in row)


def _numbers_columns(row: Row) -> bool:
    """Whether a row is 0, 1, 2, as pandas heads its columns, perhaps after a blank corner."""
    return len(row) > 1 and counts_up(row if row[0] else row[1:])


def header_may_be_values(headings: Row, wanted: Sequence[str]) -> bool:
    """Whether a first row of values, such as 2 1, may have been taken for the header.

    The wanted names could all be numbers of columns, and the headings are all numbers but do not
    count the columns. A warning follows.
    """
    asks_by_number = all(name.isdecimal() and 0 < int(name) <= len(headings) for name in wanted)
    return asks_by_number and all(are_numbers(headings)) and not counts_up(headings)
