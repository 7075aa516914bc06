# TRANSITIONAL: power_estimators -> sample, base, classical, shrinkage (in ssrel.core.estimators)
# ruff: noqa: F401
from ssrel.core.estimators.base import Estimates, Estimator, PlugIn
from ssrel.core.estimators.classical import (
    ESTIMATORS,
    MLE,
    LeastSquares,
    Moments,
    Unbiased,
    plotting_scores,
)
from ssrel.core.estimators.sample import Need, Sample
from ssrel.core.estimators.shrinkage import SIZE_WEIGHTS, Prior, Shrinkage, Thompson, Weight
