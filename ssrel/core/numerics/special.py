"""Special functions that NumPy and SciPy lack."""

import numpy as np

from ssrel.core.types import Array


def log1mexp(u: Array) -> Array:
    """ln(1 - exp(-u)) for u >= 0, accurate at both ends."""
    with np.errstate(divide="ignore", over="ignore"):
        value = -np.log1p(1 / np.expm1(u))
        if np.any(extreme := (u < 1e-300) | (u > 700)):  # where expm1 or its inverse overflows
            value = np.where(extreme, np.where(u < 1, np.log(u), -np.exp(-u)), value)
    return value
