"""Rows of a table that hold no measurements: units, comments, summaries and what follows it."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ssrel.io.errors import InputError
from ssrel.io.numerals import is_number
from ssrel.io.table import Table, listing

_SUMMARY = re.compile(
    r"(?:(?:grand|sub|sample|overall|arithmetic)[ -]?)?"
    r"(?:mean|average|avg|median|totals?|sum|count|min(?:imum)?|max(?:imum)?|range|variance|cov|cv"
    r"|s\.?d|st(?:d|andard)?\.? ?dev(?:iation)?|std|x\u0304|(?-i:n)|mittelwert|summe|gesamt"
    r"|standardabweichung|moyenne|somme|[eé]cart.type|media|promedio|suma)"
    r"(?: values?| of .*)?[ .:=]*(?:[(\[].*)?",
    re.IGNORECASE,
).fullmatch
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)").match  # unlike a spreadsheet's #DIV/0!
# A value gone wrong, such as >500, 12 MPa, #REF! or n/a, is no unit. 1/s and 10^6 are.
_SPOILT = re.compile(r"(?![(\[]|1/|10\^)\W*\d|[=#].|(?:n/?a|nan|inf|null)$", re.IGNORECASE).match


def _skip(table: Table, indices: Sequence[int], what: str) -> None:
    if len(indices):
        start = listing(filter(None, table.cells[indices[0]]))
        rows = f"row{'s' * (len(indices) > 1)} {listing(table.rows[indices])}"
        table.notes.append(f"skipped as {what}: {rows} ({start})")
        table.keep(np.delete(np.arange(len(table.rows)), indices))


def _has_number(cells: np.ndarray) -> bool:
    return any(map(is_number, cells.flat))


def _units(table: Table, values: list[int], group: int | None) -> list[int]:
    """Up to two rows of words between the header and the first number."""
    units = []
    for index, row in enumerate(table.cells[:2]):
        labelled = (
            group is not None and row[group] and row[group] in table.cells[index + 1 :, group]
        )
        if labelled or _has_number(row) or any(map(_SPOILT, row[values])):
            break
        units.append(index)
    return units


def _sequel(table: Table, values: list[int]) -> range:
    """The rows after a blank one, if they are only words, or a table of another width."""
    filled = table.cells != ""
    widths = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    width = max(i for i, name in enumerate(table.header, 1) if name)
    last = next((i for i in range(len(widths))[::-1] if _has_number(table.cells[i, values])), 0)
    full = np.flatnonzero(widths[: last + 1] == width).max(initial=0)
    for start in np.flatnonzero(np.diff(table.rows) > 1) + 1:
        if start <= full or (widths[start] <= width and _has_number(table.cells[start, values])):
            continue
        if start > last:
            apart = not any(map(_SPOILT, table.cells[start:, values].flat))
        else:
            apart = any(all(x[:2]) and not _has_number(x) for x in table.cells[start : start + 3])
        if apart and (start > last or width > 1):
            return range(start, len(widths))
    return range(0)


def _first_filled(cells: np.ndarray) -> np.ndarray:
    return cells[np.arange(len(cells)), (cells != "").argmax(axis=1)]


def _summaries(table: Table, group: int | None) -> list[int]:
    """The closing rows with labels such as Mean. Anywhere else such a row is an error."""
    cells = table.cells if group is None else np.delete(table.cells, group, axis=1)
    labels = _first_filled(cells)
    counts = Counter(label for label in labels if label > "9")
    # A label on many rows, such as max, is a kind of measurement.
    words = {x for x, count in counts.items() if _SUMMARY(x) and count < max(3, len(labels) / 4)}
    found = [i for i, label in enumerate(labels) if label in words] if words else []
    end = len(labels) - len(found)
    doubtful = found[:1] if found and found[0] != end else []
    if not found and any(_SUMMARY(x) and x not in cells[:-1] for x in cells[-1]):
        doubtful = [end - 1]
    for index in doubtful:
        row = listing(filter(None, table.cells[index]))
        raise InputError(
            f"row {table.rows[index]} looks like a summary ({row}); remove or rename it"
        )
    return found


def trim(table: Table, values: list[int], group: int | None) -> None:
    """Leave only measurements in `table`, whose columns `values` hold numbers."""
    marked = [i for i, label in enumerate(_first_filled(table.cells)) if label[0] == "#"]
    comments = [
        i
        for i in marked
        if _COMMENT("".join(table.cells[i])) and not _has_number(table.cells[i, values])
    ]
    _skip(table, comments, "comments")
    _skip(table, _units(table, values, group), "units")
    _skip(table, list(_sequel(table, values)), "not part of the table")
    if len(table.rows):
        _skip(table, _summaries(table, group), "a summary")
    table.check_lengths()
    # A closing block of numbers may be a summary under a label that is not known here.
    if len(resumed := table.rows[1:][np.diff(table.rows) > 1]):
        table.notes.append(f"the table is read on after a gap, at row {listing(resumed)}")
