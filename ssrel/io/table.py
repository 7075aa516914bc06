"""Finding the table in a file: the row that holds the wanted names, and the rows below it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from ssrel.io.errors import InputError
from ssrel.io.files import MOST_CELLS, Row, decode, limit, plain, read_bytes, read_sheets
from ssrel.io.numerals import is_number
from ssrel.io.splitting import PHRASES, WORDS, first_row, split_aligned, split_delimited

HEADER_WITHIN = 1000

_DELIMITERS: tuple[str | re.Pattern[str], ...] = ("\t", ";", ",", "|", WORDS, PHRASES)
_UNIT = re.compile(r"^# ?| ?[(\[][^(\[]*[)\]]$")
_RULE = re.compile(r"[-=_*+:|` ]{3,}").fullmatch


@dataclass
class Table:
    """The trimmed cells below a header, without blank rows and rules."""

    header: Row
    cells: np.ndarray
    rows: np.ndarray  # the file's number for each row of cells
    excess: np.ndarray  # how many more cells each row had than the header
    delimiter: str  # empty for a workbook
    notes: list[str]

    def column(self, name: str) -> int:
        """The position of the column called `name`."""
        found = _positions(self.header, name)
        if len(found) > 1:
            raise InputError(f"{name!r} could be any of {listing(self.header[i] for i in found)}")
        return found[0]

    def keep(self, kept: np.ndarray) -> None:
        """Drop the other rows."""
        self.cells, self.rows, self.excess = self.cells[kept], self.rows[kept], self.excess[kept]

    def check_lengths(self) -> None:
        """Refuse a row whose cells may have slid to the right, and note those that fall short."""
        commas = self.delimiter == ","
        uneven = commas and (self.excess <= 0).any()
        for i in np.flatnonzero(self.excess > 0):
            # Blank cells at the end are harmless, unless a comma in a number pushed them there.
            slid = uneven and re.search(r"(^|,)-?\d+,\d", ",".join(self.cells[i]))
            if slid or any(self.cells[i, len(self.header) :]):
                hint = "; a number with a comma in it needs quotes" * commas
                raise InputError(f"row {self.rows[i]} has more cells than the header{hint}")
        if len(short := self.rows[self.excess < -(not self.header[-1])]):
            self.notes.append(f"rows with too few cells fill the first columns: {listing(short)}")


def listing(items: Iterable[object]) -> str:
    """The first few items, for a message."""
    shown = list(items)
    first = (repr(str(x)[:60]) if isinstance(x, str) else str(x) for x in shown[:12])
    return ", ".join(first) + f" and {len(shown) - 12:,} more" * (len(shown) > 12)


def _positions(header: Row, name: str) -> list[int]:
    """The headings that spell `name` best: exactly, in any case, or with a unit after it."""
    key = plain(name)
    alike = [i for i, cell in enumerate(header) if key in plain(cell)]
    return (
        [i for i in alike if header[i].strip() == name.strip()]
        or [i for i in alike if plain(header[i]) == key]
        or [i for i in alike if _UNIT.sub("", plain(header[i])) == key]
    )


def _header_row(rows: Sequence[Row], names: Sequence[str]) -> tuple[int, int] | None:
    """How well the rows make a table with these names, and the index of its header.

    A title may hold the names too, so the header is the last such row before numbers begin.
    """
    header, columns = None, list[int]()
    for index, row in enumerate(rows[:HEADER_WITHIN]):
        if header is not None and any(is_number(row[i].strip()) for i in columns if i < len(row)):
            return 1 + (len(row) == len(rows[header])), header
        if all(_positions(row, name) for name in names):
            header, columns = index, [_positions(row, name)[0] for name in names]
    return None if header is None else (0, header)


def _missing(layouts: Iterable[Sequence[Row]], names: Sequence[str]) -> InputError:
    """The error for a file without these names. It quotes the likeliest header."""
    candidates = []
    for rows in layouts:
        filled = [(n, row) for n, row in enumerate(rows[:HEADER_WITHIN], 1) if "".join(row).strip()]
        for i, (number, row) in enumerate(filled):
            absent = [name for name in names if not _positions(row, name)]
            below = [cells for _, cells in filled[i + 1 : i + 4] if len(cells) == len(row)]
            numbers = sum(bool(is_number(cell.strip())) for cell in chain(*below))
            worded = not all(is_number(cell.strip()) for cell in row if cell.strip())
            candidates.append(((-len(absent), worded, numbers > 0, len(row), -number), absent, row))
    if not candidates:
        return InputError("the file is empty")
    rank, absent, row = max(candidates, key=lambda candidate: candidate[0])
    in_data = len(absent) < len(names) and any(is_number(cell.strip()) for cell in row)
    hint = "; if the names are values in a column, give --group and --value" if in_data else ""
    return InputError(
        f"there is no column {listing(absent)}; "
        f"row {-rank[-1]} has {listing(cell.strip() for cell in row if cell.strip())}{hint}"
    )


def _from_workbook(
    raw: bytes, names: Sequence[str], sheet: str | None, notes: list[str]
) -> tuple[list[Row], int]:
    sheets = read_sheets(raw, sheet)
    found = {title: at[1] for title, rows in sheets.items() if (at := _header_row(rows, names))}
    if not found:
        raise _missing(sheets.values(), names)
    if len(found) > 1:
        raise InputError(f"the sheets {listing(found)} all have the columns; keep one, or --sheet")
    [(title, index)] = found.items()
    if len(sheets) > 1:
        notes.append(f"the sheet {title!r} is read")
    return sheets[title][index:], index + 1


def _from_text(text: str, names: Sequence[str], notes: list[str]) -> tuple[list[Row], int, str]:
    lines, head = text.split("\n"), text[:1_000_000].split("\n")[:HEADER_WITHIN]
    # Each line is tried on its own, so that a stray quote in a title cannot hide the header.
    layouts = {d: [first_row(head[i : i + 4], d) for i in range(len(head))] for d in _DELIMITERS}
    found = {d: at for d, rows in layouts.items() if (at := _header_row(rows, names))}
    if not found:
        raise _missing(layouts.values(), names)
    # Spaces come last: they would pass over the blank cells of a file with tabs.
    delimiter = max(found, key=lambda d: (found[d][0] > 0, isinstance(d, str), found[d][0]))
    index = found[delimiter][1]
    if not isinstance(delimiter, str):
        # numpy.savetxt writes its header as a comment.
        below = layouts[delimiter][index + 1 : index + 2]
        if below and len(below[0]) < len(layouts[delimiter][index]):
            lines[index] = re.sub("^# ", "  ", lines[index])
        return split_aligned(lines[index:], delimiter, index + 1), index + 1, " "
    return split_delimited(lines[index:], delimiter, index + 1), index + 1, delimiter


def find_table(
    path: str | Path,
    names: Sequence[str],
    labels: Sequence[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """The table whose header holds `names`. `labels` are other words that it should hold."""
    raw, notes, delimiter = read_bytes(Path(path)), list[str](), ""
    if raw.startswith(b"PK\x03\x04"):
        rows, first = _from_workbook(raw, names, sheet, notes)
    elif sheet:
        raise InputError(f"--sheet is for xlsx workbooks, and {path} is not one")
    else:
        text = decode(raw, encoding, [*names, *labels], notes)
        rows, first, delimiter = _from_text(text, names, notes)
    lengths = np.fromiter(map(len, rows), int, len(rows))
    width = int(lengths.max())
    limit(width * len(rows), MOST_CELLS, "cells")
    for i in np.flatnonzero(lengths < width).tolist():
        rows[i] += ("",) * (width - len(rows[i]))
    flat = chain.from_iterable(rows)
    cells = np.fromiter(map(str.strip, flat) if delimiter else flat, object).reshape(-1, width)
    if delimiter in ("", " "):
        lengths[:] = width  # position places each cell, so none can slide
    header, numbers = tuple(cells[0, : lengths[0]]), first + np.arange(1, len(rows))
    table = Table(header, cells[1:], numbers, lengths[1:] - lengths[0], delimiter, notes)
    filled = np.flatnonzero((table.cells != "").any(axis=1))
    rules = [i for i in (*filled[:2], *filled[-1:]) if _RULE("".join(table.cells[i]))]
    table.keep(filled[~np.isin(filled, rules)])
    return table


def read_table(
    path: str | Path,
    required: Sequence[str],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    notes: list[str] | None = None,
) -> pd.DataFrame:
    """The table with the `required` columns, as trimmed text, indexed by the file's row numbers."""
    table = find_table(path, required, (), encoding, sheet)
    table.check_lengths()
    if notes is not None:
        notes += table.notes
    header = list(table.header)
    for name in required:
        if plain(header[at := table.column(name)]) != plain(name):
            header[at] = name  # found without its unit or a leading #
    cells = table.cells[:, : len(header)]
    frame = pd.DataFrame(cells, index=table.rows, columns=header, dtype=str)
    return frame.loc[:, (frame.columns != "") | (cells != "").any(axis=0)]
