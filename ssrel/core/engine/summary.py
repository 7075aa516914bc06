"""From a design's tally to its measures, each with a Monte Carlo standard error.

Let e be an estimator's error, over the N replications in which it worked. Let b be its mean, and
m_2, m_3 and m_4 its central moments. Then

    bias = b,    MSE = m_2 + b**2,    Var(e**2) = m_4 - m_2**2 + 4 b (m_3 + b m_2).

The bias and the MSE are means, so each has the usual standard error of a mean. Those of the
empirical standard error and of the efficiency come from the delta method.

All estimators see the same samples. So two are compared by the mean of the differences between
their squared errors, which is far more precise than either MSE.

References
----------
Morris, T. P., White, I. R. and Crowther, M. J. (2019). Using simulation studies to evaluate
statistical methods. Statistics in Medicine, 38, 2074-2102.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import Row, Target
from ssrel.core.engine.running_moments import RunningMoments
from ssrel.core.engine.tally import IntervalTally, Tally, estimator_pairs
from ssrel.core.io.errors import InputError
from ssrel.core.types import Array

# A paired difference counts when it exceeds this many standard errors. Luck alone does that
# about once in 740 times.
DECISIVE = 3.0

# Two MSEs that differ by less than this share are equal but for rounding.
_ROUNDING = 1e-12

# Each column has an entry for each of the plan's estimators.
Columns = dict[str, NDArray[np.generic]]


class ErrorMeasures(NamedTuple):
    """The measures of each estimator's error e. All are NaN for one that never worked."""

    successes: Array  # N
    bias: Array
    variance: Array  # m_2
    mse: Array
    variance_of_squared_deviation: Array  # of (e - b)**2
    variance_of_squared_error: Array  # of e**2


class MseDifferences(NamedTuple):
    """Entry (i, j) is for the MSE of estimator i minus that of j, where both worked."""

    mean: Array
    standard_error: Array


@np.errstate(all="ignore")
def summarise(job: Job, tallies: Sequence[Tally]) -> list[Row]:
    """A row for each target and estimator, from the tally of each target."""
    rows = []
    for target, tally in zip(job.design.targets, tallies, strict=True):
        columns = _columns(job, target, tally)
        labels = {
            place: label
            for place, label in enumerate(job.estimators)
            if place not in tally.left_out
        }
        if not labels:
            raise InputError(
                f"none of the estimators estimates {target.columns['target']}; add mle"
            )
        for place, label in labels.items():
            measures = {name: column[place].item() for name, column in columns.items()}
            rows.append({**target.columns, "estimator": label, **measures})
    return rows


def _columns(job: Job, target: Target, tally: Tally) -> Columns:
    errors = _error_measures(tally.errors)
    differences = _mse_differences(tally, errors.mse)
    failed = job.replications - tally.errors.count.astype(int)
    coverage = tally.covered / errors.successes

    mle = job.mle_row
    efficiency, efficiency_se = _efficiency(tally, differences, mle)

    # An MLE that is run only to measure efficiency takes no part in the contest.
    listed = len(job.estimators)
    lowest = int(np.argmin(np.nan_to_num(errors.mse[:listed], nan=np.inf)))
    best = np.zeros(len(failed), dtype=bool)
    rivals = [row for row in range(listed) if row != lowest and row not in tally.left_out]
    best[lowest] = failed[lowest] == 0 and _beats_all_others(lowest, differences, rivals)

    columns: Columns = {
        "R": np.full(len(failed), job.design.reliability),
        "mean": target.true_value + errors.bias,
        "bias": errors.bias,
        "mse": errors.mse,
        "mse_se": np.sqrt(errors.variance_of_squared_error / (errors.successes - 1)),
        "failed": failed,
        "mean_se": tally.errors.standard_error,
        "bias_se": tally.errors.standard_error,
        "empirical_se": np.sqrt(tally.errors.variance),
        "empirical_se_se": _standard_error_of_empirical_se(errors),
        "efficiency": efficiency,
        "efficiency_se": efficiency_se,
        "coverage": coverage,
        "coverage_se": np.sqrt(coverage * (1 - coverage) / errors.successes),
        "mse_minus_mle": differences.mean[:, mle],
        "mse_minus_mle_se": differences.standard_error[:, mle],
        "mse_minus_lowest": differences.mean[:, lowest],
        "mse_minus_lowest_se": differences.standard_error[:, lowest],
        "best": best,
    }
    for name, interval in tally.intervals.items():
        for heading, column in _interval_columns(name, interval, job.replications).items():
            columns[heading] = np.broadcast_to(column, len(failed))  # a shared interval is repeated
    return columns


