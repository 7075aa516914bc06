"""From a design's tally to its measures, each with a Monte Carlo standard error."""

from typing import Any

import numpy as np

from ssrel.model.families import Array
from ssrel.simulation.tally import Job, Tally

# A paired difference counts when it exceeds this many standard errors.
DECISIVE = 3.0


def _square_matrix(size: int, upper: Array, sign: int) -> Array:
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, 1)] = upper
    return matrix + sign * matrix.T


@np.errstate(all="ignore")
def summarise(job: Job, tally: Tally) -> list[dict[str, Any]]:
    """One row for each estimator. Measures are over the replications in which it succeeded."""
    errors, pairs, size = tally.errors, tally.differences, len(job.compared)
    count = np.where(errors.count > 0, errors.count, np.nan)
    bias = np.where(errors.count > 0, errors.mean, np.nan)
    m2, m3, m4 = errors.sum2 / count, errors.sum3 / count, errors.sum4 / count
    mse = m2 + bias**2
    spread_of_variance = np.maximum(m4 - m2**2, 0)
    square_variance = np.maximum(spread_of_variance + 4 * bias * (m3 + bias * m2), 0)
    gap = _square_matrix(size, np.where(pairs.count > 0, pairs.mean, np.nan), -1)
    gap[np.abs(gap) < 1e-12 * np.maximum.outer(mse, mse)] = 0  # equal but for rounding
    gap_se = _square_matrix(size, np.sqrt(pairs.variance / pairs.count), 1)

    mle = job.yardstick
    efficiency = 1 - gap[:, mle] / mse
    ratio_variance = (1 - efficiency) * (
        square_variance[mle] - efficiency * square_variance
    ) + efficiency * gap_se[:, mle] ** 2 * (count - 1)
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
        "efficiency_se": np.sqrt(np.maximum(ratio_variance, 0) / (count - 1)) / mse,
        "coverage": coverage,
        "coverage_se": np.sqrt(coverage * (1 - coverage) / count),
        "mse_minus_mle": gap[:, mle],
        "mse_minus_mle_se": gap_se[:, mle],
        "mse_minus_lowest": gap[:, lowest],
        "mse_minus_lowest_se": gap_se[:, lowest],
        "best": (np.arange(size) == lowest) & decided,
    }
    return [
        {"estimator": label} | {name: column[row].item() for name, column in columns.items()}
        for row, label in enumerate(job.estimators)
    ]
