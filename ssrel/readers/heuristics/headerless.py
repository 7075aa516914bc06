"""Tables with no header, whose columns are asked for by number."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Header, Row
from ssrel.readers.cells.numerals import are_numbers, has_digit, has_number, is_missing, is_number
from ssrel.readers.cells.table import listing
from ssrel.readers.formats.splitting import Delimiter
from ssrel.readers.formats.table_sources import TableSource, TableStart

# A row of numbers is a header only if values would give it less often than this.
HEADER_BELOW_CHANCE = 1e-6
CHANCE_OF_FAR_VALUE = 0.01  # of one that is further from the others than they are from each other
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(?:[.,](\d{1,15}))?")

_RULED_LINE = re.compile(r"[-=_*+:|` ]{3,}")


class _FirstValues(NamedTuple):
    """The first row of values by one delimiter."""

    start: TableStart
    is_split: bool  # the delimiter really parts cells
    is_headed: bool  # the table has a header after all

    def plausibility(self) -> tuple[bool, bool]:
        """Beside any other separator, a comma is a decimal mark."""
        return self.is_split, self.start.delimiter != ","


def is_ruled_line(cells: Iterable[str]) -> bool:
    """Whether a row is a line such as ----- or |---|--:|. It is skipped without a note."""
    return _RULED_LINE.fullmatch("".join(cells)) is not None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 1, 2, 3 and so on, or start from 0."""
    texts = [cell.strip() for cell in cells]
    return any(texts == [str(first + i) for i in range(len(texts))] for first in (0, 1))


def find_numbered_columns(source: TableSource, names: Sequence[str]) -> TableStart | None:
    """The table, if it has no header and the `names` are numbers of its columns."""
    if not all(name[-1].isdigit() for name in names):
        return None
    start = find_headerless_table(source)
    if start is None or not all(start.header.find(name) for name in names):
        return None
    first_row = source.layouts[start.delimiter][start.index]
    if _numbers_columns(first_row) and is_numeric_header(source, start, first_row):
        return None
    if start.delimiter == "," and not source.decimal and len(set(names)) == 1:
        _refuse_possible_decimal_commas(source, start)
    return start


def _refuse_possible_decimal_commas(source: TableSource, start: TableStart) -> None:
    """Refuse one column of a file whose every line is like 512,5: one number, or two."""
    lines = [",".join(row) for index, row in source.layouts[","].items() if index >= start.index]
    if all(re.fullmatch(r"-?\d+,\d+", line) for line in lines):
        raise InputError(f"{lines[0]!r} may be one value or two; settle it with --decimal")


def find_headerless_table(source: TableSource) -> TableStart | None:
    """The table, if it starts with numbers and has no row of headings above them."""
    candidates = []
    for delimiter in source.layouts:
        if first_values := _find_first_values(source, delimiter):
            candidates.append(first_values)
    if not candidates:
        return None
    best = max(candidates, key=_FirstValues.plausibility)
    return None if best.is_headed else best.start


def _find_first_values(source: TableSource, delimiter: Delimiter) -> _FirstValues | None:
    """The first row of values. A row of the same width just above it is taken for a header."""
    rows = [
        (index, row)
        for index, row in source.layouts[delimiter].items()
        if not row[0].startswith("#") and not is_ruled_line(row) and not _has_no_value(row)
    ]
    above: Row = ()
    for (index, row), (_, below) in pairwise(rows):
        if _are_rows_of_values(_without_limit_signs(row), _without_limit_signs(below)):
            numbers = tuple(str(column + 1) for column in range(len(row)))
            header = Header(numbers, titles=source.titles)
            return _FirstValues(
                TableStart(header, delimiter, index, has_header=False),
                is_split=_parts_cells(delimiter, row, source.decimal),
                is_headed=len(above) == len(row),
            )
        above = row
    return None


def _has_no_value(row: Row) -> bool:
    return all(is_missing(cell.strip()) for cell in row)


def _without_limit_signs(row: Row) -> Row:
    """The row with >520 and 520+ as 520."""
    return tuple(cell.strip().lstrip("<>≤≥= ").rstrip("+") or cell for cell in row)


