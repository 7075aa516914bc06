"""The error of an estimate of R, found so that it keeps its digits when R is near 1.

If 1 - R is 1e-12, a float that holds R has only four digits of it. But

    (estimate of R) - R = (1 - R) - (estimate of 1 - R),

and the right side has them all. So near 1, a study works with the chance of failure. Below,
"the chance" is R or 1 - R, whichever the study works with.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.sample import Sample
from ssrel.core.systems import System
from ssrel.core.types import Array

# Down to this 1 - R, R itself keeps 11 digits of it, and is the quicker of the two to compute.
NEAR_ONE = 1e-5

# Estimates of each sample's own parameter in order, or of a model's parameters by name.
ParameterEstimates = list[Array] | Mapping[str, Array]


class ChanceFormula(Protocol):
    """A formula for R in terms of what is estimated."""

    def __call__(self, estimates: ParameterEstimates, works: bool) -> Array:
        """R at these estimates if `works`, and otherwise 1 - R."""


class ChanceEstimates(NamedTuple):
    """What one estimator gave on a block of replications."""

    chance: Array
    parameters: ParameterEstimates | None  # None if it estimates the chance directly


class TrueChances(NamedTuple):
    """The true R and 1 - R of a system, against which estimates are measured."""

    system: System
    reliability: float
    failure_probability: float

    @property
    def near_one(self) -> bool:
        """Whether the study works with 1 - R."""
        return self.failure_probability < NEAR_ONE

    def estimated_by(
        self, estimator: Estimator, samples: Sequence[Sample], formula: ChanceFormula
    ) -> ChanceEstimates:
        """Apply an estimator, and put any parameters that it returns into the `formula`."""
        estimates = estimator.estimate(samples, self.system)
        if isinstance(estimates, list | dict):
            return ChanceEstimates(formula(estimates, works=not self.near_one), estimates)
        if self.near_one:
            return ChanceEstimates(estimator.failure_probability(samples, self.system), None)
        return ChanceEstimates(estimates, None)

    def write_errors(self, chance: Array, out: Array) -> None:
        """Write the errors in R into `out`, which saves the hot loop a copy."""
        if self.near_one:
            np.subtract(self.failure_probability, chance, out=out)
        else:
            np.subtract(chance, self.reliability, out=out)
