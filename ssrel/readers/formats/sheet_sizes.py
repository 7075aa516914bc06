"""A check that a workbook's sheets will fit in memory, made before they are read.

Calamine fills the whole rectangle round a sheet's cells. So one cell in a far corner of a tiny file
could take all the memory there is. Each format is therefore scanned for its last row and column.
"""

import io
import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.parsers import expat
from zipfile import ZipFile

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.text_files import MOST_CELLS
from ssrel.readers.formats.xlsx import column_number

# The types of record in an xls file that matter here, from Microsoft's [MS-XLS].
_XLS_SHEET_START = 0x0809
_XLS_DIMENSIONS = 0x0200
_XLS_RUN_OF_NUMBERS = 0x00BD  # ends with its last column
_XLS_CELLS = {0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E, _XLS_RUN_OF_NUMBERS}

# The same for xlsb, from [MS-XLSB].
_XLSB_ROW = 0
_XLSB_CELLS = range(2, 12)


@dataclass
class _Rectangle:
    """The rows and columns from a sheet's first cell to its furthest."""

    height: int = 0
    width: int = 0

    @property
    def cells(self) -> int:
        return self.height * self.width

    def extend_to(self, height: int, width: int) -> None:
        self.height = max(self.height, height)
        self.width = max(self.width, width)


def _check_together(rectangles: Sequence[_Rectangle]) -> None:
    if sum(sheet.cells for sheet in rectangles) > MOST_CELLS:
        largest = max(rectangles, key=lambda sheet: sheet.cells)
        raise InputError(
            f"a sheet reaches to row {largest.height:,} and column {largest.width:,}, which takes "
            f"the file past the limit of {MOST_CELLS:,} cells; delete any stray cell out there, or "
            "copy the data to a new workbook"
        )


def check_workbook(raw: bytes, archive: ZipFile | None) -> None:
    """Check an xls, ods or xlsb file. The sheets of the first two are all in memory at once."""
    if archive is None:
        _check_together(_xls_rectangles(_xls_stream(raw)))
        return
    for part in archive.namelist():
        if part == "content.xml":
            _check_together(_OdsScanner(archive.read(part)).rectangles)
        elif part.startswith("xl/worksheets/") and part.endswith(".bin"):
            _check_together([_xlsb_rectangle(archive.read(part))])


def check_xlsx_sheet(xml: str) -> None:
    """Check one sheet of an xlsx file. The usual one is narrow, and is passed after one search."""
    if re.search(r' r="(?:[A-Z]{2,3}\d|[A-Z]\d{8})[^>]*[^/]>', xml):
        columns = set(re.findall(r' r="([A-Z]+)\d[^>]*(?<!/)>', xml))
        rows = re.findall(r' r="[A-Z]+(\d+)[^>]*(?<!/)>', xml)
        _check_together([_Rectangle(max(map(int, rows)), max(map(column_number, columns)))])


class _OdsScanner:
    """The rectangles of an ods file, in which one element may stand for many rows or cells."""

    def __init__(self, xml: bytes) -> None:
        self.rectangles: list[_Rectangle] = []
        self._rows = 0  # up to the end of the present row
        self._columns = 0  # up to the end of the present cell
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start_element
        parser.Parse(xml, True)

    def _start_element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.rectangles.append(_Rectangle())
            self._rows = 0
        elif name == "table:table-row":
            self._rows += int(attributes.get("table:number-rows-repeated", 1))
            self._columns = 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._columns += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.rectangles[-1].extend_to(self._rows, self._columns)


def _xls_stream(raw: bytes) -> bytes:
    """An xls file is a small file system, in which one stream holds all the sheets."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(raw)) as container:
        name = "Workbook" if container.exists("Workbook") else "Book"
        return bytes(container.openstream(name).read())


def _xls_rectangles(stream: bytes) -> list[_Rectangle]:
    """Each record has two bytes for its type and two for its length. Places count from 0."""
    rectangles = [_Rectangle()]
    start = 0
    while start + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, start)
        content = stream[start + 4 : start + 4 + length]
        start += 4 + length
        if kind == _XLS_SHEET_START:
            rectangles.append(_Rectangle())
        elif kind == _XLS_DIMENSIONS and length == struct.calcsize("<IIHHH"):
            # Calamine sets aside the room that a sheet says it needs, until that sheet is read.
            _, height, _, width, _ = struct.unpack("<IIHHH", content)
            _check_together([_Rectangle(height, width)])
        elif kind in _XLS_CELLS:
            row, column = struct.unpack_from("<HH", content)
            if kind == _XLS_RUN_OF_NUMBERS:
                (column,) = struct.unpack("<H", content[-2:])
            rectangles[-1].extend_to(row + 1, column + 1)
    return rectangles


def _xlsb_rectangle(sheet: bytes) -> _Rectangle:
    """A row's record begins with its number, and a cell's with that of its column."""
    rectangle = _Rectangle()
    row = 0
    for kind, content in _xlsb_records(sheet):
        place = int.from_bytes(content[:4], "little")
        if kind == _XLSB_ROW:
            row = place
        elif kind in _XLSB_CELLS:
            rectangle.extend_to(row + 1, place + 1)
    return rectangle


def _xlsb_records(sheet: bytes) -> Iterator[tuple[int, bytes]]:
    file = io.BytesIO(sheet)
    while file.tell() < len(sheet):
        kind = _xlsb_number(file)
        length = _xlsb_number(file)
        yield kind, file.read(length)


def _xlsb_number(file: io.BytesIO) -> int:
    """Seven bits come from each byte, lowest first. The eighth says that another byte follows."""
    number = 0
    for shift in (0, 7, 14, 21):
        (byte,) = file.read(1)
        number += (byte % 128) << shift
        if byte < 128:
            break
    return number
