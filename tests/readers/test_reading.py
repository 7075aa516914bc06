import csv
import datetime
import os
import re
import zipfile
from functools import partial
from itertools import zip_longest
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.numerals import number_texts
from ssrel.readers.formats import text_files
from ssrel.readers.samples import read_samples
from ssrel.readers.text_table import read_rows

CLEAN = "strength,stress\n1512.5,980.25\n1498.75,-12.5\n1620,\n"
VALUES = [[1512.5, 1498.75, 1620], [980.25, -12.5]]
NAMES = ["strength", "stress"]
STEELS = ["Y1", "Y2", "Y3", "Y4", "Y5"]
LONG = {"group": "g", "value": "v"}


@pytest.fixture
def as_saved():
    if "SSREL_DATA" not in os.environ:
        pytest.skip("SSREL_DATA does not name the folder of real data")
    return Path(os.environ["SSREL_DATA"], "as-saved")


def lists(arrays):
    return [array.tolist() for array in arrays]


def edit_workbook(path, *changes):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


SAME = {
    "clean": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "old Mac": CLEAN.replace("\n", "\r"),
    "DOS": CLEAN.replace("\n", "\r\n") + "\x1a",
    "German": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces and case": CLEAN.upper().replace(",", " ,\xa0"),
    "titles": f'"Bolts, batch 7\nStrength, stress\n\n{CLEAN}',
    "typeset minus": CLEAN.replace("-", "\u2212"),
    "wide digits": CLEAN.replace("1512.5", "１５１２．５"),
    "units in headings": CLEAN.replace("strength,stress", "Strength (MPa),stress [MPa]"),
    "two-line headings": CLEAN.replace("strength,stress", '"Strength\n(MPa)","Stress\n(MPa)"'),
    "thousands": 'strength,stress\n"1,512.5",980.25\n"1,498.75",-12.5\n"1,620",\n',
    "European thousands": "strength;stress\n1.512,5;980,25\n1\xa0498,75;-12,5\n1.620;\n",
    "Markdown": "|strength|stress|\n|---|--:|\n|1512.5|980.25|\n|1498.75|-12.5|\n|1620||\n",
    "right-aligned": "stress strength\n------ ---\n980.25   1512.5\n -12.5  1498.75\n"
    "           1620",
    "left-aligned": "Strength and stress\nBolt no.  Stress (MPa)  Strength  Note\n"
    "A 1       980.25        1512.5\nA 2       -12.5         1498.75   slipped in grip 2\n"
    "A 3                     1620",
    "savetxt": "# strength stress\n1512.5 980.25\n1498.75 -12.5\n1620 nan\n",
    "workbook": {"a": [["Bolts"], [], NAMES, [1512.5, 980.25], ["1498,75", -12.5], [1620]]},
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_values_of_the_clean_file(save, form):
    assert lists(read_samples(save(SAME[form]), NAMES).values) == VALUES


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.replace("ss\n", "ss\nMPa,N/mm2\n"), "units: row 2 ('MPa', 'N/mm2')"),
        (CLEAN.replace("1620", "# retested\n1620"), "comments: row 4"),
        (CLEAN.replace("1620", "\n1620"), "after a gap, at row 5"),
        (CLEAN.replace("1620,", "1620"), "too few cells fill the first columns: 4"),
        (CLEAN.replace("1620,", "1620,NA"), "'stress' has no value in row 4"),
        (CLEAN.replace("-12.5\n1620,", "\n1620,-12.5"), "'stress' has no value in row 3"),
        (CLEAN + "\nTested by the lab\n", "not part of the table: row 6"),
        (
            "id,strength,stress\n1,1512.5,980.25\n2,1498.75,-12.5\n3,1620,\n\n"
            "Mean,1543.75,483.9\nStd. dev.,66.4,702\nn,3,2\n",
            "summary: rows 6, 7, 8",
        ),
        ({"a": [["x"]], "b": list(csv.reader(CLEAN.splitlines()))}, "sheet 'b'"),
    ],
)
def test_what_is_skipped_or_assumed_is_noted(save, content, note):
    read = read_samples(save(content), NAMES)
    assert lists(read.values) == VALUES
    assert any(note in each for each in read.notes), read.notes


