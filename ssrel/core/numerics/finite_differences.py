"""Derivatives by forward differences, for functions that have no graph to differentiate.

The slope of f is taken as (f(x + h) - f(x)) / h. That is off by about h, and rounding adds about
1e-16 / h, so the default step gives six digits. That is plenty for a standard error.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ssrel.core.types import Array, Numbers

STEP = 1e-6


def forward_difference(
    moved_by: Callable[[Numbers], Numbers], unmoved: Numbers, step: Numbers = STEP
) -> Array:
    """The slope at zero of `moved_by`, a function whose value at zero is `unmoved`.

    >>> float(forward_difference(lambda h: (3 + h) ** 2, 9.0).round(4))
    6.0
    """
    return np.asarray((moved_by(step) - unmoved) / step)


def elasticities(
    function: Callable[[Sequence[Numbers]], Numbers], point: Sequence[Numbers], value: Numbers
) -> list[Array]:
    """d(ln f) / d(ln x) for each coordinate x of a point at which f equals `value`.

    >>> [float(each.round(4)) for each in elasticities(lambda x: x[0] ** 2 / x[1], [2, 4], 1.0)]
    [2.0, -1.0]
    """

    def elasticity(position: int) -> Array:
        def ratio_after(step: Numbers) -> Numbers:
            moved = list(point)
            moved[position] = point[position] * (1 + step)
            return function(moved) / value

        return forward_difference(ratio_after, 1.0)

    return [elasticity(position) for position in range(len(point))]
