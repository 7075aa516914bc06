"""Recognising the papers' model in a fit: one known baseline G, and a power for each sample.

Either every sample has F = G^a, or every sample has 1 - F = (1 - G)^a, which is proportional
hazards. Both have exact confidence limits.
"""

from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.formulas.autodiff.evaluator import evaluate


class FittedPowers(NamedTuple):
    """The fitted ln a of each sample, and which of the two models holds."""

    log_powers: Array
    proportional_hazards: bool


def fitted_powers(model: FittedModel) -> FittedPowers | None:
    """The powers, if they are all that was fitted and the samples have one baseline."""
    power = model.families.written[0].power
    objective = model.likelihood.objective
    only_powers_fitted = len(objective.profiled) == len(model.samples) == model.fit.theta.size
    if power is None or not only_powers_fitted:
        return None

    log_power_graphs = []
    baselines = set()
    for graphs in objective.offset_graphs:
        log_power, baseline = graphs.side(power.proportional_hazards).power_form
        log_power_graphs.append(log_power)
        baselines.add((baseline, graphs.support))
    if len(baselines) > 1:
        return None
    log_powers = evaluate(log_power_graphs, model.likelihood.inputs_at(model.fit.theta))
    return FittedPowers(np.hstack(log_powers), power.proportional_hazards)
