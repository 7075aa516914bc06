"""From a design's tally to its measures, each with a Monte Carlo standard error."""

from typing import Any

import numpy as np

from ssrel.core.engine.running_moments import RunningMoments
from ssrel.core.engine.tally import Job, Tally
from ssrel.core.types import Array

# A paired difference counts when it exceeds this many standard errors.
DECISIVE = 3.0


def _square_matrix(size: int, upper: Array, sign: int) -> Array:
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, 1)] = upper
    return matrix + sign * matrix.T


def _squared_errors(errors: RunningMoments) -> tuple[Array, ...]:
    """The count, bias, variance and MSE, and the variances of the last two's terms."""
    count = np.where(errors.count > 0, errors.count, np.nan)
    bias = np.where(errors.count > 0, errors.mean, np.nan)
    m2, m3, m4 = errors.sum2 / count, errors.sum3 / count, errors.sum4 / count
    spread_of_variance = np.maximum(m4 - m2**2, 0)
    square_variance = np.maximum(spread_of_variance + 4 * bias * (m3 + bias * m2), 0)
    return count, bias, m2, m2 + bias**2, spread_of_variance, square_variance


def _efficiency(errors: RunningMoments, mle: int, gap: Array, gap_se: Array) -> tuple[Array, Array]:
    """The MLE's MSE over each one's, and its standard error, from the paired differences."""
    count, _, _, mse, _, square_variance = _squared_errors(errors)
    efficiency = 1 - gap / mse
    ratio_variance = (1 - efficiency) * (
        square_variance[mle] - efficiency * square_variance
    ) + efficiency * gap_se**2 * (count - 1)
    return efficiency, np.sqrt(np.maximum(ratio_variance, 0) / (count - 1)) / mse


def _interval_columns(job: Job, moments: RunningMoments) -> dict[str, Array]:
    """Over the replications in which an interval was found."""
    count = np.where(moments.count > 0, moments.count, np.nan)
    mean = moments.mean + 0 * count
    columns: dict[str, Array] = {}
    for name in job.intervals:
        wanted = (job.interval_of(name, each) for each in job.compared)
        held = 2 * np.array([job.distinct_intervals.index(each) for each in wanted])
        columns |= {
            f"coverage_{name}": mean[held],
            f"coverage_{name}_se": np.sqrt(moments.sum2[held]) / count[held],
            f"width_{name}": mean[held + 1],
            f"width_{name}_se": np.sqrt(moments.variance / count)[held + 1],
            f"failed_{name}": job.replications - moments.count[held].astype(int),
        }
    return columns


@np.errstate(all="ignore")
def summarise(job: Job, tally: Tally) -> list[dict[str, Any]]:
    """One row for each estimator. Measures are over the replications in which it succeeded."""
    errors, pairs, size = tally.errors, tally.differences, len(job.compared)
    count, bias, m2, mse, spread_of_variance, square_variance = _squared_errors(errors)
    gap = _square_matrix(size, np.where(pairs.count > 0, pairs.mean, np.nan), -1)
    gap[np.abs(gap) < 1e-12 * np.maximum.outer(mse, mse)] = 0  # equal but for rounding
    gap_se = _square_matrix(size, np.sqrt(pairs.variance / pairs.count), 1)
    gap[errors.count == 0] = gap_se[errors.count == 0] = np.nan

    mle = job.yardstick
    beside = tally.beside_mle or errors
    efficiency, efficiency_se = _efficiency(beside, mle, gap[:, mle], gap_se[:, mle])
    coverage = tally.covered / count

    listed = len(job.estimators)
    failed = job.replications - errors.count.astype(int)
    lowest = int(np.argmin(np.nan_to_num(mse[:listed], nan=np.inf)))
    beaten = np.delete(gap[:listed, lowest] > DECISIVE * gap_se[:listed, lowest], lowest)
    decided = listed > 1 and beaten.all() and failed[lowest] == 0

    mean_se = np.sqrt(errors.variance / count)
    columns = {
        "R": np.full(size, job.design.reliability),
        "mean": job.design.reliability + bias,
        "bias": bias,
        "mse": mse,
        "mse_se": np.sqrt(square_variance / (count - 1)),
        "failed": failed,
        "mean_se": mean_se,
        "bias_se": mean_se,
        "empirical_se": np.sqrt(errors.variance),
        "empirical_se_se": np.sqrt(spread_of_variance / np.where(m2 > 0, m2, 1) / (count - 1)) / 2,
        "efficiency": efficiency,
        "efficiency_se": efficiency_se,
        "coverage": coverage,
        "coverage_se": np.sqrt(coverage * (1 - coverage) / count),
        "mse_minus_mle": gap[:, mle],
        "mse_minus_mle_se": gap_se[:, mle],
        "mse_minus_lowest": gap[:, lowest],
        "mse_minus_lowest_se": gap_se[:, lowest],
        "best": (np.arange(size) == lowest) & decided,
    }
    if tally.intervals:
        columns |= _interval_columns(job, tally.intervals)
    return [
        {"estimator": label} | {name: column[row].item() for name, column in columns.items()}
        for row, label in enumerate(job.estimators)
    ]
