"""Shrinking an estimate of a power towards a prior guess:

    weight * estimate + (1 - weight) * prior.

This lowers the variance, at the price of a bias unless the guess is right. If the estimate is
unbiased and the guess is off by d, the weight with the least MSE is d**2 / (d**2 + variance).

References
----------
Thompson, J. R. (1968). Some shrinkage techniques for estimating the mean. Journal of the American
Statistical Association 63, 113-122.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ssrel.core.estimators.base import PlugIn
from ssrel.core.estimators.classical import Unbiased
from ssrel.core.estimators.sample import Need, Sample
from ssrel.core.family import Family
from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array, Numbers

# The papers' weights that depend on the sample size alone. B is the beta function.
SIZE_WEIGHTS: dict[str, Callable[[int], float]] = {
    "exp(-n)": lambda n: np.exp(-n),
    "exp(-n)/n": lambda n: np.exp(-n) / n,
    "sin(n)/n": lambda n: np.sin(n) / n,
    "|sin(n)/n|": lambda n: abs(np.sin(n) / n),
    "|sin(n)/n|^(1/3)": lambda n: abs(np.sin(n) / n) ** (1 / 3),
    "B(1,n)": lambda n: 1 / n,
    "B(n+1,1)/B(n,1)": lambda n: n / (n + 1),
}

# A constant, a name in `SIZE_WEIGHTS`, or a function of the sample, the estimate and the prior.
Weight = float | str | Callable[[Sample, Array, Numbers], Numbers]
# One number for all the samples, a number for each, or another estimator.
Prior = float | tuple[float, ...] | PlugIn


@dataclass(frozen=True)
class Thompson:
    """The weight with the least MSE, estimated from the sample and multiplied by `factor`."""

    factor: float = 1.0

    def __call__(self, sample: Sample, estimate: Array, prior: Numbers) -> Array:
        squared_distance = (estimate - prior) ** 2
        variance = estimate**2 / (sample.n - 2)  # of the unbiased estimator, at the estimate
        return self.factor * squared_distance / (squared_distance + variance)


@dataclass(frozen=True)
class Shrinkage(PlugIn):
    """weight * base + (1 - weight) * prior.

    >>> from ssrel import InverseRayleigh
    >>> sample = Sample(InverseRayleigh(1), 5, total=np.array([1.0]))
    >>> Shrinkage(0.25, prior=2.0).power(sample)
    array([2.5])
    """

    weight: Weight
    prior: Prior
    base: PlugIn = Unbiased()

    def power(self, sample: Sample) -> Array:
        prior = self._prior_for(sample)
        estimate = self.base.power(sample)
        weight = self._weight_for(sample, estimate, prior)
        return weight * estimate + (1 - weight) * prior

    def _prior_for(self, sample: Sample) -> Numbers:
        if isinstance(self.prior, PlugIn):
            return self.prior.power(sample)
        if isinstance(self.prior, tuple):
            return self.prior[sample.position]
        return self.prior

    def _weight_for(self, sample: Sample, estimate: Array, prior: Numbers) -> Numbers:
        if isinstance(self.weight, str):
            return SIZE_WEIGHTS[self.weight](sample.n)
        if callable(self.weight):
            return self.weight(sample, estimate, prior)
        return self.weight

    @property
    def _inner_estimators(self) -> list[PlugIn]:
        if isinstance(self.prior, PlugIn):
            return [self.base, self.prior]
        return [self.base]

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset(need for inner in self._inner_estimators for need in inner.needs)

    @property
    def least_size(self) -> int:
        sizes = [inner.least_size for inner in self._inner_estimators]
        if isinstance(self.weight, Thompson):
            sizes.append(3)  # its variance divides by n - 2
        return max(sizes)

    def check(self, system: System, sources: Sequence[ContinuousOrFixed]) -> None:
        if isinstance(self.prior, tuple) and len(self.prior) != len(sources):
            raise InputError(
                f"prior must hold one number for each sample ({', '.join(system.roles)}); "
                f"got {len(self.prior)}"
            )
        for inner in self._inner_estimators:
            inner.check(system, sources)

    def prepared(self, sources: Sequence[Family], sizes: Sequence[int]) -> Self:
        prior = self.prior
        if isinstance(prior, PlugIn):
            prior = prior.prepared(sources, sizes)
        return replace(self, prior=prior, base=self.base.prepared(sources, sizes))
