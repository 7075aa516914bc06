"""Warnings about a column that no option names, but that could change the answer.

It may hold counts, flags or further values. Or it may be a factor, such as a temperature, over
which the rows are pooled. That is tested by a one-way analysis of variance within each sample. The
p-values of k samples are combined by Fisher's method: if the factor has no effect, then
-2 (ln p_1 + ... + ln p_k) is chi-squared on 2k degrees of freedom.

References
----------
Fisher, R. A. (1932). Statistical Methods for Research Workers, 4th edition. Oliver and Boyd.
"""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ssrel.core.types import Array, Indices
from ssrel.readers.cells.numerals import is_number
from ssrel.readers.cells.table import PARSED, ColumnLevels, Table, Texts, listing
from ssrel.readers.cells.values import rough_numbers
from ssrel.readers.heuristics.column_kinds import may_be_counts, may_be_flags
from ssrel.readers.heuristics.flag_words import Outcome, meaning_of_yes, speaks_of_lower_limit
from ssrel.readers.heuristics.non_data_rows import fill_down

MOST_ROWS_EXAMINED = 5000  # a longer sample is thinned, for speed

# A factor has few levels, each with several rows. Numbers need more, or they are measurements.
MOST_LEVELS = 12
LEAST_ROWS_PER_LEVEL = 2
LEAST_ROWS_PER_NUMERIC_LEVEL = 3

# The p-values at which a factor draws a warning, and not just a note. That for one sample is the
# stricter, as each sample has its own chance of a false alarm.
P_VALUE_OF_ONE_SAMPLE = 0.01
P_VALUE_OF_ALL_SAMPLES = 0.05
# A factor that leaves this share of the variance unexplained does not matter, however sure it is.
NEGLIGIBLE_WITHIN_SHARE = 0.99

SAME_SCALE_FACTOR = 2  # numbers within this factor of the values may be more of the same
SHARE_OF_ZERO_REMOVALS = 0.5  # progressive censoring withdraws no unit at most failures
TOTAL_OF_SHARES_TOLERANCE = 0.002  # for shares that are rounded to three decimals
SHARE_OF_COMMON_ENDS = 0.3  # one interval often ends where another starts

_RENAMED_DUPLICATE = re.compile(r"(.*\D)\.+\d+")  # pandas calls a second "load" "load.1"


class RowsAndValues(NamedTuple):
    """A sample's rows, and the number that was read from each."""

    rows: Indices
    values: Array


def warn_of_unused_column(
    table: Table, column: int, samples: Sequence[RowsAndValues], beside_values: bool
) -> None:
    """Warn if using this column could change the samples.

    It is `beside_values` if it stands next to the table's only column of values.
    """
    fill_down(table, column)
    if doubt := _doubt_about_column(table, column, samples, beside_values):
        table.warnings.append(f"the column {_name(table, column)} is not used, but {doubt}")


def _name(table: Table, column: int) -> str:
    """A column's heading, or its number if it has none."""
    heading = table.heading(column)
    return repr(heading) if heading else str(column + 1)


def _doubt_about_column(
    table: Table, column: int, samples: Sequence[RowsAndValues], beside_values: bool
) -> str | None:
    """The end of the warning, if any. A factor with no evident effect gets a note instead."""
    p_values = []
    for sample in samples:
        examined = _thinned(table, column, sample)
        levels = table.levels(column, examined.rows)
        is_filled = table.codes[sample.rows, column].any()
        if is_filled and (use := _possible_use(table, column, examined, levels, beside_values)):
            return use
        if _may_be_factor(levels):
            p_values.append(_anova_p_value(levels.codes, examined.values))
            factor_labels = levels.labels
    if not p_values:
        return None
    if _factor_matters(p_values):
        return _factor_advice(table.heading(column), factor_labels)
    table.notes.append(f"the rows are pooled over {_name(table, column)}; --where keeps some")
    return None


