"""What every kind of confidence limit offers, and the interval and the bound that follow.

A limit is asked for by a normal deviate z. It is the value that the true R lies below with
confidence Phi(z). So z = -1.96 and z = 1.96 give a 95% interval, and z = -1.645 a 95% lower bound.
Each limit comes with its complement, which keeps its digits when the limit rounds to 1.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from ssrel.core.chances import Chances
from ssrel.core.types import Array


class ConfidenceLimits(Protocol):
    """A method of finding confidence limits for R, applied to some data."""

    @property
    def method(self) -> str:
        """The name that the result gives as its `interval_method`."""

    def at(self, z: Array) -> Chances:
        """The limits for R at these normal deviates, and their complements."""


class ConfidenceBounds(NamedTuple):
    """The two ends of an interval and the one-sided lower bound, each with its complement."""

    low: Chances
    high: Chances
    one_sided: Chances

    @property
    def interval(self) -> tuple[float, float]:
        """The two ends for R alone."""
        return float(self.low.works), float(self.high.works)


def confidence_bounds(limits: ConfidenceLimits, level: float) -> ConfidenceBounds:
    """The interval and the lower bound. One search finds all three limits."""
    two_sided = special.ndtri((1 + level) / 2)
    one_sided = special.ndtri(level)
    return ConfidenceBounds(*_separate_limits(limits, [-two_sided, two_sided, -one_sided]))


def lower_bound(limits: ConfidenceLimits, level: float) -> Chances:
    """The one-sided lower bound alone, and its complement."""
    return limit_at(limits, -special.ndtri(level))


def limit_at(limits: ConfidenceLimits, z: float) -> Chances:
    """The limit at one normal deviate, and its complement."""
    return _separate_limits(limits, [z])[0]


def _separate_limits(limits: ConfidenceLimits, z: list[float]) -> list[Chances]:
    """A pair of numbers for each deviate, where `at` gives a pair of arrays."""
    works, fails = np.array(limits.at(np.array(z)))
    return [Chances(works[i], fails[i]) for i in range(len(z))]
