"""The one fitter: Newton's method on many likelihoods at once, with exact derivatives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.likelihood import Likelihood, rows_of
from ssrel.fitting.objective import Smooth
from ssrel.formulas.system_reliability import Chances

# The last step is at most this many standard errors, and leaves an error of about its square.
_TOLERANCE, _STRICT = 1e-2, 1e-5
_FLAT = 100  # a standard error of this much, on a log scale, marks a likelihood that levels off
_FAR, _NUDGE = 8, 5e-3
_QUICK_STEPS, _MOST_STEPS = 10, 120
_TRIALS, _RESTARTS = 128, 4
_BLOCK = 2**17  # values at a time


@dataclass(frozen=True, eq=False)
class Fit:
    """The maximum of each likelihood. Where there is none, everything here is NaN.

    `last_theta` is where the search stopped, whether or not it `converged`.
    """

    likelihood: Likelihood
    last_theta: Array
    converged: Any

    @cached_property
    def theta(self) -> Array:
        """The coordinates."""
        return np.where(self.converged[..., None], self.last_theta, np.nan)

    @cached_property
    def parameters(self) -> dict[str, Array]:
        """Every parameter, known ones included."""
        return self.likelihood.parameters(self.theta)

    @cached_property
    def log_likelihood(self) -> Array:
        """The height of the maximum."""
        return self.likelihood(self.theta)

    @cached_property
    @np.errstate(all="ignore")
    def basis(self) -> Array:
        """Columns that are moves of one standard error in `theta`, and uncorrelated."""
        if not self.theta.shape[-1]:
            return np.empty((*self.theta.shape, 0))
        hessian = np.moveaxis(self.likelihood.derivatives(self.theta)[2], (-2, -1), (0, 1))
        return np.moveaxis(_unit_moves(hessian), (0, 1), (-1, -2))

    @property
    def last(self) -> Array:  # TRANSITIONAL: Fit.last -> last_theta
        return self.last_theta

    @property
    def values(self) -> dict[str, Array]:  # TRANSITIONAL: Fit.values -> parameters
        return self.parameters

    def chances(self, system: System) -> Chances:
        """R and 1 - R. For many replications an integral is found to about five digits."""
        return self.likelihood.chances(system, self.theta, rough=self.theta.ndim > 1)


def _eliminate(matrix: Array, right: Array) -> tuple[Array, Array, Array]:
    """Gaussian elimination along the first axes: the pivots, and the two sides after it.

    For small matrices this is many times faster than LAPACK, which takes them one by one.
    """
    matrix, right = matrix.copy(), right.copy()
    for i in range(len(matrix) - 1):
        ratios = (matrix[i + 1 :, i] / matrix[i, i])[:, None]
        matrix[i + 1 :] -= ratios * matrix[i]
        right[i + 1 :] -= ratios * right[i]
    return np.einsum("ii...->i...", matrix), matrix, right


def _unit_moves(hessian: Array) -> Array:
    """Uncorrelated moves of one standard error, one in each row."""
    identity = np.multiply.outer(np.eye(len(hessian)), np.ones(hessian.shape[2:]))
    pivots, _, reduced = _eliminate(-hessian, identity)
    return reduced / np.sqrt(pivots)[:, None]


def uphill(hessian: Array, gradient: Array) -> tuple[Array, Array]:
    """Newton's step, turned uphill where the surface is not concave, and the pivots."""
    pivots, upper, right = _eliminate(-hessian, gradient[:, None])
    step = right[:, 0] / np.maximum(abs(pivots), 1e-100)
    for i in range(len(step) - 2, -1, -1):
        step[i] -= (upper[i, i + 1 :] * step[i + 1 :]).sum(axis=0) / pivots[i]
    return step, pivots


def _heights(smooth: Smooth, inputs: dict[str, Any], points: Array) -> Array:
    """The function at each column of `points`, then its extras."""
    outputs = smooth.plain(inputs | dict(zip(smooth.names, points[..., None], strict=True)))
    return np.array([np.broadcast_to(each, (points.shape[1], 1))[:, 0] for each in outputs])


def _newton(smooth: Smooth, inputs: dict[str, Any], start: Array, goal: float, steps: int) -> Array:
    """From each column of `start`: the last point, and then 1 if that is a maximum."""
    held, count = smooth.curved.prepare(inputs), start.shape[1]
    found = np.zeros((len(start) + 1, count))
    places, moving = np.arange(count), np.ones(count, bool)
    point, step = start, np.zeros_like(start)
    height, radius = np.full(count, -np.inf), np.ones(count)
    for left in range(steps, 0, -1):
        trial, stride = point + step, abs(step).max(axis=0)
        value, gradient, hessian = smooth.derivatives(held, trial)
        newton, pivots = uphill(hessian, gradient)
        gain, size = (newton * gradient).sum(axis=0), abs(newton).max(axis=0)
        higher = np.isfinite(value + gain) & (value >= height - 1e-7 - 1e-13 * abs(value))
        radius = np.where(higher, np.maximum(radius, 2 * stride), stride / 4)
        point, height = np.where(higher, trial, point), np.where(higher, value, height)
        step = np.where(higher, newton * np.minimum(1, radius / size), step / 4)
        # On the way to a boundary the gain vanishes too, but the steps do not.
        unit = 1 + abs(point) / 100
        proper = ((pivots * (_FLAT * unit) ** 2 > 1) & (abs(newton) < unit / 50)).all(axis=0)
        done = higher & proper & (gain < goal**2)
        stuck = np.where(higher, gain < 1e-14, stride < 1e-10)
        if (ended := np.flatnonzero(moving & (done | stuck | (left == 1)))).size:
            last = np.vstack([point + step * done, done])
            found[:, places[ended]], moving[ended] = last[:, ended], False
            if not (rest := np.flatnonzero(moving)).size:
                break
            if rest.size < 0.7 * moving.size:
                held = [rows_of(array, rest) for array in held]
                state: list[Any] = [places, moving, point, step, height, radius]
                places, moving, point, step, height, radius = (a[..., rest] for a in state)
    return found


