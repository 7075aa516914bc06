"""Why most of a design's fits fail, and what to try."""

from collections.abc import Mapping

import numpy as np

from ssrel.core.estimators.base import Estimator
from ssrel.fitting.graphs.reparametrization import Coordinates
from ssrel.fitting.newton import Fit
from ssrel.fitting.studies.bayes_estimator import BayesEstimator
from ssrel.fitting.studies.experiment import Experiment
from ssrel.fitting.studies.scheme_base import OFTEN
from ssrel.fitting.studies.simulated_data import SimulatedData, draw_data

_TRIALS = 20  # enough to see a fault that most replications have, and quick to fit


@np.errstate(all="ignore")
def failure_cause(
    experiment: Experiment,
    true_values: Mapping[str, float],
    estimator: Estimator,
    parameter: str | None,
) -> str | None:
    """What a few trial replications show, or None if they show no cause."""
    data = draw_data(experiment, true_values, np.random.default_rng(0), _TRIALS)
    lost = np.any([sample.lost for sample in data], axis=0)
    if lost.mean() > OFTEN:
        return "values are too large, or too near an end of the support, for the computer to hold"
    if isinstance(estimator, BayesEstimator):
        return estimator.failure_cause(data, parameter)
    if data.fit().converged.mean() > 1 - OFTEN:
        return None

    cause = _cause_in_one_sample(data, true_values)
    if cause is not None:
        return cause
    if data.fit().likelihood.objective.coordinates.has_threshold:
        return (
            "the likelihood rises without limit as an end of the support nears the data, or has no "
            "one highest point; give that end under `known`, or use spacings or bayes"
        )
    return (
        "the likelihood has no smooth peak. It has a corner, or rises for ever, "
        "or cannot tell two parameters apart; try spacings or bayes, larger samples, or a "
        "parameter under `known`"
    )


@np.errstate(all="ignore")
def trial_fit(experiment: Experiment, true_values: Mapping[str, float]) -> Fit | None:
    """The MLE in a few trial replications, or None if the model has no boundary for it to reach."""
    model = experiment.model
    sampled = [role for role, read in enumerate(model.distributions) if not read.is_fixed_load]
    if not Coordinates(model.distributions, sampled, experiment.known, confined=True).edges:
        return None
    return draw_data(experiment, true_values, np.random.default_rng(0), _TRIALS).fit()


def _cause_in_one_sample(data: SimulatedData, true_values: Mapping[str, float]) -> str | None:
    experiment = data.experiment
    assumed_values = {**true_values, **experiment.known}
    roles = zip(experiment.model.distributions, experiment.schemes, data, strict=True)
    for distribution, scheme, sample in roles:
        if distribution.is_fixed_load:
            continue
        cause = scheme.failure_cause(sample.x.T)
        if cause is not None:
            return cause
        low, high = distribution.frozen(assumed_values).support()
        if sample.x.min() < low or sample.x.max() > high:
            return "the values under `known` put some of the data outside the support"
    return None
