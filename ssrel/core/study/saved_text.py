"""The text that stands for an estimator in a saved design.

A saved design is found by a hash of this text. So the text is part of the file format: it stays
as it is when a class or a field is renamed, or users' results would be computed again.
"""

from collections.abc import Mapping
from typing import Protocol, runtime_checkable

from ssrel.core.estimators.classical import MLE, LeastSquares, Moments, Unbiased
from ssrel.core.estimators.empirical import EmpiricalEstimator
from ssrel.core.estimators.shrinkage import Shrinkage, Thompson
from ssrel.core.estimators.umvue import UMVUE

_WITHOUT_SETTINGS: dict[type, str] = {
    MLE: "MLE()",
    Unbiased: "Unbiased()",
    Moments: "Moments()",
    LeastSquares: "LeastSquares()",
    UMVUE: "UMVUE()",
    EmpiricalEstimator: "Empirical()",
}


@runtime_checkable
class HasSavedForm(Protocol):
    """An estimator of ssrel's from outside the core, which says how it is to be written."""

    def saved_form(self) -> tuple[str, Mapping[str, object]]:
        """Its name and its settings."""


def saved_text(part: object) -> str | None:
    """The text of an estimator, or of one of its settings.

    It is None for anything that runs a user's code, since no text shows whether that has changed.

    >>> saved_text(Shrinkage(Thompson(0.5), prior=2.0))
    'Shrinkage(weight=Thompson(factor=0.5), prior=2.0, base=Unbiased())'
    >>> saved_text(Shrinkage(lambda sample, estimate, prior: 0.5, prior=2.0)) is None
    True
    """
    if isinstance(part, str | float | int | tuple):
        return repr(part)
    if not type(part).__module__.startswith("ssrel."):  # even if it is a subclass of one of ours
        return None
    if isinstance(part, HasSavedForm):
        return _with_settings(*part.saved_form())
    if isinstance(part, Thompson):
        return _with_settings("Thompson", {"factor": part.factor})
    if isinstance(part, Shrinkage):
        settings = {"weight": part.weight, "prior": part.prior, "base": part.base}
        return _with_settings("Shrinkage", settings)
    return _WITHOUT_SETTINGS.get(type(part))


def _with_settings(name: str, settings: Mapping[str, object]) -> str | None:
    """Text of the form "name(key=value, ...)", or None if some setting has no text."""
    arguments = []
    for key, setting in settings.items():
        text = saved_text(setting)
        if text is None:
            return None
        arguments.append(f"{key}={text}")
    return f"{name}({', '.join(arguments)})"
