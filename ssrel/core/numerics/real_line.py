"""Maps between a support and the whole real line."""

from typing import Any

import numpy as np


def to_line(x: Any, low: Any, high: Any) -> Any:
    """The support stretched over the whole line, by a logarithm at each finite end."""
    below, above = np.isfinite(low).all(), np.isfinite(high).all()
    if below and above:
        return np.log(x - low) - np.log(high - x)
    return np.log(x - low) if below else -np.log(high - x) if above else x


def from_line(y: Any, low: Any, high: Any) -> tuple[Any, Any]:
    """The inverse of `to_line`, and its slope."""
    below, above = np.isfinite(low).all(), np.isfinite(high).all()
    if below and above:
        near = (high - low) / (1 + np.exp(abs(y)))
        return np.where(y < 0, low + near, high - near), near * (1 - near / (high - low))
    if not below and not above:
        return y, 1.0
    gap = np.exp(y if below else -y)
    return low + gap if below else high - gap, gap
