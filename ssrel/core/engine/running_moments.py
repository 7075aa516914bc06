"""Central moments that are gathered block by block, without cancellation.

Sums of raw powers would lose the variance to rounding when it is small beside the mean. So each
block keeps S_p, the sum of (x - mean)**p, for p = 2, 3 and 4. To merge two blocks, move each
one's sums to the joint mean, and add. For n values whose mean is d above the new centre, the
binomial theorem gives

    S_2 + n d**2,    S_3 + 3 d S_2 + n d**3,    S_4 + 4 d S_3 + 6 d**2 S_2 + n d**4.

References
----------
Pebay, P. (2008). Formulas for robust, one-pass parallel computation of covariances and
arbitrary-order statistical moments. Report SAND2008-6212, Sandia National Laboratories.
"""

from dataclasses import dataclass

import numpy as np

from ssrel.core.types import Array


@dataclass(frozen=True)
class RunningMoments:
    """For each of several variables: its count, its mean, and the sums S_2, S_3 and S_4.

    >>> both = RunningMoments.of(np.array([[1.0, 2]])) + RunningMoments.of(np.array([[6, np.nan]]))
    >>> both.count, both.mean, both.variance
    (array([3.]), array([3.]), array([7.]))
    """

    count: Array
    mean: Array  # 0 for a variable that has no values, so that it can be merged
    sum2: Array
    sum3: Array
    sum4: Array

    @classmethod
    def of(cls, values: Array) -> "RunningMoments":
        """The moments of each row, over its finite entries."""
        count = np.full(len(values), float(values.shape[1]))
        mean = values.sum(axis=1) / count
        if np.isfinite(mean).all():  # then every entry is finite, and no mask is needed
            centred = values - mean[:, None]
        else:
            finite = np.isfinite(values)
            count = finite.sum(axis=1, dtype=float)
            mean = np.where(finite, values, 0).sum(axis=1) / np.maximum(count, 1)
            centred = np.where(finite, values - mean[:, None], 0)
        squared = centred * centred
        # einsum multiplies and sums each row without an array for the products.
        return cls(
            count,
            mean,
            sum2=squared.sum(axis=1),
            sum3=np.einsum("ij,ij->i", squared, centred),
            sum4=np.einsum("ij,ij->i", squared, squared),
        )

    def __add__(self, other: "RunningMoments") -> "RunningMoments":
        count = self.count + other.count
        share_of_other = other.count / np.maximum(count, 1)
        mean = self.mean + (other.mean - self.mean) * share_of_other
        sum2, sum3, sum4 = self._sums_about(mean) + other._sums_about(mean)
        return RunningMoments(count, mean, sum2, sum3, sum4)

    def _sums_about(self, centre: Array) -> Array:
        n = self.count
        d = self.mean - centre
        return np.array(
            [
                self.sum2 + n * d * d,
                self.sum3 + d * (3 * self.sum2 + n * d * d),
                self.sum4 + d * (4 * self.sum3 + d * (6 * self.sum2 + n * d * d)),
            ]
        )

    @property
    def mean_or_nan(self) -> Array:
        """The mean, or NaN for a variable that has no values."""
        return np.where(self.count > 0, self.mean, np.nan)

    @property
    def variance(self) -> Array:
        """The sample variance, or NaN for fewer than two values."""
        return self.sum2 / np.where(self.count > 1, self.count - 1, np.nan)

    @property
    def standard_error(self) -> Array:
        """The standard error of the mean."""
        return np.sqrt(self.variance / self.count)
