"""Whether a number is a statistic of the values above it, or only equals one by luck.

A summary's labels may be in any language, or absent, so its numbers are the evidence. Each is
compared with the statistics that a summary may give, to the digits that it shows. If it agrees with
one, the chance that a measurement would have done so is about

    (width of the rounding) * (peak of a normal density) = width / (2.5 * SD).

The chances from several columns multiply. The result is a rough score, and no exact p-value.
"""

from functools import lru_cache

import numpy as np

from ssrel.core.types import Array, Flags

# Places in the result of `_statistics`.
EXTREMES = slice(0, 2)
MEAN_AND_SUM = slice(2, 4)
STATISTIC_COUNT = 17

LEAST_VALUES = 3  # the statistics of fewer are too easily matched
VALUES_EXAMINED = 20  # enough to show how many digits the values have
ROOT_TWO_PI = 2.5  # roughly; the peak of a normal density is 1 / (ROOT_TWO_PI * SD)

# A number this many ranges from the mean, as a sum or an SD often is, is seldom a measurement.
FAR_IN_RANGES = 1.5
CHANCE_OF_FAR_VALUE = 0.01
# A value that ties with the least or the greatest is common. It says a little beside a label.
CHANCE_OF_LABELLED_EXTREME = 0.2

# How far a number may lie from a statistic, in units of its last digit.
ROUNDING_ERROR = 0.51  # half, and a little for floating point
TRUNCATION_ERROR = 1.0
# Those errors are capped, as shares of the statistic, or a 0 would agree with any small one.
MOST_RELATIVE_ERROR = 0.1
MOST_RELATIVE_SLACK = 0.01

_LARGEST_STEP = 1e15  # in units of the last digit; a float holds whole numbers up to about this


@np.errstate(all="ignore")  # a mean of 0 has no coefficient of variation, and nothing agrees
def chances_of_agreement(values: Array, candidates: Array, labelled: bool) -> Array:
    """For each row of `candidates` and each statistic, the chance that they agree by luck.

    `values` and `candidates` have the same columns, with NaN for no number. The result is NaN
    where a row does not agree with that statistic in every column. The rows are `labelled` if
    their labels already set them apart from the values.
    """
    chances = np.ones((len(candidates), STATISTIC_COUNT))
    is_tested = np.zeros(len(candidates), bool)
    for column, numbers in zip(values.T, candidates.T, strict=True):
        column = np.sort(column[np.isfinite(column)])
        if len(column) < LEAST_VALUES or column[0] == column[-1]:
            continue
        has_number = np.isfinite(numbers)
        chances[has_number] *= _chances_in_column(column, numbers[has_number], labelled)
        is_tested |= has_number
    chances[~is_tested] = np.nan
    return chances


def may_hold_mean_or_sum(values: Array, candidates: Array) -> bool:
    """Whether any candidate is near its column's mean or sum: a quick test that most fail."""
    for column, numbers in zip(values.T, candidates.T, strict=True):
        column = column[np.isfinite(column)]
        if len(column) < LEAST_VALUES:
            continue
        total, precision = float(column.sum()), _last_digit(column.min())
        for number in numbers[np.isfinite(numbers)].tolist():
            distance = min(abs(number - total), abs(number - total / len(column)))
            if distance <= TRUNCATION_ERROR * _last_digit(number) + precision / len(column) ** 0.5:
                return True
    return False


def _chances_in_column(values: Array, numbers: Array, labelled: bool) -> Array:
    """The same for one column of sorted values: a row for each number, a column for a statistic."""
    statistics = _statistics(values)
    precision = min(_last_digit(value) for value in values[:VALUES_EXAMINED])
    last_digits = np.array([_last_digit(number) for number in numbers])[:, None]
    numbers = numbers[:, None]

    luck = _chance_of_measuring(numbers, last_digits, values, precision)
    is_extreme = np.isin(statistics, statistics[EXTREMES])
    luck = np.where(is_extreme, CHANCE_OF_LABELLED_EXTREME if labelled else 1, luck)
    # The statistic may come from values that had more digits than the file shows.
    slack = np.minimum(precision / 2 / len(values) ** 0.5, MOST_RELATIVE_SLACK * abs(statistics))
    # A number that agrees only thanks to that slack had a wider target to hit.
    luck = np.minimum(1, luck * np.maximum(1, 2 * abs(numbers - statistics) / last_digits))
    return np.where(_agree(numbers, last_digits, statistics, slack, labelled), luck, np.nan)


def _statistics(values: Array) -> Array:
    """What a summary may give."""
    n = len(values)
    mean = values.mean()
    statistics = [values.min(), values.max(), mean, values.sum()]
    statistics += [np.median(values), np.ptp(values), n]
    for sd in (values.std(ddof=1), values.std()):
        # The SD, its ratio to the mean, that as a percentage, the standard error and the variance.
        statistics += [sd, sd / mean, 100 * sd / mean, sd / n**0.5, sd**2]
    return np.array(statistics)


@lru_cache(maxsize=256)  # each block that is tried asks for the same numbers
def _last_digit(number: float) -> float:
    """The worth of the last of the twelve digits that a number may need, and at most 1.

    >>> _last_digit(504.5), _last_digit(500.0)
    (0.1, 1)
    """
    mantissa, _, exponent = f"{number:.11e}".partition("e")
    decimals = len(mantissa.rstrip("0").partition(".")[2])
    return min(1, 10.0 ** (int(exponent) - decimals))


def _chance_of_measuring(
    numbers: Array, last_digits: Array, values: Array, precision: float
) -> Array:
    """Roughly how likely one more measurement is to give each of the `numbers`."""
    # Measurements fall on a grid, which may be coarser than their last digit, as 5, 10, 15 are.
    steps = np.round(np.diff(values[: VALUES_EXAMINED + 1]) / precision).clip(0, _LARGEST_STEP)
    grid = precision * np.gcd.reduce(steps.astype(int))
    # A number with more digits than the values is off that grid, and so much less likely.
    width = np.where(
        last_digits < precision, last_digits / len(values), np.maximum(last_digits, grid)
    )
    chance = np.minimum(1, width / ROOT_TWO_PI / values.std())
    is_far = abs(numbers - values.mean()) > FAR_IN_RANGES * np.ptp(values)
    chance[is_far] *= CHANCE_OF_FAR_VALUE
    share_of_ties = (values == numbers).mean(axis=1, keepdims=True)
    return np.maximum(chance, share_of_ties)


def _agree(
    numbers: Array, last_digits: Array, statistics: Array, slack: Array, labelled: bool
) -> Flags:
    """Whether each number is each statistic, rounded or, in a labelled row, cut off."""
    cap = MOST_RELATIVE_ERROR * abs(statistics)
    most_excess = np.minimum(ROUNDING_ERROR * last_digits, cap)
    most_shortfall = np.minimum(TRUNCATION_ERROR * last_digits, cap) if labelled else most_excess
    shortfall = abs(statistics) - abs(numbers)
    is_close = (-most_excess - slack <= shortfall) & (shortfall <= most_shortfall + slack)
    return is_close & (statistics * numbers >= 0)
