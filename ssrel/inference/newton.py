"""Newton's method on many likelihoods at once, with derivatives by central differences.

Steps are measured in standard errors, along the columns of a `basis` that makes the curvature
the identity. So neither the data's unit nor a ridge in the likelihood spoils the differences.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ssrel.inference.samples import Flags
from ssrel.model.families import Array

STEP = 2e-3
_STRIDES = np.array([4, 1, 1 / 4, 1 / 16, 1 / 128, 0])


@cache
def _stencil(size: int, pairs: bool) -> Array:
    axes = np.eye(size)
    first, second = np.triu_indices(size if pairs else 0, 1)
    moves = STEP * np.concatenate([axes, axes[first] + axes[second]])
    return np.concatenate([np.zeros((1, size)), moves, -moves])


def _differences(function: Callable[[Array], Array], size: int, pairs: bool) -> tuple[Array, ...]:
    values = function(_stencil(size, pairs))
    ahead, behind = np.split(values[..., 1:] - values[..., :1], 2, axis=-1)
    return values[..., 0], (ahead - behind)[..., :size] / (2 * STEP), (ahead + behind) / STEP**2


def slopes(function: Callable[[Array], Array], size: int) -> tuple[Array, ...]:
    """The value and gradient at 0 of a function that takes its points as rows."""
    return _differences(function, size, pairs=False)[:2]


def curvatures(function: Callable[[Array], Array], size: int) -> tuple[Array, ...]:
    """As `slopes`, and the Hessian."""
    value, gradient, bends = _differences(function, size, pairs=True)
    first, second = np.triu_indices(size, 1)
    hessian = bends[..., :size, None] * np.eye(size)
    mixed = (bends[..., size:] - bends[..., first] - bends[..., second]) / 2
    hessian[..., first, second] = hessian[..., second, first] = mixed
    return value, gradient, hessian


def maximise(
    function: Callable[[Array, Any], Array],
    start: Array,
    basis: Array,
    tolerance: float,
    steps: int,
) -> tuple[Array, Array, Flags]:
    """The last point and basis for each row of `start`, and whether that is a proper maximum.

    `function(points, rows)` takes several points for each of the rows that are still moving.
    """
    count, size = start.shape
    points, bases = start.copy(), np.tile(basis, (count, 1, 1))
    done = np.zeros(count, bool)

    def around(moves: Array) -> Array:
        return function(points[rows, None] + moves @ bases[rows].mT, rows)

    for _ in range(steps):
        if not (rows := np.flatnonzero(~done)).size:
            break
        _, gradient, hessian = curvatures(around, size)
        lost = ~np.isfinite(hessian).all(axis=(1, 2))
        gradient[lost], hessian[lost] = 0, 100 * np.eye(size)  # so that the basis shrinks
        bends, axes = np.linalg.eigh(-hessian)
        turn = axes / np.sqrt(np.maximum(abs(bends), 0.05))[:, None]
        bases[rows] = bases[rows] @ turn
        move = gradient[:, None] @ turn
        length = np.linalg.norm(move, axis=(1, 2))
        stride = np.ones(rows.size)
        if (length > 0.01).any():  # any nearer, and the gain may be lost in rounding
            heights = np.nan_to_num(around(_STRIDES[:, None] * move), nan=-np.inf)
            stride = np.where(length > 0.01, _STRIDES[heights.argmax(axis=1)], 1)
        points[rows] += stride[:, None] * (move @ bases[rows].mT)[:, 0]
        bases[rows[stride == 0]] /= 100
        done[rows] = (length < tolerance) & (abs(bends - 1) < 0.5).all(axis=1)
    return points, bases, done
