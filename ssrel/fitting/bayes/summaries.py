"""Means and credible intervals from weighted points, with a row for each replication.

A mean is given only if its error is small, and is NaN otherwise. The points come in independent
sets, so the spread of the sets' own means gives a standard error.

References
----------
Chen, M.-H. and Shao, Q.-M. (1999). Monte Carlo estimation of Bayesian credible and HPD intervals.
Journal of Computational and Graphical Statistics 8, 69-92.
"""

import numpy as np

from ssrel.core.types import Array, Flags, Numbers

SETS = 4  # of equal size, one after another in each row
NEGLIGIBLE_WEIGHT = 1e-12  # beside the largest; R is slow to find at such points, so it is not

# Judgements on when an answer is good enough. Its error is at most this many posterior standard
# deviations, or is mere rounding; and the weights are worth this many equal ones.
_LARGEST_ERROR = 0.005
_ROUNDING = 1e-14
_LEAST_EFFECTIVE_POINTS = 200

# A heavy tail can make the standard deviation thousands of times the mean itself. So there the
# error is also held to this share of the mean absolute deviation.
_LARGEST_ERROR_IN_HEAVY_TAIL = 0.01

# If points as faint as this still move a mean, then so may those that were left out.
_FAINT_WEIGHT = 100 * NEGLIGIBLE_WEIGHT

# The shortest interval is sought among those that put a share s of what they leave out in the
# lower tail, for these values of ln(s / (1 - s)). Their widths are smoothed over this distance,
# since the least of many noisy widths would be too small.
_LOG_ODDS_OF_SHARE = np.linspace(-9, 9, 181)
_SMOOTHING = 0.4


def mean(values: Array, weights: Array, is_bounded: bool = True) -> Array:
    """The posterior mean. Values that are not bounded must pass a stricter test."""
    result = _row_sums(weights, values)
    deviations = values - result[:, None]
    tolerance = _tolerance(result, deviations, weights)
    if not is_bounded:
        mean_deviation = _row_sums(weights, abs(deviations))
        tolerance = np.minimum(tolerance, _LARGEST_ERROR_IN_HEAVY_TAIL * mean_deviation)
    return np.where(_is_accurate(deviations, weights, tolerance), result, np.nan)


def exponential_mean(values: Array, weights: Array, c: Numbers) -> Array:
    """-ln E[exp(-c v)] / c, where c is a number or one for each replication.

    It is found as a shift from the plain mean, which keeps its digits however small c is.
    """
    c = np.reshape(c, (-1, 1))
    plain = _row_sums(weights, values)
    deviations = values - plain[:, None]
    shift = -np.log1p(_row_sums(weights, np.expm1(-c * deviations)))[:, None] / c

    tilts = np.exp(-c * (deviations - shift))  # their mean is 1
    influences = -np.expm1(-c * (deviations - shift)) / c  # of each point on the result
    accurate = _is_accurate(influences, weights, _tolerance(plain, deviations, weights))
    accurate &= _has_enough_points(weights * tilts)
    return np.where(accurate, plain + shift[:, 0], np.nan)


def _row_sums(first: Array, second: Array | Flags) -> Array:
    """The sum of the products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def _tolerance(centre: Array, deviations: Array, weights: Array) -> Array:
    posterior_sd = np.sqrt(_row_sums(weights * deviations, deviations))
    return _LARGEST_ERROR * posterior_sd + _ROUNDING * abs(centre)


def _is_accurate(deviations: Array, weights: Array, tolerance: Array) -> Flags:
    """Whether the sets agree on a mean, and it rests on neither a few points nor faint ones."""
    contributions = weights * deviations
    by_set = contributions.reshape(len(weights), SETS, -1).sum(axis=2)
    standard_error = np.sqrt(_row_sums(by_set, by_set) * SETS / (SETS - 1))
    faint = weights < _FAINT_WEIGHT * weights.max(axis=1, keepdims=True)
    from_faint_points = _row_sums(contributions, faint)
    error = np.maximum(standard_error, abs(from_faint_points))
    return (error <= tolerance) & np.isfinite(tolerance) & _has_enough_points(weights)


def _has_enough_points(weights: Array) -> Flags:
    return 1 / _row_sums(weights, weights) > _LEAST_EFFECTIVE_POINTS


def credible_interval(values: Array, weights: Array, level: float, shortest: bool) -> Array:
    """The lower limits above the upper ones. The tails are equal, unless it is the `shortest`."""
    if not shortest:
        return _quantiles(values, weights, np.array([1 - level, 1 + level]) / 2).T

    lower_tails = (1 - level) / (1 + np.exp(-_LOG_ODDS_OF_SHARE))
    candidates = _quantiles(values, weights, np.array([lower_tails, lower_tails + level]))
    widths = candidates[:, 1] - candidates[:, 0]
    distances = np.subtract.outer(_LOG_ODDS_OF_SHARE, _LOG_ODDS_OF_SHARE)
    kernel = np.exp(-((distances / _SMOOTHING) ** 2) / 2)
    best = (widths @ kernel / kernel.sum(axis=0)).argmin(axis=1)
    return candidates[np.arange(len(best)), :, best].T


def _quantiles(values: Array, weights: Array, levels: Array) -> Array:
    """Each replication's quantiles, in the shape of `levels`."""
    rows = np.arange(len(values))[:, None]
    order = values.argsort(axis=1) + rows * values.shape[1]  # places in the flattened arrays
    masses = weights.take(order)
    mass_below = masses.cumsum(axis=1) - masses / 2
    wanted = np.clip(levels.ravel(), mass_below[:, :1], mass_below[:, -1:])
    # With its row's number added to each mass, one interpolation serves all the rows.
    mass_below[np.isnan(mass_below[:, -1])] = 0
    quantiles = np.interp(wanted + rows, (mass_below + rows).ravel(), values.take(order).ravel())
    return quantiles.reshape(len(values), *levels.shape)
