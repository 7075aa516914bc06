"""The highest or lowest R on a contour of the likelihood, for many contours at once.

A profile likelihood interval holds each value of R that some parameters give while the
log-likelihood l stays within r^2 / 2 of its peak. Its ends are therefore the extremes of R on that
contour. The sign of the root r says which is sought: the highest R if r > 0, and else the lowest.

Each step replaces R by a straight line with gradient a, and l by a parabola with gradient g and
Hessian H. Write V = (-H)^-1, and let `room` be the height of l above the contour. The parabola's
peak is V g away, and the extreme of the line on the contour is at the step

    V g + V a * sqrt((2 * room + g' V g) / (a' V a)).

Steps and gradients are measured along the fit's basis, and so in standard errors.

References
----------
Venzon, D. J. and Moolgavkar, S. H. (1988). A method for computing profile-likelihood-based
confidence intervals. Applied Statistics 37, 87-94. It too goes straight to the ends, by Newton's
method, without tracing the profile.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from ssrel.core.types import Array, Flags, Indices, Numbers
from ssrel.fitting.newton import Fit
from ssrel.fitting.newton_iteration import uphill_step

# These are judgements that balance the time of a search against its accuracy and its failures.
_MOST_STEPS = 80
_LONGEST_STEP = 3  # in standard errors
_LAST_STEP = 2e-3  # a search ends with a step this short, if it is also this near the contour:
_NEAR_CONTOUR = 1e-2  # in log-likelihood
_OVERSHOOT_FACTOR = 3  # a point is of no use if l has dropped this many times as far as it should,
_OVERSHOOT_MARGIN = 2  # and this much further
_SLOW_DOWN = 0.5  # of the share of a step that is taken, when the search turns back
_SPEED_UP = 1.5  # and when it goes on
_PLATEAU_REACH = 10  # how far a search on a plateau may go along each column of the basis
_FAR_OUTSIDE = -1e6  # stands for a likelihood of 0, since SciPy's optimiser needs a finite number


class LocalModel(NamedTuple):
    """What `extremes` needs to know at its current points. Each field has a row for each point."""

    reliability_gradient: Array  # of R on any rising scale; all 0 where R can go no further
    hessian: Array  # the one to step by
    roots: Numbers  # the signed root of the contour that is sought


# It is given the rows that still move, their points, the drop of the log-likelihood there, and
# its gradient and Hessian.
LocalModelAt = Callable[[Indices, Array, Array, Array, Array], LocalModel]


def overshot(drop: Array, roots: Numbers) -> Flags:
    """Whether the log-likelihood has dropped too far below the contour, or is NaN."""
    return ~(drop < _OVERSHOOT_MARGIN + _OVERSHOOT_FACTOR * roots**2 / 2)


class _ContourSearches(NamedTuple):
    """The state of the searches that still move. Each field has a row for each."""

    rows: Indices
    basis: Array
    theta: Array
    last_usable: Array  # the last point that had not overshot
    last_step: Array
    damping: Array  # the share of a step that is taken

    def only(self, kept: Flags) -> "_ContourSearches":
        return _ContourSearches(
            self.rows[kept],
            self.basis[kept],
            self.theta[kept],
            self.last_usable[kept],
            self.last_step[kept],
            self.damping[kept],
        )


def extremes(fit: Fit, starts: Array, local_model: LocalModelAt) -> Array:
    """The extreme that is reached from each row of `starts`, or NaN where the search fails.

    The rows are either the replications of the fit, or different contours of a single fit.
    """
    count, size = starts.shape
    ends = np.full(starts.shape, np.nan)
    peaks = np.broadcast_to(fit.log_likelihood, count)
    searches = _ContourSearches(
        rows=np.arange(count),
        basis=np.broadcast_to(fit.basis, (count, size, size)),
        theta=starts,
        last_usable=np.broadcast_to(fit.theta, starts.shape),
        last_step=np.zeros(starts.shape),
        damping=np.ones(count),
    ).only(np.asarray(np.isfinite(starts).all(axis=1)))

    for _ in range(_MOST_STEPS):
        if not searches.rows.size:
            break
        searches, done = _advance(searches, fit, peaks, local_model)
        ends[searches.rows[done]] = searches.theta[done]
        searches = searches.only(~done)
    return ends


def _advance(
    searches: _ContourSearches, fit: Fit, peaks: Array, local_model: LocalModelAt
) -> tuple[_ContourSearches, Flags]:
    """The searches after one more step, and which of them are done."""
    rows, basis, theta = searches.rows, searches.basis, searches.theta
    value, gradient, hessian = fit.likelihood.take(rows).derivatives(theta)
    drop = peaks[rows] - value
    gradient = (gradient[:, None] @ basis)[:, 0]
    hessian = basis.mT @ hessian @ basis
    slopes, hessian, roots = local_model(rows, theta, drop, gradient, hessian)

    room = roots**2 / 2 - drop
    step, length = _step_to_extreme(room, gradient.T, hessian.T, np.sign(roots) * slopes.T)
    at_end_of_range = ~slopes.any(axis=1) & (room > 0)
    done = at_end_of_range | ((length < _LAST_STEP) & (abs(room) < _NEAR_CONTOUR))

    turned_back = (step * searches.last_step).sum(axis=1) < 0
    damping = np.minimum(searches.damping * np.where(turned_back, _SLOW_DOWN, _SPEED_UP), 1)
    too_long_by = np.maximum(1, np.linalg.norm(step, axis=1) / _LONGEST_STEP)
    share = np.where(done, 1, damping / too_long_by)

    # From a point that is of no use, go halfway back to the last one that was.
    usable = (np.isfinite(length) & ~overshot(drop, roots))[:, None]
    step = np.where(usable, step * share[:, None], 0)
    last_usable = np.where(usable | at_end_of_range[:, None], theta, searches.last_usable)
    theta = np.where(usable, theta + (basis @ step[..., None])[..., 0], (theta + last_usable) / 2)
    return _ContourSearches(rows, basis, theta, last_usable, step, damping), done


def _step_to_extreme(
    room: Array, gradient: Array, hessian: Array, slopes: Array
) -> tuple[Array, Array]:
    """The step at the top of this file as a row for each search, and its length sqrt(-s' H s).

    In the arguments the coordinates run along the first axes.
    """
    _, pivots = uphill_step(hessian, gradient)
    concave = (pivots > 0).all(axis=0)
    hessian_at_peak = -np.eye(len(gradient))[..., None]
    hessian = np.where(concave, hessian, hessian_at_peak)

    to_peak, _ = uphill_step(hessian, gradient)
    direction, _ = uphill_step(hessian, slopes)
    squared_radius = np.maximum(2 * room + (gradient * to_peak).sum(axis=0), 0)
    step = to_peak + direction * np.sqrt(squared_radius / (slopes * direction).sum(axis=0))
    return step.T, np.sqrt(-np.einsum("ir,ijr,jr->r", step, hessian, step))


def extreme_on_plateau(
    fit: Fit, start: Array, root: float, log_odds: Callable[[Array], Numbers]
) -> Array:
    """One extreme, on a likelihood too flat for a parabola, by SciPy's constrained optimiser."""

    def point(move: Array) -> Array:
        return start + fit.basis @ move

    def room(move: Array) -> Array:
        above_contour = fit.likelihood(point(move)) - fit.log_likelihood + root**2 / 2
        return np.nan_to_num(above_contour, nan=_FAR_OUTSIDE, neginf=_FAR_OUTSIDE)

    result = scipy.optimize.minimize(
        lambda move: -np.sign(root) * log_odds(point(move)),
        np.zeros(start.size),
        method="SLSQP",
        jac="3-point",
        bounds=[(-_PLATEAU_REACH, _PLATEAU_REACH)] * start.size,
        constraints={"type": "ineq", "fun": room},
        options={"ftol": 1e-5, "maxiter": 300},
    )
    return point(result.x) if result.success else np.full(start.shape, np.nan)
