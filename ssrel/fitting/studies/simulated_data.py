"""A block of an experiment's replications, and the fits to them."""

from collections.abc import Mapping

import numpy as np

from ssrel.core.estimators.sample import Sample
from ssrel.core.fixed_load import FixedLoad
from ssrel.core.types import Array, Numbers
from ssrel.fitting.bayes import Posterior
from ssrel.fitting.methods import fit_parameters
from ssrel.fitting.newton import Fit
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.scheme_base import Variates
from ssrel.fitting.terms import Data, Term

# Each parameter's name with the text of its prior. It is a tuple so that it can be hashed.
Priors = tuple[tuple[str, str], ...]


class SimulatedData(list[Sample]):
    """The list of samples that every estimator takes, with their likelihood's terms.

    Each fit is made once, and shared by all the estimators and intervals that need it.
    """

    def __init__(
        self,
        samples: list[Sample],
        terms: Data,
        experiment: Experiment,
        bootstrap_rng: np.random.Generator,
    ) -> None:
        super().__init__(samples)
        self.terms = terms
        self.experiment = experiment
        self.bootstrap_rng = bootstrap_rng
        self._fits: dict[str, Fit] = {}
        self._posteriors: dict[Priors, Posterior] = {}

    def fit(self, method: str = "mle") -> Fit:
        """The unknown parameters in each replication, by one of `methods.ESTIMATORS`."""
        if method not in self._fits:
            self._fits[method] = self.fit_holding(method, {})
        return self._fits[method]

    def fit_holding(self, method: str, held: Mapping[str, Array]) -> Fit:
        """A fit in which more parameters count as known, with a value for each replication."""
        known: dict[str, Numbers] = {**self.experiment.known, **held}
        return fit_parameters(method, self.experiment.model, self.terms, known)

    def posterior(self, priors: Priors) -> Posterior:
        """The posterior in each replication. The prior of a known parameter is ignored."""
        if priors not in self._posteriors:
            experiment, model = self.experiment, self.experiment.model
            of_unknown = {name: text for name, text in priors if name in experiment.free}
            self._posteriors[priors] = Posterior(
                model.distributions, model.system, self.terms, experiment.known, of_unknown
            )
        return self._posteriors[priors]


def draw_data(
    experiment: Experiment,
    values: Mapping[str, Numbers],
    rng: np.random.Generator,
    replications: int,
    rows: range | None = None,
) -> SimulatedData:
    """Run the experiment at these `values` of the parameters, and keep all or some `rows`.

    A value is a number, or a column with one for each replication.
    """
    if rows is None:
        rows = range(replications)
    variates = Variates(rng, replications, rows)

    samples: list[Sample] = []
    terms: list[list[Term]] = []
    for position, distribution in enumerate(experiment.model.distributions):
        source = distribution.at(values)
        n = experiment.sizes[position]
        if isinstance(source, FixedLoad):
            x = np.full((1, len(rows)), source.value)
            samples.append(Sample(source, n, position, x=x, lost=np.zeros(len(rows), bool)))
            terms.append([])
        else:
            scheme = experiment.schemes[position]
            x = scheme.draw(variates, source, n)
            samples.append(Sample(source, n, position, x=x.T))
            terms.append(scheme.terms(x, n))

    # Two pieces of one block draw the same numbers so far, and their first rows tell them apart.
    bootstrap_rng = np.random.default_rng([int(rng.integers(2**63)), rows.start])
    return SimulatedData(samples, terms, experiment, bootstrap_rng)
