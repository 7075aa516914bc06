"""Numbers as people write them: decimal commas, thousands separators and typeset minus signs.

The hard case is a cell such as 1,234, which may be a little over one or over a thousand. So cells
are read together: one that can be read in only one way settles the decimal mark for all.
"""

import re
import reprlib
from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from ssrel.core.io.errors import InputError, input_error

# Typeset and full-width characters in ASCII. A line break within a cell must not end its line.
_TO_ASCII = str.maketrans("\u2212\u2013\n０１２３４５６７８９．－", "--\r0123456789.-")
_SPACERS = "'\u2019\xa0\u2009\u202f"  # apostrophes and narrow spaces, which part thousands
_EXPONENT = r"(?:[eE][-+]?\d{1,9})?"
_LEADING_GROUP = r"[-+]?[1-9]\d{0,2}"  # the digits before the first thousands separator
_OTHER_MARK = {".": ",", ",": "."}
_ADVICE = "name the decimal mark with --decimal"

# These two may run on a million texts, so they are the patterns' own methods, with no wrapper.
# Whether a cell is meant as a number, however it is to be read.
is_number = re.compile(rf"[-+\u2212\u2013－]?[.,]?\d[\d.,．{_SPACERS} ]*{_EXPONENT}").fullmatch
# What programs and people write for "no value". An error, such as #DIV/0!, is something else.
is_missing = re.compile(
    r"|[-\u2212\u2013\u2014._?*/]{1,4}|#?n[./]?a\.?|<na>|nan|null|none|missing", re.IGNORECASE
).fullmatch


def are_numbers(cells: Iterable[str]) -> list[bool]:
    """Which cells are numbers."""
    return [bool(is_number(cell.strip())) for cell in cells]


def has_number(cells: Iterable[str]) -> bool:
    """Whether any cell is a number."""
    return any(is_number(cell.strip()) for cell in cells)


def has_digit(text: str) -> bool:
    """Whether there is a digit anywhere in the text, as in the label P-12."""
    return re.search(r"\d", text) is not None


def _separators(mark: str) -> str:
    """The characters that may part thousands beside this decimal mark."""
    return f"{_SPACERS}{_OTHER_MARK[mark]} "


def _ungrouped(mark: str) -> str:
    """The pattern of a number such as 1234.5 or 1e3."""
    return rf"[-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"


def _grouped(mark: str) -> str:
    """The pattern of a number such as 1,234.5 or 1 234."""
    return rf"{_LEADING_GROUP}(?:[{_separators(mark)}]\d{{3}})+(?:[{mark}]\d*)?"


def _ambiguous(marks: str) -> str:
    """The pattern of a number such as 1,234, whose one mark may part decimals or thousands."""
    return rf"{_LEADING_GROUP}[{marks}]\d{{3}}"


class _JoinedCells:
    """Cells as the lines of one text, which is many times faster to search than a list."""

    def __init__(self, cells: Sequence[str], place: Callable[[int], str]) -> None:
        self.cells = cells
        self.place = place
        self.text = "\n".join(cells)
        has_line_break = self.text.count("\n") >= len(cells)
        if has_line_break or not self.text.isascii():
            self.text = "\n".join(cell.translate(_TO_ASCII) for cell in cells)

    def first(self, pattern: str) -> str | None:
        """The place and content of the first cell that matches, for a message."""
        match = re.search(f"^(?:{pattern})$", self.text, re.MULTILINE)
        if not match:
            return None
        index = self.text.count("\n", 0, match.start())
        return f"{self.place(index)}: {reprlib.repr(str(self.cells[index]))}"

    def first_unlike(self, pattern: str) -> str | None:
        """The same for the first cell that does not match."""
        return self.first(f"(?!(?:{pattern})$).*")


def _proof_of_mark(cells: _JoinedCells, mark: str) -> str | None:
    """A cell that allows only this decimal mark. For a point, that is 1.5 or 1,234,567."""
    other = _OTHER_MARK[mark]
    patterns = []
    if mark in cells.text:
        number = f"{_ungrouped(mark)}|{_grouped(mark)}"
        patterns.append(rf"(?=.*[{mark}])(?!{_ambiguous(mark)}$)(?:{number})")
    if other in cells.text:
        patterns.append(rf"{_LEADING_GROUP}(?:[{other}]\d{{3}}){{2,}}")
    return cells.first("|".join(patterns))