def _error_measures(errors: RunningMoments) -> ErrorMeasures:
    successes = np.where(errors.count > 0, errors.count, np.nan)
    bias = errors.mean_or_nan
    m2 = errors.sum2 / successes
    m3 = errors.sum3 / successes
    m4 = errors.sum4 / successes
    # Rounding could make either variance slightly negative.
    of_squared_deviation = np.maximum(m4 - m2**2, 0)
    of_squared_error = np.maximum(of_squared_deviation + 4 * bias * (m3 + bias * m2), 0)
    return ErrorMeasures(successes, bias, m2, m2 + bias**2, of_squared_deviation, of_squared_error)


def _standard_error_of_empirical_se(errors: ErrorMeasures) -> Array:
    """The standard error of a root is that of the variance, over twice the root."""
    variance = np.where(errors.variance > 0, errors.variance, 1)  # a constant gives 0, not 0 / 0
    return np.sqrt(errors.variance_of_squared_deviation / variance / (errors.successes - 1)) / 2


def _mse_differences(tally: Tally, mse: Array) -> MseDifferences:
    def upper_triangle(of_pairs: Array) -> Array:
        matrix = np.zeros((len(mse), len(mse)))
        matrix[estimator_pairs(len(mse))] = of_pairs
        return matrix

    upper = upper_triangle(tally.differences.mean_or_nan)
    mean = upper - upper.T
    mean[np.abs(mean) < _ROUNDING * np.maximum.outer(mse, mse)] = 0

    upper = upper_triangle(tally.differences.standard_error)
    standard_error = upper + upper.T

    never_worked = tally.errors.count == 0
    mean[never_worked] = np.nan
    standard_error[never_worked] = np.nan
    return MseDifferences(mean, standard_error)


def _efficiency(tally: Tally, differences: MseDifferences, mle: int) -> tuple[Array, Array]:
    """The MLE's MSE over each estimator's where both worked, and the standard error of that.

    Let A and B be the squared errors of the MLE and of the estimator, and r the ratio of their
    means. By the delta method, r has the standard error of the mean of A - r B, over the mean
    of B. The tally has no covariance, but it has the variance of B - A, and

        Var(A - r B) = (1 - r) (Var(A) - r Var(B)) + r Var(B - A).
    """
    errors = _error_measures(tally.errors_where_mle_worked)
    degrees = errors.successes - 1
    ratio = 1 - differences.mean[:, mle] / errors.mse

    variance_a = errors.variance_of_squared_error[mle]
    variance_b = errors.variance_of_squared_error
    variance_of_difference = differences.standard_error[:, mle] ** 2 * degrees
    variance = (1 - ratio) * (variance_a - ratio * variance_b) + ratio * variance_of_difference
    return ratio, np.sqrt(np.maximum(variance, 0) / degrees) / errors.mse


def _beats_all_others(row: int, differences: MseDifferences, rivals: list[int]) -> bool:
    """Whether it has rivals, and a decisively lower MSE than each."""
    margins = differences.mean[rivals, row]
    decisive = margins > DECISIVE * differences.standard_error[rivals, row]
    return len(rivals) > 0 and bool(decisive.all())


def _interval_columns(name: str, interval: IntervalTally, replications: int) -> Columns:
    """The measures of one kind of interval, over the replications in which it was found."""
    covered, width = interval.covered, interval.width
    return {
        f"coverage_{name}": covered.mean_or_nan,
        # For zeros and ones with the mean p, this is the binomial sqrt(p (1 - p) / count).
        f"coverage_{name}_se": np.sqrt(covered.sum2) / covered.count,
        f"width_{name}": width.mean_or_nan,
        f"width_{name}_se": width.standard_error,
        f"failed_{name}": replications - covered.count.astype(int),
    }
