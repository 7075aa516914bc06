"""The gradient and the Hessian of a function by central differences, from one call of it.

Along a direction v, with a step h,

    slope     = (f(hv) - f(-hv)) / 2h,
    curvature = (f(hv) + f(-hv) - 2 f(0)) / h^2.

The axes give the gradient and the Hessian's diagonal. Along the sum of the axes i and j the
curvature is H_ii + H_jj + 2 H_ij, which gives the rest. Both have an error of order h^2.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array, Indices

# In standard errors. R may be an integral with few digits, which a shorter step would lose.
STEP = 0.01


class Quadratic(NamedTuple):
    """A function's value, gradient and Hessian at a point."""

    value: Array
    gradient: Array
    hessian: Array


def quadratic_at_zero(function: Callable[[Array], Array], size: int) -> Quadratic:
    """For a function of `size` coordinates, which takes its points as rows.

    It returns their values along its last axis. Any axes before that are kept.
    """
    values = function(_stencil(size))
    changes = values[..., 1:] - values[..., :1]
    directions = changes.shape[-1] // 2
    ahead, behind = changes[..., :directions], changes[..., directions:]
    gradient = (ahead - behind)[..., :size] / (2 * STEP)

    curvatures = (ahead + behind) / STEP**2
    along_axes, along_sums = curvatures[..., :size], curvatures[..., size:]
    i, j = _pairs_of_axes(size)
    hessian = along_axes[..., None] * np.eye(size)
    mixed = (along_sums - along_axes[..., i] - along_axes[..., j]) / 2
    hessian[..., i, j] = mixed
    hessian[..., j, i] = mixed
    return Quadratic(values[..., 0], gradient, hessian)


@cache
def _pairs_of_axes(size: int) -> tuple[Indices, Indices]:
    return np.triu_indices(size, k=1)


@cache
def _stencil(size: int) -> Array:
    """The origin, a step ahead along each axis and each sum of two, and the same steps back."""
    axes = np.eye(size)
    i, j = _pairs_of_axes(size)
    steps = STEP * np.concatenate([axes, axes[i] + axes[j]])
    return np.concatenate([np.zeros((1, size)), steps, -steps])
