"""The histogram of a sample that may be censored or grouped.

The bars share out the masses of the Kaplan-Meier or Turnbull estimate, and not the bare counts. A
bar's height is its mass over its width. Mass beyond the last limit has no bar, so the area is the
share of the distribution that was measured, and the bars can be compared with a fitted density.
"""

from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array
from ssrel.estimation.kaplan_meier import masses
from ssrel.fitting.censored_sample import CensoredSample

# Both are judgements of what can be seen.
_MOST_OWN_EDGES = 30  # grouped values with more are put into new bins
_MOST_BARS_ON_AXIS = 500  # sets the narrowest bar, which is then about two pixels wide


class Histogram(NamedTuple):
    """Bars, with one more edge than there are heights."""

    heights: Array
    edges: Array


def _equal_bins(low: float, high: float, measured: int, narrowest: float) -> Array:
    """Edges from `low` to `high`, or further apart if a bar would be narrower than `narrowest`."""
    # The count grows about as the cube root of the size: 5 bars for 12 values, 13 for 1,000.
    bins = int(2 + 1.5 * measured**0.3)
    shortfall = max(bins * narrowest - (high - low), 0)
    return np.linspace(low - shortfall / 2, high + shortfall / 2, bins + 1)


def histogram(sample: CensoredSample, grid: Array, is_log: bool) -> Histogram | None:
    """The bars on an axis that `grid` spans, or None if the sample has nothing to show.

    Grouped values keep their own bins. On a log axis the heights are densities of the logarithm.
    """
    low, high, mass = masses(sample)
    if is_log:
        low, high, grid = np.log(low), np.log(high), np.log(grid)
    bounded = np.isfinite(low + high)
    if not bounded.any():
        return None
    low, high, mass = low[bounded], high[bounded], mass[bounded]

    narrowest = np.ptp(grid) / _MOST_BARS_ON_AXIS
    edges = np.union1d(low, high)
    has_exact_values = (low == high).any()
    if has_exact_values or edges.size > _MOST_OWN_EDGES or np.diff(edges).min() < narrowest:
        edges = _equal_bins(low[0], high[-1], sample.failures, narrowest)
    bar_masses, _ = np.histogram((low + high) / 2, edges, weights=mass)
    heights = bar_masses / np.diff(edges)
    return Histogram(heights, np.exp(edges) if is_log else edges)
