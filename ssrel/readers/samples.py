"""Named samples from wide tables, a column each, or from long ones with a column of groups."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ssrel.core.io.checks import as_list
from ssrel.core.io.errors import InputError
from ssrel.core.types import Array, Flags, Indices
from ssrel.readers.cells.table import Doubt, Stake, Table, listing
from ssrel.readers.extraction import extract_samples
from ssrel.readers.file_sample import FileSample, written_values
from ssrel.readers.flags import find_column_and_word
from ssrel.readers.formats.table_sources import TableSource, open_sources
from ssrel.readers.heuristics.find_header import find_table
from ssrel.readers.loading import load_table, no_column_error
from ssrel.readers.request import (
    ColumnOption,
    GivenColumns,
    SampleRequest,
    make_requests,
    means_none,
)
from ssrel.readers.row_selection import group_key

Names = str | Sequence[str] | None


@dataclass(frozen=True)
class FileSamples:
    """The samples in the order of their names, and what the reader has to say of the files."""

    samples: list[FileSample]
    notes: list[str]  # what was assumed or skipped
    warnings: list[str]  # what may have been misread, the most serious first

    @property
    def values(self) -> list[Array]:
        """For each sample, its numbers in the order of the file."""
        return [written_values(sample.as_read) for sample in self.samples]

    @property
    def censored(self) -> list[Flags]:
        """For each sample, which values are run-outs."""
        return [sample.as_read.right_censored for sample in self.samples]

    @property
    def rows(self) -> list[Indices]:
        """For each sample, the numbers of its rows in the file."""
        return [sample.as_read.places for sample in self.samples]


class _TableToRead(NamedTuple):
    """A table, and the samples that it holds."""

    source: TableSource
    table: Table
    requests: list[SampleRequest]


def read_samples(
    path: str | Path | Sequence[str | Path],
    names: Sequence[str],
    *,
    group: str | None = None,
    value: Names = None,
    censored: Names = None,
    failed: Names = None,
    left_censored: Names = None,
    count: Names = None,
    where: Names = None,
    missing: Names = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: Names = None,
    batch: Names = None,
    pass_fail: bool = False,
    allowable: bool = False,
) -> FileSamples:
    """The samples called `names` in one or more files. The options are those of `ssrel estimate`.

    `censored`, `failed`, `left_censored`, `count` and `batch` each name one column for all the
    samples, or one for each with "none" where there is none. With `pass_fail`, a failure is
    left-censored at the level in its row. `allowable` says that an allowable load is wanted, so
    that a column which looks like batches draws a warning.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    given = {
        ColumnOption.CENSORED: _as_names(censored),
        ColumnOption.FAILED: _as_names(failed),
        ColumnOption.LEFT_CENSORED: _as_names(left_censored),
        ColumnOption.COUNT: _as_names(count),
        ColumnOption.BATCH: _as_names(batch),
    }
    requests = make_requests(
        names, group, _as_names(value), given, pass_fail=pass_fail, for_allowable=allowable
    )
    conditions = _as_names(where)
    other_columns = list(conditions)
    for request in requests:
        other_columns += [text for text in request.option_columns.values() if not means_none(text)]

    sources = open_sources(
        paths,
        [*names, *_as_names(group), *_as_names(value), *other_columns],
        decimal=decimal,
        encoding=encoding,
        sheets=[title for title in _as_names(sheet) if title],
    )
    if len(requests) == 1 and group is None and len(_as_names(value)) == 2:
        requests = [_as_lone_intervals(sources, requests[0], _as_names(value))]
    tables = _tables_with_samples(sources, requests, group)
    tables = _prefer_complete_sheets(tables, requests, other_columns)
    _require_one_table_each(tables, sources, requests, group)
    _require_columns(tables, other_columns)

    samples: dict[SampleRequest, FileSample] = {}
    notes: list[str] = []
    doubts: list[Doubt] = []
    for source, table, held in tables:
        prefix = f"{source.title}: " if len(tables) > 1 else ""
        table.missing = _as_names(missing)
        try:
            applicable = _apply_shared_options(table, held, given, is_wide=group is None)
            extracted = extract_samples(source, table, applicable, group, conditions)
        except InputError as error:
            raise InputError(f"{prefix}{error}") from None
        samples.update(zip(held, extracted, strict=True))
        notes += [prefix + note for note in table.notes]
        doubts += [Doubt(stake, prefix + text) for stake, text in table.doubts]
    if pass_fail and not any(sample.as_read.right_censored.any() for sample in samples.values()):
        raise InputError(
            "--pass-fail finds no specimen that survived; name the column of outcomes with "
            "--failed or --censored"
        )
    paths_read = {source.path for source, _, _ in tables}
    for file in paths:
        if file not in paths_read:
            doubts.append(Doubt(Stake.ROWS, f"nothing is read from {file.name}"))
    warnings = [doubt.text for doubt in sorted(doubts, key=lambda doubt: doubt.stake)]
    return FileSamples(
        [samples[request] for request in requests], _distinct(notes), _distinct(warnings)
    )


def _as_names(names: Names) -> list[str]:
    return [] if names is None else as_list(names)


def _distinct(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(texts))


def _headings_needed(requests: Sequence[SampleRequest], group: str | None) -> list[str]:
    """The headings by which the table of these samples is recognised."""
    headings = []
    for request in requests:
        headings += [*_as_names(group), *request.value_headings]
    return _distinct(headings)


