"""Probability paper: a pair of scales on which a distribution function is a straight line.

Let Q be the quantile function, and let the horizontal axis show h(x), which is x or ln x. If the
chance p is drawn at the height h(Q(p)), the points (Q(p), p) lie on a straight line. For a Weibull
on a log axis that height is ln(-ln(1 - p)), apart from its origin and its unit. This is the usual
Weibull paper, on which every Weibull is straight. The same rule gives the usual paper of each other
family, and one for any formula.

References
----------
Meeker, W. Q. and Escobar, L. A. (1998). Statistical Methods for Reliability Data, chapter 6. Wiley.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssrel.core.types import Array, Continuous

_TEST_CHANCES = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
_STRAIGHT = 0.01  # in interquartile ranges: a line that bends by less looks straight


@dataclass(frozen=True)
class ProbabilityPaper:
    """The paper of one distribution. With none, it is normal paper."""

    distribution: Continuous | None
    is_log: bool  # whether the horizontal axis is a log axis

    def height(self, chances: ArrayLike) -> Array:
        """Where each chance is drawn: from the median, in interquartile ranges."""
        lower, median, upper = self._position(np.array([0.25, 0.5, 0.75]))
        return (self._position(np.asarray(chances, float)) - median) / (upper - lower)

    def _position(self, chances: Array) -> Array:
        if self.distribution is None:
            return special.ndtri(chances)
        quantiles = np.ravel(self.distribution.ppf(chances))
        return np.log(quantiles) if self.is_log else quantiles

    @property
    def is_usable(self) -> bool:
        """Whether rounding leaves the quantiles finite and apart."""
        heights = self.height(_TEST_CHANCES)
        return bool(np.isfinite(heights).all() and (np.diff(heights) > 0).all())

    def serves_for(self, other: "ProbabilityPaper") -> bool:
        """Whether the other paper's distribution is a straight line on this paper too."""
        gaps = self.height(_TEST_CHANCES) - other.height(_TEST_CHANCES)
        return self.is_log == other.is_log and bool((abs(gaps) < _STRAIGHT).all())
