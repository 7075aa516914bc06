"""A user's function as an estimator."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssrel.inference.estimators import Estimator, PlugIn, Sample
from ssrel.io.errors import InputError
from ssrel.model.families import Array, Family
from ssrel.model.systems import System


def _sample_arguments(function: Callable[..., Any]) -> int:
    parameters = inspect.signature(function).parameters.values()
    return sum(
        p.default is p.empty and p.name != "axis" and p.kind <= p.POSITIONAL_OR_KEYWORD
        for p in parameters
    )


@dataclass(frozen=True)
class OwnFunction(Estimator):
    """A function of all the samples that returns R."""

    function: Callable[..., Any]
    needs = frozenset({"drawn"})

    def check(self, system: System, sources: Sequence[Family]) -> None:
        if _sample_arguments(self.function) not in (1, len(sources)):
            raise InputError(
                "an estimator function must take one sample and return its power, or take "
                f"{len(sources)} samples ({', '.join(system.roles)}) and return R"
            )

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        return self._apply(samples)

    def _apply(self, samples: Sequence[Sample]) -> Array:
        # Copies: a function that sorts in place must not alter the other estimators' samples.
        arrays = [sample.x.T.copy() for sample in samples]
        if "axis" in inspect.signature(self.function).parameters:
            result = np.asarray(self.function(*arrays, axis=-1))
        else:
            result = np.asarray([self.function(*row) for row in zip(*arrays, strict=True)])
        if result.shape != (len(arrays[0]),) or result.dtype.kind not in "iuf":
            raise InputError(
                f"the estimator {self.function!r} must return one real number for each "
                f"replication; for {len(arrays[0])} it returned {result.dtype} of shape "
                f"{result.shape}"
            )
        return result.astype(float)


@dataclass(frozen=True)
class OwnPowerFunction(PlugIn, OwnFunction):
    """A function of one sample that returns its power."""

    def power(self, sample: Sample) -> Array:
        return self._apply([sample])


def as_estimator(function: Callable[..., Any]) -> OwnFunction:
    """Wrap a function by the number of samples that it takes."""
    return (OwnPowerFunction if _sample_arguments(function) == 1 else OwnFunction)(function)
