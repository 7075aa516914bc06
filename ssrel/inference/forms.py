"""Every fitted family in one form: F = G(z)**power, where z is linear in y = ln x (or in x).

A fit tries thousands of parameter values at once and meets powers beyond the range of a float.
So, unlike the classes in `ssrel.model.families`, these take arrays of parameters and work on ln T.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ssrel.model.families import Array, log1mexp


def _log_complement(log_t: Array) -> Array:
    """ln(1 - exp(-T)) from ln T."""
    return np.where(log_t < -40, log_t, log1mexp(np.exp(log_t)))


def reflect(log_t: Array) -> Array:
    """ln(-ln(1 - p)) from ln(-ln p). It is its own inverse."""
    return np.where(log_t > 4, -np.exp(log_t), np.log(-_log_complement(log_t)))


@dataclass(frozen=True)
class Standard:
    """A distribution G of z: ln T with T = -ln G, its inverse, and ln(-dT/dz) from z and ln T."""

    log_t: Callable[[Any], Array]
    z: Callable[[Any], Array]
    log_fall: Callable[[Array, Array], Array]


WEIBULL = Standard(reflect, reflect, lambda z, log_t: z - np.exp(z) + np.exp(log_t))
FRECHET = Standard(np.negative, np.negative, lambda z, log_t: log_t)
CHEN = Standard(
    lambda z: np.exp(-z) + _log_complement(-z),
    lambda log_t: -np.where(log_t < -40, log_t, np.log(np.logaddexp(0, log_t))),
    lambda z, log_t: np.exp(-z) - z,
)


def _normal_log_t(z: Array) -> Array:
    tail = special.log_ndtr(-abs(z))
    return np.where(z < 0, np.log(-tail), np.where(z > 9, tail, np.log(-np.log1p(-np.exp(tail)))))


NORMAL = Standard(
    _normal_log_t,
    lambda log_t: np.where(
        log_t < -40, -special.ndtri_exp(log_t), special.ndtri_exp(-np.exp(log_t))
    ),
    lambda z, log_t: np.exp(log_t) - (z**2 + np.log(2 * np.pi)) / 2,
)


@dataclass(frozen=True)
class Form:
    """A family. `slope` and `scale` are fixed numbers, or the names of baseline parameters.

    `own` names the parameter that differs between samples. Unless it is the power, it moves the
    distribution along y, and the power is 1.
    """

    standard: Standard
    own: str
    slope: float | str
    scale: float | str = 1.0
    logged: bool = True

    @property
    def baseline(self) -> list[str]:
        """The names of the baseline's parameters."""
        return [each for each in (self.slope, self.scale) if isinstance(each, str)]


RECIPROCALS = ("sigma", "rate")  # named for 1 / slope and 1 / scale

FORMS = {
    "weibull": Form(WEIBULL, "scale", "shape"),
    "lognormal": Form(NORMAL, "median", "sigma"),
    "normal": Form(NORMAL, "mean", "sigma", logged=False),
    "exponential": Form(WEIBULL, "mean", 1.0),
    "generalized-exponential": Form(WEIBULL, "power", 1.0, "rate"),
    "exponentiated-weibull": Form(WEIBULL, "power", "theta", "scale"),
    "inverse-chen": Form(CHEN, "power", "beta"),
    "inverse-rayleigh": Form(FRECHET, "power", 2.0),
}


@dataclass(frozen=True)
class Law:
    """One sample's distribution of y. Each parameter has a last axis of length 1, for the data."""

    standard: Standard
    median: Array
    slope: Any
    z_median: Any
    log_power: Any

    def z(self, y: Any) -> Array:
        """The standardised value."""
        return self.slope * (y - self.median) + self.z_median

    def log_t(self, y: Array) -> Array:
        """ln(-ln F)."""
        return self.log_power + self.standard.log_t(self.z(y))

    def quantile(self, log_t: Any) -> Array:
        """The inverse of `log_t`."""
        return self.median + (self.standard.z(log_t - self.log_power) - self.z_median) / self.slope

    def logcdf(self, y: Array) -> Array:
        """ln F."""
        return -np.exp(self.log_t(y))

    def logsf(self, y: Array) -> Array:
        """ln(1 - F)."""
        return _log_complement(self.log_t(y))

    def logpdf(self, y: Array) -> Array:
        """ln dF/dy."""
        z = self.z(y)
        log_t = self.standard.log_t(z)
        log_fall = self.standard.log_fall(z, log_t) + self.log_power
        return np.log(self.slope) + log_fall - np.exp(self.log_power + log_t)
