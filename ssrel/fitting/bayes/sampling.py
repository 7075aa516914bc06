"""Weighted points that stand for a posterior, by importance sampling around its mode.

Points theta are spread around the mode with a density q, and each gets the weight
w = posterior(theta) / q(theta), scaled so that the weights add up to 1. The posterior mean of
g(theta) is then the sum of w * g(theta).

The points are scrambled Sobol points of Student's t, whose tails are heavier than a posterior's.
They are the same every time, so the answer needs no seed. They come in independent sets, and the
disagreement between the sets measures the error.

References
----------
Geweke, J. (1989). Bayesian inference in econometric models using Monte Carlo integration.
Econometrica 57, 1317-1339.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from ssrel.core.chances import Chances
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags, Numbers
from ssrel.fitting.bayes.density import PosteriorDensity
from ssrel.fitting.bayes.point_reliability import chances_at_points
from ssrel.fitting.bayes.summaries import NEGLIGIBLE_WEIGHT, SETS, mean

_DEGREES_OF_FREEDOM = 4
_EXTRA_VARIANCE = 0.05  # keeps the next q from collapsing when a few points have all the weight


class Proposal(NamedTuple):
    """The density q of each replication: theta = centre + basis @ (a standard point)."""

    centre: Array
    basis: Array


class SmallerChance(NamedTuple):
    """R at each point, or 1 - R in the replications where that is less, and so has the digits."""

    values: Array
    is_failure: Flags


class WeightedPoints:
    """`count` points for each of some replications.

    The weights, and every quantity, have a row for each replication and a column for each point.
    """

    def __init__(
        self, density: PosteriorDensity, system: System, proposal: Proposal, count: int
    ) -> None:
        self._density = density
        self._system = system
        self._proposal = proposal
        self._standard, log_proposal = _standard_points(proposal.centre.shape[1], count)
        theta = proposal.centre[..., None] + proposal.basis @ self._standard.T
        self._theta = theta.transpose(2, 0, 1)  # point, replication, coordinate

        log_weights = density(self._theta).T - log_proposal
        weights = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
        self._counted = weights > NEGLIGIBLE_WEIGHT
        self.weights = np.where(self._counted, weights, 0)
        self.weights *= 1 / weights.sum(axis=1, keepdims=True)

    def parameter(self, name: str) -> Array:
        """One of the unknown parameters at each point."""
        return self.tidied(self._density.parameter(name, self._theta).T)

    @cached_property
    def chances(self) -> Chances:
        """R and 1 - R at each point. They may be NaN where the weight is 0."""
        return chances_at_points(self._density.likelihood, self._system, self._theta, self._counted)

    @cached_property
    def smaller_chance(self) -> SmallerChance:
        """R or 1 - R, whichever is less at a replication's heaviest point."""
        works, fails = map(np.asarray, self.chances)
        is_failure = fails[np.arange(len(fails)), self.weights.argmax(axis=1)] < 0.5
        return SmallerChance(self.tidied(np.where(is_failure[:, None], fails, works)), is_failure)

    @cached_property
    def mean_of_smaller_chance(self) -> Array:
        """Its posterior mean, or NaN where these points are not enough for that."""
        return mean(self.smaller_chance.values, self.weights)

    def tidied(self, values: Numbers) -> Array:
        """A quantity with its least value at the points of no weight, where it may have none."""
        least = np.where(self._counted, values, np.inf).min(axis=1, keepdims=True)
        return np.where(self._counted, values, least)

    def better_proposal(self, chosen: Flags) -> Proposal:
        """For the chosen replications, q moved to the points' weighted mean and covariance."""
        points, weights = self._standard, self.weights[chosen]
        centre, basis = self._proposal.centre[chosen], self._proposal.basis[chosen]
        identity = np.eye(points.shape[1])
        shift = weights @ points
        covariance = (weights[:, None] * points.T) @ points
        covariance += _EXTRA_VARIANCE * identity - shift[:, None] * shift[..., None]
        stretch = np.linalg.cholesky(np.where(np.isfinite(covariance), covariance, identity))
        return Proposal(centre + (basis @ shift[..., None])[..., 0], basis @ stretch)


@lru_cache(maxsize=16)
def _standard_points(size: int, count: int) -> tuple[Array, Array]:
    """All the sets of points, one after another, and their log density but for a constant."""
    from scipy.stats import qmc

    uniform = np.vstack([qmc.Sobol(size, rng=seed).random(count // SETS) for seed in range(SETS)])
    points = scipy.special.stdtrit(_DEGREES_OF_FREEDOM, uniform)
    log_kernel = np.log1p(points**2 / _DEGREES_OF_FREEDOM).sum(axis=1)
    return points, -(_DEGREES_OF_FREEDOM + 1) / 2 * log_kernel
