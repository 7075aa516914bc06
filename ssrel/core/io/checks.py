"""Checks on single values. Each returns the value, or raises an InputError that names it."""

import difflib
import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np

from ssrel.core.io.errors import InputError, input_error

Item = TypeVar("Item")


def _as_float(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf


def check_positive(name: str, value: Any) -> float:
    """`value` as a positive, finite float."""
    return check_finite(name, value, 0)


def check_finite(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float strictly between `low` and `high`."""
    if not low < _as_float(value) < high:
        usual = {(0, math.inf): "a positive number", (-math.inf, math.inf): "a number"}
        raise input_error(name, usual.get((low, high), f"between {low:g} and {high:g}"), value)
    return float(value)


def check_fraction(name: str, value: Any) -> float:
    """`value` as a float strictly between 0 and 1."""
    if not 0 < _as_float(value) < 1:
        raise input_error(name, "a number between 0 and 1", value)
    return float(value)


def check_int(name: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int from `least` to `most`. A whole float, such as 1e6, counts."""
    if not (_as_float(value).is_integer() and least <= value <= most):
        limits = f"of at least {least}" if most == math.inf else f"from {least} to {int(most):,}"
        raise input_error(name, f"a whole number {limits}", value)
    return int(value)


def check_choice(name: str, value: Any, choices: Iterable[str]) -> str:
    """`value` if it is among `choices`. The error suggests the nearest."""
    options = list(choices)
    if isinstance(value, str) and value in options:
        return value
    spellings = [value[:100], value[:100].lower()] if isinstance(value, str) else []
    near = [match for each in spellings for match in difflib.get_close_matches(each, options, n=1)]
    hint = f" (did you mean {near[0]!r}?)" if near else ""
    raise InputError(f"{input_error(name, 'one of ' + ', '.join(options), value)}{hint}")


def check_in_range(name: str, value: Any, low: float, high: float) -> Any:
    """A parameter's value as a float, or as an array of them. A range holds its ends, except 0."""
    try:
        numbers = np.asarray(value)
    except ValueError:
        numbers = np.asarray(None)
    if numbers.dtype.kind not in "iuf" or not np.all(
        np.isfinite(numbers) & (low <= numbers) & (numbers <= high) & ((numbers > 0) | (low != 0))
    ):
        usual = {(0, math.inf): "a positive number", (-math.inf, math.inf): "a finite number"}
        raise input_error(name, usual.get((low, high), f"a number from {low:g} to {high:g}"), value)
    return numbers.astype(float) if numbers.ndim else float(numbers)


def as_list(given: Item | Sequence[Item]) -> list[Item]:
    """The entries of a list, tuple, range or array. Anything else is a list of one.

    >>> as_list("a"), as_list(("a", "b"))
    (['a'], ['a', 'b'])
    """
    if isinstance(given, list | tuple | range) or (isinstance(given, np.ndarray) and given.ndim):
        return list(cast(Sequence[Item], given))
    return [cast(Item, given)]
