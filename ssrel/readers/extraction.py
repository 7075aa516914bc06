"""Taking samples out of one table."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.flags import condition, read_flags, says_below
from ssrel.readers.groups import members, note_others, rows_where
from ssrel.readers.heuristics import suspicious_data as doubts
from ssrel.readers.heuristics.non_data_rows import trim
from ssrel.readers.heuristics.summary_rows import read_stated, refuse_summaries, summary_rows
from ssrel.readers.heuristics.units import unit_in, units_of
from ssrel.readers.table import BLANK, Table, listing, written
from ssrel.readers.values import absent, read_values

FIRST_ROWS = 5

_NO_ROWS = np.zeros(0)


@dataclass(eq=False)
class Sample:
    """Each row stands for `counts` specimens from `low` to `high`, which are equal if exact."""

    name: str
    headings: list[str]  # of the values, or of the two ends of intervals
    options: dict[str, str]  # the column that each of --censored, --count and so on names
    at: np.ndarray = field(default_factory=_NO_ROWS.copy)  # its rows in the table
    rows: np.ndarray = field(default_factory=_NO_ROWS.copy)  # and in the file
    low: np.ndarray = field(default_factory=_NO_ROWS.copy)
    high: np.ndarray = field(default_factory=_NO_ROWS.copy)
    cells: tuple[int, ...] = ()  # the table, row and column where it starts
    counts: np.ndarray | None = None
    summary: list[float] | None = None  # the mean, SD and count, in place of the rest
    opposite: np.ndarray | None = None  # `high`, if flags in doubt should mean the opposite
    units: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)

    @property
    def values(self) -> np.ndarray:
        """The number in each row: a value, a limit, or the lower end of an interval."""
        return np.where(np.isinf(self.low), self.high, self.low)


def _filled(table: Table, sample: Sample, wide: bool) -> np.ndarray:
    """Drop a sample's rows that have no value. For each end of the values, which rows have it."""
    open_ends = ["inf", "+inf", "-inf", "∞"] * (len(sample.headings) > 1)
    columns, at = list(map(table.column, sample.headings)), sample.at
    given = np.array([~absent(table, at, j, open_ends) for j in columns])
    if not (filled := given.any(axis=0)).any():
        raise InputError(f"{sample.name!r} has no values")
    # Blanks at the end of a short column are not worth a note.
    padding = wide & (at > at[filled][-1]) & (table.codes[at, columns[0]] == BLANK)
    if (gaps := ~filled & ~padding).any():
        table.notes.append(f"{sample.name!r} has no value in row {listing(table.rows[at[gaps]])}")
    sample.at = at[filled]
    for option, text in sample.options.items() if gaps.any() else ():
        with suppress(InputError):  # a row with no value need not have a flag
            marked = option != "--count" and read_flags(table, at[gaps], text, option)[0]
            if np.any(marked):
                table.warnings.append(
                    f"{sample.name!r} is censored in row {listing(table.rows[at[gaps][marked]])}, "
                    "which is left out as it has no value; write the limit there"
                )
    return given[:, filled]


def _choose_rows(
    table: Table, samples: list[Sample], group: int | None, kept: np.ndarray
) -> list[Sample]:
    """Give each sample its rows, or else its statistics. Return those that have rows."""
    names, columns = [x.name for x in samples], [table.column(x.headings[0]) for x in samples]
    chosen = [kept] * len(names) if group is None else members(table, group, names)
    for sample, rows, column in zip(samples, chosen, columns, strict=True):
        sample.at = np.flatnonzero(rows & kept)
        if not len(sample.at):
            raise InputError(f"--where keeps no row of {sample.name!r}")
        sample.summary = read_stated(table, sample.name, sample.at, column, sample.options)
    if not (measured := [sample for sample in samples if sample.summary is None]):
        table.check_lengths()
        return []
    data, values = np.ones(len(kept), bool), sorted(set(columns))
    data[summary_rows(table, np.flatnonzero(kept), values, group)] = False
    table.excess[~data] = table.excess[data].min()  # a summary may have any length
    table.check_lengths()
    if len(resumed := table.rows[data][1:][np.diff(table.rows[data]) > 1]):
        table.notes.append(f"the table is read on after a gap, at row {listing(resumed)}")
    if group is not None:
        lost = data & kept & (table.codes[:, group] == BLANK) & (table.codes[:, values[0]] != BLANK)
        for row in table.rows[lost]:
            raise InputError(f"row {row} has a value but nothing under {table.heading(group)!r}")
        note_others(table, group, names, np.any(chosen, axis=0))
    for sample in measured:
        column, at = table.column(sample.headings[0]), sample.at[data[sample.at]]
        own = at[table.codes[at, column] != BLANK]
        # A group, or a short column, may have a summary of its own.
        if len(own) and (group is not None or own[-1] < at[-1]):
            at = at[~np.isin(at, summary_rows(table, own, [column], group))]
        refuse_summaries(table, at, group)
        sample.at = at
    return measured


