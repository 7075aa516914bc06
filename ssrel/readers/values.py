"""From cells to measurements: numbers, limits such as <410, and numbers with a unit."""

import re
from collections.abc import Sequence

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.text_files import plain
from ssrel.readers.heuristics.units import unit
from ssrel.readers.numerals import is_missing, is_number, standard_texts
from ssrel.readers.table import STORED, Table, listing

_DRESSED = re.compile(r"(?:([<≤＜])|([>≥＞]))?=?\s*([^<>=]*?\d\.?)(\+)?\s*([^\d.,\s].*)?").fullmatch


def _parts(word: str) -> tuple[str, int, str]:
    """A cell's number, the side of it on which the value lies (-1, 0 or 1), and its unit."""
    if is_number(word) or word[:1] in "=" or not (match := _DRESSED(word[:100])):
        return word, 0, ""
    below, above, number, plus, symbol = match.groups("")
    if not is_number(number) or (symbol and not unit(symbol)) or (below and plus):
        return word, 0, ""
    return number, bool(above or plus) - bool(below), symbol


def rough_numbers(table: Table, at: np.ndarray, column: int) -> np.ndarray:
    """The numbers in the rows `at` of a column, with NaN for whatever else is there."""
    codes, values = table.codes[at, column], table.numbers[at, column]
    present, places = np.unique(codes, return_inverse=True)
    texts = np.array([_parts(word)[0] for word in table.words[present]], object)
    known, numeric = np.full(len(texts), np.nan), np.array(list(map(is_number, texts)), bool)
    for mark in (table.decimal, ".", ","):
        try:
            known[numeric] = standard_texts(texts[numeric].tolist(), str, mark, table.delimiter, [])
            break
        except InputError:
            continue
    return np.where(codes == STORED, values, np.where(np.isinf(known), np.nan, known)[places])


def absent(table: Table, at: np.ndarray, column: int, also: Sequence[str] = ()) -> np.ndarray:
    """Which of the rows `at` have no value in this column: a blank, a mark, a code, or `also`."""
    words, codes = set(map(plain, [*table.missing, *also])), table.codes[at, column]
    found = table.test(codes, lambda x: is_missing(x) or (words and plain(x) in words))
    found &= codes != STORED
    numbers = [x.replace(",", ".") for x in words if re.fullmatch(r"-?\d+[.,]?\d*(e[-+]?\d+)?", x)]
    if numbers:
        found |= np.isin(rough_numbers(table, at, column), np.array(numbers, float))
    return found


def read_values(
    table: Table, pieces: Sequence[tuple[np.ndarray, int]], otherwise: str = ""
) -> list[tuple[np.ndarray, np.ndarray, list[str]]]:
    """For some rows of some columns: the numbers, their sides and the units that they carry.

    The pieces are read together so that they share a decimal mark. `otherwise` ends the message
    for a cell that is no number.
    """
    typed = [(at[table.codes[at, column] != STORED], column) for at, column in pieces]
    rows = np.concatenate([at for at, _ in typed])
    columns = np.repeat([column for _, column in typed], [len(at) for at, _ in typed])
    present, firsts = np.unique(table.codes[rows, columns], return_index=True)
    present, firsts = present[firsts.argsort()], np.sort(firsts)

    def place(index: int) -> str:
        return table.place(rows[firsts[index]], columns[firsts[index]])

    parts = np.array(list(map(_parts, table.words[present])), object).reshape(-1, 3)
    options = table.decimal, table.delimiter, table.notes, otherwise
    numbers, sides = np.zeros(len(table.words)), np.zeros(len(table.words), np.int8)
    symbols = np.full(len(table.words), "", object)
    numbers[present] = standard_texts(parts[:, 0].tolist(), place, *options)
    sides[present], symbols[present] = parts[:, 1], parts[:, 2]
    for index in np.flatnonzero(np.isinf(numbers[present])).tolist():
        raise InputError(f"{place(index)}: {listing([parts[index, 0]])} is too large")
    read = []
    for at, column in pieces:
        codes = table.codes[at, column]
        carried = symbols.astype(bool)[codes]
        if carried.any() and not carried.all():
            raise InputError(
                f"{table.place(at[carried][0], column)}: {table.words[codes[carried][0]]!r} has a "
                f"unit, but row {table.rows[at[~carried][0]]} has none"
            )
        values = np.where(codes == STORED, table.numbers[at, column], numbers[codes])
        read.append((values, sides[codes], list(dict.fromkeys(symbols[codes[carried]]))))
    return read
