"""A maximum on a boundary: a threshold at the nearest value, or a parameter at an end of its range.

Such a boundary lies where a coordinate u is infinite, and the distance from it is about exp(-|u|).
So a large |u|, the *edge*, stands for it. A maximum there is found by holding u at the edge and
climbing in the other coordinates.

If the log-likelihood rises to a finite height at the boundary, it is about

    height - c exp(-|u|),    with c > 0.

So its slope outwards is positive but tiny, and its curvature is minus that slope. One that rises
without limit, as a Weibull's does with a shape below 1, is a straight line in u, with no maximum.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array, Flags
from ssrel.fitting.graphs.smooth_function import Derivatives, Inputs, Prepared, SmoothFunction

# exp(-23) is 1e-10: too near the boundary to show in a result, and too far to be lost in rounding.
EDGE = 23.0

_AT_EDGE = 0.1  # a coordinate this near its edge, or beyond it, is held there
_BESIDE = 3  # within about 5% of a range from its end

# The slope at an edge is all that the log-likelihood has still to gain, so it must be negligible.
# The curvature must be at least this share of it, where a straight line has none.
_LARGEST_SLOPE = 1e-3
_LEAST_CURVATURE = 0.1


class Edge(NamedTuple):
    """A boundary on which an estimate may lie."""

    coordinate: str
    outwards: int  # the sign of the coordinate there
    is_threshold: bool

    def holds(self, u: Array) -> Flags:
        """Whether the coordinate is at this edge."""
        return self.outwards * u > EDGE - _AT_EDGE

    def stops_a_rise(self, derivatives: Derivatives, row: int) -> Flags:
        """Whether a function rises to a finite height here, from its derivatives at the edge."""
        slope = self.outwards * derivatives.gradient[row]
        levels_off = derivatives.hessian[row, row] < -_LEAST_CURVATURE * slope
        return np.isfinite(derivatives.value) & (slope > 0) & (slope < _LARGEST_SLOPE) & levels_off

    def is_beside(self, u: Array) -> Flags:
        """Whether a parameter is so near an end of its range that a peak looks flat along u."""
        return np.asarray((self.outwards * u > _BESIDE) & (not self.is_threshold))


class HeldAtEdges(SmoothFunction):
    """A function in which a coordinate that is at an edge stays there.

    Along that coordinate the function is replaced by a parabola that peaks at the edge. So a
    maximum on the boundary becomes an ordinary peak, which Newton's method can find.
    """

    def __init__(self, function: SmoothFunction, edges: Sequence[Edge]) -> None:
        self.names = function.names
        self._function = function
        self._edges = edges

    def _pinned(self, points: Array) -> tuple[Array, Flags]:
        """The points with each held coordinate exactly at its edge, and which those are."""
        held = np.zeros(points.shape, bool)
        for edge in self._edges:
            row = self.names.index(edge.coordinate)
            held[row] |= edge.holds(points[row])
        return np.where(held, np.sign(points) * EDGE, points), held

    def prepare(self, inputs: Inputs) -> Prepared:
        return self._function.prepare(inputs)

    def value_and_by_products(self, inputs: Inputs, points: Array) -> tuple[Array, Array]:
        pinned, _ = self._pinned(points)
        value, by_products = self._function.value_and_by_products(inputs, pinned)
        return value - np.square(points - pinned).sum(axis=0) / 2, by_products

    def derivatives(self, prepared: Prepared, points: Array) -> Derivatives:
        pinned, held = self._pinned(points)
        value, gradient, hessian = self._function.derivatives(prepared, pinned)
        return Derivatives(
            value - np.square(points - pinned).sum(axis=0) / 2,
            np.where(held, pinned - points, gradient),
            with_parabolas(hessian, held),
        )


def with_parabolas(hessian: Array, held: Flags) -> Array:
    """A Hessian in which each held coordinate has the curvature -1, and no tie to the others."""
    identity = np.multiply.outer(np.eye(len(held)), np.ones(held.shape[1:]))
    return np.where(held[:, None] | held[None, :], -identity, hessian)
