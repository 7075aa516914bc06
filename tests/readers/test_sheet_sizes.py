"""A tiny workbook with one far cell is refused at once, in every format."""

import struct
from pathlib import Path
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

from ssrel.core.io.errors import InputError
from ssrel.readers.formats import sheet_sizes
from ssrel.readers.samples import read_samples

XLS = Path(__file__).parents[1] / "cli/cases/format.xls"
TOO_LARGE = "limit of 20,000,000 cells"
NUMBER = '<table:table-cell office:value-type="float" office:value="{}"{}/>'
NAME = '<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell>'
BLANKS = '<table:table-cell table:number-columns-repeated="{}"/>'


def row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def ods(folder, *tails):
    """A sheet for each tail, which follows a column of three values."""
    values = "".join(row(NUMBER.format(value, "")) for value in (5.5, 6.5, 8))
    sheets = "".join(
        f'<table:table table:name="S{i}">{row(NAME)}{values}{tail}</table:table>'
        for i, tail in enumerate(tails)
    )
    path = folder / "book.ods"
    with ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            "<office:document-content><office:body><office:spreadsheet>"
            f"{sheets}</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def far_cell(rows, columns):
    return row(BLANKS.format(1024), rows) + row(BLANKS.format(columns) + NUMBER.format(1, ""))


@pytest.mark.parametrize(
    "tails",
    [
        [far_cell(1_000_000, 90)],
        [row(NUMBER.format(1, ' table:number-columns-repeated="1000"'), 100_000)],
        [far_cell(100_000, 90)] * 3,
    ],
    ids=["one far cell", "one repeated cell", "several sheets"],
)
def test_a_large_ods_is_refused(tmp_path, tails):
    with pytest.raises(InputError, match=TOO_LARGE):
        read_samples(ods(tmp_path, *tails), ["x"])


def test_the_blank_rows_that_fill_an_ods_sheet_do_not_count(tmp_path):
    path = ods(tmp_path, row(BLANKS.format(1024), 1_000_000))
    assert read_samples(path, ["x"]).samples[0].checked().values.tolist() == [5.5, 6.5, 8]


def test_the_size_of_an_xls_sheet_is_the_one_that_calamine_finds():
    last_row, last_column = CalamineWorkbook.from_path(XLS).get_sheet_by_index(0).end
    rectangles = sheet_sizes._xls_rectangles(sheet_sizes._xls_stream(XLS.read_bytes()))
    sizes = [(sheet.height, sheet.width) for sheet in rectangles if sheet.height]
    assert sizes[0] == (last_row + 1, last_column + 1)


def test_a_far_cell_in_an_xls_is_refused(tmp_path):
    raw = XLS.read_bytes()
    place = raw.index(struct.pack("<HH", 0x00FD, 10)) + 4  # of the first cell of text
    (tmp_path / "far.xls").write_bytes(raw[:place] + b"\xff" * 4 + raw[place + 4 :])
    with pytest.raises(InputError, match=TOO_LARGE):
        read_samples(tmp_path / "far.xls", ["x"])


def test_a_far_cell_in_an_xlsb_is_refused(tmp_path):
    far_row = struct.pack("<BBI13x", 0, 17, 1_000_000)
    far_number = struct.pack("<BBI4xd", 5, 16, 16_000, 1.0)
    with ZipFile(tmp_path / "far.xlsb", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.bin", b"\x91\x01\x00" + far_row + far_number)
    with pytest.raises(InputError, match=TOO_LARGE):
        read_samples(tmp_path / "far.xlsb", ["x"])
