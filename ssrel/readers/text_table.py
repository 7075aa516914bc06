"""Reading one table as text, so that a paper's numbers keep the digits that it printed."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Header, normalised
from ssrel.readers.cells.numerals import has_digit, has_number
from ssrel.readers.cells.table import Table, listing
from ssrel.readers.formats.table_sources import TableSource, open_sources
from ssrel.readers.heuristics.find_header import find_table
from ssrel.readers.loading import load_table, no_column_error

# Given the cells of a row, it returns those that are wanted as headings.
HeadingPicker = Callable[[Sequence[str]], Sequence[str]]


def read_table(
    path: str | Path,
    required: Sequence[str],
    *,
    otherwise: HeadingPicker = lambda row: [],
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    notes: list[str] | None = None,
) -> pd.DataFrame:
    """The table with the `required` columns, as trimmed text, indexed by the file's row numbers.

    Without those, it is the table with headings that `otherwise` picks. A workbook's numbers are
    written with the `decimal` mark. What is assumed is added to `notes`.
    """
    sources = open_sources(
        [Path(path)],
        required,
        decimal=decimal,
        encoding=encoding,
        sheets=[sheet] if sheet else [],
        keep_zeros=True,
    )
    with_required = [source for source in sources if find_table(source, required)]
    tables = {}
    for source in sources:
        wanted = required if source in with_required else _pick_headings(source, otherwise)
        if table := load_table(source, wanted):
            tables[source] = table
    if not tables:
        raise no_column_error(sources, required)
    if len(tables) > 1:
        titles = listing(source.sheet for source in tables)
        raise InputError(f"the sheets {titles} all have the columns; keep one, or --sheet")
    [(source, table)] = tables.items()
    table.check_row_lengths()
    if notes is not None:
        notes += table.notes + table.warnings

    headings = _full_headings(table.header, otherwise)
    if source in with_required:
        for name in required:
            column = table.column(name)
            if normalised(headings[column]) != normalised(name):
                headings[column] = name  # it was found without its unit or a leading #
    frame = _as_frame(table, headings)
    if source.sheet and decimal == ",":
        frame = frame.replace(r"^(-?\d+)\.(?=[\de+-]+$)", r"\1,", regex=True)
    return frame


def _pick_headings(source: TableSource, pick: HeadingPicker) -> Sequence[str]:
    """What `pick` wants from the likeliest header: a row of words that has digits below it.

    A row that a delimiter splits is preferred to one that spaces split, and then the last row
    with the most headings that are wanted. Nothing is said of the choice.
    """
    best: Sequence[str] = []
    best_rank = (False, 0)
    for delimiter, layout in source.layouts.items():
        rows = [row for row in layout.values() if re.search(r"\w", "".join(row))]
        for row, below in zip_longest(rows, rows[1:]):
            if below is not None and not has_digit("".join(below)):
                continue
            names = pick(row)
            if not names or has_number(cell for cell in row if cell not in names):
                continue
            rank = (isinstance(delimiter, str) and len(row) > 1, len(names))
            if rank >= best_rank:
                best, best_rank = names, rank
    return best


def _full_headings(header: Header, pick: HeadingPicker) -> list[str]:
    """The headings, completed from the row above where the header has two rows."""
    headings = []
    for column, name in enumerate(header.names):
        joined = f"{header.spanning_heading(column)} {name}".strip()
        if pick([name]) and pick([joined]):
            headings.append(joined)  # such as MSE under MLE
        elif not name and column < len(header.above) and pick(header.above):
            headings.append(header.above[column].strip())  # a heading that is two rows tall
        else:
            headings.append(name)
    return headings


def _as_frame(table: Table, headings: list[str]) -> pd.DataFrame:
    """The cells under the headings, less any column that has neither a heading nor a cell."""
    width = len(headings)
    cells = [table.row(index)[:width] for index in range(table.height)]
    frame = pd.DataFrame(cells, index=table.row_numbers, columns=headings, dtype=str)
    return frame.loc[:, (frame.columns != "") | table.codes[:, :width].any(axis=0)]
