"""An integral in mpmath, at any scale. It is found to a third of the working digits.

A rule that is simply laid over the range misses a narrow peak far from 0, and gives no sign of it.
So there are three steps.

1. Stretch the range over the whole line, with x = low + exp(t) or its like. A singular end such as
   x^(b-1) becomes the smooth tail exp(b t), and a change of scale becomes a shift.
2. Survey the integrand, to find its peaks and where it is negligible. mpmath has no underflow, so
   even far from a narrow peak the values show on which side it lies.
3. Integrate the rest in panels, and halve the worst panel until the error is small. The rule is
   Clenshaw and Curtis's. It has nodes at the ends of a panel, so it sees a peak or a step there.

An integral that does not settle is given no value. That is never taken to show that it diverges.

References
----------
Clenshaw, C. W. and Curtis, A. R. (1960). A method for numerical integration on an automatic
computer. Numerische Mathematik, 2, 197-205.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import mpmath
from mpmath import mp

from ssrel.symbolic.evaluation.series import MpNumber, UnsettledError

# The survey starts with these t and their negatives, which cover sizes from 1e-14 to 1e14.
SURVEYED = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
# It goes on outwards as far as this. The tail of x^(b-1) ends sooner, unless b is below 0.0005.
FARTHEST = 2**17
# A peak has been found once its neighbours are at least this share of its height.
PEAK_SHOULDER = 0.1
MOST_STEPS_TO_PEAK = 60
# A narrow peak is high for its area, so a value is negligible only this far below the tolerance.
NEGLIGIBLE_MARGIN = 1e-6
# The panels are cut here, and at the negatives, so that no one panel spans many scales.
USUAL_CUTS = (4, 16, 64, 256, 1024, 4096)
# This is enough for a few jumps, each of which takes about 40 halvings.
MOST_HALVINGS = 200
# Where terms cancel, as in 1 - exp(-x) near 0, the precision is multiplied by each of these.
PRECISION_FACTORS = (1, 4, 12, 40)

_UNSETTLED = "ssrel could not evaluate an integral in it accurately enough"


class Integrand(NamedTuple):
    """A function and its range. All three are computed at the precision then in force."""

    function: Callable[[MpNumber], MpNumber | None]  # None where it has too few digits, or no value
    low: Callable[[], MpNumber]
    high: Callable[[], MpNumber]
    is_quick: bool  # whether it can be afforded at a far higher precision


class _Panel(NamedTuple):
    error: MpNumber
    area: MpNumber
    start: MpNumber
    end: MpNumber


def integral(integrand: Integrand, landmarks: Sequence[MpNumber] = ()) -> MpNumber:
    """The integral. The `landmarks` are values of x near which the integrand may change quickly.

    >>> narrow = Integrand(lambda x: mpmath.npdf(x, 500, 0.01), lambda: 0, lambda: mp.inf, True)
    >>> with mpmath.workdps(36):
    ...     print(mpmath.nstr(integral(narrow), 11))
    1.0
    """
    low, high = integrand.low(), integrand.high()
    if any(mpmath.isnan(end) or mpmath.im(end) for end in (low, high)):
        return mp.nan
    if low == high:
        return mp.zero
    if low > high:
        return -integral(integrand._replace(low=integrand.high, high=integrand.low), landmarks)

    stretched = _Stretched(integrand)
    marks = sorted({stretched.t_of(x) for x in landmarks if low < x < high})
    survey = _Survey(stretched, marks)
    return _add_up(stretched, survey.panels())


def _tolerance() -> MpNumber:
    return mp.mpf(10) ** -(mp.dps // 3)


class _Stretched:
    """The integrand times dx/dt, as a function of t."""

    def __init__(self, integrand: Integrand) -> None:
        self._integrand = integrand
        self._low, self._high = integrand.low(), integrand.high()
        self._is_whole_line = mpmath.isinf(self._low) and mpmath.isinf(self._high)

    def t_of(self, x: MpNumber) -> MpNumber:
        if self._is_whole_line:
            return mpmath.asinh(x)
        if mpmath.isinf(self._high):
            return mpmath.log(x - self._low)
        if mpmath.isinf(self._low):
            return mpmath.log(self._high - x)
        return mpmath.log((x - self._low) / (self._high - x))

    def __call__(self, t: MpNumber) -> MpNumber | None:
        """The value at the lowest precision that gives one, or None if none does."""
        factors = PRECISION_FACTORS if self._integrand.is_quick else PRECISION_FACTORS[:1]
        for factor in factors:
            with mpmath.workprec(factor * mp.prec):
                x, slope = self._x_and_slope(t)
                value = self._integrand.function(x)
            if value is not None:
                return value * slope
        return None

    def _x_and_slope(self, t: MpNumber) -> tuple[MpNumber, MpNumber]:
        if self._is_whole_line:
            return mpmath.sinh(t), mpmath.cosh(t)
        low, high = self._integrand.low(), self._integrand.high()
        if mpmath.isinf(high) or mpmath.isinf(low):
            distance = mpmath.exp(t)
            return (low + distance if mpmath.isinf(high) else high - distance), distance
        # The logistic function, measured from the nearer end so as to keep the digits there.
        odds = mpmath.exp(-abs(t))
        distance = (high - low) * odds / (1 + odds)
        return (low + distance if t < 0 else high - distance), distance / (1 + odds)


class _Survey:
    """The size of the integrand at enough values of t to show where its area lies."""

    def __init__(self, stretched: _Stretched, marks: list[MpNumber]) -> None:
        self._stretched = stretched
        self._sizes: dict[MpNumber, MpNumber] = {}
        self._has_a_value = False
        between_marks = [(left + right) / 2 for left, right in pairwise(marks)]
        for t in [*_with_negatives(SURVEYED), *marks, *between_marks]:
            self._size_at(mp.mpf(t))
        self._follow_tail(min)
        self._follow_tail(max)
        if not self._has_a_value:
            raise UnsettledError(_UNSETTLED)
        self._cuts = {*_with_negatives(USUAL_CUTS), *marks, *self._peaks()}

    def panels(self) -> list[tuple[MpNumber, MpNumber]]:
        """Intervals of t, outside which the integrand is negligible."""
        negligible = self._negligible_size()
        panels: list[tuple[MpNumber, MpNumber]] = []
        for start, end in pairwise(sorted(self._sizes)):
            if max(self._sizes[start], self._sizes[end]) <= negligible:
                continue
            continues_last = panels and panels[-1][1] == start and start not in self._cuts
            if continues_last:
                start, _ = panels.pop()
            panels.append((start, end))
        return panels

    def _size_at(self, t: MpNumber) -> MpNumber:
        if t not in self._sizes:
            value = self._stretched(t)
            self._has_a_value |= value is not None
            self._sizes[t] = abs(value or 0)
        return self._sizes[t]

    def _negligible_size(self) -> MpNumber:
        return max(self._sizes.values()) * _tolerance() * NEGLIGIBLE_MARGIN

    def _follow_tail(self, outermost: Callable[[list[MpNumber]], MpNumber]) -> None:
        t = outermost(list(self._sizes))
        while self._size_at(t) > self._negligible_size():
            t *= 2
            if abs(t) > FARTHEST:
                raise UnsettledError(_UNSETTLED)

    def _peaks(self) -> list[MpNumber]:
        places = sorted(self._sizes)
        return [
            self._climb(left, middle, right)
            for left, middle, right in zip(places, places[1:], places[2:], strict=False)
            if self._sizes[left] < self._sizes[middle] >= self._sizes[right]
        ]

    def _climb(self, left: MpNumber, top: MpNumber, right: MpNumber) -> MpNumber:
        """Close in on the peak between `left` and `right`, by halving the steeper side."""
        size = self._size_at
        for _ in range(MOST_STEPS_TO_PEAK):
            lower_side = min(left, right, key=size)
            if size(lower_side) >= PEAK_SHOULDER * size(top):
                break
            probe = (top + lower_side) / 2
            if size(probe) > size(top):
                left, right = sorted((top, lower_side))
                top = probe
            elif probe < top:
                left = probe
            else:
                right = probe
        return top


def _with_negatives(numbers: Sequence[int]) -> list[int]:
    return [sign * number for number in numbers for sign in (1, -1)]


def _add_up(stretched: _Stretched, intervals: list[tuple[MpNumber, MpNumber]]) -> MpNumber:
    panels = [_panel(stretched, start, end) for start, end in intervals]
    for _ in range(MOST_HALVINGS):
        error = mpmath.fsum(panel.error for panel in panels)
        if error <= _tolerance() * mpmath.fsum(abs(panel.area) for panel in panels):
            return mpmath.fsum(panel.area for panel in panels)
        worst = max(panels, key=lambda panel: panel.error)
        middle = (worst.start + worst.end) / 2
        panels.remove(worst)
        panels += [_panel(stretched, worst.start, middle), _panel(stretched, middle, worst.end)]
    raise UnsettledError(_UNSETTLED)


def _panel(stretched: _Stretched, start: MpNumber, end: MpNumber) -> _Panel:
    """The area of one panel. Its error is judged by the rule that uses every other node."""
    steps = 32 * max(1, mp.dps // 32)  # more digits need more nodes
    middle, half_width = (start + end) / 2, (end - start) / 2
    # The outer nodes lie just inside the panel, and so on its own side of a jump.
    reach = half_width * (1 - _tolerance() / 1000)
    nodes, weights = _clenshaw_curtis(steps, mp.prec)
    _, coarse_weights = _clenshaw_curtis(steps // 2, mp.prec)

    found = [stretched(middle + reach * node) for node in nodes]
    values = [value or 0 for value in found]
    area = half_width * mpmath.fdot(weights, values)
    error = abs(area - half_width * mpmath.fdot(coarse_weights, values[::2]))
    if any(value is None for value in found):
        # Halving does not shrink this error, unless the gaps are where the integrand is negligible.
        error += max(map(abs, values))
    return _Panel(error, area, start, end)


@cache
def _clenshaw_curtis(steps: int, bits: int) -> tuple[list[MpNumber], list[MpNumber]]:
    """The nodes cos(j pi / n) for n steps, and their weights in an integral from -1 to 1.

    w_j = (2 / n) (1 - the sum for k = 1 to n/2 of 2 cos(2 k j pi / n) / (4 k^2 - 1)),

    in which the last term of the sum, and the first and last weights, are halved.
    """
    with mpmath.workprec(bits):
        cosines = [mpmath.cospi(mp.mpf(j) / steps) for j in range(2 * steps)]
        weights = []
        for j in range(steps + 1):
            terms = [
                2 * cosines[2 * k * j % (2 * steps)] / (4 * k**2 - 1)
                for k in range(1, steps // 2 + 1)
            ]
            terms[-1] /= 2
            weights.append(2 * (1 - mpmath.fsum(terms)) / steps)
        weights[0] /= 2
        weights[-1] /= 2
    return cosines[: steps + 1], weights
