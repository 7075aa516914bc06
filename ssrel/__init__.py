"""Stress-strength reliability: the chance that a random strength withstands a random stress."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ssrel._compat.old_paths import ALIASES
from ssrel._version import __version__
from ssrel.core.families import (
    ExponentiatedWeibull,
    GeneralizedExponential,
    InverseChen,
    InverseRayleigh,
)

if TYPE_CHECKING:
    from ssrel._reliability import failure_probability, reliability
    from ssrel._simulate import simulate
    from ssrel.core.estimators.power_estimators import Sample
    from ssrel.core.estimators.user_functions import estimator
    from ssrel.core.study.run import exact_mse
    from ssrel.display import style as plots
    from ssrel.display.estimates.plots import interference_plot, probability_plot
    from ssrel.estimation.arguments import estimate
    from ssrel.symbolic.model import Model

__all__ = [
    "ExponentiatedWeibull",
    "GeneralizedExponential",
    "InverseChen",
    "InverseRayleigh",
    "Model",
    "Sample",
    "__version__",
    "estimate",
    "estimator",
    "exact_mse",
    "failure_probability",
    "interference_plot",
    "plots",
    "probability_plot",
    "reliability",
    "simulate",
]

# Loaded on first use, so that a simulation worker starts without pandas or scipy.stats.
_HOMES = {
    "Model": "symbolic.model",
    "Sample": "core.estimators.power_estimators",
    "estimate": "estimation.arguments",
    "estimator": "core.estimators.user_functions",
    "exact_mse": "core.study.run",
    "failure_probability": "_reliability",
    "interference_plot": "display.estimates.plots",
    "probability_plot": "display.estimates.plots",
    "reliability": "_reliability",
    "simulate": "_simulate",
}
# The modules that chapters use.
_MODULES = {
    "accept": "core.io.parameter_kinds",
    "page": "display.page",
    "plots": "display.style",
    "show": "display.show",
    "audit": "audit",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"ssrel.{_MODULES[name]}")
    if name in ALIASES:
        return import_module(f"ssrel.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'ssrel' has no attribute {name!r}")
    return getattr(import_module(f"ssrel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
