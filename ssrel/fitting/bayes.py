"""The posterior distribution of R, by importance sampling around the posterior's mode.

Points theta are spread around the mode with a density q, and each gets the weight
w = posterior(theta) / q(theta), scaled so that the weights add up to 1. The posterior mean of R is
then the sum of w * R(theta), and a credible interval is a pair of weighted quantiles.

The points are scrambled Sobol points of Student's t, whose tails are heavier than a posterior's.
They are the same every time, so the answer needs no seed. They come in independent sets, and the
disagreement between the sets measures the error. Where that is too large, q is moved to the
posterior's mean and covariance as just estimated, and four times as many points are taken.

References
----------
Geweke, J. (1989). Bayesian inference in econometric models using Monte Carlo integration.
Econometrica 57, 1317-1339.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from ssrel.core.chances import Chances
from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags, Indices, Numbers
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import fit
from ssrel.fitting.terms import Data
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.reading import read_distribution
from ssrel.formulas.validity import check_distribution

_SETS = 4
_POINTS_IN_A_SET = (256, 1024, 4096, 16384)  # in each round; Sobol points come in powers of 2
_DEGREES_OF_FREEDOM = 4

# Judgements on when an answer is good enough. Its error is at most this many posterior standard
# deviations, or is mere rounding; and the weights are worth this many equal ones.
_LARGEST_ERROR = 0.005
_ROUNDING = 1e-14
_LEAST_EFFECTIVE_POINTS = 200

_NEGLIGIBLE_WEIGHT = 1e-12  # beside the largest; R is slow to find at such points, so it is not
_EXTRA_VARIANCE = 0.05  # keeps the next q from collapsing when a few points have all the weight
_BLOCK = 2**16  # points at a time, over all replications, which bounds the memory
_USUAL_LEVEL = 0.95


class _PosteriorSummary(NamedTuple):
    """The posterior means of R and 1 - R, and the credible interval, for each replication."""

    reliability: Array
    failure_probability: Array
    low: Array
    high: Array


class _Proposal(NamedTuple):
    """The density q of each replication: theta = centre + basis @ (a standard point)."""

    centre: Array
    basis: Array


class Posterior:
    """R given each replication's data. It is NaN where the error could not be made small."""

    def __init__(self, likelihood: Likelihood, system: System) -> None:
        self._likelihood = likelihood
        self._system = system
        self._mode = fit(likelihood)
        self._summaries: dict[float, _PosteriorSummary] = {}  # by the level of the interval

    @cached_property
    def chances(self) -> Chances:
        """The posterior means of R and of 1 - R."""
        any_level = next(iter(self._summaries), _USUAL_LEVEL)
        summary = self._summary(any_level)
        return Chances(summary.reliability, summary.failure_probability)

    def interval(self, level: float) -> tuple[Array, Array]:
        """The credible interval with equal tails."""
        summary = self._summary(level)
        return summary.low, summary.high

    def _summary(self, level: float) -> _PosteriorSummary:
        if level not in self._summaries:
            self._summaries[level] = self._summarise(level)
        return self._summaries[level]

    @np.errstate(all="ignore")
    def _summarise(self, level: float) -> _PosteriorSummary:
        """Take more and more points for the replications whose error is still too large."""
        mode = self._mode
        size = len(self._likelihood.free)
        centres = mode.theta.reshape(-1, size).copy()
        bases = mode.basis.reshape(-1, size, size).copy()
        table = np.full((len(_PosteriorSummary._fields), mode.converged.size), np.nan)

        unsettled = np.flatnonzero(mode.converged)
        for count in _POINTS_IN_A_SET:
            block_size = max(1, _BLOCK // (_SETS * count))
            for first in range(0, unsettled.size, block_size):
                rows = unsettled[first : first + block_size]
                proposal = _Proposal(centres[rows], bases[rows])
                summary, better = self._sample(rows, proposal, count, level)
                table[:, rows] = summary
                centres[rows], bases[rows] = better
            unsettled = unsettled[np.isnan(table[0, unsettled])]
        return _PosteriorSummary(*table.reshape(len(table), *mode.converged.shape))

    def _sample(
        self, rows: Indices, proposal: _Proposal, count: int, level: float
    ) -> tuple[_PosteriorSummary, _Proposal]:
        """One round for some replications: the summary, and a proposal that suits them better.

        The weights and the values of R have a row for each point and a column for each replication.
        """
        likelihood = self._likelihood.take(rows)
        points, log_proposal = _standard_points(proposal.centre.shape[1], count)
        theta = proposal.centre + np.einsum("rij,mj->mri", proposal.basis, points, optimize=True)
        weights = _importance_weights(likelihood, theta, log_proposal)

        counted = weights > 0
        theta = np.where(counted[..., None], theta, np.nan)
        chances = likelihood.chances(self._system, theta, rough=True)
        works = np.where(counted, chances.works, 0)
        fails = np.where(counted, chances.fails, 0)
        mean_works = (weights * works).sum(axis=0)
        mean_fails = (weights * fails).sum(axis=0)
        low, high = _weighted_quantiles(works.T, weights.T, [(1 - level) / 2, (1 + level) / 2])

        # Of R and 1 - R, the smaller has the digits.
        deviations = np.where(mean_works < 0.5, works - mean_works, fails - mean_fails)
        accurate = _is_accurate(weights, deviations, np.minimum(mean_works, mean_fails))
        table = np.where(accurate, [mean_works, mean_fails, low, high], np.nan)
        return _PosteriorSummary(*table), _matched(proposal, points, weights)


@lru_cache(maxsize=16)
def _standard_points(size: int, count: int) -> tuple[Array, Array]:
    """All the sets of points, one after another, and their log density but for a constant."""
    from scipy.stats import qmc

    uniform = np.vstack([qmc.Sobol(size, rng=seed).random(count) for seed in range(_SETS)])
    points = scipy.special.stdtrit(_DEGREES_OF_FREEDOM, uniform)
    log_kernel = np.log1p(points**2 / _DEGREES_OF_FREEDOM).sum(axis=1)
    return points, -(_DEGREES_OF_FREEDOM + 1) / 2 * log_kernel


def _importance_weights(likelihood: Likelihood, theta: Array, log_proposal: Array) -> Array:
    """The weights, which are 0 outside a parameter's range or its prior's support."""
    parameters = likelihood.parameters(theta)
    possible = likelihood.in_range(theta)
    for name, prior in likelihood.priors.items():
        low, high = prior.at({}).support()
        possible &= (low < parameters[name]) & (parameters[name] < high)

    log_weights = likelihood(theta) - log_proposal[:, None]
    log_weights = np.where(possible & ~np.isnan(log_weights), log_weights, -np.inf)
    weights = np.exp(log_weights - log_weights.max(axis=0))
    return np.where(weights > _NEGLIGIBLE_WEIGHT, weights, 0) / weights.sum(axis=0)


def _is_accurate(weights: Array, deviations: Array, mean: Array) -> Flags:
    """Whether the sets of points agree on the mean, and no few points carry the posterior."""
    by_set = (weights * deviations).reshape(_SETS, -1, mean.size).sum(axis=1)
    standard_error = np.sqrt((by_set**2).sum(axis=0) * _SETS / (_SETS - 1))
    posterior_sd = np.sqrt((weights * deviations**2).sum(axis=0))
    effective_points = 1 / (weights**2).sum(axis=0)
    small_error = standard_error <= _LARGEST_ERROR * posterior_sd + _ROUNDING * mean
    return small_error & (effective_points > _LEAST_EFFECTIVE_POINTS)


def _matched(proposal: _Proposal, points: Array, weights: Array) -> _Proposal:
    """The proposal moved and stretched to the weighted mean and covariance of its points."""
    identity = np.eye(points.shape[1])
    mean = np.einsum("mr,mi->ri", weights, points)
    covariance = np.einsum("mr,mi,mj->rij", weights, points, points, optimize=True)
    covariance += _EXTRA_VARIANCE * identity - mean[:, None] * mean[..., None]
    stretch = np.linalg.cholesky(np.where(np.isfinite(covariance), covariance, identity))
    centre = proposal.centre + (proposal.basis @ mean[..., None])[..., 0]
    return _Proposal(centre, proposal.basis @ stretch)


def _weighted_quantiles(values: Array, weights: Array, levels: Sequence[float]) -> Array:
    """The quantiles of each row of `values`, with a row for each level."""
    order = values.argsort(axis=1)
    values = np.take_along_axis(values, order, axis=1)
    weights = np.take_along_axis(weights, order, axis=1)
    mass_below = weights.cumsum(axis=1) - weights / 2
    quantiles = [np.interp(levels, mass, row) for mass, row in zip(mass_below, values, strict=True)]
    return np.array(quantiles).T


def read_prior(name: str, text: object) -> Distribution:
    """The prior of a parameter, from its text."""
    label = f"the prior of {name}"
    prior = read_distribution(text, label=label)
    if prior.parameters or prior.is_fixed_load:
        example = "a distribution with a number for each parameter, as gamma(shape=2, scale=1)"
        raise input_error(label, example, text)
    check_distribution(prior, {}, label)
    return prior


def posterior(
    model: FormulaModel,
    data: Data,
    known: Mapping[str, Numbers] | None,
    priors: Mapping[str, object],
) -> Posterior:
    """The posterior under independent `priors`, a distribution for each unknown parameter."""
    free = [name for name in model.parameters if name not in (known or {})]
    if not free:
        raise InputError("a Bayes estimate needs a parameter that is not known")
    distributions = {}
    for name, text in priors.items():
        check_choice("a parameter with a prior", name, free)
        distributions[name] = read_prior(name, text)
    missing = [name for name in free if name not in distributions]
    if missing:
        raise InputError(f"a Bayes estimate needs a prior for {', '.join(missing)}")
    return Posterior(Likelihood(model.distributions, data, known, distributions), model.system)
