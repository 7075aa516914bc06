"""Warnings about the columns that no option names, but that could change the answer.

Such a column may hold counts, flags or further values. If not, `factors` asks whether the values
differ between its levels.
"""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array, Flags, Indices
from ssrel.readers.cells.table import PARSED, ColumnLevels, Stake, Table, listing
from ssrel.readers.cells.values import rough_numbers
from ssrel.readers.heuristics.censoring_kinds import (
    are_low_set_limits,
    may_be_non_detects,
    may_be_pass_fail,
)
from ssrel.readers.heuristics.columns.column_kinds import (
    may_be_counts,
    may_be_flags,
    may_count_failures,
    may_count_trials,
)
from ssrel.readers.heuristics.columns.factors import (
    MOST_LEVELS,
    Factor,
    anova_p_value,
    may_be_factor,
    report_factors,
)
from ssrel.readers.heuristics.columns.headings import describes_specimens
from ssrel.readers.heuristics.flag_words import (
    BELOW_WORDS,
    SPLIT_THE_OUTCOMES,
    Outcome,
    censored_marks,
    flag_key,
    flagging_text,
    meaning_of_yes,
    speaks_of_lower_limit,
)
from ssrel.readers.heuristics.non_data_rows import fill_down
from ssrel.readers.request import SampleRequest

MOST_ROWS_EXAMINED = 5000  # a longer sample is thinned, for speed

SAME_SCALE_FACTOR = 2  # numbers within this factor of the values may be more of the same
SHARE_OF_ZERO_REMOVALS = 0.5  # progressive censoring withdraws no unit at most failures
TOTAL_OF_SHARES_TOLERANCE = 0.002  # for shares that are rounded to three decimals
SHARE_OF_COMMON_ENDS = 0.3  # one interval often ends where another starts

# An option that is given only once would serve the other samples of a wide table too.
_FOR_EACH_SAMPLE = ", once for each sample, with none where it does not apply"
_BELOW_LIMIT = "for values below a limit, give --left-censored "
_RENAMED_DUPLICATE = re.compile(r"(.*\D)\.+\d+")  # pandas calls a second "load" "load.1"


class RowsAndValues(NamedTuple):
    """A sample's rows, the number that was read from each, and which of those are limits."""

    rows: Indices
    values: Array
    is_below: Flags
    is_above: Flags


def warn_of_unused_columns(
    table: Table,
    columns: set[int],
    samples: Sequence[RowsAndValues],
    value_columns: list[int],
    request: SampleRequest,
) -> None:
    """Warn of each column whose use could change the samples. `request` is any of theirs."""
    factors = []
    for column in sorted(columns):
        fill_down(table, column)
        p_values = []
        labels: list[str] = []
        for whole in samples:
            sample = _thinned(table, column, whole)
            levels = table.levels(column, sample.rows)
            if not any(levels.labels) or _repeats_censoring(levels, sample):
                continue
            if use := _possible_use(table, column, sample, levels, value_columns):
                name = table.column_name(column)
                table.warn(Stake.MEANING, f"the column {name} is not used, but {use}")
                break
            _note_possible_counts(table, column, sample)
            if may_be_factor(levels):
                p_values.append(anova_p_value(levels.codes, sample.values))
                labels += [label for label in levels.labels if label not in labels]
        else:
            if p_values:
                factors.append(Factor(column, labels, p_values))
    report_factors(table, factors, request)


def _note_possible_counts(table: Table, column: int, sample: RowsAndValues) -> None:
    heading = table.heading(column)
    numbers = rough_numbers(table, sample.rows, column)
    if may_be_counts(heading, numbers, sample.values, weakly=True):
        table.notes.append(
            f"the column {table.column_name(column)} is not used; if it counts specimens, give "
            f"--count {shlex.quote(heading or 'HEADING')}"
        )