def test_a_clean_file_has_no_notes_and_rows_count_from_its_top(save):
    read = read_samples(save(f"Bolts\n\n{CLEAN}"), NAMES)
    assert (lists(read.rows), read.notes) == ([[4, 5, 6], [4, 5]], [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *(
            (f"x,y\n1,2\n3,{cell}\n5,6\n", "row 3, column 'y'")
            for cell in (
                "###",
                "inf",
                "1e999",
                "<>5",
                "5 kN",
                "5%",
                "1_0",
                "10²",
                "1.2.20",
                "4 500",
            )
        ),
        ("x,y\n>500,#REF!\n1,2\n", "row 2, column 'y'"),
        ("x,y\n1,2\n3,broken\n", "row 3, column 'y'"),
        ("x,y\n1,2\n\n~500,\n", "row 4, column 'x'"),
        ("x,y\n1,2\n\nx,y\n3,4\n", "row 4, column 'x'"),
        ("x;y\n1,5;2.5\n", "decimal point, but row 2, column 'x'"),
        ("x;y\n1,5;2.500\n", "row 2, column 'y'.*--decimal"),
        ("x;y\n1.500;2.500\n", "row 2, column 'x'.*--decimal"),
        ("x\ty\n1.200\t980\n", "row 2, column 'x'.*--decimal"),
        ('x,y\n"1,200",3\n', "row 2, column 'x'.*--decimal"),
        ("x,y\n1,2\n1,200,3\n", "row 3 has more cells"),
        ("x,y\n1,2\n1,200,\n", "row 3 has more cells"),
        ('x,y,note\n1,2,"\n3,4,"\n5,6,\n', "row 2 has a quote"),
        ("x y\n1.5 2.5\n3.5\n", "row 3 does not line up"),
        ("x......... x y\n1512.5234 1 2\n 3 4\n", "row 3 does not line up"),
        ("     x      y\n   980    300\n 1 200\n", "row 3 does not line up"),
        ("id,x,y\na,1,2\nTotal,1,2\nb,3,4\n", "row 3 looks like a summary"),
        ("x,y,note\n1,2,\n3,4,\n2,3,average\n", "row 4 looks like a summary"),
        ("Title\nx,why\n1,2\n", "no column 'y'; row 2 has 'x', 'why'"),
        ("g,v\nx,1\ny,2\n", "give --group and --value"),
        ("x,y,y\n1,2,3\n", "'y' could be any of"),
        ("x,y\n1,\n", "'y' has no values"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0", "damaged or password-protected"),
        (b"PK\x03\x04 cut short", "damaged"),
        ({"a": [["x", "y"], [1, datetime.date(2024, 5, 1)]]}, "row 2, column 'y': '2024-05-01"),
        ({"a": [["x", "y"], [1, "#DIV/0!"], [2, 3]]}, "row 2, column 'y': '#DIV/0!'"),
        ({"a": [["x", "y"], [1, True]]}, "row 2, column 'y'"),
        ({"a": [["x", "y"], [1, 2], [3, "=A3*2"]]}, "row 3, column 'y'.*formula"),
        ({"a": [["x", "y"], [1, 2]], "b": [["x", "y"], [3, 4]]}, "--sheet"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place(save, content, message):
    with pytest.raises(InputError, match=message):
        read_samples(save(content), ["x", "y"])


def test_options_settle_what_is_in_doubt(save):
    path = save("x;y\n1.200;980\n")
    assert lists(read_samples(path, "xy", decimal=",").values) == [[1200], [980]]
    assert lists(read_samples(path, "xy", decimal=".").values) == [[1.2], [980]]
    for options in ({"decimal": "x"}, {"encoding": "hex"}, {"sheet": "a"}, {"group": "x"}):
        with pytest.raises(InputError, match=next(iter(options))):
            read_samples(path, "xy", **options)
    path = save({"a": [["x"], [1]], "B": [["x"], [1.234], ["2,5"]]})
    assert lists(read_samples(path, ["x"], sheet="b", decimal=",").values) == [[1.234, 2.5]]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Résistance", "cp1252"),
        ("Festigkeit ü", "cp850"),
        ("Résistance", "mac_roman"),
        ("Wytrzymałość", "cp1250"),
        ("Прочность", "cp1251"),
        ("強度", "cp932"),
        ("强度", "gbk"),
        ("강도", "cp949"),
    ],
)
def test_the_names_pick_the_code_page(save, name, encoding):
    path = save(f"{name};y\n1,5;2\n".encode(encoding))
    assert lists(read_samples(path, [name, "y"]).values) == [[1.5], [2]]


def test_numbers_as_headings_do_not_swallow_the_first_row(save):
    assert lists(read_samples(save("10,20\n20,10\n1,2\n"), ["10", "20"]).values) == [
        [20, 1],
        [10, 2],
    ]


def test_formulas_give_their_saved_results_only(save):
    def workbook(formula, result, *changes):
        path = save({"a": [["x"], [1], [formula]]})
        return edit_workbook(path, (b"<v />", b"<v>%d</v>" % result), *changes)

    calculated = b' fullCalcOnLoad="1"', b""
    assert lists(read_samples(workbook("=A2*2", 2), ["x"]).values) == [[1, 2]]
    assert lists(read_samples(workbook("=A2-1", 0, calculated), ["x"]).values) == [[1, 0]]
    assert lists(read_samples(workbook("=AVERAGE(A1:A2)", 1), ["x"]).values) == [[1]]
    with pytest.raises(InputError, match="row 3.*formula"):
        read_samples(workbook("=A2*2", 0), ["x"])


def test_groups_match_in_any_case_and_the_rest_are_named(save):
    path = save("id,g,v\n,,MPa\n1,A,1\n2,b,2\n3, a,3\n4,bb,junk\nMean,a,2\n")
    read = read_samples(path, ["a", "B"], **LONG)
    assert (lists(read.values), lists(read.rows)) == ([[1, 3], [2]], [[3, 5], [4]])
    assert "groups not used: 'bb'" in read.notes
    assert lists(read_samples(path, ["a", "A"], **LONG).values) == [[3], [1]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("g,v,c\na,1,0\na,1,0\n,2,0\n", "row 4 has a value but nothing under 'g'"),
        ("g,v,c\nb,1,0\n", "no group 'a'; it has 'b'"),
        ("g,v,c\na,broken,no\na,1,no\n", "row 2, column 'v'"),
        ("g,v,c\na,1,1\na,2,2\n", "row 3, column 'c'"),
        ("g,v,c\na,1,0\na,2,\n", "row 3, column 'c'"),
        ("g,v,c\n", "no rows"),
    ],
)
def test_faults_in_a_long_file_are_refused(save, content, message):
    with pytest.raises(InputError, match=message):
        read_samples(save(content), ["a"], censored="c", **LONG)


@pytest.mark.parametrize("words", ["1 0", "1.0 0.0", "TRUE False", "Run-out Failure", "x "])
def test_flags_in_their_usual_spellings(save, words):
    path = save("x,y,c\n1,2,{}\n3,4,{}\n".format(*words.split(" ")))
    assert lists(read_samples(path, "xy", censored=["c", ""]).censored) == [[1, 0], [0, 0]]
    read = read_samples(path, "xy", censored="c")
    assert lists(read.censored) == [[1, 0], [1, 0]]
    assert "flags every sample" in read.notes[0]


def test_a_column_that_flags_failures_is_not_read_backwards(save):
    with pytest.raises(InputError, match="seems to flag failures"):
        read_samples(save("x,event\n1,1\n2,0\n"), ["x"], censored="event")


def test_an_open_document_workbook(tmp_path):
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'
    cells = [
        cell.format("string", "string-value", "x"),
        *(cell.format("float", "value", x) for x in (1.5, 2)),
    ]
    rows = "".join(f"<table:table-row>{x}</table:table-row>" for x in cells)
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    assert lists(read_samples(path, ["x"]).values) == [[1.5, 2]]


def test_an_error_in_ods_or_xls_draws_a_warning(save, tmp_path):
    cell = "<table:table-row><table:table-cell office:value-type={}/></table:table-row>"
    error = '"string" office:string-value="" calcext:value-type="error"'
    cells = '"string" office:string-value="x"', '"float" office:value="2"', error
    rows = "".join(map(cell.format, cells))
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    assert "#DIV/0!" in read_samples(path, ["x"]).warnings[0]
    sound = (Path(__file__).parents[1] / "cli/cases/format.xls").read_bytes()
    assert read_samples(save(sound), ["strength"]).warnings == []
    # A MULRK record of two numbers becomes a BOOLERR record, and a SELECTION as padding.
    spoilt = re.sub(
        rb"(?s)\xbd\0\x12\0(.{6}).{12}",
        lambda x: b"\x05\x02\x08\0" + x[1] + b"\x07\x01\x1d\0\x06\0" + bytes(6),
        sound,
        count=1,
    )
    assert "#DIV/0!" in read_samples(save(spoilt), ["strength"]).warnings[0]


def test_size_limits(save):
    path = edit_workbook(save({"a": [NAMES, [1, 2]]}), (b'r="B2"', b'r="XFD1000000"'))
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read_samples(path, NAMES)
    path = save(CLEAN)
    os.truncate(path, text_files.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100,000,000 bytes"):
        read_samples(path, NAMES)
    path = edit_workbook(save({"a": [NAMES]}), (b"<sheetData>", b" " * 10**8 + b"<sheetData>"))
    with pytest.raises(InputError, match="bytes unpacked"):
        read_samples(path, NAMES)
    with pytest.raises(InputError, match="limit of 5,000,000 rows"):
        read_samples(save(CLEAN + "\n" * text_files.MOST_ROWS), NAMES)
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read_samples(save(CLEAN + "," * 10**4 + "\n" * 10**4), NAMES)


COLUMN = st.lists(st.floats(-1e18, 1e18) | st.integers(-9999, 9999), min_size=1, max_size=6)


@given(st.lists(COLUMN, min_size=3, max_size=3), st.sampled_from([",", ";", "\t", "<", ">", "^"]))
def test_columns_of_unequal_length_survive_any_layout(save, columns, layout):
    mark = "," if layout == ";" else "."
    texts = [[repr(value).replace(".", mark) for value in column] for column in columns]
    rows = ["abc", *zip_longest(*texts, fillvalue="")]
    if layout in "<>^":
        lines = ["".join(f"{cell:{layout}26}" for cell in row).rstrip() for row in rows]
    else:
        lines = map(layout.join, rows)
    assert lists(read_samples(save("\n".join(lines)), "abc", decimal=mark).values) == columns


@given(st.sampled_from([",", ";", "\t", "  "]), st.text('12.,;\t "#-\nxy', max_size=30))
def test_any_text_is_read_or_refused(save, delimiter, body):
    try:
        read = read_samples(save(f"x{delimiter}y\n{body}"), "xy")
    except InputError:
        return
    assert all(len(values) and np.isfinite(values).all() for values in read.values)


def test_a_table_keeps_printed_digits_and_row_numbers(save):
    rows = read_rows(save("Table 1\nName;Printed\n\n a ;0,600\nb;1,50e-3"), "Printed".__eq__)
    assert rows == [["Table 1"], ["Name", "Printed"], [], ["a", "0,600"], ["b", "1,50e-3"]]
    table = pd.DataFrame(rows[3:], index=[4, 5], columns=rows[1])
    assert number_texts(table.Printed).to_dict() == {4: "0.600", 5: "1.50e-3"}
    with pytest.raises(InputError, match="row 4, column 'Name'"):
        number_texts(table.Name)


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    for row, value in enumerate(["printed", 0.6, 0.123456], 1):
        book.active.cell(row, 1, value).number_format = "0.0000"
    book.save(tmp_path / "table.xlsx")
    assert read_rows(tmp_path / "table.xlsx", str.isalpha)[1:] == [["0.6000"], ["0.123456"]]


@pytest.mark.parametrize(
    ("file", "names", "layout"),
    [
        (
            "nist_steel_wide.DAT",
            STEELS,
            {"sep": r"\s+", "skiprows": 25, "names": STEELS, "quoting": 3},
        ),
        (
            "french_machine_export.TRA",
            ["Force standard", "Course standard"],
            {"encoding": "latin-1", "skiprows": [*range(10), 11]},
        ),
        (
            "mts_german_decimal_comma.csv",
            ["Ch 1 Kraft", "1944 B", "2157"],
            {"sep": "\t", "decimal": ",", "skiprows": [*range(13), 14], "nrows": 931},
        ),
    ],
)
def test_real_files_agree_with_pandas_told_their_layout(as_saved, file, names, layout):
    expected = pd.read_csv(as_saved / file, **layout)
    assert lists(read_samples(as_saved / file, names).values) == [list(expected[n]) for n in names]


@pytest.mark.parametrize(
    ("file", "load", "level", "flag"),
    [
        ("pylife_fatigue.xlsx", partial(pd.read_excel, engine="openpyxl"), "279.489525", None),
        ("pylife_fatigue_runouts.csv", pd.read_csv, "284.39285", "Comment"),
    ],
)
def test_real_fatigue_files_agree_with_pandas(as_saved, file, load, level, flag):
    frame = load(as_saved / file)
    rows = frame[np.isclose(frame["Stress S [Mpa]"], float(level))]
    read = read_samples(as_saved / file, [level], group="stress s", value="Cycles N", censored=flag)
    assert lists(read.values) == [list(rows["Cycles N [-]"])]
    assert read.censored[0].sum() == (rows == "RunOut").to_numpy().sum()
