"""Points spread across the ranges of the parameters. A point gives each parameter a value.

Points come in mirrored pairs, one at the fraction f of each range and one at 1 - f, so that two
parameters with the same range come in either order of size. The first pair has simple numbers,
every third of the early pairs lies near opposite corners of the ranges, and the rest are random.
The seed is fixed, so every run tries the same points.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ssrel.formulas.distribution import Ranges
from ssrel.symbolic.evaluation.evalf import Point

# These pairs suffice if none of their points is passed over. They take parameters to be near 1.
EARLY_PAIRS = 13
MOST_CORNERS = 256  # which is all of them for eight parameters

# A counter-example in these numbers is easy to check by hand.
_SIMPLE_VALUES = (2, 3, 5, 0.7, 1.5, 4)
# Where a range has no end, a parameter goes up to this factor above or below its scale.
_USUAL_REACH = 5
_CORNER_REACH = 100
# How near a corner comes to an end, as a fraction of the range. Distributions degenerate as a
# parameter goes to 0 or infinity, so it keeps farther from those.
_BESIDE_AN_END = 1e-5
_TOWARDS_AN_END = 0.02


def mirrored_pairs(ranges: Ranges, scales: Sequence[float]) -> Iterator[dict[str, float]]:
    """Mirrored pairs of points, without end.

    After the early pairs, each parameter is of the order of one of the `scales`. That list is read
    afresh for each pair, so the caller can add to it as it learns about the model.
    """
    rng = np.random.default_rng(0)
    size = len(ranges)
    simple_values = _simple_values(size)
    # A corner has 0 for each parameter at the bottom of its range, and 1 for each at the top.
    alternating = np.arange(size) % 2
    two_at_random = rng.integers(2, size=(2, size))
    corners = np.vstack([alternating, np.ones(size), two_at_random])

    for pair in itertools.count():
        is_early = pair < EARLY_PAIRS
        fractions = rng.uniform(0.03, 0.97, size)
        reach = _USUAL_REACH
        pair_scales = np.ones(size)
        if not is_early:
            pair_scales = rng.choice(scales, size)
        elif pair > 0 and pair % 3 == 0:
            # These fractions are within 2% of the corner, but never on it.
            fractions = rng.uniform(0.002, 0.018, size) + 0.98 * corners[pair // 3 - 1]
            reach = _CORNER_REACH

        for side, simple in ((fractions, simple_values), (1 - fractions, simple_values[::-1])):
            point = {}
            for i, (name, (low, high)) in enumerate(ranges.items()):
                if pair == 0 and low < simple[i] < high:
                    point[name] = simple[i]
                else:
                    point[name] = _value_in_range(low, high, side[i], reach, pair_scales[i])
            # Two equal parameters would hide a formula that mistakes one for the other.
            has_ties = len(set(point.values())) < size
            if not (is_early and has_ties):
                yield point


def corners(ranges: Ranges) -> list[dict[str, float]]:
    """Points at which each parameter is all but at one end of its range, or is far out.

    An order of two parameters that occurs on only a sliver of the ranges occurs at one of these.
    """
    ends = []
    for low, high in ranges.values():
        fractions = [
            _BESIDE_AN_END if low != 0 and math.isfinite(low) else _TOWARDS_AN_END,
            1 - (_BESIDE_AN_END if high != 0 and math.isfinite(high) else _TOWARDS_AN_END),
        ]
        ends.append([_value_in_range(low, high, f, _CORNER_REACH, scale=1) for f in fractions])
    combinations = itertools.islice(itertools.product(*ends), MOST_CORNERS)
    return [dict(zip(ranges, values, strict=True)) for values in combinations]


def is_far_out(point: Point, ranges: Ranges) -> bool:
    """Whether a parameter is unusually large or small, in a range that sets it no limit there."""
    for name, (low, high) in ranges.items():
        least, most = (_value_in_range(low, high, f, _USUAL_REACH, scale=1) for f in (0, 1))
        if not least <= point[name] <= most:
            return True
    return False


def _simple_values(count: int) -> list[float]:
    """Different simple numbers. When the list runs out, it is used again with 5.5 added."""
    values = []
    for i in range(count):
        repeats, position = divmod(i, len(_SIMPLE_VALUES))
        values.append(_SIMPLE_VALUES[position] + 5.5 * repeats)
    return values


def _value_in_range(low: float, high: float, fraction: float, reach: float, scale: float) -> float:
    """The value that lies `fraction` of the way through a range, to three digits if possible."""
    factor = reach ** (2 * fraction - 1)  # from 1 / reach to reach
    if math.isinf(low) and math.isinf(high):
        value = scale * (factor - 1 / factor) / 2
    elif math.isinf(high):
        value = low + factor * max(scale, abs(low) / _USUAL_REACH)
    elif math.isinf(low):
        value = high - factor * max(scale, abs(high) / _USUAL_REACH)
    elif low > 0:
        value = low * (high / low) ** fraction
    else:
        value = low + (high - low) * fraction
    rounded = float(f"{value:.3g}")
    stays_as_near_its_end = abs(rounded - value) < min(value - low, high - value)
    return rounded if stays_as_near_its_end else float(value)