def _thinned(table: Table, column: int, sample: RowsAndValues) -> RowsAndValues:
    """Evenly spaced rows of a long sample, and a few with labels that those would miss."""
    codes = table.codes[sample.rows, column]
    # An odd step sees both of two levels that come in turn.
    step = 1 + 2 * (len(codes) // MOST_ROWS_EXAMINED)
    spaced = np.arange(0, len(codes), step)
    # One flagged row among a million must still be seen.
    missed = np.flatnonzero(~np.isin(codes, [PARSED, *codes[spaced]]))
    kept = np.union1d(spaced, missed[:MOST_LEVELS])
    return RowsAndValues(
        sample.rows[kept], sample.values[kept], sample.is_below[kept], sample.is_above[kept]
    )


def _repeats_censoring(levels: ColumnLevels, sample: RowsAndValues) -> bool:
    """Whether a column of two labels marks just the rows that are already read as censored."""
    if len(levels.labels) != 2:
        return False
    marked = levels.codes == 0
    sides = (sample.is_below, sample.is_above)
    return any((side == marked).all() or (side != marked).all() for side in sides)


def _possible_use(
    table: Table, column: int, sample: RowsAndValues, levels: ColumnLevels, value_columns: list[int]
) -> str | None:
    """What the column may hold for this sample, and the option that would use it."""
    heading = table.heading(column)
    name = shlex.quote(heading or "HEADING")
    numbers = rough_numbers(table, sample.rows, column)
    if limit := _unread_limit(levels, numbers, sample):
        return f"it has limits such as {limit!r}; read it in place of the values and their flags"
    are_counts = may_be_counts(heading, numbers, sample.values)
    on_same_scale = _are_on_same_scale(numbers, sample.values)
    if _may_be_run_outs(heading, numbers, are_counts, on_same_scale):
        return "it may hold or count run-outs; if so, add them to the values, written as in >500"
    for_each = _FOR_EACH_SAMPLE if len(value_columns) > 1 else ""
    if may_count_failures(heading, numbers, sample.values):
        return (
            f"it may count failures; if this was a pass/fail test, {SPLIT_THE_OUTCOMES}; if they "
            f"failed at just these values, give --count {name}{for_each}"
        )
    if may_count_trials(heading, numbers):
        return (
            f"it may count the specimens tried; if only some of them failed, {SPLIT_THE_OUTCOMES}; "
            f"if all had the value in their row, give --count {name}{for_each}"
        )
    if are_counts:
        return f"it may count specimens; if so, give --count {name}{for_each}"
    if len(levels.labels) > 2 and _may_be_shares(numbers):
        return "it adds up to 1; if it holds shares, turn them into counts and give --count"
    if len(levels.labels) <= MOST_LEVELS and may_be_flags(heading, levels):
        advice = _advice_on_flags(heading or "HEADING", levels, sample.values)
        return f"it holds {listing(levels.labels)} and may flag censored values; {advice}{for_each}"
    is_beside = len(value_columns) == 1 and abs(column - value_columns[0]) == 1
    if (
        is_beside
        and not describes_specimens(heading)
        and _may_be_interval_ends(numbers, sample.values)
    ):
        return "it may hold the other ends of intervals; if so, give --value LOW --value HIGH"
    duplicate = _RENAMED_DUPLICATE.fullmatch(heading)
    if on_same_scale and duplicate and table.header.find(duplicate[1]):
        return f"it may continue {duplicate[1]!r}; if so, put them in one column"
    return None


def _unread_limit(levels: ColumnLevels, numbers: Array, sample: RowsAndValues) -> str | None:
    """A cell such as <4 in a column that repeats the values, if its row is not read as it says."""
    if not np.allclose(numbers, sample.values):
        return None
    for row, label in enumerate(levels.labels[levels.codes]):
        is_read = {"<": sample.is_below[row], ">": sample.is_above[row]}.get(label[0], True)
        if not is_read:
            return str(label)
    return None


def _advice_on_flags(heading: str, levels: ColumnLevels, values: Array) -> str:
    """The option that suits a column of flags. Values that may lie below a limit get no other."""
    marks = censored_marks(heading, levels.labels)
    with_mark = shlex.quote(f"{heading}=MARK")
    if speaks_of_lower_limit(heading) or any(flag_key(mark) in BELOW_WORDS for mark in marks):
        return _BELOW_LIMIT + (flagging_text(heading, marks) if marks else with_mark)
    if advice := _advice_from_values(heading, levels, values, marks):
        return advice
    if marks and meaning_of_yes(heading) is Outcome.FAILURE:
        option = f"--failed {shlex.quote(heading)}"
    elif marks:
        option = f"--censored {flagging_text(heading, marks)}"
    else:
        option = f"--censored {with_mark} with their mark"
    return f"for run-outs, give {option}; {_BELOW_LIMIT}{with_mark}"


def _advice_from_values(
    heading: str, levels: ColumnLevels, values: Array, marks: list[str]
) -> str | None:
    """The advice if the flagged values look like a pass/fail test's, or like non-detects.

    `marks` are the labels that mean censored. If that is not known, each label is tried.
    """
    choices = [marks] if marks else [[label] for label in levels.labels]
    flags = [np.isin(levels.labels, choice)[levels.codes] for choice in choices]
    # "Censored" does not say to which side, but a word such as "run-out" does.
    may_be_below = not any(meaning_of_yes(mark) and "cens" not in mark.lower() for mark in marks)
    for choice, flagged in zip(choices, flags, strict=True):
        if may_be_pass_fail(values, flagged, np.ones(len(values))):
            text = flagging_text(heading, choice)
            advice = (
                f"if each specimen was tried at one level, and {listing(choice)} marks a "
                f"survivor, give --pass-fail --censored {text}"
            )
            return f"{advice}; {_BELOW_LIMIT}{text}" if may_be_below else advice
    # Failures lie below run-outs, so flags of unknown meaning must also mark set values.
    lie_low = may_be_non_detects if marks else are_low_set_limits
    for choice, flagged in zip(choices, flags, strict=True):
        if may_be_below and lie_low(values, flagged):
            return _BELOW_LIMIT + flagging_text(heading, choice)
    return None


def _are_on_same_scale(numbers: Array, values: Array) -> bool:
    """Whether the median of the numbers lies among the values, or not far outside them."""
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers):
        return False
    lowest, highest = values.min() / SAME_SCALE_FACTOR, values.max() * SAME_SCALE_FACTOR
    return bool(lowest < np.median(numbers) < highest)


