"""A sample's distribution function, estimated with no family: what the plots set beside a fit."""

import numpy as np
from scipy import special

from ssrel.core.types import Array, Flags
from ssrel.fitting.censored_sample import CensoredSample

_MOST_ENTRIES, _ROUNDS = 20_000, 1000


def kaplan_meier(events: Flags, counts: Array | None = None) -> Array:
    """The estimated chance of outlasting each of the values, which rise along the last axis.

    >>> kaplan_meier(np.array([True, False, True, True]))
    array([0.75 , 0.75 , 0.375, 0.   ])
    """
    counts = np.ones(events.shape[-1]) if counts is None else counts
    return np.cumprod(1 - events * counts / counts[::-1].cumsum()[::-1], axis=-1, dtype=float)


def _turnbull(sample: CensoredSample) -> tuple[Array, Array, Array]:
    """Each entry shares its specimens among the cells that it covers, until the masses settle."""
    starts = np.where(sample.exact, np.nextafter(sample.low, -np.inf), sample.low)
    ends = np.unique(np.concatenate([starts, sample.high]))
    innermost = np.isin(ends[:-1], starts) & np.isin(ends[1:], sample.high)
    low, high = ends[:-1][innermost], ends[1:][innermost]
    first, beyond = low.searchsorted(starts), high.searchsorted(sample.high, "right")
    mass = np.full(low.size, 1 / low.size)
    for _ in range(_ROUNDS):
        below = np.append(0, mass.cumsum())
        pull = sample.counts / sample.n / (below[beyond] - below[first])
        gain = np.bincount(first, pull, below.size) - np.bincount(beyond, pull, below.size)
        mass = mass * gain.cumsum()[:-1]
    return np.where(np.nextafter(low, np.inf) == high, high, low), high, mass


def masses(sample: CensoredSample) -> tuple[Array, Array, Array]:
    """The cells (low, high] that hold the estimate's mass, in rising order, and their masses."""
    if sample.summary or sample.records:
        return np.empty(0), np.empty(0), np.empty(0)
    if not (sample.exact | sample.censored).all():
        return _turnbull(sample.thinned(_MOST_ENTRIES, np.random.default_rng(0)))
    mass = -np.diff(kaplan_meier(sample.exact, sample.counts), prepend=1)
    return sample.low[sample.exact], sample.high[sample.exact], mass[sample.exact]


def plotting_positions(sample: CensoredSample) -> tuple[Array, Array]:
    """Values, and F at each: halfway up the step at a measured value, and on top at a limit."""
    if sample.records:  # the hazard that has built up by the j-th record is a gamma(j) variate
        rarity = np.exp(-special.gammaincinv(np.arange(1, sample.n + 1), 0.5))
        return sample.values, 1 - rarity if sample.records == "upper" else rarity[::-1]
    low, high, mass = masses(sample)
    cdf = mass.cumsum() - (low == high) * mass / 2
    shown = (cdf < 1 - 1e-9) & (high < np.inf)
    return high[shown], cdf[shown]
