"""The package's two errors, and the checks on single values that raise the first."""

import difflib
import math
import reprlib
from collections.abc import Iterable
from numbers import Real
from typing import Any


class InputError(ValueError):
    """An argument, file or parameter that cannot be used. The message names the cause."""


class ConvergenceError(RuntimeError):
    """An integral or a fit that did not converge."""


class Note(UserWarning):
    """Something that was assumed about the input. A command prints it as a note."""


def refusal(name: str, accepts: str, value: Any) -> InputError:
    """The error for a value that `name` does not accept."""
    return InputError(f"{name} must be {accepts}; got {reprlib.repr(value)}")


def _as_float(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf


def positive(name: str, value: Any) -> float:
    """`value` as a positive, finite float."""
    return finite(name, value, 0)


def finite(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float strictly between `low` and `high`."""
    if not low < _as_float(value) < high:
        usual = {(0, math.inf): "a positive number", (-math.inf, math.inf): "a number"}
        raise refusal(name, usual.get((low, high), f"between {low:g} and {high:g}"), value)
    return float(value)


def fraction(name: str, value: Any) -> float:
    """`value` as a float strictly between 0 and 1."""
    if not 0 < _as_float(value) < 1:
        raise refusal(name, "a number between 0 and 1", value)
    return float(value)


def whole(name: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int from `least` to `most`. A whole float, such as 1e6, counts."""
    if not (_as_float(value).is_integer() and least <= value <= most):
        limits = f"of at least {least}" if most == math.inf else f"from {least} to {int(most):,}"
        raise refusal(name, f"a whole number {limits}", value)
    return int(value)


def one_of(name: str, value: Any, choices: Iterable[str]) -> str:
    """`value` if it is among `choices`. The error suggests the nearest."""
    options = list(choices)
    if isinstance(value, str) and value in options:
        return value
    spellings = [value[:100], value[:100].lower()] if isinstance(value, str) else []
    near = [match for each in spellings for match in difflib.get_close_matches(each, options, n=1)]
    hint = f" (did you mean {near[0]!r}?)" if near else ""
    raise InputError(f"{refusal(name, 'one of ' + ', '.join(options), value)}{hint}")
