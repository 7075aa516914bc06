"""Text whose first line does not have a heading for each column.

R writes each row's name with no heading above it, numpy.savetxt puts a # before the headings, and
some files have no header. In each case the line is mended or made before the text is split.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ssrel.readers.cells.header import Header, Row
from ssrel.readers.cells.numerals import has_number
from ssrel.readers.formats.splitting import Delimiter, first_row
from ssrel.readers.formats.table_sources import HEADER_WITHIN_ROWS, TableSource, TableStart
from ssrel.readers.heuristics.headerless import counts_up

ROWS_EXAMINED = 20  # enough to show a habit of the program that wrote the file
LEAST_COUNTED_ROWS = 3  # 1 and 2 alone may well be values
_FIRST_LINES_WITHIN = 100_000  # characters; spares copying a long text to see its first lines

# A quoted row number, on a line whose other cells are not all quoted.
_QUOTED_ROW_NUMBER = re.compile(r'"\d+"(?!(?:.".*?")+.?$)')


class HeadedText(NamedTuple):
    """A table's text, whose first line has a heading for each column."""

    header: Header
    text: str


def with_full_header(
    source: TableSource, content: str, start: TableStart, wanted: Sequence[str]
) -> HeadedText:
    """The `content` of a text file from its header down, with that line mended or made."""
    text = content.split("\n", start.index)[-1]
    lines = text[:_FIRST_LINES_WITHIN].split("\n", 3)
    header, delimiter = start.header, start.delimiter
    if not start.has_header:
        return HeadedText(header, f"{_made_header(header.names, delimiter, text)}\n{text}")

    line = lines[0]
    if _has_row_names(source, start, lines, wanted):
        source.notes.append("the first column has no heading and is read as the names of rows")
        header = replace(header, names=("", *header.names), above=())
        line = _with_extra_heading(line, delimiter)
    elif line.startswith("# ") and len(lines) > 1 and not isinstance(delimiter, str):
        # The # is a heading only if the rows have a cell for it.
        if len(first_row(lines[1:], delimiter)) < len(header.names):
            line = f" {line[1:]}"
        header = replace(header, names=first_row([line], delimiter))
    if line != lines[0]:
        text = line + text[len(lines[0]) :]
    return HeadedText(header, text)


def _made_header(names: Row, delimiter: Delimiter, text: str) -> str:
    """A line of headings. Where position may matter, each stands over its first cell."""
    if isinstance(delimiter, str):
        return delimiter.join(names)
    lines = text.split("\n", HEADER_WITHIN_ROWS)[:HEADER_WITHIN_ROWS]
    first_line = lines[0]
    if all(
        len(line.split(" ")) == len(line.split()) == len(names)
        for line in map(str.rstrip, lines)
        if line
    ):
        return " ".join(names)  # single spaces part the cells, and none is blank
    remaining = iter(names)
    return delimiter.sub(lambda cell: next(remaining).rjust(len(cell[0])), first_line.expandtabs())


def _with_extra_heading(line: str, delimiter: Delimiter) -> str:
    """A header with one more heading in front. Among spaces that is #, within any indent."""
    if isinstance(delimiter, str):
        return delimiter + line
    return f"#{line[1:]}" if line.startswith("  ") else f"# {line}"


def _has_row_names(
    source: TableSource, start: TableStart, lines: Sequence[str], wanted: Sequence[str]
) -> bool:
    """Whether each row starts with a name that has no heading. If so, a note says it.

    Each row is then one cell longer than the header, and their first cells all differ. But a
    separator at the end of each row has the same effect, so one more sign is needed. Without one
    the last cell is taken to be spare, with a warning if the first still looks like a name and the
    last heading is not among those wanted.
    """
    width = len(start.header.names)
    layout = source.layouts[start.delimiter]
    rows = [row for index, row in layout.items() if index > start.index][:ROWS_EXAMINED]
    first_cells = [row[0] for row in rows]
    one_longer = all(len(row) == width + 1 for row in rows)
    if len(rows) < 2 or not one_longer or len(set(first_cells)) < len(rows):
        return False
    wanted_columns = {column for name in wanted for column in start.header.find(name)}
    if _quotes_only_row_numbers(lines) or _starts_left_of_header(first_cells[0], lines):
        return True
    if 0 in wanted_columns and _cannot_be_values(first_cells):
        return True
    if _may_be_row_names(first_cells, lines) and width - 1 not in wanted_columns:
        source.warnings.append(
            "each row has one cell more than the header, and its last is taken to be spare; "
            "if its first is the row's name, give that column a heading"
        )
    return False


def _quotes_only_row_numbers(lines: Sequence[str]) -> bool:
    """A sign of row names: R quotes them even if they are numbers, but does not quote values."""
    return all(_QUOTED_ROW_NUMBER.match(line) for line in lines[1:3])


def _starts_left_of_header(first_cell: str, lines: Sequence[str]) -> bool:
    """A sign of row names: the first cell lies within the header's indent, as R prints it."""
    indent = len(lines[0]) - len(lines[0].lstrip(" "))
    return first_cell in lines[1][: max(indent - 1, 0)].split()


def _cannot_be_values(first_cells: Sequence[str]) -> bool:
    """A sign of row names, where values are expected: the cells count the rows, or are words."""
    counts_rows = len(first_cells) >= LEAST_COUNTED_ROWS and counts_up(first_cells)
    return counts_rows or not has_number(first_cells)


def _may_be_row_names(first_cells: list[str], lines: Sequence[str]) -> bool:
    """A weaker sign, worth only a warning: the cells are rising whole numbers, or are quoted."""
    are_whole = all(cell.isdecimal() for cell in first_cells)
    are_rising = are_whole and first_cells == sorted(first_cells, key=float)
    return are_rising or lines[1].startswith('"')
