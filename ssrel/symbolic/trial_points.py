"""The values of the parameters at which a formula is tested.

A point gives each parameter a value. Points come in mirrored pairs, one at the fraction f of each
range and one at 1 - f, so that two parameters with the same range come in either order of size.
The first pair has simple numbers, every third of the early pairs lies near opposite corners of the
ranges, and the rest are random. The seed is fixed, so every run tries the same points.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.symbolic.evaluation.evalf import Point
from ssrel.symbolic.reliability_integral import ReliabilityProblem, is_informative

# More points cover the ranges better, and each costs a numerical integral.
POINTS = 26
MOST_CANDIDATES = 10 * POINTS
MOST_UNINFORMATIVE = POINTS // 3
# These pairs suffice if none of their points is passed over. They take parameters to be near 1.
EARLY_PAIRS = POINTS // 2
# A parameter that is the limit of a sum is kept to this, so that the sum is quick.
LARGEST_WHOLE_VALUE = 20
# A larger median is of no use as a scale, since its powers overflow.
LARGEST_SCALE = 1e99

# A counter-example in these numbers is easy to check by hand.
_SIMPLE_VALUES = (2, 3, 5, 0.7, 1.5, 4)
# Where a range has no end, a parameter goes up to this factor above or below its scale.
_USUAL_REACH = 5
_CORNER_REACH = 100


def choose_points(
    problem: ReliabilityProblem, whole_numbers: Sequence[str] = (), first: Point | None = None
) -> list[Point]:
    """Points across the ranges, at which the model's functions are distribution functions.

    The parameters named in `whole_numbers` get whole values. The list begins with `first`, if
    that is given. If no point is valid, an InputError says why.
    """
    points = [] if first is None else [first]
    uninformative = 0
    scales = [1.0]
    refusal = InputError(f"the range of {' or '.join(whole_numbers)} holds no whole number")

    for point in itertools.islice(_candidates(problem.ranges, scales), MOST_CANDIDATES):
        for name in whole_numbers:
            point[name] = max(1, min(round(point[name]), LARGEST_WHOLE_VALUE))
        if point in points or not _is_in_range(point, whole_numbers, problem.ranges):
            continue
        try:
            problem.model.checked_values(problem.fixed | point)
        except InputError as error:
            refusal = error
            continue

        if not points:
            scales.extend(_natural_scales(problem, point))
        if is_informative(problem.numerical_r(point)):
            points.append(point)
        elif uninformative < MOST_UNINFORMATIVE:
            points.append(point)
            uninformative += 1
        if len(points) == POINTS:
            break

    if not points:
        raise refusal
    return points


def _is_in_range(
    point: Point, names: Sequence[str], ranges: Mapping[str, tuple[float, float]]
) -> bool:
    for name in names:
        low, high = ranges[name]
        if not low <= point[name] <= high:
            return False
    return True


def _natural_scales(problem: ReliabilityProblem, point: Point) -> list[float]:
    """The size of each distribution's median, and its reciprocal, which would suit a rate.

    Against a strength of about 5000, R is all but 1 unless the stress is of that size too.
    """
    scales = []
    for distribution in problem.distributions_at(point):
        size = abs(float(distribution.ppf(0.5)))
        if 0 < size < LARGEST_SCALE:
            scales += [size, size**-1]
    return scales


def _candidates(
    ranges: Mapping[str, tuple[float, float]], scales: Sequence[float]
) -> Iterator[dict[str, float]]:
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
    return rounded if low < rounded < high else float(value)