def _climb(smooth: Smooth, inputs: dict[str, Any], start: Array, goal: float, steps: int) -> Array:
    """For each column of `start`: 1 if a maximum is found, the height, the extras and the point."""
    done = np.ones(start.shape[1])
    if len(start):
        found = _newton(smooth, inputs, start, goal, steps)
        start, done = found[:-1], found[-1]
    heights = _heights(smooth, inputs, start)
    # Far along a ridge, rounding can fake a Hessian. There the heights must bear it out.
    if (far := done * (abs(start).max(axis=0, initial=0) > _FAR)).any():
        hessian = smooth.derivatives(smooth.curved.prepare(inputs), start)[2]
        for move in _NUDGE * _unit_moves(hessian):
            beside = sum(_heights(smooth, inputs, start + each)[0] for each in (move, -move))
            done = done * ((far == 0) | (abs((2 * heights[0] - beside) / _NUDGE**2 - 1) < 0.3))
    return np.vstack([done * np.isfinite(heights).all(axis=0), heights, start])


def _in_blocks(
    work: Any, smooth: Smooth, likelihood: Likelihood, rows: Any, start: Array, *args: Any
) -> Array:
    """`work` on the columns of `start`, a block at a time. `rows` are their replications."""
    count, found = start.shape[1], []
    width = -(-count // max(1, round(count * likelihood.width / _BLOCK)))
    for part in (slice(first, first + width) for first in range(0, count, width)):
        inputs = likelihood.take(part if rows is None else rows[part]).inputs
        found.append(work(smooth, inputs, start[:, part], *args))
    return np.hstack(found)


def _restarted(likelihood: Likelihood, rows: Any, start: Array, goal: float) -> Array:
    """Climbs from the best few of many points around each start, along a new last axis."""
    size, smooth = len(start), likelihood.objective.reduced
    scatter = np.random.default_rng(0).uniform(-1, 1, (size, _TRIALS))
    trials = start[..., None] + (scatter * np.geomspace(1, 16, _TRIALS))[:, None]
    heights = _in_blocks(
        _heights, smooth, likelihood, rows.repeat(_TRIALS), trials.reshape(size, -1)
    )
    best = np.argsort(-heights[0].reshape(-1, _TRIALS))[None, :, :_RESTARTS]
    starts = np.take_along_axis(trials, best, axis=-1).reshape(size, -1)
    climbs = _in_blocks(
        _climb, smooth, likelihood, rows.repeat(_RESTARTS), starts, goal, _MOST_STEPS
    )
    return climbs.reshape(-1, rows.size, _RESTARTS)


def _search(likelihood: Likelihood, start: Array, thorough: bool, rough: bool) -> Array:
    """A quick climb, then a patient one for the few rows that need it, then other starts."""
    goal = 0.2 if rough else _TOLERANCE if likelihood.shape else _STRICT
    smooth, steps = likelihood.objective.reduced, _QUICK_STEPS if rough else _MOST_STEPS
    if likelihood.shape:
        found = _in_blocks(_climb, smooth.quick, likelihood, None, start, goal, _QUICK_STEPS)
        if (rows := np.flatnonzero(found[0] == 0)).size:
            again = found[len(found) - len(start) :, rows]
            found[:, rows] = _in_blocks(_climb, smooth, likelihood, rows, again, goal, steps)
    else:
        found = _climb(smooth, likelihood.inputs, start, goal, steps)
    if len(start) and not rough and (rows := np.flatnonzero((found[0] == 0) | thorough)).size:
        climbs = _restarted(likelihood, rows, start[:, rows], goal)
        climbs = np.concatenate([found[:, rows, None], climbs], axis=-1)
        # A local maximum beside a higher ridge is no maximum. But a threshold always has such a
        # ridge, at the nearest value, and the local maximum is then the accepted estimate.
        bonus = 1e9 if likelihood.objective.coordinates.has_threshold else 1e-4
        best = np.nan_to_num(bonus * climbs[0] + climbs[1], nan=-np.inf).argmax(axis=-1)
        found[:, rows] = climbs[:, np.arange(rows.size), best]
    return found


@np.errstate(all="ignore")  # a search tries parameters that overflow; its results are checked
def fit(
    likelihood: Likelihood, start: Array | None = None, thorough: bool = False, rough: bool = False
) -> Fit:
    """Maximise each likelihood, from `start` or else from a guess that its own data give.

    A search that fails is tried again from other points, and if `thorough` every search is. If
    `rough`, the search is short, and stops a fraction of a standard error away.
    """
    objective, shape = likelihood.objective, likelihood.shape
    names, count = objective.coordinates.names, int(np.prod(shape))
    theta = np.broadcast_to(likelihood.start() if start is None else start, (*shape, len(names)))
    theta, converged = theta.reshape(count, len(names)).T.copy(), np.ones(count, bool)
    if count:
        profiled, searched = (
            [names.index(name) for name in each]
            for each in (objective.profiled, objective.reduced.names)
        )
        found = _search(likelihood, theta[searched], thorough, rough)
        converged, theta[profiled + searched] = found[0] > 0, found[2:]
    last = theta.T.reshape(*shape, len(names))
    return Fit(likelihood, last, converged.reshape(shape) & likelihood.inside(last))
