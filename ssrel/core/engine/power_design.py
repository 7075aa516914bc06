"""A design: one system, with a true distribution and a sample size for each of its roles."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from statistics import NormalDist
from typing import Any

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.engine.power_model import PowerModel
from ssrel.core.engine.sampling import Draw
from ssrel.core.estimators.power_estimators import MLE, Sample
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Like, System
from ssrel.core.types import Array

NEAR_ONE = 1e-5  # where 1 - R is smaller, a study works with 1 - R, which has the digits


def by_role(system: System, values: Sequence[Any], suffix: str, gap: str = " ") -> dict[str, Any]:
    """A column for each role, from a value for each sample. Several values become text."""
    columns = {}
    for role in dict.fromkeys(system.roles):
        own = [value for value, its in zip(values, system.roles, strict=True) if its == role]
        columns[role + suffix] = gap.join(map(str, own)) if own[1:] else own[0]
    return columns


@dataclass(frozen=True)
class PowerDesign(PowerModel):
    """A design of a study of `powers`."""

    mle = MLE()

    @property
    def identity(self) -> str:
        """Text that equal designs share, and no others."""
        family, system = self.family, self.system
        strengths = system.roles.count("strength")
        return repr((family.name, family.known, system.name, strengths, self.powers, self.sizes))

    stream = identity  # it also decides the random numbers

    @property
    def columns(self) -> dict[str, Any]:
        """The design as the leading columns of a table."""
        family, system = self.family, self.system
        columns = {"family": family.name, **family.known, "system": system.name}
        return (
            columns | by_role(system, self.powers, "_power") | by_role(system, self.sizes, "_size")
        )

    def draw(self, rng: np.random.Generator, replications: int, way: Draw) -> list[Sample]:
        """Samples from the true distributions."""
        roles = enumerate(zip(self.sources, self.sizes, strict=True))
        return [way(rng, source, n, position, replications) for position, (source, n) in roles]

    def chance(self, powers: Any, works: bool = True) -> Array:
        """R, or else 1 - R, from estimates of the powers."""
        if isinstance(powers, Mapping):
            raise InputError(
                "in a study of `powers`, a function returns them as a tuple, not a dict"
            )
        formula = self.system.reliability if works else self.system.failure_probability
        return np.asarray(formula(powers))

    def interval_holds(self, powers: Sequence[Array], chance: Array, level: float) -> Any:
        """Whether the MLE's kind of interval, built round these powers, holds R.

        That is the exact F interval for two samples, else the delta method on logit R.
        `chance` is R at these powers, or 1 - R for a design whose R is near 1.
        """
        system, quantile = self.system, (1 + level) / 2
        if isinstance(system, Like):
            n, m = self.sizes
            bounds = scipy.special.fdtri(2 * n, 2 * m, [1 - quantile, quantile])
            low, high = bounds * self.powers[1] / self.powers[0]
            ratio = powers[1] / powers[0]
            return (low <= ratio) & (ratio <= high)
        # The logit of 1 - R is that of R but for its sign, so either gives the same interval.
        if self.failure_probability < NEAR_ONE:
            truth, step = self.failure_probability, 1e-6
            nudged = (
                [power * (1 + step * (i == j)) for j, power in enumerate(powers)]
                for i in range(len(powers))
            )
            slopes = [(system.failure_probability(moved) / chance - 1) / step for moved in nudged]
        else:
            truth, slopes = self.reliability, system.elasticities(powers)
        variance = reduce(
            operator.iadd, (e * e * (1 / n) for e, n in zip(slopes, self.sizes, strict=True))
        )
        other = 1 - chance
        distance = np.log(chance / other * ((1 - truth) / truth)) * other
        return distance * distance <= NormalDist().inv_cdf(quantile) ** 2 * variance
