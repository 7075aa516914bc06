"""What every estimator of R can do. Each works on many replications at once."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np

from ssrel.core.estimators.sample import Need, Sample
from ssrel.core.family import Family
from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.systems import System
from ssrel.core.types import Array

# The estimates of R, or of each sample's power, or of a model's parameters by name.
Estimates = Array | list[Array] | dict[str, Array]


class Estimator(ABC):
    """An estimator of R from one sample for each of a system's roles."""

    @property
    def needs(self) -> frozenset[Need]:
        """What it reads from a sample."""
        return frozenset({"total"})

    @property
    def least_size(self) -> int:
        """The smallest sample on which it is defined."""
        return 1

    def check(self, system: System, sources: Sequence[ContinuousOrFixed]) -> None:  # noqa: B027
        """Raise InputError if it does not apply to this system or these distributions."""

    def prepared(self, sources: Sequence[Family], sizes: Sequence[int]) -> Self:
        """The same estimator, knowing what it `needs` of these samples."""
        return self

    @abstractmethod
    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        """The estimates of R, with NaN for each replication that fails."""

    def failure_probability(self, samples: Sequence[Sample], system: System) -> Array:
        """The estimates of 1 - R."""
        return 1 - self.reliability(samples, system)

    def estimate(self, samples: Sequence[Sample], system: System) -> Estimates:
        """The estimated powers or parameters if it has them, else the estimates of R."""
        return self.reliability(samples, system)


class PlugIn(Estimator):
    """Estimates each power from its own sample, and puts the results into the formula for R."""

    @abstractmethod
    def power(self, sample: Sample) -> Array:
        """The estimates of the sample's power."""

    def powers(self, samples: Sequence[Sample]) -> list[Array]:
        """The estimates of every power, with NaN where one is not positive and finite."""
        return [positive_or_nan(self.power(sample)) for sample in samples]

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        return np.asarray(system.reliability(self.powers(samples)))

    def estimate(self, samples: Sequence[Sample], system: System) -> Estimates:
        return self.powers(samples)


def positive_or_nan(values: Array) -> Array:
    """The values, with NaN in place of any that is not positive and finite."""
    if values.min() > 0 and values.max() < np.inf:  # the usual case, which needs no copy
        return values
    return np.where((values > 0) & (values < np.inf), values, np.nan)
