"""Choosing rows: those of a named group, and those that --where keeps."""

import difflib
import re
from collections.abc import Sequence

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.flags import condition
from ssrel.readers.formats.text_files import plain
from ssrel.readers.heuristics.non_data_rows import fill_down
from ssrel.readers.table import Table, listing


def group_key(label: str) -> str:
    """A label in any case, or a number to the 15 digits that a spreadsheet shows."""
    number = re.fullmatch(r"-?\d+[.,]\d+", label.strip())
    return f"{float(label.replace(',', '.')):.15g}" if number else plain(label)


def members(table: Table, column: int, names: Sequence[str]) -> list[np.ndarray]:
    """For each name, whether each row has it in this column."""
    codes, spellings = table.levels(np.arange(len(table.rows)), column)
    keys, chosen = np.array(list(map(group_key, spellings)), object), []
    for name in names:
        # Asked for both A and a, the user means two groups.
        exact = len({other for other in names if group_key(other) == group_key(name)}) > 1
        found = spellings == name if exact else keys == group_key(name)
        if not found.any():
            heading = table.heading(column)
            raise InputError(f"{heading!r} has no group {name!r}; it has {listing(spellings)}")
        if found.sum() > 1:
            table.notes.append(f"{listing(spellings[found])} are read as one group")
        chosen.append(found[codes])
    return chosen


def note_others(table: Table, column: int, names: Sequence[str], used: np.ndarray) -> None:
    """Name the groups of the rows that are not `used`, and warn of one that may be misspelt."""
    codes, labels = table.levels(np.flatnonzero(~used), column)
    if unused := list(filter(None, labels)):
        table.notes.append(f"groups not used: {listing(unused)}")
    for label, size in zip(labels[:100], np.bincount(codes), strict=False):
        alike = [x for x in names if re.findall(r"\d+", x) == re.findall(r"\d+", label)]
        near = difflib.get_close_matches(plain(label), list(map(plain, alike)), 1, 0.85)
        if size < 3 and (near or any(x[3:] and plain(x) in plain(label) for x in alike)):
            table.warnings.append(f"the group {label!r} is not used; correct it if it is misspelt")


def rows_where(table: Table, conditions: Sequence[str]) -> tuple[np.ndarray, set[int]]:
    """Which rows have one of the given words in each given column, and those columns."""
    words: dict[int, list[str]] = {}
    for text in conditions:
        if found := condition(table, text):
            if found[1] is None:
                raise InputError(f"--where takes COL=VALUE, as in test=tension; got {text!r}")
            words.setdefault(found[0], []).append(found[1])
    kept = np.ones(len(table.rows), bool)
    for column in words:
        if "" not in words[column] and fill_down(table, column):
            table.notes.append(f"a blank under {table.heading(column)!r} repeats the cell above")
        kept &= np.any(members(table, column, words[column]), axis=0)
    if words:
        table.notes.append(f"--where keeps {kept.sum():,} of {len(kept):,} rows")
    return kept, set(words)
