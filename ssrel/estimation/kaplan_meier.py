"""A sample's distribution function, estimated with no family: what the plots set beside a fit.

With run-outs it is Kaplan and Meier's product-limit estimate. If d_i of the n_i specimens that
reach the i-th value fail there,

    S(x) = product over the values up to x of (1 - d_i / n_i).

With values below a limit or in intervals it is Turnbull's. Its mass lies in the innermost
intervals, which run from one entry's low end to another's high end with no end in between. Each
entry shares its specimens among the innermost intervals that it covers, in proportion to their
masses. That gives new masses, and the step is repeated until they settle.

References
----------
Kaplan, E. L. and Meier, P. (1958). Nonparametric estimation from incomplete observations. Journal
of the American Statistical Association 53, 457-481.

Turnbull, B. W. (1976). The empirical distribution function with arbitrarily grouped, censored and
truncated data. Journal of the Royal Statistical Society B 38, 290-295.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ssrel.core.types import Array, Flags
from ssrel.fitting.censored_sample import CensoredSample

# Turnbull's estimate is only plotted. These give it the accuracy of a plot, and bound its time.
_MOST_ENTRIES = 20_000
_TURNBULL_STEPS = 1000

_ALMOST_ONE = 1 - 1e-9  # A sum of masses that is 1 but for rounding lies above this.


class IntervalMasses(NamedTuple):
    """Intervals (low, high] in rising order, and the mass in each. A point has `low == high`."""

    low: Array
    high: Array
    mass: Array


class PlottingPositions(NamedTuple):
    """Values in rising order, and the estimate of F at each."""

    values: Array
    cdf: Array


def kaplan_meier(events: Flags, counts: Array | None = None) -> Array:
    """The estimated chance of outlasting each of the values, which rise along the last axis.

    >>> kaplan_meier(np.array([True, False, True, True]))
    array([0.75 , 0.75 , 0.375, 0.   ])
    """
    if counts is None:
        counts = np.ones(events.shape[-1])
    at_risk = counts[::-1].cumsum()[::-1]
    hazards = np.where(events, counts / at_risk, 0)
    return np.cumprod(1 - hazards, axis=-1)


def masses(sample: CensoredSample) -> IntervalMasses:
    """Where the estimate puts its mass. A summary and records have no such estimate."""
    if sample.summary or sample.records:
        return IntervalMasses(np.empty(0), np.empty(0), np.empty(0))
    if not (sample.exact | sample.right_censored).all():
        return _turnbull(sample.thinned(_MOST_ENTRIES, np.random.default_rng(0)))
    mass = -np.diff(kaplan_meier(sample.exact, sample.counts), prepend=1)
    return IntervalMasses(sample.low[sample.exact], sample.high[sample.exact], mass[sample.exact])


def _turnbull(sample: CensoredSample) -> IntervalMasses:
    starts = sample.open_low
    ends = np.unique(np.concatenate([starts, sample.high]))
    innermost = np.isin(ends[:-1], starts) & np.isin(ends[1:], sample.high)
    low, high = ends[:-1][innermost], ends[1:][innermost]

    # Entry i covers the innermost intervals from first[i] up to, but not including, beyond[i].
    first = low.searchsorted(starts)
    beyond = high.searchsorted(sample.high, "right")
    shares = sample.counts / sample.n
    mass = np.full(low.size, 1 / low.size)
    for _ in range(_TURNBULL_STEPS):
        cdf = np.append(0, mass.cumsum())
        share_per_mass = shares / (cdf[beyond] - cdf[first])
        # A running sum adds that up, for each interval, over the entries that cover it.
        entering = np.bincount(first, share_per_mass, cdf.size)
        leaving = np.bincount(beyond, share_per_mass, cdf.size)
        mass = mass * (entering - leaving).cumsum()[:-1]

    is_point = np.nextafter(low, np.inf) == high
    return IntervalMasses(np.where(is_point, high, low), high, mass)


def plotting_positions(sample: CensoredSample) -> PlottingPositions:
    """Values, and F at each: halfway up the step at a measured value, and on top at a limit."""
    if sample.records:
        return _record_positions(sample)
    low, high, mass = masses(sample)
    cdf = mass.cumsum() - np.where(low == high, mass / 2, 0)
    can_be_plotted = (cdf < _ALMOST_ONE) & (high < np.inf)
    return PlottingPositions(high[can_be_plotted], cdf[can_be_plotted])


def _record_positions(sample: CensoredSample) -> PlottingPositions:
    """Each record at its median. The cumulative hazard at the j-th is a gamma(j) variate."""
    median_hazards = special.gammaincinv(np.arange(1, sample.n + 1), 0.5)
    chance_beyond = np.exp(-median_hazards)
    if sample.records == "upper":
        return PlottingPositions(sample.values, 1 - chance_beyond)
    return PlottingPositions(sample.values, chance_beyond[::-1])  # The last record is the least.