def _may_be_run_outs(heading: str, numbers: Array, are_counts: bool, on_same_scale: bool) -> bool:
    """Whether a column lists run-outs apart, or counts the units withdrawn at each failure.

    It holds counts that are mostly 0. Or its heading speaks of run-outs, and it holds counts or
    values that go beyond the flags 0, 1 and 2.
    """
    if are_counts and np.mean(numbers == 0) > SHARE_OF_ZERO_REMOVALS:
        return True
    if meaning_of_yes(heading) is not Outcome.RUN_OUT:
        return False
    return (are_counts or on_same_scale) and bool((numbers > 2).any())


def _may_be_shares(numbers: Array) -> bool:
    """Whether the numbers are relative frequencies: none is negative, and they add up to 1."""
    return bool(numbers.min() >= 0 and abs(numbers.sum() - 1) < TOTAL_OF_SHARES_TOLERANCE)


def _may_be_interval_ends(numbers: Array, values: Array) -> bool:
    """Whether the numbers lie on one side of their values, and many are values of other rows."""
    has_number = np.isfinite(numbers)
    ends = numbers[has_number]
    sides = set(np.sign(ends - values[has_number])) - {0}
    return len(sides) == 1 and bool(np.isin(ends, values).mean() > SHARE_OF_COMMON_ENDS)
