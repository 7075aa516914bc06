"""The answer without a common baseline, which is shown beside the answer with one."""

from ssrel.core.io.errors import ConvergenceError
from ssrel.estimation.intervals.limits import lower_bound
from ssrel.estimation.intervals.parametric import ParametricLimits
from ssrel.estimation.known_stress import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.result_fields import SeparateFits


def separate_fits(
    wider_model: FittedModel, loaded: LoadedSystem, level: float
) -> SeparateFits | None:
    """R and its lower bound with a baseline for each sample, or None if they cannot be found."""
    limits = ParametricLimits(wider_model, loaded)
    try:
        bound, failure_bound = lower_bound(limits, level)
        reliability, failure_probability = limits.estimate
    except ConvergenceError:
        return None
    return SeparateFits(
        reliability=float(reliability),
        failure_probability=float(failure_probability),
        lower_bound=float(bound),
        failure_upper_bound=float(failure_bound),
    )
