"""Stress-strength reliability: the chance that a random strength withstands a random stress.

This file is the front door, and lists the public names. To read the code, start in `ssrel.core`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ssrel._compat import import_hook
from ssrel._version import __version__

__all__ = [
    "Derivation",
    "Estimate",
    "ExponentiatedWeibull",
    "Family",
    "Finding",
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

# The module that defines each name. It is imported when the name is first used, so that a program
# loads only the folders that it needs, and a simulation worker starts without pandas or SymPy.
_MODULE_OF = {
    "Derivation": "symbolic.derivation",
    "Estimate": "estimation.result",
    "ExponentiatedWeibull": "core.families",
    "Family": "core.family",
    "Finding": "symbolic.finding",
    "GeneralizedExponential": "core.families",
    "InverseChen": "core.families",
    "InverseRayleigh": "core.families",
    "Model": "symbolic.model",
    "Sample": "core.estimators.sample",
    "estimate": "estimation.arguments",
    "estimator": "core.estimators.user_functions",
    "exact_mse": "core.study.run",
    "failure_probability": "_reliability",
    "interference_plot": "display.estimates.plots",
    "probability_plot": "display.estimates.plots",
    "reliability": "_reliability",
    "simulate": "_simulate",
}
# The whole modules that chapters use, under their short names.
_CHAPTER_MODULES = {
    "accept": "core.io.parameter_kinds",
    "audit": "audit",
    "page": "display.page",
    "plots": "display.style",
    "show": "display.show",
}

import_hook.install()

if TYPE_CHECKING:
    # The same names, for type checkers and editors, which do not run `__getattr__`.
    from ssrel._reliability import failure_probability, reliability
    from ssrel._simulate import simulate
    from ssrel.core.estimators.sample import Sample
    from ssrel.core.estimators.user_functions import estimator
    from ssrel.core.families import (
        ExponentiatedWeibull,
        GeneralizedExponential,
        InverseChen,
        InverseRayleigh,
    )
    from ssrel.core.family import Family
    from ssrel.core.study.run import exact_mse
    from ssrel.display import style as plots
    from ssrel.display.estimates.plots import interference_plot, probability_plot
    from ssrel.estimation.arguments import estimate
    from ssrel.estimation.result import Estimate
    from ssrel.symbolic.derivation import Derivation
    from ssrel.symbolic.finding import Finding
    from ssrel.symbolic.model import Model


def __getattr__(name: str) -> object:
    if name in _MODULE_OF:
        return getattr(import_module(f"ssrel.{_MODULE_OF[name]}"), name)
    if name in _CHAPTER_MODULES:
        return import_module(f"ssrel.{_CHAPTER_MODULES[name]}")
    if import_hook.is_old_module(name):
        return import_module(f"ssrel.{name}")
    raise AttributeError(f"module 'ssrel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
