"""What a fit estimates: R, or one of the parameters.

An estimate that is confined to a range is far from normal near the ends. So each quantity has a map
onto the whole line: the log-odds for R, and the logarithm for a positive parameter.

The standard error comes from the delta method. The columns of a fit's basis are uncorrelated moves
of one standard error, so a variance is the sum of the squared slopes along them.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ssrel.core.chances import Chances
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import Fit
from ssrel.formulas.system_reliability import common_baseline

# The step of a central difference, in standard errors. Its error is about its square.
_STEP = 1e-3


class Quantity(ABC):
    """A function of a model's parameters."""

    @abstractmethod
    def estimate(self, fit: Fit) -> Array:
        """Its value at the fit."""

    @abstractmethod
    def on_line(self, likelihood: Likelihood, theta: Array) -> Array:
        """Its value at `theta`, mapped onto the whole line."""

    @abstractmethod
    def from_line(self, z: Array) -> Array:
        """The value that is mapped to z."""

    @abstractmethod
    def stretch(self, fit: Fit) -> Array:
        """The slope of `from_line` at the estimate."""

    @abstractmethod
    def is_free_of(self, likelihood: Likelihood, names: frozenset[str]) -> bool:
        """Whether it is sure not to depend on these parameters."""

    def smooth_fit(self, fit: Fit) -> Fit:
        """The fit whose `basis` serves this quantity.

        A threshold at the nearest value has an error of the order 1 / n, where other estimates have
        1 / sqrt(n). So it counts as known for a quantity that does not depend on it. For any other
        quantity, a maximum on a boundary gives no standard error.
        """
        thresholds = fit.likelihood.objective.coordinates.thresholds
        if thresholds and self.is_free_of(fit.likelihood, thresholds):
            return replace(fit, held=thresholds)
        return fit

    def slopes(self, likelihood: Likelihood, theta: Array, basis: Array) -> Array:
        """The slope of `on_line` along each column of `basis`, with a row for each column."""
        moves = _STEP * np.moveaxis(basis, -1, 0)
        ahead, behind = self.on_line(likelihood, theta + np.array([moves, -moves]))
        return (ahead - behind) / (2 * _STEP)

    def standard_error_on_line(self, fit: Fit) -> Array:
        """The standard error of `on_line` at the maximum of a likelihood."""
        fit = self.smooth_fit(fit)
        return np.linalg.norm(self.slopes(fit.likelihood, fit.theta, fit.basis), axis=0)

    def standard_error(self, fit: Fit) -> Array:
        """The standard error of the maximum likelihood estimate."""
        return self.standard_error_on_line(fit) * self.stretch(fit)


@dataclass(frozen=True)
class Reliability(Quantity):
    """The R of a system, whose map is the log-odds ln(R / (1 - R))."""

    system: System

    def chances(self, likelihood: Likelihood, theta: Array, rough: bool) -> Chances:
        """R and 1 - R. If `rough`, an integral is found to about five digits."""
        return likelihood.chances(self.system, theta, rough)

    def _at_fit(self, fit: Fit) -> Chances:
        return self.chances(fit.likelihood, fit.theta, rough=fit.theta.ndim > 1)

    def estimate(self, fit: Fit) -> Array:
        return np.asarray(self._at_fit(fit).works)

    def on_line(self, likelihood: Likelihood, theta: Array) -> Array:
        works, fails = self.chances(likelihood, theta, rough=True)
        return np.log(works) - np.log(fails)

    def from_line(self, z: Array) -> Array:
        return scipy.special.expit(z)

    def stretch(self, fit: Fit) -> Array:
        works, fails = self._at_fit(fit)
        return np.asarray(works * fails)

    def is_free_of(self, likelihood: Likelihood, names: frozenset[str]) -> bool:
        """R is free of all that is only in a common baseline."""
        roles = [read.graphs_or_load for read in likelihood.distributions]
        if len(roles) < len(self.system.roles):  # then a stress is known
            return False
        common = common_baseline(self.system, roles)
        return common is not None and not any(names & power.names for power in common.log_powers)


@dataclass(frozen=True)
class Parameter(Quantity):
    """A parameter p with its range, whose map is ln(p - low) - ln(high - p).

    An infinite end has no term, and a parameter that may take any value is left as it is.
    """

    name: str
    low: float
    high: float

    def estimate(self, fit: Fit) -> Array:
        return fit.parameters[self.name]

    def on_line(self, likelihood: Likelihood, theta: Array) -> Array:
        value = likelihood.parameters(theta)[self.name]
        if math.isinf(self.low):
            return value if math.isinf(self.high) else -np.log(self.high - value)
        if math.isinf(self.high):
            return np.log(value - self.low)
        return np.log(value - self.low) - np.log(self.high - value)

    def from_line(self, z: Array) -> Array:
        if math.isinf(self.low):
            return z if math.isinf(self.high) else self.high - np.exp(-z)
        if math.isinf(self.high):
            return self.low + np.exp(z)
        return self.low + (self.high - self.low) * scipy.special.expit(z)

    def stretch(self, fit: Fit) -> Array:
        value = self.estimate(fit)
        if math.isinf(self.low) and math.isinf(self.high):
            return np.ones_like(value)
        return 1 / (1 / (value - self.low) + 1 / (self.high - value))

    def is_free_of(self, likelihood: Likelihood, names: frozenset[str]) -> bool:
        return self.name not in names
