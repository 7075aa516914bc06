"""A user's function as an interval.

It is given the samples just as a user's estimator is, and returns the two ends for R, or a dict
with the two ends for each target. If it has an argument `confidence_level`, it is told the study's.
"""

import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial, wraps

import numpy as np

from ssrel.core.estimators.user_functions import OwnFunction, UserFunction, as_estimator
from ssrel.core.io.checks import as_list
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.studies.simulated_data import SimulatedData

# The lower and the upper limit in each replication, with NaN where the interval was not found.
Limits = tuple[Array, Array]

# A label becomes part of the names of columns, in which the ending _se marks a standard error.
_LABEL = re.compile(r"[\w-]+(?<!_se)(?<!^se)")


@dataclass(frozen=True)
class OwnInterval:
    """A function of all the samples, and the label by which a plan and its results know it."""

    label: str
    function: UserFunction

    def check(self, system: System) -> None:
        """Raise InputError if the label is unfit, or the function cannot take these samples."""
        if not _LABEL.fullmatch(self.label):
            accepts = "letters, digits, - and _, without the ending _se"
            raise input_error("the label of an interval", accepts, self.label)
        signature = inspect.signature(as_estimator(self.function).function)
        options = {
            name: None for name in ("axis", "confidence_level") if name in signature.parameters
        }
        try:
            signature.bind(*system.roles, **options)
        except TypeError:
            raise InputError(
                f"the interval {self.label} must take {len(system.roles)} samples "
                f"({', '.join(system.roles)}), and may then take axis and confidence_level"
            ) from None

    def limits(self, data: SimulatedData, level: float, parameter: str | None) -> Limits:
        """The ends for a parameter, or for R if that is None. NaN where the function gives none."""
        wrapped = as_estimator(self.function)
        function = wrapped.function
        if "confidence_level" in inspect.signature(function).parameters:
            function = partial(function, confidence_level=level)

        @wraps(function)
        def named_ends(*samples: object, **options: object) -> dict[str, object]:
            return self._named_ends(function(*samples, **options), parameter or "R")

        # Under two names, the ends are collected and checked as an estimator's parameters are.
        ends = OwnFunction(named_ends, wrapped.of_arrays).estimate(
            data, data.experiment.model.system
        )
        assert isinstance(ends, dict)
        if (ends["low"] > ends["high"]).any():
            raise InputError(f"the interval {self.label} must return its lower end first")
        return ends["low"], ends["high"]

    def _named_ends(self, result: object, target: str) -> dict[str, object]:
        """One target's ends, from whatever the function returned."""
        if isinstance(result, float) and np.isnan(result):  # a replication that failed
            return {"low": result, "high": result}
        by_target = result if isinstance(result, Mapping) else {"R": result}
        ends = as_list(by_target.get(target, (np.nan, np.nan)))
        if len(ends) != 2:
            raise InputError(
                f"the interval {self.label} must return a lower and an upper end, or a dict with "
                "such a pair for each target"
            )
        return {"low": ends[0], "high": ends[1]}
