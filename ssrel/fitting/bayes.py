"""The posterior distribution of R, by importance sampling around the posterior's mode."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.likelihood import Data, Likelihood
from ssrel.fitting.newton import fit
from ssrel.formulas.distribution import Distribution, distribution
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.system_reliability import Chances
from ssrel.formulas.validity import check_distribution

_SETS = 4  # independent sets of points, whose disagreement measures the error
_SIZES = (256, 1024, 4096, 16384)  # of each set, until the error is small enough
_ERROR = 0.005  # of the posterior mean, in posterior standard deviations
_FREEDOM = 4
_BLOCK = 2**16


@lru_cache(maxsize=16)
def _points(size: int, count: int) -> tuple[Array, Array]:
    """Sobol points of a t, which has heavier tails than a posterior, and their log density."""
    from scipy.stats import qmc

    cube = np.vstack([qmc.Sobol(size, rng=seed).random(count) for seed in range(_SETS)])
    points = scipy.special.stdtrit(_FREEDOM, cube)
    return points, -(_FREEDOM + 1) / 2 * np.log1p(points**2 / _FREEDOM).sum(axis=1)


class Posterior:
    """R given each replication's data. It is NaN where the error could not be made small."""

    def __init__(self, likelihood: Likelihood, system: System) -> None:
        self._likelihood, self._system = likelihood, system
        self._mode = fit(likelihood)
        self._found: dict[float, Array] = {}

    @cached_property
    def chances(self) -> Chances:
        """The posterior means of R and of 1 - R."""
        works, fails, *_ = self._summary(next(iter(self._found), 0.95))  # any level will do
        return works, fails

    def interval(self, level: float) -> tuple[Array, Array]:
        """The credible interval with equal tails."""
        *_, low, high = self._summary(level)
        return low, high

    @np.errstate(all="ignore")
    def _summary(self, level: float) -> Array:
        if level not in self._found:
            mode, size = self._mode, len(self._likelihood.free)
            found = np.full((4, mode.converged.size), np.nan)
            rows = np.flatnonzero(mode.converged)
            centres = mode.theta.reshape(-1, size).copy()
            bases = mode.basis.reshape(-1, size, size).copy()
            for count in _SIZES:
                width = max(1, _BLOCK // (_SETS * count))
                for part in np.split(rows, range(width, rows.size, width)) if rows.size else []:
                    found[:, part], centres[part], bases[part] = self._sampled(
                        part, centres[part], bases[part], count, level
                    )
                rows = rows[np.isnan(found[0, rows])]
            self._found[level] = found.reshape(4, *mode.converged.shape)
        return self._found[level]

    def _sampled(
        self, rows: Any, centres: Array, bases: Array, count: int, level: float
    ) -> tuple[Array, Array, Array]:
        """The two means and the interval, then a centre and a basis that suit better."""
        likelihood = self._likelihood.take(rows)
        points, log_proposal = _points(centres.shape[1], count)
        theta = centres + np.einsum("rij,mj->mri", bases, points, optimize=True)
        values, possible = likelihood.values(theta), likelihood.inside(theta)
        for name, prior in likelihood.priors.items():
            low, high = prior.at({}).support()
            possible &= (low < values[name]) & (values[name] < high)
        logs = likelihood(theta) - log_proposal[:, None]
        logs = np.where(possible & ~np.isnan(logs), logs, -np.inf)
        weights = np.exp(logs - logs.max(axis=0))
        weights = np.where(weights > 1e-12, weights, 0) / weights.sum(axis=0)
        counted = np.where(weights[..., None] > 0, theta, np.nan)
        pair = np.where(weights > 0, likelihood.chances(self._system, counted, rough=True), 0)
        means = (weights * pair).sum(axis=1)
        rarer = np.where(means[0] < 0.5, pair[0] - means[0], pair[1] - means[1])
        shares = (weights * rarer).reshape(_SETS, count, -1).sum(axis=1)
        error = np.sqrt((shares**2).sum(axis=0) * _SETS / (_SETS - 1))
        sound = error <= _ERROR * np.sqrt((weights * rarer**2).sum(axis=0)) + 1e-14 * means.min(0)
        sound &= (weights**2).sum(axis=0) < 1 / 200  # no few points may carry the posterior
        ends = _quantiles(pair[0].T, weights.T, [(1 - level) / 2, (1 + level) / 2])
        moved = np.einsum("mr,mi->ri", weights, points)
        spread = np.einsum("mr,mi,mj->rij", weights, points, points, optimize=True)
        spread += 0.05 * np.eye(points.shape[1]) - moved[:, None] * moved[..., None]
        shape = np.linalg.cholesky(np.where(np.isfinite(spread), spread, np.eye(points.shape[1])))
        found = np.where(sound, [*means, *ends], np.nan)
        return found, centres + (bases @ moved[..., None])[..., 0], bases @ shape


def _quantiles(values: Array, weights: Array, levels: list[float]) -> Array:
    """Weighted quantiles of each row."""
    order = values.argsort(axis=1)
    values, weights = (np.take_along_axis(each, order, axis=1) for each in (values, weights))
    below = weights.cumsum(axis=1) - weights / 2
    return np.array([np.interp(levels, *row) for row in zip(below, values, strict=True)]).T


def read_prior(name: str, text: Any) -> Distribution:
    """The prior of a parameter, from its text."""
    what = f"the prior of {name}"
    prior = distribution(text, what=what)
    if prior.parameters or prior.fixed is not None:
        example = "a distribution with a number for each parameter, as gamma(shape=2, scale=1)"
        raise input_error(what, example, text)
    check_distribution(prior, {}, what)
    return prior


def posterior(
    model: FormulaModel, data: Data, known: Mapping[str, Any] | None, priors: Mapping[str, Any]
) -> Posterior:
    """The posterior under independent `priors`, a distribution for each unknown parameter."""
    if not (free := [name for name in model.parameters if name not in (known or {})]):
        raise InputError("a Bayes estimate needs a parameter that is not known")
    beliefs = {
        check_choice("a parameter with a prior", name, free): read_prior(name, text)
        for name, text in priors.items()
    }
    if missing := [name for name in free if name not in beliefs]:
        raise InputError(f"a Bayes estimate needs a prior for {', '.join(missing)}")
    return Posterior(Likelihood(model.distributions, data, known, beliefs), model.system)
