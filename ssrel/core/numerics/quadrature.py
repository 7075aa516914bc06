"""The mean of a probability over one distribution, by adaptive quadrature.

The mean of h(X) is integrated over the log-odds z = ln(p / (1 - p)) of p = F(x):

    E[h(X)] = integral of h(x(z)) p (1 - p) dz.

That removes the distribution's location, its scale and any pole of its density, and keeps both
tails to full precision. The range of z is cut into panels, each with a Clenshaw-Curtis rule, and
those with the largest errors are split until the total error is small.

References
----------
Clenshaw, C. W. and Curtis, A. R. (1960). A method for numerical integration on an automatic
computer. Numerische Mathematik 2, 197-205.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner
from numpy.polynomial import chebyshev

from ssrel.core.types import Array, Continuous, HasQuantiles

_TOLERANCE = 1e-11  # relative; a hundred times finer than the accuracy promised for R
_NEGLIGIBLE_ERROR = 1e-305  # near the smallest float, where no relative error can be met
# These two limit the effort that is spent on an integral which will not converge.
_MOST_ROUNDS = 25
_MOST_PANELS = 20_000

# The first edges of the panels, in log-odds. They widen with the distance from the median.
_INNER_EDGES = np.array([-20.0, -10, -5, -2, 0, 2, 5, 10, 20])
# How far out the integral is taken, in turn: from a tail of 2e-16 to one of 1e-304.
_REACHES = np.array([36.0, 60, 120, 240, 700])

# Clenshaw-Curtis nodes include a panel's ends, so a step or kink cannot hide beside one.
_DEGREE = 24
_NODES = chebyshev.chebpts2(_DEGREE + 1)
# Values at the nodes, times this matrix, are the coefficients of their Chebyshev series.
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
# Over (-1, 1) the polynomial of degree j has the integral 2 / (1 - j**2) if j is even, and else 0.
_WEIGHTS = _TO_SERIES[:, ::2] @ (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2))


class Approximation(NamedTuple):
    """A number, and an estimate of its absolute error."""

    value: float
    error: float


class _Panels(NamedTuple):
    """Parts of the range of log-odds. Each array has an entry for each panel."""

    low: Array
    high: Array
    integral: Array
    rule_error: Array  # shrinks when the panel is split
    noise: Array  # comes from the distribution's own functions, and does not shrink


@np.errstate(all="ignore")
def expectation(
    chance: Callable[[Array], Array], distribution: Continuous, landmarks: Sequence[HasQuantiles]
) -> Approximation:
    """The mean of `chance(X)` when X follows `distribution`.

    `chance` lies between 0 and 1, and changes where the `landmarks` have their mass.
    """
    edges = _first_edges(distribution, landmarks)
    # The far tails are slow or unsound in some distributions, so go there only if need be.
    for reach in _REACHES:
        value, error = _refine(chance, distribution, edges[np.abs(edges) <= reach])
        mass_left_out = 2 * np.exp(-reach)
        if mass_left_out <= _TOLERANCE / 10 * value:
            break
    # A distribution narrower than the spacing of floats shows the panels a single height.
    beside_median = np.nextafter(distribution.ppf(0.5), [-np.inf, np.inf])
    unresolved = np.ptp(distribution.cdf(beside_median)) * np.ptp(chance(beside_median))
    return Approximation(max(value, 0.0), error + mass_left_out + unresolved)


def _first_edges(distribution: Continuous, landmarks: Sequence[HasQuantiles]) -> Array:
    """The usual edges, and more at the landmarks' quantiles, so that a narrow one is not missed."""
    places = [np.r_[_quantiles(other, _INNER_EDGES), other.support()] for other in landmarks]
    x = np.concatenate(places)
    log_odds = np.log(distribution.cdf(x)) - np.log(distribution.sf(x))
    return np.unique(np.r_[-_REACHES, _INNER_EDGES, _REACHES, log_odds])


def _quantiles(distribution: HasQuantiles, log_odds: Array) -> Array:
    """The x at these log-odds, each found from the nearer tail."""
    lower = log_odds < 0
    x = np.empty_like(log_odds)
    x[lower] = distribution.ppf(scipy.special.expit(log_odds[lower]))
    x[~lower] = distribution.isf(scipy.special.expit(-log_odds[~lower]))
    return x


def _refine(
    chance: Callable[[Array], Array], distribution: Continuous, edges: Array
) -> Approximation:
    """Quarter the worst panels until the rule's error is negligible or the effort is spent."""
    panels = _integrate_panels(chance, distribution, edges[:-1], edges[1:])
    for _ in range(_MOST_ROUNDS):
        count = panels.low.size
        allowed = max(_TOLERANCE * panels.integral.sum(), _NEGLIGIBLE_ERROR)
        worst = (panels.rule_error > allowed / count) & (panels.rule_error > panels.noise)
        if panels.rule_error[worst].sum() <= allowed or count + 3 * worst.sum() > _MOST_PANELS:
            break
        cuts = np.linspace(panels.low[worst], panels.high[worst], 5)
        quarters = _integrate_panels(chance, distribution, cuts[:-1].ravel(), cuts[1:].ravel())
        joined = [np.append(old[~worst], new) for old, new in zip(panels, quarters, strict=True)]
        panels = _Panels(*joined)
    return Approximation(panels.integral.sum(), panels.rule_error.sum() + panels.noise.sum())


def _integrate_panels(
    chance: Callable[[Array], Array], distribution: Continuous, low: Array, high: Array
) -> _Panels:
    """Apply the rule once. The arrays here have a row for each panel and a column for each node."""
    half_width = (high - low)[:, None] / 2
    log_odds = (low[:, None] + half_width) + half_width * _NODES
    x = _quantiles(distribution, log_odds)
    heights = chance(x)
    tail = scipy.special.expit(-np.abs(log_odds))  # the smaller of p and 1 - p
    values = np.nan_to_num(heights) * tail * (1 - tail) * half_width
    # A series that has converged ends in small coefficients, so the last few measure its error.
    rule_error = np.abs(values @ _TO_SERIES[:, -4:]).max(axis=1)

    # A quantile that misses its probability moves that much mass to another height.
    miss = np.abs(_nearer_tail(distribution, x, log_odds) - tail)
    noise = np.maximum(miss[:, 1:], miss[:, :-1]) * np.abs(np.diff(heights))
    # Where a function gives NaN, the height may be anything from 0 to 1.
    noise = np.where(np.isnan(noise), np.abs(np.diff(tail)), noise)
    return _Panels(low, high, values @ _WEIGHTS, rule_error, noise.sum(axis=1))


def _nearer_tail(distribution: Continuous, x: Array, log_odds: Array) -> Array:
    """F(x) where the log-odds are negative, and 1 - F(x) elsewhere."""
    lower = log_odds < 0
    tail = np.empty_like(x)
    tail[lower] = distribution.cdf(x[lower])
    tail[~lower] = distribution.sf(x[~lower])
    return tail
