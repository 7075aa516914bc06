"""Which of a study's designs each row of a printed table belongs to.

A table need not give every design column: only enough of them to tell the designs apart.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from ssrel.audit.own_table.headings import Vocabulary, heading_for, words
from ssrel.audit.rules.printed_cells import last_digit_exponent
from ssrel.core.engine.protocol import Design
from ssrel.core.io.errors import InputError, Note
from ssrel.readers.cells.numerals import is_number, number_texts

# An entry of a design column, in a form that can be compared. It is words, or else numbers, of
# which a role with unlike components has several.
DesignEntry = str | tuple[float, ...]


class _DesignColumn(NamedTuple):
    """One of the study's design columns, with the entry that each row of the table has for it."""

    name: str
    entries: list[DesignEntry]


def _comparable(value: object) -> DesignEntry:
    try:
        return tuple(float(part) for part in str(value).split())
    except ValueError:
        return words(str(value))


def _split_entry(text: str, count: int, row: int, heading: str) -> list[str]:
    """The `count` values of an entry such as "(10, 20)"."""
    if count == 1:
        return [text]
    parts = re.split(";" if ";" in text else ",", text.strip("()"))
    if len(parts) != count:
        raise InputError(f"row {row}, column {heading!r}: {text!r} should be {count} values")
    return parts


def _as_numbers(texts: pd.Series, decimal: str | None) -> list[DesignEntry]:
    """Each text as the numbers that it lists. They are read together, for their decimal mark."""
    single_numbers = texts.str.split().explode().fillna("")
    numbers = number_texts(single_numbers, decimal).astype(float)
    return list(numbers.groupby(level=0, sort=False).agg(tuple))


def _printed_design_columns(
    rows: pd.DataFrame, declared: pd.DataFrame, vocabulary: Vocabulary, decimal: str | None
) -> Iterator[_DesignColumn]:
    for heading in rows:
        names = vocabulary.design_columns(heading)
        if not names:
            continue
        split = [
            _split_entry(text, len(names), row, heading) for row, text in rows[heading].items()
        ]
        for place, name in enumerate(names):
            texts = pd.Series([parts[place] for parts in split], rows.index, name=heading)
            if isinstance(declared[name][0], tuple):
                yield _DesignColumn(name, _as_numbers(texts, decimal))
            elif declared[name].nunique() > 1:
                # Papers spell words in their own way, so those count only where they must.
                yield _DesignColumn(name, [words(text) for text in texts])


def _no_design_error(entries: pd.Series, vocabulary: Vocabulary) -> InputError:
    settings = [
        f"{heading} = {text}"
        for heading, text in entries.items()
        if vocabulary.design_columns(heading)
    ]
    return InputError(f"row {entries.name}: the study has no design with {', '.join(settings)}")


def match_designs(
    context: pd.DataFrame, designs: Sequence[Design], vocabulary: Vocabulary, decimal: str | None
) -> list[Design]:
    """The design of each row of a long table's `context`."""
    declared = pd.DataFrame([design.columns for design in designs]).map(_comparable)
    rows = context[~context.index.duplicated()]  # a row of the file may hold many results
    columns = list(_printed_design_columns(rows, declared, vocabulary, decimal))

    numbers_by_entries: dict[tuple[DesignEntry, ...], list[int]] = defaultdict(list)
    for number in declared.index:
        entries = tuple(declared.at[number, column.name] for column in columns)
        numbers_by_entries[entries].append(number)

    design_of_row = {}
    for place, row in enumerate(rows.index):
        matches = numbers_by_entries[tuple(column.entries[place] for column in columns)]
        if not matches:
            raise _no_design_error(rows.loc[row], vocabulary)
        if len(matches) > 1:
            name = next(name for name in declared if declared.loc[matches, name].nunique() > 1)
            raise InputError(f"the table needs the column {name}, which varies in the study")
        design_of_row[row] = designs[matches[0]]
    return [design_of_row[row] for row in context.index]


def note_other_reliability(
    context: pd.DataFrame, designs: Sequence[Design], decimal: str | None
) -> None:
    """Warn of the first printed R that is not the study's: it may describe another model."""
    heading = heading_for(context, "r")
    if heading is None:
        return
    places = [place for place, text in enumerate(context[heading]) if is_number(text)]
    texts = context[heading].iloc[places]
    numbers = number_texts(texts, decimal)
    for place, (row, text), number in zip(places, texts.items(), numbers, strict=True):
        truth = designs[place].reliability
        last_digit = Decimal(1).scaleb(last_digit_exponent(number))
        if abs(Decimal(number) - Decimal(truth)) >= last_digit:
            note = f"row {row} gives R = {text}, but the study's R there is {truth:.6g}"
            warnings.warn(note, Note, stacklevel=1)
            return
