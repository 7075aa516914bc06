"""A user's function as an estimator.

The function may take `Sample` objects, which is what `estimator` declares, or plain arrays of
values. It may return a power, all the powers, a model's parameters by name, or R itself. Whatever
it returns is checked, and a replication whose values were lost in rounding counts as a failure.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from ssrel.core.estimators.base import Estimates, Estimator, PlugIn, positive_or_nan
from ssrel.core.estimators.classical import plotting_scores
from ssrel.core.estimators.sample import Need, Sample
from ssrel.core.family import Family
from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags

# Nothing is known of what a user's function takes or returns until it has been called.
UserFunction = Callable[..., Any]

# What must be drawn for a function that reads each part of a sample.
_NEED_OF_PART: dict[str, Need] = {
    "total": "total",
    "ordered": "ordered",
    "mean": "values",
    "t": "drawn",
    "x": "drawn",
}


def estimator(function: UserFunction, /, **fixed: object) -> "OwnFunction":
    """Make a function of `Sample` objects an estimator for `simulate`.

    A trial call shows what the function reads, and no more is drawn. So a function of sizes and
    totals is as quick as the built-in MLE, and has an exact risk. If its label is MLE, the other
    estimators are measured against it.

    Parameters
    ----------
    function : callable
        A function of one sample returns its power. A function of all the samples, or of
        `*samples`, returns a tuple of powers or R; in a study of `parameters` it may return a
        dict of them. Arguments with defaults are not samples. It is called on many replications
        at once, and returns NaN for one that fails.
    **fixed
        Values for those of its arguments that are not samples.

    Returns
    -------
    callable
        The estimator, which can still be called as the plain function.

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


def as_estimator(function: object, of_arrays: bool = True) -> "OwnFunction":
    """Wrap a function by the number of samples that it takes."""
    if isinstance(function, OwnFunction):
        return function
    if not callable(function):
        raise input_error("an estimator", "a function", function)
    if _count_samples(function) == 1:
        return OwnPowerFunction(function, of_arrays)
    return OwnFunction(function, of_arrays)


def _count_samples(function: UserFunction) -> int | None:
    """How many samples it takes, or None if it takes any number."""
    count = 0
    takes_any_number = False
    for parameter in inspect.signature(function).parameters.values():
        positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        if positional and parameter.default is parameter.empty and parameter.name != "axis":
            count += 1
        elif parameter.kind == parameter.VAR_POSITIONAL:
            takes_any_number = True
    if takes_any_number and count == 0:
        return None
    return count


