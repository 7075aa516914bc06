"""Samples as a Python user gives them: sequences, summaries, and pandas Series with their labels.

Flags and counts go with the values by position, unless both are pandas Series. Then they pair by
index, as they would in pandas. A user may have meant either, so there is a warning whenever it
makes a difference.
"""

from collections.abc import Iterator, Mapping, Sequence, Sized
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import role_labels
from ssrel.core.types import Array
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.sample_columns import is_series
from ssrel.readers.heuristics.censoring_kinds import may_be_non_detects, may_be_pass_fail

if TYPE_CHECKING:
    import pandas as pd

# What goes with the values of a sample, by the name of its argument, such as "censored".
SampleColumns = Mapping[str, object]


class SampleKind(NamedTuple):
    """The arguments that say how all the samples came about."""

    records: str | None = None
    pass_fail: bool = False


def has_outcomes(columns: SampleColumns) -> bool:
    """Whether flags say which specimens failed."""
    return "censored" in columns or "failed" in columns


class SampleAsRead(NamedTuple):
    """A checked sample, and any warnings that it may have been misread."""

    sample: CensoredSample
    warnings: Sequence[str] = ()


def samples_of_role(
    role: str, values: object, columns: SampleColumns, kind: SampleKind
) -> list[SampleAsRead]:
    """The one sample of a role, or each of a list of them."""
    if not (isinstance(values, list | tuple) and _begins_with_a_sample(values)):
        return [_read_and_examine(role, values, columns, kind)]

    columns_of_each: list[dict[str, object]] = [{} for _ in values]
    for option, entries in columns.items():
        if not isinstance(entries, list | tuple) or len(entries) != len(values):
            accepted = "a list with one entry for each sample"
            raise input_error(f"{option} for {role}", accepted, entries)
        for own_columns, column in zip(columns_of_each, entries, strict=True):
            if column is not None:
                own_columns[option] = column
    names = role_labels([role] * len(values))
    return [
        _read_and_examine(name, own_values, own_columns, kind)
        for name, own_values, own_columns in zip(names, values, columns_of_each, strict=True)
    ]


def _begins_with_a_sample(values: Sequence[object]) -> bool:
    return len(values) > 0 and isinstance(values[0], Sized) and not isinstance(values[0], str)


def _read_and_examine(
    name: str, values: object, columns: SampleColumns, kind: SampleKind
) -> SampleAsRead:
    sample, warnings = _read_sample(name, values, columns, kind)
    return SampleAsRead(sample, [*_doubts_about_run_outs(sample), *warnings])


def _doubts_about_run_outs(sample: CensoredSample) -> Iterator[str]:
    """A warning if the run-outs may be something else, by the rules for a file."""
    flagged = sample.right_censored
    if not (flagged.any() and (flagged | sample.exact).all()):
        return
    as_given = sample.places.argsort(kind="stable")  # A staircase shows only in this order.
    values, flagged, counts = sample.values[as_given], flagged[as_given], sample.counts[as_given]
    if may_be_pass_fail(values, flagged, counts):
        yield (
            f"{sample.name} looks like a staircase or pass/fail test, but each failure's level is "
            "read as its strength; if each specimen was tried at one level, pass pass_fail=True"
        )
    if may_be_non_detects(values, flagged):
        yield (
            f"the flagged values of {sample.name} lie low for run-outs, whose true values are "
            "higher; if they are below a limit, pass their flags as left_censored instead"
        )


def _read_sample(
    name: str, values: object, columns: SampleColumns, kind: SampleKind
) -> SampleAsRead:
    if is_series(values):
        if not _holds_statistics(values):
            return _read_series(name, values, columns, kind)
        values = values.to_dict()
    if not isinstance(values, Mapping):
        return SampleAsRead(_checked(name, values, columns, kind))
    if set(values) != {"mean", "sd", "n"} or kind.records or columns:
        accepted = "mean, sd and n, with no flags, counts or batches"
        raise input_error(f"{name}, as a summary,", accepted, values)
    return SampleAsRead(CensoredSample.summarised(name, **values))


def _holds_statistics(series: "pd.Series") -> bool:
    """Whether it is a summary, as from `describe`, whose entries are no specimens."""
    return series.index.nlevels == 1 and series.index.isin(["mean", "Mean"]).any()


def _checked(name: str, values: object, columns: SampleColumns, kind: SampleKind) -> CensoredSample:
    return CensoredSample.checked(
        name,
        values,
        censored=columns.get("censored"),
        failed=columns.get("failed"),
        left_censored=columns.get("left_censored"),
        counts=columns.get("counts"),
        up_to=columns.get("up_to"),
        records=kind.records,
        batch=columns.get("batch"),
        pass_fail=kind.pass_fail and has_outcomes(columns),
    )


def _read_series(
    name: str, values: "pd.Series", columns: SampleColumns, kind: SampleKind
) -> SampleAsRead:
    """Pair each column by index where its labels allow that, and otherwise by position."""
    reindexed = {}
    warnings = []
    for option, column in columns.items():
        if not is_series(column) or column.index.equals(values.index):
            continue
        if _has_each_label_once(column.index, values.index):
            reindexed[option] = column.reindex(values.index)
        elif len(column) == len(values):
            warnings.append(
                f"{option} for {name} was paired with the values by position, as the two pandas "
                "indexes do not match label for label; to confirm that, pass .to_numpy()"
            )
        else:
            raise InputError(
                f"{option} for {name} cannot be paired with the values, as the two pandas indexes "
                f"do not match label for label, and it has {len(column):,} entries for "
                f"{len(values):,} values"
            )

    sample = _checked(name, values, {**columns, **reindexed}, kind)
    if reindexed and _differs_by_position(sample, values, columns, kind):
        warnings.append(
            f"{' and '.join(reindexed)} for {name} and the values were paired by their pandas "
            "index, and pairing by position gives a different sample; to pair by position, pass "
            ".to_numpy(), or to confirm the index, pass .reindex(values.index)"
        )
    return SampleAsRead(sample, warnings)


def _has_each_label_once(index: "pd.Index", labels: "pd.Index") -> bool:
    return index.is_unique and index.nlevels == labels.nlevels and labels.isin(index).all()


def _differs_by_position(
    sample: CensoredSample, values: object, columns: SampleColumns, kind: SampleKind
) -> bool:
    """Whether pairing by position gives a sample at all, and another one than this."""
    try:
        by_position = _checked(sample.name, values, columns, kind)
    except InputError:
        return False
    return not np.array_equal(_frequency_table(sample), _frequency_table(by_position))


def _frequency_table(sample: CensoredSample) -> Array:
    """Each distinct range with its number of specimens, in which the order of ties is gone."""
    ranges = np.column_stack([sample.low, sample.high])
    distinct, which = np.unique(ranges, axis=0, return_inverse=True)
    return np.column_stack([distinct, np.bincount(which.ravel(), sample.counts)])
