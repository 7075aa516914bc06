"""Thompson's shrinkage of an estimate of R towards a prior guess R0.

With d the distance from the estimate to R0, and se the estimate's standard error,

    shrunk = w * estimate + (1 - w) * R0,    w = d^2 / (d^2 + se^2).

So a guess within a standard error or so is mostly kept, and one far off is mostly ignored.

References
----------
Thompson, J. R. (1968). Some shrinkage techniques for estimating the mean. Journal of the American
Statistical Association 63, 113-122.
"""

from typing import NamedTuple

import numpy as np

from ssrel.core.chances import Chances
from ssrel.estimation.intervals.limits import ConfidenceLimits, limit_at


class ShrunkEstimate(NamedTuple):
    """R and 1 - R after shrinking, and the weight w that the data had in them."""

    estimate: Chances
    weight: float


def shrink(estimate: Chances, prior: float, limits: ConfidenceLimits) -> ShrunkEstimate:
    """Shrink the estimate towards the prior.

    Near 0 and 1 the uncertainty of R is lopsided. So se is taken as the distance to the confidence
    limit that lies one normal deviate away on the prior's side.
    """
    reliability = float(estimate.works)
    distance = prior - reliability
    limit = limit_at(limits, np.copysign(1, distance))
    standard_error = limit.works - reliability
    weight = (distance / np.hypot(distance, standard_error)) ** 2 if distance else 0.0
    shrunk_reliability = prior - weight * distance
    shrunk_failure = weight * estimate.fails + (1 - weight) * (1 - prior)
    return ShrunkEstimate(Chances(shrunk_reliability, shrunk_failure), float(weight))