def _as_lone_intervals(
    sources: Sequence[TableSource], request: SampleRequest, ends: list[str]
) -> SampleRequest:
    """The request for a whole table of intervals, if its name is no file, sheet or heading."""
    if any(find_table(source, request.value_headings) for source in sources):
        return request
    for source in sources:
        if table := load_table(replace(source, notes=[], warnings=[]), ends):
            _refuse_forgotten_group(table, request.name, ends)
    return replace(request, value_headings=ends)


def _refuse_forgotten_group(table: Table, name: str, ends: list[str]) -> None:
    for column in set(range(table.width)) - set(map(table.column, ends)):
        if group_key(name) in map(group_key, table.levels(column).labels):
            heading = table.heading(column)
            raise InputError(
                f"{name!r} occurs under {heading!r}; give --group {heading!r} to read only those "
                "rows, or another name to read them all"
            )


def _tables_with_samples(
    sources: Sequence[TableSource], requests: list[SampleRequest], group: str | None
) -> list[_TableToRead]:
    """The tables that hold any of the samples. A lone source must hold them all."""
    several = len(sources) > 1
    tables = []
    for source in sources:
        held = requests
        if several:
            held = [one for one in held if find_table(source, _headings_needed([one], group))]
        table = load_table(source, _headings_needed(held, group))
        if table is None:
            continue
        if several and group:
            groups = {group_key(label) for label in table.levels(table.column(group)).labels}
            held = [request for request in held if group_key(request.name) in groups]
        if held:
            tables.append(_TableToRead(source, table, held))
    return tables


def _prefer_complete_sheets(
    tables: list[_TableToRead], requests: list[SampleRequest], other_columns: Sequence[str]
) -> list[_TableToRead]:
    """A sheet that has everything is meant, rather than others in its workbook that have a part."""
    complete = [
        source
        for source, table, held in tables
        if held == requests and all(find_column_and_word(table, text) for text in other_columns)
    ]
    settled_files = {source.path for source in complete}
    return [one for one in tables if one.source in complete or one.source.path not in settled_files]


def _require_one_table_each(
    tables: list[_TableToRead],
    sources: Sequence[TableSource],
    requests: list[SampleRequest],
    group: str | None,
) -> None:
    """Refuse a sample that is in no table, or in several."""
    all_headings = _headings_needed(requests, group)
    for request in requests:
        name = request.name
        titles = [source.title for source, _, held in tables if request in held]
        if not titles:
            if group and any(find_table(source, all_headings) for source in sources):
                raise InputError(f"no file or sheet has the group {name!r} under {group!r}")
            headings = _headings_needed([request], group) if len(sources) > 1 else all_headings
            raise no_column_error(sources, headings, suggest_options=True)
        if len(titles) > 1:
            remedy = "keep one, or choose with --sheet"
            if not group:
                remedy = f"ask for {titles[0] + '/' + name!r}, {remedy}"
            raise InputError(f"{name!r} is in each of {listing(titles)}; {remedy}")


def _require_columns(tables: list[_TableToRead], other_columns: Sequence[str]) -> None:
    """Refuse a column of flags, counts or --where that none of the tables has."""
    for text in other_columns:
        if not any(find_column_and_word(table, text) for _, table, _ in tables):
            heading = text.partition("=")[0] or text
            raise tables[0].table.no_such_column(heading)


def _apply_shared_options(
    table: Table, requests: list[SampleRequest], given: GivenColumns, is_wide: bool
) -> list[SampleRequest]:
    """The requests as they apply to this table.

    An option that is given once serves every sample, but only in the tables that have its column.
    """
    dropped = set()
    for option, columns in given.items():
        if len(columns) != 1 or not columns[0] or means_none(columns[0]):
            continue
        column = columns[0]
        if not find_column_and_word(table, column):
            table.notes.append(f"there is no column {column!r} here, so {option} is not applied")
            dropped.add(option)
        elif is_wide and len(requests) > 1:
            _note_shared_column(table, option, column, requests[0].pass_fail)
    return [_with_own_columns(table, request, dropped) for request in requests]


def _note_shared_column(table: Table, option: ColumnOption, column: str, pass_fail: bool) -> None:
    """Say that one column serves several samples. One outcome cannot serve two tests."""
    remedy = f"give {option} once for each sample, with none for one that it does not serve"
    if pass_fail and option in (ColumnOption.CENSORED, ColumnOption.FAILED):
        raise InputError(f"{column!r} cannot hold the outcomes of every sample; {remedy}")
    verb = {ColumnOption.COUNT: "counts", ColumnOption.BATCH: "labels"}.get(option, "flags")
    table.notes.append(f"{column!r} {verb} every sample; to apply it only to some, {remedy}")


def _with_own_columns(
    table: Table, request: SampleRequest, dropped: set[ColumnOption]
) -> SampleRequest:
    """The request without the `dropped` options, nor those given none, unless that is a heading."""
    kept = {}
    for option, text in request.option_columns.items():
        if option in dropped or (means_none(text) and not table.header.find(text)):
            continue
        if means_none(text):
            table.warn(
                Stake.MEANING,
                f"{option} {text} is read as the column of that name; if it means that there is "
                "no column, rename that one",
            )
        kept[option] = text
    if ColumnOption.CENSORED in kept and ColumnOption.FAILED in kept:
        raise InputError(
            f"{request.name!r} has both --censored and --failed; give none for one of them"
        )
    return replace(request, option_columns=kept)
