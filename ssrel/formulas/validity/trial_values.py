"""Values of the parameters at which to try a formula, before any are given."""

import math

import numpy as np

from ssrel.formulas.distribution import Ranges

_LARGEST_LOG_SIZE = 3  # The sizes run from exp(-3) to exp(3).


def trial_values(ranges: Ranges, count: int) -> list[dict[str, float]]:
    """So many sets of values within the ranges, the same ones each time.

    >>> trial_values({"a": (0, math.inf), "b": (0, math.inf)}, count=1)
    [{'a': 1.5, 'b': 2.0}]
    """
    rng = np.random.default_rng(0)
    trials = []
    for trial in range(count):
        values = {}
        for position, (name, (low, high)) in enumerate(ranges.items()):
            if trial == 0:
                # An error quotes the first trial, so its values are round ones: 1.5, 2, 2.5 ...
                size = 1.5 + position / 2
                signed = size
            else:
                size = math.exp(rng.uniform(-_LARGEST_LOG_SIZE, _LARGEST_LOG_SIZE))
                signed = math.log(size)
            values[name] = _value_in_range(low, high, size, signed)
        trials.append(values)
    return trials


def _value_in_range(low: float, high: float, size: float, signed: float) -> float:
    """A value set by a positive `size`, or the `signed` one if the range is the whole line."""
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) * size / (1 + size)
    if math.isfinite(low):
        return low + size
    if math.isfinite(high):
        return high - size
    return signed
