"""The answer without a common baseline, which is shown beside the answer with one."""

import numpy as np

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.estimation.intervals.limits import lower_bound
from ssrel.estimation.intervals.over_families import LimitsOverFamilies
from ssrel.estimation.intervals.parametric import ParametricLimits
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.ranking import Ranking
from ssrel.estimation.result_fields import SeparateFits


def separate_fits(
    common: ParametricLimits, wider_model: FittedModel | None, level: float
) -> SeparateFits | None:
    """R and its lower bound with a baseline for each sample, or None if they cannot be found.

    They are what asking for separate fits would give. So if the family was left open, it still is.
    """
    if isinstance(common, LimitsOverFamilies):
        # Only complete samples are thinned, so the ranking draws no random number here.
        fits = Ranking(common.model.samples, separate=True, rng=np.random.default_rng(0)).plausible
    else:
        fits = [] if wider_model is None else [wider_model]
    if not fits:
        return None
    try:
        limits = LimitsOverFamilies(fits, common.loaded)
        bound, failure_bound = lower_bound(limits, level)
        reliability, failure_probability = limits.estimate
    except (ConvergenceError, InputError):
        return None
    return SeparateFits(
        reliability=float(reliability),
        failure_probability=float(failure_probability),
        lower_bound=float(bound),
        failure_upper_bound=float(failure_bound),
    )
