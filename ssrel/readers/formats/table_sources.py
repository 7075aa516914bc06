"""Opening files as places where a table may be: a text file is one, and so is each sheet."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Header, Row, normalised
from ssrel.readers.cells.table import CellGrid, listing
from ssrel.readers.formats.aligned import PHRASES, WORDS
from ssrel.readers.formats.splitting import Delimiter, first_row
from ssrel.readers.formats.text_files import decode, read_bytes
from ssrel.readers.formats.workbooks import is_workbook, read_sheets

# How far down a header may lie: past a testing machine's settings, but not through a long file.
HEADER_WITHIN_ROWS = 1000
HEADER_WITHIN_CHARACTERS = 1_000_000
MOST_LINES_OF_HEADING = 4  # a quoted heading may hold line breaks, as before its unit

# The first rows of a source that are not blank, by their index in it.
Layout = dict[int, Row]


@dataclass(eq=False)
class TableSource:
    """A text file or a sheet, before its table has been found."""

    path: Path
    sheet: str  # empty for a text file
    content: str | CellGrid
    layouts: dict[Delimiter, Layout]  # by each delimiter that may be the right one; "" for a sheet
    decimal: str | None
    notes: list[str]
    warnings: list[str]

    @property
    def title(self) -> str:
        """What a message calls it."""
        return self.sheet or self.path.name

    @property
    def titles(self) -> Row:
        """What a user may call it, before the slash of a name such as `lot a/Force`."""
        return self.sheet, self.path.stem, self.path.name, str(self.path), self.path.as_posix()


@dataclass(frozen=True)
class TableStart:
    """Where in a source its table starts, and how it is split."""

    header: Header
    delimiter: Delimiter
    index: int  # of the header's row, or of the first row of values if there is no header
    has_header: bool = True  # if not, the columns are called 1, 2 and so on

    @property
    def rows_above_data(self) -> int:
        """How many rows of the source come before the table's cells."""
        return self.index + 1 if self.has_header else self.index


def open_sources(
    paths: Sequence[Path],
    names: Sequence[str],
    *,
    decimal: str | None,
    encoding: str | None,
    sheets: Sequence[str],
    keep_zeros: bool = False,
) -> list[TableSource]:
    """The text files, and the `sheets` of the workbooks, or all visible ones if none is named.

    `names` are words that the files hold, which help to find their encoding. With `keep_zeros`, a
    workbook's numbers keep the trailing zeros that it shows.
    """
    sources = []
    all_titles: list[str] = []
    for path in paths:
        raw = read_bytes(path)
        notes: list[str] = []
        warnings: list[str] = []
        try:
            book = read_sheets(raw, sheets, keep_zeros, warnings) if is_workbook(raw) else {}
            text = "" if book else decode(raw, encoding, names, notes)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        if not book:
            sources.append(TableSource(path, "", text, _text_layouts(text), decimal, notes, []))
        for title, cells in book.items():
            all_titles.append(title)
            if cells is not None:
                notes = [f"the sheet {title!r} is read"] if len(book) > 1 and not sheets else []
                layouts = _sheet_layouts(cells)
                sources.append(
                    TableSource(path, title, cells, layouts, decimal, notes, list(warnings))
                )
    for sheet in sheets:
        if not all_titles:
            raise InputError(f"--sheet is for workbooks, and {paths[0]} is not one")
        if normalised(sheet) not in map(normalised, all_titles):
            raise InputError(f"there is no sheet {sheet!r}; the sheets are {listing(all_titles)}")
    return sources


def _layout(rows: Iterable[Row]) -> Layout:
    return {index: row for index, row in enumerate(rows) if "".join(row).strip()}


def _sheet_layouts(cells: CellGrid) -> dict[Delimiter, Layout]:
    height = min(cells.height, HEADER_WITHIN_ROWS)
    return {"": _layout(tuple(cells.row(index)) for index in range(height))}


def _text_layouts(text: str) -> dict[Delimiter, Layout]:
    """The first rows of a text by each delimiter that they hold. A tab also serves one column."""
    lines = text[:HEADER_WITHIN_CHARACTERS].split("\n", HEADER_WITHIN_ROWS)[:HEADER_WITHIN_ROWS]
    characters = "".join(lines)
    delimiters: list[Delimiter] = ["\t"]
    delimiters += [delimiter for delimiter in ";,|" if delimiter in characters]
    if re.search(r"\s", characters):
        delimiters += [WORDS, PHRASES]
    # Each line is tried on its own, so that a stray quote in a title cannot hide the header.
    starts = [lines[index : index + MOST_LINES_OF_HEADING] for index in range(len(lines))]
    return {
        delimiter: _layout(first_row(start, delimiter) for start in starts)
        for delimiter in delimiters
    }
