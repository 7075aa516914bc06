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

from ssrel.audit.own_table.labels.meaning import Setting, words
from ssrel.audit.own_table.labels.vocabulary import Vocabulary
from ssrel.audit.own_table.left_out import NotInStudy
from ssrel.audit.own_table.sampling_entries import (
    DesignEntry,
    Facts,
    is_complete,
    is_scheme,
    removal_readings,
    sampling_facts,
)
from ssrel.audit.rules.printed_cells import last_digit_exponent
from ssrel.core.engine.protocol import Design
from ssrel.core.io.errors import InputError
from ssrel.readers.cells.numerals import is_number

_SEPARATOR = re.compile(r"[,;](?![^()]*\))")  # but not within brackets, as in (20, (5, 0*14))
_SAMPLING_ADVICE = (
    "; or give the failures under r, the time under T, or removals such as (5, 0*14) under scheme"
)


def _comparable(value: object) -> DesignEntry:
    try:
        return tuple(float(part) for part in str(value).split())
    except ValueError:
        return words(str(value))


def _readings(text: str) -> set[DesignEntry]:
    """What an entry may stand for. A comma may mark decimals or thousands, or part a list."""
    text = text.strip(" ()").replace("−", "-")
    return {words(text), *(_comparable(text.replace(",", mark)) for mark in (".", "", " "))}


def _facts(design: Design) -> Facts:
    facts = sampling_facts(design)
    facts |= {name: {_comparable(value)} for name, value in design.columns.items()}
    is_progressive = "progressive" in str(design.columns.get("strength_sampling"))
    if is_progressive and len(set(design.sizes)) == 1:
        # In papers on progressive censoring, (n, m) are the units and the failures.
        facts.get("stress_size", set()).update(facts["failures"])
    return facts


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
                if name == "R" and not is_number(part.strip()):
                    name = "scheme"
                if name.endswith("scheme"):
                    readings = set(removal_readings(part)) or {words(part)}
                elif name == "R":
                    readings = {part.strip()}
                else:
                    readings = _readings(part)
                yield _Given(name, Setting(heading, entry), readings)

    def _having(self, given: _Given, designs: Sequence[Design]) -> list[Design]:
        if given.name == "R":
            (printed,) = map(str, given.readings)
            return [design for design in designs if not is_other_truth(printed, design.reliability)]
        return [
            design
            for design in designs
            if not given.readings.isdisjoint(self._facts[design].get(given.name, ()))
        ]

    def _is_free_text(self, given: _Given) -> bool:
        """Papers spell words in their own way, so those count only where designs differ in them."""
        if given.name.endswith("scheme"):
            # "II" may be a paper's name for the study's scheme, if the study has any.
            is_known = any(is_scheme(reading) for reading in given.readings)
            return not is_known and not all(map(is_complete, self._facts))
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
            advice = _SAMPLING_ADVICE if name.endswith("_sampling") else ""
            raise InputError(
                f"the table needs the column {name}, which varies in the study{advice}"
            )
        return Match(designs[0], unchecked)


def restates(entry: str, design: Design, replications: int) -> bool:
    """Whether an entry of an unknown column only gives numbers that the study has, by other names.

    A paper may call a power lambda, or a third size k.
    """
    roles = design.system.roles  # whose columns hold formulas
    texts = " ".join(str(value) for name, value in design.columns.items() if name not in roles)
    numbers = {float(text) for text in re.findall(r"\d+(?:\.\d+)?", texts)} | {replications}
    with suppress(ValueError):
        parts = re.split(r"[,;\s]+", entry.strip("()")) if "(" in entry else entry.split()
        return {abs(float(part.replace(",", "."))) for part in parts} <= numbers
    return False


def is_other_truth(entry: str, truth: float) -> bool:
    """Whether a printed true value differs from ours by more than its rounding."""
    number = entry.replace(",", ".").replace("−", "-")
    if not re.fullmatch(r"[-+]?\d*\.?\d+(?:[eE][-+]?\d{1,3})?", number):
        return False
    last_digit = Decimal(1).scaleb(last_digit_exponent(number))
    return abs(Decimal(number) - Decimal(truth)) >= last_digit
