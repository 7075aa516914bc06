"""From a workbook (xlsx, xls or ods) to the cells of its sheets."""

import html
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.text_files import FORMATS, MOST_BYTES, MOST_CELLS, limit, plain
from ssrel.readers.table import Cells

SIGNATURES = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_BUILT_IN = {"2": "0.00", "4": "#,##0.00", "11": "0.00E+00"}
_CELL = r'<(?:\w+:)?c(?=[^>]* r="([A-Z]+)(\d+)"){}([^>]*[^/>])>(.*?)</(?:\w+:)?c>'
_FORMULA_OR_ERROR = r'(?=[^>]*(?: t="e"|>\s*<(?:\w+:)?f\b))'
# Calamine reads an error as a blank. These mark one in ods, and in the two kinds of xls record.
_ERROR = re.compile(
    rb'value-type="error"|\x05\x02\x08\0.{7}\x01|\x06\0.[\0-\x07].{6}\x02\0.\0\0\0\xff\xff',
    re.DOTALL,
).search


def sums_up(formula: str) -> bool:
    """Whether a cell holds a formula over a range of one column."""
    return bool(re.match(r"=.*\(\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)", formula))


def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("@"), letters, 0)


def _elements(archive: zipfile.ZipFile, part: str, path: str) -> list[dict[str, str]]:
    """The attributes, without their name spaces, of some elements in a part of an xlsx file."""
    if part not in archive.namelist():
        return []
    found = ElementTree.fromstring(archive.read(part)).findall(path)
    return [{key.rpartition("}")[2]: value for key, value in x.items()} for x in found]


def _sheet_xml(archive: zipfile.ZipFile, title: str) -> str:
    """The part that holds a sheet, if the workbook is an xlsx file."""
    links = {x["Id"]: x["Target"] for x in _elements(archive, "xl/_rels/workbook.xml.rels", "*")}
    for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/*"):
        if sheet["name"] == title:
            target = links[sheet["id"]]
            return archive.read(target[1:] if target[0] == "/" else f"xl/{target}").decode()
    return ""


def _refuse_sprawl(xml: str) -> None:
    """Calamine fills the rectangle around the cells, so one far corner could use all memory."""
    widest = max(
        map(_column_number, set(re.findall(r' r="([A-Z]{2,3})\d[^>]*[^/]>', xml))), default=0
    )
    if widest:
        rows = re.findall(r' r="[A-Z]+(\d+)[^>]*(?<!/)>', xml)
        limit(widest * max(map(int, rows)), MOST_CELLS, "cells")


def _corrections(archive: zipfile.ZipFile, xml: str, zeros: bool) -> Iterator[tuple[int, int, str]]:
    """What calamine hides: errors, formulas that give no measurement, and the `zeros` shown."""
    if not (zeros or ' t="e"' in xml or re.search(r"f(?<=[<:]f)\b", xml)):
        return
    stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    custom = _elements(archive, "xl/styles.xml", "{*}numFmts/*")
    known = _BUILT_IN | {x["numFmtId"]: x["formatCode"] for x in custom}
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/*")
    formats = {str(i): known.get(x.get("numFmtId", ""), "") for i, x in enumerate(styles)}
    pattern = _CELL.format("" if zeros else _FORMULA_OR_ERROR)
    for letters, row, attributes, inside in re.findall(pattern, xml, re.DOTALL):
        given = dict(re.findall(r'(\w+)="([^"]*)"', attributes))
        parts = dict(re.findall(r"<(?:\w+:)?([fv])\b[^>]*>([^<]*)", inside))
        saved, formula = parts.get("v", "").strip(), "=" + html.unescape(parts.get("f", ""))
        kind, place = given.get("t", "n"), (int(row) - 1, _column_number(letters) - 1)
        # Programs that write workbooks without calculating them save no result, or a zero.
        unsaved = (not saved and kind != "str") or (stale and saved == "0")
        summary = sums_up(formula) and re.search(rf"\(\$?{letters}\$?\d+:", formula)
        digits = re.fullmatch(r"[#,]*0\.(0+)(E\+0+)?", formats.get(given.get("s", "0"), ""))
        if "f" in parts and (unsaved or summary):
            yield *place, formula
        elif kind == "e":
            yield *place, saved
        elif zeros and digits and kind == "n" and saved:
            shown = f"{float(saved):.{len(digits[1])}{'e' if digits[2] else 'f'}}"
            if float(shown) == float(saved):
                yield *place, shown


def _cells(sheet: Any, corrections: Sequence[tuple[int, int, str]]) -> Cells:
    corners = [sheet.end or (0, 0), *(each[:2] for each in corrections)]
    height, width = np.max(corners, axis=0) + 1
    limit(height * width, MOST_CELLS, "cells")
    grid = np.full((height, width), "", object)
    if sheet.start:
        # Row by row, as a million lists at once keep the garbage collector busy.
        cells = np.fromiter(chain.from_iterable(sheet.iter_rows()), object)
        rows = cells.reshape(sheet.end[0] + 1, -1)
        grid[: len(rows), sheet.end[1] + 1 - rows.shape[1] : sheet.end[1] + 1] = rows
    for row, column, text in corrections:
        grid[row, column] = text
    kinds = np.fromiter(map(type, grid.flat), object, grid.size).reshape(grid.shape)
    stored = np.equal(kinds, np.array(float)) | np.equal(kinds, np.array(int))
    numbers = np.where(stored, grid, np.nan).astype(float)
    grid[stored] = ""
    grid[~stored] = [str(cell).strip() for cell in grid[~stored]]
    return Cells.of(grid, numbers)


def read_sheets(
    raw: bytes, wanted: Sequence[str], zeros: bool, warnings: list[str]
) -> dict[str, Cells | None]:
    """Every sheet by its title. Those read are the `wanted` ones, or else the visible ones."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        zipped = raw.startswith(SIGNATURES[0])
        archive = zipfile.ZipFile(io.BytesIO(raw if zipped else b""), "r" if zipped else "w")
        limit(sum(part.file_size for part in archive.filelist), MOST_BYTES, "bytes unpacked")
        ods = "content.xml" in archive.namelist()
        if (ods or not zipped) and _ERROR(archive.read("content.xml") if ods else raw):
            warnings.append("an error such as #DIV/0! is read as a blank; save as xlsx to find it")
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets: dict[str, Cells | None] = dict.fromkeys(book.sheet_names)
        for each in book.sheets_metadata:
            shown = each.visible == SheetVisibleEnum.Visible and each.typ == SheetTypeEnum.WorkSheet
            if plain(each.name) in map(plain, wanted) if wanted else shown:
                _refuse_sprawl(xml := _sheet_xml(archive, each.name))
                corrections = list(_corrections(archive, xml, zeros)) if xml else []
                sheets[each.name] = _cells(book.get_sheet_by_name(each.name), corrections)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"the workbook is damaged or password-protected ({error}): {FORMATS}"
        ) from None
    return sheets