class _WatchedSample:
    """Stands in for a sample, and notes which of its parts are read."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self.parts_read: set[str] = set()

    def __getattr__(self, name: str) -> object:
        value = getattr(self._sample, name)
        if name in _NEED_OF_PART:
            self.parts_read.add(name)
            value = np.array(value)  # a copy, since the other estimators share the sample
            setattr(self, name, value)  # so that it is copied only once
        return value


@dataclass(frozen=True)
class OwnFunction(Estimator):
    """A function of all the samples that returns their powers, a model's parameters, or R."""

    function: UserFunction
    of_arrays: bool = False  # it takes the values x, not a `Sample`
    needs: frozenset[Need] = frozenset({"drawn"})

    def __call__(self, *arguments: object, **options: object) -> object:
        return self.function(*arguments, **options)

    @property
    def __name__(self) -> str:
        unwrapped = getattr(self.function, "func", self.function)  # a `partial` has no name
        return getattr(unwrapped, "__name__", "function")

    def check(self, system: System, sources: Sequence[ContinuousOrFixed]) -> None:
        if _count_samples(self.function) not in (None, 1, len(sources)):
            raise InputError(
                "an estimator function must take one sample and return its power, or take "
                f"{len(sources)} samples ({', '.join(system.roles)}) and return R"
            )

    def prepared(self, sources: Sequence[Family], sizes: Sequence[int]) -> Self:
        """Call the function on two made-up replications, and see what it reads."""
        if self.of_arrays:
            return self
        trial = []
        for position, (source, n) in enumerate(zip(sources, sizes, strict=True)):
            t = np.outer(plotting_scores(n), [1, 2]) / source.power
            trial.append(_WatchedSample(Sample(source, n, position, t=t)))
        with np.errstate(all="ignore"):
            if isinstance(self, PlugIn):
                for sample in trial:
                    self.function(sample)
            else:
                self.function(*trial)
        parts = {"total"}.union(*(sample.parts_read for sample in trial))
        return replace(self, needs=frozenset(_NEED_OF_PART[part] for part in parts))

    def estimate(self, samples: Sequence[Sample], system: System) -> Estimates:
        result = self._checked_call(samples)
        if not isinstance(result, list):
            return result
        if len(result) != len(samples):
            raise InputError(
                f"the estimator {self.__name__} must return R, or a power for each of "
                f"{', '.join(system.roles)}; it returned {len(result)} values"
            )
        return [positive_or_nan(power) for power in result]

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        result = self.estimate(samples, system)
        if isinstance(result, list):
            return np.asarray(system.reliability(result))
        return np.asarray(result)

    def _checked_call(self, samples: Sequence[Sample]) -> Estimates:
        watched = [_WatchedSample(sample) for sample in samples]
        result = self._call_on_arrays(watched) if self.of_arrays else self.function(*watched)

        lost = np.zeros(samples[0].shape, dtype=bool)
        for sample, watcher in zip(samples, watched, strict=True):
            lost |= _lost_replications(sample, watcher.parts_read)

        if isinstance(result, dict):
            return {name: self._checked(value, lost) for name, value in result.items()}
        if isinstance(result, tuple | list) and len(samples) > 1 and not self.of_arrays:
            return [self._checked(power, lost) for power in result]
        # One number from a function that read the data is a slip, such as a mean with no axis.
        read_data = any(watcher.parts_read for watcher in watched)
        return self._checked(result, lost, may_be_constant=not read_data)

    def _checked(self, value: object, lost: Flags, may_be_constant: bool = True) -> Array:
        """A number for each replication, with NaN for those that are lost."""
        array = np.asarray(value)
        fits = array.shape == lost.shape or (may_be_constant and array.ndim == 0)
        if not fits or array.dtype.kind not in "iuf":
            raise InputError(
                f"the estimator {self.__name__} must return one real number for each "
                f"replication; for {lost.size} it returned {array.dtype} of shape {array.shape}"
            )
        return np.where(lost, np.nan, array)

    @cached_property
    def _takes_axis(self) -> bool:
        return "axis" in inspect.signature(self.function).parameters

    def _call_on_arrays(self, samples: Sequence[_WatchedSample]) -> object:
        """Give it the values with a row for each replication, and all at once if it can."""
        arrays = [np.asarray(sample.x).T.copy() for sample in samples]
        if self._takes_axis:
            return self.function(*arrays, axis=-1)
        results = [self.function(*replication) for replication in zip(*arrays, strict=True)]
        return _stacked(results)


@dataclass(frozen=True)
class OwnPowerFunction(PlugIn, OwnFunction):
    """A function of one sample that returns its power."""

    def power(self, sample: Sample) -> Array:
        return np.asarray(self._checked_call([sample]))


def _lost_replications(sample: Sample, parts_read: set[str]) -> Flags | bool:
    """Where what a function read of a sample was spoilt by overflow or rounding."""
    if not parts_read:
        return False
    # Without a known baseline, every part of a sample is made from x.
    if "x" in parts_read or not isinstance(sample.source, Family):
        return sample.lost
    if "mean" in parts_read:  # a few values that underflow do a mean no harm
        return ~np.isfinite(np.log(sample.mean))
    return False


def _stacked(results: list[object]) -> object:
    """The results of single replications as one array, or as a list for each parameter."""
    names = next((list(result) for result in results if isinstance(result, dict)), [])
    if not names:
        return np.asarray(results)
    columns: dict[str, list[object]] = {name: [] for name in names}
    for result in results:
        for name in names:
            # A replication that fails may return one NaN for all its parameters.
            columns[name].append(result.get(name) if isinstance(result, dict) else result)
    return columns
