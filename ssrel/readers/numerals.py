"""Numbers as people write them: decimal commas, thousands separators and typeset minus signs."""

import re
import reprlib
from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from ssrel.core.io.errors import InputError, input_error

_SIGNS = str.maketrans("\u2212\u2013\n０１２３４５６７８９．－", "--\r0123456789.-")
_SPACERS = "'\u2019\xa0\u2009\u202f"
_EXPONENT = r"(?:[eE][-+]?\d{1,9})?"
_THOUSAND = r"[-+]?[1-9]\d{0,2}"
_ADVICE = "name the decimal mark with --decimal"
_OTHER = {".": ",", ",": "."}

# Whether a cell is meant as a number, however it is to be read.
is_number = re.compile(rf"[-+\u2212\u2013－]?[.,]?\d[\d.,．{_SPACERS} ]*{_EXPONENT}").fullmatch
# What programs and people write for "no value". An error, such as #DIV/0!, is something else.
is_missing = re.compile(
    r"|[-\u2212\u2013\u2014._?*/]{1,4}|#?n[./]?a\.?|<na>|nan|null|none|missing", re.IGNORECASE
).fullmatch


def are_numbers(row: Iterable[str]) -> list[bool]:
    """Which cells are numbers."""
    return [bool(is_number(cell.strip())) for cell in row]


def _pattern(mark: str, separators: str = "") -> str:
    """A number with this decimal mark: grouped in thousands if there are `separators`."""
    if separators:
        return rf"{_THOUSAND}(?:[{separators}]\d{{3}})+(?:[{mark}]\d*)?"
    return rf"[-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"


class _Cells:
    """Cells as the lines of one text, which is many times faster to search than a list."""

    def __init__(self, cells: Sequence[str], place: Callable[[int], str]) -> None:
        self.cells, self.place = cells, place
        self.text = "\n".join(cells)
        if not self.text.isascii() or self.text.count("\n") >= len(cells):
            self.text = "\n".join(cell.translate(_SIGNS) for cell in cells)

    def find(self, pattern: str) -> str | None:
        """The place and content of the first cell that matches, for a message."""
        if not (match := re.search(f"^(?:{pattern})$", self.text, re.MULTILINE)):
            return None
        index = self.text.count("\n", 0, match.start())
        return f"{self.place(index)}: {reprlib.repr(str(self.cells[index]))}"


def _decimal_mark(cells: _Cells, delimiter: str, notes: list[str]) -> str:
    """The mark that some cell proves, or else the usual one in files with this delimiter."""
    used = [mark for mark in ".," if mark in cells.text]
    if not used or (used == ["."] and delimiter == ","):
        return "."
    proofs = {}
    for mark, other in _OTHER.items():
        number = f"{_pattern(mark)}|{_pattern(mark, _SPACERS + other + ' ')}"
        marked = rf"(?=.*[{mark}])(?!{_THOUSAND}[{mark}]\d{{3}}$)(?:{number})"
        millions = rf"{_THOUSAND}(?:[{other}]\d{{3}}){{2,}}"
        shown = [marked] * (mark in used) + [millions] * (other in used)
        if proof := cells.find("|".join(shown)):
            proofs[mark] = proof
    if len(proofs) == 2:
        raise InputError(f"{proofs['.']} has a decimal point, but {proofs[',']} a decimal comma")
    if proofs:
        return next(iter(proofs))
    usual = "," if delimiter == ";" else "."
    if doubt := cells.find(rf"{_THOUSAND}[.,]\d{{3}}"):
        # 980 beside 1.200 looks like thousands, whatever is usual.
        if used != [usual] or cells.find(r"[-+]?\d{2,3}"):
            raise InputError(f"{doubt} may have three decimals or be in thousands; {_ADVICE}")
        notes.append(f"{doubt} and its like are read as decimals; for thousands, {_ADVICE}")
    return usual


def standard_texts(
    texts: Sequence[str],
    place: Callable[[int], str],
    decimal: str | None,
    delimiter: str,
    notes: list[str],
    otherwise: str = "",
) -> list[str]:
    """`texts` as `float` reads them. `place` names the row and column of an index into them.

    `otherwise` ends the message for a cell that is no number.
    """
    if decimal not in (None, ".", ","):
        raise input_error("the decimal mark", "'.' or ','", decimal)
    if not len(texts):
        return []
    cells = _Cells(texts, place)
    mark = decimal or _decimal_mark(cells, delimiter, notes)
    simple, separators = _pattern(mark), _SPACERS + _OTHER[mark] + " "
    if odd := cells.find(rf"(?!{simple}$).*"):
        if formula := cells.find("=.*"):
            raise InputError(f"{formula} is a formula with no saved result, or sums up its column")
        if wrong := cells.find(rf"(?!(?:{simple}|{_pattern(mark, separators)})$).*"):
            hint = f" with the decimal mark {mark!r}" if decimal or mark == "," else ""
            raise InputError(f"{wrong} is not a number{hint}{otherwise}")
        # 1,234 among 1.5 and 2.5 may be a slip of the hand, and 100 200 may be two values.
        lone = rf"{_THOUSAND}[{_OTHER[mark]} ]\d{{3}}"
        proven = decimal or cells.find(rf"(?!{lone}$){_pattern(mark, separators)}")
        if not proven and (doubt := cells.find(lone)):
            raise InputError(f"{doubt} may or may not be in thousands; {_ADVICE}")
        notes.append(f"{odd} and its like are read as having thousands separators")
        cells.text = re.sub(f"[{separators}]", "", cells.text)
    return cells.text.replace(",", ".").split("\n")


def sole_mark(texts: Sequence[str], delimiter: str) -> str:
    """The decimal mark of these numbers, or "" if they have none or leave it in doubt."""
    cells = _Cells(texts, str)
    try:
        mark = _decimal_mark(cells, delimiter, [])
    except InputError:
        return ""
    return mark if mark in cells.text or delimiter == "," else ""


def number_texts(column: pd.Series, decimal: str | None = None) -> pd.Series:
    """A column of `read_table` as text that `float` and `Decimal` accept, digits as printed.

    >>> number_texts(pd.Series(["0,250", "1,5e-3"])).tolist()
    ['0.250', '1.5e-3']
    """
    places = [f"row {row}, column {column.name!r}" for row in column.index]
    texts = standard_texts(column.tolist(), places.__getitem__, decimal, ",", [])
    return pd.Series(texts, index=column.index, name=column.name, dtype=str)