def _are_rows_of_values(row: Row, below: Row) -> bool:
    """Whether two rows have numbers, with no word standing over a number.

    They are equally wide, but for a remark after the last number.
    """
    if not has_number(row) or not has_number(below):
        return False
    if len(row) != len(below) and _up_to_last_number(row) != _up_to_last_number(below):
        return False
    for cell, number_below in zip(row, are_numbers(below), strict=False):
        is_word = not is_number(cell.strip()) and not is_missing(cell.strip())
        if is_word and number_below:
            return False
    return True


def _up_to_last_number(row: Row) -> list[bool]:
    """Which cells are numbers, as far as the last that is."""
    numeric = are_numbers(row)
    while not numeric[-1]:
        numeric.pop()
    return numeric


def _parts_cells(delimiter: Delimiter, row: Row, decimal: str | None) -> bool:
    """Whether a delimiter gives several cells, and is no decimal comma or space after a comma."""
    if len(row) < 2:
        return False
    if isinstance(delimiter, str):
        return not (delimiter == "," and decimal == ",")
    return not any(cell.endswith(",") for cell in row)


def _numbers_columns(row: Row) -> bool:
    """Whether a row is 0, 1, 2, as pandas heads its columns, perhaps after a blank corner."""
    return len(row) > 1 and counts_up(row if row[0] else row[1:])


def is_numeric_header(source: TableSource, start: TableStart, names: Sequence[str]) -> bool:
    """Whether the first row, which has numbers such as 1 and 2 among the `names`, is a header.

    It is if those numbers are too unlike their columns for chance, or if it has a word or a blank
    corner over a column of numbered labels. Otherwise it is read as values.
    """
    layout = source.layouts[start.delimiter]
    first_row = layout[start.index]
    below = [row for index, row in layout.items() if index > start.index]
    wanted = {name.rpartition("/")[2].strip() for name in names}
    chance = 1.0
    for column, cell in enumerate(map(str.strip, first_row)):
        cells = [row[column].strip() for row in below if column < len(row)]
        if column == 0 and not has_digit(cell) and all(map(has_digit, cells)):
            return True
        if cell in wanted and cell.isdecimal():
            chance *= _chance_of_value(float(cell), cells)
    return chance < HEADER_BELOW_CHANCE


def _chance_of_value(number: float, cells: Sequence[str]) -> float:
    """Roughly how likely one more of these cells is to be the whole `number`: step / range."""
    matches = [match for cell in cells if (match := _PLAIN_NUMBER.fullmatch(cell))]
    values = [float(match[0].replace(",", ".")) for match in matches]
    if len(set(values)) < 2 or number in values:
        return 1.0
    step = 10.0 ** -max(len(match[1] or "") for match in matches)
    spread = max(values) - min(values)
    is_far = not min(values) - spread <= number <= max(values) + spread
    return step / spread * (CHANCE_OF_FAR_VALUE if is_far else 1)


def doubt_about_first_rows(
    source: TableSource, start: TableStart, wanted: Sequence[str]
) -> str | None:
    """A warning if a table with no header may start a row earlier, or a row later."""
    layout = source.layouts[start.delimiter]
    columns = [start.header.find(name)[0] for name in wanted]
    for index, row in layout.items():
        if index >= start.index:
            break
        if not row[0].startswith("#") and has_number(row[j] for j in columns if j < len(row)):
            return (
                f"row {index + 1} ({listing(row)}) is unlike the rows below, and is not read; "
                "if it is a specimen, put a row of headings above it"
            )
    first_row = tuple(cell.strip() for cell in layout[start.index])
    if _numbers_columns(first_row) or _may_name_columns(first_row, wanted):
        return (
            f"row {start.index + 1} ({listing(first_row)}) is read as values; if it is the header, "
            "give the columns names that are not numbers"
        )
    return None


def _may_name_columns(row: Row, wanted: Sequence[str]) -> bool:
    """Whether a row has the `wanted` names, and its numbers rise or could number the columns."""
    holds_names = all(name.rpartition("/")[2] in row for name in wanted)
    if not holds_names or not all(cell.isdecimal() for cell in row if has_digit(cell)):
        return False
    numbers = [float(cell) for cell in row if cell.isdecimal()]
    all_differ = len(set(numbers)) == len(numbers)
    return all_differ and (numbers == sorted(numbers) or max(numbers) <= len(row))
