"""Stress-strength reliability: the chance that a random strength withstands a random stress."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ssrel._aliases import ALIASES
from ssrel._version import __version__
from ssrel.model.power_families import (
    ExponentiatedWeibull,
    GeneralizedExponential,
    InverseChen,
    InverseRayleigh,
)

if TYPE_CHECKING:
    from ssrel.display import style as plots
    from ssrel.display.data_plots import interference_plot, probability_plot
    from ssrel.inference.arguments import estimate
    from ssrel.inference.estimators import Sample
    from ssrel.model.interference import failure_probability, reliability
    from ssrel.model.model import Model
    from ssrel.simulation.functions import estimator
    from ssrel.simulation.study import exact_mse, simulate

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
    "Model": "model.model",
    "Sample": "inference.estimators",
    "estimate": "inference.arguments",
    "estimator": "simulation.functions",
    "exact_mse": "simulation.study",
    "failure_probability": "model.interference",
    "interference_plot": "display.data_plots",
    "probability_plot": "display.data_plots",
    "reliability": "model.interference",
    "simulate": "simulation.study",
}
# The modules that chapters use.
_MODULES = {
    "accept": "io.parameters",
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
