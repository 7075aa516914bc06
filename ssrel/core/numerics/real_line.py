"""Maps between a support and the whole real line, by a logarithm at each finite end.

    (low, high)     y = ln(x - low) - ln(high - x)
    (low, inf)      y = ln(x - low)
    (-inf, high)    y = -ln(high - x)
    (-inf, inf)     y = x

A search or an integral in y cannot leave the support, and can come very close to its ends.
"""

import numpy as np

from ssrel.core.types import Array, Numbers


def to_line(x: Numbers, low: Numbers, high: Numbers) -> Numbers:
    """The y that belongs to an x between `low` and `high`."""
    bounded_below = np.isfinite(low).all()
    bounded_above = np.isfinite(high).all()
    if bounded_below and bounded_above:
        return np.log(x - low) - np.log(high - x)
    if bounded_below:
        return np.log(x - low)
    if bounded_above:
        return -np.log(high - x)
    return x


def from_line(y: Array, low: Numbers, high: Numbers) -> tuple[Array, Numbers]:
    """The x that belongs to y, and the slope dx/dy."""
    bounded_below = np.isfinite(low).all()
    bounded_above = np.isfinite(high).all()
    if bounded_below and bounded_above:
        gap = (high - low) / (1 + np.exp(abs(y)))  # from the nearer end, which keeps its digits
        x = np.where(y < 0, low + gap, high - gap)
        return x, gap * (1 - gap / (high - low))
    if bounded_below:
        gap = np.exp(y)
        return low + gap, gap
    if bounded_above:
        gap = np.exp(-y)
        return high - gap, gap
    return y, 1.0
