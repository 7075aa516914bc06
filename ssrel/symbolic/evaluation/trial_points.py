"""Seeded values of the parameters at which to test a formula."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

_PLAIN = (2, 3, 5, 0.7, 1.5, 4)  # first, for a counter-example that is easy to check by hand
_PAIRS_NEAR_ONE = 13


def spread(
    ranges: Mapping[str, tuple[float, float]], scales: Sequence[float]
) -> Iterator[dict[str, float]]:
    """Points in mirrored pairs, so that any two parameters come in either order of size.

    Every third pair lies near opposite corners of the ranges. A parameter without limit is of the
    order of 1 in the early pairs, and later of the order of one of the `scales`.
    """
    rng, size = np.random.default_rng(0), len(ranges)
    plain = [_PLAIN[i % len(_PLAIN)] + i // len(_PLAIN) * 5.5 for i in range(size)]
    corners: Any = [np.arange(size) % 2, np.ones(size), *rng.integers(2, size=(2, size))]
    for pair in itertools.count():
        shares, reach, units = rng.uniform(0.03, 0.97, size), 5, np.ones(size)
        if pair >= _PAIRS_NEAR_ONE:
            units = rng.choice(scales, size)
        elif pair % 3 == 0 and pair > 0:
            shares, reach = rng.uniform(0.002, 0.018, size) + 0.98 * corners[pair // 3 - 1], 100
        for side, first in ((shares, plain), (1 - shares, plain[::-1])):
            point = {}
            for i, (name, (low, high)) in enumerate(ranges.items()):
                simple = pair == 0 and low < first[i] < high
                point[name] = first[i] if simple else _within(low, high, side[i], reach, units[i])
            if len(set(point.values())) == size or pair >= _PAIRS_NEAR_ONE:
                yield {name: float(each) for name, each in point.items()}


def _within(low: float, high: float, share: float, reach: float, unit: float) -> float:
    """A value of three digits, `share` of the way through the range, or up to `reach` into it."""
    step = reach ** (2 * share - 1)
    if math.isinf(low) and math.isinf(high):
        found = unit * (step - 1 / step) / 2
    elif math.isinf(high):
        found = low + step * max(unit, abs(low) / 5)
    elif math.isinf(low):
        found = high - step * max(unit, abs(high) / 5)
    else:
        found = low * (high / low) ** share if low > 0 else low + (high - low) * share
    return short if low < (short := float(f"{found:.3g}")) < high else found
