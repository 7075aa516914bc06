"""Parts of procedures that several papers share, and that only a simulation can run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssrel.inference.estimators import Estimator, Need, PlugIn, Sample, Thompson
from ssrel.model.families import Array
from ssrel.model.systems import System


@dataclass(frozen=True)
class Truth(PlugIn):
    """The true power plus `offset`, as a prior."""

    offset: float = 0.0

    def power(self, sample: Sample) -> Array:
        return np.full_like(sample.total, sample.source.power + self.offset)


@dataclass(frozen=True)
class TrueVarianceThompson(Thompson):
    """Thompson's weight as the papers print it, with the true power in the variance.

    `exponents` are those of the distance from the prior, above and below the line.
    """

    exponents: tuple[int, int] = (2, 2)

    def __call__(self, sample: Sample, estimate: Array, prior: Any) -> Array:
        above, below = ((estimate - prior) ** exponent for exponent in self.exponents)
        return self.factor * above / (below + sample.source.power**2 / (sample.n - 2))


@dataclass(frozen=True)
class Formula(PlugIn):
    """An estimator of the power from one printed formula."""

    formula: Callable[[Sample], Array]
    reads: Need

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({self.reads})

    def power(self, sample: Sample) -> Array:
        return self.formula(sample)


@dataclass(frozen=True)
class Altered(Estimator):
    """An estimator that is handed altered samples."""

    estimator: Estimator
    alter: Callable[[Sequence[Sample]], Sequence[Sample]]
    reads: Need = "total"

    @property
    def needs(self) -> frozenset[Need]:
        return self.estimator.needs | {self.reads}

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        return self.estimator.reliability(self.alter(samples), system)


def only(estimators: Mapping[str, Estimator], *labels: str) -> dict[str, Estimator]:
    """Some of the estimators."""
    return {label: estimators[label] for label in labels}
