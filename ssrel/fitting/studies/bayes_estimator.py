"""A study's Bayes estimator and credible intervals. `ssrel.fitting.bayes` finds the posterior."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ssrel.core.estimators.base import Estimator
from ssrel.core.io.errors import InputError
from ssrel.core.study.entries import Keys, check_keys
from ssrel.core.systems import Chances, System
from ssrel.core.types import Array
from ssrel.fitting.bayes import SQUARED, Loss, read_loss, read_prior
from ssrel.fitting.bayes.priors import with_rate_and_scale_swapped
from ssrel.fitting.studies.estimators import LikelihoodEstimator
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.simulated_data import Priors, SimulatedData
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.parsing.names import by_parameter_name

# The intervals that come from a posterior, and so need a Bayes estimator's priors.
BAYES_INTERVALS = ("credible", "hpd")


@dataclass(frozen=True)
class BayesEstimator(LikelihoodEstimator):
    """The estimate with the least posterior mean of a loss, under independent priors."""

    priors: Priors
    loss: Loss = SQUARED

    def saved_form(self) -> tuple[str, dict[str, object]]:
        if self.loss == SQUARED:
            return "Bayes", {"priors": self.priors}
        return "Bayes", {"priors": self.priors, "loss": (self.loss.name, self.loss.constant)}

    def check_experiment(self, experiment: Experiment) -> None:
        missing = [name for name in experiment.free if name not in dict(self.priors)]
        if missing:
            raise InputError(f"estimators.priors lacks a prior for {', '.join(missing)}")

    def chances(self, data: SimulatedData, system: System) -> Chances:
        return data.posterior(self.priors).chances(self.loss)

    def parameter(self, data: SimulatedData, name: str) -> Array:
        return data.posterior(self.priors).parameter(name, self.loss)

    def failure_cause(self, data: SimulatedData, parameter: str | None = None) -> str:
        """The commonest reason why its estimate of R, or of a parameter, is NaN."""
        return data.posterior(self.priors).failure_cause(parameter, self.loss)

    def with_rate_and_scale_swapped(
        self, names: Collection[str] | None = None
    ) -> "BayesEstimator | None":
        """The estimator with that slip in all its priors, or in some. None if none can have it."""
        priors = tuple(
            (name, with_rate_and_scale_swapped(text) if names is None or name in names else text)
            for name, text in self.priors
        )
        return None if priors == self.priors else replace(self, priors=priors)


def read_bayes(entry: Keys, model: FormulaModel) -> BayesEstimator:
    """The estimator that an entry such as {name: bayes, priors: {...}} describes."""
    check_keys("a Bayes estimator", entry, ["priors"], ["name", "loss"])
    written = entry["priors"]
    if isinstance(written, Mapping):
        written = by_parameter_name(written, model.parameters)
    priors = check_keys("estimators.priors", written, [], model.parameters)
    for name, text in priors.items():
        read_prior(name, text, model.ranges[name])  # so that a faulty one is refused at once
    loss = read_loss(entry.get("loss", SQUARED), "estimators.loss")
    return BayesEstimator(tuple(sorted(priors.items())), loss)


def credible_limits(
    name: str,
    data: SimulatedData,
    estimators: Sequence[Estimator],
    level: float,
    parameter: str | None = None,
) -> list[tuple[Array, Array]]:
    """One of `BAYES_INTERVALS` for R or a parameter, on each estimator's row."""
    return [
        data.posterior(priors).interval(level, parameter, shortest=name == "hpd")
        for priors in _priors_on_each_row(estimators)
    ]


def _priors_on_each_row(estimators: Sequence[Estimator]) -> list[Priors]:
    """A Bayes estimator's row shows its own interval, and the other rows show the first one's."""
    own = {
        row: estimator.priors
        for row, estimator in enumerate(estimators)
        if isinstance(estimator, BayesEstimator)
    }
    first = own[min(own)]
    return [own.get(row, first) for row in range(len(estimators))]
