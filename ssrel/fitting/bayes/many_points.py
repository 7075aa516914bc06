"""A log-likelihood at thousands of points for each replication, quickly.

Nearly all the work is in sums over the observations, such as the Weibull's sum of x^c. Often such a
sum depends on only one coordinate, here that of the shape c. It is then a smooth function of one
variable, so it is found at a few Chebyshev nodes, and the polynomial through those gives it at
every point. The last terms of its Chebyshev series show its error. Where that is not tiny, the
sums are found at each point in the plain way.

References
----------
Trefethen, L. N. (2013). Approximation Theory and Approximation Practice. SIAM. Chapter 8 shows why
the error falls geometrically with the number of nodes.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ssrel.core.types import Array
from ssrel.fitting.graphs.smooth_function import SmoothFunction
from ssrel.fitting.likelihood import Likelihood
from ssrel.formulas.autodiff.evaluator import Program, evaluate
from ssrel.formulas.autodiff.graph import Node, variable, walk
from ssrel.formulas.autodiff.stable_rewrites import substitute

_DEGREE = 23
_NODES = chebyshev.chebpts1(_DEGREE + 1)  # from -1 to 1

# Matrices that turn the heights at the nodes into a Chebyshev series, and that into powers.
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TO_POWERS = np.transpose(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, _DEGREE - k)) for k in range(_DEGREE + 1)]
)

# A polynomial is trusted if its error is at most this share of the least value of the sum.
_LARGEST_ERROR = 1e-8

# How many values are worked on at a time: enough to keep NumPy busy, and few enough for the cache.
_BLOCK = 2**18


class _Sum(NamedTuple):
    """A sum over observations that depends on one coordinate only."""

    graph: Node
    place: int  # of that coordinate
    name: str  # of the variable that stands for the sum


def log_likelihoods(likelihood: Likelihood, theta: Array) -> Array:
    """The value at points of the shape (points, replications, coordinates), or else -inf."""
    function = likelihood.objective.full
    values = _by_polynomials(likelihood, theta)
    # A fast form may overflow, so each way is followed by a safer one for what it has left.
    for program in (function.fast.value_program, function.value_program):
        rows = np.flatnonzero(~np.isfinite(values).all(axis=0))
        if rows.size == 0:
            return values
        left = np.asfortranarray(theta[:, rows])
        values[:, rows] = _by_sums(program, likelihood.take(rows), left)
    return np.where(np.isfinite(values), values, -np.inf)


def _by_sums(program: Program, likelihood: Likelihood, theta: Array) -> Array:
    """The plain way, for a few of the points at a time.

    Arrays are kept column by column, so that NumPy's inner loops run over the many points and not
    over the few observations.
    """
    inputs = {name: np.asarray(array, order="F") for name, array in likelihood.inputs.items()}
    prepared = program.prepare(inputs)
    points, replications, _ = theta.shape
    block_size = max(1, _BLOCK // (replications * likelihood.width))

    values = np.empty((points, replications), order="F")
    for first in range(0, points, block_size):
        block = slice(first, first + block_size)
        values[block] = program.finish(prepared, likelihood.inputs_at(theta[block]))[0][..., 0]
    return values


def _by_polynomials(likelihood: Likelihood, theta: Array) -> Array:
    """The quick way. It gives NaN in the replications that it does not suit."""
    function = likelihood.objective.full.fast
    sums, rest = _split(function)
    if not sums:
        return np.full(theta.shape[:2], np.nan, order="F")

    inputs = likelihood.inputs | likelihood.inputs_at(theta)
    for each in sums:
        coordinate = theta[..., each.place]
        least, greatest = coordinate.min(axis=0), coordinate.max(axis=0)
        middle, radius = (greatest + least) / 2, (greatest - least) / 2
        nodes = middle + radius * _NODES[:, None]
        (heights,) = evaluate([each.graph], inputs | {function.names[each.place]: nodes[..., None]})
        positions = (coordinate - middle) / radius
        inputs[each.name] = _interpolated(heights[..., 0], positions)[..., None]
    return rest(inputs)[0][..., 0]


@lru_cache(maxsize=64)
def _split(function: SmoothFunction) -> tuple[list[_Sum], Program]:
    """The sums that vary, and a program that has variables in their place.

    There are none if one depends on several coordinates, since little would be gained.
    """
    sums: list[_Sum] = []
    for part in walk(function.graph):
        places = [place for place, name in enumerate(function.names) if name in part.names]
        if part.op == "total" and len(places) > 1:
            return [], function.value_program
        if part.op == "total" and places:
            sums.append(_Sum(part, places[0], name=f"sum {len(sums)}"))
    rest = substitute(function.graph, {each.graph: variable(each.name) for each in sums})
    return sums, Program([rest], varying=[*function.names, *(each.name for each in sums)])


def _interpolated(heights: Array, positions: Array) -> Array:
    """In each column, the polynomial with these heights at the nodes, or NaN if it is too rough."""
    series = _TO_SERIES @ heights
    error = abs(series[-2:]).sum(axis=0)
    is_accurate = error < _LARGEST_ERROR * abs(heights).min(axis=0)
    coefficients = np.where(is_accurate, _TO_POWERS @ series, np.nan)

    values = np.zeros_like(positions)
    for coefficient in coefficients[::-1]:  # Horner's rule
        values *= positions
        values += coefficient
    return values