def _thinned(table: Table, column: int, sample: RowsAndValues) -> RowsAndValues:
    """Evenly spaced rows of a long sample, and a few with labels that those would miss."""
    codes = table.codes[sample.rows, column]
    # An odd step sees both of two levels that come in turn.
    step = 1 + 2 * (len(codes) // MOST_ROWS_EXAMINED)
    spaced = np.arange(0, len(codes), step)
    # One flagged row among a million must still be seen.
    missed = np.flatnonzero(~np.isin(codes, [PARSED, *codes[spaced]]))
    kept = np.union1d(spaced, missed[:MOST_LEVELS])
    return RowsAndValues(sample.rows[kept], sample.values[kept])


def _possible_use(
    table: Table, column: int, sample: RowsAndValues, levels: ColumnLevels, beside_values: bool
) -> str | None:
    """What the column may hold for this sample, and the option that would use it."""
    heading = table.heading(column)
    name = shlex.quote(heading or "HEADING")
    numbers = rough_numbers(table, sample.rows, column)
    are_counts = may_be_counts(heading, numbers, sample.values)
    on_same_scale = _are_on_same_scale(numbers, sample.values)
    if _may_be_run_outs(heading, numbers, are_counts, on_same_scale):
        return "it may hold or count run-outs; if so, add them to the values, written as in >500"
    if are_counts:
        return f"it may count specimens; if so, give --count {name}"
    if len(levels.labels) > 2 and _may_be_shares(numbers):
        return "it adds up to 1; if it holds shares, turn them into counts and give --count"
    if len(levels.labels) <= MOST_LEVELS and may_be_flags(heading, levels):
        return (
            f"it holds {listing(levels.labels)} and may flag censored values; if so, give "
            f"{_flag_option(heading, name, levels.labels)}; --where keeps one kind of row"
        )
    if beside_values and _may_be_interval_ends(numbers, sample.values):
        return "it may hold the other ends of intervals; if so, give --value LOW --value HIGH"
    duplicate = _RENAMED_DUPLICATE.fullmatch(heading)
    if on_same_scale and duplicate and table.header.find(duplicate[1]):
        return f"it may continue {duplicate[1]!r}; if so, put them in one column"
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


def _flag_option(heading: str, name: str, labels: Texts) -> str:
    """The option that suits a column of flags, which the command line would call `name`."""
    if any(speaks_of_lower_limit(text) for text in (heading, *labels)):
        return f"--left-censored {name}"
    if meaning_of_yes(heading) is Outcome.FAILURE:
        return f"--failed {name}"
    return f"--censored {name}, or --failed if it marks failures"


def _may_be_factor(levels: ColumnLevels) -> bool:
    """Whether a column has a few levels with several rows each. Its effect is then tested."""
    level_count = len(levels.labels)
    if not 1 < level_count <= MOST_LEVELS:
        return False
    is_numeric = all(map(is_number, levels.labels))
    rows_per_level = LEAST_ROWS_PER_NUMERIC_LEVEL if is_numeric else LEAST_ROWS_PER_LEVEL
    return len(levels.codes) >= rows_per_level * level_count


def _anova_p_value(codes: Indices, values: Array) -> float:
    """The p-value of the F test for equal means, or 1 if the levels explain next to nothing.

    Positive values are compared by their logarithms, as strengths and lives are often skewed.
    """
    if values.min() > 0:
        values = np.log(values)
    sizes = np.bincount(codes)
    means = np.bincount(codes, values) / sizes
    within = ((values - means[codes]) ** 2).sum()
    total = ((values - values.mean()) ** 2).sum()
    if not within < NEGLIGIBLE_WITHIN_SHARE * total:
        return 1.0
    # With equal means, within / total has a beta distribution with half of each freedom.
    freedom_within = len(values) - len(sizes)
    freedom_between = len(sizes) - 1
    return float(special.betainc(freedom_within / 2, freedom_between / 2, within / total))


def _factor_matters(p_values: Sequence[float]) -> bool:
    """Whether one sample, or all of them together, differ between the levels."""
    # Unlike np.log, xlogy takes a p-value of 0 without a warning.
    chi_squared = -2 * special.xlogy(1, p_values).sum()
    combined = special.chdtrc(2 * len(p_values), chi_squared)
    return bool(min(p_values) <= P_VALUE_OF_ONE_SAMPLE or combined <= P_VALUE_OF_ALL_SAMPLES)


def _factor_advice(heading: str, labels: Texts) -> str:
    condition = shlex.quote(f"{heading or 'HEADING'}={labels[0]}")
    advice = (
        f"the values differ between its {listing(labels)}, which are pooled; to keep one, give "
        f"--where {condition}"
    )
    if len(labels) == 2:
        advice += ", or --censored if one marks run-outs"
    return advice
