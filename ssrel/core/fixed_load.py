"""A stress that always has one value."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class FixedLoad:
    """A stress that always has one value."""

    value: float

    def support(self) -> tuple[float, float]:
        """The ends of the support."""
        return self.value, self.value

    def cdf(self, x: Any) -> Any:
        """The distribution function."""
        return np.heaviside(np.subtract(x, self.value), 1)

    def sf(self, x: Any) -> Any:
        """The survival function."""
        return 1 - self.cdf(x)

    def ppf(self, chance: Any) -> Any:
        """Any quantile."""
        return np.full(np.shape(chance), self.value)

    isf = ppf
