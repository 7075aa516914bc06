"""The numerical functions that formulas are made of, each accurate in both tails."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner
from numpy.typing import NDArray

Array = NDArray[np.float64]


def log1mexp(u: Array) -> Array:
    """ln(1 - exp(-u)) for u >= 0, accurate at both ends."""
    with np.errstate(divide="ignore", over="ignore"):
        value = -np.log1p(1 / np.expm1(u))
        if np.any(extreme := (u < 1e-300) | (u > 700)):  # where expm1 or its inverse overflows
            value = np.where(extreme, np.where(u < 1, np.log(u), -np.exp(-u)), value)
    return value


def _log_complement(z: Array, exp_z: Array) -> Array:
    """ln(1 - exp(-exp(z)))."""
    value = -np.log1p(1 / np.expm1(exp_z))
    return np.where(tiny, z, value) if (tiny := np.less(z, -700)).any() else value


def _reflect(exp_z: Array, log_complement: Array) -> Array:
    """ln(-ln(1 - p)), where z = ln(-ln p)."""
    value = np.log(-log_complement)
    return np.where(far, -exp_z, value) if (far := np.greater(exp_z, 700)).any() else value


def _softplus(z: Array) -> Array:
    """ln(1 + exp(z)). NumPy's `logaddexp` is several times slower."""
    value = np.log1p(np.exp(z))
    return np.where(far, z, value) if (far := np.greater(z, 700)).any() else value


def _log_of(chance: Array, rest: Array) -> Array:
    return np.where(chance < 0.5, np.log(chance), np.log1p(-rest))


def _log_betainc(a: Array, b: Array, z: Array, rest: Array) -> Array:
    """Of z and `rest`, which is 1 - z, the smaller has the digits."""
    below, above = scipy.special.betainc, scipy.special.betaincc
    by_z, by_rest = (below(a, b, z), above(a, b, z)), (above(b, a, rest), below(b, a, rest))
    return _log_of(*np.where(z < rest, by_z, by_rest))


_OWN: dict[str, Callable[..., Any]] = {
    "log_complement": _log_complement,
    "reflect": lambda z, exp_z, log_complement: _reflect(exp_z, log_complement),
    "softplus": _softplus,
    "odds": lambda z: 1.0 / np.expm1(z),  # of the chance exp(-z)
    "pair": np.add,  # two terms that nearly cancel, and so are added before any other
    "log_abs": lambda z: np.log(np.abs(z)),
    "log_gammainc": lambda *a: _log_of(scipy.special.gammainc(*a), scipy.special.gammaincc(*a)),
    "log_gammaincc": lambda *a: _log_of(scipy.special.gammaincc(*a), scipy.special.gammainc(*a)),
    "log_betainc": _log_betainc,
    "lambertw": lambda z, branch=0: scipy.special.lambertw(z, int(branch)).real,
    "where": lambda test, one, other: np.where(test > 0, one, other),
    "total": lambda terms, size: np.add.reduce(terms, axis=-1, keepdims=True),
    "peak": lambda terms: np.maximum.reduce(terms, axis=-1, keepdims=True),
}


def kernel(name: str) -> Callable[..., Any]:
    """The function of that name: one of ours, or else NumPy's or SciPy's."""
    return _OWN.get(name) or getattr(np, name, None) or getattr(scipy.special, name)