def _guess_decimal_mark(cells: _JoinedCells, delimiter: str, notes: list[str]) -> str:
    """The mark that some cell proves, or else the usual one in files with this delimiter.

    Cells that prove both marks are refused. With no proof, a cell such as 1.200 is read as
    decimals, with a note, if its mark is the usual one and no cell hints at thousands. Otherwise
    it is refused.
    """
    marks_used = [mark for mark in ".," if mark in cells.text]
    if not marks_used or (marks_used == ["."] and delimiter == ","):
        return "."
    point = _proof_of_mark(cells, ".")
    comma = _proof_of_mark(cells, ",")
    if point and comma:
        raise InputError(f"{point} has a decimal point, but {comma} a decimal comma")
    if point:
        return "."
    if comma:
        return ","
    usual = "," if delimiter == ";" else "."
    if doubtful := cells.first(_ambiguous(".,")):
        # 980 beside 1.200 looks like thousands, whatever is usual.
        if marks_used != [usual] or cells.first(r"[-+]?\d{2,3}"):
            raise InputError(f"{doubtful} may have three decimals or be in thousands; {_ADVICE}")
        notes.append(f"{doubtful} and its like are read as decimals; for thousands, {_ADVICE}")
    return usual


def _refuse_non_numbers(cells: _JoinedCells, mark: str, mark_is_named: bool, remedy: str) -> None:
    if formula := cells.first("=.*"):
        raise InputError(f"{formula} is a formula with no saved result, or sums up its column")
    if wrong := cells.first_unlike(f"{_ungrouped(mark)}|{_grouped(mark)}"):
        hint = f" with the decimal mark {mark!r}" if mark_is_named or mark == "," else ""
        raise InputError(f"{wrong} is not a number{hint}{remedy}")


def _refuse_unproven_thousands(cells: _JoinedCells, mark: str) -> None:
    """Refuse a cell with one separator, unless another, such as 1,234.5, proves the habit.

    1,234 among 1.5 and 2.5 may be a slip of the hand, and 100 200 may be two values.
    """
    one_separator = _ambiguous(f"{_OTHER_MARK[mark]} ")
    if cells.first(rf"(?!{one_separator}$){_grouped(mark)}"):
        return
    if doubtful := cells.first(one_separator):
        raise InputError(f"{doubtful} may or may not be in thousands; {_ADVICE}")


def standard_texts(
    texts: Sequence[str],
    *,
    decimal: str | None,
    delimiter: str,
    notes: list[str],
    place: Callable[[int], str] = str,
    remedy: str = "",
) -> list[str]:
    """`texts` in the form that `float` reads.

    `place` gives the row and column of an index into them, and `remedy` ends the message for a
    cell that is no number.

    >>> standard_texts(["1.234,5", "7"], decimal=None, delimiter=";", notes=[])
    ['1234.5', '7']
    """
    if decimal not in (None, ".", ","):
        raise input_error("the decimal mark", "'.' or ','", decimal)
    if not len(texts):
        return []
    cells = _JoinedCells(texts, place)
    mark = decimal or _guess_decimal_mark(cells, delimiter, notes)
    if unusual := cells.first_unlike(_ungrouped(mark)):
        _refuse_non_numbers(cells, mark, decimal is not None, remedy)
        if decimal is None:
            _refuse_unproven_thousands(cells, mark)
        notes.append(f"{unusual} and its like are read as having thousands separators")
        cells.text = re.sub(f"[{_separators(mark)}]", "", cells.text)
    return cells.text.replace(",", ".").split("\n")


def evident_decimal_mark(texts: Sequence[str], delimiter: str) -> str:
    """The decimal mark of these numbers, or "" if they have none or leave it in doubt."""
    cells = _JoinedCells(texts, str)
    try:
        mark = _guess_decimal_mark(cells, delimiter, [])
    except InputError:
        return ""
    return mark if mark in cells.text or delimiter == "," else ""


def number_texts(column: pd.Series, decimal: str | None = None) -> pd.Series:
    """A column of a printed table as text that `float` and `Decimal` accept, digits as printed.

    >>> number_texts(pd.Series(["0,250", "1,5e-3"])).tolist()
    ['0.250', '1.5e-3']
    """

    def place(index: int) -> str:
        return f"row {column.index[index]}, column {column.name!r}"

    texts = standard_texts(column.tolist(), decimal=decimal, delimiter=",", notes=[], place=place)
    return pd.Series(texts, index=column.index, name=column.name, dtype=str)
