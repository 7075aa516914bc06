"""A user's function as an estimator."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from ssrel.core.estimators.power_estimators import (
    Estimates,
    Estimator,
    Need,
    PlugIn,
    Sample,
    plotting_scores,
    usable,
)
from ssrel.core.families import Family
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import System
from ssrel.core.types import Array

_NEEDS: dict[str, Need] = {
    "total": "total",
    "ordered": "ordered",
    "mean": "values",
    "t": "drawn",
    "x": "drawn",
}


def _sample_arguments(function: Callable[..., Any]) -> int | None:
    """How many samples it takes, or None for any number."""
    parameters = inspect.signature(function).parameters.values()
    named = sum(
        p.default is p.empty and p.name != "axis" and p.kind <= p.POSITIONAL_OR_KEYWORD
        for p in parameters
    )
    return None if not named and any(p.kind == p.VAR_POSITIONAL for p in parameters) else named


class _Watched:
    """A sample that notes what is read. It hands out copies, since all estimators share it."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._sample, name)
        if name in _NEEDS:
            value = self.__dict__[name] = np.array(value)
        return value

    @property
    def read(self) -> set[str]:
        return _NEEDS.keys() & vars(self)


@dataclass(frozen=True)
class OwnFunction(Estimator):
    """A function of all the samples that returns their powers, a model's parameters, or R."""

    function: Callable[..., Any]
    of_arrays: bool = False  # it takes the values x, not a `Sample`
    needs: frozenset[Need] = frozenset({"drawn"})

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.function(*arguments, **options)

    @property
    def __name__(self) -> str:
        return getattr(getattr(self.function, "func", self.function), "__name__", "function")

    def check(self, system: System, sources: Sequence[Family]) -> None:
        if _sample_arguments(self.function) not in (None, 1, len(sources)):
            raise InputError(
                "an estimator function must take one sample and return its power, or take "
                f"{len(sources)} samples ({', '.join(system.roles)}) and return R"
            )

    def prepared(self, sources: Sequence[Family], sizes: Sequence[int]) -> Self:
        if self.of_arrays:
            return self
        trial = [
            _Watched(Sample(source, n, i, t=np.outer(plotting_scores(n), [1, 2]) / source.power))
            for i, (source, n) in enumerate(zip(sources, sizes, strict=True))
        ]
        with np.errstate(all="ignore"):
            for samples in [[each] for each in trial] if isinstance(self, PlugIn) else [trial]:
                self.function(*samples)
        read = {"total"}.union(*(sample.read for sample in trial))
        return replace(self, needs=frozenset(_NEEDS[name] for name in read))

    def estimate(self, samples: Sequence[Sample], system: System) -> Estimates:
        result = self._apply(samples)
        if not isinstance(result, list):
            return result
        if len(result) != len(samples):
            raise InputError(
                f"the estimator {self.__name__} must return R, or a power for each of "
                f"{', '.join(system.roles)}; it returned {len(result)} values"
            )
        return [usable(power) for power in result]

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        result = self.estimate(samples, system)
        return system.reliability(result) if isinstance(result, list) else np.asarray(result)

    @cached_property
    def _of_samples(self) -> Callable[..., Any]:
        if not self.of_arrays:
            return self.function
        if "axis" in inspect.signature(self.function).parameters:
            many = partial(self.function, axis=-1)
        else:
            many = partial(_one_at_a_time, self.function)
        return lambda *samples: many(*(sample.x.T.copy() for sample in samples))

    def _apply(self, samples: Sequence[Sample]) -> Estimates:
        watched = [_Watched(sample) for sample in samples]
        result = self._of_samples(*watched)
        shape = samples[0].shape
        lost = np.zeros(shape, dtype=bool)
        for sample, seen in zip(samples, watched, strict=True):
            if "x" in seen.read or (seen.read and not isinstance(sample.source, Family)):
                lost |= sample.lost
            elif "mean" in seen.read:  # a few values that underflow do a mean no harm
                lost |= ~np.isfinite(np.log(sample.mean))

        def checked(value: Any, may_be_constant: bool) -> Array:
            array = np.asarray(value)
            fits = array.shape == shape or (may_be_constant and not array.shape)
            if not fits or array.dtype.kind not in "iuf":
                raise InputError(
                    f"the estimator {self.__name__} must return one real number for each "
                    f"replication; for {lost.size} it returned {array.dtype} of shape {array.shape}"
                )
            return np.where(lost, np.nan, array)

        if isinstance(result, dict):
            return {name: checked(value, True) for name, value in result.items()}
        if isinstance(result, tuple | list) and len(samples) > 1 and not self.of_arrays:
            return [checked(power, True) for power in result]
        return checked(result, not any(seen.read for seen in watched))


def _one_at_a_time(function: Callable[..., Any], *arrays: Array) -> Any:
    results = [function(*row) for row in zip(*arrays, strict=True)]
    if first := next((each for each in results if isinstance(each, dict)), None):
        rows = [each if isinstance(each, dict) else dict.fromkeys(first, each) for each in results]
        return {name: [row.get(name) for row in rows] for name in first}
    return np.asarray(results)


@dataclass(frozen=True)
class OwnPowerFunction(PlugIn, OwnFunction):
    """A function of one sample that returns its power."""

    def power(self, sample: Sample) -> Array:
        return np.asarray(self._apply([sample]))


def as_estimator(function: Callable[..., Any], of_arrays: bool = True) -> OwnFunction:
    """Wrap a function by the number of samples that it takes."""
    if isinstance(function, OwnFunction):
        return function
    if not callable(function):
        raise input_error("an estimator", "a function", function)
    kind = OwnPowerFunction if _sample_arguments(function) == 1 else OwnFunction
    return kind(function, of_arrays)


def estimator(function: Callable[..., Any], /, **fixed: Any) -> OwnFunction:
    """Make a function of `Sample` objects an estimator for `simulate`.

    A function of one sample returns its power. A function of all the samples, or of
    `*samples`, returns a tuple of powers or R; in a study of `parameters` it may return a dict of
    them. Arguments with defaults are not samples, nor are those given here as keywords. It is
    called on many replications at once, and returns NaN for one that fails.

    A trial call shows what the function reads, and no more is drawn. So a function of sizes and
    totals is as quick as the built-in MLE, and has an exact risk. The result can still be called
    as the plain function. If its label is MLE, the other estimators are measured against it.

    Examples
    --------
    >>> @estimator
    ... def mle(sample):
    ...     return sample.n / sample.total
    >>> @estimator
    ... def halfway(sample, guess=2.0):
    ...     return (mle(sample) + guess) / 2
    >>> from ssrel import InverseRayleigh
    >>> halfway(Sample(InverseRayleigh(1), 10, total=np.array([2.5, 5.0])))
    array([3., 2.])
    >>> estimator(halfway, guess=4.0)(Sample(InverseRayleigh(1), 10, total=np.array([2.5])))
    array([4.])
    """
    if isinstance(function, OwnFunction):
        function = function.function
    if fixed:
        function = partial(function, **fixed)
    return as_estimator(function, of_arrays=False)