def _apply_options(table: Table, sample: Sample) -> None:
    """Open the ends of the values that flags mark, and read the counts."""
    at, name = sample.at, sample.name
    for option, text in sample.options.items():
        if option == "--count":
            [(sample.counts, sides, _)] = read_values(table, [(at, table.column(text))])
            for index in at[(sides != 0) | (sample.counts < 0) | (sample.counts % 1 != 0)]:
                raise InputError(f"{table.place(index, table.column(text))} is no count")
            continue
        marked, doubt = read_flags(table, at, text, option)
        values, left = sample.values, option == "--left-censored"
        for row in sample.rows[marked & np.isinf(sample.high if left else sample.low)]:
            raise InputError(f"{name!r} is both below and above a limit in row {row}")
        if doubt:
            sample.opposite = np.where(marked, sample.high, np.inf)
        if left:
            sample.low = np.where(marked, -np.inf, sample.low)
        else:
            sample.high = np.where(marked, np.inf, sample.high)
        flagged, others = values[marked], values[~marked]
        lowest = len(flagged) > 1 and len(others) > 2 and flagged.max() <= others.min()
        if option == "--censored" and marked.any() and (lowest or says_below(text)):
            table.warnings.append(
                f"the values that {text!r} flags are read as run-outs, whose true values are "
                f"higher; if they are below a limit, give --left-censored {shlex.quote(text)}"
            )


def _first_rows(table: Table, sample: Sample) -> list[list[str]]:
    """The first rows of a sample, each beside what was made of it."""
    shown = [j for j in range(len(table.header.names)) if table.codes[sample.at[:50], j].any()]
    own = list(map(table.column, sample.headings))
    shown = sorted({*shown[:6], *own, *_option_columns(table, sample)})
    rows = [["row", *map(table.heading, shown), "read as"]]
    for i, index in enumerate(sample.at[:FIRST_ROWS]):
        meaning = "a statistic"
        if sample.summary is None:
            low, high = written(sample.low[i]), written(sample.high[i])
            forms = {low: low, "inf": f"above {low}"}
            meaning = f"below {high}" if low == "-inf" else forms.get(high, f"{low} to {high}")
            meaning += "" if sample.counts is None else f" × {written(sample.counts[i])}"
        rows.append([str(table.rows[index]), *table.row(index)[shown], meaning])
    return rows


def _option_columns(table: Table, sample: Sample) -> set[int]:
    return {found[0] for x in sample.options.values() if (found := condition(table, x))}


def extract(
    table: Table, samples: list[Sample], group_name: str | None, where: Sequence[str]
) -> None:
    """Fill in the samples that this table holds."""
    group = None if group_name is None else table.column(group_name)
    values = sorted({table.column(x) for sample in samples for x in sample.headings})
    used = {j for sample in samples for j in _option_columns(table, sample)}
    if {group, *used} & set(values):
        raise InputError("a column of values cannot also hold the groups, flags or counts")
    trim(table, values, group)
    kept, tested = rows_where(table, where)
    measured = _choose_rows(table, samples, group, kept)
    ends = [_filled(table, sample, group is None) for sample in measured]
    pieces = [
        (sample.at[given], table.column(heading))
        for sample, each in zip(measured, ends, strict=True)
        for heading, given in zip(sample.headings, each, strict=True)
    ]
    advice = "; write a run-out as in >500, or give a mark for no value to --missing"
    read = iter(read_values(table, pieces, advice) if pieces else ())
    for sample, each in zip(measured, ends, strict=True):
        sample.rows = table.rows[sample.at]
        sample.low, sample.high = np.full((2, len(sample.at)), [[-np.inf], [np.inf]])
        for end, given in enumerate(each):
            numbers, sides, units = next(read)
            sample.units += units
            if end == 0:
                sample.low[given] = np.where(sides < 0, -np.inf, numbers)
            if end == len(each) - 1:
                sample.high[given] = np.where(sides > 0, np.inf, numbers)
        _apply_options(table, sample)
    used |= {*values, *tested, *([] if group is None else [group])}
    unused = set(range(table.codes.shape[1])) - used
    for sample in samples:
        own = list(map(table.column, sample.headings))
        units, columns = units_of(table, sample.at, own, used, lone=sorted(own) == values)
        sample.cells = id(table), sample.at[0], *own
        sample.units += [*units, unit_in(sample.name)]
        sample.first_rows, unused = _first_rows(table, sample), unused - columns
    doubts.about_units(table, values)
    parts = [(sample.at, sample.values) for sample in measured]
    for sample, (at, numbers) in zip(measured, parts, strict=True):
        # A run-out at 9999 is the end of a test, but an interval up to 9999 may have no end.
        ends_at = np.where(np.isinf(sample.high) & (numbers < 0), numbers, sample.high)
        sure = np.isfinite(ends_at) & (np.isfinite(sample.low) | (numbers < 0))
        doubts.about_values(table, sample.name, at[sure], ends_at[sure])
        if 0 not in used:
            doubts.about_labels(table, at, numbers)
    for column in sorted(unused):
        near = len(values) == 1 and abs(column - values[0]) == 1
        if doubt := doubts.unused_column(table, column, parts, near):
            name = table.heading(column) or column + 1
            table.warnings.append(f"the column {name!r} is not used, but {doubt}")
