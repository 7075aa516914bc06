"""A confidence band round a fitted distribution function, from the profile likelihood.

The limits of a quantile are its least and its greatest value among the parameters whose
log-likelihood lies within z^2 / 2 of the maximum. For each quantile we walk from the maximum in the
direction in which it rises fastest, and in the opposite one, until we reach that contour. The band
is the envelope of the distributions at all those points, which is accurate enough for a plot.

The band is pointwise: it holds each quantile with the stated confidence, not all of them at once.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ssrel.core.types import Array
from ssrel.estimation.models.fitted_model import FittedModel

# The quantiles that set the directions. They reach beyond any plot, so that none is missing.
_STEERING_CHANCES = special.ndtr(np.linspace(-7, 7, 57))
_STEP = 1e-3  # of a difference quotient, in standard errors
_FURTHEST = 8  # times the distance at which a parabola would put the contour
_HALVINGS = 12  # of that distance, which leaves less than the width of a line


class QuantileLimits(NamedTuple):
    """The lower and the upper confidence limit of each quantile."""

    low: Array
    high: Array


def quantile_limits(
    model: FittedModel, sample: int, chances: Array, level: float
) -> QuantileLimits | None:
    """The band of one of the model's samples, or None if its likelihood gives none."""
    fit = model.fit
    if fit.theta.size == 0 or not np.isfinite(fit.basis).all():
        return None

    def quantiles(moves: Array, chances: Array) -> Array:
        """A row of quantiles for each move from the maximum, in standard errors."""
        rows = model.frozen(fit.theta + moves @ fit.basis.T)[sample].ppf(chances)
        return np.broadcast_to(rows, (len(moves), chances.size))

    steps = _STEP * np.eye(fit.theta.size)
    slopes = (quantiles(steps, _STEERING_CHANCES) - quantiles(-steps, _STEERING_CHANCES)).T
    directions = slopes / np.linalg.norm(slopes, axis=1, keepdims=True)
    directions = directions[np.isfinite(directions).all(axis=1)]
    if directions.size == 0:
        return None
    on_contour = _walk_to_contour(model, np.concatenate([directions, -directions]), level)
    curves = quantiles(on_contour, chances)
    return QuantileLimits(np.fmin.reduce(curves), np.fmax.reduce(curves))


def _walk_to_contour(model: FittedModel, directions: Array, level: float) -> Array:
    """The move along each direction that lowers the log-likelihood by z^2 / 2, by bisection."""
    fit = model.fit
    z = special.ndtri((1 + level) / 2)
    inside = np.zeros(len(directions))
    outside = np.full(len(directions), _FURTHEST * z)
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        theta = fit.theta + (middle[:, None] * directions) @ fit.basis.T
        is_inside = fit.log_likelihood - fit.likelihood(theta) < z**2 / 2
        inside = np.where(is_inside, middle, inside)
        outside = np.where(is_inside, outside, middle)
    return inside[:, None] * directions
