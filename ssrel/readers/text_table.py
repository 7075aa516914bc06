"""Reading a printed table as rows of text, so that its numbers keep the digits that it printed.

No row is dropped: a title, or a second row of headings, may say what the numbers are.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Header
from ssrel.readers.cells.numerals import has_digit
from ssrel.readers.cells.table import listing
from ssrel.readers.formats.splitting import Delimiter, split_lines
from ssrel.readers.formats.table_sources import TableSource, TableStart, open_sources
from ssrel.readers.heuristics.row_names import with_full_header

_WORKBOOK_NUMBER = re.compile(r"^(-?\d+)\.(?=[\de+-]+$)")  # up to its decimal point


class _HeaderRow(NamedTuple):
    """A row that may be the header, under one delimiter. The greatest is the likeliest."""

    is_delimited: bool  # a character parts known headings, which is surer than spaces
    fits_rows_below: bool
    known_headings: int
    is_exact: bool  # the cells are not found by their spaces


def read_rows(
    path: str | Path,
    is_heading: Callable[[str], bool],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[list[str]]:
    """Every row of a file as trimmed text, blank rows too, so that the first is row 1.

    The sheet and the delimiter are those under which `is_heading` knows the most cells of a row.
    A workbook's numbers are written with the `decimal` mark.
    """
    sheets = [sheet] if sheet else []
    sources = open_sources(
        [Path(path)], [], decimal=decimal, encoding=encoding, sheets=sheets, keep_zeros=True
    )
    starts = {source: _likeliest_start(source, is_heading) for source in sources}
    tables = {source: start for source, start in starts.items() if start}
    if not tables:
        raise InputError("the file is empty")
    known = [source for source in tables if any(map(is_heading, tables[source].header.names))]
    if len(known) > 1:
        titles = listing(source.sheet for source in known)
        raise InputError(f"the sheets {titles} all have the columns; keep one, or --sheet")
    source = known[0] if known else next(iter(tables))

    if isinstance(source.content, str):
        return _split_text(source, source.content, tables[source], is_heading)
    rows = [list(source.content.row(index)) for index in range(source.content.height)]
    if decimal == ",":
        return [[_WORKBOOK_NUMBER.sub(r"\1,", cell) for cell in row] for row in rows]
    return rows


def _likeliest_start(source: TableSource, is_heading: Callable[[str], bool]) -> TableStart | None:
    """The first of the rows that look most like a header, or None if the source is blank."""
    candidates: dict[_HeaderRow, TableStart] = {}
    for delimiter, layout in source.layouts.items():
        is_exact = isinstance(delimiter, str)
        last_row_of_width = {
            len(row): index for index, row in layout.items() if has_digit("".join(row))
        }
        for index, row in layout.items():
            known = sum(is_heading(cell.strip()) for cell in row)
            widths = [len(row)] if is_exact else [len(row), len(row) + 1]  # R adds a row's name
            fits = known > 0 and any(last_row_of_width.get(width, 0) > index for width in widths)
            rank = _HeaderRow(is_exact and known > 1, fits, known, is_exact)
            candidates.setdefault(rank, TableStart(Header(row), delimiter, index))
    return candidates[max(candidates)] if candidates else None


def _split_text(
    source: TableSource, text: str, start: TableStart, is_heading: Callable[[str], bool]
) -> list[list[str]]:
    known = [name for name in start.header.names if is_heading(name.strip())]
    if known:
        from_header = with_full_header(source, text, start, known).text
    else:
        from_header = text.split("\n", start.index)[-1]
    cells, lengths = split_lines(from_header.split("\n"), start.delimiter, start.index + 1)
    rows = [list(row[:length]) for row, length in zip(cells, lengths, strict=True)]
    return _rows_above(source, text, start.delimiter, start.index) + rows


def _rows_above(
    source: TableSource, text: str, delimiter: Delimiter, count: int
) -> list[list[str]]:
    """The first rows, each split by itself. Spaces do not show which columns a heading spans."""
    if not isinstance(delimiter, str):
        return [[line.strip()] for line in text.split("\n", count)[:count]]
    layout = source.layouts[delimiter]
    return [[cell.strip() for cell in layout.get(index, ())] for index in range(count)]
