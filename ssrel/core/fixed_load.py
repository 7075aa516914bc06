"""A stress that always has one value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.types import Array, Continuous


@dataclass(frozen=True)
class FixedLoad:
    """A distribution with all its mass at `value`. It has the usual methods, but no density."""

    value: float

    def support(self) -> tuple[float, float]:
        return self.value, self.value

    def cdf(self, x: ArrayLike) -> Array:
        return np.heaviside(np.subtract(x, self.value), 1)

    def sf(self, x: ArrayLike) -> Array:
        return 1 - self.cdf(x)

    def ppf(self, chance: ArrayLike) -> Array:
        return np.full(np.shape(chance), self.value)

    def isf(self, chance: ArrayLike) -> Array:
        return self.ppf(chance)


ContinuousOrFixed = Continuous | FixedLoad
