"""Central moments that are gathered block by block, without cancellation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ssrel.core.types import Array


@dataclass(frozen=True)
class RunningMoments:
    """For each of several variables: its count, mean and sums of centred powers 2, 3 and 4.

    >>> both = RunningMoments.of(np.array([[1.0, 2]])) + RunningMoments.of(np.array([[6, np.nan]]))
    >>> both.count, both.mean, both.variance
    (array([3.]), array([3.]), array([7.]))
    """

    count: Array
    mean: Array
    sum2: Array
    sum3: Array
    sum4: Array

    @classmethod
    def of(cls, values: Array) -> "RunningMoments":
        """The moments of each row, over its finite entries."""
        count = np.full(len(values), float(values.shape[1]))
        mean = values.sum(axis=1) / count
        if np.isfinite(mean).all():
            centred = values - mean[:, None]
        else:
            finite = np.isfinite(values)
            count = finite.sum(axis=1, dtype=float)
            mean = np.where(finite, values, 0).sum(axis=1) / np.maximum(count, 1)
            centred = np.where(finite, values - mean[:, None], 0)
        squared = centred * centred
        sum3, sum4 = (np.einsum("ij,ij->i", squared, other) for other in (centred, squared))
        return cls(count, mean, squared.sum(axis=1), sum3, sum4)

    def _about(self, centre: Array) -> Array:
        """The three sums, taken about another centre."""
        d, n = self.mean - centre, self.count
        return np.array(
            [
                self.sum2 + n * d * d,
                self.sum3 + d * (3 * self.sum2 + n * d * d),
                self.sum4 + d * (4 * self.sum3 + d * (6 * self.sum2 + n * d * d)),
            ]
        )

    def __add__(self, other: "RunningMoments") -> "RunningMoments":
        count = self.count + other.count
        mean = self.mean + (other.mean - self.mean) * (other.count / np.maximum(count, 1))
        return RunningMoments(count, mean, *(self._about(mean) + other._about(mean)))

    @property
    def variance(self) -> Any:
        """The sample variance; NaN for fewer than two values."""
        return self.sum2 / np.where(self.count > 1, self.count - 1, np.nan)
