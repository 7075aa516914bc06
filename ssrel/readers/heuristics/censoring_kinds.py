"""Whether values that are flagged as run-outs may be something else.

A *non-detect* lies below its limit, and not above it. In a *pass/fail* test, such as a staircase,
a failure's strength lies below the level that is written. Either one, read as a test with run-outs,
makes the values seem too high. So each draws a warning, and neither is advised into --censored.
"""

import numpy as np
from scipy import special

from ssrel.core.types import Array, Flags

# With fewer values than these, the flagged ones are too often the lowest by chance.
LEAST_FLAGGED = 2
LEAST_UNFLAGGED = 3
P_VALUE_OF_LOW_FLAGS = 0.005
SHARE_ABOVE_LOWEST_LIMIT = 3 / 4  # few failures come after the end of a test, but detections do
SHARE_OF_REPEATED_LIMITS = 1 / 3
VALUES_EXAMINED = 50  # enough to show how many digits the values have

LEAST_STEPS = 5  # chance gives so many steps of a staircase once in 32 times, or less
SHARE_OF_STAIRCASE_STEPS = 0.9  # it allows for a slip, or a second staircase
LEAST_UNMARKED_STEPS = 7
LEAST_SPECIMENS_PER_LEVEL = 2
MOST_LEVELS_PER_SURVIVED_LEVEL = 3
LEAST_RISE = 0.3  # of the failures' mean level over the survivors', in SDs of the levels


def may_be_non_detects(values: Array, flagged: Flags) -> bool:
    """Whether the flagged values are set limits with most others above them, or just lie low."""
    limits, others = values[flagged], values[~flagged]
    if not len(limits) or len(others) < LEAST_UNFLAGGED:
        return False
    if are_low_set_limits(values, flagged):
        return True
    are_lowest = len(limits) >= LEAST_FLAGGED and limits.max() <= others.min()
    return bool(are_lowest or _p_value_of_lying_low(limits, others) < P_VALUE_OF_LOW_FLAGS)


def are_low_set_limits(values: Array, flagged: Flags) -> bool:
    """Whether the flagged values were set and not measured, and most others lie above them.

    Set values repeat more than the others do, or all have fewer digits.
    """
    limits, others = values[flagged], values[~flagged]
    if not len(limits) or not len(others):
        return False
    is_lowest_low = np.mean(others >= limits.min()) >= SHARE_ABOVE_LOWEST_LIMIT
    if not (is_lowest_low or np.median(limits) < np.median(others)):
        return False
    repeats = _share_of_repeats(limits)
    repeat_more = repeats >= SHARE_OF_REPEATED_LIMITS and repeats > 2 * _share_of_repeats(others)
    return bool(repeat_more or max(_digits(limits)) + 1 <= np.median(_digits(others)))


def _share_of_repeats(values: Array) -> float:
    return 1 - len(np.unique(values)) / len(values)


def _digits(values: Array) -> list[int]:
    """The significant digits of the first values, as 2 for 0.25 and for 2500."""
    mantissas = [f"{abs(value):.11e}".partition("e")[0] for value in values[:VALUES_EXAMINED]]
    return [len(mantissa.replace(".", "").rstrip("0")) for mantissa in mantissas]


def _p_value_of_lying_low(limits: Array, others: Array) -> float:
    """The one-sided p-value of the Mann-Whitney test, by its normal approximation."""
    n, m = len(limits), len(others)
    pairs_above = np.searchsorted(np.sort(others), limits, side="right").sum()
    return float(special.ndtr((pairs_above - n * m / 2) / np.sqrt(n * m * (n + m + 1) / 12)))


def may_be_pass_fail(values: Array, survived: Flags, counts: Array) -> bool:
    """Whether the values may be levels that were set for each specimen, and not its strength."""
    if survived.all() or not survived.any():
        return False
    return _is_staircase(values, survived) or _share_few_levels(values, survived, counts)


def _is_staircase(values: Array, survived: Flags) -> bool:
    """Whether the level rises after each survivor, and falls after each failure."""
    follows_rule = np.sign(np.diff(values)) == np.where(survived[:-1], 1, -1)
    return len(follows_rule) >= LEAST_STEPS and bool(
        follows_rule.mean() >= SHARE_OF_STAIRCASE_STEPS
    )


def _share_few_levels(values: Array, survived: Flags, counts: Array) -> bool:
    """Whether specimens share a few levels, and the failures are at the higher ones.

    In a test with run-outs it is the other way round: the survivors have the higher values.
    """
    if counts[survived].sum() == 0 or counts[~survived].sum() == 0:
        return False
    levels = len(np.unique(values))
    # Rounded values beside one or two detection limits also share levels, but have many more.
    most_levels = MOST_LEVELS_PER_SURVIVED_LEVEL * len(np.unique(values[survived]))
    are_few = levels <= min(most_levels, counts.sum() / LEAST_SPECIMENS_PER_LEVEL)
    failure_level = np.average(values[~survived], weights=counts[~survived])
    survival_level = np.average(values[survived], weights=counts[survived])
    return bool(are_few and failure_level - survival_level >= LEAST_RISE * values.std())


def steps_like_staircase(values: Array) -> bool:
    """Whether the values go up and down by one fixed step, which measurements do not."""
    if len(values) <= LEAST_UNMARKED_STEPS:
        return False
    steps = np.diff(values)
    return bool(steps.min() < 0 < steps.max() and np.allclose(abs(steps), abs(steps[0]), atol=0))
