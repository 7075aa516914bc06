"""Rows of a table that hold no measurements: comments, units, and whatever follows the table."""

import re

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.types import Indices
from ssrel.readers.cells.header import normalised
from ssrel.readers.cells.numerals import are_numbers, has_digit, has_number, is_missing
from ssrel.readers.cells.table import BLANK, Stake, Table, Texts, listing
from ssrel.readers.cells.units import standard_unit, unit_in_heading
from ssrel.readers.cells.values import is_measurement
from ssrel.readers.heuristics.flag_words import stands_for_censored_value

MOST_UNIT_ROWS = 2  # a testing machine may write the quantity in one row and its unit in the next
ROWS_EXAMINED = 20  # enough to show what kind of cells a column holds
LEAST_RUN_OF_NUMBERS = 3  # fewer say nothing of a column
ROWS_TO_SECOND_HEADER = 3  # a second table may have a title or two above its header
NEGLIGIBLE_SHARE = 0.01  # a second table this small beside the first gets only a note
_MOST_DIGITS = 18  # of a whole number that NumPy can hold

# A label that is written once stands for a block of rows. With more labels than this, or more
# blocks of a single row, the blanks are likelier to be gaps.
MOST_LABELS_PER_ROW = 1 / 2
MOST_SINGLE_ROW_BLOCKS = 1 / 3

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)")  # unlike a spreadsheet's #DIV/0! or ####
# A value in another form, such as >500, 12 MPa, #REF! or n/a. The units 1/s and 10^6 are not.
_ATTEMPTED_VALUE = re.compile(r"(?![(\[]|1/|10\^)\W*\d|[=#].|(?:n/?a|nan|inf|null)$", re.IGNORECASE)
_BLANK_OR_DITTO = re.compile(r"|\"|''|〃|„|”|-\"-")


def skip_non_data_rows(table: Table, value_columns: list[int], group: int | None) -> None:
    """Remove the words around the measurements, each with a note."""
    table.skip(_comment_rows(table, value_columns), "comments")
    for column in value_columns:
        _check_spanning_heading(table, column)
    if group is not None and fill_down(table, group, least_labels=1):
        table.notes.append(f"a blank under {table.heading(group)!r} is read as the group above it")
    unit_rows = _unit_rows(table, value_columns, group)
    _warn_of_odd_units(table, unit_rows, value_columns)
    table.unit_rows += [table.row(row) for row in unit_rows]
    table.skip(unit_rows, "units")
    rows_after = _rows_after_table(table, value_columns)
    _warn_of_continued_table(table, rows_after, value_columns)
    table.skip(rows_after, "not part of the table")
    if not table.height:
        raise InputError("there are no rows below the header")


def _comment_rows(table: Table, value_columns: list[int]) -> list[int]:
    """Rows that start with # and have no number among the values, as specimen #3 would."""
    has_hash = table.satisfy(table.codes, lambda text: text[:1] == "#").any(axis=1)
    comments = []
    for row in np.flatnonzero(has_hash).tolist():
        cells = table.row(row)
        if _COMMENT.match("".join(cells)) and not any(map(is_measurement, cells[value_columns])):
            comments.append(row)
    return comments


def _unit_rows(table: Table, value_columns: list[int], group: int | None) -> list[int]:
    """The rows just below the header that have no number, no attempt at one, and no group."""
    rows = []
    for row in range(min(table.height, MOST_UNIT_ROWS)):
        cells = table.row(row)
        if has_number(cells) or any(map(_may_be_specimen, cells[value_columns])):
            break
        if group is not None and _group_recurs(table, row, group):
            break
        rows.append(row)
    return rows


def _may_be_specimen(cell: str) -> bool:
    """Whether text among the values may stand for one. It is then kept, and so is refused."""
    return bool(_ATTEMPTED_VALUE.match(cell)) or stands_for_censored_value(cell)


def _warn_of_odd_units(table: Table, rows: list[int], value_columns: list[int]) -> None:
    """Warn if the last row to be skipped as units has a label such as A1, or a number in words."""
    if not rows:
        return
    cells = table.row(rows[-1])
    unknown = [
        cell
        for cell in cells
        if not (standard_unit(cell) or unit_in_heading(cell) or cell.startswith(("(", "[")))
    ]
    has_odd_value = any(cell in unknown and not is_missing(cell) for cell in cells[value_columns])
    if has_odd_value and has_digit("".join(unknown)):
        table.warn(
            Stake.ROWS,
            f"row {table.row_numbers[rows[-1]]} ({table.quote_row(rows[-1])}) is skipped as "
            "units; if it is a specimen, write its value as a number",
        )


def _warn_of_continued_table(table: Table, rows: range, value_columns: list[int]) -> None:
    """Warn if a second table has a heading of the values, as one of retests would."""
    if len(rows) < NEGLIGIBLE_SHARE * rows.start:
        return
    headings = {normalised(table.header.names[column]) for column in value_columns}
    for row in rows[:ROWS_TO_SECOND_HEADER]:
        if not headings.isdisjoint(map(normalised, table.row(row))):
            table.warn(
                Stake.ROWS,
                f"a second table at row {table.row_numbers[row]} ({table.quote_row(row)}) is not "
                "read; if it holds more specimens, move them into the first",
            )


def _group_recurs(table: Table, row: int, group: int) -> bool:
    label = table.codes[row, group]
    return bool(label != BLANK and label in table.codes[row + 1 :, group])


