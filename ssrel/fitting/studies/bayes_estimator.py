"""A study's Bayes estimator and credible intervals. `ssrel.fitting.bayes` finds the posterior."""

from collections.abc import Sequence
from dataclasses import dataclass

from ssrel.core.estimators.base import Estimator
from ssrel.core.io.errors import InputError
from ssrel.core.study.entries import Keys, check_keys
from ssrel.core.systems import Chances, System
from ssrel.core.types import Array
from ssrel.fitting.bayes import read_prior
from ssrel.fitting.studies.estimators import LikelihoodEstimator
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.simulated_data import Priors, SimulatedData
from ssrel.formulas.model import FormulaModel

# The intervals that come from a posterior, and so need a Bayes estimator's priors.
BAYES_INTERVALS = ("credible",)


@dataclass(frozen=True)
class BayesEstimator(LikelihoodEstimator):
    """The posterior mean of R, under independent priors."""

    priors: Priors

    def saved_form(self) -> tuple[str, dict[str, object]]:
        return "Bayes", {"priors": self.priors}

    def check_experiment(self, experiment: Experiment) -> None:
        missing = [name for name in experiment.free if name not in dict(self.priors)]
        if missing:
            raise InputError(f"estimators.priors lacks a prior for {', '.join(missing)}")

    def chances(self, data: SimulatedData, system: System) -> Chances:
        return data.posterior(self.priors).chances


def read_bayes(entry: Keys, model: FormulaModel) -> BayesEstimator:
    """The estimator that an entry such as {name: bayes, priors: {...}} describes."""
    check_keys("a Bayes estimator", entry, ["priors"], ["name"])
    priors = check_keys("estimators.priors", entry["priors"], [], model.parameters)
    for name, text in priors.items():
        read_prior(name, text)  # so that a faulty one is refused before anything runs
    return BayesEstimator(tuple(sorted(priors.items())))


def credible_limits(
    name: str, data: SimulatedData, estimators: Sequence[Estimator], level: float
) -> list[tuple[Array, Array]]:
    """The limits of one of `BAYES_INTERVALS` in each replication, on each estimator's row."""
    return [data.posterior(priors).interval(level) for priors in _priors_on_each_row(estimators)]


def _priors_on_each_row(estimators: Sequence[Estimator]) -> list[Priors]:
    """A Bayes estimator's row shows its own interval, and the other rows show the first one's."""
    own = {
        row: estimator.priors
        for row, estimator in enumerate(estimators)
        if isinstance(estimator, BayesEstimator)
    }
    first = own[min(own)]
    return [own.get(row, first) for row in range(len(estimators))]
