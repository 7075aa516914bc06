"""Taking a table from a file or a sheet, or saying why it is not there."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Header, Row, best_matches
from ssrel.readers.cells.numerals import are_numbers, has_number
from ssrel.readers.cells.table import Doubt, Stake, Table, listing
from ssrel.readers.formats.long_tables import split_table
from ssrel.readers.formats.table_sources import TableSource
from ssrel.readers.heuristics.find_header import find_table
from ssrel.readers.heuristics.headerless import (
    doubt_about_first_rows,
    find_headerless_table,
    is_ruled_line,
)
from ssrel.readers.heuristics.row_names import with_full_header

ROWS_BELOW_HEADER = 3  # in which to look for numbers, as two rows of units may come first


def load_table(source: TableSource, wanted: Sequence[str]) -> Table | None:
    """The table that has the `wanted` headings, without its blank rows and ruled lines."""
    start = find_table(source, wanted) if wanted else None
    if start is None:
        return None
    rows_above = start.rows_above_data
    if isinstance(source.content, str):
        header, text = with_full_header(source, source.content, start, wanted)
        cells, lengths = split_table(text, start.delimiter, rows_above, source.decimal)
        data = slice(1, None)  # the text starts with its header
        extra_cells = lengths[1:] - lengths[0]
    else:
        header, cells = start.header, source.content
        data = slice(rows_above, None)
        extra_cells = np.zeros(cells.height - rows_above, np.intp)
    table = Table(
        codes=cells.codes[data],
        texts=cells.texts,
        numbers=cells.numbers[data],
        header=replace(header, names=tuple(name.strip() for name in header.names)),
        row_numbers=np.arange(rows_above + 1, rows_above + 1 + len(extra_cells)),
        extra_cells=extra_cells,
        delimiter=start.delimiter if isinstance(start.delimiter, str) else " ",
        notes=source.notes,
        doubts=[Doubt(Stake.MEANING, text) for text in source.warnings],
        decimal=source.decimal,
    )
    if not start.has_header:
        table.notes.append(f"there is no header, so the values start in row {rows_above + 1}")
        if doubt := doubt_about_first_rows(source, start, wanted):
            table.warn(Stake.ROWS, doubt)
    _remove_blank_and_ruled_rows(table)
    return table


def _remove_blank_and_ruled_rows(table: Table) -> None:
    """Ruled lines are looked for only where tables have them: below the header, and at the end."""
    is_kept = np.count_nonzero(table.codes, axis=1) > 0
    filled = np.flatnonzero(is_kept)
    for row in (*filled[:2], *filled[-1:]):
        if is_ruled_line(table.row(row)):
            is_kept[row] = False
    table.remove(np.flatnonzero(~is_kept))


class _HeaderCandidate(NamedTuple):
    """A row that the user may have meant as the header, though it lacks some names."""

    source: TableSource
    row_index: int
    cells: Row
    absent_names: list[str]
    has_numbers_below: bool

    def plausibility(self) -> tuple[int, bool, bool, int, int]:
        """Best is a row with most of the names, of words, above numbers, wide, and near the top."""
        has_words = not all(are_numbers(cell for cell in self.cells if cell.strip()))
        names_held = -len(self.absent_names)
        return names_held, has_words, self.has_numbers_below, len(self.cells), -self.row_index


def _header_candidates(source: TableSource, names: Sequence[str]) -> Iterator[_HeaderCandidate]:
    for layout in source.layouts.values():
        rows = list(layout.values())
        for position, (index, row) in enumerate(layout.items()):
            header = Header(row, rows[position - 1] if position else (), source.titles)
            absent = [name for name in names if not header.find(name)]
            following = rows[position + 1 : position + 1 + ROWS_BELOW_HEADER]
            below = chain.from_iterable(cells for cells in following if len(cells) == len(row))
            yield _HeaderCandidate(source, index, row, absent, has_number(below))


def no_column_error(
    sources: Sequence[TableSource], names: Sequence[str], suggest_options: bool = False
) -> InputError:
    """The error for files without these headings. It quotes the likeliest header.

    With `suggest_options` it may also name an option of `ssrel estimate` that would help.
    """
    candidates = [row for source in sources for row in _header_candidates(source, names)]
    if not candidates:
        return InputError("the file is empty")
    best = max(candidates, key=_HeaderCandidate.plausibility)
    absent = best.absent_names or names
    place = f"row {best.row_index + 1}"
    if len(sources) > 1:
        place += f" of {best.source.title}"
    cells = listing(cell.strip() for cell in best.cells if cell.strip())
    message = f"there is no column {listing(absent)}; {place} has {cells}"
    if suggest_options:
        if any(best_matches(source.titles, name) for source in sources for name in absent):
            message += "; if the names are sheets or files, name their column with --value"
        elif has_number(best.cells) and len(absent) < len(names):
            message += (
                "; a sample must run down a column, or if the names do, give --group and --value"
            )
        elif find_headerless_table(best.source):
            message += "; the columns of a file with no header are called 1, 2 and so on"
    return InputError(message)
