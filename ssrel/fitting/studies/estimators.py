"""Estimators of R for any model. They see the data and the `Experiment`, and never the truth.

The fitting itself is in `ssrel.fitting.methods`.

References
----------
Thompson, J. R. (1968). Some shrinkage techniques for estimating the mean. Journal of the American
Statistical Association, 63, 113-122.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.empirical import EmpiricalEstimator
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.shrinkage import SIZE_WEIGHTS, Thompson
from ssrel.core.io.errors import InputError
from ssrel.core.numerics.finite_differences import forward_difference
from ssrel.core.systems import Chances, System
from ssrel.core.types import Array, Numbers
from ssrel.fitting.newton import Fit
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.sampling_schemes import SCHEMES
from ssrel.fitting.studies.scheme_base import SamplingScheme
from ssrel.fitting.studies.simulated_data import SimulatedData


class LikelihoodEstimator(Estimator):
    """An estimator that works from the likelihood's terms, and finds R and 1 - R together."""

    needs = frozenset({"drawn"})

    @abstractmethod
    def saved_form(self) -> tuple[str, dict[str, object]]:
        """Its name and settings in a saved design, which is found by them. They never change."""

    def check_experiment(self, experiment: Experiment) -> None:
        """Raise InputError if it does not suit the unknown parameters or the sampling."""

    @abstractmethod
    def chances(self, data: SimulatedData, system: System) -> Chances:
        """Its estimates of R and of 1 - R."""

    def parameter(self, data: SimulatedData, name: str) -> Array | None:
        """Its estimates of one unknown parameter, or None if it estimates R alone."""
        return None

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        assert isinstance(samples, SimulatedData)
        works, _ = self.chances(samples, system)
        return np.asarray(works)

    def failure_probability(self, samples: Sequence[Sample], system: System) -> Array:
        assert isinstance(samples, SimulatedData)
        _, fails = self.chances(samples, system)
        return np.asarray(fails)


@dataclass(frozen=True)
class FitEstimator(LikelihoodEstimator):
    """R at the parameters that one of `methods.ESTIMATORS` finds."""

    method: str

    def saved_form(self) -> tuple[str, dict[str, object]]:
        return "Fitted", {"method": self.method}

    def check_experiment(self, experiment: Experiment) -> None:
        if self.method != "mle":
            _require_sampling(self.method, experiment, lambda scheme: scheme.has_fixed_ranks)

    def chances(self, data: SimulatedData, system: System) -> Chances:
        return data.fit(self.method).chances(system)

    def parameter(self, data: SimulatedData, name: str) -> Array:
        return data.fit(self.method).parameters[name]


@dataclass(frozen=True)
class KnownBaselineUMVUE(LikelihoodEstimator):
    """The unbiased estimator with the least variance, where only powers are unknown."""

    def saved_form(self) -> tuple[str, dict[str, object]]:
        return "FittedUMVUE", {}

    def check_experiment(self, experiment: Experiment) -> None:
        try:
            experiment.known_baseline.check_umvue()
        except InputError as reason:
            raise InputError(f"the estimator umvue does not suit this design: {reason}") from None

    def chances(self, data: SimulatedData, system: System) -> Chances:
        return data.experiment.known_baseline.umvue(data.fit())

    def parameter(self, data: SimulatedData, name: str) -> Array:
        return data.experiment.known_baseline.umvue_of_parameter(data.fit(), name)


@dataclass(frozen=True)
class ParameterShrinkage(LikelihoodEstimator):
    """R at weight * base + (1 - weight) * prior, for some of the parameters.

    `prior` is a guess for each of those parameters, or a method whose fit is the guess for all.
    The rest stay as fitted, or with `refit` are fitted again as if the shrunk ones were known.
    """

    weight: float | str | Thompson
    prior: tuple[tuple[str, float], ...] | str
    base: str = "mle"
    refit: bool = False

    def saved_form(self) -> tuple[str, dict[str, object]]:
        return "ShrunkFit", {
            "weight": self.weight,
            "prior": self.prior,
            "base": self.base,
            "refit": self.refit,
        }

    def chances(self, data: SimulatedData, system: System) -> Chances:
        return data.experiment.chances(self._parameters(data))

    def parameter(self, data: SimulatedData, name: str) -> Array:
        return self._parameters(data)[name]

    def _parameters(self, data: SimulatedData) -> dict[str, Array]:
        free = data.experiment.free
        estimates = data.fit(self.base).parameters
        shrunk = {}
        for name, guess in self._guesses(data).items():
            if name in free:
                weight = self._weight(data, name, distance=estimates[name] - guess)
                shrunk[name] = weight * estimates[name] + (1 - weight) * guess
        if self.refit and len(shrunk) < len(free):
            estimates = data.fit_holding(self.base, shrunk).parameters
        return estimates | shrunk

    def _guesses(self, data: SimulatedData) -> Mapping[str, Numbers]:
        if isinstance(self.prior, str):
            return data.fit(self.prior).parameters
        return dict(self.prior)

    def _weight(self, data: SimulatedData, name: str, distance: Array) -> Numbers:
        """The weight on the estimate of one parameter, which lies `distance` from its guess."""
        if isinstance(self.weight, str):
            return SIZE_WEIGHTS[self.weight](data.experiment.size_for(name))
        if isinstance(self.weight, Thompson):
            variance = _variance_of_estimate(data.fit("mle"), name)
            return self.weight.factor * distance**2 / (distance**2 + variance)
        return self.weight


def _variance_of_estimate(fit: Fit, name: str) -> Numbers:
    """The variance of one parameter's MLE, by the delta method.

    The columns of the fit's basis are uncorrelated moves of one standard error. So the variance
    is the sum of the parameter's squared slopes along them.
    """

    def slope_along(move: Array) -> Array:
        def parameter_after(step: Numbers) -> Array:
            return fit.likelihood.parameters(fit.theta + step * move)[name]

        return forward_difference(parameter_after, fit.parameters[name])

    return sum(slope_along(move) ** 2 for move in np.moveaxis(fit.basis, -1, 0))


def parameter_estimates(estimator: Estimator, data: SimulatedData, name: str) -> Numbers | None:
    """Any estimator's estimates of one parameter, or None if it estimates R alone."""
    if isinstance(estimator, LikelihoodEstimator):
        return estimator.parameter(data, name)
    estimates = estimator.estimate(data, data.experiment.model.system)
    if isinstance(estimates, list | dict):
        return data.experiment.parameters(estimates)[name]
    return None


def check_estimator_suits(estimator: Estimator, experiment: Experiment) -> None:
    """Raise InputError if it does not suit the unknown parameters or the sampling."""
    if isinstance(estimator, LikelihoodEstimator):
        estimator.check_experiment(experiment)
    elif isinstance(estimator, EmpiricalEstimator):
        _require_sampling("empirical", experiment, lambda scheme: scheme.is_representative)


def _require_sampling(
    estimator_name: str, experiment: Experiment, suits: Callable[[type[SamplingScheme]], bool]
) -> None:
    for scheme in experiment.schemes:
        if not suits(type(scheme)):
            suitable = " or ".join(other.name for other in SCHEMES if suits(other))
            raise InputError(
                f"the estimator {estimator_name} needs the sampling {suitable}; got {scheme}"
            )
