"""From cells to measurements: numbers, limits such as <410, and numbers with a unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssrel.core.io.errors import InputError
from ssrel.core.types import Array, Flags, Indices
from ssrel.readers.cells.header import normalised
from ssrel.readers.cells.numerals import is_missing, is_number, standard_texts
from ssrel.readers.cells.table import PARSED, Table, Texts, listing
from ssrel.readers.cells.units import standard_unit

# Where the true value lies, beside the number in its cell.
BELOW, EXACT, ABOVE = -1, 0, 1
Sides = NDArray[np.int8]

_MEASUREMENT = re.compile(
    r"(?:(?P<below>[<≤＜])|(?P<above>[>≥＞]))?=?\s*"
    r"(?P<numeral>[^<>=]*?\d\.?)"
    r"(?P<plus>\+)?\s*"  # tables of survival times write a run-out as 620+
    r"(?P<unit>[^\d.,\s].*)?"
)
_LONGEST_MEASUREMENT = 100  # characters; the pattern would be slow on a long remark
_NUMERIC_CODE = re.compile(r"-?\d+[.,]?\d*(e[-+]?\d+)?")


class ColumnPart(NamedTuple):
    """Some rows of one column."""

    rows: Indices
    column: int


class CellValues(NamedTuple):
    """What the cells of a `ColumnPart` say."""

    numbers: Array
    sides: Sides
    units: list[str]  # the distinct units that are written in the cells


class _SplitTexts(NamedTuple):
    """Texts such as "<410 MPa" in their three parts, with one entry for each text."""

    numerals: list[str]
    sides: Sides
    units: Texts


def _match_measurement(text: str) -> re.Match[str] | None:
    """The parts of a number that has a sign of censoring or a known unit."""
    if text.startswith("="):  # a spreadsheet's formula
        return None
    match = _MEASUREMENT.fullmatch(text[:_LONGEST_MEASUREMENT])
    if not match or not is_number(match["numeral"]):
        return None
    unknown_unit = match["unit"] and not standard_unit(match["unit"])
    contradictory = match["below"] and match["plus"]
    return None if unknown_unit or contradictory else match


def is_measurement(text: str) -> bool:
    """Whether a cell is a number, perhaps with a sign of censoring or a unit."""
    return bool(is_number(text) or _match_measurement(text))


def _split_texts(texts: Texts) -> _SplitTexts:
    """Take the signs and units off the numbers. Any other text stays whole, to be refused later."""
    numerals: list[str] = texts.tolist()
    sides = np.full(len(texts), EXACT, np.int8)
    units = np.full(len(texts), "", object)
    for index, text in enumerate(numerals):
        match = None if is_number(text) else _match_measurement(text)
        if not match:
            continue
        numerals[index] = match["numeral"]
        units[index] = match["unit"] or ""
        if match["below"]:
            sides[index] = BELOW
        elif match["above"] or match["plus"]:
            sides[index] = ABOVE
    return _SplitTexts(numerals, sides, units)


def rough_numbers(table: Table, rows: Indices, column: int) -> Array:
    """The numbers in some rows of a column, with NaN for whatever else is there.

    They serve the heuristics, so nothing is refused: the first decimal mark that works is taken.
    """
    codes = table.codes[rows, column]
    distinct_codes, inverse = np.unique(codes, return_inverse=True)
    numerals = _split_texts(table.texts[distinct_codes]).numerals
    is_numeric = np.array([bool(is_number(numeral)) for numeral in numerals], bool)
    numerals = np.array(numerals, object)[is_numeric].tolist()
    typed = np.full(len(distinct_codes), np.nan)
    for mark in (table.decimal, ".", ","):
        try:
            texts = standard_texts(numerals, decimal=mark, delimiter=table.delimiter, notes=[])
        except InputError:
            continue
        typed[is_numeric] = texts
        break
    typed[np.isinf(typed)] = np.nan
    return np.where(codes == PARSED, table.numbers[rows, column], typed[inverse])


def lacks_value(table: Table, rows: Indices, column: int, also: Sequence[str] = ()) -> Flags:
    """Which rows hold a blank, a mark such as NA, a code of --missing, or one of `also`."""
    missing_codes = {normalised(code) for code in (*table.missing, *also)}

    def means_no_value(text: str) -> bool:
        if is_missing(text):
            return True
        # Most files have no codes, and normalising a million texts is slow.
        return bool(missing_codes) and normalised(text) in missing_codes

    codes = table.codes[rows, column]
    lacking = table.satisfy(codes, means_no_value) & (codes != PARSED)
    # The code -999 also stands for -999.0 and -999,00.
    numeric = [code.replace(",", ".") for code in missing_codes if _NUMERIC_CODE.fullmatch(code)]
    if numeric:
        lacking |= np.isin(rough_numbers(table, rows, column), np.array(numeric, float))
    return lacking


def read_values(table: Table, parts: Sequence[ColumnPart], remedy: str = "") -> list[CellValues]:
    """The values in each of the `parts`, which are read together so as to share a decimal mark.

    `remedy` ends the message for a cell that is no number.
    """
    if not parts:
        return []
    # Each distinct text is read once, and the results are then looked up by code.
    first_rows, first_columns = _first_cell_of_each_text(table, parts)
    used_codes = table.codes[first_rows, first_columns]
    split = _split_texts(table.texts[used_codes])

    def place(index: int) -> str:
        return table.place(first_rows[index], first_columns[index])

    numbers = np.zeros(len(table.texts))
    numbers[used_codes] = standard_texts(
        split.numerals,
        decimal=table.decimal,
        delimiter=table.delimiter,
        notes=table.notes,
        place=place,
        remedy=remedy,
    )
    overflows = np.isinf(numbers[used_codes])
    if overflows.any():
        index = int(overflows.argmax())
        raise InputError(f"{place(index)}: {listing([split.numerals[index]])} is too large")
    sides = np.full(len(table.texts), EXACT, np.int8)
    sides[used_codes] = split.sides
    units = np.full(len(table.texts), "", object)
    units[used_codes] = split.units

    values = []
    for part in parts:
        codes = table.codes[part.rows, part.column]
        parsed = table.numbers[part.rows, part.column]
        part_numbers = np.where(codes == PARSED, parsed, numbers[codes])
        values.append(CellValues(part_numbers, sides[codes], _units_in_cells(table, part, units)))
    return values


def _first_cell_of_each_text(table: Table, parts: Sequence[ColumnPart]) -> tuple[Indices, Indices]:
    """The rows and columns, in reading order, so that a message names the first faulty cell."""
    typed_rows = [part.rows[table.codes[part.rows, part.column] != PARSED] for part in parts]
    rows = np.concatenate(typed_rows)
    columns = np.repeat([part.column for part in parts], list(map(len, typed_rows)))
    _, firsts = np.unique(table.codes[rows, columns], return_index=True)
    firsts.sort()
    return rows[firsts], columns[firsts]


def _units_in_cells(table: Table, part: ColumnPart, unit_by_code: Texts) -> list[str]:
    """The distinct units in these cells. Either all of the cells have a unit, or none."""
    if not any(unit_by_code):
        return []
    codes = table.codes[part.rows, part.column]
    has_unit = unit_by_code.astype(bool)[codes]
    if has_unit.any() and not has_unit.all():
        row_with, row_without = part.rows[has_unit][0], part.rows[~has_unit][0]
        raise InputError(
            f"{table.place(row_with, part.column)}: {table.row(row_with)[part.column]!r} has a "
            f"unit, but row {table.row_numbers[row_without]} has none"
        )
    return list(dict.fromkeys(unit_by_code[codes[has_unit]]))
