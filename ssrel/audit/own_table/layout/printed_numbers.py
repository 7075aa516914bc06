"""A table's results as text that `float` reads. The digits are kept: they set the rounding."""

import math
import re
from decimal import Decimal

import pandas as pd

from ssrel.audit.rules.printed_cells import last_digit_exponent
from ssrel.core.io.errors import InputError
from ssrel.readers.cells.numerals import number_texts

_TIMES_TEN = re.compile(r" ?[×x*] ?10\^?[({]?([-+−–]?\d+)[)}]?$")  # as in 1.1×10^-2
_LARGEST_EXPONENT = 300  # the unit of the last digit must be a float, and those end near 1e308


def _column_numbers(column: pd.DataFrame, heading: str, decimal: str | None) -> list[str]:
    """The results under one heading, which share their decimal mark."""
    texts = column.text.mask(column.quantity == "coverage", column.text.str.rstrip(" %"))
    texts = texts.str.normalize("NFKC")  # makes plain digits of raised ones
    texts = texts.str.replace(_TIMES_TEN, r"e\1", regex=True)
    # An error message takes its row and column from the index and the name.
    return number_texts(texts.set_axis(column.row).rename(heading), decimal).tolist()


def plain_numbers(results: pd.DataFrame, decimal: str | None, notes: list[str]) -> pd.Series:
    """The `text` of each result as a plain number, with percentages turned into shares."""
    numbers = pd.Series("", results.index)
    for heading, column in results.groupby("heading"):
        numbers[column.index] = _column_numbers(column, heading, decimal)

    for row, text in zip(results.row, numbers, strict=True):
        if not math.isfinite(float(text)) or abs(last_digit_exponent(text)) > _LARGEST_EXPONENT:
            raise InputError(f"row {row}: a printed result must be a finite number; got {text!r}")

    for _, coverages in numbers[results.quantity == "coverage"].groupby(results.heading):
        if coverages.astype(float).median() > 1:
            notes.append("the coverages are read as percentages")
            numbers[coverages.index] = [str(Decimal(text).scaleb(-2)) for text in coverages]
    return numbers
