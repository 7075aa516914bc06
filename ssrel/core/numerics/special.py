"""A special function that NumPy and SciPy lack."""

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.types import Array

# Floats end near exp(-709) and exp(709). These bounds keep a little way inside.
TINY = 1e-300
LARGEST_EXPONENT = 700
# Below this, exp(z) is lost in rounding when it is added to 1.
LOG_NEGLIGIBLE = -40


@np.errstate(divide="ignore", over="ignore")
def log1mexp(u: ArrayLike) -> Array:
    """ln(1 - exp(-u)) for u >= 0, accurate at both ends.

    It is computed as -ln(1 + 1 / (exp(u) - 1)), in which `log1p` and `expm1` subtract nothing.
    """
    u = np.asarray(u)
    value = -np.log1p(1 / np.expm1(u))
    # There exp(u) - 1 or its inverse overflows, but the first term of a series is exact.
    small = u < TINY
    large = u > LARGEST_EXPONENT
    if small.any():
        value = np.where(small, np.log(u), value)
    if large.any():
        value = np.where(large, -np.exp(-u), value)
    return value
