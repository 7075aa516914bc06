"""Numbers such as -999, which may stand for "no value" and not for a measurement.

Two things tell a code: how it is spelt, and how it stands beside the other values. The more it
looks like a code, the less it needs to stand out. A warning follows, and the value is kept.
"""

import re
from dataclasses import dataclass

import numpy as np

from ssrel.core.types import Array, Indices
from ssrel.readers.cells.table import shortest_text

_USUAL_CODE = re.compile(
    r"0|-1|-?9"
    r"|-?9\.?9[9.]*[0-9]?"  # nines, as in 99.9 or 9998
    r"|-?999+\.25"  # as in well logs
    r"|-?([1-8])\1\1+"  # one digit repeated
    r"|-?(3276[78]|65535|214748364[78])"  # the ends of the integer types
    r"|.*e\+[2-9]\d"  # a huge number, such as 9.99e37
)

# Codes lie at the ends of a sample, so only these and the commonest value are examined.
LOWEST_EXAMINED = 2
HIGHEST_EXAMINED = 3

# The gap between a value and the ordinary ones that is needed, in ranges of the ordinary ones.
# Lifetimes have long tails, so a gap alone must be wide.
GAP_FOR_THREE_NINES = 0.25
GAP_FOR_LIKELY_CODE = 1
GAP_FOR_ANY_VALUE = 10

LEAST_VALUES_FOR_RANGE = 3  # the range of two values says little of where a third may lie
LARGE_VALUE = 10  # a sample that is all positive and reaches this is unlikely to dip below zero
CROWD_FACTOR = 2  # a value is crowded if it repeats more than this many times as often as any other


@dataclass(frozen=True)
class _Suspect:
    """A value that may be a code, beside the ordinary values: those that are under no suspicion."""

    value: float
    repeats: int
    fills_end: bool  # its repeats are the last rows of the sample
    ordinary: Array  # distinct and rising
    most_ordinary_repeats: int

    @property
    def text(self) -> str:
        return shortest_text(self.value)

    @property
    def gap(self) -> float:
        """How far it lies outside the ordinary values, in their range. It is negative inside."""
        lowest, highest = self.ordinary[0], self.ordinary[-1]
        return float(max(lowest - self.value, self.value - highest) / (highest - lowest))

    def may_be_code(self) -> bool:
        """Whether to warn of it."""
        return self.stands_out() if self.is_spelt_like_code() else self.is_far_outlier()

    def is_spelt_like_code(self) -> bool:
        """It has 99 in it or, unless the sample is tiny, is negative or any usual code but 9."""
        if "99" in self.text:
            return True
        if len(self.ordinary) < LEAST_VALUES_FOR_RANGE or self.value == 9:
            return False
        return self.value < 0 or _USUAL_CODE.fullmatch(self.text) is not None

    def stands_out(self) -> bool:
        """It lies well outside the ordinary values, or shows one of three other signs."""
        gap_needed = GAP_FOR_THREE_NINES if "999" in self.text else GAP_FOR_LIKELY_CODE
        if self.gap > gap_needed:
            return True
        return self.pads_column() or self.has_wrong_sign() or self.is_crowded()

    def pads_column(self) -> bool:
        """It lies outside the ordinary values, and is repeated to fill up a short column."""
        return self.repeats > 1 and self.fills_end and self.gap > 0

    def has_wrong_sign(self) -> bool:
        """It is a usual negative code among positive values, as -1 is among lifetimes."""
        among_positives = self.ordinary[0] > 0 and self.ordinary[-1] > LARGE_VALUE
        return bool(self.value < 0 and among_positives and _USUAL_CODE.fullmatch(self.text))

    def is_crowded(self) -> bool:
        """It repeats far more than the ordinary values, and lies outside them or has 99 in it."""
        repeats_far_more = self.repeats > CROWD_FACTOR * self.most_ordinary_repeats
        return repeats_far_more and (self.gap > 0 or "99" in self.text)

    def is_far_outlier(self) -> bool:
        """It lies very far out, which in a tiny sample counts only if it is not positive."""
        has_range = len(self.ordinary) >= LEAST_VALUES_FOR_RANGE
        return self.gap > GAP_FOR_ANY_VALUE and (has_range or self.value <= 0)


def find_missing_codes(values: Array) -> list[float]:
    """The values that may be codes. `values` are in the order of the file.

    >>> find_missing_codes(np.array([512.0, 547.0, -999.0, 468.0]))
    [-999.0]
    """
    distinct, repeats = np.unique(values, return_counts=True)
    if len(distinct) < 3:  # one suspect, and two ordinary values to give a range
        return []
    positions = _suspect_positions(distinct, repeats)
    ordinary = np.delete(distinct, positions)
    if len(ordinary) < 2:
        return []
    most_ordinary_repeats = int(np.delete(repeats, positions).max())
    codes = []
    for position in positions:
        value, count = float(distinct[position]), int(repeats[position])
        fills_end = bool((values[-count:] == value).all())
        if _Suspect(value, count, fills_end, ordinary, most_ordinary_repeats).may_be_code():
            codes.append(value)
    return codes


def _suspect_positions(distinct: Array, repeats: Indices) -> list[int]:
    """Which of the distinct values to examine.

    They are the usual codes among the lowest, highest and commonest values; a lone negative value
    among positive ones; and a highest value that repeats.
    """
    every = range(len(distinct))
    examined = {*every[:LOWEST_EXAMINED], *every[-HIGHEST_EXAMINED:], int(repeats.argmax())}
    suspects = {i for i in examined if _USUAL_CODE.fullmatch(shortest_text(distinct[i]))}
    if distinct[0] < 0 < distinct[1]:
        suspects.add(0)
    if repeats[-1] > 1:
        suspects.add(every[-1])
    return sorted(suspects)
