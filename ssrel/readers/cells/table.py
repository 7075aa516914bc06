"""A table's cells, held so that a rule can test a million rows at once.

Each distinct text is kept once, and a cell holds its code: its index among those texts. So a rule
is applied to each distinct text, and NumPy spreads the answers over the cells.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssrel.core.io.errors import InputError
from ssrel.core.types import Array, Flags, Indices
from ssrel.readers.cells.header import Header

Texts = NDArray[np.object_]
Codes = NDArray[np.int32]

# The two codes with a fixed meaning.
BLANK = 0
PARSED = 1  # pandas or the workbook's library has read the cell as a number, so it has no text

# Enough of a list to recognise it, and little enough for a message of a few lines.
MOST_LISTED_ITEMS = 12
MOST_LISTED_CHARACTERS = 60

# A comma between digits, which may have cut one number into two cells.
_COMMA_IN_NUMBER = re.compile(r"(^|,)-?\d+,\d")


def listing(items: Iterable[object]) -> str:
    """The first few items, for a message.

    >>> listing(["dry", 7])
    "'dry', 7"
    """
    all_items = list(items)
    shown = [
        repr(str(item)[:MOST_LISTED_CHARACTERS]) if isinstance(item, str) else str(item)
        for item in all_items[:MOST_LISTED_ITEMS]
    ]
    text = ", ".join(shown)
    if len(all_items) > len(shown):
        text += f" and {len(all_items) - len(shown):,} more"
    return text


def shortest_text(number: float) -> str:
    """The shortest text that gives this number back."""
    return repr(float(number)).removesuffix(".0")


class Stake(IntEnum):
    """What is at stake if a warning is right. Warnings are given in this order."""

    MEANING = 1  # the values are not what they were taken for, as when a limit is read as a value
    ROWS = 2  # some rows are no specimens, or some specimens are not read
    POOLING = 3  # unlike specimens are taken for one sample


class Doubt(NamedTuple):
    """A warning, and how serious it is."""

    stake: Stake
    text: str


class ColumnLevels(NamedTuple):
    """Some cells of a column as a factor: cell i holds `labels[codes[i]]`."""

    codes: Indices
    labels: Texts  # in the order in which they first appear


@dataclass
class CellGrid:
    """A rectangle of cells. One holds `texts[code]`, or its entry in `numbers` if it is PARSED."""

    codes: Codes
    texts: Texts
    numbers: Array

    @staticmethod
    def from_texts(cells: Texts, numbers: Array | None = None) -> "CellGrid":
        """The grid of these trimmed `cells`, except where `numbers` is not NaN."""
        # The empty text goes first, so that its code is BLANK.
        indices, texts = pd.factorize(np.concatenate([np.array([""], object), cells.ravel()]))
        codes = indices[1:].reshape(cells.shape).astype(np.int32)
        # Make room for PARSED. Its text is a number, so that rules on texts take it for one.
        np.add(codes, 1, out=codes, where=codes != BLANK)
        texts = np.insert(texts, PARSED, "0")
        if numbers is None:
            numbers = np.broadcast_to(np.nan, cells.shape)  # which takes no memory
        codes[~np.isnan(numbers)] = PARSED
        return CellGrid(codes, texts, numbers)

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.codes)

    @property
    def width(self) -> int:
        """The number of columns, with or without a heading."""
        return self.codes.shape[1]

    def row(self, index: int) -> Texts:
        """The texts of a row."""
        cells = self.texts[self.codes[index]]
        parsed = self.codes[index] == PARSED
        cells[parsed] = [shortest_text(number) for number in self.numbers[index, parsed]]
        return cells

    def levels(self, column: int, rows: Indices | None = None) -> ColumnLevels:
        """The distinct texts of a column, in these `rows` or in all."""
        if rows is None:
            rows = np.arange(self.height)
        codes = self.codes[rows, column]
        texts = self.texts
        parsed = codes == PARSED
        if parsed.any():
            number_codes, numbers = pd.factorize(self.numbers[rows[parsed], column])
            codes[parsed] = len(texts) + number_codes
            texts = np.concatenate([texts, np.array(list(map(shortest_text, numbers)), object)])
        indices, distinct_codes = pd.factorize(codes)
        # A parsed number and a typed one may have the same text, and are then one level.
        merged, labels = pd.factorize(texts[distinct_codes])
        return ColumnLevels(merged[indices], labels)

    def satisfy(self, codes: Codes, rule: Callable[[str], object]) -> Flags:
        """Which of the cells with these codes meet the `rule`. A parsed number is tested as 0."""
        occurs = np.zeros(len(self.texts), bool)
        occurs[codes] = True
        meets_rule = np.zeros(len(self.texts), bool)
        meets_rule[occurs] = [bool(rule(text)) for text in self.texts[occurs]]
        return meets_rule[codes]


@dataclass
class Table(CellGrid):
    """The cells below a header, and what was found in reading them."""

    header: Header
    row_numbers: Indices  # in the file, counted from 1
    extra_cells: Indices  # how many more cells each row had than the header; negative for fewer
    delimiter: str  # empty for a workbook, and a space for aligned text
    notes: list[str]  # what was assumed or skipped
    doubts: list[Doubt]  # what may have been misread
    decimal: str | None = None  # the decimal mark, if the user named it
    missing: Sequence[str] = ()  # the user's codes for no value
    unit_rows: list[Texts] = field(default_factory=list)  # skipped, but kept for their units

    @property
    def warnings(self) -> list[str]:
        """What may have been misread, the most serious first."""
        return [doubt.text for doubt in sorted(self.doubts, key=lambda doubt: doubt.stake)]

    def warn(self, stake: Stake, text: str) -> None:
        """Say what may have been misread, and what would settle it."""
        self.doubts.append(Doubt(stake, text))

    def column(self, name: str) -> int:
        """The position of the one column called `name`."""
        columns = self.header.find(name)
        if not columns:
            raise self.no_such_column(name)
        if len(columns) > 1:
            raise self._ambiguous_name(name, columns)
        return columns[0]

    def no_such_column(self, name: str) -> InputError:
        """The error for a name that the header lacks."""
        headings = listing(self.header.names)
        return InputError(f"there is no column {name!r}; the header has {headings}")

    def _ambiguous_name(self, name: str, columns: list[int]) -> InputError:
        """The error for a name of several columns, with names that tell them apart, if any do."""
        names = self.header.names
        below = tuple(self.row(0)) if self.height else names
        with_row_above = [self.heading(j) for j in columns]
        with_row_below = [f"{names[j]}/{below[j]}" for j in columns if below[j][:1].isalpha()]
        for choices in (with_row_above, with_row_below):
            if len(set(choices)) == len(columns):
                return InputError(f"{name!r} could be any of {listing(choices)}")
        return InputError(f"{name!r} could be any of {len(columns)} columns; rename or join them")

    def heading(self, column: int) -> str:
        """The name by which to ask for a column."""
        names = self.header.names
        name = names[column] if column < len(names) else ""
        spanning = self.header.spanning_heading(column)
        return f"{spanning}/{name}" if spanning and names.count(name) > 1 else name

    def column_name(self, column: int) -> str:
        """A column's heading in quotes, or its number if it has none, for a message."""
        heading = self.heading(column)
        return repr(heading) if heading else str(column + 1)

    def place(self, row: int, column: int) -> str:
        """Where a cell is, for a message."""
        return f"row {self.row_numbers[row]}, column {self.heading(column)!r}"

    def quote_row(self, row: int) -> str:
        """The filled cells of a row, for a message."""
        return listing(cell for cell in self.row(row) if cell)

    def note_skipped(self, rows: Indices, reason: str) -> None:
        """Say that these rows are not read, and as what they were skipped."""
        if len(rows):
            noun = "rows" if len(rows) > 1 else "row"
            numbers = listing(self.row_numbers[rows])
            self.notes.append(f"skipped as {reason}: {noun} {numbers} ({self.quote_row(rows[0])})")

    def skip(self, rows: Sequence[int], reason: str) -> None:
        """Remove these rows, with a note."""
        indices = np.array(rows, np.intp)
        self.note_skipped(indices, reason)
        self.remove(indices)

    def remove(self, rows: Indices) -> None:
        """Remove these rows without a word."""
        if len(rows):  # deleting nothing would still copy the table
            self.codes = np.delete(self.codes, rows, axis=0)
            self.numbers = np.delete(self.numbers, rows, axis=0)
            self.row_numbers = np.delete(self.row_numbers, rows)
            self.extra_cells = np.delete(self.extra_cells, rows)

    def check_row_lengths(self) -> None:
        """Refuse a row whose cells may have slid to the right, and note those that fall short."""
        self._refuse_long_rows()
        # A separator at the end of the header gives it a last, empty heading that no row needs.
        may_lack = 0 if self.header.names[-1] else 1
        short = self.row_numbers[self.extra_cells < -may_lack]
        if len(short):
            self.notes.append(f"rows with too few cells fill the first columns: {listing(short)}")

    def _refuse_long_rows(self) -> None:
        """Spare blank cells are harmless, unless a comma in a number pushed them there."""
        has_commas = self.delimiter == ","
        is_long = self.extra_cells > 0
        overflows = np.count_nonzero(self.codes[:, len(self.header.names) :], axis=1) > 0
        suspects = is_long if has_commas and not is_long.all() else is_long & overflows
        for row in np.flatnonzero(suspects).tolist():
            if overflows[row] or _COMMA_IN_NUMBER.search(",".join(self.row(row))):
                message = f"row {self.row_numbers[row]} has more cells than the header"
                if has_commas:
                    message += "; a number with a comma in it needs quotes"
                if overflows.all():
                    message += "; give every column a heading"
                raise InputError(message)
