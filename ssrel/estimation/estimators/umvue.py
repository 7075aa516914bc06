"""The UMVUE of R from data: the unbiased estimate with the least variance.

Where every sample has F = G^a with one known G, a sample of n counts only through its total
T = -sum(ln G(x)), which is n over the fitted power. `ssrel.core.estimators.umvue` has the
estimator in terms of those totals. This module brings a fit into that form.

Proportional hazards, 1 - F = (1 - G)^a, is the same model for -x. So it has the same estimator,
for the system as it looks with the order of all values reversed.
"""

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.umvue import UMVUE
from ssrel.core.families import InverseRayleigh
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Components, System
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.known_baseline import FittedPowers, fitted_powers

_LEAST_LOG = -700  # The exponential of much less is zero in floats.


def umvue(model: FittedModel, loaded: LoadedSystem) -> Chances:
    """The UMVUE of R and of 1 - R, or an InputError that says why there is none."""
    powers = _checked_powers(model, loaded)
    samples = _as_totals(model, powers)
    system = loaded.system
    if not powers.proportional_hazards:
        return _estimate(samples, system)
    if not isinstance(system, Components):
        # On -x, the lower and the upper stress change places.
        strength, stress, upper = samples
        return _estimate([strength, upper, stress], system)
    if system.roles.count("stress") > 1:
        raise InputError("the UMVUE against several stresses needs one of the book's four families")
    # On -x, the dual system works just when this one fails.
    fails, works = _estimate(samples, system.dual)
    return Chances(works, fails)


def _estimate(samples: list[Sample], system: System) -> Chances:
    reliability = UMVUE().reliability(samples, system).item()
    return Chances(reliability, 1 - reliability)


def _checked_powers(model: FittedModel, loaded: LoadedSystem) -> FittedPowers:
    families = model.families
    if loaded.known_roles:
        raise InputError("the UMVUE needs a sample of every strength and stress")
    if not all(family.power for family in families.written):
        raise InputError(
            "the UMVUE needs another family: exponential, weibull or one of the book's four"
        )
    if families.baseline:
        raise InputError(f"the UMVUE needs {' and '.join(families.baseline)} to be known")
    if not all(sample.complete for sample in model.samples):
        raise InputError("the UMVUE needs uncensored samples, and no records")
    powers = fitted_powers(model)
    if powers is None:
        raise InputError("the UMVUE needs one known baseline for all samples")
    return powers


def _as_totals(model: FittedModel, powers: FittedPowers) -> list[Sample]:
    """Each sample's size and total. Only ratios of totals matter, so the largest is made 1."""
    sizes = [sample.n for sample in model.samples]
    log_totals = np.log(sizes) - powers.log_powers
    totals = np.exp(np.maximum(log_totals - log_totals.max(), _LEAST_LOG))
    any_family = InverseRayleigh(1)  # The estimator does not look at it.
    return [
        Sample(any_family, size, total=np.array([total]))
        for size, total in zip(sizes, totals, strict=True)
    ]
