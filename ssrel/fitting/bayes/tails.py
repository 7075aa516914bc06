"""Whether a posterior is proper, and whether the expectation that a loss needs exists.

Points around the mode cannot tell. An integral may diverge far beyond the last of them, and they
would still give a plausible number. So a parameter is followed towards an end of its range, to
about exp(d) standard deviations from the mode, as d doubles up to 256. At each stop the other
parameters are fitted again, and are integrated out by Laplace's method:

    marginal density = (density at their mode) * sqrt(determinant of their covariance) * constant.

An integral over d converges if the mass between one stop and the next keeps falling. This is
evidence and no proof. A tail that cannot be followed until it is negligible counts as divergent.

References
----------
Tierney, L. and Kadane, J. B. (1986). Accurate approximations for posterior moments and marginal
densities. Journal of the American Statistical Association 81, 82-86.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssrel.core.integral import FINE_RULE, integrals_by_rule
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags
from ssrel.fitting.bayes.density import PosteriorDensity, posterior_densities
from ssrel.fitting.bayes.losses import Loss
from ssrel.fitting.newton import Fit, fit
from ssrel.formulas.distribution_graphs import DistributionGraphs
from ssrel.formulas.frozen import FrozenDistribution
from ssrel.formulas.system_reliability import common_baseline

# The first stops only lead the fits outwards. The mass is judged from `_FIRST_JUDGED` on.
_STOPS = np.array([0, 1, 2, 3, 4, 8, 16, 32, 64, 128, 256])
_FIRST_JUDGED = 4

# Judgements, on the logarithm of the mass. It must fall by this much from stop to stop, which a
# density of 1/d does not, and 1/d^1.5 does.
_LEAST_FALL = 0.3
_NEGLIGIBLE_FALL = 15  # a tail must be followed until it has fallen so far,
_DECISIVE_FALL = 2000  # and is followed no further than this

_LEAST_KNOWN_CHANCE = 1e-200  # a smaller R may have underflowed


class _Path(NamedTuple):
    """A parameter at each stop, and the logarithm of its prior's mass there."""

    values: Array
    log_prior_mass: Array


class Tail:
    """The posterior as one parameter goes towards `end`, which is 0 or an infinity.

    Arrays have a row for each stop and a column for each replication.
    """

    def __init__(self, density: PosteriorDensity, mode: Fit, name: str, end: float) -> None:
        self.name = name
        self._density = density
        self._mode = mode
        self._end = end
        self._prior = density.problem.priors[name]

    @cached_property
    def _path(self) -> _Path:
        mode = self._mode
        centre = np.ravel(self._density.parameter(self.name, mode.theta))
        moved = self._density.parameter(self.name, mode.theta + np.moveaxis(mode.basis, -1, 0))
        spread = np.sqrt(((moved.reshape(-1, centre.size) - centre) ** 2).sum(axis=0))
        distances = spread * np.exp(_STOPS)[:, None]
        if math.isinf(self._end):
            values = centre + math.copysign(1, self._end) * distances
            slopes = distances
        else:  # the same at first, and then ever nearer to 0
            values = centre / (1 + distances / abs(centre))
            slopes = abs(values) / (1 + abs(centre) / distances)

        # The mass up to the next stop is about the density in d, times d.
        log_prior = self._prior.distribution.frozen({}).logpdf(values)
        return _Path(values, log_prior + np.log(slopes * np.maximum(_STOPS, 1)[:, None]))

    def is_proper(self) -> Flags | bool:
        """Whether the posterior has a finite mass in this tail."""
        return self._prior.is_proper or self._converges(np.zeros_like(self._path.values))

    def has_estimate(self, loss: Loss) -> Flags | bool:
        """Whether this tail lets the parameter have an estimate under a loss."""
        log_integrand = loss.log_integrand(self._path.values)
        # Data do not make a tail heavier, so an expectation under the prior is enough.
        before, last = (self._path.log_prior_mass + log_integrand)[-2:]
        prior_suffices = (last < before - _LEAST_FALL) | (last == -np.inf)
        if (prior_suffices | np.isnan(self._path.values[0])).all():
            return True
        return prior_suffices | self._converges(log_integrand)

    def has_estimate_of_r(self, loss: Loss, system: System) -> Flags:
        """The same for R, which is taken at the mode of the other parameters."""
        reliability = np.full_like(self._path.values, np.nan)
        for stop, (rows, fitted) in enumerate(self._fits):
            reliability[stop, rows] = _reliability(fitted, system)
        reliability[reliability < _LEAST_KNOWN_CHANCE] = np.nan
        return ~_stops_falling(self._log_mass + loss.log_integrand(reliability))

    def _converges(self, log_integrand: Array) -> Flags:
        log_mass = self._log_mass + log_integrand
        vanishes = _is_negligible(log_mass)[-1] | self._ends_in_cliff
        return vanishes & ~_stops_falling(log_mass)

    @cached_property
    def _ends_in_cliff(self) -> Flags:
        """Whether a fit failed only because the density is all but 0 wherever it searched."""
        highest = np.fmax.reduce(self._log_mass)
        is_cliff = np.zeros(highest.shape, bool)
        for stop, (rows, fitted) in enumerate(self._fits):
            best = self._path.log_prior_mass[stop, rows] + fitted.likelihood(fitted.last_theta)
            is_cliff[rows] |= ~fitted.converged & (best < highest[rows] - _DECISIVE_FALL)
        return is_cliff

    @cached_property
    def _log_mass(self) -> Array:
        """It is NaN beyond the last stop to which a replication was followed."""
        log_mass = np.full_like(self._path.values, np.nan)
        for stop, (rows, fitted) in enumerate(self._fits):
            log_mass[stop, rows] = self._path.log_prior_mass[stop, rows] + _log_integral(fitted)
        return log_mass

    @cached_property
    def _fits(self) -> list[tuple[Flags, Fit]]:
        """At each stop, the replications that are still followed, and their other parameters."""
        fits = []
        followed = np.isfinite(self._path.values[0])
        for stop, values in enumerate(self._path.values):
            if not followed.any():
                break
            density = posterior_densities(self._density.problem.holding(self.name, values))[0]
            if stop == 0:
                theta, velocity = density.start, np.zeros_like(density.start)
                highest = np.full(followed.shape, -np.inf)
            step = _STOPS[stop] - _STOPS[max(stop - 1, 0)]

            # Far out, a ridge is often a straight line, and the last two fits point to the next.
            rows = np.flatnonzero(followed)
            likelihood = density.likelihood.take(rows)
            last, ahead = theta[rows], (theta + step * velocity)[rows]
            is_straight = likelihood(ahead) > likelihood(last)
            fitted = fit(likelihood, np.where(is_straight[:, None], ahead, last))
            fits.append((followed.copy(), fitted))
            if step:
                velocity[rows] = (fitted.theta - last) / step
            theta[rows] = fitted.theta

            log_mass = self._path.log_prior_mass[stop, rows] + _log_integral(fitted)
            highest[rows] = np.maximum(highest[rows], log_mass)
            followed[rows] = log_mass > highest[rows] - _DECISIVE_FALL  # never true of NaN
        return fits


