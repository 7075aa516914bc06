"""The means of probabilities over many distributions at once, by one fixed rule.

A study needs E[h(X)], the integral of h(x) f(x), at the fitted parameters of every replication.
An adaptive rule would have to take them one by one. Here each replication gets the same number of
Gauss-Legendre panels, so all are done as the rows of one array. The panels lie between quantiles
of every distribution involved, and the variable is y, the support stretched over the whole line.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner
from numpy.polynomial import legendre

from ssrel.core.numerics.real_line import from_line, to_line
from ssrel.core.types import Array, Continuous, HasQuantiles, Numbers

# Panels are about equally wide in the normal score up to here, and then ever wider.
_EVEN_SCORES = 5


class _UnitRule(NamedTuple):
    """What every distribution shares: where panels end, and the rule on a panel from 0 to 1."""

    tails: Array  # probabilities, from one half outwards
    nodes: Array
    weights: Array


@cache
def _unit_rule(panels: int, reach: float, points: int) -> _UnitRule:
    steps = np.linspace(0, np.arcsinh(reach / _EVEN_SCORES), panels + 1)
    scores = _EVEN_SCORES * np.sinh(steps)
    nodes, weights = legendre.leggauss(points)
    return _UnitRule(scipy.special.ndtr(-scores), (nodes + 1) / 2, weights / 2)


def expectations(
    chances: Callable[[Array], Sequence[Numbers]],
    distribution: Continuous,
    landmarks: Sequence[HasQuantiles],
    panels: int,
    reach: float,
    points: int,
) -> list[Array]:
    """The mean of each of `chances(X)`, for distributions whose parameters are numbers or columns.

    The chances change where the `landmarks` have their mass. Each distribution has `panels` on
    either side of its median, out to the normal score `reach`, with `points` nodes in each.
    """
    rule = _unit_rule(panels, reach, points)
    own_edges = 2 * panels + 1
    low, high = distribution.support()
    edges = _edges(distribution, landmarks, rule.tails)

    if np.isinf(low).all() and np.isinf(high).all():
        # No logarithm has drawn in the tails, which may be heavy. So let x grow as sinh(y).
        median = edges[:, :1]
        scale = 3 * abs(edges[:, 1:2] - median)
        y, weights = _nodes_and_weights(np.arcsinh((edges - median) / scale), own_edges, rule)
        x = median + scale * np.sinh(y)
        slope: Numbers = scale * np.cosh(y)
    else:
        y, weights = _nodes_and_weights(edges, own_edges, rule)
        x, slope = from_line(y, low, high)

    # Far out in a tail a function may give NaN, which fmax turns into 0.
    mass = np.fmax(distribution.pdf(x) * slope * weights, 0)
    return [np.fmax(mass * chance, 0).sum(axis=-1) for chance in chances(x)]


def _edges(distribution: Continuous, landmarks: Sequence[HasQuantiles], tails: Array) -> Array:
    """The panels' edges on the line, a row for each replication. The distribution's come first."""
    places: list[Numbers] = [_tail_quantiles(one, tails) for one in (distribution, *landmarks)]
    for landmark in landmarks:  # the integrand has a kink where a support ends
        places += [end for end in landmark.support() if np.isfinite(end).any()]
    low, high = distribution.support()
    blocks = [np.atleast_2d(to_line(place, low, high)) for place in places]
    rows = max(len(block) for block in blocks)
    return np.hstack([np.broadcast_to(block, (rows, block.shape[1])) for block in blocks])


def _tail_quantiles(distribution: HasQuantiles, tails: Array) -> Array:
    """The median and the lower quantiles, then the upper ones."""
    if hasattr(distribution, "tail_quantiles"):  # one made from a formula has a quicker way
        return distribution.tail_quantiles(tails)
    return np.concatenate([distribution.ppf(tails), distribution.isf(tails[1:])], axis=-1)


def _nodes_and_weights(edges: Array, own_edges: int, rule: _UnitRule) -> tuple[Array, Array]:
    """The rule on every panel. The first `own_edges` columns set the range of the integral."""
    own = edges[:, :own_edges]
    own = np.where(np.isfinite(own), own, own[:, :1])  # the median stands in for a lost quantile
    lowest = own.min(axis=1, keepdims=True)
    highest = own.max(axis=1, keepdims=True)
    edges = np.sort(np.fmin(np.fmax(edges, lowest), highest))  # unlike clip, this removes NaN

    widths = np.diff(edges)[..., None]
    nodes = edges[:, :-1, None] + widths * rule.nodes
    weights = widths * rule.weights
    return nodes.reshape(len(edges), -1), weights.reshape(len(edges), -1)
