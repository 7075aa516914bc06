"""Newton's method for many maxima at once, with a limit on the length of each step.

At a point with gradient g and Hessian H, the parabola through them peaks at the step s = (-H)^-1 g,
and is higher there by g's / 2. Since -H is the observed information, g's is also the squared length
of the step in standard errors. We call it the gain, and stop when it is small.

Three things make the method safe far from the maximum:

- Where -H is not positive definite, its negative pivots change sign, which turns the step uphill.
- No coordinate moves by more than a radius. That grows after a step that climbs, and a step that
  does not is tried again at a quarter of its length.
- A point counts as a maximum only if the function is clearly curved in every direction.

Each column of an array of points is a separate problem, and the rows are the coordinates.

References
----------
Nocedal, J. and Wright, S. J. (2006). Numerical Optimization, 2nd edition. Springer. Section 3.4
is on modifying the Hessian, and chapter 4 on trust regions.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array, Flags, Indices
from ssrel.fitting.graphs.smooth_function import Inputs, SmoothFunction
from ssrel.fitting.stored_data import rows_of

# The thresholds below are judgements, for coordinates that have no unit and are mostly logarithms.

# A step still counts as a climb if the value falls by no more than rounding might explain.
_ABSOLUTE_ROUNDING = 1e-7
_RELATIVE_ROUNDING = 1e-13

# On the way to a boundary the gain vanishes too, but the standard error grows and the steps stay
# long. So at a maximum neither may exceed these. Both are relaxed for a coordinate beyond about
# _LARGE_COORDINATE, in proportion to its size.
_LARGEST_STANDARD_ERROR = 100
_LARGEST_LAST_STEP = 1 / 50
_LARGE_COORDINATE = 100

# A search is stuck when it has nothing left to gain, or when not even a tiny step climbs.
_LEAST_GAIN = 1e-14
_LEAST_STEP = 1e-10

# Finished problems are dropped once only this share still moves, since each drop copies the data.
_SHARE_STILL_MOVING = 0.7

# Beyond this coordinate, rounding can fake a peak on a flat ridge. The curvature is then
# measured again from values this many standard errors apart, and must agree to within this share.
_FAR_OUT = 8
_PROBE = 5e-3
_CURVATURE_TOLERANCE = 0.3

_LEAST_PIVOT = 1e-100  # only keeps a step finite where the function is flat


class Climbs(NamedTuple):
    """Where some searches ended. The last axis of each field runs over the searches."""

    converged: Flags
    value: Array
    point: Array
    by_products: Array

    @classmethod
    def joined(cls, parts: Sequence["Climbs"]) -> "Climbs":
        """The searches of all the parts, one after another."""
        return cls(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))

    def take(self, columns: Indices) -> "Climbs":
        """Some of the searches."""
        return Climbs(
            self.converged[columns],
            self.value[columns],
            self.point[:, columns],
            self.by_products[:, columns],
        )

    def put(self, columns: Indices, new: "Climbs") -> None:
        """Overwrite some of the searches."""
        for field, new_field in zip(self, new, strict=True):
            field[..., columns] = new_field


def climb(
    function: SmoothFunction, inputs: Inputs, start: Array, tolerance: float, most_steps: int
) -> Climbs:
    """Seek a maximum from each column of `start`. `tolerance` is in standard errors."""
    if len(start):
        point, converged = _iterate(function, inputs, start, tolerance, most_steps)
    else:  # every coordinate is profiled out
        point, converged = start, np.ones(start.shape[1], bool)
    value, by_products = function.value_and_by_products(inputs, point)

    far_out = converged & (abs(point).max(axis=0, initial=0) > _FAR_OUT)
    if far_out.any():
        converged &= ~far_out | _peak_is_real(function, inputs, point, value)
    converged &= np.isfinite(value) & np.isfinite(by_products).all(axis=0)
    return Climbs(converged, value, point, by_products)


class _Searches:
    """The state of the searches that are being worked on."""

    def __init__(self, start: Array) -> None:
        count = start.shape[1]
        self.columns = np.arange(count)  # the place of each among all the searches
        self.moving = np.ones(count, bool)
        self.point = start  # the highest so far
        self.value = np.full(count, -np.inf)
        self.step = np.zeros_like(start)  # to try next; the first only evaluates the start
        self.radius = np.ones(count)

    def keep(self, kept: Indices) -> None:
        """Drop all the searches but these."""
        for name, array in vars(self).items():
            setattr(self, name, array[..., kept])


def _iterate(
    function: SmoothFunction, inputs: Inputs, start: Array, tolerance: float, most_steps: int
) -> tuple[Array, Flags]:
    """The last point of each search, and whether it is a maximum."""
    last_point = np.zeros(start.shape)
    converged = np.zeros(start.shape[1], bool)
    prepared = function.prepare(inputs)
    searches = _Searches(start)

    for step_number in range(1, most_steps + 1):
        trial = searches.point + searches.step
        length = abs(searches.step).max(axis=0)
        value, gradient, hessian = function.derivatives(prepared, trial)
        newton, pivots = uphill_step(hessian, gradient)
        gain = (newton * gradient).sum(axis=0)

        lowest_allowed = searches.value - _ABSOLUTE_ROUNDING - _RELATIVE_ROUNDING * abs(value)
        climbed = np.isfinite(value + gain) & (value >= lowest_allowed)
        searches.point = np.where(climbed, trial, searches.point)
        searches.value = np.where(climbed, value, searches.value)
        searches.radius = np.where(climbed, np.maximum(searches.radius, 2 * length), length / 4)
        shortened = newton * np.minimum(1, searches.radius / abs(newton).max(axis=0))
        searches.step = np.where(climbed, shortened, searches.step / 4)

        at_maximum = climbed & (gain < tolerance**2) & _is_peak(searches.point, newton, pivots)
        stuck = np.where(climbed, gain < _LEAST_GAIN, length < _LEAST_STEP)
        out_of_steps = step_number == most_steps
        ended = np.flatnonzero(searches.moving & (at_maximum | stuck | out_of_steps))
        if not ended.size:
            continue

        # At a maximum the last step is taken on trust, which squares the error that is left.
        end_point = np.where(at_maximum, searches.point + searches.step, searches.point)
        last_point[:, searches.columns[ended]] = end_point[:, ended]
        converged[searches.columns[ended]] = at_maximum[ended]
        searches.moving[ended] = False

        still_moving = np.flatnonzero(searches.moving)
        if not still_moving.size:
            break
        if still_moving.size < _SHARE_STILL_MOVING * searches.moving.size:
            prepared = [rows_of(array, still_moving) for array in prepared]
            searches.keep(still_moving)
    return last_point, converged


def _is_peak(point: Array, newton: Array, pivots: Array) -> Flags:
    """Whether the function curves down here, and does not merely level off."""
    unit = 1 + abs(point) / _LARGE_COORDINATE
    curved = pivots * (_LARGEST_STANDARD_ERROR * unit) ** 2 > 1  # a pivot is 1 / variance
    settled = abs(newton) < _LARGEST_LAST_STEP * unit
    return np.asarray((curved & settled).all(axis=0))


def _peak_is_real(function: SmoothFunction, inputs: Inputs, point: Array, value: Array) -> Flags:
    """Whether the point passes for a peak once more, and the values bear out the Hessian there."""
    _, gradient, hessian = function.derivatives(function.prepare(inputs), point)
    newton, pivots = uphill_step(hessian, gradient)
    is_real = _is_peak(point, newton, pivots)
    for move in _PROBE * standard_moves(hessian):
        ahead, _ = function.value_and_by_products(inputs, point + move)
        behind, _ = function.value_and_by_products(inputs, point - move)
        curvature = (2 * value - (ahead + behind)) / _PROBE**2  # 1, in units of a standard error
        is_real &= abs(curvature - 1) < _CURVATURE_TOLERANCE
    return is_real


def uphill_step(hessian: Array, gradient: Array) -> tuple[Array, Array]:
    """Newton's step, turned uphill where the function is not concave, and the pivots of -H.

    The function is concave where all the pivots are positive.
    """
    pivots, triangle, right_side = _eliminate(-hessian, gradient[:, None])
    step = right_side[:, 0] / np.maximum(abs(pivots), _LEAST_PIVOT)
    for row in reversed(range(len(step) - 1)):  # back substitution
        step[row] -= (triangle[row, row + 1 :] * step[row + 1 :]).sum(axis=0) / pivots[row]
    return step, pivots


def standard_moves(hessian: Array) -> Array:
    """Uncorrelated moves of one standard error, one in each row.

    If -H = L D L', these are the rows of D^(-1/2) L^(-1).
    """
    identity = np.multiply.outer(np.eye(len(hessian)), np.ones(hessian.shape[2:]))
    pivots, _, inverse_of_l = _eliminate(-hessian, identity)
    return inverse_of_l / np.sqrt(pivots)[:, None]


def _eliminate(matrix: Array, right_side: Array) -> tuple[Array, Array, Array]:
    """Gaussian elimination along the first axes: the pivots, and the two sides after it.

    For small matrices this is many times faster than LAPACK, which takes them one by one.
    """
    matrix = matrix.copy()
    right_side = right_side.copy()
    for row in range(len(matrix) - 1):
        ratios = (matrix[row + 1 :, row] / matrix[row, row])[:, None]
        matrix[row + 1 :] -= ratios * matrix[row]
        right_side[row + 1 :] -= ratios * right_side[row]
    diagonal = np.einsum("ii...->i...", matrix)
    return diagonal, matrix, right_side