def open_tails(density: PosteriorDensity, mode: Fit) -> list[Tail]:
    """The tails in which an integral may diverge. At other ends, what is integrated is bounded."""
    tails = []
    distributions = density.problem.distributions
    supports = [each.graphs.support for each in distributions if not each.is_fixed_load]
    for name, prior in density.problem.priors.items():
        # A threshold cannot pass the data.
        ends = [] if any(support.high.name == name for support in supports) else [prior.low]
        ends += [] if any(support.low.name == name for support in supports) else [prior.high]
        tails += [Tail(density, mode, name, end) for end in ends if end == 0 or math.isinf(end)]
    return tails


def _is_negligible(log_mass: Array) -> Flags:
    """At each stop, whether the mass has by then been negligible beside the greatest before it."""
    is_low = log_mass < np.maximum.accumulate(log_mass) - _NEGLIGIBLE_FALL
    return np.logical_or.accumulate(is_low)


def _stops_falling(log_mass: Array) -> Flags:
    """A wide posterior may rise at first. So it is judged once negligible, and at its last step."""
    falls = -np.diff(log_mass, axis=0)
    is_last = np.vstack([np.isnan(falls[1:]), np.ones_like(falls[0], bool)])
    is_judged = _is_negligible(log_mass)[:-1] | is_last
    return np.asarray((is_judged & (falls < _LEAST_FALL))[_FIRST_JUDGED:].any(axis=0))


def _log_integral(fitted: Fit) -> Array:
    """Laplace's approximation, but for a constant."""
    return fitted.log_likelihood + np.linalg.slogdet(fitted.basis)[1]


def _reliability(fitted: Fit, system: System) -> Array:
    """R, or NaN where a fixed rule fails. The adaptive one would be far too slow out here."""
    likelihood = fitted.likelihood
    roles = likelihood.objective.graphs
    if common_baseline(system, roles) is not None:
        return np.asarray(fitted.chances(system).works)
    inputs = likelihood.inputs_at(fitted.theta)
    frozen = [
        FrozenDistribution(role, inputs) if isinstance(role, DistributionGraphs) else role
        for role in roles
    ]
    return np.ravel(integrals_by_rule(system, frozen, FINE_RULE).works)