def _rows_after_table(table: Table, value_columns: list[int]) -> range:
    """The rows from a blank one on, if they are only words, or a table of another width."""
    after_gaps = np.flatnonzero(np.diff(table.row_numbers) > 1) + 1
    if not len(after_gaps):
        return range(0)
    widths = table.width - (table.codes != BLANK)[:, ::-1].argmax(axis=1)  # to the last filled cell
    header_width = max(j + 1 for j, name in enumerate(table.header.names) if name)
    has_value = table.satisfy(table.codes[:, value_columns], is_measurement).sum(axis=1) > 0
    last_value = np.flatnonzero(has_value).max(initial=0)
    last_full_row = np.flatnonzero(widths[: last_value + 1] == header_width).max(initial=0)
    for start in after_gaps.tolist():
        table_goes_on = has_value[start] and widths[start] <= header_width
        if start <= last_full_row or table_goes_on:
            continue
        if start > last_value:
            has_ended = _is_closing_text(table, start, value_columns)
        else:
            # Rows as wide as those above may be more specimens, under a remark.
            is_alike = np.isin(widths[start:][has_value[start:]], widths[:start][has_value[:start]])
            has_ended = (
                header_width > 1 and not is_alike.all() and _starts_second_table(table, start)
            )
        if has_ended:
            return range(start, table.height)
    return range(0)


def _is_closing_text(table: Table, start: int, value_columns: list[int]) -> bool:
    """Whether rows past the last number are mere words. One such as ~500 stays, to be refused."""
    return not table.satisfy(table.codes[start:, value_columns], _may_be_specimen).any()


def _starts_second_table(table: Table, start: int) -> bool:
    """Whether a header follows: a row with no number, whose first two cells are filled."""
    for row in range(start, min(start + ROWS_TO_SECOND_HEADER, table.height)):
        cells = table.row(row)
        if all(cells[:2]) and not has_number(cells):
            return True
    return False


def _check_spanning_heading(table: Table, column: int) -> None:
    """Check for a heading over several columns, of which only the first would be read.

    The sign is numbers in the columns to its right that have no heading. The file is refused if
    sub-headings or the specimens' numbers confirm it, and otherwise a warning may follow.
    """
    if table.height < 2:
        return
    names = table.header.names
    next_headed = next((j for j in range(column + 1, len(names)) if names[j]), table.width)
    rows = [table.row(row) for row in range(min(table.height, ROWS_EXAMINED))]
    block = np.array(rows)[:, column:next_headed]
    if not has_number(block[:, 1:].ravel()):
        return
    heading = names[column]
    first_cells = [cell for cell in block[0] if not is_missing(cell)]
    if _are_sub_headings(first_cells):
        choices = listing(f"{heading}/{cell}" for cell in first_cells)
        raise InputError(f"{heading!r} spans several columns; ask for one of {choices}")
    if _numbers_specimens(block[:, 0]):
        raise InputError(f"{heading!r} spans several columns; give each its own heading")
    beside = block[:, 1]
    if sum(are_numbers(beside)) >= LEAST_RUN_OF_NUMBERS and not _numbers_specimens(beside):
        table.warn(
            Stake.ROWS,
            f"the numbers beside {heading!r} have no heading and are not read; "
            "if its heading spans them too, give each column its own",
        )


def _are_sub_headings(cells: list[str]) -> bool:
    """Whether these are several words, and not one unit that is repeated."""
    if len(cells) < 2 or has_number(cells):
        return False
    return len(set(cells)) > 1 or not standard_unit(cells[0])


def _numbers_specimens(cells: Texts) -> bool:
    """Whether the whole numbers in a column rise by 1 each time."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) <= _MOST_DIGITS]
    return len(numbers) >= LEAST_RUN_OF_NUMBERS and bool((np.diff(numbers) == 1).all())


def fill_down(table: Table, column: int, least_labels: int = 2) -> bool:
    """Repeat each label over the blanks below it, if labels are written once. Say if it did."""
    codes = table.codes[:, column]
    is_label = ~table.satisfy(codes, _BLANK_OR_DITTO.fullmatch)
    label_rows = np.flatnonzero(is_label)
    if len(label_rows) < least_labels or not _labels_head_blocks(table, column, label_rows):
        return False
    nearest_label = np.maximum.accumulate(np.where(is_label, np.arange(table.height), 0))
    table.codes[:, column] = codes[nearest_label]
    if table.numbers.flags.writeable:  # it is a read-only NaN if no cell is PARSED
        table.numbers[:, column] = table.numbers[nearest_label, column]
    return True


def _labels_head_blocks(table: Table, column: int, label_rows: Indices) -> bool:
    """Whether each label is written only where its block of rows starts, as in a merged cell.

    The labels are few and seldom adjacent, none repeats the one before, and no number comes
    before the first. Blanks and ditto marks are then read as the label above, with a note if the
    column is used.
    """
    if len(label_rows) > MOST_LABELS_PER_ROW * table.height:
        return False
    single_row_blocks = np.count_nonzero(np.diff(label_rows) == 1)
    if single_row_blocks > MOST_SINGLE_ROW_BLOCKS * len(label_rows):
        return False
    if (np.diff(table.levels(column, label_rows).codes) == 0).any():
        return False
    return not any(has_number(table.row(row)) for row in range(label_rows[0]))
