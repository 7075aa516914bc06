"""What the XML of an xlsx file says, and calamine, which reads its values, leaves out.

Calamine gives an error such as #DIV/0! as a blank, a formula as its saved result, and 0.6000 as
0.6. An xlsx file is a zip archive of XML parts, so each of these can be looked up there.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

# The number formats with fixed decimals that a workbook uses by their ids, without defining them.
_BUILT_IN_FORMATS = {"2": "0.00", "4": "#,##0.00", "11": "0.00E+00"}
_FIXED_DECIMALS = re.compile(r"[#,]*0\.(?P<zeros>0+)(?P<exponent>E\+0+)?")

# A sheet is searched with patterns, as parsing a million cells as XML would be slow. A cell is
# <c r="B2" t="n" s="1"><f>A2*2</f><v>4</v></c>, with its place, type, style, formula and value.
_CELL_START = r'<(?:\w+:)?c(?=[^>]* r="([A-Z]+)(\d+)")'
_CELL_REST = r"([^>]*[^/>])>(.*?)</(?:\w+:)?c>"
_ANY_CELL = re.compile(_CELL_START + _CELL_REST, re.DOTALL)
_FORMULA_OR_ERROR_CELL = re.compile(
    _CELL_START + r'(?=[^>]*(?: t="e"|>\s*<(?:\w+:)?f\b))' + _CELL_REST, re.DOTALL
)
_FORMULA_TAG = re.compile(r"f(?<=[<:]f)\b")  # it starts with a letter, which is quickest to find


class CellCorrection(NamedTuple):
    """The text that a cell is to have in place of what calamine gives. Places count from 0."""

    row: int
    column: int
    text: str


def is_column_formula(text: str) -> bool:
    """Whether a cell holds a formula over a range of one column, such as =AVERAGE(B2:B13)."""
    return re.match(r"=.*\(\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)", text) is not None


def column_number(letters: str) -> int:
    """1 for column A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _elements(archive: ZipFile, part: str, path: str) -> list[dict[str, str]]:
    """The attributes, without their name spaces, of some elements in a part of the archive."""
    if part not in archive.namelist():
        return []
    return [
        {name.rpartition("}")[2]: value for name, value in element.items()}
        for element in ElementTree.fromstring(archive.read(part)).findall(path)
    ]


def sheet_xml(archive: ZipFile, title: str) -> str:
    """The part that holds a sheet, or "" if the workbook is no xlsx file."""
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "*")
    targets = {link["Id"]: link["Target"] for link in links}
    for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/*"):
        if sheet["name"] == title:
            target = targets[sheet["id"]]
            part = target[1:] if target.startswith("/") else f"xl/{target}"
            return archive.read(part).decode()
    return ""


def find_corrections(archive: ZipFile, xml: str, keep_zeros: bool) -> Iterator[CellCorrection]:
    """A sheet's errors, its formulas that give no measurement and, if asked, the zeros it shows."""
    if not (keep_zeros or ' t="e"' in xml or _FORMULA_TAG.search(xml)):
        return
    not_calculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    formats = _formats_by_style(archive)
    pattern = _ANY_CELL if keep_zeros else _FORMULA_OR_ERROR_CELL
    for letters, row_number, attribute_xml, content_xml in pattern.findall(xml):
        attributes = dict(re.findall(r'(\w+)="([^"]*)"', attribute_xml))
        content = dict(re.findall(r"<(?:\w+:)?([fv])\b[^>]*>([^<]*)", content_xml))
        cell_type = attributes.get("t", "n")
        saved = content.get("v", "").strip()
        formula = "=" + html.unescape(content["f"]) if "f" in content else ""

        text = None
        if formula and (
            _lacks_result(saved, cell_type, not_calculated) or _sums_up_column(formula, letters)
        ):
            text = formula
        elif cell_type == "e":
            text = saved
        elif keep_zeros and cell_type == "n" and saved:
            text = _with_zeros_shown(saved, formats.get(attributes.get("s", "0"), ""))
        if text is not None:
            yield CellCorrection(int(row_number) - 1, column_number(letters) - 1, text)


def _formats_by_style(archive: ZipFile) -> dict[str, str]:
    """The number format of each style, which a cell names by its index."""
    formats = dict(_BUILT_IN_FORMATS)
    for custom in _elements(archive, "xl/styles.xml", "{*}numFmts/*"):
        formats[custom["numFmtId"]] = custom["formatCode"]
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/*")
    return {str(i): formats.get(style.get("numFmtId", ""), "") for i, style in enumerate(styles)}


def _lacks_result(saved: str, cell_type: str, not_calculated: bool) -> bool:
    """Whether a formula was never calculated. If it is among the values, it is then refused.

    Programs that write workbooks without calculating them save no result, or a zero.
    """
    if not saved:
        return cell_type != "str"  # an empty text is a result
    return not_calculated and saved == "0"


def _sums_up_column(formula: str, letters: str) -> bool:
    """Whether a formula is over a range of its own column. Its row is then taken for a summary."""
    return is_column_formula(formula) and re.search(rf"\(\$?{letters}\$?\d+:", formula) is not None


def _with_zeros_shown(saved: str, number_format: str) -> str | None:
    """A number as its format shows it, if that adds trailing zeros and hides no digit."""
    fixed = _FIXED_DECIMALS.fullmatch(number_format)
    if not fixed:
        return None
    notation = "e" if fixed["exponent"] else "f"
    shown = f"{float(saved):.{len(fixed['zeros'])}{notation}}"
    return shown if float(shown) == float(saved) else None
