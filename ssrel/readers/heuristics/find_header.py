"""Finding a table in a text file or a sheet: its header is the row that holds the wanted names.

The names also settle the delimiter. Each one that the file contains is tried, and the best is that
under which the names are whole cells with numbers below them.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ssrel.readers.cells.header import Header, Row, normalised
from ssrel.readers.cells.numerals import are_numbers, has_number, is_number
from ssrel.readers.formats.aligned import WORDS
from ssrel.readers.formats.splitting import Delimiter
from ssrel.readers.formats.table_sources import TableSource, TableStart
from ssrel.readers.heuristics.headerless import find_numbered_columns, is_numeric_header


class _HeaderMatch(NamedTuple):
    """A header by one delimiter, and how well the rows below it make a table."""

    start: TableStart
    has_numbers_below: bool = False
    has_same_width: bool = False  # as the first row of numbers

    def plausibility(self) -> tuple[bool, bool, bool]:
        """Spaces rank below other delimiters: they would pass over blank cells between tabs."""
        return self.has_numbers_below, isinstance(self.start.delimiter, str), self.has_same_width


def find_table(source: TableSource, names: Sequence[str]) -> TableStart | None:
    """The table whose header holds `names`. If it has no header, they are its columns' numbers."""
    matches = []
    for delimiter in source.layouts:
        if match := _match_header(source, delimiter, names):
            matches.append(match)
    numbered = find_numbered_columns(source, names)
    if not matches:
        return numbered
    headed = max(matches, key=_HeaderMatch.plausibility).start
    # A row that holds the names 1 and 2 may be a row of values.
    if numbered is None or numbered.index > headed.index:
        return headed
    if numbered.index == headed.index and is_numeric_header(source, headed, names):
        return headed
    return numbered


def _match_header(
    source: TableSource, delimiter: Delimiter, names: Sequence[str]
) -> _HeaderMatch | None:
    """The last row with all of the names before numbers begin, as a title may hold them too.

    The rows above it are skipped without a note.
    """
    start = None
    columns: list[int] = []
    for (_, above), (index, row) in pairwise([(0, ()), *source.layouts[delimiter].items()]):
        if start and has_number(row[j] for j in columns if j < len(row)):
            return _HeaderMatch(start, True, _fits_header(row, start))
        if not _mentions(names[0], row, above) or _continues_numbers(row, above):
            continue
        # Spaces do not show which columns a heading spans.
        spanning = above if isinstance(delimiter, str) else ()
        header = _with_tall_headings(Header(row, spanning, source.titles), names)
        if all(header.find(name) for name in names):
            start = TableStart(header, delimiter, index)
            columns = [header.find(name)[0] for name in names]
    return _HeaderMatch(start) if start else None


def _mentions(name: str, row: Row, above: Row) -> bool:
    """Whether the last part of a name occurs in these rows: a quick test that most rows fail."""
    return normalised(name).rpartition("/")[2] in normalised(" ".join([*row, *above]))


def _continues_numbers(row: Row, above: Row) -> bool:
    """Whether a row has numbers in just the same cells as the row above.

    It is then no header, even if its values happen to equal the names, as 10 and 20 may.
    """
    numeric = are_numbers(row)
    return any(numeric) and numeric == are_numbers(above)


def _fits_header(row: Row, start: TableStart) -> bool:
    """Whether a row has a cell for each heading, after the row's number if R printed it."""
    extra_cells = len(row) - len(start.header.names)
    if extra_cells == 1 and start.delimiter is WORDS:
        return bool(is_number(row[0]))
    return extra_cells == 0


def _with_tall_headings(header: Header, names: Sequence[str]) -> Header:
    """If a name such as A/B shows that the header has two rows, its blanks are filled from above.

    A heading that spans nothing is often merged over both rows, and so is saved in the upper one.
    """
    one_row = replace(header, above=())
    if not any(header.find(name) and not one_row.find(name) for name in names):
        return header
    headings = list(header.names)
    for column, upper in enumerate(header.above[: len(headings)]):
        if not headings[column].strip():
            headings[column] = upper
    return replace(header, names=tuple(headings))
