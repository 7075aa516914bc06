"""Checks on single values. Each returns the value, or raises an InputError that names it."""

import difflib
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import TypeVar, cast

import numpy as np

from ssrel.core.io.errors import InputError, input_error
from ssrel.core.types import Array, Numbers

Item = TypeVar("Item")

_LONGEST_COMPARED = 100  # characters; finding the nearest choice to a long text would be slow


def check_finite(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float strictly between `low` and `high`."""
    number = _float_or_nan(value)
    if not low < number < high:
        raise input_error(name, _range_in_words(low, high, with_ends=False), value)
    return number


def check_positive(name: str, value: object) -> float:
    """`value` as a positive, finite float."""
    return check_finite(name, value, low=0)


def check_fraction(name: str, value: object) -> float:
    """`value` as a float strictly between 0 and 1."""
    return check_finite(name, value, low=0, high=1)


def check_in_range(name: str, value: object, low: float, high: float) -> Numbers:
    """A parameter's value as a float, or as an array of them.

    The range includes its ends, except that one which starts at 0 is for positive numbers.
    """
    numbers = _floats_or_nan(value)
    above_low = numbers > 0 if low == 0 else numbers >= low
    if not np.all(np.isfinite(numbers) & above_low & (numbers <= high)):
        raise input_error(name, _range_in_words(low, high, with_ends=True), value)
    return numbers if numbers.ndim else float(numbers)


def check_int(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int from `least` to `most`. A whole float, such as 1e6, counts."""
    number = _float_or_nan(value)
    if number.is_integer():
        # A large int, such as a seed, has more digits than its float.
        whole = int(value) if isinstance(value, Integral) else int(number)
        if least <= whole <= most:
            return whole
    limits = f"of at least {least}" if most == math.inf else f"from {least} to {int(most):,}"
    raise input_error(name, f"a whole number {limits}", value)


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """`value` if it is among `choices`. The error suggests the nearest."""
    options = list(choices)
    if isinstance(value, str) and value in options:
        return value
    error = input_error(name, f"one of {', '.join(options)}", value)
    if isinstance(value, str):
        start = value[:_LONGEST_COMPARED]
        for spelling in (start, start.lower()):
            if nearest := difflib.get_close_matches(spelling, options, n=1):
                raise InputError(f"{error} (did you mean {nearest[0]!r}?)")
    raise error


def as_list(given: Item | Sequence[Item]) -> list[Item]:
    """The entries of a list, tuple, range or array. Anything else is a list of one.

    >>> as_list("a"), as_list(("a", "b"))
    (['a'], ['a', 'b'])
    """
    if isinstance(given, list | tuple | range) or (isinstance(given, np.ndarray) and given.ndim):
        return list(cast(Sequence[Item], given))
    return [cast(Item, given)]


def _float_or_nan(value: object) -> float:
    """NaN stands for anything but a real number, since it lies in no range."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:  # an int beyond the largest float
        return math.inf


def _floats_or_nan(value: object) -> Array:
    """The same for a number or an array of them."""
    try:
        array = np.asarray(value)
    except ValueError:  # lists of unequal lengths
        return np.array(np.nan)
    return array.astype(float) if array.dtype.kind in "iuf" else np.array(np.nan)


def _range_in_words(low: float, high: float, with_ends: bool) -> str:
    if low == 0 and high == math.inf:
        return "a positive number"
    if low == -math.inf and high == math.inf:
        return "a finite number"
    if with_ends:
        return f"a number from {low:g} to {high:g}"
    return f"a number between {low:g} and {high:g}"
