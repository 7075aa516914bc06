"""From a workbook (xlsx, xls or ods) to the cells of its sheets, through the calamine library."""

import io
import re
from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING
from zipfile import ZipFile

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import normalised
from ssrel.readers.cells.table import CellGrid
from ssrel.readers.formats import sheet_sizes, xlsx
from ssrel.readers.formats.text_files import FORMAT_ADVICE, MOST_BYTES, MOST_CELLS, check_size

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP_SIGNATURE = b"PK\x03\x04"  # the first bytes of xlsx and ods
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"

# What marks a cell with an error, in the formats where only its presence is looked for.
_ERROR_CELL = re.compile(
    rb'value-type="error"'  # ods
    rb"|\x05\x02\x08\0.{7}\x01"  # a BOOLERR record of xls
    rb"|\x06\0.[\0-\x07].{6}\x02\0.\0\0\0\xff\xff",  # a FORMULA record whose result is an error
    re.DOTALL,
)


def is_workbook(raw: bytes) -> bool:
    """Whether a file starts as a workbook does, whatever its name ends in."""
    return raw.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def read_sheets(
    raw: bytes, wanted: Sequence[str], keep_zeros: bool, warnings: list[str]
) -> dict[str, CellGrid | None]:
    """Every sheet by its title. The `wanted` ones are read, or else the visible ones."""
    try:
        return _read_sheets(raw, wanted, keep_zeros, warnings)
    except (InputError, KeyboardInterrupt, ImportError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"the workbook is damaged or password-protected ({error}): {FORMAT_ADVICE}"
        ) from None


def _read_sheets(
    raw: bytes, wanted: Sequence[str], keep_zeros: bool, warnings: list[str]
) -> dict[str, CellGrid | None]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(raw)) if raw.startswith(_ZIP_SIGNATURE) else None
    if archive:
        check_size(sum(part.file_size for part in archive.filelist), MOST_BYTES, "bytes unpacked")
    sheet_sizes.check_workbook(raw, archive)
    if _has_unplaced_error(raw, archive):
        warnings.append("an error such as #DIV/0! is read as a blank; save as xlsx to find it")

    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    sheets: dict[str, CellGrid | None] = dict.fromkeys(book.sheet_names)
    for sheet in book.sheets_metadata:
        if wanted:
            is_read = normalised(sheet.name) in map(normalised, wanted)
        else:
            is_visible = sheet.visible == SheetVisibleEnum.Visible
            is_read = is_visible and sheet.typ == SheetTypeEnum.WorkSheet
        if is_read:
            corrections = _corrections(archive, sheet.name, keep_zeros) if archive else []
            sheets[sheet.name] = _cells(book.get_sheet_by_name(sheet.name), corrections)
    return sheets


def _has_unplaced_error(raw: bytes, archive: ZipFile | None) -> bool:
    """Whether an xls or ods file has an error in some cell, which calamine reads as a blank."""
    if archive is None:
        return _ERROR_CELL.search(raw) is not None
    is_ods = "content.xml" in archive.namelist()
    return is_ods and _ERROR_CELL.search(archive.read("content.xml")) is not None


def _corrections(archive: ZipFile, title: str, keep_zeros: bool) -> list[xlsx.CellCorrection]:
    """What a sheet's XML adds to calamine's cells, after a check that they will fit in memory."""
    xml = xlsx.sheet_xml(archive, title)
    if not xml:
        return []
    sheet_sizes.check_xlsx_sheet(xml)
    return list(xlsx.find_corrections(archive, xml, keep_zeros))


def _cells(sheet: "CalamineSheet", corrections: Sequence[xlsx.CellCorrection]) -> CellGrid:
    """A sheet's cells from its corner A1, so that rows have the numbers that the user sees."""
    last_row, last_column = sheet.end or (0, 0)
    height = 1 + max([last_row, *(cell.row for cell in corrections)])
    width = 1 + max([last_column, *(cell.column for cell in corrections)])
    check_size(height * width, MOST_CELLS, "cells")
    grid = np.full((height, width), "", object)
    if sheet.start:
        # Row by row, as a million lists at once keep the garbage collector busy.
        flat = np.fromiter(chain.from_iterable(sheet.iter_rows()), object)
        rows = flat.reshape(last_row + 1, -1)
        first_column = last_column + 1 - rows.shape[1]  # calamine leaves out empty ones before it
        grid[: last_row + 1, first_column : last_column + 1] = rows
    for row, column, text in corrections:
        grid[row, column] = text

    # Exact types are compared, as True and False are no numbers here.
    types = np.fromiter(map(type, grid.flat), object, grid.size).reshape(grid.shape)
    is_numeric = np.equal(types, np.array(float)) | np.equal(types, np.array(int))
    numbers = np.where(is_numeric, grid, np.nan).astype(float)
    grid[is_numeric] = ""
    grid[~is_numeric] = [str(cell).strip() for cell in grid[~is_numeric]]
    return CellGrid.from_texts(grid, numbers)
