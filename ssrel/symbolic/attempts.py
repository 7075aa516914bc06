"""Algebra that may fail or never end."""

from collections.abc import Callable
from typing import TypeVar

from ssrel.formulas.time_limit import within

Result = TypeVar("Result")
Fallback = TypeVar("Fallback")


def attempt(seconds: float, work: Callable[[], Result], otherwise: Fallback) -> Result | Fallback:
    """The result of `work()`, or `otherwise` if it fails or needs more processor time."""
    try:
        return within(seconds, work)
    except Exception:  # SymPy gives up with errors of many kinds
        return otherwise
