"""The classical estimators of a power a from a sample of n.

The values T = -ln G(X) are exponential with rate a, so their total S is Gamma(n) / a, and the
log-likelihood is n ln a - a S. It peaks at n / S, whose mean is a n / (n - 1).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssrel.core.estimators.base import PlugIn
from ssrel.core.estimators.sample import Sample
from ssrel.core.family import Family
from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array


@dataclass(frozen=True)
class MLE(PlugIn):
    """Maximum likelihood: n / S."""

    def power(self, sample: Sample) -> Array:
        return sample.n / sample.total


@dataclass(frozen=True)
class Unbiased(PlugIn):
    """(n - 1) / S. It is unbiased for the power, but the R that follows from it is biased."""

    least_size = 2

    def power(self, sample: Sample) -> Array:
        return (sample.n - 1) / sample.total


@dataclass(frozen=True)
class Moments(PlugIn):
    """The power at which the distribution's mean equals the sample's."""

    needs = frozenset({"values"})

    def check(self, system: System, sources: Sequence[ContinuousOrFixed]) -> None:
        family = sources[0]
        if isinstance(family, Family) and family.mean() == np.inf:
            known = ", ".join(f"{name} = {value:g}" for name, value in family.known.items())
            raise InputError(
                f"the moment estimator needs a finite mean, and {family.name} with {known} has none"
            )

    def power(self, sample: Sample) -> Array:
        return sample.family.power_with_mean(sample.mean)


@dataclass(frozen=True)
class LeastSquares(PlugIn):
    """The percentile estimator: the slope of a line through the origin of a probability plot.

    Since -ln F = a T, the plotting scores are regressed on the ordered T.
    """

    needs = frozenset({"ordered"})

    def power(self, sample: Sample) -> Array:
        t = sample.ordered
        # These sum over the observations. A matrix product would be rounded differently for each
        # number of threads, and einsum is not.
        sum_of_products = np.einsum("i,i...", plotting_scores(sample.n), t)
        sum_of_squares = np.einsum("i...,i...", t, t)
        return sum_of_products / sum_of_squares


def plotting_scores(n: int) -> Array:
    """-ln F at the plotting positions F = i / (n + 1), in rising order as the ordered T are."""
    return -np.log(np.arange(n, 0, -1) / (n + 1))


ESTIMATORS: dict[str, PlugIn] = {
    "mle": MLE(),
    "unbiased": Unbiased(),
    "moments": Moments(),
    "least-squares": LeastSquares(),
    "percentile": LeastSquares(),
}
