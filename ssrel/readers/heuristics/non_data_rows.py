"""Rows of a table that hold no measurements: comments, units and what follows it."""

import re

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.heuristics.units import unit
from ssrel.readers.numerals import are_numbers, is_missing, is_number
from ssrel.readers.table import BLANK, Table, listing

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)").match  # unlike a spreadsheet's #DIV/0!
# A value in another form, such as >500, 12 MPa, #REF! or n/a, is no unit. 1/s and 10^6 are.
_SPOILT = re.compile(r"(?![(\[]|1/|10\^)\W*\d|[=#].|(?:n/?a|nan|inf|null)$", re.IGNORECASE).match
_DITTO = re.compile(r"|\"|''|〃|„|”|-\"-").fullmatch


def fill_down(table: Table, column: int, least: int = 2) -> bool:
    """Repeat labels, if there are at `least` so many and each is written only where it starts."""
    codes = table.codes[:, column]
    written = ~table.test(codes, _DITTO)
    starts = np.flatnonzero(written)
    if not least <= len(starts) <= len(codes) / 2 or (np.diff(starts) == 1).sum() > len(starts) / 3:
        return False
    repeated = (np.diff(table.levels(starts, column)[0]) == 0).any()
    if repeated or any(any(are_numbers(table.row(i))) for i in range(starts[0])):
        return False
    above = np.maximum.accumulate(np.arange(len(codes)) * written)
    table.codes[:, column] = codes[above]
    if table.numbers.flags.writeable:
        table.numbers[:, column] = table.numbers[above, column]
    return True


def _numbers_rows(cells: np.ndarray) -> bool:
    labels = [int(x) for x in cells if x.isdecimal() and len(x) < 19]
    return len(labels) > 2 and bool((np.diff(labels) == 1).all())


def _refuse_span(table: Table, column: int) -> None:
    """Refuse a heading that stands over several columns, of which the first is just one."""
    names, rows = table.header.names, [table.row(i) for i in range(len(table.rows))[:20]]
    end = next((j for j in range(column + 1, len(names)) if names[j]), table.codes.shape[1])
    if len(rows) < 2:
        return
    cells = np.array(rows)[:, column:end]
    if not any(are_numbers(cells[:, 1:].flat)):
        return
    parts = [x for x in cells[0] if not is_missing(x)]
    one_unit = len(set(parts)) == 1 and unit(parts[0])
    if len(parts) > 1 and not any(are_numbers(parts)) and not one_unit:
        choices = listing(f"{names[column]}/{part}" for part in parts)
        raise InputError(f"{names[column]!r} spans several columns; ask for one of {choices}")
    if _numbers_rows(cells[:, 0]):
        raise InputError(f"{names[column]!r} spans several columns; give each its own heading")
    if sum(are_numbers(cells[:, 1])) > 2 and not _numbers_rows(cells[:, 1]):
        table.warnings.append(
            f"the numbers beside {names[column]!r} have no heading and are not read; "
            "if its heading spans them too, give each column its own"
        )


def _units(table: Table, values: list[int], group: int | None) -> list[int]:
    """Up to two rows of words between the header and the first number."""
    units = []
    for index in range(len(table.rows))[:2]:
        row, label = table.row(index), BLANK if group is None else table.codes[index, group]
        labelled = label and label in table.codes[index + 1 :, group]
        if labelled or any(are_numbers(row)) or any(map(_SPOILT, row[values])):
            break
        units.append(index)
        table.units.append(row)
    return units


def _sequel(table: Table, values: list[int]) -> range:
    """The rows after a blank one, if they are only words, or a table of another width."""
    if not len(starts := np.flatnonzero(np.diff(table.rows) > 1) + 1):
        return range(0)
    filled = table.codes != BLANK
    widths = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    width = max(i for i, name in enumerate(table.header.names, 1) if name)
    numeric = table.test(table.codes[:, values], is_number).sum(axis=1) > 0
    last = np.flatnonzero(numeric).max(initial=0)
    full = np.flatnonzero(widths[: last + 1] == width).max(initial=0)
    for start in starts:
        if start <= full or (widths[start] <= width and numeric[start]):
            continue
        if start > last:
            apart = not table.test(table.codes[start:, values], _SPOILT).any()
        else:
            rows = map(table.row, range(len(widths))[start : start + 3])
            apart = any(all(row[:2]) and not any(are_numbers(row)) for row in rows)
        if apart and (start > last or width > 1):
            return range(start, len(widths))
    return range(0)


def trim(table: Table, values: list[int], group: int | None) -> None:
    """Drop the words around the measurements in `table`, whose columns `values` hold numbers."""
    marked = table.test(table.codes, lambda word: word[:1] == "#").any(axis=1)
    rows = {i: table.row(i) for i in np.flatnonzero(marked).tolist()}
    comments = [
        i for i, x in rows.items() if _COMMENT("".join(x)) and not any(are_numbers(x[values]))
    ]
    table.drop(comments, "comments")
    for column in values:
        _refuse_span(table, column)
    if group is not None and fill_down(table, group, least=1):
        table.notes.append(f"a blank under {table.heading(group)!r} is read as the group above it")
    table.drop(_units(table, values, group), "units")
    table.drop(_sequel(table, values), "not part of the table")
    if not len(table.rows):
        raise InputError("there are no rows below the header")
