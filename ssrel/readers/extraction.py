"""Taking samples out of one table.

The rows that hold no data are skipped. Each sample's rows are chosen and read, and its origin is
recorded. Last, the table is looked over for anything that may have been misread.
"""

from collections.abc import Sequence

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.table import Table, shortest_text
from ssrel.readers.cells.units import find_unit_columns, unit_in_heading, units_above
from ssrel.readers.file_sample import FileSample, SampleOrigin, SampleStart, written_values
from ssrel.readers.flags import find_column_and_word
from ssrel.readers.formats.table_sources import TableSource
from ssrel.readers.heuristics import suspicious_data
from ssrel.readers.heuristics.columns.batches import warn_of_batches, warn_of_filtered_batches
from ssrel.readers.heuristics.columns.unused_columns import RowsAndValues, warn_of_unused_columns
from ssrel.readers.heuristics.non_data_rows import fill_down, skip_non_data_rows
from ssrel.readers.measurements import Measurements, read_measurements
from ssrel.readers.request import SampleRequest
from ssrel.readers.row_selection import rows_where, select_rows, where_words

# The preview shows a user at a glance how the file was read, and must fit a terminal.
PREVIEW_ROWS = 5
PREVIEW_COLUMNS = 6  # the first that are filled; those that were read are always shown
ROWS_TO_FIND_FILLED_COLUMNS = 50


def extract_samples(
    source: TableSource,
    table: Table,
    requests: list[SampleRequest],
    group_heading: str | None,
    conditions: Sequence[str],
) -> list[FileSample]:
    """The samples that this table holds. Notes and warnings are added to the table's own."""
    group = None if group_heading is None else table.column(group_heading)
    value_columns = sorted({j for request in requests for j in _value_columns(table, request)})
    used_columns = {j for request in requests for j in _option_columns(table, request)}
    if group is not None:
        used_columns.add(group)
    if not used_columns.isdisjoint(value_columns):
        raise InputError("a column of values cannot also hold the groups, flags, counts or batches")

    skip_non_data_rows(table, value_columns, group)
    for heading in {request.batch_column for request in requests}:
        if heading and fill_down(table, table.column(heading)):
            table.notes.append(f"a blank under {heading!r} is read as the batch above it")
    words_by_column = where_words(table, conditions)
    selections = select_rows(table, requests, group, rows_where(table, words_by_column))
    all_measurements = read_measurements(table, selections, is_wide=group is None)
    used_columns.update(value_columns, words_by_column)

    samples = []
    unused_columns = set(range(table.width)) - used_columns
    for (request, _, statistics), measurements in zip(selections, all_measurements, strict=True):
        columns = _value_columns(table, request)
        only_values = sorted(columns) == value_columns
        unit_columns = find_unit_columns(
            table, measurements.rows, columns, used_columns, only_values
        )
        unused_columns -= set(unit_columns)
        origin = _origin(source, table, request, measurements, unit_columns)
        reversed_sample = measurements.with_flags_reversed
        samples.append(
            FileSample(
                request,
                origin,
                measurements.sample,
                statistics,
                reversed_sample,
                measurements.batches,
            )
        )

    measured = [measurements for measurements in all_measurements if measurements.has_values]
    _warn_of_misreadings(table, measured, value_columns, used_columns, unused_columns, requests[0])
    if requests[0].for_allowable:
        for request, measurements in zip(requests, all_measurements, strict=True):
            batch = table.column(request.batch_column) if request.batch_column else None
            warn_of_batches(table, measurements.rows, batch, value_columns)
        warn_of_filtered_batches(table, words_by_column)
    return samples


def _origin(
    source: TableSource,
    table: Table,
    request: SampleRequest,
    measurements: Measurements,
    unit_columns: dict[int, list[str]],
) -> SampleOrigin:
    """Where a sample starts, every unit that its file gives for it, and its first rows."""
    columns = _value_columns(table, request)
    row_number = table.row_numbers[measurements.rows[0]]
    start = SampleStart(source.path, source.sheet, row_number, tuple(columns))
    units = [*measurements.units, *units_above(table, columns)]
    for units_in_column in unit_columns.values():
        units += units_in_column
    units.append(unit_in_heading(request.name))
    return SampleOrigin(start, units, _preview(table, request, measurements))


def _warn_of_misreadings(
    table: Table,
    measured: list[Measurements],
    value_columns: list[int],
    used_columns: set[int],
    unused_columns: set[int],
    request: SampleRequest,
) -> None:
    """Look over what was read, and what was not, for signs that the file means something else."""
    suspicious_data.warn_of_unknown_units(table, value_columns)
    first_column_may_hold_labels = 0 not in used_columns
    samples = []
    for measurements in measured:
        rows = measurements.rows
        values = written_values(measurements.sample)
        suspicious_data.warn_of_values(table, rows, measurements.sample)
        if first_column_may_hold_labels:
            suspicious_data.warn_of_labels(table, rows, values)
        sample = measurements.sample
        samples.append(RowsAndValues(rows, values, np.isinf(sample.low), sample.right_censored))
    warn_of_unused_columns(table, unused_columns, samples, value_columns, request)


def _value_columns(table: Table, request: SampleRequest) -> list[int]:
    return [table.column(heading) for heading in request.value_headings]


def _option_columns(table: Table, request: SampleRequest) -> set[int]:
    """The columns of a sample's flags, counts and batches."""
    named = [find_column_and_word(table, text) for text in request.option_columns.values()]
    return {one.column for one in named if one}


def _preview(table: Table, request: SampleRequest, measurements: Measurements) -> list[list[str]]:
    """The first rows of a sample under their headings, each beside what was made of it."""
    first_cells = table.codes[measurements.rows[:ROWS_TO_FIND_FILLED_COLUMNS]]
    filled = [j for j in range(len(table.header.names)) if first_cells[:, j].any()]
    read = {*_value_columns(table, request), *_option_columns(table, request)}
    columns = sorted(read.union(filled[:PREVIEW_COLUMNS]))

    sample = measurements.sample
    preview = [["row", *map(table.heading, columns), "read as"]]
    for entry, row in enumerate(measurements.rows[:PREVIEW_ROWS]):
        if measurements.has_values:
            meaning = _in_words(sample.low[entry], sample.high[entry])
            if request.count_column:
                meaning += f" × {shortest_text(sample.counts[entry])}"
        else:
            meaning = "a statistic"
        preview.append([str(table.row_numbers[row]), *table.row(row)[columns], meaning])
    return preview


def _in_words(low: float, high: float) -> str:
    """An exact, left-, right- or interval-censored value, as the preview shows it."""
    if low == -np.inf:
        return f"below {shortest_text(high)}"
    if high == np.inf:
        return f"above {shortest_text(low)}"
    if low == high:
        return shortest_text(low)
    return f"{shortest_text(low)} to {shortest_text(high)}"
