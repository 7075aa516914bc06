"""Which of a study's designs a printed result belongs to.

A table need not give every design column: only enough of them to tell the designs apart. But all
that it does give must be true of the design.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from ssrel.audit.own_table.left_out import NotInStudy
from ssrel.audit.own_table.vocabulary import Setting, Vocabulary, words
from ssrel.audit.rules.printed_cells import last_digit_exponent
from ssrel.core.engine.protocol import Design
from ssrel.core.io.errors import InputError
from ssrel.fitting.studies.design import ParameterDesign
from ssrel.readers.cells.numerals import is_number, number_texts

# An entry of a design column, in a form that can be compared. It is words, or else numbers, of
# which a role with unlike components has several.
DesignEntry = str | tuple[float, ...]

_SEPARATOR = re.compile(r"[,;](?![^()]*\))")  # but not within brackets, as in (20, (5, 0*14))


def _comparable(value: object) -> DesignEntry:
    try:
        return tuple(float(part) for part in str(value).split())
    except ValueError:
        return words(str(value))


def _readings(text: str) -> set[DesignEntry]:
    """What an entry may stand for. A comma may mark decimals or thousands."""
    text = text.strip(" ()").replace("−", "-")
    return {words(text), *(_comparable(text.replace(",", mark)) for mark in (".", ""))}


def _facts(design: Design) -> dict[str, set[DesignEntry]]:
    """For each design column, the entries that a table could rightly have for this design."""
    facts = {name: {_comparable(value)} for name, value in design.columns.items()}
    if is_complete(design):
        facts["scheme"] = {"complete", "complete sample", "none"}
        facts["failures"] = {(design.sizes[0],)}
    return facts


def is_complete(design: Design) -> bool:
    """Whether every value of every sample is seen."""
    schemes = design.schemes if isinstance(design, ParameterDesign) else ()
    return all(scheme.name == "complete" for scheme in schemes)


class _Given(NamedTuple):
    """What a table gives for one design column."""

    name: str
    setting: Setting  # as it is printed
    readings: set[DesignEntry]


class Match(NamedTuple):
    """The design of a result, and the table's words for it that could not be checked."""

    design: Design
    unchecked: list[Setting]


class DesignFinder:
    """Finds designs by what a table says of them."""

    def __init__(self, designs: Sequence[Design], vocabulary: Vocabulary) -> None:
        self._facts = {design: _facts(design) for design in designs}
        self._vocabulary = vocabulary
        self._columns = pd.DataFrame([design.columns for design in designs], dtype=str)

    def _given(self, settings: Sequence[Setting], row: int) -> Iterator[_Given]:
        for heading, entry in settings:
            names = self._vocabulary.design_columns(heading)
            parts = [entry]
            if len(names) > 1:
                inner = entry[1:-1] if entry.startswith("(") and entry.endswith(")") else entry
                parts = inner.split(";") if ";" in inner else _SEPARATOR.split(inner)
            if len(parts) != len(names):
                place = f"row {row}, column {heading!r}"
                raise InputError(f"{place}: {entry!r} should be {len(names)} values")
            for name, part in zip(names, parts, strict=True):
                yield _Given(name, Setting(heading, entry), _readings(part))

    def _having(self, given: _Given, designs: Sequence[Design]) -> list[Design]:
        return [
            design
            for design in designs
            if not given.readings.isdisjoint(self._facts[design].get(given.name, ()))
        ]

    def _is_free_text(self, given: _Given) -> bool:
        """Papers spell words in their own way, so those count only where designs differ in them."""
        if given.name not in self._columns:
            return False
        column = self._columns[given.name]
        return isinstance(_comparable(column[0]), str) and column.nunique() == 1

    def find(
        self,
        row: int,
        in_columns: Sequence[Setting],
        in_labels: Sequence[Setting],
        in_captions: Sequence[Setting],
    ) -> Match:
        """The design with these settings. A caption counts only for what the others leave open."""
        of_row = list(self._given(in_columns, row))
        others = list(self._given(in_labels, row))
        named = {given.name for given in of_row + others}
        others += [given for given in self._given(in_captions, row) if given.name not in named]

        designs = list(self._facts)
        unchecked = []
        for given in of_row + others:
            if matching := self._having(given, designs):
                designs = matching
            elif self._is_free_text(given):
                unchecked.append(given.setting)
            elif given in of_row and given.name in self._columns:
                # The study has this column, so the likeliest cause is a typing error.
                entries = ", ".join(" = ".join(setting) for setting in in_columns)
                raise InputError(
                    f"row {row}: the study has no design with {entries}; "
                    "add one to the study, or mend or delete the row"
                )
            else:
                raise NotInStudy(
                    f"the study has no such design with {' = '.join(given.setting)}; add it there"
                )
        if len(designs) > 1:
            columns = pd.DataFrame([design.columns for design in designs], dtype=str)
            name = next(name for name in columns if columns[name].nunique() > 1)
            raise InputError(f"the table needs the column {name}, which varies in the study")
        return Match(designs[0], unchecked)


def restates(entry: str, design: Design, replications: int) -> bool:
    """Whether an entry of an unknown column only gives numbers that the study has, by other names.

    A paper may call a power lambda, or a third size k.
    """
    texts = " ".join(str(value) for value in design.columns.values())
    numbers = {float(text) for text in re.findall(r"\d+(?:\.\d+)?", texts)} | {replications}
    with suppress(ValueError):
        parts = re.split(r"[,;\s]+", entry.strip("()")) if "(" in entry else entry.split()
        return {abs(float(part.replace(",", "."))) for part in parts} <= numbers
    return False


def is_other_truth(entry: str, truth: float, decimal: str | None) -> bool:
    """Whether a printed true value differs from ours by more than its rounding."""
    if not is_number(entry):
        return False
    number = number_texts(pd.Series([entry]), decimal)[0]
    last_digit = Decimal(1).scaleb(last_digit_exponent(number))
    return abs(Decimal(number) - Decimal(truth)) >= last_digit
