"""From a file to its text, or to the cells of its sheets."""

import codecs
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ssrel.io.errors import InputError
from ssrel.io.numerals import Stored

Row = tuple[str, ...]

MOST_BYTES = 100_000_000
MOST_ROWS = 5_000_000
MOST_CELLS = 20_000_000

_FORMATS = "save it as CSV or xlsx"
_WINDOWS = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 949, 950)]
_CODE_PAGES = [*_WINDOWS, "gb18030", "cp850", "cp437", "cp852", "cp866", "mac_roman"]
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def plain(text: str) -> str:
    """`text` without the differences of case, spacing and accent encoding that names ignore."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def limit(amount: int, most: int, unit: str) -> None:
    """Refuse a file that is too large."""
    if amount > most:
        raise InputError(f"the file is larger than the limit of {most:,} {unit}")


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of a pipe, whose size is not known beforehand."""
    try:
        limit(path.stat().st_size, MOST_BYTES, "bytes")
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    limit(len(raw), MOST_BYTES, "bytes")
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or password-protected workbook: {_FORMATS}")
    return raw


def _unicode_form(raw: bytes) -> str:
    """UTF-8, unless a byte-order mark or the zero halves of its characters say otherwise."""
    for encoding, marks in _MARKS.items():
        if raw.startswith(marks):
            return encoding
    even, odd = raw[:4000:2].count(0), raw[1:4000:2].count(0)
    if max(even, odd) > len(raw[:4000]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _code_page(raw: bytes, names: Sequence[str]) -> str:
    """A code page that spells `names`. Digits and separators are the same in all of them.

    A table has too few letters for a statistical guess, which takes Polish for Chinese.
    """
    worded = b"\n".join(dict.fromkeys(x for x in raw.splitlines() if not x.isascii()))[:1_000_000]
    for page in _CODE_PAGES:
        text = plain(worded.decode(page, "replace"))
        if all(name.isascii() or plain(name) in text for name in names):
            return page
    return _CODE_PAGES[0]


def decode(raw: bytes, encoding: str | None, names: Sequence[str], notes: list[str]) -> str:
    """The text of a file that should hold `names`, with newlines as line ends."""
    tried = encoding or _unicode_form(raw)
    try:
        text = raw.decode(tried)
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown; try cp1252 or utf-16") from None
    except ValueError as error:
        if encoding or tried != "utf-8":
            raise InputError(f"the file is not {tried} text ({error}): {_FORMATS}") from None
        page = _code_page(raw, names)
        text = raw.decode(page, "replace")
        notes.append(f"the file is not UTF-8 and is read as {page}; --encoding names another")
    text = text.rstrip("\x1a\0").replace("\ufeff", "").replace("\u200b", "")
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(f"the file is not text: {_FORMATS}")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    limit(text.count("\n"), MOST_ROWS, "rows")
    return text


def _cell_text(cell: Any) -> str:
    """A cell's value, with the trailing zeros that its format shows."""
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else str(cell.value).strip()
    if digits := re.fullmatch(r"[#,]*0\.(0+)(E\+0+)?", cell.number_format):
        shown = f"{cell.value:.{len(digits[1])}{'e' if digits[2] else 'f'}}"
        if float(shown) == cell.value:
            return Stored(shown)
    return Stored(cell.value)


def _formula_text(cell: Any, saved: Any, stale: bool) -> str:
    """A formula's result, or the formula itself where its result is no measurement."""
    formula = str(getattr(cell.value, "text", cell.value))
    column = cell.column_letter
    # Programs that write workbooks without calculating them save no result, or a zero.
    unsaved = (saved.value is None and saved.data_type != "str") or (stale and saved.value == 0)
    summary = re.search(rf"\(\$?{column}\$?\d+:\$?{column}\$?\d+\)", formula)
    return formula if unsaved or summary else _cell_text(saved)


def _sheet_rows(sheet: Any, results: Any, stale: bool) -> Iterator[Row]:
    sheet.reset_dimensions()  # a sheet may understate its own size
    results.reset_dimensions()
    saved_rows, cells = enumerate(results.rows, 1), 0
    for number, row in enumerate(sheet.rows, 1):
        limit(number, MOST_ROWS, "rows")
        limit(cells := cells + len(row), MOST_CELLS, "cells")
        saved = row
        if any(cell.data_type == "f" for cell in row):
            saved = next(found for at, found in saved_rows if at == number)
        yield tuple(
            _formula_text(cell, result, stale) if cell.data_type == "f" else _cell_text(cell)
            for cell, result in zip(row, saved, strict=True)
        )


def read_sheets(raw: bytes, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the sheet called `wanted`, or else of every visible sheet."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive, warnings.catch_warnings(action="ignore"):
            limit(sum(part.file_size for part in archive.filelist), MOST_BYTES, "bytes unpacked")
            stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            book, results = (
                load_workbook(io.BytesIO(raw), read_only=True, data_only=saved, keep_links=False)
                for saved in (False, True)
            )
            sheets = {
                sheet.title: list(_sheet_rows(sheet, results[sheet.title], stale))
                for sheet in book.worksheets
                if (
                    plain(sheet.title) == plain(wanted)
                    if wanted
                    else sheet.sheet_state == "visible"
                )
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class for a damaged workbook
        raise InputError(f"the file is no readable xlsx workbook ({error}): {_FORMATS}") from None
    if not sheets:
        raise InputError(f"there is no sheet {wanted!r}; the sheets are {book.sheetnames}")
    return sheets
