"""The highest or lowest R on a contour of the likelihood, for many contours at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from ssrel.core.types import Array, Numbers
from ssrel.fitting.newton import Fit, uphill

_MOST_STEPS = 80
_OVERSHOOT = 2
_LONGEST_STEP, _WIDEST = 3, 10  # in standard errors


class LocalModel(NamedTuple):
    """What `extremes` needs to know at its current points. Each field has a row for each."""

    reliability_gradient: Array  # of R on any rising scale, along the fit's basis
    hessian: Array  # the one to step by
    roots: Numbers  # the signed root of the contour that is sought


# From the rows that still move, their points, and there the drop of the log-likelihood with its
# gradient and Hessian: the gradient of R on any scale, the Hessian to step by, and each row's root.
Local = Callable[[Any, Array, Array, Array, Array], tuple[Array, Array, Any]]


def overshot(drop: Array, roots: Any) -> Any:
    """Whether a step fell too far below the contour to be of use."""
    return ~(drop < _OVERSHOOT + 1.5 * roots**2)


def extremes(found: Fit, starts: Array, local: Local) -> Array:
    """The points with the highest R (lowest, if root < 0) within root**2 / 2 of the peak.

    Each step goes to the extreme of a straight line for R on a parabola for the log-likelihood. It
    is measured in standard errors, and damped when it turns back. A search that fails gives NaN.
    """
    (count, size), rows = starts.shape, np.flatnonzero(np.isfinite(starts).all(axis=1))
    ends, peaks = np.full(starts.shape, np.nan), np.broadcast_to(found.log_likelihood, count)
    anchor = np.broadcast_to(found.theta, starts.shape)[rows]  # the last point that was usable
    basis = np.broadcast_to(found.basis, (count, size, size))[rows]
    theta, previous, damping = starts[rows], np.zeros((rows.size, size)), np.ones(rows.size)
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        height, gradient, hessian = found.likelihood.take(rows).derivatives(theta)
        drop = peaks[rows] - height
        gradient, hessian = (gradient[:, None] @ basis)[:, 0], basis.mT @ hessian @ basis
        slopes, hessian, roots = local(rows, theta, drop, gradient, hessian)
        room = roots**2 / 2 - drop
        step, length = _step(room, gradient.T, hessian.T, np.sign(roots) * slopes.T)
        flat = ~slopes.any(axis=1) & (room > 0)
        done = flat | (length < 2e-3) & (abs(room) < 1e-2)
        damping = np.minimum(damping * np.where((step * previous).sum(axis=1) < 0, 0.5, 1.5), 1)
        share = np.where(
            done, 1, damping / np.maximum(1, np.linalg.norm(step, axis=1) / _LONGEST_STEP)
        )
        usable = (np.isfinite(length) & ~overshot(drop, roots))[:, None]
        previous = np.where(usable, step * share[:, None], 0)
        anchor = np.where(usable | flat[:, None], theta, anchor)
        theta = np.where(
            usable, theta + (basis @ previous[..., None])[..., 0], (theta + anchor) / 2
        )
        ends[rows[done]] = theta[done]
        state = rows, theta, anchor, basis, previous, damping
        rows, theta, anchor, basis, previous, damping = (each[~done] for each in state)
    return ends


def extreme_on_plateau(
    found: Fit, start: Array, root: float, index: Callable[[Array], Any]
) -> Array:
    """The same for one root, on a likelihood too flat for a parabola. `index` rises with R."""

    def room(u: Array) -> Any:
        height = found.likelihood(start + found.basis @ u)
        return np.nan_to_num(height - found.log_likelihood + root**2 / 2, nan=-1e6, neginf=-1e6)

    last = scipy.optimize.minimize(
        lambda u: -np.sign(root) * index(start + found.basis @ u),
        np.zeros(start.size),
        method="SLSQP",
        jac="3-point",
        bounds=[(-_WIDEST, _WIDEST)] * start.size,
        constraints={"type": "ineq", "fun": room},
        options={"ftol": 1e-5, "maxiter": 300},
    )
    return start + found.basis @ last.x if last.success else start * np.nan


def _step(room: Array, gradient: Array, hessian: Array, slopes: Array) -> tuple[Array, Array]:
    """Each row's step, and its length. Here the coordinates run along the first axes."""
    concave = (uphill(hessian, gradient)[1] > 0).all(axis=0)
    hessian = np.where(concave, hessian, -np.eye(len(gradient))[..., None])
    back, onward = (uphill(hessian, each)[0] for each in (gradient, slopes))
    reach = np.maximum(2 * room + (gradient * back).sum(axis=0), 0)
    step = back + onward * np.sqrt(reach / (slopes * onward).sum(axis=0))
    return step.T, np.sqrt(-np.einsum("ir,ijr,jr->r", step, hessian, step))
