"""A printed table, in any of its usual layouts, as one result a row.

A long table has its numbers in a column called `printed`. A wide one has them under headings such
as "MLE" or "MSE(MLE)". In both, what a number is follows from its heading together with the entries
of its row under `quantity`, `estimator` and `interval`.
"""

import itertools
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from ssrel.audit.own_table.headings import (
    QUANTITIES,
    UNSAID,
    Meaning,
    Vocabulary,
    heading_for,
    words,
)
from ssrel.audit.own_table.printed_numbers import plain_numbers
from ssrel.core.io.errors import InputError, Note
from ssrel.readers.cells.numerals import is_missing
from ssrel.readers.cells.table import listing

MOST_CELLS = 20_000  # far beyond any printed table, yet small enough to audit

_LABEL_COLUMNS = Meaning._fields  # quantity, estimator and interval
_PAIR = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")  # as in "bias (MSE)" over "0.012 (0.003)"


class PrintedResult(NamedTuple):
    """One number of the table: where it stands, and what it is."""

    row: int
    heading: str
    text: str
    quantity: str
    estimator: str
    interval: str


class LongTable(NamedTuple):
    """Two tables, each with a row for every printed result."""

    context: pd.DataFrame  # the user's other columns, indexed by the file's row numbers
    results: pd.DataFrame  # the fields of `PrintedResult`, then `printed` and `table`


def _meanings(text: str, vocabulary: Vocabulary) -> list[Meaning]:
    """What a heading or entry says of each number in its cells: one, a pair, or nothing."""
    meaning = vocabulary.meaning(text)
    if meaning != UNSAID:
        return [meaning]
    pair = _PAIR.fullmatch(text)
    if pair:
        first, bracketed = (vocabulary.meaning(part) for part in pair.groups())
        if first.quantity and list(bracketed.parts()) == ["quantity"]:
            return [first, first._replace(quantity=bracketed.quantity)]
    return []


def _combine(firsts: Sequence[Meaning], seconds: Sequence[Meaning], row: int) -> list[Meaning]:
    """What two places say of the same numbers. They must not disagree."""
    combined = []
    for first, second in itertools.product(firsts, seconds):
        labels = second.parts()
        for kind, label in first.parts().items():
            other_label = labels.setdefault(kind, label)
            if other_label != label:
                raise InputError(
                    f"row {row}: a result is said to be both {label} and {other_label}"
                )
        combined.append(Meaning(**labels))
    return combined


def result_headings(headings: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """Those of a table's headings under which results stand."""
    called_printed = [heading for heading in headings if words(heading) == "printed"]
    if called_printed:
        return called_printed
    return [
        heading
        for heading in headings
        if _meanings(heading, vocabulary) and not vocabulary.design_columns(heading)
    ]


def _row_meanings(labels: Mapping[str, str], row: int, vocabulary: Vocabulary) -> list[Meaning]:
    """What a row says of its numbers, given its entries in the label columns."""
    meanings = [UNSAID]
    for kind, text in labels.items():
        if kind == "interval" and not text:
            continue  # the row of a point estimate
        entry_meanings = _meanings(text, vocabulary)
        if not entry_meanings:
            raise vocabulary.unknown_entry(text, kind, row)
        meanings = _combine(meanings, entry_meanings, row)
    return meanings


def _split_pair(text: str, count: int, row: int, heading: str) -> Sequence[str]:
    """The `count` numbers of one cell of the table."""
    if count == 1:
        return [text]
    pair = _PAIR.fullmatch(text)
    if not pair or count != 2:
        raise InputError(f"row {row}, column {heading!r}: {text!r} should be two numbers")
    return pair.groups()


def _results(
    table: pd.DataFrame, headings: Sequence[str], vocabulary: Vocabulary
) -> Iterator[PrintedResult]:
    """Each number under these headings, with what its row and its heading say that it is."""
    label_headings = {kind: heading_for(table, kind) for kind in _LABEL_COLUMNS}
    heading_meanings = {heading: _meanings(heading, vocabulary) for heading in headings}
    for row, entries in zip(table.index, table.to_dict("records"), strict=True):
        labels = {kind: entries[heading] for kind, heading in label_headings.items() if heading}
        row_meanings = _row_meanings(labels, row, vocabulary)
        for heading in headings:
            text = entries[heading]
            meanings = row_meanings
            if heading_meanings[heading]:  # so the table is wide, and may have gaps
                meanings = _combine(row_meanings, heading_meanings[heading], row)
                if is_missing(text):
                    continue
            numbers = _split_pair(text, len(meanings), row, heading)
            for number, meaning in zip(numbers, meanings, strict=True):
                yield PrintedResult(row, heading, number, *meaning)


def _describing_headings(table: pd.DataFrame, vocabulary: Vocabulary) -> list[str]:
    """The headings of the columns that say what the results of a row are."""
    return [
        heading
        for heading in table
        if vocabulary.design_columns(heading)
        or words(heading) in ("table", "quantity", "estimator")
    ]


def _fill_down(table: pd.DataFrame, headings: Sequence[str]) -> pd.DataFrame:
    """Repeat entries in the blanks below them. Papers print a design beside its first row only."""
    filled = table.copy()
    for heading in headings:
        column = table[heading]
        filled[heading] = column.mask(column == "").ffill().fillna("")
    return filled


def _note_unread_columns(table: pd.DataFrame, read: Sequence[str]) -> None:
    unread = [
        heading
        for heading in table
        if heading not in read and words(heading) not in ("r", "interval", "best")
    ]
    if unread:
        note = f"not audited, as they name no estimator or quantity: {listing(unread)}"
        warnings.warn(note, Note, stacklevel=1)


def _check_results(results: pd.DataFrame) -> None:
    if not 0 < len(results) <= MOST_CELLS:
        raise InputError(f"the table must have from 1 to {MOST_CELLS:,} results")
    without_quantity = results.heading[results.quantity == ""]
    if len(without_quantity):
        raise InputError(
            f"nothing says what the column {without_quantity.iloc[0]!r} holds; add a column called "
            f"quantity, name it in the heading, or give --quantity: {', '.join(QUANTITIES)}"
        )


def to_long_table(table: pd.DataFrame, vocabulary: Vocabulary, decimal: str | None) -> LongTable:
    """Take a table of text apart into its results."""
    headings = result_headings(list(table), vocabulary)
    describing = _describing_headings(table, vocabulary)
    is_wide = heading_for(table, "printed") is None
    if is_wide:
        table = _fill_down(table, describing)
        _note_unread_columns(table, read=headings + describing)

    results = pd.DataFrame(_results(table, headings, vocabulary))
    _check_results(results)

    context = table.loc[results.row]
    if is_wide:
        label_headings = [heading for heading in context if words(heading) in _LABEL_COLUMNS]
        context = context.drop(columns=headings + label_headings)
    table_heading = heading_for(table, "table")
    results["printed"] = plain_numbers(results, decimal)
    results["table"] = context[table_heading].to_numpy() if table_heading else ""
    return LongTable(context, results)
