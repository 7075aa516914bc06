"""Named samples from a wide table, a column each, or from a long one with a group column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ssrel.io.errors import InputError, refusal
from ssrel.io.files import plain
from ssrel.io.margins import trim
from ssrel.io.numerals import Stored, standard_texts
from ssrel.io.table import Table, find_table, listing

_PADDING = ("", "na", "nan", "#n/a")
_RUN_OUTS = {"censored", "c", "runout", "suspended", "suspension", "s", "survived"}
_FAILURES = {"uncensored", "failure", "failed", "fail", "fracture", "broken"}
_YES = {"1", "true", "t", "yes", "y", "x", "wahr", "vrai", "ja", "oui"}
_NO = {"0", "false", "f", "no", "n", "falsch", "faux", "nein", "non"}
_OPPOSITES = re.compile(r"(is.?)?(event|fail(ed|ure)?|observed|uncensored|broken?|dead|death)")


@dataclass(frozen=True)
class Samples:
    """For each name: its values, which of them are censored, and their rows in the file."""

    values: list[np.ndarray]
    censored: list[np.ndarray]
    rows: list[np.ndarray]
    notes: list[str]  # what was assumed or skipped


def _group_key(label: str) -> str:
    """A label in any case, or a number to the 15 digits that a spreadsheet shows."""
    number = re.fullmatch(r"-?\d+[.,]\d+", label.strip())
    return f"{float(label.replace(',', '.')):.15g}" if number else plain(label)


def _members(table: Table, group: int, value: int, names: Sequence[str]) -> list[np.ndarray]:
    """The indices of the rows in each named group."""
    labels, heading = table.cells[:, group], table.header[group]
    if (lost := (labels == "") & (table.cells[:, value] != "")).any():
        raise InputError(f"row {table.rows[lost][0]} has a value but nothing under {heading!r}")
    if not len(labels):
        raise InputError("there are no rows below the header")
    codes, spellings = pd.factorize(labels)
    keys, members, unused = list(map(_group_key, spellings)), [], set(spellings) - {""}
    for name in names:
        key = _group_key(name)
        # Asked for both A and a, the user means two groups.
        exact = len({other for other in names if _group_key(other) == key}) > 1
        found = [i for i, x in enumerate(spellings) if (x == name if exact else keys[i] == key)]
        if not found:
            raise InputError(f"{heading!r} has no group {name!r}; it has {listing(spellings)}")
        if len(found) > 1:
            table.notes.append(f"{listing(spellings[found])} are read as one group")
        unused -= set(spellings[found])
        members.append(np.flatnonzero(np.isin(codes, found)))
    if unused:
        table.notes.append(f"groups not used: {listing(x for x in spellings if x in unused)}")
    return members


def _filled(table: Table, name: str, column: int, at: np.ndarray, wide: bool) -> np.ndarray:
    """Those of the rows `at` that hold a value. A short column may be padded, as R pads it."""
    cells, end = table.cells[at, column], len(at)
    while wide and end and cells[end - 1].lower() in _PADDING:
        end -= 1
    filled = (cells != "") & (np.arange(len(at)) < end)
    if not filled.any():
        raise InputError(f"{name!r} has no values")
    if (gaps := ~filled & ((cells != "") | (np.arange(len(at)) < end))).any():
        table.notes.append(f"{name!r} has no value in row {listing(table.rows[at[gaps]])}")
    return at[filled]


def _numbers(table: Table, at: np.ndarray, columns: np.ndarray, decimal: str | None) -> np.ndarray:
    """The numbers in the given cells, which are read together so that they share a decimal mark."""

    def place(index: int) -> str:
        return f"row {table.rows[at[index]]}, column {table.header[columns[index]]!r}"

    cells = table.cells[at, columns]
    typed = np.arange(len(cells))
    if not table.delimiter:
        typed = np.flatnonzero([not isinstance(cell, Stored) for cell in cells])
    advice = "name the decimal mark with --decimal"
    cells[typed] = standard_texts(
        cells[typed].tolist(),
        lambda i: place(typed[i]),
        decimal,
        table.delimiter,
        advice,
        table.notes,
    )
    values = cells.astype(float)
    for index in np.flatnonzero(~np.isfinite(values)).tolist():
        raise InputError(f"{place(index)}: {listing([cells[index]])} is too large")
    return values


def _flags(table: Table, column: int, at: np.ndarray) -> np.ndarray:
    """Whether each of the rows `at` is censored."""
    heading, (codes, words) = table.header[column], pd.factorize(table.cells[at, column])
    keys = [re.sub(r"(?<=\w)[-_ ]|[.,]0+$", "", plain(word)) for word in words]
    if _OPPOSITES.fullmatch(plain(heading)) and set(keys) & (_YES | _NO):
        raise InputError(f"{heading!r} seems to flag failures; --censored needs 1 for a run-out")
    censored = np.isin(keys, list(_YES | _RUN_OUTS))
    observed = np.isin(keys, list(_NO | _FAILURES))
    # Blanks mean failures only where nothing else does.
    blank = (words == "") & ~observed.any()
    for code in np.flatnonzero(~(censored | observed | blank)):
        raise refusal(
            f"row {table.rows[at[codes == code][0]]}, column {heading!r}",
            "1, yes, true or run-out if censored, and 0, no, false or failure if not",
            words[code],
        )
    if censored.any():
        table.notes.append(f"{listing(words[censored])} under {heading!r} is read as censored")
    return censored[codes]


def read_samples(
    path: str | Path,
    names: Sequence[str],
    *,
    group: str | None = None,
    value: str | None = None,
    censored: str | Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Samples:
    """The samples called `names`: columns or, with `group` and `value`, groups of rows.

    `censored` is a column of flags, or one for each name with "" where there is none.
    """
    if (group is None) != (value is None):
        raise InputError("--group and --value go together: the columns of names and of values")
    shared = censored is None or isinstance(censored, str)
    flags = [str(censored or "")] * len(names) if shared else list(censored or ())
    if len(flags) != len(names):
        raise InputError(f"give --censored once, or once for each of the {len(names)} samples")
    headings = list(names) if group is None or value is None else [group, value]
    if not all(map(str.strip, [*names, *headings])):
        raise InputError("the name of a column or group is empty")
    wanted = list(dict.fromkeys([*headings, *filter(None, flags)]))
    table = find_table(path, wanted, names, encoding, sheet)
    columns = [table.column(value or name) for name in names]
    grouping = None if group is None else table.column(group)
    if {grouping, *map(table.column, filter(None, flags))} & set(columns):
        raise InputError("a column of values cannot also be the --group or --censored column")
    trim(table, sorted(set(columns)), grouping)
    if grouping is None:
        members = [np.arange(len(table.rows))] * len(names)
        if shared and censored and len(names) > 1:
            table.notes.append(
                f"{censored!r} flags every sample; to flag only some, give --censored once for "
                "each sample, with '' where there are no flags"
            )
    else:
        members = _members(table, grouping, columns[0], names)
    members = [
        _filled(table, *each, wide=grouping is None)
        for each in zip(names, columns, members, strict=True)
    ]
    sizes = list(map(len, members))
    values = _numbers(table, np.concatenate(members), np.repeat(columns, sizes), decimal)
    marks = [
        _flags(table, table.column(flag), at) if flag else np.zeros(len(at), bool)
        for flag, at in zip(flags, members, strict=True)
    ]
    return Samples(
        np.split(values, np.cumsum(sizes)[:-1]),
        marks,
        [table.rows[at] for at in members],
        list(dict.fromkeys(table.notes)),
    )
