"""Choosing each sample's rows: those of its group that --where keeps, less any summary."""

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.types import Flags, Indices
from ssrel.readers.cells.header import normalised
from ssrel.readers.cells.table import BLANK, Stake, Table, listing
from ssrel.readers.file_sample import StatedStatistics
from ssrel.readers.flags import find_column_and_word
from ssrel.readers.heuristics.non_data_rows import fill_down
from ssrel.readers.heuristics.summaries.stated_statistics import read_stated_statistics
from ssrel.readers.heuristics.summaries.summary_rows import (
    check_stray_summaries,
    find_summary_rows,
)
from ssrel.readers.request import SampleRequest

# Judgements on when an unused group is a slip of the hand, and not a group of its own.
MOST_MISSPELT_ROWS = 2  # a slip is seldom repeated
LEAST_SIMILARITY = 0.85  # by difflib's ratio: about one wrong letter in seven
SHORTEST_TELLING_NAME = 4  # a shorter name lies within many a label by chance
MOST_GROUPS_COMPARED = 100  # the comparison is slow, and a column may hold a million labels


class SampleRows(NamedTuple):
    """The rows of one sample, and its statistics if the rows hold those in place of values."""

    request: SampleRequest
    rows: Indices
    statistics: StatedStatistics | None


def group_key(label: str) -> str:
    """A label in any case, or a number to the 15 digits that a spreadsheet shows."""
    if re.fullmatch(r"-?\d+[.,]\d+", label.strip()):
        return f"{float(label.replace(',', '.')):.15g}"
    return normalised(label)


def _group_members(table: Table, column: int, names: Sequence[str]) -> list[Flags]:
    """For each name, which rows have it in this column."""
    codes, labels = table.levels(column)
    keys = np.array([group_key(label) for label in labels], object)
    members = []
    for name in names:
        # Asked for both A and a, the user means two groups.
        spellings_asked = {other for other in names if group_key(other) == group_key(name)}
        matches = labels == name if len(spellings_asked) > 1 else keys == group_key(name)
        if not matches.any():
            heading = table.heading(column)
            raise InputError(f"{heading!r} has no group {name!r}; it has {listing(labels)}")
        if matches.sum() > 1:
            table.notes.append(f"{listing(labels[matches])} are read as one group")
        members.append(matches[codes])
    return members


def where_words(table: Table, conditions: Sequence[str]) -> dict[int, list[str]]:
    """For each of this table's columns that a condition COL=VALUE names, the words to keep."""
    words: dict[int, list[str]] = {}
    for text in conditions:
        named = find_column_and_word(table, text)
        if named is None:
            continue
        if named.word is None:
            raise InputError(f"--where takes COL=VALUE, as in test=tension; got {text!r}")
        words.setdefault(named.column, []).append(named.word)
    return words


def rows_where(table: Table, words_by_column: dict[int, list[str]]) -> Flags:
    """Which rows have, in each of these columns, one of its words."""
    kept = np.ones(table.height, bool)
    for column, words in words_by_column.items():
        asks_for_blanks = "" in words
        if not asks_for_blanks and fill_down(table, column):
            table.notes.append(f"a blank under {table.heading(column)!r} repeats the cell above")
        kept &= np.any(_group_members(table, column, words), axis=0)
    if words_by_column:
        table.notes.append(f"--where keeps {kept.sum():,} of {len(kept):,} rows")
    return kept


def select_rows(
    table: Table, requests: list[SampleRequest], group: int | None, kept: Flags
) -> list[SampleRows]:
    """Each sample's rows among those `kept`. `group` is the column of names in a long table."""
    names = [request.name for request in requests]
    columns = [table.column(request.value_headings[0]) for request in requests]
    members = [kept] * len(names) if group is None else _group_members(table, group, names)
    selections = []
    for request, is_member, column in zip(requests, members, columns, strict=True):
        rows = np.flatnonzero(is_member & kept)
        if not len(rows):
            raise InputError(f"--where keeps no row of {request.name!r}")
        statistics = read_stated_statistics(table, request, rows, column)
        selections.append(SampleRows(request, rows, statistics))
    if all(selection.statistics for selection in selections):
        table.check_row_lengths()
        return selections

    is_data = np.ones(table.height, bool)
    is_data[find_summary_rows(table, np.flatnonzero(kept), sorted(set(columns)), group)] = False
    _check_data_rows(table, is_data)
    if group is not None:
        _refuse_values_without_group(table, is_data & kept, group, min(columns))
        _note_unused_groups(table, group, names, np.flatnonzero(~np.any(members, axis=0)))
    for i, (selection, column) in enumerate(zip(selections, columns, strict=True)):
        if not selection.statistics:
            rows = selection.rows[is_data[selection.rows]]
            rows = _without_own_summary(table, rows, column, group)
            check_stray_summaries(table, rows, sorted(set(columns)), group)
            selections[i] = selection._replace(rows=rows)
    return selections


def _check_data_rows(table: Table, is_data: Flags) -> None:
    """Check the lengths of the rows of data, and note any gaps between them."""
    # A summary may have any length.
    table.extra_cells[~is_data] = table.extra_cells[is_data].min()
    table.check_row_lengths()
    row_numbers = table.row_numbers[is_data]
    after_gap = row_numbers[1:][np.diff(row_numbers) > 1]
    if len(after_gap):
        table.notes.append(f"the table is read on after a gap, at row {listing(after_gap)}")


def _refuse_values_without_group(table: Table, is_read: Flags, group: int, column: int) -> None:
    ungrouped = is_read & (table.codes[:, group] == BLANK) & (table.codes[:, column] != BLANK)
    if ungrouped.any():
        row_number = table.row_numbers[ungrouped][0]
        raise InputError(f"row {row_number} has a value but nothing under {table.heading(group)!r}")


def _without_own_summary(table: Table, rows: Indices, column: int, group: int | None) -> Indices:
    """A group, or a column that ends before the table does, may have a summary of its own."""
    filled = rows[table.codes[rows, column] != BLANK]
    if len(filled) and (group is not None or filled[-1] < rows[-1]):
        return rows[~np.isin(rows, find_summary_rows(table, filled, [column], group))]
    return rows


def _note_unused_groups(table: Table, group: int, names: Sequence[str], rows: Indices) -> None:
    """Name the groups of these unused rows, and warn of any that may be misspelt."""
    codes, labels = table.levels(group, rows)
    if unused := [label for label in labels if label]:
        table.notes.append(f"groups not used: {listing(unused)}")
    for label, size in zip(labels[:MOST_GROUPS_COMPARED], np.bincount(codes), strict=False):
        if _may_be_misspelt(label, size, names):
            table.warn(Stake.ROWS, f"the group {label!r} is not used; correct it if it is misspelt")


def _may_be_misspelt(label: str, size: int, names: Sequence[str]) -> bool:
    """Whether an unused group of `size` rows may belong to one of the `names`.

    It has very few rows, and its label is close to a name or contains one. Their numbers must
    agree, as lot 11 is no slip for lot 12. A warning follows, and the rows stay unused.
    """
    if size > MOST_MISSPELT_ROWS:
        return False
    key = normalised(label)
    for name in names:
        if re.findall(r"\d+", name) != re.findall(r"\d+", label):
            continue
        is_close = difflib.SequenceMatcher(None, normalised(name), key).ratio() >= LEAST_SIMILARITY
        is_within = len(name) >= SHORTEST_TELLING_NAME and normalised(name) in key
        if is_close or is_within:
            return True
    return False
