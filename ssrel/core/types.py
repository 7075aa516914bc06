"""The types that the whole package shares."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# One number, or an array of them with one for each replication.
Numbers = float | Array

Seed = int | np.random.Generator | None


class Continuous(Protocol):
    """A distribution at given parameters, with the methods that SciPy's frozen ones have."""

    def support(self) -> tuple[Numbers, Numbers]:
        """The least and the greatest value that it can take."""

    def pdf(self, x: ArrayLike, /) -> Array:
        """The density f(x)."""

    def cdf(self, x: ArrayLike, /) -> Array:
        """The distribution function F(x)."""

    def sf(self, x: ArrayLike, /) -> Array:
        """The survival function 1 - F(x)."""

    def ppf(self, chance: ArrayLike, /) -> Array:
        """The x at which F(x) is `chance`."""

    def isf(self, chance: ArrayLike, /) -> Array:
        """The x at which 1 - F(x) is `chance`."""


class HasQuantiles(Protocol):
    """As much of a distribution as it takes to say where its mass lies."""

    def support(self) -> tuple[Numbers, Numbers]: ...

    def ppf(self, chance: Array, /) -> Array: ...

    def isf(self, chance: Array, /) -> Array: ...
