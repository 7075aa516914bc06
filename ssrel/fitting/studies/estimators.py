"""Estimators and intervals for any model. They see the data and `known`, and never the truth."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ssrel.core.estimators.empirical import integrands
from ssrel.core.estimators.power_estimators import SIZE_WEIGHTS, Estimator, Sample, Thompson
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting import methods
from ssrel.fitting.bayes import Posterior, posterior
from ssrel.fitting.likelihood import Term
from ssrel.fitting.newton import Fit

if TYPE_CHECKING:
    from ssrel.fitting.studies.design import ModelDesign

FITS = methods.ESTIMATORS
INTERVALS = (*methods.INTERVALS, "bootstrap", "credible")
BOOTSTRAP_VALUES = 2**18  # drawn at once

Priors = tuple[tuple[str, str], ...]


class Experiment(list[Sample]):
    """Replications of all the samples of a model. Each fit is made once, for all who ask."""

    def __init__(
        self,
        samples: list[Sample],
        design: "ModelDesign",
        data: list[list[Term]],
        rng: np.random.Generator,
    ) -> None:
        super().__init__(samples)
        self.design, self.rng = design, rng
        self._given = design.model, data, dict(design.known)
        self._made: dict[Any, Any] = {}

    def fit(self, method: str = "mle") -> Fit:
        if method not in self._made:
            self._made[method] = self.fit_given(method, {})
        return self._made[method]

    def fit_given(self, method: str, values: dict[str, Array]) -> Fit:
        model, data, known = self._given
        return methods.point(method, model, data, known | values)

    def posterior(self, priors: Priors) -> Posterior:
        if priors not in self._made:
            wanted = {name: text for name, text in priors if name in self.design.free}
            self._made[priors] = posterior(*self._given, wanted)
        return self._made[priors]

    def limits(self, name: str, around: Estimator, level: float, resamples: int) -> Any:
        """The ends of an interval for R, with NaN where it fails."""
        if isinstance(around, Bayes):
            return self.posterior(around.priors).interval(level)
        if name == "bootstrap":
            return self._bootstrap(level, resamples)
        return methods.interval(name, self.fit(), self.design.system, level)

    def _bootstrap(self, level: float, resamples: int) -> Array:
        """Percentiles of the MLE over samples drawn from each fit, by the same schemes."""
        design, fit = self.design, self.fit()
        rows = np.flatnonzero(fit.converged)
        owners, step = np.repeat(rows, resamples), max(1, BOOTSTRAP_VALUES // sum(design.sizes))
        estimates = np.empty((rows.size, resamples))
        for start in range(0, owners.size, step):
            chosen = owners[start : start + step]
            values = {name: fit.values[name][chosen, None] for name in design.free}
            again = design.draw(self.rng, len(chosen), values={**design.known, **values})
            estimates.flat[start : start + step] = again.fit().chances(design.system)[0]
        # More failures than the two tails hold would leave the percentiles undecided.
        enough = np.isnan(estimates).mean(axis=1) <= 1 - level
        ends = np.full((2, len(fit.converged)), np.nan)
        if enough.any():
            tails = [(1 - level) / 2, (1 + level) / 2]
            ends[:, rows[enough]] = np.nanquantile(estimates[enough], tails, 1, method="weibull")
        return ends


def _require_sampling(name: str, design: "ModelDesign", *kinds: str) -> None:
    for scheme in design.schemes:
        if scheme.kind not in kinds:
            raise InputError(
                f"the estimator {name} needs the sampling {' or '.join(kinds)}; got {scheme}"
            )


class OfModel(Estimator):
    """An estimator that finds R and 1 - R together."""

    needs = frozenset({"drawn"})

    def check_design(self, design: "ModelDesign") -> None:
        """Raise InputError if it does not suit the parameters or the sampling."""

    @abstractmethod
    def chances(self, samples: Any, system: System) -> Any:
        """R and 1 - R from an `Experiment`."""

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        return np.asarray(self.chances(samples, system)[0])

    def failure_probability(self, samples: Sequence[Sample], system: System) -> Array:
        return np.asarray(self.chances(samples, system)[1])


@dataclass(frozen=True)
class Fitted(OfModel):
    """R at the parameters that one of `FITS` finds."""

    method: str

    def check_design(self, design: "ModelDesign") -> None:
        if self.method != "mle":
            _require_sampling(self.method, design, "complete", "failures", "progressive")

    def chances(self, samples: Experiment, system: System) -> Any:
        return samples.fit(self.method).chances(system)


@dataclass(frozen=True)
class Bayes(OfModel):
    """The posterior mean of R, under independent priors."""

    priors: Priors

    def check_design(self, design: "ModelDesign") -> None:
        if missing := [name for name in design.free if name not in dict(self.priors)]:
            raise InputError(f"estimators.priors lacks a prior for {', '.join(missing)}")

    def chances(self, samples: Experiment, system: System) -> Any:
        return samples.posterior(self.priors).chances


@dataclass(frozen=True)
class Empirical(OfModel):
    """R for the samples' own distributions: the share of pairs in order, for one stress."""

    def check_design(self, design: "ModelDesign") -> None:
        _require_sampling("empirical", design, "complete", "ranked-sets")

    def chances(self, samples: Sequence[Sample], system: System) -> Any:
        sizes = [len(sample.x) for sample in samples]
        order = np.concatenate([sample.x for sample in samples]).argsort(axis=0)
        owners = np.repeat(np.arange(len(sizes)), sizes)[order]
        shares = [(owners == i) / n for i, n in enumerate(sizes)]
        below = [np.cumsum(owners == i, axis=0) / n for i, n in enumerate(sizes)]
        lost = np.any([sample.lost for sample in samples], axis=0)
        both = integrands(system, shares, below)
        return [np.where(lost, np.nan, each.sum(axis=0)) for each in both]


@dataclass(frozen=True)
class ShrunkFit(OfModel):
    """weight * base + (1 - weight) * prior for some parameters.

    `prior` is a guess for each of those parameters, or a method that gives one for all. The rest
    stay as fitted, or with `refit` are fitted again as if the shrunk ones were known.
    """

    weight: float | str | Thompson
    prior: tuple[tuple[str, float], ...] | str
    base: str = "mle"
    refit: bool = False

    def chances(self, samples: Experiment, system: System) -> Any:
        design, values = samples.design, dict(samples.fit(self.base).values)
        guesses = samples.fit(self.prior).values if isinstance(self.prior, str) else self.prior
        shrunk = {}
        for name, guess in dict(guesses).items():
            if name in design.free:
                weight = self._weight(samples, name, values[name] - guess)
                shrunk[name] = weight * values[name] + (1 - weight) * guess
        if self.refit and len(shrunk) < len(design.free):
            values = samples.fit_given(self.base, shrunk).values
        return design.chances(values | shrunk)

    def _weight(self, samples: Experiment, name: str, distance: Array) -> Any:
        if isinstance(self.weight, str):
            parts = zip(samples.design.model.distributions, samples, strict=True)
            n = sum(sample.n for each, sample in parts if name in each.parameters)
            return SIZE_WEIGHTS[self.weight](n)
        if not isinstance(self.weight, Thompson):
            return self.weight
        fit, step = samples.fit(), 1e-6
        moved = (fit.theta + step * way for way in np.moveaxis(fit.basis, -1, 0))
        changes = (fit.likelihood.values(theta)[name] - fit.values[name] for theta in moved)
        variance = sum(change**2 for change in changes) / step**2
        return self.weight.factor * distance**2 / (distance**2 + variance)


BayesEstimator = Bayes  # TRANSITIONAL: Bayes -> BayesEstimator
